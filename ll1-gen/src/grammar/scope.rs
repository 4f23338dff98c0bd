//! What the names and literals of a grammar stand for.

use std::collections::BTreeMap;

use super::value::Values;
use super::{Matcher, Name, RuleId, Token, TokenId};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Span};
use crate::base::words;

#[derive(Clone, Copy)]
pub(super) enum Meaning {
    Rule(RuleId),
    Token(TokenId),
    /// A token whose definition has an error.
    Broken,
}

/// The names and literals of a grammar.
pub(super) struct Scope {
    pub(super) tokens: Vec<Token>,
    pub(super) fragments: Vec<String>,
    pub(super) names: BTreeMap<String, (Meaning, Span)>,
    literals: BTreeMap<String, TokenId>,
    rules: usize,
    ignore_case: bool,
}

impl Scope {
    pub(super) fn new(ignore_case: bool) -> Self {
        let end = Token {
            display: Some("the end of input".into()),
            ..Token::new(Matcher::End, Span::default())
        };
        let (names, literals) = (BTreeMap::new(), BTreeMap::new());
        Self { tokens: vec![end], fragments: Vec::new(), names, literals, rules: 0, ignore_case }
    }

    fn declare(&mut self, name: &Name, meaning: Meaning, values: &mut Values<'_>) {
        values.check_name(name);
        if let Some((_, other)) = self.names.insert(name.text.clone(), (meaning, name.span)) {
            let error =
                Diagnostic::error(format!("`{}` is defined twice", name.text)).at(name.span);
            values.report(
                error
                    .label(other, "also defined here")
                    .help("rules and tokens share their names; rename one"),
            );
        }
    }

    pub(super) fn declare_rule(&mut self, name: &Name, values: &mut Values<'_>) {
        self.rules += 1;
        self.declare(name, Meaning::Rule(RuleId(self.rules - 1)), values);
    }

    pub(super) fn declare_token(
        &mut self,
        name: &Name,
        token: Option<Token>,
        values: &mut Values<'_>,
    ) {
        let Some(token) = token else { return self.declare(name, Meaning::Broken, values) };
        let id = TokenId(self.tokens.len());
        if let Some(text) = token.literal()
            && let Some(other) = self.literals.insert(self.key(text), id)
        {
            let error =
                Diagnostic::error(format!("{} has two names", token.spelling())).at(name.span);
            values.report(error.label(self.tokens[other].span, "the other one"));
            return self.declare(name, Meaning::Broken, values);
        }
        self.tokens.push(token);
        self.declare(name, Meaning::Token(id), values);
    }

    fn key(&self, literal: &str) -> String {
        if self.ignore_case { literal.to_ascii_lowercase() } else { literal.into() }
    }

    pub(super) fn find_literal(&self, text: &str) -> Option<TokenId> {
        self.literals.get(&self.key(text)).copied()
    }

    pub(super) fn literal(&mut self, text: &str, span: Span) -> TokenId {
        *self.literals.entry(self.key(text)).or_insert_with(|| {
            self.tokens.push(Token::new(Matcher::Literal(text.into()), span));
            TokenId(self.tokens.len() - 1)
        })
    }

    /// The rule that a setting names.
    pub(super) fn rule(
        &self,
        name: &str,
        span: Span,
        diagnostics: &mut Diagnostics,
    ) -> Option<RuleId> {
        if let Some((Meaning::Rule(rule), _)) = self.names.get(name) {
            return Some(*rule);
        }
        let rules =
            self.names.iter().filter(|(_, (meaning, _))| matches!(meaning, Meaning::Rule(_)));
        let error = Diagnostic::error(format!("there is no rule `{name}`")).at(span);
        diagnostics.push(error.suggest(name, rules.map(|(name, _)| name.as_str())));
        None
    }

    pub(super) fn undefined(&self, name: &str, span: Span) -> Diagnostic {
        let error = Diagnostic::error(format!("there is no rule or token `{name}`")).at(span);
        if self.fragments.iter().any(|fragment| fragment == name) {
            error.help(format!(
                "a fragment is only for patterns; add a token with the pattern `{{{name}}}`"
            ))
        } else if let Some(nearest) = words::nearest(name, self.names.keys().map(String::as_str)) {
            error.help(format!("did you mean `{nearest}`?"))
        } else if ["epsilon", "eps", "empty", "ϵ", "λ"].contains(&name) {
            error.help("write `ε`, or leave the alternative empty")
        } else if ["EOF", "EOI"].contains(&name) {
            error.help("leave it out: a start rule always has to reach the end of the input")
        } else {
            error.help(format!(
                "define it in `[rules]` or `[tokens]`, or write `'{name}'` to match that text"
            ))
        }
    }
}
