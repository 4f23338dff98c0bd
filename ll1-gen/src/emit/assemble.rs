//! Assembles the generated file.
//!
//! A planned [`Parser`], its [`Api`] and the choice of back end go in. The Rust source comes out.

use proc_macro2::TokenStream;
use quote::quote;

use super::descent::Descent;
use super::emitter::Emitter;
use super::names::Names;
use super::{fold, owned, pretty, views};
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::pipeline::{FrontEnd, Parser};

/// The start of every generated file. A file that is `include!`d can have no inner attributes, so its
/// items lie in one module, which says once what holds for them all. They are not indented for that.
/// `#[rustfmt::skip]` keeps a committed parser from going stale when its crate is formatted.
const PROLOGUE: &str = r#"
#[rustfmt::skip]
#[allow(unused_imports, clippy::wildcard_imports, reason = "this is the parser")]
pub use ll1_generated::*;

#[rustfmt::skip]
#[allow(
    dead_code, unused_assignments, unused_imports, unused_mut, unused_variables,
    reason = "a program uses only some of it"
)]
#[allow(
    clippy::collapsible_else_if, clippy::collapsible_if, clippy::collapsible_match,
    clippy::enum_variant_names, clippy::large_enum_variant, clippy::module_inception,
    clippy::needless_late_init, clippy::new_ret_no_self, clippy::pedantic,
    clippy::self_named_constructors, clippy::should_implement_trait, clippy::single_match,
    clippy::upper_case_acronyms, clippy::wrong_self_convention,
    reason = "the names and the shapes are the grammar's"
)]
"#;
const NON_ASCII: &str =
    "#[allow(nonstandard_style, reason = \"not every letter has both cases\")]\n";
const OPENING: &str =
    "mod ll1_generated {\n\n::ll1_runtime::require_format!(3);\nuse ::ll1_runtime::v3 as rt;\n\n";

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
    /// The module `ast`, followed by the owned types and `Fold` if the grammar asks for them.
    views: TokenStream,
}

impl Api {
    /// Chooses all public names and builds the views. Reports names that collide.
    pub fn new(FrontEnd { grammar, kinds, .. }: &FrontEnd, diagnostics: &mut Diagnostics) -> Self {
        let (grammar, errors) = (grammar.as_written(), diagnostics.errors());
        let names = Names::new(grammar, kinds, diagnostics);
        let has_no_errors = diagnostics.errors() == errors;
        let (views, shapes) = if has_no_errors {
            views::module(grammar, kinds, &names, diagnostics)
        } else {
            Default::default()
        };
        let has_no_errors = diagnostics.errors() == errors;
        let more = has_no_errors.then(|| {
            let owned = owned::items(grammar, kinds, &names, &shapes, diagnostics);
            let fold = fold::items(grammar, kinds, &names, &shapes);
            quote!(#owned #fold)
        });
        Self { names, views: quote!(#views #more) }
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

    let mut numbers = pretty::Numbers::default();
    // What a reader wants comes first: how to call the parser, how it parses, and what it gives.
    let items = [
        Some(emitter.entry_points(grammar.starts[0])),
        Some(emitter.lexemes()),
        emitter.start_modules(),
        descent.as_ref().map(Descent::module),
        Some(views),
        Some(emitter.token_constants()),
        Some(emitter.node_constants()),
        emitter.supertype_constants(),
        Some(emitter.start_impls(descent.as_ref())),
        (descent.is_some() && !grammar.is_steered()).then(|| emitter.lexer()),
        Some(emitter.tables(&mut numbers)),
    ];
    let bug = |error: syn::Error| {
        Diagnostic::error(format!("the generated code is not valid Rust: {error}"))
            .note("this is a bug in ll1-gen")
    };
    let file = pretty::file(items.into_iter().flatten().collect(), emitter.names.are_ascii);
    let body = file.map_err(|error| diagnostics.push(bug(error))).ok()?;
    let non_ascii = if emitter.names.are_ascii { "" } else { NON_ASCII };
    Some([PROLOGUE, non_ascii, OPENING, &body, &numbers.module(), "\n}\n"].concat())
}
