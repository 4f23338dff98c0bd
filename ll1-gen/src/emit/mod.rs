//! The back ends: Rust built with quote, checked by syn and printed by prettyplease.

mod branches;
mod choices;
mod confusable;
mod descent;
mod flow;
mod fold;
mod inlining;
mod interface;
mod known;
mod labels;
mod layout;
mod lexer;
mod names;
mod sets;
mod syntax;
mod tables;
mod variables;
mod views;

use proc_macro2::TokenStream;
use quote::quote;

use crate::analysis::fields::Kinds;
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::bnf::KindId;
use crate::conflict::Between;
use crate::grammar::{Grammar, TokenId};
use crate::lexer::{Lexer, Run};
use crate::pipeline::{FrontEnd, Parser};
use crate::plan::{Plan, Tables};
use descent::Descent;
use names::Names;
#[cfg(feature = "cli")]
pub use names::{camel, shout, snake};
#[cfg(feature = "cli")]
pub use syntax::code_block;

/// Which kind of parser to generate. Both offer the same items, and give the same trees and errors.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Emit {
    /// A function for each rule, and a direct-coded lexer. It is the faster.
    #[default]
    RecursiveDescent,
    /// Static tables for the driver in `ll1-runtime`. It is the smaller.
    Table,
}

struct Emitter<'a> {
    grammar: &'a Grammar,
    lexer: &'a Lexer,
    kinds: &'a Kinds,
    plan: &'a Plan,
    tables: &'a Tables,
    /// What each choice at run time is between.
    sites: &'a [Between],
    /// How each state of the lexer reads on.
    runs: Vec<Run>,
    names: Names,
}

/// What a parser's users see of the grammar. It is the same however that is parsed.
pub struct Api {
    names: Names,
    /// The module `ast`, and what folds it.
    views: Vec<TokenStream>,
}

impl Api {
    /// Names everything, and reports names that collide.
    pub fn new(FrontEnd { grammar, kinds, .. }: &FrontEnd, diagnostics: &mut Diagnostics) -> Self {
        let errors = diagnostics.errors();
        let names = Names::new(grammar, kinds, diagnostics);
        let is_sound = diagnostics.errors() == errors;
        let (views, shapes) = if is_sound {
            views::module(grammar, kinds, &names, diagnostics)
        } else {
            Default::default()
        };
        let is_sound = diagnostics.errors() == errors;
        let fold = if is_sound {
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
    let mut numbers = layout::Numbers::default();
    items.push(emitter.tables(&mut numbers));
    let bug = |error: syn::Error| {
        Diagnostic::error(format!("the generated code is not valid Rust: {error}"))
            .note("this is a bug in ll1-gen")
    };
    let file = layout::file(&items, emitter.names.are_ascii);
    Some(file.map_err(|error| diagnostics.push(bug(error))).ok()? + &numbers.module())
}

impl Emitter<'_> {
    /// The constant of a token.
    fn token(&self, token: TokenId) -> TokenStream {
        let name = &self.names.tokens[token];
        quote!(token::#name)
    }

    /// The constant of a kind of node, in the module at `path`.
    fn node(&self, kind: KindId, path: &TokenStream) -> TokenStream {
        self.names.node(self.kinds, kind, path)
    }
}
