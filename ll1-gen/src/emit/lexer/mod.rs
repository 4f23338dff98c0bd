//! Writes the generated module `lexer`, the direct-coded lexer of recursive descent.
//!
//! The lexer's DFA goes in. Out come a `match` on a token's first byte, a function for each group
//! of tokens that share first bytes, and the functions that look up keywords.
//!
//! The code covers only the common cases, and does not remember an earlier match to back up to.
//! Most characters outside ASCII, a match that has to back up, a delimited token and an error all
//! go to the runtime's table lexer, which reads that one token again from its start.

mod groups;
mod states;

use proc_macro2::{Ident, Literal, TokenStream};
use quote::quote;

use super::emitter::Emitter;
use super::flow;
use super::names::{Namespace, snake};
use super::syntax::{doc, inline_code, number, ranges};
use crate::base::{HashMap, HashSet, graph, words};
use crate::grammar::TokenId;
use groups::TokenGroup;
use states::{START, pattern};

/// The limit on DFA states that are written as code. More would compile slowly and outgrow the
/// instruction cache, so they are left to the table lexer.
const MAX_STATES: usize = 1500;
/// A lexer with state has code for at most this many start states. The rest use the table lexer.
const MAX_STARTS: usize = 24;

/// With this many keywords, a hash table is faster than a `match`.
const MANY_KEYWORDS: usize = 12;

/// The parts of the generated module, while they are being collected.
#[derive(Default)]
struct Parts {
    /// The DFA as a control-flow graph. It is empty if the DFA has more than [`MAX_STATES`].
    blocks: Vec<flow::Block<TokenStream>>,
    space: Namespace,
    /// The call of each group's function. The key pairs each first byte with the state that it
    /// leads to, so start states that agree on these share the function.
    calls: HashMap<Vec<(u8, usize)>, TokenStream>,
    functions: Vec<TokenStream>,
    /// How many DFA states the `functions` have together.
    states: usize,
    /// The entries of `FIRST`: for each group with an `only_token`, the first bytes and that token.
    first_bytes: Vec<TokenStream>,
    /// The arms of `read_as`, which reads such a token if it can be longer than one byte.
    read_as_arms: Vec<TokenStream>,
}

impl Emitter<'_> {
    /// The whole generated module.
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
        let functions = parts.functions;
        quote! {
            /// Splits the input into tokens. What is rare is left to the tables.
            mod lexer {
                use super::{rt, tables::LANGUAGE, token};
                #entry
                #(#functions)*
                #(#keywords)*
            }
        }
    }

    /// The entry point of a lexer without state: an impl of `rt::Lexer`.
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
        let Parts { first_bytes, read_as_arms, .. } = parts;
        let read_as = (!read_as_arms.is_empty()).then(|| {
            quote! {
                #[inline(always)]
                fn read_as(text: &str, kind: rt::Kind, start: usize) -> Option<rt::Match> {
                    match kind { #(#read_as_arms,)* _ => None }
                }
            }
        });
        quote! {
            pub struct Lexer;
            impl rt::Lexer for Lexer {
                const FIRST: &'static rt::FirstBytes = &rt::FirstBytes::new(&[#(#first_bytes),*]);
                #spaces
                #[inline(always)]
                fn read(text: &str, start: usize) -> rt::Match { #read }
                #read_as
            }
        }
    }

    /// The entry point of a lexer with state: an impl of `rt::Lexer` that branches on the start state.
    fn with_state(&self, parts: &mut Parts) -> TokenStream {
        let (mut reads, mut seen, rare) = (Vec::new(), HashSet::default(), self.table_fallback());
        for &state in self.lexer.starts().iter().filter(|&&state| seen.insert(state)) {
            if reads.len() < MAX_STARTS {
                reads.push((number(state), self.read_from(state, parts)));
            }
        }
        reads.retain(|(_, read)| read.to_string() != rare.to_string());
        let read = match &reads[..] {
            [] => rare,
            [(_, only)] if seen.len() == 1 => only.clone(),
            _ => {
                let arms = reads.iter().map(|(state, read)| quote!(#state => #read,));
                quote!(match state { #(#arms)* _ => #rare })
            }
        };
        quote! {
            pub struct Lexer;
            impl rt::Lexer for Lexer {
                #[inline(always)]
                fn read_from_state(text: &str, start: usize, state: u16) -> rt::Match { #read }
            }
        }
    }

    /// The expression that reads a token from the start state `state`. A group with an `only_token`
    /// is left out, and is added to `parts.first_bytes` instead.
    fn read_from(&self, state: usize, parts: &mut Parts) -> TokenStream {
        let (mut reads, table_fallback) = (Vec::new(), self.table_fallback());
        if parts.blocks.is_empty() {
            return table_fallback;
        }
        for group in groups::token_groups(self.grammar, self.lexer, state) {
            let TokenGroup { bytes, tokens, only_token } = &group;
            let single = self.single_byte(state, bytes);
            let read = || single.clone().or_else(|| self.group_call(state, &group, parts));
            let Some(read) = (!tokens.is_empty()).then(read).flatten() else { continue };
            let (pattern, bytes) = (pattern(bytes), Literal::byte_string(bytes));
            match only_token.map(|token| self.token(token)) {
                None => reads.push(quote!(#(#pattern)|* => #read)),
                Some(kind) => {
                    parts.first_bytes.push(quote!((#bytes, #kind)));
                    parts
                        .read_as_arms
                        .extend(single.is_none().then(|| quote!(#kind => Some(#read))));
                }
            }
        }
        if reads.is_empty() {
            return table_fallback;
        }
        quote!(match rt::byte(text.as_bytes(), start) { #(#reads,)* _ => #table_fallback })
    }

    /// The call of the function that reads `group`. The function is written on first use. Returns
    /// `None` if the functions so far have used up [`MAX_STATES`].
    fn group_call(
        &self,
        state: usize,
        group: &TokenGroup,
        parts: &mut Parts,
    ) -> Option<TokenStream> {
        let (TokenGroup { bytes, tokens, only_token }, dfa) = (group, &self.lexer.dfa);
        let steps: Vec<_> =
            bytes.iter().map(|&byte| (byte, dfa.step(state, byte.into()))).collect();
        if let Some(known) = parts.calls.get(&steps) {
            return Some(known.clone());
        } else if parts.states > MAX_STATES {
            return None;
        }
        parts.states += graph::postorder(&dfa.edges(), steps.iter().map(|&(_, next)| next)).len();
        let name = parts.space.pick(&[snake(&format!("read_{}", self.names.tokens[tokens[0]]))]);
        parts.blocks[START].exit = self.first_branch(state, bytes);
        let is_inlined = only_token.is_some() && self.is_small();
        let inline = if is_inlined { quote!(inline(always)) } else { quote!(inline) };
        parts.functions.push(self.group_function(&name, tokens, &parts.blocks, &inline));
        Some(parts.calls.entry(steps).or_insert(quote!(#name(text, start))).clone())
    }

    /// The function that reads any of `tokens`, by running `blocks`.
    fn group_function(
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

    /// The function that gives the kind of a word that the token `name` has matched: a keyword
    /// among `words`, or else `name` itself.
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
