//! Writes the generated module `set`: constants for the large token sets of recursive descent.
//!
//! The sets that the functions test for go in. A large set comes out as a bit set that all its
//! tests share, so `matches!(p.kind(), token::A | token::B | ..)` becomes
//! `set::EXPR.has(p.kind())`. Other sets stay `match` patterns, which can compile to a single jump.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::emitter::Emitter;
use super::names::{Namespace, shout};
use super::syntax::number;
use crate::base::{HashMap, TokenSet};
use crate::grammar::{RuleId, TokenId};

/// A set with at least this many tokens always gets a constant.
const LONG: usize = 32;
/// A set with at least this many tokens gets a constant if it is tested more than twice.
const SHARED: usize = 12;

/// The token sets that have a constant.
#[derive(Default)]
pub(super) struct Sets {
    all: Vec<(TokenSet, Ident)>,
    /// The position of each set in `all`.
    indices: HashMap<TokenSet, usize>,
}

impl Sets {
    /// Picks the sets that get a constant. `tested` has an entry for each test in the parser: the
    /// tokens, and the rule to name the constant after.
    pub(super) fn new(emitter: &Emitter<'_>, mut tested: Vec<(&TokenSet, RuleId)>) -> Self {
        tested.retain(|(tokens, _)| tokens.count_ones(..) >= SHARED);
        let mut uses = HashMap::<&TokenSet, usize>::default();
        tested.iter().for_each(|&(tokens, _)| *uses.entry(tokens).or_default() += 1);
        let (mut sets, mut space) = (Self::default(), Namespace::default());
        for (tokens, rule) in tested {
            if (uses[tokens] > 2 || tokens.count_ones(..) >= LONG) && sets.get(tokens).is_none() {
                let name = space.pick(&[shout(emitter.grammar.rules[rule].identifier())]);
                sets.indices.insert(tokens.clone(), sets.all.len());
                sets.all.push((tokens.clone(), name));
            }
        }
        sets
    }

    /// The path of the constant for `tokens`, if that set has a constant.
    pub(super) fn get(&self, tokens: &TokenSet) -> Option<TokenStream> {
        let name = &self.all[*self.indices.get(tokens)?].1;
        Some(quote!(set::#name))
    }

    /// The generated module, unless it would be empty. Where that is shorter, a set is written as
    /// its difference from the most similar earlier set, as in `EXPR.with(&[token::COMMA])`.
    pub(super) fn module(&self, emitter: &Emitter<'_>) -> Option<TokenStream> {
        let constants = self.all.iter().enumerate().map(|(index, (tokens, name))| {
            let distance =
                |(other, _): &&(TokenSet, Ident)| other.symmetric_difference_count(tokens);
            let nearest = self.all[..index].iter().min_by_key(distance);
            let none = &TokenSet::default();
            let (base, mut value) = nearest
                .filter(|earlier| distance(earlier) < tokens.count_ones(..))
                .map_or((none, quote!(Set::EMPTY)), |(base, name)| (base, quote!(#name)));
            for (method, a, b) in [(quote!(with), tokens, base), (quote!(without), base, tokens)] {
                let list: Vec<_> =
                    a.difference(b).map(|token| emitter.token(TokenId(token))).collect();
                value.extend((!list.is_empty()).then(|| quote!(.#method(&[#(#list),*]))));
            }
            quote!(pub const #name: Set = #value;)
        });
        let words = number(emitter.grammar.tokens.len().div_ceil(64));
        (!self.all.is_empty()).then(|| {
            quote! {
                /// Long lists of tokens, each named after a rule that they lead into.
                mod set {
                    use super::{rt, token};
                    type Set = rt::Set<#words>;
                    #(#constants)*
                }
            }
        })
    }
}
