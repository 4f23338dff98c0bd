//! Writes the generated trait `Fold`, which turns a tree into the user's types, and the module
//! `fold` that runs it.
//!
//! The shapes of the views go in. The trait comes out with an associated type for each folded rule,
//! and a method for each of the rule's kinds of node. The generated `run` visits the nodes in
//! post-order, and keeps a stack of results for each associated type. At a node, it pops the
//! results of the children, calls the node's method, and pushes the method's result.

mod parts;
mod plan;

use proc_macro2::TokenStream;
use quote::quote;

use super::names::{Names, type_name};
use super::syntax::{doc, inline_code};
use super::views::Shapes;
use crate::analysis::fields::{Child, Kinds};
use crate::base::SortedSet;
use crate::grammar::{Grammar, RuleId};
use plan::{Method, Plan};

/// The re-export of `Fold` and the module `fold`, or nothing if the grammar folds no rule.
pub(super) fn items(
    grammar: &Grammar,
    kinds: &Kinds,
    names: &Names,
    shapes: &Shapes,
) -> TokenStream {
    let plan = Plan::new(grammar, kinds, names, shapes);
    if plan.methods.is_empty() {
        return quote!();
    }
    let (fold, folded_trait, run, aliases) =
        (plan.fold_trait(), plan.folded_trait(), plan.run(), plan.aliases());
    let parts = plan.methods.iter().map(|method| plan.parts(method));
    let module = quote! {
        /// What the methods of [`Fold`] are given: for each kind of node, its children by name.
        pub mod fold {
            use super::{ast, node, rt, token};
            #fold #(#parts)* #folded_trait #run #aliases
        }
    };
    quote!(pub use fold::Fold; #module)
}

impl Plan<'_> {
    /// The trait `Fold`.
    fn fold_trait(&self) -> TokenStream {
        let types = self.types.iter().map(|(&rule, rule_type)| {
            let (text, name) = (
                doc(&format!("What a {} becomes.", inline_code(type_name(self.grammar, rule)))),
                &rule_type.name,
            );
            let bounds: Vec<_> =
                rule_type.passed_to.iter().map(|outer| &self.types[outer].name).collect();
            let colon = (!bounds.is_empty()).then(|| quote!(:));
            quote!(#text type #name #colon #(Into<Self::#bounds>)+*;)
        });
        let methods = self.methods.iter().map(|method| {
            let (name, parts, result) = (&method.name, &method.parts, &self.types[&method.rule].name);
            let (text, body) = (doc(&method.text), if method.has_default { self.default_body(method) } else { quote!(;) });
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

    /// The body of a method that only passes on the result of its one child, converted with `into`
    /// if the types differ.
    fn default_body(&self, method: &Method<'_>) -> TokenStream {
        let passed = |inner: RuleId, value: TokenStream| {
            if self.type_owner(inner) == Some(method.rule) { value } else { quote!(#value.into()) }
        };
        let fields = method.fields.iter().filter(|part| part.is_folded);
        // Each field's value comes with whether it is always present. If not, the value is an
        // `Option`, and exactly one of the fields is `Some`.
        let mut values = fields.map(|part| match (&part.choice, part.member.field.children.keys().next()) {
            (Some(name), _) => {
                let variants = part.member.choice.iter().flat_map(|(_, variants)| variants);
                let arms = variants.filter_map(|(child, variant)| {
                    let Child::Rule(inner) = *child else { return None };
                    let value = passed(inner, quote!(child));
                    Some(quote!(#name::#variant(child) => #value,))
                });
                let field = &part.name;
                (true, quote!(match node.#field { #(#arms)* }))
            }
            (None, Some(&Child::Rule(inner))) if part.member.field.is_required => {
                let field = &part.name;
                (true, passed(inner, quote!(node.#field)))
            }
            (None, inner) => {
                let has_same_type = matches!(inner, Some(&Child::Rule(inner)) if self.type_owner(inner) == Some(method.rule));
                let field = &part.name;
                (false, if has_same_type { quote!(node.#field) } else { quote!(node.#field.map(Into::into)) })
            }
        });
        match values.next().unwrap_or_default() {
            (true, value) => quote!({ Ok(#value) }),
            (false, first) => {
                let others = values.map(|(_, value)| value);
                quote!({ Ok(rt::fold::sure(#first #(.or(#others))*)) })
            }
        }
    }

    /// The trait `Folded`, and its impls for the views at which folding can start.
    fn folded_trait(&self) -> TokenStream {
        let views = self.grammar.rule_ids().filter(|&rule| self.kinds.representative(rule) == rule);
        let starts: SortedSet<RuleId> =
            self.grammar.starts.iter().map(|&rule| self.kinds.representative(rule)).collect();
        let impls = views.filter_map(|rule| {
            let (view, rule_type) = (self.view(rule), &self.types[&self.type_owner(rule)?]);
            let (name, stack) = (&rule_type.name, &rule_type.stack);
            Some(quote! {
                impl<'t, F: Fold<'t>> Folded<'t, F> for #view {
                    type Output = F::#name;
                    fn fold_with(self, folder: &mut F) -> Result<F::#name, F::Error> {
                        Ok(rt::fold::sure(run(folder, *self)?.#stack.pop()))
                    }
                }
            })
        });
        let others = starts.iter().filter(|&&rule| self.type_owner(rule).is_none()).map(|&rule| {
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

    /// The function `run`, and the struct `Results` that holds its stacks.
    fn run(&self) -> TokenStream {
        let (stacks, types): (Vec<_>, Vec<_>) =
            self.types.values().map(|rule_type| (&rule_type.stack, &rule_type.name)).unzip();
        let mut arms: TokenStream = (self.methods.iter())
            .map(|Method { kind, name, parts, rule, .. }| {
                let (kind, stack) = (self.kind(*kind), &self.types[rule].stack);
                quote!(#kind => {
                    let result = folder.#name(#parts::take(node, &mut results))?;
                    results.#stack.push(result);
                })
            })
            .collect();
        let (dropping, dropped) = self.unused_results();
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

    /// The modules `given` and `gives`. Under each method's name they have the type of its argument
    /// and of its result, for the macro `ll1_runtime::fold!`.
    fn aliases(&self) -> TokenStream {
        let names: Vec<_> = self.methods.iter().map(|method| &method.name).collect();
        let parts = self.methods.iter().map(|method| &method.parts);
        let results = self.methods.iter().map(|method| &self.types[&method.rule].name);
        let attributes = quote!(#[doc(hidden)] #[allow(non_camel_case_types, reason = "they are named after methods")]);
        quote! {
            #attributes pub mod given { #(pub type #names<'t, F> = super::#parts<'t, F>;)* }
            #attributes pub mod gives { #(pub type #names<'t, F> = <F as super::Fold<'t>>::#results;)* }
        }
    }
}
