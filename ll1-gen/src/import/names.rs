//! Keeping the author's names, except where two would be one in Rust.

use std::collections::{BTreeMap, BTreeSet};

use heck::ToUpperCamelCase;

use super::model::{Expr, Rule};
use super::tokens::{Form, Token, Tokens};
use crate::base::words;
use crate::emit::{camel, shout, snake};

/// What rules are to write for each of ANTLR's rules and kinds of token.
pub(super) type Renamed = BTreeMap<String, String>;

/// The Rust names that are taken.
#[derive(Default)]
pub(super) struct Space(BTreeSet<String>);

impl Space {
    /// `name`, or else that with a number, whose `forms` are all free.
    pub(super) fn pick(&mut self, name: &str, forms: &[fn(&str) -> String]) -> String {
        let candidates =
            [name.to_string()].into_iter().chain((2..).map(|number| format!("{name}{number}")));
        let mut free = candidates
            .filter(|own| own != "ε" && forms.iter().all(|form| !self.0.contains(&form(own))));
        let name = free.next().unwrap_or_default();
        self.0.extend(forms.iter().map(|form| form(&name)));
        name
    }
}

/// A name for a literal.
pub(super) fn of_literal(text: &str) -> String {
    let name = shout(&words::literal_words(text).0);
    if name.starts_with(char::is_uppercase) {
        name
    } else {
        format!("T_{}", name.trim_matches('_'))
    }
}

pub(super) fn rename(rules: &mut [Rule], tokens: &mut Tokens) -> Renamed {
    let (mut renamed, mut space) = (Renamed::new(), Space::default());
    // The tokens that rules name choose first.
    let mut all: Vec<&mut Token> =
        tokens.all.iter_mut().filter(|own| own.form != Form::Gone).collect();
    all.sort_by_key(|own| {
        (own.is_skipped || own.kind != own.name.text, own.name.text.starts_with('\''))
    });
    for token in all {
        let is_first = !token.is_skipped
            && token.kind == token.name.text
            && !renamed.contains_key(&token.kind);
        token.is_implicit &= matches!(token.form, Form::Literal(_));
        if !token.is_implicit {
            let name = token.name.text.strip_prefix('\'').and_then(|own| own.strip_suffix('\''));
            token.name.text =
                space.pick(&name.map_or(token.name.text.clone(), of_literal), &[shout]);
        }
        renamed.extend(is_first.then(|| (token.kind.clone(), token.name.text.clone())));
    }
    for token in &mut tokens.all {
        token.kind = renamed
            .get(&token.kind)
            .filter(|_| !token.is_skipped)
            .unwrap_or(&token.name.text)
            .clone();
    }
    let mut space = Space::default();
    for rule in rules.iter_mut() {
        let name = space.pick(&rule.name.text, &[camel, snake]);
        renamed.insert(std::mem::replace(&mut rule.name.text, name.clone()), name);
    }
    rules.iter_mut().for_each(|rule| rename_labels(rule, &renamed));
    renamed
}

/// Makes labels differ from each other, and from the rules that stand beside them with no label.
fn rename_labels(rule: &mut Rule, renamed: &Renamed) {
    fn visit(expr: &Expr, change: &mut dyn FnMut(&str) -> String) -> Expr {
        let mut expr = expr.map(&mut |own| visit(own, change));
        if let Expr::Label(name, _) = &mut expr {
            name.text = change(&name.text);
        }
        expr
    }
    let is_named = rule.alternatives.iter().any(|own| own.name.is_some());
    let size = if is_named { 1 } else { rule.alternatives.len().max(1) };
    for group in rule.alternatives.chunks_mut(size) {
        let (mut space, mut labels) = (Space::default(), BTreeMap::new());
        let mut work: Vec<&Expr> = group.iter().flat_map(|own| &own.parts).collect();
        while let Some(expr) = work.pop() {
            match expr {
                Expr::Name(name) if !name.text.starts_with(char::is_uppercase) => {
                    space.0.extend(renamed.get(&name.text).map(|own| snake(own)))
                }
                Expr::Label(..) => {}
                other => work.extend(other.children()),
            }
        }
        let mut change = |label: &str| {
            labels
                .entry(label.to_string())
                .or_insert_with(|| space.pick(label, &[snake, camel]))
                .clone()
        };
        group
            .iter_mut()
            .flat_map(|own| &mut own.parts)
            .for_each(|own| *own = visit(own, &mut change));
    }
}

/// An alternative's name with the capital that it needs.
pub(super) fn capitalised(name: &str) -> String {
    match name.starts_with(char::is_uppercase) {
        true => name.into(),
        false => Some(name.to_upper_camel_case())
            .filter(|own| own.starts_with(char::is_uppercase))
            .unwrap_or(format!("Alt{name}")),
    }
}
