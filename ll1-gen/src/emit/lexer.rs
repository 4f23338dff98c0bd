//! The `lexer` module: the automaton as code.
//!
//! The code covers the common path and keeps no state to fall back to. A character outside ASCII,
//! a match that has to back up, a delimited token and an error each go to the runtime's table
//! lexer, which reads that one token again.

use std::collections::BTreeMap;

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};

use super::Emitter;
use super::flow::{self, Block, Exit, Test};
use super::syntax::{byte, doc, inline_code, number, ranges};
use crate::base::graph;
use crate::grammar::TokenId;
use crate::lexer::{Run, byte_ranges};

/// With more states than this, code would compile slowly and outgrow the instruction cache.
const MAX_STATES: usize = 1500;

/// The blocks that are not states. Each state's block follows, at `FIRST_STATE + state`.
const START: usize = 0;
const TABLES: usize = 1;
const FIRST_STATE: usize = 2;

fn pattern(bytes: &[u8]) -> Vec<TokenStream> {
    let range = |(low, high): (u8, u8)| match (byte(low), byte(high)) {
        (only, _) if low == high => only,
        (low, high) => quote!(#low..=#high),
    };
    let ascii = byte_ranges(|byte| bytes.contains(&byte));
    ascii.into_iter().chain(bytes.contains(&0x80).then_some((0x80, 0xF4))).map(range).collect()
}

fn keyword_function(constant: &Ident) -> Ident {
    format_ident!("{}_or_keyword", constant.to_string().trim_end_matches('_').to_lowercase())
}

impl Emitter<'_> {
    pub(super) fn lexer(&self) -> TokenStream {
        let by_tables = quote!(rt::next_token(&LANGUAGE, text, start));
        let blocks = self.lexer_blocks(&by_tables);
        let live = graph::reachable(&flow::edges(&blocks), [START]);
        let is_direct = matches!(blocks[START].exit, Exit::Branch(..))
            && live.iter().filter(|&&live| live).count() <= MAX_STATES;
        let next = if is_direct {
            let body = flow::print(&flow::structure(&blocks), &TokenStream::clone);
            quote!(fn next(text: &str, mut at: usize) -> rt::Token { let bytes = text.as_bytes(); let mut start; #body })
        } else {
            quote!(fn next(text: &str, start: usize) -> rt::Token { #by_tables })
        };
        let keywords = self.lexer.keywords.iter().map(|(&name, words)| self.keywords(name, words));
        quote! {
            /// Splits the input into tokens. What is rare is left to `rt::next_token`.
            #[allow(dead_code, unused_imports, unused_mut, reason = "some grammars leave more to the tables")]
            #[allow(clippy::too_many_lines, clippy::inline_always, reason = "one function, inlined once, is fastest")]
            mod lexer {
                use super::{rt, tables::LANGUAGE, token};
                pub(super) struct Lexer;
                impl rt::Lexer for Lexer {
                    #[inline(always)]
                    #next
                }
                #(#keywords)*
            }
        }
    }

    fn lexer_blocks(&self, by_tables: &TokenStream) -> Vec<Block<TokenStream>> {
        let dfa = &self.lexer.dfa;
        let runs: Vec<&Run> =
            self.tables.state_runs.iter().map(|&run| &self.tables.runs[usize::from(run)]).collect();
        let bail = |value: TokenStream| Block { code: Vec::new(), exit: Exit::Bail(value) };
        let mut blocks = vec![bail(by_tables.clone()); FIRST_STATE + dfa.rows.len()];
        blocks[START] = Block {
            code: vec![quote!(start = at)],
            exit: self.lexer_branch(1, &Run::Step, &runs, TABLES),
        };
        for state in 1..dfa.rows.len() {
            let accepted =
                dfa.accepts[state].filter(|token| !self.lexer.delimiters.contains_key(token));
            let token = |token: TokenId, end: TokenStream| {
                let function = keyword_function(&self.names.tokens[token]);
                let kind = if self.lexer.keywords.contains_key(&token) {
                    quote!(#function(&bytes[start..#end]))
                } else {
                    self.token(token)
                };
                bail(quote!(rt::Token::new(#kind, start, #end)))
            };
            let otherwise = match (accepted, runs[state]) {
                (Some(skipped), _) if self.grammar.tokens[skipped].skipped => START,
                (Some(kind), Run::Done) => {
                    blocks[FIRST_STATE + state] = token(kind, quote!(at + 1));
                    continue;
                }
                (None, Run::Done) => continue,
                (Some(kind), _) => {
                    blocks.push(token(kind, quote!(at)));
                    blocks.len() - 1
                }
                (None, _) => TABLES,
            };
            let step = match runs[state] {
                Run::While(bytes) => [quote!(scan_while), ranges(bytes)].into(),
                Run::Until(bytes) => [quote!(scan_until), ranges(bytes)].into(),
                Run::Step | Run::Done => None,
            };
            let step = step.map_or(
                quote!(at += 1),
                |[scan, bytes]| quote!(at = rt::#scan(bytes, at + 1, #bytes)),
            );
            blocks[FIRST_STATE + state] = Block {
                code: vec![step],
                exit: self.lexer_branch(state, runs[state], &runs, otherwise),
            };
        }
        blocks
    }

    /// The branch on the next byte, after `run` has been scanned. 0x80 stands for all that are not ASCII.
    fn lexer_branch(&self, state: usize, run: &Run, runs: &[&Run], otherwise: usize) -> Exit {
        let dfa = &self.lexer.dfa;
        let is_scanned = matches!(run, Run::While(_) | Run::Until(_));
        let mut arms = BTreeMap::<usize, Vec<u8>>::new();
        for byte in 0..=0x80_u8 {
            let target = match if byte < 0x80 {
                Some(dfa.step(state, byte.into()))
            } else {
                dfa.wide_step(state)
            } {
                Some(0) => continue,
                Some(next) if next == state && is_scanned => continue,
                // A scan that passes all of such a character also passes the rest of this one.
                Some(next) if byte < 0x80 || matches!(runs[next], Run::Until(_)) => {
                    FIRST_STATE + next
                }
                _ => TABLES,
            };
            if target != otherwise {
                arms.entry(target).or_default().push(byte);
            }
        }
        let mut arms: Vec<(usize, Vec<u8>)> = arms.into_iter().collect();
        arms.sort_by_key(|(_, bytes)| bytes[0]);
        let scrutinee = quote!(rt::byte(bytes, at));
        let patterns: Vec<Vec<TokenStream>> =
            arms.iter().map(|(_, bytes)| pattern(bytes)).collect();
        let conditions = match (&arms[..], &patterns[..]) {
            ([], _) => return Exit::Goto(otherwise),
            ([(_, bytes)], [pattern]) if bytes.len() == 1 && bytes[0] < 0x80 => {
                Some([quote!(#scrutinee == #(#pattern)*), quote!(#scrutinee != #(#pattern)*)])
            }
            (_, [pattern]) => {
                let methods = [
                    ("b'0' ..= b'9'", quote!(is_ascii_digit)),
                    ("b'a' ..= b'z'", quote!(is_ascii_lowercase)),
                    ("b'A' ..= b'Z'", quote!(is_ascii_uppercase)),
                ];
                let method = methods
                    .into_iter()
                    .find(|(text, _)| *text == quote!(#(#pattern)|*).to_string());
                let matches = method.map_or(
                    quote!(matches!(#scrutinee, #(#pattern)|*)),
                    |(_, method)| quote!(#scrutinee.#method()),
                );
                Some([matches.clone(), quote!(!#matches)])
            }
            _ => None,
        };
        Exit::Branch(
            Test { scrutinee, patterns, conditions },
            arms.iter().map(|&(target, _)| target).chain([otherwise]).collect(),
        )
    }

    fn keywords(&self, name: TokenId, words: &[(String, TokenId)]) -> TokenStream {
        let (function, otherwise) = (keyword_function(&self.names.tokens[name]), self.token(name));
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
