//! The symbol table that is filled while a grammar is read.
//!
//! Declarations go in, and the [`Scope`] answers which rule, token or template a name or a literal
//! stands for. It also words the errors for names that are undefined or defined twice.

use super::parameters::{Binding, Template, Uses};
use super::value::Reader;
use super::{FlagId, Matcher, Name, RuleId, Test, Text, Token, TokenId};
use crate::base::SortedMap;
use crate::base::diagnostic::{Diagnostic, Diagnostics, Span};
use crate::base::words;

/// What a name stands for.
#[derive(Clone, Copy)]
pub(super) enum Meaning {
    Rule(RuleId),
    Token(TokenId),
    /// A rule with parameters, by its index in [`Scope::templates`].
    Template(usize),
    /// A token whose definition has an error. Uses of the name cause no further errors.
    InvalidToken,
}

/// The names and literals of a grammar.
#[derive(Clone, Default)]
pub(super) struct Scope {
    pub(super) tokens: Vec<Token>,
    /// The names of the fragments, which only serve to improve an error message.
    pub(super) fragments: Vec<String>,
    /// The names of the flags. They may also be names of rules or tokens.
    pub(super) flags: Vec<String>,
    /// What each name stands for, and where the name is declared.
    pub(super) names: SortedMap<String, (Meaning, Span)>,
    pub(super) templates: Vec<Template>,
    pub(super) unused_templates: Vec<Name>,
    pub(super) uses: Uses,
    /// The token of each literal, by [`Scope::literal_key`].
    literals: SortedMap<String, TokenId>,
    /// How many rules have no parameters. The uses of templates are numbered after these rules.
    pub(super) plain_rules: usize,
    ignore_case: bool,
}

/// Adds help to the `error` for an unknown flag: a `known` name like it, or how to declare it.
fn suggest_flag<'a>(
    error: Diagnostic,
    name: &Name,
    known: impl Iterator<Item = &'a str>,
) -> Diagnostic {
    match words::nearest(&name.text, known) {
        Some(nearest) => error.suggest(&name.text, [nearest]),
        None => error.help(format!("declare it with `flags = [\"{}\"]` in `[grammar]`", name.text)),
    }
}

impl Scope {
    pub(super) fn new(ignore_case: bool) -> Self {
        let end = Token {
            display: Some("the end of input".into()),
            ..Token::new(Matcher::End, Span::default())
        };
        Self { tokens: vec![end], ignore_case, ..Self::default() }
    }

    fn declare(&mut self, name: &Name, meaning: Meaning, reader: &mut Reader<'_>) {
        reader.check_name(name);
        if let Some((_, other)) = self.names.insert(name.text.clone(), (meaning, name.span)) {
            let error =
                Diagnostic::error(format!("`{}` is defined twice", name.text)).at(name.span);
            reader.report(
                error
                    .label(other, "also defined here")
                    .help("rules and tokens share their names; rename one"),
            );
        }
    }

    pub(super) fn declare_rule(&mut self, name: &Name, reader: &mut Reader<'_>) {
        self.plain_rules += 1;
        self.declare(name, Meaning::Rule(RuleId(self.plain_rules - 1)), reader);
    }

    pub(super) fn declare_template(&mut self, template: Template, reader: &mut Reader<'_>) {
        self.declare(&template.name, Meaning::Template(self.templates.len()), reader);
        self.templates.push(template);
    }

    /// Declares `name` as `token`, and returns the new id. If `token` is `None` because its
    /// definition has an error, or if its literal already has a name, `name` is declared as
    /// invalid.
    ///
    /// `is_alias` says that the token has `as`. The literal of such a token is not registered, so
    /// the same literal in a rule means another token.
    pub(super) fn declare_token(
        &mut self,
        name: &Name,
        token: Option<Token>,
        is_alias: bool,
        reader: &mut Reader<'_>,
    ) -> Option<TokenId> {
        let id = TokenId(self.tokens.len());
        let token = token.filter(|token| {
            let text = token.literal().filter(|_| !is_alias);
            let Some(other) = text.and_then(|text| self.literals.get(&self.literal_key(text))) else { return true };
            let error = Diagnostic::error(format!("{} has two names", token.spelling())).at(name.span);
            let help = "to read it a second way, as in another mode, give this one `as` with the other's name";
            reader.report(error.label(self.tokens[*other].span, "the other one").help(help));
            false
        });
        self.declare(
            name,
            if token.is_some() { Meaning::Token(id) } else { Meaning::InvalidToken },
            reader,
        );
        let token = token?;
        self.literals
            .extend(token.literal().filter(|_| !is_alias).map(|text| (self.literal_key(text), id)));
        self.tokens.push(token);
        Some(id)
    }

    /// The token that a setting refers to as `text`: a declared token by its name, or else a
    /// literal by its text, with or without single quotes.
    ///
    /// If there is no such token, the error holds `text` without the quotes. The error is `None` if
    /// `text` names an invalid token, which has already been reported.
    pub(super) fn find_token<'t>(&self, text: &'t str) -> Result<TokenId, Option<&'t str>> {
        let quoted = text
            .strip_prefix('\'')
            .and_then(|rest| rest.strip_suffix('\''))
            .filter(|inner| !inner.is_empty());
        match self.names.get(text) {
            Some((Meaning::Token(token), _)) => Ok(*token),
            Some((Meaning::InvalidToken, _)) => Err(None),
            _ => {
                let found =
                    quoted.and_then(|inner| self.find_literal(inner)).or(self.find_literal(text));
                found.ok_or(Some(quoted.unwrap_or(text)))
            }
        }
    }

    /// The diagnostic for a setting that refers to no token. `report` makes an error or a warning.
    fn unknown_token(
        &self,
        report: fn(String) -> Diagnostic,
        text: &str,
        span: Span,
    ) -> Diagnostic {
        let known =
            self.tokens.iter().flat_map(|token| [token.name.as_deref(), token.literal()]).flatten();
        report(format!(
            "there is no token `{text}`, and no rule uses the literal {}",
            words::literal(text)
        ))
        .at(span)
        .suggest(text, known)
    }

    /// As [`Scope::find_token`], but reports an error if there is no such token.
    pub(super) fn require_token(
        &self,
        text: &str,
        span: Span,
        reader: &mut Reader<'_>,
    ) -> Option<TokenId> {
        self.find_token(text)
            .map_err(|text| {
                text.map(|text| reader.report(self.unknown_token(Diagnostic::error, text, span)))
            })
            .ok()
    }

    /// As [`Scope::find_token`], but warns if there is no such token.
    pub(super) fn listed_token(&self, listed: &Text, reader: &mut Reader<'_>) -> Option<TokenId> {
        let warn =
            |text| reader.report(self.unknown_token(Diagnostic::warning, text, listed.inside()));
        self.find_token(&listed.value).map_err(|text| text.map(warn)).ok()
    }

    /// The tokens that `texts` refer to, in a list that steers the lexer. A text that refers to no
    /// token gets a warning, and a fallback token is an error.
    pub(super) fn find_tokens(&self, texts: &[Text], reader: &mut Reader<'_>) -> Vec<TokenId> {
        let find = |listed: &Text| {
            let token = self.listed_token(listed, reader)?;
            if matches!(self.tokens[token].matcher, Matcher::Fallback) {
                let error = Diagnostic::error(format!("`{}` cannot be listed here", listed.value))
                    .label(listed.inside(), "the lexer never reads a fallback token");
                reader.report(error.help("remove it from the list"));
            }
            Some(token)
        };
        texts.iter().filter_map(find).collect()
    }

    /// As [`Scope::find_token`], but an unknown `text` gets a warning and is declared as a literal.
    pub(super) fn token_or_new_literal(
        &mut self,
        text: &str,
        span: Span,
        reader: &mut Reader<'_>,
    ) -> Option<TokenId> {
        match self.find_token(text) {
            Err(Some("")) => self.require_token(text, span, reader),
            Err(Some(literal)) => {
                reader.report(self.unknown_token(Diagnostic::warning, literal, span));
                Some(self.literal(literal, span))
            }
            found => found.ok(),
        }
    }

    /// The key of a literal in `literals`. Under `ignore_case`, `'IF'` and `'if'` have the same
    /// key.
    fn literal_key(&self, literal: &str) -> String {
        if self.ignore_case { literal.to_ascii_lowercase() } else { literal.into() }
    }

    pub(super) fn find_literal(&self, text: &str) -> Option<TokenId> {
        self.literals.get(&self.literal_key(text)).copied()
    }

    /// The token of a literal. The first use of the literal, at `span`, declares the token.
    pub(super) fn literal(&mut self, text: &str, span: Span) -> TokenId {
        *self.literals.entry(self.literal_key(text)).or_insert_with(|| {
            self.tokens.push(Token::new(Matcher::Literal(text.into()), span));
            TokenId(self.tokens.len() - 1)
        })
    }

    /// The rule for the use of a template that is written at `span` with these `arguments`.
    pub(super) fn instance(
        &mut self,
        template: usize,
        arguments: Vec<Binding>,
        span: Span,
    ) -> Result<RuleId, Diagnostic> {
        let index =
            self.uses.instantiate(&self.templates, template, arguments, span, self.names.keys())?;
        Ok(RuleId(self.plain_rules + index))
    }

    /// The rules that a setting refers to as `name`, or none after reporting an error.
    ///
    /// For a template, the exact name of a use, such as `list<NAME, ','>`, means only that use. Any
    /// other form, such as `list`, means all uses.
    pub(super) fn rules(
        &self,
        name: &str,
        span: Span,
        diagnostics: &mut Diagnostics,
    ) -> Vec<RuleId> {
        let uses = || (self.plain_rules..).map(RuleId).zip(&self.uses.all);
        match self.names.get(name.split('<').next().unwrap_or(name)) {
            Some((Meaning::Rule(rule), _)) if !name.contains('<') => return vec![*rule],
            Some((Meaning::Template(index), _)) => {
                let is_exact = uses().any(|(_, usage)| usage.name.text == name);
                let meant = uses().filter(|(_, usage)| {
                    usage.template == *index && (!is_exact || usage.name.text == name)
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

    /// The test that a rule writes as `@name`.
    pub(super) fn test(&self, name: &Name) -> Result<Test, Diagnostic> {
        let flags = self.flags.iter().enumerate();
        let flags = flags.map(|(index, flag)| (flag.as_str(), Test::Flag(FlagId(index))));
        let all: Vec<(&str, Test)> = flags.chain(Test::BUILT_IN).collect();
        let found = all.iter().find(|(known, _)| *known == name.text);
        found.map(|&(_, test)| test).ok_or_else(|| {
            let error = Diagnostic::error(format!("there is no test or flag `{}`", name.text))
                .at(name.span)
                .note("the tests are `@space`, `@newline`, and one for each flag");
            suggest_flag(error, name, all.iter().map(|&(known, _)| known))
        })
    }

    /// The flag that a call sets as `+name` or `-name`.
    pub(super) fn flag(&self, name: &Name) -> Result<FlagId, Diagnostic> {
        self.flags.iter().position(|flag| *flag == name.text).map(FlagId).ok_or_else(|| {
            let error =
                Diagnostic::error(format!("there is no flag `{}`", name.text)).at(name.span);
            if self.test(name).is_ok() {
                return error
                    .help(format!("the text decides `@{}`, so no call can set it", name.text));
            }
            suggest_flag(error, name, self.flags.iter().map(String::as_str))
        })
    }

    /// The error for an undefined `name` in a rule's body, with a guess at what the author meant.
    pub(super) fn undefined(&self, name: &str, span: Span) -> Diagnostic {
        let error = Diagnostic::error(format!("there is no rule or token `{name}`")).at(span);
        if self.fragments.iter().any(|fragment| fragment == name) {
            error.help(format!(
                "a fragment is only for patterns; add a token with the pattern `{{{name}}}`"
            ))
        } else if self.flags.iter().any(|flag| flag == name) {
            error.help(format!(
                "test the flag with `&@{name}` or `!@{name}`, or set it in a call: `rule<+{name}>`"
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
