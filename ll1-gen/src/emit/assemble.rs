//! Assembles the generated file.
//!
//! A planned [`Parser`], its [`Api`] and the choice of back end go in. The Rust source comes out.

use proc_macro2::TokenStream;
use quote::quote;

use super::descent::Descent;
use super::emitter::Emitter;
use super::names::Names;
use super::{fold, pretty, views};
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::pipeline::{FrontEnd, Parser};

/// Which kind of parser to generate. Both offer the same items, and give the same trees and errors.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Emit {
    /// A function for each rule, and a direct-coded lexer. This gives the faster parser.
    #[default]
    RecursiveDescent,
    /// Static tables for the driver in `ll1-runtime`. This gives the smaller parser.
    Table,
}

/// The names and types that a parser's users see. They depend only on the grammar as written, not
/// on how it is rewritten or on the back end.
pub struct Api {
    names: Names,
    /// The module `ast`, followed by the items for `Fold` if the grammar asks for them.
    views: Vec<TokenStream>,
}

impl Api {
    /// Chooses all public names and builds the views. Reports names that collide.
    pub fn new(FrontEnd { grammar, kinds, .. }: &FrontEnd, diagnostics: &mut Diagnostics) -> Self {
        let errors = diagnostics.errors();
        let names = Names::new(grammar, kinds, diagnostics);
        let has_no_errors = diagnostics.errors() == errors;
        let (views, shapes) = if has_no_errors {
            views::module(grammar, kinds, &names, diagnostics)
        } else {
            Default::default()
        };
        let has_no_errors = diagnostics.errors() == errors;
        let fold = if has_no_errors {
            fold::items(grammar, kinds, &names, &shapes)
        } else {
            Default::default()
        };
        let views = [views].into_iter().chain(fold).collect();
        Self { names, views }
    }
}

/// The Rust source of a parser, without its header.
pub fn rust(
    parser: &Parser,
    Api { names, views }: Api,
    emit: Emit,
    diagnostics: &mut Diagnostics,
) -> Option<String> {
    let Parser { front_end: FrontEnd { grammar, lexer, kinds, .. }, plan, tables, sites } = parser;
    let emitter = Emitter {
        grammar,
        lexer,
        kinds,
        plan,
        tables,
        sites,
        runs: (0..lexer.dfa.rows.len()).map(|state| lexer.dfa.run(state)).collect(),
        names,
    };
    let descent = (emit == Emit::RecursiveDescent).then(|| Descent::new(&emitter));

    let mut public = emitter.entry_points(grammar.starts[0]);
    public.push(emitter.lexemes());
    public.extend(emitter.start_modules());
    public.extend([emitter.token_constants(), emitter.node_constants()]);
    let mut items = vec![
        quote!(::ll1_runtime::require_format!(2);),
        quote!(
            use ::ll1_runtime::v2 as rt;
        ),
    ];
    items.extend(
        public
            .iter()
            .map(|item| quote!(#[allow(dead_code, reason = "a program may not need this")] #item)),
    );
    items.extend(views);
    items.extend(emitter.start_impls(descent.as_ref()));
    items.extend(descent.as_ref().map(Descent::module));
    items.extend(descent.is_some().then(|| emitter.lexer()));
    let mut numbers = pretty::Numbers::default();
    items.push(emitter.tables(&mut numbers));
    let bug = |error: syn::Error| {
        Diagnostic::error(format!("the generated code is not valid Rust: {error}"))
            .note("this is a bug in ll1-gen")
    };
    let file = pretty::file(&items, emitter.names.are_ascii);
    Some(file.map_err(|error| diagnostics.push(bug(error))).ok()? + &numbers.module())
}
