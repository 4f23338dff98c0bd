//! Writes the views that are enums.
//!
//! There are two sorts. A rule with named alternatives, or a supertype, gets a variant for each kind
//! of node. A choice of children gets a variant for each child: `value = object | array` gives
//! `enum Choice { Object(..), Array(..) }`, which the accessor `choice` returns.

use std::ops::Range;

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::writer::{Member, ViewWriter};
use crate::analysis::fields::{Child, Field, Key, Kind};
use crate::base::{Arrange, SortedMap, SortedSet};
use crate::bnf::KindId;
use crate::emit::names::{Namespace, camel, literal_words, spell_child, type_name};
use crate::emit::syntax::{doc, inline_code};
use crate::grammar::{Expr, Form, Name, RuleId};

/// One variant of an enum view.
struct Variant {
    doc: String,
    name: Ident,
    /// The view that the variant holds, or `None` for a token, which is held as a plain `Node`.
    view: Option<TokenStream>,
    /// The constant for the kind of the variant's node or token. It is `None` if the view is itself
    /// an enum, and so covers several kinds.
    kind: Option<TokenStream>,
}

impl ViewWriter<'_> {
    /// The enum of those of `kinds` that have a struct, with the doc comment `text`. A variant is
    /// named after its rule or its alternative, or after both if two rules have such an alternative.
    pub(super) fn enum_of_kinds(
        &mut self,
        text: &str,
        name: &Ident,
        kinds: Range<usize>,
    ) -> TokenStream {
        let grammar = self.grammar;
        let words = |kind: KindId| {
            let Kind { rule, alternative, .. } = self.kinds.all[kind];
            let (rule, written) = (
                &grammar.rules[rule],
                alternative.map(|index| &grammar.rules[rule].alternatives[index]),
            );
            let own_name = written.and_then(|written| written.name.as_ref());
            let doc =
                written.map_or(rule.name.text.clone(), |written| grammar.print(&written.body));
            let short = camel(own_name.map_or(rule.identifier(), |name| &name.text));
            let long = own_name.map(|name| camel(&format!("{}_{}", rule.identifier(), name.text)));
            (kind, inline_code(&doc), short, long)
        };
        let staying = kinds.map(KindId).filter(|kind| self.shapes.contains_key(kind));
        let (all, mut users) =
            (Vec::from_iter(staying.map(words)), SortedMap::<&str, usize>::new());
        all.iter().for_each(|(_, _, short, _)| *users.entry(short).or_default() += 1);
        let (mut space, mut variants) = (Namespace::default(), Vec::new());
        for (kind, doc, short, long) in &all {
            let name = long.as_ref().filter(|_| users[&short.as_str()] > 1).unwrap_or(short);
            let (name, constant) = (space.pick(std::slice::from_ref(name)), self.node(*kind));
            let Some(shape) = self.shapes.get_mut(kind) else { continue };
            let path = shape.path();
            shape.variant = Some(name.clone());
            let (view, kind) = (Some(quote!(#path<'t>)), Some(constant));
            variants.push(Variant { doc: doc.clone(), name, view, kind });
        }
        self.enumeration(text, name, &variants)
    }

    /// The `choice` accessor, for a rule whose node always has exactly one child, as in
    /// `value = object | array | NUMBER`. Hidden rules count as their alternatives, the rules of a
    /// supertype count as one child, and a child that takes the node's place does not count.
    ///
    /// Returns `None` if an alternative is not a single child, if a child occurs twice, if there
    /// are fewer than two children, or if the parser has to put a label's number on a child.
    pub(super) fn choice(
        &mut self,
        kind: KindId,
        module: &Ident,
        methods: &mut Namespace,
    ) -> Option<TokenStream> {
        let Self { grammar, kinds, .. } = *self;
        let bodies = |rule: RuleId, label| {
            grammar.rules[rule]
                .alternatives
                .iter()
                .rev()
                .map(move |alternative| (&alternative.body, label))
        };
        let mut stack: Vec<(&Expr, Option<&Name>)> = bodies(self.rule, None).collect();
        let has_supertype = |child: &Child| matches!(*child, Child::Rule(rule) if grammar.rules[rule].supertype.is_some());
        let (mut children, mut seen) = (Vec::<(Child, Option<&Name>)>::new(), SortedSet::new());
        while let Some((expr, label)) = stack.pop() {
            let expr = expr.without_flags();
            let child = match &expr.form {
                Form::Token(token, _) => Child::Token(*token),
                Form::Rule(rule) => Child::Rule(*rule),
                Form::Choice(_) | Form::Label(..) => {
                    let label = if let Form::Label(name, item) = &expr.form {
                        Some(name).filter(|_| item.without_flags().children().is_empty())
                    } else {
                        None
                    };
                    stack.extend(expr.children().iter().rev().map(|part| (part, label)));
                    continue;
                }
                _ => return None,
            };
            match child {
                _ if !seen.insert(child) => return None,
                Child::Rule(rule) if grammar.rules[rule].is_hidden() => {
                    stack.extend(bodies(rule, None))
                }
                Child::Rule(rule)
                    if kinds.representative(rule) == kinds.representative(self.rule)
                        && has_supertype(&child) => {}
                Child::Rule(rule) => {
                    let child = Child::Rule(kinds.representative(rule));
                    match children.iter_mut().find(|(known, _)| *known == child) {
                        Some((_, label)) => *label = None,
                        None => children.push((child, label)),
                    }
                }
                Child::Token(_) => children.push((child, label)),
            }
        }
        let needs_number =
            |field: &Field| field.label != 0 && !field.children.keys().all(has_supertype);
        if children.len() < 2 || kinds.all[kind].fields.iter().any(|(_, field)| needs_number(field))
        {
            return None;
        }
        let is_taken = kinds.all[kind].fields.iter().any(|(key, field)| {
            field.children.len() > 1 && matches!(key, Key::Label(label) if camel(label) == "Choice")
        });
        let (name, method, rt) = (
            self.types.pick(&[if is_taken { "Choice_" } else { "Choice" }.into()]),
            methods.pick(&["choice".into()]),
            &self.imports[0],
        );
        let variants = self.add_choice(
            &format!("What a {} can be.", inline_code(grammar.name(self.rule))),
            &name,
            children.into_iter(),
        );
        let first = &kinds.all[kind].fields[0].1;
        let children = variants.iter().map(|(child, _)| (*child, first.span)).collect();
        let field = Field { children, is_required: true, is_repeated: false, ..first.clone() };
        self.members.push(Member {
            method: method.clone(),
            written: grammar.name(self.rule).into(),
            field,
            choice: Some((name.clone(), variants)),
        });
        Some(quote! {
            /// The one child, to `match` on.
            #[inline]
            pub fn #method(self) -> #module::#name<'t> { #rt::only(self.node) }
        })
    }

    /// Adds an enum of `children` to the rule's submodule, with the doc comment `text`. A variant
    /// is named after its label if it has one, or else after its child. Returns each child's
    /// variant.
    pub(super) fn add_choice<'n>(
        &mut self,
        text: &str,
        name: &Ident,
        children: impl Iterator<Item = (Child, Option<&'n Name>)>,
    ) -> Vec<(Child, Ident)> {
        let Self { grammar, kinds, names, .. } = *self;
        let mut children: Vec<(usize, (Child, Option<&Name>))> = children.enumerate().collect();
        // Rules choose their names first, then named tokens, then literals.
        children.arrange_by_key(|&(_, (child, _))| {
            if let Child::Token(token) = child {
                1 + usize::from(grammar.tokens[token].name.is_none())
            } else {
                0
            }
        });
        let (mut space, mut variants) = (Namespace::default(), Vec::new());
        for (index, (child, label)) in children {
            let mut candidates: Vec<String> =
                label.map(|label| label.text.clone()).into_iter().collect();
            let (view, kind) =
                match child {
                    Child::Token(id) => {
                        let (token, constant) = (&grammar.tokens[id], names.tokens[id].to_string());
                        candidates.push(token.name.clone().unwrap_or_else(|| {
                            literal_words(token.literal().unwrap_or_default()).0
                        }));
                        candidates.retain(|name| !name.starts_with(char::is_numeric));
                        candidates.extend([constant.clone(), format!("{constant}_token")]);
                        (None, Some(self.token(id)))
                    }
                    Child::Rule(rule) if grammar.rules[rule].supertype.is_some() => {
                        candidates.push(type_name(grammar, rule).into());
                        (Some(self.view_of(rule, false)), None)
                    }
                    Child::Rule(rule) => {
                        candidates.extend(
                            [grammar.rules[rule].node_name(), grammar.rules[rule].identifier()]
                                .map(String::from),
                        );
                        (
                            Some(self.view_of(rule, false)),
                            kinds
                                .of(rule, 0)
                                .filter(|_| !grammar.rules[rule].is_named())
                                .map(|kind| self.node(kind)),
                        )
                    }
                };
            let name = space.pick(&candidates.iter().map(|name| camel(name)).collect::<Vec<_>>());
            variants.push((
                index,
                child,
                Variant { doc: inline_code(&spell_child(grammar, child)), name, view, kind },
            ));
        }
        variants.arrange_by_key(|&(index, ..)| index);
        let named =
            variants.iter().map(|(_, child, variant)| (*child, variant.name.clone())).collect();
        let enumeration = self.enumeration(
            text,
            name,
            &variants.into_iter().map(|(.., variant)| variant).collect::<Vec<_>>(),
        );
        self.items.extend(enumeration);
        named
    }

    /// The definition of an enum view, with the doc comment `text`, and its trait impls.
    fn enumeration(&self, text: &str, name: &Ident, variants: &[Variant]) -> TokenStream {
        let rt = &self.imports[0];
        let definitions = variants.iter().map(|Variant { doc: text, name, view, .. }| {
            let (doc, view) = (doc(text), view.clone().unwrap_or(quote!(#rt::Node<'t>)));
            quote!(#doc #name(#view))
        });
        // A variant that is itself an enum has no one kind, so its own `cast` is asked.
        let by_kind = variants.iter().filter_map(|Variant { name, kind, .. }| {
            kind.as_ref().map(|kind| quote!(#name = #kind))
        });
        let nested =
            variants.iter().filter(|variant| variant.kind.is_none()).map(|variant| &variant.name);
        let doc = doc(text);
        quote! {
            #doc
            #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
            pub enum #name<'t> { #(#definitions),* }
            #rt::enum_view!(#name #(, #by_kind)* #(; #nested)*);
        }
    }
}
