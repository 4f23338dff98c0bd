//! Checks a grammar that has `[owned]`: its settings must be valid Rust, no field may be called `span`
//! twice, and no operator should get lost.

use proc_macro2::TokenStream;
use quote::ToTokens;

use super::model::{Model, Value};
use crate::analysis::fields::{Child, Key};
use crate::base::SortedSet;
use crate::base::diagnostic::{Diagnostic, Diagnostics, Span};
use crate::grammar::{Expr, Form, Text};

/// Longer text is not parsed as Rust, since that parser recurses.
const MAX_LENGTH: usize = 300;

/// Parses a setting as a `T`, and reports it if it is none. `what` says what it should be.
fn rust<T: syn::parse::Parse + ToTokens>(
    text: &Text,
    (what, example): (&str, &str),
    is_plain: impl Fn(&T) -> bool,
    diagnostics: &mut Diagnostics,
) -> Option<T> {
    // A block or a macro could bring any code into the parser.
    let may_parse = text.value.len() <= MAX_LENGTH && !text.value.contains(['{', '!', '#']);
    let parsed =
        may_parse.then(|| syn::parse_str::<T>(&text.value).ok()).flatten().filter(is_plain);
    if parsed.is_none() {
        let error = Diagnostic::error(format!("this is not {what}")).at(text.inside());
        diagnostics.push(error.help(format!("write one such as {example}")));
    }
    parsed
}

/// A type of `types`, as Rust.
pub(super) fn token_type(text: &Text, diagnostics: &mut Diagnostics) -> TokenStream {
    let wanted = ("a Rust type that can be owned", "`f64` or `crate::Text`");
    let is_plain = |parsed: &syn::Type| matches!(parsed, syn::Type::Path(_));
    rust(text, wanted, is_plain, diagnostics).into_token_stream()
}

/// A path of `derive`, as Rust.
pub(super) fn derive_path(text: &Text, diagnostics: &mut Diagnostics) -> Option<syn::Path> {
    let wanted = ("the path of a trait", "`Eq` or `serde::Serialize`");
    let is_plain = |path: &syn::Path| path.segments.iter().all(|part| part.arguments.is_none());
    rust(text, wanted, is_plain, diagnostics)
}

impl Model<'_> {
    /// Reports each child whose field would have the name of the struct's own `span`.
    pub(super) fn check_spans(&self, diagnostics: &mut Diagnostics) {
        let structs =
            self.shapes.values().filter(|shape| self.settings.has_spans && !shape.has_choice);
        for member in
            structs.flat_map(|shape| &shape.members).filter(|member| member.method == "span")
        {
            let written = &member.written;
            let title =
                format!("`{written}` and the place of its node would both be `span` in `owned`");
            diagnostics.push(Diagnostic::error(title).at(member.field.span).help(format!(
                "give it another label, as in `span_value:{written}`, or set `spans = false` in `[owned]`"
            )));
        }
    }

    /// Warns of each choice of literals that repeats and has no label, as in `term (('+' | '-') term)*`.
    /// No field would say which literals were there.
    pub(super) fn check_operators(&self, diagnostics: &mut Diagnostics) {
        let fields = self.kinds.all.iter().flat_map(|kind| &kind.fields);
        let lost: SortedSet<Span> = fields
            .filter(|(key, field)| {
                let is_fixed = |token| self.value(Child::Token(token)) == Value::Fixed;
                field.is_repeated
                    && matches!(*key, Key::Child(Child::Token(token)) if is_fixed(token))
            })
            .map(|(_, field)| field.span)
            .collect();
        let mut reported = SortedSet::new();
        for rule in &self.grammar.rules {
            let whole: Vec<&Expr> = rule.alternatives.iter().map(|way| &way.body).collect();
            let choices = rule.parts().filter(|part| matches!(part.form, Form::Choice(_)));
            for ways in choices.map(|choice| Vec::from_iter(choice.children())).chain([whole]) {
                let literals = ways
                    .iter()
                    .filter(|way| matches!(way.form, Form::Token(..)) && lost.contains(&way.span));
                if let [first, .., last] = Vec::from_iter(literals)[..]
                    && reported.insert(first.span)
                {
                    let warning =
                        Diagnostic::warning("the owned types do not say which of these was there")
                            .label(first.span.to(last.span), "this repeats, and has no label");
                    diagnostics
                        .push(warning.help("put a label on the choice, as in `op:('+' | '-')`"));
                }
            }
        }
    }
}
