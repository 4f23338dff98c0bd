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
use crate::base::words;
use crate::grammar::TokenId;
use crate::ir::{Function, Op};
use family::Family;
use states::{START, pattern};

/// With more states than this, code would compile slowly and outgrow the instruction cache.
const MAX_STATES: usize = 1500;

/// A parser that takes tokens at no more places than this has the lexer inlined at each. That gains
/// about 15% on JSON; on Lua it only multiplies the code.
const MAX_INLINED_SHIFTS: usize = 48;

fn by_tables() -> TokenStream {
    quote!(rt::read_rare(&LANGUAGE, text, start))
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

    pub(super) fn lexer(&self) -> TokenStream {
        let is_direct = self.lexer.dfa.rows.len() <= MAX_STATES;
        let families =
            if is_direct { family::families(self.grammar, self.lexer) } else { Vec::new() };
        let mut blocks = if is_direct { self.state_blocks() } else { Vec::new() };
        let ops = self.plan.functions.iter().flat_map(Function::ops);
        let is_small = ops.filter(|op| matches!(op, Op::Shift(..))).count() <= MAX_INLINED_SHIFTS;
        let spaces =
            self.lexer.spaces(self.grammar).filter(|_| is_small).map(|bytes| ranges(&bytes));
        let spaces = spaces.map(|bytes| quote!(const SPACES: &'static [(u8, u8)] = #bytes;));
        let mut space = Namespace::default();
        let [mut firsts, mut reads, mut ends, mut functions] = [const { Vec::new() }; 4];
        for &name in self.lexer.keywords.keys() {
            space.pick(&[self.keyword_function(name).to_string()]);
        }
        for Family { bytes, tokens, certain } in
            families.iter().filter(|family| !family.tokens.is_empty())
        {
            let single = self.single_byte(bytes);
            let read = single.clone().unwrap_or_else(|| {
                let name = space.pick(&[snake(&format!("read_{}", self.names.tokens[tokens[0]]))]);
                blocks[START].exit = self.first_branch(bytes);
                let inline = if is_small && certain.is_some() {
                    quote!(inline(always))
                } else {
                    quote!(inline)
                };
                functions.push(self.family_function(&name, tokens, &blocks, &inline));
                quote!(#name(text, start))
            });
            let (pattern, bytes) = (pattern(bytes), Literal::byte_string(bytes));
            match certain.map(|token| self.token(token)) {
                None => reads.push(quote!(#(#pattern)|* => #read)),
                Some(kind) => {
                    firsts.push(quote!((#bytes, #kind)));
                    ends.extend(single.is_none().then(|| quote!(#kind => Some(#read))));
                }
            }
        }
        let end = (!ends.is_empty()).then(|| {
            quote! {
                #[inline(always)]
                fn read_as(text: &str, kind: rt::Kind, start: usize) -> Option<rt::Match> {
                    match kind { #(#ends,)* _ => None }
                }
            }
        });
        let by_tables = by_tables();
        let read = if reads.is_empty() {
            by_tables
        } else {
            quote!(match rt::byte(text.as_bytes(), start) { #(#reads,)* _ => #by_tables })
        };
        let keywords = self.lexer.keywords.iter().map(|(&name, words)| self.keywords(name, words));
        let shape = flow::allowed_lints();
        quote! {
            /// Splits the input into tokens. What is rare is left to `rt::read_rare`.
            #[allow(
                dead_code, unused_assignments, unused_imports, unused_mut, unused_variables,
                reason = "some grammars leave more to the tables"
            )]
            #[allow(clippy::inline_always, reason = "inlined, a token costs no call")]
            #shape
            mod lexer {
                use super::{rt, tables::LANGUAGE, token};
                pub struct Lexer;
                impl rt::Lexer for Lexer {
                    const FIRST: &'static rt::FirstBytes = &rt::FirstBytes::new(&[#(#firsts),*]);
                    #spaces
                    #[inline(always)]
                    fn read(text: &str, start: usize) -> rt::Match { #read }
                    #end
                }
                #(#functions)*
                #(#keywords)*
            }
        }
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
            quote!(rt::fold_case(word, &mut [0; #longest]))
        } else {
            quote!(word)
        };
        quote! {
            #doc
            #[inline]
            fn #function(word: &[u8]) -> rt::Kind {
                match #word { #(#texts => #kinds,)* _ => #otherwise }
            }
        }
    }
}
