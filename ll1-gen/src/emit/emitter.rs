//! [`Emitter`], the read-only context that the writers of the generated modules share.
//!
//! It holds the results of the earlier stages, and spells tokens and kinds of node as Rust paths.

use proc_macro2::TokenStream;
use quote::quote;

use super::names::Names;
use crate::analysis::fields::Kinds;
use crate::bnf::KindId;
use crate::conflict::RunTimeChoice;
use crate::grammar::{Grammar, TokenId};
use crate::ir::{Function, Op};
use crate::lexer::{Lexer, Run};
use crate::plan::{Plan, Tables};

/// A parser with at most this many shift instructions has the lexer inlined at each shift. That
/// gains about 15% on JSON. On Lua it only multiplies the code.
const MAX_INLINED_SHIFTS: usize = 48;

pub(super) struct Emitter<'a> {
    pub(super) grammar: &'a Grammar,
    pub(super) lexer: &'a Lexer,
    pub(super) kinds: &'a Kinds,
    pub(super) plan: &'a Plan,
    pub(super) tables: &'a Tables,
    /// The alternatives of each run-time choice.
    pub(super) sites: &'a [RunTimeChoice],
    /// For each state of the lexer's DFA, how it consumes input: by single steps, by a byte scan,
    /// or not at all.
    pub(super) runs: Vec<Run>,
    pub(super) names: Names,
}

impl Emitter<'_> {
    /// The path of a token's constant, such as `token::NUMBER`.
    pub(super) fn token(&self, token: TokenId) -> TokenStream {
        let name = &self.names.tokens[token];
        quote!(token::#name)
    }

    /// The path of the constant for a kind of node. `path` is the path of the module `node`.
    pub(super) fn node(&self, kind: KindId, path: &TokenStream) -> TokenStream {
        self.names.node(self.kinds, kind, path)
    }

    /// The path of the constant for the supertype whose nodes may take the place of a `kind`.
    pub(super) fn peers(&self, kind: KindId) -> Option<TokenStream> {
        let name = &self.names.supertypes[self.kinds.passes_to(self.grammar, kind)?];
        Some(quote!(supertype::#name))
    }

    /// `supertype,` for a list of imports, if there is such a module.
    pub(super) fn supertype_import(&self) -> Option<TokenStream> {
        (!self.names.supertypes.is_empty()).then(|| quote!(supertype,))
    }

    /// Whether the parser is small enough for forced inlining to pay.
    pub(super) fn is_small(&self) -> bool {
        let ops = self.plan.functions.iter().flat_map(Function::ops);
        ops.filter(|op| matches!(op, Op::Shift(..))).nth(MAX_INLINED_SHIFTS).is_none()
    }
}
