//! Prints rules and expressions in the notation of grammar files, with parentheses only where
//! precedence needs them. The text is for messages and for comments in generated code.

use super::{Expr, FlagId, Form, Grammar, RuleId, Test, TokenId};

/// The precedence levels of the notation, from loosest to tightest.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Precedence {
    Choice,
    Sequence,
    Separated,
    Label,
    Repeat,
    Predicate,
    Exclusion,
    Atom,
}

/// A rule that is longer than this many characters is printed with one alternative on each line.
const WIDTH: usize = 80;

impl Grammar {
    /// Prints a part of a rule's body.
    pub fn print(&self, expr: &Expr) -> String {
        self.print_within(expr, Precedence::Choice)
    }

    /// Prints a token without the soft keywords `except`, as in `NAME - 'on'`.
    pub fn print_token(&self, token: TokenId, except: &[TokenId]) -> String {
        let name = self.tokens[token].spelling();
        let words: Vec<String> = except.iter().map(|&word| self.tokens[word].spelling()).collect();
        match words.as_slice() {
            [] => name,
            [word] => format!("{name} - {word}"),
            _ => format!("{name} - ({})", words.join(" | ")),
        }
    }

    /// Adds `flags` to the printed `call`, after any arguments: `expr<+In>`, or `list<item, +In>`.
    pub fn with_flags(&self, call: &str, flags: &[(FlagId, bool)]) -> String {
        let signed = |&(flag, is_on): &(FlagId, bool)| {
            format!("{}{}", if is_on { '+' } else { '-' }, self.flags[flag].text)
        };
        let flags = flags.iter().map(signed).collect::<Vec<_>>().join(", ");
        match call.strip_suffix('>') {
            _ if flags.is_empty() => call.into(),
            Some(open) => format!("{open}, {flags}>"),
            None => format!("{call}<{flags}>"),
        }
    }

    /// Prints one alternative as `rule.Name = body`, or as `rule = body` if it has no name.
    pub fn print_alternative(&self, rule: RuleId, index: usize) -> String {
        let alternative = &self.rules[rule].alternatives[index];
        let name =
            alternative.name.as_ref().map_or(String::new(), |name| format!(".{}", name.text));
        format!("{}{name} = {}", self.title(rule), self.print(&alternative.body))
    }

    /// Prints a whole rule, and returns the lines.
    pub fn print_rule(&self, id: RuleId) -> Vec<String> {
        let (rule, name) = (&self.rules[id], self.title(id));
        if rule.is_named() {
            return (0..rule.alternatives.len())
                .map(|index| self.print_alternative(id, index))
                .collect();
        }
        let bodies: Vec<String> =
            rule.alternatives.iter().map(|choice| self.print(&choice.body)).collect();
        let line = format!("{name} = {}", bodies.join(" | "));
        if line.chars().count() <= WIDTH {
            return vec![line];
        }
        let indent = " ".repeat(name.chars().count());
        let lead =
            |index: usize| if index == 0 { format!("{name} =") } else { format!("{indent} |") };
        bodies.iter().enumerate().map(|(index, body)| format!("{} {body}", lead(index))).collect()
    }

    /// Prints `expr`, in parentheses if it binds more loosely than `context` requires.
    fn print_within(&self, expr: &Expr, context: Precedence) -> String {
        let join = |parts: &[Expr], precedence: Precedence, between: &str| {
            parts
                .iter()
                .map(|part| self.print_within(part, precedence))
                .collect::<Vec<_>>()
                .join(between)
        };
        let (precedence, text) = match &expr.form {
            Form::Token(token, except) => {
                let precedence =
                    if except.is_empty() { Precedence::Atom } else { Precedence::Exclusion };
                (precedence, self.print_token(*token, except))
            }
            Form::Rule(rule) => (Precedence::Atom, self.title(*rule).into()),
            Form::Test(Test::Space) => (Precedence::Atom, "@space".into()),
            Form::Test(Test::Newline) => (Precedence::Atom, "@newline".into()),
            Form::Test(Test::Flag(flag)) => {
                (Precedence::Atom, format!("@{}", self.flags[*flag].text))
            }
            Form::Flagged(item, flags) => (
                Precedence::Atom,
                self.with_flags(&self.print_within(item, Precedence::Atom), flags),
            ),
            Form::Sequence(parts) if parts.is_empty() => (Precedence::Atom, "ε".into()),
            Form::Sequence(parts) => (Precedence::Sequence, join(parts, Precedence::Sequence, " ")),
            Form::Choice(parts) => (Precedence::Choice, join(parts, Precedence::Sequence, " | ")),
            Form::Repeat(item, least, most) => {
                let bounds = match (least, most) {
                    (0, Some(1)) => "?".into(),
                    (0, None) => "*".into(),
                    (1, None) => "+".into(),
                    (least, None) => format!("{{{least},}}"),
                    (least, Some(most)) if least == most => format!("{{{least}}}"),
                    (least, Some(most)) => format!("{{{least},{most}}}"),
                };
                (Precedence::Repeat, self.print_within(item, Precedence::Atom) + &bounds)
            }
            Form::Separated { parts, trailing } => (
                Precedence::Separated,
                join(parts.as_slice(), Precedence::Label, if *trailing { " %% " } else { " % " }),
            ),
            Form::Any(None) => (Precedence::Atom, ".".into()),
            Form::Any(Some(except)) => {
                let only = Some(except.children()).filter(|all| all.len() == 1);
                let except =
                    self.print_within(only.map_or(except, |all| &all[0]), Precedence::Atom);
                (Precedence::Exclusion, format!(". - {except}"))
            }
            Form::Predicate { is_negative, tokens } => {
                let mark = if *is_negative { '!' } else { '&' };
                (
                    Precedence::Predicate,
                    format!("{mark}{}", self.print_within(tokens, Precedence::Atom)),
                )
            }
            Form::Label(name, item) => (
                Precedence::Label,
                format!("{}:{}", name.text, self.print_within(item, Precedence::Repeat)),
            ),
        };
        if precedence < context { format!("({text})") } else { text }
    }
}
