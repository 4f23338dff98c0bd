//! Writes the *parts* struct that a method of `Fold` receives, and the function `take` that fills
//! it.
//!
//! A [`Method`] goes in. The struct comes out with a field for each accessor of the node's view, in
//! which each folded child is replaced by its result. The results are on stacks, with the last
//! child's on top, so `take` visits the children backwards.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::plan::{Method, Part, Plan};
use crate::analysis::fields::{Child, Field};
use crate::emit::names::spell_child;
use crate::emit::syntax::{doc, inline_code, number};

impl Plan<'_> {
    /// The type that stands for a child in a parts struct: the child's result if it is folded, or
    /// else its view, or a plain `Node` for a token.
    fn child_type(&self, child: Child) -> TokenStream {
        match (child, self.type_owner_of(child).map(|type_owner| &self.types[&type_owner].name)) {
            (_, Some(name)) => quote!(F::#name),
            (Child::Rule(rule), None) => self.view(rule),
            (Child::Token(_), None) => quote!(rt::Node<'t>),
        }
    }

    /// The type of a field: that of its child or its enum, in a list or an `Option` where needed.
    fn field_type(&self, method: &Method<'_>, part: &Part<'_>) -> TokenStream {
        let Field { children, is_repeated, is_required, .. } = &part.member.field;
        let rule = self.kinds.all[method.kind].rule;
        let module = self.names.rules[rule].as_ref().map(|names| &names.module);
        let item = match (&part.choice, &part.member.choice) {
            (Some(choice), _) => quote!(#choice<'t, F>),
            (None, Some((view, _))) => quote!(ast::#module::#view<'t>),
            (None, None) => children.keys().take(1).map(|&child| self.child_type(child)).collect(),
        };
        match (is_repeated, is_required) {
            (true, _) if part.is_folded => quote!(rt::Vec<#item>),
            (true, _) => quote!(rt::Children<'t, #item>),
            (false, true) => item,
            (false, false) => quote!(Option<#item>),
        }
    }

    /// The definition of the enum for a field, if the field needs an enum in the module `fold`.
    fn choice(&self, part: &Part<'_>) -> Option<TokenStream> {
        let (name, (_, variants)) = part.choice.as_ref().zip(part.member.choice.as_ref())?;
        let variants = variants.iter().map(|(child, variant)| {
            let (text, item) =
                (doc(&inline_code(&spell_child(self.grammar, *child))), self.child_type(*child));
            quote!(#text #variant(#item))
        });
        let text = doc(&format!("What {} can be.", inline_code(&part.name.to_string())));
        Some(quote!(#text pub enum #name<'t, F: Fold<'t>> { #(#variants),* }))
    }

    /// For each kind of child that a field can hold, two expressions: the test that the generated
    /// variable `child` is such a child, and the field's value in that case, as an `Option`.
    fn cases(&self, method: &Method<'_>, part: &Part<'_>) -> Vec<(TokenStream, TokenStream)> {
        let label = number(part.member.field.label);
        let case = |&child: &Child| {
            let test = match child {
                Child::Token(token) => {
                    let name = &self.names.tokens[token];
                    quote!(rt::fold::is_token(child, token::#name, #label))
                }
                // The children of a `choice` may have different numbers.
                Child::Rule(rule) if method.has_choice => {
                    let view = self.view(rule);
                    quote!(child.cast::<#view>().is_some())
                }
                Child::Rule(rule) => {
                    let view = self.view(rule);
                    quote!(rt::fold::is::<#view>(child, #label))
                }
            };
            let variant = part
                .member
                .choice
                .iter()
                .flat_map(|(_, variants)| variants)
                .find(|(other, _)| *other == child);
            let variant = variant
                .zip(part.choice.as_ref())
                .map(|((_, variant), name)| quote!(#name::#variant));
            let value = match (
                child,
                self.type_owner_of(child).map(|type_owner| &self.types[&type_owner].stack),
                variant,
            ) {
                (_, Some(stack), None) => quote!(results.#stack.pop()),
                (_, Some(stack), Some(variant)) => quote!(results.#stack.pop().map(#variant)),
                (Child::Token(_), None, variant) => quote!(Some(#variant(child))),
                (Child::Rule(_), None, variant) => quote!(child.cast().map(#variant)),
            };
            (test, value)
        };
        part.member.field.children.keys().map(case).collect()
    }

    /// The value of a field that can be taken straight from a stack, with no test of each child.
    /// The field must hold a single rule and must not be a single optional child, and no other
    /// field may have results on the same stack.
    fn without_search(&self, method: &Method<'_>, part: &Part<'_>) -> Option<TokenStream> {
        let Field { children, is_repeated, is_required, .. } = &part.member.field;
        let Some(&only @ Child::Rule(rule)) =
            children.keys().next().filter(|_| children.len() == 1)
        else {
            return None;
        };
        let all = method.fields.iter().flat_map(|part| part.member.field.children.keys());
        let (type_owner, view) = (self.type_owner_of(only)?, self.view(rule));
        let stack = &self.types[&type_owner].stack;
        match (
            all.filter(|&&child| self.type_owner_of(child) == Some(type_owner)).count(),
            is_repeated,
            is_required,
        ) {
            (1, true, _) => Some(quote!(rt::fold::take_all::<#view, _>(node, &mut results.#stack))),
            (1, false, true) => Some(quote!(rt::fold::sure(results.#stack.pop()))),
            _ => None,
        }
    }

    /// The value of a field for which the search through the children can stop at the first match.
    /// The field must be the method's only folded field, and must not be repeated.
    fn first_found(&self, method: &Method<'_>, part: &Part<'_>) -> Option<TokenStream> {
        let Field { is_repeated, is_required, .. } = part.member.field;
        if is_repeated || method.fields.iter().filter(|part| part.is_folded).count() > 1 {
            return None;
        }
        let tests =
            self.cases(method, part).into_iter().map(|(test, value)| quote!(if #test { #value }));
        let found = quote!(rt::fold::backwards(node).find_map(|child| #(#tests else)* { None }));
        Some(if is_required { quote!(rt::fold::sure(#found)) } else { found })
    }

    /// The parts struct of `method`, its function `take`, and the enums of its fields.
    pub(super) fn parts(&self, method: &Method<'_>) -> TokenStream {
        let (mut before, mut tests, mut after, mut values) =
            (quote!(), Vec::new(), quote!(), Vec::new());
        for (index, part) in method.fields.iter().enumerate() {
            let (accessor, found): (_, Ident) = (&part.member.method, format_ident!("part{index}"));
            let Field { is_repeated, is_required, .. } = part.member.field;
            let known = if part.is_folded {
                self.without_search(method, part).or_else(|| self.first_found(method, part))
            } else {
                Some(quote!(view.#accessor()))
            };
            values.push(known.unwrap_or_else(|| {
                before.extend(if is_repeated {
                    quote!(let mut #found = rt::Vec::new();)
                } else {
                    quote!(let mut #found = None;)
                });
                after.extend(is_repeated.then(|| quote!(#found.reverse();)));
                tests.extend(self.cases(method, part).into_iter().map(|(test, value)| {
                    match is_repeated {
                        true => quote!(if #test { #found.extend(#value); }),
                        false => quote!(if #test { #found = #value; }),
                    }
                }));
                if is_required && !is_repeated {
                    quote!(rt::fold::sure(#found))
                } else {
                    quote!(#found)
                }
            }));
        }
        let search = (!tests.is_empty())
            .then(|| quote!(for child in rt::fold::backwards(node) { #(#tests)else* }));
        let (Method { parts, view, .. }, text) = (method, doc(&method.text));
        let names: Vec<&Ident> = method.fields.iter().map(|part| &part.name).collect();
        let texts = names
            .iter()
            .map(|name| doc(&format!("As the view's {}.", inline_code(&name.to_string()))));
        let types = method.fields.iter().map(|part| self.field_type(method, part));
        let choices = method.fields.iter().filter_map(|part| self.choice(part));
        quote! {
            #text
            pub struct #parts<'t, F: Fold<'t>> {
                #(#texts pub #names: #types,)*
                /// The node itself, for its span and all its tokens.
                pub node: #view,
                folder: ::core::marker::PhantomData<fn() -> F>,
            }
            impl<'t, F: Fold<'t>> #parts<'t, F> {
                #[inline]
                fn take(node: rt::Node<'t>, results: &mut Results<'t, F>) -> Self {
                    let view: #view = rt::fold::sure(node.cast());
                    #before #search #after
                    Self { #(#names: #values,)* node: view, folder: ::core::marker::PhantomData }
                }
            }
            #(#choices)*
        }
    }
}
