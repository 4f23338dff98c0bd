//! The struct that a method of `Fold` is given, and how it is filled.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::plan::{Method, Part, Plan};
use crate::analysis::fields::{Child, Field};
use crate::emit::syntax::{doc, inline_code, number};

impl Plan<'_> {
    /// What stands for a child: its result, or else its view.
    fn child_type(&self, child: Child) -> TokenStream {
        match (child, self.home_of(child).map(|home| &self.types[&home].name)) {
            (_, Some(name)) => quote!(F::#name),
            (Child::Rule(rule), None) => self.view(rule),
            (Child::Token(_), None) => quote!(rt::Node<'t>),
        }
    }

    fn field_type(&self, method: &Method<'_>, part: &Part<'_>) -> TokenStream {
        let Field { children, is_repeated, is_required, .. } = &part.member.field;
        let module = self.names.rules[method.rule].as_ref().map(|own| &own.module);
        let item = match (&part.choice, &part.member.choice) {
            (Some(own), _) => quote!(#own<'t, F>),
            (None, Some((view, _))) => quote!(ast::#module::#view<'t>),
            (None, None) => children.keys().take(1).map(|&own| self.child_type(own)).collect(),
        };
        match (is_repeated, is_required) {
            (true, _) if part.is_folded => quote!(rt::Vec<#item>),
            (true, _) => quote!(rt::Children<'t, #item>),
            (false, true) => item,
            (false, false) => quote!(Option<#item>),
        }
    }

    fn choice(&self, part: &Part<'_>) -> Option<TokenStream> {
        let (name, (_, variants)) = part.choice.as_ref().zip(part.member.choice.as_ref())?;
        let variants = variants.iter().map(|(child, variant)| {
            let spelled = match *child {
                Child::Token(token) => self.grammar.tokens[token].spelling(),
                Child::Rule(rule) => self.grammar.name(rule).into(),
            };
            let (text, item) = (doc(&inline_code(&spelled)), self.child_type(*child));
            quote!(#text #variant(#item))
        });
        let text = doc(&format!("What {} can be.", inline_code(&part.name.to_string())));
        Some(quote!(#text pub enum #name<'t, F: Fold<'t>> { #(#variants),* }))
    }

    /// The test that `child` belongs to a part, and its value there, for each thing that it can be.
    fn ways(&self, part: &Part<'_>) -> Vec<(TokenStream, TokenStream)> {
        let label = number(part.member.field.label);
        let way = |&own: &Child| {
            let test = match own {
                Child::Token(token) => {
                    let name = &self.names.tokens[token];
                    quote!(rt::fold::is_token(child, token::#name, #label))
                }
                Child::Rule(rule) => {
                    let view = self.view(rule);
                    quote!(rt::fold::is::<#view>(child, #label))
                }
            };
            let variant =
                part.member.choice.iter().flat_map(|own| &own.1).find(|(child, _)| *child == own);
            let variant = variant
                .zip(part.choice.as_ref())
                .map(|((_, variant), name)| quote!(#name::#variant));
            let value = match (own, self.home_of(own).map(|home| &self.types[&home].stack), variant)
            {
                (_, Some(stack), None) => quote!(results.#stack.pop()),
                (_, Some(stack), Some(variant)) => quote!(results.#stack.pop().map(#variant)),
                (Child::Token(_), None, variant) => quote!(Some(#variant(child))),
                (Child::Rule(_), None, variant) => quote!(child.cast().map(#variant)),
            };
            (test, value)
        };
        part.member.field.children.keys().map(way).collect()
    }

    /// The value of a part that needs no look at each child: it alone has results of its type.
    fn shortcut(&self, method: &Method<'_>, part: &Part<'_>) -> Option<TokenStream> {
        let Field { children, is_repeated, is_required, .. } = &part.member.field;
        let Some(&only @ Child::Rule(rule)) =
            children.keys().next().filter(|_| children.len() == 1)
        else {
            return None;
        };
        let all = method.members.iter().flat_map(|own| own.member.field.children.keys());
        let (home, view) = (self.home_of(only)?, self.view(rule));
        let stack = &self.types[&home].stack;
        match (
            all.filter(|&&own| self.home_of(own) == Some(home)).count(),
            is_repeated,
            is_required,
        ) {
            (1, true, _) => Some(quote!(rt::fold::take_all::<#view, _>(node, &mut results.#stack))),
            (1, false, true) => Some(quote!(rt::fold::sure(results.#stack.pop()))),
            _ => None,
        }
    }

    /// The value of a method's only folded part, if that is one child, so that the search can stop at it.
    fn first_found(&self, method: &Method<'_>, part: &Part<'_>) -> Option<TokenStream> {
        let Field { is_repeated, is_required, .. } = part.member.field;
        if is_repeated || method.members.iter().filter(|own| own.is_folded).count() > 1 {
            return None;
        }
        let tests = self.ways(part).into_iter().map(|(test, value)| quote!(if #test { #value }));
        let found = quote!(rt::fold::backwards(node).find_map(|child| #(#tests else)* { None }));
        Some(if is_required { quote!(rt::fold::sure(#found)) } else { found })
    }

    pub(super) fn parts(&self, method: &Method<'_>) -> TokenStream {
        let (mut before, mut tests, mut after, mut values) =
            (quote!(), Vec::new(), quote!(), Vec::new());
        for (index, part) in method.members.iter().enumerate() {
            let (accessor, found): (_, Ident) = (&part.member.method, format_ident!("part{index}"));
            let Field { is_repeated, is_required, .. } = part.member.field;
            let known = if part.is_folded {
                self.shortcut(method, part).or_else(|| self.first_found(method, part))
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
                tests.extend(self.ways(part).into_iter().map(|(test, value)| match is_repeated {
                    true => quote!(if #test { #found.extend(#value); }),
                    false => quote!(if #test { #found = #value; }),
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
        let names: Vec<&Ident> = method.members.iter().map(|own| &own.name).collect();
        let texts = names
            .iter()
            .map(|own| doc(&format!("As the view's {}.", inline_code(&own.to_string()))));
        let types = method.members.iter().map(|own| self.field_type(method, own));
        let choices = method.members.iter().filter_map(|own| self.choice(own));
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
