//! Chooses the names in the new grammar. Rules and tokens go in and are renamed in place. The
//! author's names are kept, except where two would become the same name in generated Rust:
//!
//! ```text
//! fooBar, foo_bar        fooBar, foo_bar2
//! ```

use std::collections::{BTreeMap, BTreeSet};

use heck::ToUpperCamelCase;

use super::model::{Expr, Rule};
use super::output::{Form, Token, Tokens};
use crate::base::words;
use crate::emit::{camel, shout, snake};

/// For the ANTLR name of each rule and kind of token, the text that refers to it in the new rules.
pub(super) type Renamed = BTreeMap<String, String>;

/// The Rust names that are taken.
#[derive(Default)]
pub(super) struct Namespace(BTreeSet<String>);

impl Namespace {
    /// Takes the first free name among `name`, `name2`, `name3` and so on. Each of `forms` turns a
    /// name into a Rust identifier, and a name is free if none of its identifiers is taken.
    pub(super) fn pick(&mut self, name: &str, forms: &[fn(&str) -> String]) -> String {
        let candidates =
            [name.to_string()].into_iter().chain((2..).map(|number| format!("{name}{number}")));
        let mut free = candidates.filter(|candidate| {
            candidate != "ε" && forms.iter().all(|form| !self.0.contains(&form(candidate)))
        });
        let name = free.next().unwrap_or_default();
        self.0.extend(forms.iter().map(|form| form(&name)));
        name
    }
}

/// A token name for a literal, such as `PLUS` for `+`.
pub(super) fn of_literal(text: &str) -> String {
    let name = shout(&words::literal_words(text).0);
    if name.starts_with(char::is_uppercase) {
        name
    } else {
        format!("T_{}", name.trim_matches('_'))
    }
}

/// Renames tokens, rules and labels where they clash. The names inside rule bodies stay as they
/// are, and are looked up in the result.
pub(super) fn rename(rules: &mut [Rule], tokens: &mut Tokens) -> Renamed {
    let (mut renamed, mut namespace) = (Renamed::new(), Namespace::default());
    // The tokens that parser rules can name choose first, so that they keep their names.
    let mut all: Vec<&mut Token> =
        tokens.all.iter_mut().filter(|token| token.form != Form::Dropped).collect();
    all.sort_by_key(|token| {
        (token.is_skipped || token.kind != token.name.text, token.name.text.starts_with('\''))
    });
    for token in all {
        let is_first = !token.is_skipped
            && token.kind == token.name.text
            && !renamed.contains_key(&token.kind);
        token.is_implicit &= matches!(token.form, Form::Literal(_));
        if !token.is_implicit {
            let name = token.name.text.strip_prefix('\'').and_then(|rest| rest.strip_suffix('\''));
            token.name.text =
                namespace.pick(&name.map_or(token.name.text.clone(), of_literal), &[shout]);
        }
        renamed.extend(is_first.then(|| (token.kind.clone(), token.name.text.clone())));
    }
    for token in &mut tokens.all {
        token.kind = renamed
            .get(&token.kind)
            .filter(|_| !token.is_skipped)
            .unwrap_or(&token.name.text)
            .clone();
        token.also = token.also.take().and_then(|kind| renamed.get(&kind).cloned());
    }
    let mut namespace = Namespace::default();
    for rule in rules.iter_mut() {
        let name = namespace.pick(&rule.name.text, &[camel, snake]);
        renamed.insert(std::mem::replace(&mut rule.name.text, name.clone()), name);
    }
    rules.iter_mut().for_each(|rule| rename_labels(rule, &renamed));
    renamed
}

/// Makes the labels of `rule` differ from each other as Rust names, and from the unlabelled rules
/// beside them. If the alternatives have names, each alternative is treated by itself.
fn rename_labels(rule: &mut Rule, renamed: &Renamed) {
    fn visit(expr: &Expr, change: &mut dyn FnMut(&str) -> String) -> Expr {
        let mut expr = expr.map(&mut |child| visit(child, change));
        if let Expr::Label(name, _) = &mut expr {
            name.text = change(&name.text);
        }
        expr
    }
    let is_named = rule.alternatives.iter().any(|alternative| alternative.name.is_some());
    let size = if is_named { 1 } else { rule.alternatives.len().max(1) };
    for group in rule.alternatives.chunks_mut(size) {
        let (mut namespace, mut labels) = (Namespace::default(), BTreeMap::new());
        let mut work: Vec<&Expr> =
            group.iter().flat_map(|alternative| &alternative.parts).collect();
        while let Some(expr) = work.pop() {
            match expr {
                Expr::Name(name) if !name.text.starts_with(char::is_uppercase) => {
                    namespace.0.extend(renamed.get(&name.text).map(|new| snake(new)))
                }
                Expr::Label(..) => {}
                other => work.extend(other.children()),
            }
        }
        let mut change = |label: &str| {
            labels
                .entry(label.to_string())
                .or_insert_with(|| namespace.pick(label, &[snake, camel]))
                .clone()
        };
        group
            .iter_mut()
            .flat_map(|alternative| &mut alternative.parts)
            .for_each(|part| *part = visit(part, &mut change));
    }
}

/// `name` with the capital first letter that an alternative's name needs.
pub(super) fn capitalised(name: &str) -> String {
    match name.starts_with(char::is_uppercase) {
        true => name.into(),
        false => Some(name.to_upper_camel_case())
            .filter(|capitalised| capitalised.starts_with(char::is_uppercase))
            .unwrap_or(format!("Alt{name}")),
    }
}
