//! The `lexer` module: the automaton as code, with a function for each family of tokens.
//!
//! The code covers the common path and keeps no state to fall back to. A character outside ASCII,
//! a match that has to back up, a delimited token and an error each go to the runtime's table
//! lexer, which reads that one token again.

mod family;
mod states;

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};

use super::names::{Namespace, snake};
use super::syntax::{doc, inline_code, number, ranges};
use super::{Emitter, flow};
use crate::base::{HashMap, HashSet, graph, words};
use crate::grammar::TokenId;
use crate::ir::{Function, Op};
use family::Family;
use states::{START, pattern};

/// With more states than this, code would compile slowly and outgrow the instruction cache.
const MAX_STATES: usize = 1500;
/// A lexer with state has code for this many of its start states.
const MAX_STARTS: usize = 24;

/// A parser that takes tokens at no more places than this has the lexer inlined at each. That gains
/// about 15% on JSON; on Lua it only multiplies the code.
const MAX_INLINED_SHIFTS: usize = 48;

/// With this many keywords, a hash table is faster than a `match`.
const MANY_KEYWORDS: usize = 12;

/// The parts of the module, as they are gathered.
#[derive(Default)]
struct Parts {
    blocks: Vec<flow::Block<TokenStream>>,
    space: Namespace,
    /// The call that reads a family, by the state that each of its bytes leads to.
    calls: HashMap<Vec<(u8, usize)>, TokenStream>,
    functions: Vec<TokenStream>,
    /// How many states those have together.
    states: usize,
    /// The bytes that tell their token, and the arms that read those tokens.
    firsts: Vec<TokenStream>,
    ends: Vec<TokenStream>,
}

impl Emitter<'_> {
    /// The function that looks up the keywords of a name. Constants can differ only in their final
    /// underscores, or in letters with one lower case, so it may have the token's number too.
    fn keyword_function(&self, name: TokenId) -> Ident {
        let stem =
            |token: TokenId| snake(self.names.tokens[token].to_string().trim_end_matches('_'));
        let is_shared =
            self.lexer.keywords.keys().any(|&other| other != name && stem(other) == stem(name));
        let number = if is_shared { name.0.to_string() } else { String::new() };
        format_ident!("{}_or_keyword{number}", stem(name).trim_end_matches('_'))
    }

    fn by_tables(&self) -> TokenStream {
        if self.lexer.has_state {
            quote!(rt::RARE)
        } else {
            quote!(rt::read_rare(&LANGUAGE, text, start))
        }
    }

    pub(super) fn is_small(&self) -> bool {
        let ops = self.plan.functions.iter().flat_map(Function::ops);
        ops.filter(|op| matches!(op, Op::Shift(..))).nth(MAX_INLINED_SHIFTS).is_none()
    }

    pub(super) fn lexer(&self) -> TokenStream {
        let mut parts = Parts::default();
        for &name in self.lexer.keywords.keys() {
            parts.space.pick(&[self.keyword_function(name).to_string()]);
        }
        if self.lexer.dfa.rows.len() <= MAX_STATES {
            parts.blocks = self.state_blocks();
        }
        let entry = if self.lexer.has_state {
            self.with_state(&mut parts)
        } else {
            self.stateless(&mut parts)
        };
        let keywords = self.lexer.keywords.iter().map(|(&name, words)| self.keywords(name, words));
        let (shape, functions) = (flow::allowed_lints(), parts.functions);
        quote! {
            /// Splits the input into tokens. What is rare is left to the tables.
            #[allow(
                dead_code, unused_assignments, unused_imports, unused_mut, unused_variables,
                reason = "some grammars leave more to the tables"
            )]
            #[allow(clippy::inline_always, reason = "inlined, a token costs no call")]
            #shape
            mod lexer {
                use super::{rt, tables::LANGUAGE, token};
                #entry
                #(#functions)*
                #(#keywords)*
            }
        }
    }

    fn stateless(&self, parts: &mut Parts) -> TokenStream {
        let read = self.read_from(1, parts);
        let spaces = self.lexer.spaces(self.grammar).map(|bytes| ranges(&bytes)).map(|bytes| {
            match self.is_small() {
                true => quote!(const SPACES: &'static [(u8, u8)] = #bytes;),
                false => quote!(
                    const SKIPS_LONE_SPACE: bool = true;
                ),
            }
        });
        let Parts { firsts, ends, .. } = parts;
        let end = (!ends.is_empty()).then(|| {
            quote! {
                #[inline(always)]
                fn read_as(text: &str, kind: rt::Kind, start: usize) -> Option<rt::Match> {
                    match kind { #(#ends,)* _ => None }
                }
            }
        });
        quote! {
            pub struct Lexer;
            impl rt::Lexer for Lexer {
                const FIRST: &'static rt::FirstBytes = &rt::FirstBytes::new(&[#(#firsts),*]);
                #spaces
                #[inline(always)]
                fn read(text: &str, start: usize) -> rt::Match { #read }
                #end
            }
        }
    }

    fn with_state(&self, parts: &mut Parts) -> TokenStream {
        let (mut reads, mut seen, rare) = (Vec::new(), HashSet::default(), self.by_tables());
        for &state in self.lexer.starts().iter().filter(|&&own| seen.insert(own)) {
            if reads.len() < MAX_STARTS {
                reads.push((number(state), self.read_from(state, parts)));
            }
        }
        reads.retain(|own| own.1.to_string() != rare.to_string());
        let read = match &reads[..] {
            [] => rare,
            [(_, only)] if seen.len() == 1 => only.clone(),
            _ => {
                let arms = reads.iter().map(|(state, read)| quote!(#state => #read,));
                quote!(match state { #(#arms)* _ => #rare })
            }
        };
        quote! {
            /// Reads the token at `start`. The lexer's `state` stands for its mode, and for what came before.
            #[inline(always)]
            pub fn read(text: &str, start: usize, state: u16) -> rt::Match { #read }
        }
    }

    /// The expression that reads a token from a start state, unless its first byte tells it.
    fn read_from(&self, state: usize, parts: &mut Parts) -> TokenStream {
        let (mut reads, by_tables) = (Vec::new(), self.by_tables());
        if parts.blocks.is_empty() {
            return by_tables;
        }
        for family in family::families(self.grammar, self.lexer, state) {
            let Family { bytes, tokens, certain } = &family;
            let single = self.single_byte(state, bytes);
            let read = || single.clone().or_else(|| self.call(state, &family, parts));
            let Some(read) = (!tokens.is_empty()).then(read).flatten() else { continue };
            let (pattern, bytes) = (pattern(bytes), Literal::byte_string(bytes));
            match certain.map(|token| self.token(token)) {
                None => reads.push(quote!(#(#pattern)|* => #read)),
                Some(kind) => {
                    parts.firsts.push(quote!((#bytes, #kind)));
                    parts.ends.extend(single.is_none().then(|| quote!(#kind => Some(#read))));
                }
            }
        }
        if reads.is_empty() {
            return by_tables;
        }
        quote!(match rt::byte(text.as_bytes(), start) { #(#reads,)* _ => #by_tables })
    }

    /// The call of a family's function, if there is room for that.
    fn call(&self, state: usize, family: &Family, parts: &mut Parts) -> Option<TokenStream> {
        let (Family { bytes, tokens, certain }, dfa) = (family, &self.lexer.dfa);
        let steps: Vec<_> =
            bytes.iter().map(|&byte| (byte, dfa.step(state, byte.into()))).collect();
        if let Some(known) = parts.calls.get(&steps) {
            return Some(known.clone());
        } else if parts.states > MAX_STATES {
            return None;
        }
        parts.states += graph::postorder(&dfa.edges(), steps.iter().map(|own| own.1)).len();
        let name = parts.space.pick(&[snake(&format!("read_{}", self.names.tokens[tokens[0]]))]);
        parts.blocks[START].exit = self.first_branch(state, bytes);
        let is_inlined = certain.is_some() && self.is_small();
        let inline = if is_inlined { quote!(inline(always)) } else { quote!(inline) };
        parts.functions.push(self.family_function(&name, tokens, &parts.blocks, &inline));
        Some(parts.calls.entry(steps).or_insert(quote!(#name(text, start))).clone())
    }

    fn family_function(
        &self,
        name: &Ident,
        tokens: &[TokenId],
        blocks: &[flow::Block<TokenStream>],
        inline: &TokenStream,
    ) -> TokenStream {
        let spellings =
            tokens.iter().map(|&token| inline_code(&self.grammar.tokens[token].spelling()));
        let doc = doc(&format!("Reads {}.", words::list(spellings, "or")));
        let body = flow::print(&flow::structure(blocks), &TokenStream::clone);
        quote! {
                    #doc
                    #[#inline]
        fn #name(text: &str, start: usize) -> rt::Match {
                        let (bytes, mut at) = (text.as_bytes(), start);
                        #body
                    }
                }
    }

    fn keywords(&self, name: TokenId, words: &[(String, TokenId)]) -> TokenStream {
        let (function, otherwise) = (self.keyword_function(name), self.token(name));
        let doc = doc(&format!(
            "The kind of a word that {} matches.",
            inline_code(&self.grammar.tokens[name].spelling())
        ));
        let texts = words.iter().map(|(text, _)| Literal::byte_string(text.as_bytes()));
        let kinds = words.iter().map(|&(_, word)| self.token(word));
        let longest = number(words.iter().map(|(text, _)| text.len()).max().unwrap_or(0));
        let word = if self.grammar.ignore_case.is_some() {
            quote!(rt::fold_case(&bytes[start..end], &mut [0; #longest]))
        } else {
            quote!(&bytes[start..end])
        };
        let slots = number((4 * words.len()).next_power_of_two());
        let body = if words.len() < MANY_KEYWORDS {
            quote!(match #word { #(#texts => #kinds,)* _ => #otherwise })
        } else {
            quote! {
                static WORDS: rt::Keywords<#slots> = rt::Keywords::new(&LANGUAGE, #otherwise);
                WORDS.find(bytes, start, end)
            }
        };
        quote! {
            #doc
            #[inline]
            fn #function(bytes: &[u8], start: usize, end: usize) -> rt::Kind {
                #body
            }
        }
    }
}
