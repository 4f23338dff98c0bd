//! The trait `Fold`, which turns a tree into the user's own types, and the module `fold` that runs it.

mod parts;
mod plan;

use proc_macro2::TokenStream;
use quote::quote;

use super::names::Names;
use super::syntax::{doc, inline_code};
use super::views::Shape;
use crate::analysis::fields::{Child, Kinds};
use crate::grammar::{Grammar, RuleId};
use plan::{Method, Plan};

/// The module and the import of its trait, if the grammar asks for them.
pub(super) fn items(
    grammar: &Grammar,
    kinds: &Kinds,
    names: &Names,
    shapes: &[Shape],
) -> Vec<TokenStream> {
    let plan = Plan::new(grammar, kinds, names, shapes);
    if plan.methods.is_empty() {
        return Vec::new();
    }
    let (fold, entries, run, aliases) =
        (plan.fold_trait(), plan.entries(), plan.run(), plan.aliases());
    let parts = plan.methods.iter().map(|own| plan.parts(own));
    let module = quote! {
        /// What the methods of [`Fold`] are given: for each kind of node, its children by name.
        #[allow(dead_code, unused_imports, unused_variables, reason = "a program uses only some of it")]
        #[allow(
            clippy::enum_variant_names, clippy::upper_case_acronyms, clippy::wrong_self_convention,
            clippy::struct_field_names, clippy::large_enum_variant, clippy::single_match,
            clippy::missing_errors_doc, clippy::too_many_lines,
            reason = "the names and the shapes are the grammar's"
        )]
        pub mod fold {
            use super::{ast, node, rt, token};
            #fold #(#parts)* #entries #run #aliases
        }
    };
    vec![
        quote!(
            #[allow(unused_imports, reason = "a program may not need this")]
            pub use fold::Fold;
        ),
        module,
    ]
}

impl Plan<'_> {
    fn fold_trait(&self) -> TokenStream {
        let types = self.types.iter().map(|(&rule, own)| {
            let (text, name) = (
                doc(&format!("What a {} becomes.", inline_code(self.grammar.name(rule)))),
                &own.name,
            );
            let bounds: Vec<_> =
                own.passed_to.iter().map(|outer| &self.types[outer].name).collect();
            let colon = (!bounds.is_empty()).then(|| quote!(:));
            quote!(#text type #name #colon #(Into<Self::#bounds>)+*;)
        });
        let methods = self.methods.iter().map(|own| {
            let (name, parts, result) = (&own.name, &own.parts, &self.types[&own.rule].name);
            let (text, body) = (doc(&own.text), if own.passes { self.passing(own) } else { quote!(;) });
            quote!(#text fn #name(&mut self, node: #parts<'t, Self>) -> Result<Self::#result, Self::Error> #body)
        });
        quote! {
            /// Turns a tree into your own types, children first and without recursion.
            pub trait Fold<'t>: Sized {
                /// Why a method fails.
                type Error;
                #(#types)*
                #(#methods)*
                /// Folds the node of `view` and all below it, up to the first error.
                fn fold<V: Folded<'t, Self>>(&mut self, view: V) -> Result<V::Output, Self::Error> {
                    view.fold_with(self)
                }
            }
        }
    }

    /// The body of a method that only passes a child on.
    fn passing(&self, method: &Method<'_>) -> TokenStream {
        let passed = |inner: RuleId, value: TokenStream| {
            if self.home(inner) == Some(method.rule) { value } else { quote!(#value.into()) }
        };
        let members = method.members.iter().filter(|own| own.is_folded);
        let mut values = members.map(|own| match (&own.choice, own.member.field.children.keys().next()) {
            (Some(name), _) => {
                let variants = own.member.choice.iter().flat_map(|own| &own.1);
                let arms = variants.filter_map(|(child, variant)| {
                    let Child::Rule(inner) = *child else { return None };
                    let value = passed(inner, quote!(child));
                    Some(quote!(#name::#variant(child) => #value,))
                });
                let field = &own.name;
                (true, quote!(match node.#field { #(#arms)* }))
            }
            (None, Some(&Child::Rule(inner))) if own.member.field.is_required => {
                let field = &own.name;
                (true, passed(inner, quote!(node.#field)))
            }
            (None, inner) => {
                let is_own = matches!(inner, Some(&Child::Rule(inner)) if self.home(inner) == Some(method.rule));
                let field = &own.name;
                (false, if is_own { quote!(node.#field) } else { quote!(node.#field.map(Into::into)) })
            }
        });
        match values.next().unwrap_or_default() {
            (true, value) => quote!({ Ok(#value) }),
            (false, first) => {
                let others = values.map(|own| own.1);
                quote!({ Ok(rt::fold::sure(#first #(.or(#others))*)) })
            }
        }
    }

    /// The trait of the views from which folding can start.
    fn entries(&self) -> TokenStream {
        let impls = self.grammar.rule_ids().filter_map(|rule| {
            let (view, own) = (self.view(rule), &self.types[&self.home(rule)?]);
            let (name, stack) = (&own.name, &own.stack);
            Some(quote! {
                impl<'t, F: Fold<'t>> Folded<'t, F> for #view {
                    type Output = F::#name;
                    fn fold_with(self, folder: &mut F) -> Result<F::#name, F::Error> {
                        Ok(rt::fold::sure(run(folder, *self)?.#stack.pop()))
                    }
                }
            })
        });
        let others = self.grammar.starts.iter().filter(|&&rule| self.home(rule).is_none()).map(|&rule| {
            let view = self.view(rule);
            quote! {
                impl<'t, F: Fold<'t>> Folded<'t, F> for #view {
                    type Output = ();
                    fn fold_with(self, folder: &mut F) -> Result<(), F::Error> { run(folder, *self).map(drop) }
                }
            }
        });
        quote! {
            /// The view of a rule that is folded, or of a start rule.
            pub trait Folded<'t, F: Fold<'t>> {
                /// What it becomes.
                type Output;
                /// As [`Fold::fold`].
                fn fold_with(self, folder: &mut F) -> Result<Self::Output, F::Error>;
            }
            #(#impls)* #(#others)*
        }
    }

    fn run(&self) -> TokenStream {
        let (stacks, types): (Vec<_>, Vec<_>) =
            self.types.values().map(|own| (&own.stack, &own.name)).unzip();
        let mut arms: TokenStream = (self.methods.iter())
            .map(|Method { kind, name, parts, rule, .. }| {
                let (kind, stack) = (self.kind(*kind), &self.types[rule].stack);
                quote!(#kind => {
                    let result = folder.#name(#parts::take(node, &mut results))?;
                    results.#stack.push(result);
                })
            })
            .collect();
        let (dropping, dropped) = self.dropping();
        if !dropping.is_empty() {
            let drops = dropped
                .iter()
                .map(|(kinds, stack)| quote!(#(#kinds)|* => drop(results.#stack.pop()),));
            arms.extend(quote!(#(#dropping)|* => {
                for child in rt::fold::backwards(node) { match child.kind() { #(#drops)* _ => {} } }
            }));
        }
        quote! {
            /// The results that wait for their parent.
            struct Results<'t, F: Fold<'t>> { #(#stacks: rt::Vec<F::#types>),* }

            fn run<'t, F: Fold<'t>>(folder: &mut F, root: rt::Node<'t>) -> Result<Results<'t, F>, F::Error> {
                let mut results = Results::<F> { #(#stacks: rt::Vec::new()),* };
                for node in root.postorder() {
                    match node.kind() { #arms _ => {} }
                }
                Ok(results)
            }
        }
    }

    /// The types of each method under its name, for `ll1_runtime::fold!`.
    fn aliases(&self) -> TokenStream {
        let names: Vec<_> = self.methods.iter().map(|own| &own.name).collect();
        let parts = self.methods.iter().map(|own| &own.parts);
        let results = self.methods.iter().map(|own| &self.types[&own.rule].name);
        let attributes = quote!(#[doc(hidden)] #[allow(non_camel_case_types, reason = "they are named after methods")]);
        quote! {
            #attributes pub mod given { #(pub type #names<'t, F> = super::#parts<'t, F>;)* }
            #attributes pub mod gives { #(pub type #names<'t, F> = <F as super::Fold<'t>>::#results;)* }
        }
    }
}
