//! What the names and literals of a grammar stand for.

use super::parameters::{Template, Uses};
use super::value::Values;
use super::{Matcher, Name, RuleId, Text, Token, TokenId};
use crate::base::SortedMap;
use crate::base::diagnostic::{Diagnostic, Diagnostics, Span};
use crate::base::words;

#[derive(Clone, Copy)]
pub(super) enum Meaning {
    Rule(RuleId),
    Token(TokenId),
    /// A rule with parameters.
    Template(usize),
    /// A token whose definition has an error.
    Broken,
}

/// The names and literals of a grammar.
#[derive(Clone, Default)]
pub(super) struct Scope {
    pub(super) tokens: Vec<Token>,
    pub(super) fragments: Vec<String>,
    pub(super) names: SortedMap<String, (Meaning, Span)>,
    pub(super) templates: Vec<Template>,
    pub(super) unused_templates: Vec<Name>,
    pub(super) uses: Uses,
    literals: SortedMap<String, TokenId>,
    /// How many have no parameters.
    pub(super) rules: usize,
    ignore_case: bool,
}

impl Scope {
    pub(super) fn new(ignore_case: bool) -> Self {
        let end = Token {
            display: Some("the end of input".into()),
            ..Token::new(Matcher::End, Span::default())
        };
        Self { tokens: vec![end], ignore_case, ..Self::default() }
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

    pub(super) fn declare_template(&mut self, template: Template, values: &mut Values<'_>) {
        self.declare(&template.name, Meaning::Template(self.templates.len()), values);
        self.templates.push(template);
    }

    /// Declares a token, unless it is broken. Rules do not get an alias by its literal.
    pub(super) fn declare_token(
        &mut self,
        name: &Name,
        token: Option<Token>,
        is_alias: bool,
        values: &mut Values<'_>,
    ) -> Option<TokenId> {
        let id = TokenId(self.tokens.len());
        let token = token.filter(|token| {
            let text = token.literal().filter(|_| !is_alias);
            let Some(other) = text.and_then(|text| self.literals.get(&self.key(text))) else { return true };
            let error = Diagnostic::error(format!("{} has two names", token.spelling())).at(name.span);
            let help = "to read it a second way, as in another mode, give this one `as` with the other's name";
            values.report(error.label(self.tokens[*other].span, "the other one").help(help));
            false
        });
        self.declare(
            name,
            if token.is_some() { Meaning::Token(id) } else { Meaning::Broken },
            values,
        );
        let token = token?;
        self.literals
            .extend(token.literal().filter(|_| !is_alias).map(|text| (self.key(text), id)));
        self.tokens.push(token);
        Some(id)
    }

    /// The token that a setting lists: a declared one by its name, or else a literal by its text,
    /// which may be in single quotes. The error is that text, or nothing if the token is broken.
    pub(super) fn listed<'t>(&self, text: &'t str) -> Result<TokenId, Option<&'t str>> {
        let quoted = text
            .strip_prefix('\'')
            .and_then(|rest| rest.strip_suffix('\''))
            .filter(|inner| !inner.is_empty());
        match self.names.get(text) {
            Some((Meaning::Token(token), _)) => Ok(*token),
            Some((Meaning::Broken, _)) => Err(None),
            _ => {
                let found =
                    quoted.and_then(|inner| self.find_literal(inner)).or(self.find_literal(text));
                found.ok_or(Some(quoted.unwrap_or(text)))
            }
        }
    }

    fn unknown(&self, report: fn(String) -> Diagnostic, text: &str, span: Span) -> Diagnostic {
        let known =
            self.tokens.iter().flat_map(|token| [token.name.as_deref(), token.literal()]).flatten();
        report(format!(
            "there is no token `{text}`, and no rule uses the literal {}",
            words::literal(text)
        ))
        .at(span)
        .suggest(text, known)
    }

    /// A listed token that has to exist.
    pub(super) fn needed(
        &self,
        text: &str,
        span: Span,
        values: &mut Values<'_>,
    ) -> Option<TokenId> {
        self.listed(text)
            .map_err(|text| {
                text.map(|text| values.report(self.unknown(Diagnostic::error, text, span)))
            })
            .ok()
    }

    /// The listed tokens that exist.
    pub(super) fn all_listed(&self, texts: &[Text], values: &mut Values<'_>) -> Vec<TokenId> {
        let find = |listed: &Text| {
            let warn =
                |text| values.report(self.unknown(Diagnostic::warning, text, listed.inside()));
            self.listed(&listed.value).map_err(|text| text.map(warn)).ok()
        };
        texts.iter().filter_map(find).collect()
    }

    /// A listed token, which is a new literal if it is no other.
    pub(super) fn listed_or_new(
        &mut self,
        text: &str,
        span: Span,
        values: &mut Values<'_>,
    ) -> Option<TokenId> {
        match self.listed(text) {
            Err(Some("")) => self.needed(text, span, values),
            Err(Some(literal)) => {
                values.report(self.unknown(Diagnostic::warning, literal, span));
                Some(self.literal(literal, span))
            }
            found => found.ok(),
        }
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

    /// The rule that a setting names, or all uses of it if it has parameters.
    pub(super) fn rules(
        &self,
        name: &str,
        span: Span,
        diagnostics: &mut Diagnostics,
    ) -> Vec<RuleId> {
        let uses = || (self.rules..).map(RuleId).zip(&self.uses.all);
        match self.names.get(name.split('<').next().unwrap_or(name)) {
            Some((Meaning::Rule(rule), _)) if !name.contains('<') => return vec![*rule],
            Some((Meaning::Template(index), _)) => {
                let is_one = uses().any(|(_, own)| own.name.text == name);
                let meant = uses().filter(|(_, own)| {
                    own.template == *index && (!is_one || own.name.text == name)
                });
                return meant.map(|(rule, _)| rule).collect();
            }
            _ => {}
        }
        let rules =
            self.names.iter().filter(|(_, (meaning, _))| matches!(meaning, Meaning::Rule(_)));
        let error = Diagnostic::error(format!("there is no rule `{name}`")).at(span);
        diagnostics.push(error.suggest(name, rules.map(|(name, _)| name.as_str())));
        Vec::new()
    }

    pub(super) fn undefined(&self, name: &str, span: Span) -> Diagnostic {
        let error = Diagnostic::error(format!("there is no rule or token `{name}`")).at(span);
        if self.fragments.iter().any(|fragment| fragment == name) {
            error.help(format!(
                "a fragment is only for patterns; add a token with the pattern `{{{name}}}`"
            ))
        } else if let Some(nearest) = words::nearest(name, self.names.keys().map(String::as_str)) {
            error.suggest(name, [nearest])
        } else if ["epsilon", "eps", "empty", "ϵ", "λ"].contains(&name) {
            error.help("write `ε`, or leave the alternative empty")
        } else if ["NEWLINE", "INDENT", "DEDENT"].contains(&name) {
            error
                .help("for tokens that come from line ends and indentation, add a `[layout]` table")
        } else if ["EOF", "EOI"].contains(&name) {
            error.help("leave it out: a start rule always has to reach the end of the input")
        } else {
            error.help(format!(
                "define it in `[rules]` or `[tokens]`, or write `'{name}'` to match that text"
            ))
        }
    }
}
