//! Long lists of tokens in recursive descent, as constants that branches share.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::Emitter;
use super::names::{Namespace, shout};
use super::syntax::number;
use crate::base::{HashMap, TokenSet};
use crate::grammar::{RuleId, TokenId};

/// A list this long is always a set, and one of `SHARED` tokens is if it has more than two uses. Others are
/// patterns, which can become one jump.
const LONG: usize = 32;
const SHARED: usize = 12;

#[derive(Default)]
pub(super) struct Sets {
    all: Vec<(TokenSet, Ident)>,
    indices: HashMap<TokenSet, usize>,
}

impl Sets {
    /// The sets among `lists`, each of which comes with the rule to name it after.
    pub(super) fn new(emitter: &Emitter<'_>, mut lists: Vec<(&TokenSet, RuleId)>) -> Self {
        lists.retain(|own| own.0.count_ones(..) >= SHARED);
        let mut uses = HashMap::<&TokenSet, usize>::default();
        lists.iter().for_each(|own| *uses.entry(own.0).or_default() += 1);
        let (mut sets, mut space) = (Self::default(), Namespace::default());
        for (tokens, rule) in lists {
            if (uses[tokens] > 2 || tokens.count_ones(..) >= LONG) && sets.get(tokens).is_none() {
                let name = space.pick(&[shout(emitter.grammar.rules[rule].identifier())]);
                sets.indices.insert(tokens.clone(), sets.all.len());
                sets.all.push((tokens.clone(), name));
            }
        }
        sets
    }

    /// The constant for `tokens`, if they have one.
    pub(super) fn get(&self, tokens: &TokenSet) -> Option<TokenStream> {
        let name = &self.all[*self.indices.get(tokens)?].1;
        Some(quote!(set::#name))
    }

    /// Each set is written as its difference from the nearest before it.
    pub(super) fn module(&self, emitter: &Emitter<'_>) -> Option<TokenStream> {
        let constants = self.all.iter().enumerate().map(|(index, (tokens, name))| {
            let distance = |own: &&(TokenSet, Ident)| own.0.symmetric_difference_count(tokens);
            let nearest = self.all[..index].iter().min_by_key(distance);
            let none = &TokenSet::default();
            let (base, mut value) = nearest
                .filter(|own| distance(own) < tokens.count_ones(..))
                .map_or((none, quote!(Set::EMPTY)), |(base, name)| (base, quote!(#name)));
            for (method, a, b) in [(quote!(with), tokens, base), (quote!(without), base, tokens)] {
                let list: Vec<_> = a.difference(b).map(|own| emitter.token(TokenId(own))).collect();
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
