//! Writes the generated module `owned`, which has the syntax tree as plain structs and enums.
//!
//! The shapes of the views go in. `model` decides what the types are, this file defines them, and
//! `convert` writes the code that makes them from views. Each has the same path as its view.

mod checks;
mod convert;
mod model;

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::names::{Names, Namespace, camel, ident};
use super::syntax::{doc, inline_code};
use super::views::Shapes;
use crate::analysis::fields::Kinds;
use crate::base::diagnostic::Diagnostics;
use crate::grammar::{Grammar, TokenId};
use model::{Count, Model, Part, Type, Types, Value};

/// The modules for `[owned]`, or nothing if the grammar has no such table. Reports what is wrong with it.
pub(super) fn items(
    grammar: &Grammar,
    kinds: &Kinds,
    names: &Names,
    shapes: &Shapes,
    diagnostics: &mut Diagnostics,
) -> TokenStream {
    let Some(settings) = &grammar.owned else { return quote!() };
    let model = &Model { grammar, kinds, names, shapes, settings };
    model.check_spans(diagnostics);
    model.check_operators(diagnostics);
    let (types, mut space) = (&model.types(), Namespace::default());
    let alias = |&(token, _): &(TokenId, _)| {
        space.pick(&[camel(&format!("{}_value", names.tokens[token]))])
    };
    let aliases: &Vec<Ident> = &settings.types.iter().map(alias).collect();
    let token_types: Vec<TokenStream> =
        settings.types.iter().map(|(_, text)| checks::token_type(text, diagnostics)).collect();
    let derives =
        settings.derives.iter().filter_map(|text| checks::derive_path(text, diagnostics)).collect();
    let imports = ["rt", "token_types"].map(|name| names.free_in_ast(name));
    let module = Writer { model, types, aliases, derives, imports }.module();
    let conversions = model.conversions(types, aliases);
    let token_types = (!aliases.is_empty()).then(|| {
        quote! {
            /// What tokens become. No type of the grammar can hide a name here.
            mod token_types {
                use super::rt::owned::{Box, String, Vec};
                #(pub type #aliases = #token_types;)*
            }
        }
    });
    quote!(#module #token_types #conversions)
}

/// Writes the definitions of the types.
struct Writer<'a> {
    model: &'a Model<'a>,
    types: &'a Types,
    aliases: &'a [Ident],
    derives: Vec<syn::Path>,
    /// The names under which `owned` imports the modules `rt` and `token_types`.
    imports: [Ident; 2],
}

impl Writer<'_> {
    fn module(&self) -> TokenStream {
        let (Model { grammar, names, .. }, [rt, token_types]) = (self.model, &self.imports);
        let import = |name: &str, alias: &Ident| {
            let name = ident(name);
            if name == *alias { quote!(#name) } else { quote!(#name as #alias) }
        };
        let (mut outer, mut inner) = (vec![import("rt", rt)], vec![rt]);
        if !self.aliases.is_empty() {
            outer.push(import("token_types", token_types));
            inner.push(token_types);
        }
        let standard = |module: Option<&Ident>| {
            let names = ["Box", "Range", "String", "Vec"].into_iter();
            let names = names.filter(|name| !self.is_hidden(name, module)).map(ident);
            quote!(use #rt::owned::{#(#names),*};)
        };
        let definitions = |module: Option<&Ident>| -> TokenStream {
            let inside = self.types.values().filter(|owned| owned.module.as_ref() == module);
            inside.map(|owned| self.definition(owned)).collect()
        };
        let submodules = grammar.rule_ids().filter_map(|rule| {
            let module = &names.rules[rule].as_ref()?.module;
            let items = Some(definitions(Some(module))).filter(|items| !items.is_empty())?;
            let doc = doc(&format!("The parts of {}.", inline_code(grammar.name(rule))));
            let standard = standard(Some(module));
            Some(quote!(#doc pub mod #module { use super::{#(#inner),*}; #standard #items }))
        });
        let (standard, items) = (standard(None), definitions(None));
        let allow = (!self.derives.is_empty()).then(|| {
            quote!(#[allow(clippy::derived_hash_with_manual_eq, reason = "it compares as a derived one does")])
        });
        quote! {
            /// The syntax tree as plain data. Each type can be made from its view with `try_from`.
            #allow
            pub mod owned { use super::{#(#outer),*}; #standard #items #(#submodules)* }
        }
    }

    /// Whether a type in `module` has this name, and so hides the standard one there.
    fn is_hidden(&self, name: &str, module: Option<&Ident>) -> bool {
        self.types.values().any(|owned| owned.name == name && owned.module.as_ref() == module)
    }

    /// The path of a standard type such as `Vec`, in the definition of `owner`.
    fn standard(&self, name: &str, owner: &Type) -> TokenStream {
        let (rt, standard) = (&self.imports[0], ident(name));
        if self.is_hidden(name, owner.module.as_ref()) {
            quote!(#rt::owned::#standard)
        } else {
            quote!(#standard)
        }
    }

    /// The attribute that derives the `given` traits and those that the grammar lists. `implemented`
    /// has further traits that must not be derived.
    fn derive(&self, given: &[&str], implemented: &[&str]) -> Option<TokenStream> {
        let mut known: Vec<String> =
            given.iter().chain(implemented).map(|&name| name.into()).collect();
        let mut traits: Vec<TokenStream> =
            given.iter().map(|name| ident(name)).map(|name| quote!(#name)).collect();
        for path in &self.derives {
            let name = path.segments.last().map(|last| last.ident.to_string()).unwrap_or_default();
            if !known.contains(&name) {
                traits.push(quote!(#path));
                known.push(name);
            }
        }
        (!traits.is_empty()).then(|| quote!(#[derive(#(#traits),*)]))
    }

    fn definition(&self, owned: &Type) -> TokenStream {
        const BASIC: &[&str] = &["Debug", "Clone", "PartialEq"];
        let (text, name, rt) = (doc(&owned.doc), &owned.name, &self.imports[0]);
        let parts = owned.parts.iter().map(|part| {
            let (text, name, held) = (doc(&part.doc), &part.name, self.part_type(owned, part));
            match part.value {
                _ if !owned.is_enum => quote!(#text pub #name: #held),
                Value::Fixed => quote!(#text #name),
                _ => quote!(#text #name(#held)),
            }
        });
        if owned.is_fieldless() {
            let derive = self.derive(&["Debug", "Clone", "Copy", "PartialEq", "Eq", "Hash"], &[]);
            quote!(#text #derive pub enum #name { #(#parts),* })
        } else if owned.is_enum {
            let [units, others] = [true, false].map(|is_unit| {
                let variants =
                    owned.parts.iter().filter(move |part| (part.value == Value::Fixed) == is_unit);
                variants.map(|part| &part.name)
            });
            let derive = self.derive(&[], BASIC);
            quote! {
                #text #derive pub enum #name { #(#parts),* }
                #rt::owned::traits_of_enum!(#name #(, #others)* #(; #units)*);
            }
        } else {
            let (range, clone) = (self.standard("Range", owned), self.clone_of_struct(owned));
            let derive = match clone {
                Some(_) => self.derive(&["Debug", "PartialEq"], BASIC),
                None => self.derive(BASIC, &[]),
            };
            let span = self.model.settings.has_spans.then(|| {
                quote! {
                    /// Its byte range in the input.
                    pub span: #range<usize>
                }
            });
            quote!(#text #derive pub struct #name { #(#parts,)* #span } #clone)
        }
    }

    /// The impl of `Clone` for a struct that holds a boxed enum. It needs less stack than a derived one.
    fn clone_of_struct(&self, owned: &Type) -> Option<TokenStream> {
        let (mut plain, mut boxed, mut optional) = (Vec::new(), Vec::new(), Vec::new());
        for Part { name, value, count, is_boxed, .. } in &owned.parts {
            let is_enum = matches!(value, Value::Type(id) if self.types[id].is_enum);
            match (*is_boxed && is_enum, count) {
                (false, _) => plain.push(name),
                (true, Count::Optional) => optional.push(name),
                (true, _) => boxed.push(name),
            }
        }
        let (rt, name) = (&self.imports[0], &owned.name);
        let span = self.model.settings.has_spans.then(|| quote!(, span));
        (plain.len() < owned.parts.len()).then(|| {
            quote!(#rt::owned::clone_of_struct!(#name #(, #plain)* #span #(; #boxed)* #(? #optional)*);)
        })
    }

    /// The type of a field or a variant of `owner`.
    fn part_type(&self, owner: &Type, part: &Part) -> TokenStream {
        let item = match part.value {
            Value::Fixed => return quote!(bool),
            Value::Token(token) => match self.model.listed(token) {
                Some(index) => {
                    let (module, alias) = (&self.imports[1], &self.aliases[index]);
                    quote!(#module::#alias)
                }
                None => self.standard("String", owner),
            },
            Value::Type(id) => {
                let (held, path) = (&self.types[&id], self.types[&id].path());
                let name = &held.name;
                match &owner.module {
                    module if *module == held.module => quote!(#name),
                    Some(_) => quote!(super::#path),
                    None => path,
                }
            }
        };
        let wrap = |name: &str, inner: TokenStream| {
            let wrapper = self.standard(name, owner);
            quote!(#wrapper<#inner>)
        };
        let item = if part.is_boxed { wrap("Box", item) } else { item };
        match part.count {
            Count::One => item,
            Count::Optional => wrap("Option", item),
            Count::Many => wrap("Vec", item),
        }
    }
}
