//! Printing rules in the notation that they are written in.

use super::{Expr, Form, Grammar, RuleId, TokenId};

/// How tightly a form binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Choice,
    Sequence,
    Separated,
    Label,
    Repeat,
    Predicate,
    Exclusion,
    Atom,
}

/// A longer rule is printed with one alternative to a line.
const WIDTH: usize = 80;

impl Grammar {
    /// A part of a rule.
    pub fn print(&self, expr: &Expr) -> String {
        self.print_within(expr, Binding::Choice)
    }

    /// A token and the soft keywords that it leaves out.
    pub fn print_token(&self, token: TokenId, except: &[TokenId]) -> String {
        let name = self.tokens[token].spelling();
        let words: Vec<String> = except.iter().map(|&word| self.tokens[word].spelling()).collect();
        match words.as_slice() {
            [] => name,
            [word] => format!("{name} - {word}"),
            _ => format!("{name} - ({})", words.join(" | ")),
        }
    }

    /// One named alternative, as `rule.Name = body`.
    pub fn print_alternative(&self, rule: RuleId, index: usize) -> String {
        let alternative = &self.rules[rule].alternatives[index];
        let name =
            alternative.name.as_ref().map_or(String::new(), |name| format!(".{}", name.text));
        format!("{}{name} = {}", self.name(rule), self.print(&alternative.body))
    }

    /// A whole rule, as lines.
    pub fn print_rule(&self, id: RuleId) -> Vec<String> {
        let (rule, name) = (&self.rules[id], self.name(id));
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

    fn print_within(&self, expr: &Expr, context: Binding) -> String {
        let join = |parts: &[Expr], binding: Binding, between: &str| {
            parts
                .iter()
                .map(|part| self.print_within(part, binding))
                .collect::<Vec<_>>()
                .join(between)
        };
        let (binding, text) = match &expr.form {
            Form::Token(token, except) => {
                let binding = if except.is_empty() { Binding::Atom } else { Binding::Exclusion };
                (binding, self.print_token(*token, except))
            }
            Form::Rule(rule) => (Binding::Atom, self.name(*rule).into()),
            Form::Sequence(parts) if parts.is_empty() => (Binding::Atom, "ε".into()),
            Form::Sequence(parts) => (Binding::Sequence, join(parts, Binding::Sequence, " ")),
            Form::Choice(parts) => (Binding::Choice, join(parts, Binding::Sequence, " | ")),
            Form::Repeat(item, least, most) => {
                let bounds = match (least, most) {
                    (0, Some(1)) => "?".into(),
                    (0, None) => "*".into(),
                    (1, None) => "+".into(),
                    (least, None) => format!("{{{least},}}"),
                    (least, Some(most)) if least == most => format!("{{{least}}}"),
                    (least, Some(most)) => format!("{{{least},{most}}}"),
                };
                (Binding::Repeat, self.print_within(item, Binding::Atom) + &bounds)
            }
            Form::Separated { parts, trailing } => (
                Binding::Separated,
                join(parts.as_slice(), Binding::Label, if *trailing { " %% " } else { " % " }),
            ),
            Form::Any(None) => (Binding::Atom, ".".into()),
            Form::Any(Some(except)) => {
                let only = Some(except.children()).filter(|all| all.len() == 1);
                let except = self.print_within(only.map_or(except, |all| &all[0]), Binding::Atom);
                (Binding::Exclusion, format!(". - {except}"))
            }
            Form::Predicate { is_negative, tokens } => {
                let mark = if *is_negative { '!' } else { '&' };
                (Binding::Predicate, format!("{mark}{}", self.print_within(tokens, Binding::Atom)))
            }
            Form::Label(name, item) => (
                Binding::Label,
                format!("{}:{}", name.text, self.print_within(item, Binding::Repeat)),
            ),
        };
        if binding < context { format!("({text})") } else { text }
    }
}
