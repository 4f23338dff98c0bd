//! Turns the states of the lexer's DFA into basic blocks, for `flow` to structure and print.
//!
//! A state's block advances `at` and branches on the byte there. A state that loops on a few ranges
//! of bytes uses a byte scan instead, and a chain of states that spells fixed text compares that
//! text at once. The state after the first digit of `[0-9]+` gives:
//!
//! ```text
//! at = rt::skip_while(bytes, at + 1, &[(b'0', b'9')]);
//! (token::NUMBER, at)
//! ```

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};

use super::groups::NON_ASCII;
use crate::base::{Arrange, SortedMap};
use crate::emit::emitter::Emitter;
use crate::emit::flow::{Block, Exit, Test};
use crate::emit::names::snake;
use crate::emit::syntax::{byte, number, ranges};
use crate::grammar::TokenId;
use crate::lexer::{Run, byte_ranges};

/// The block that branches on a token's first byte.
pub(super) const START: usize = 0;
/// The block that leaves the token to the table lexer.
const TABLE_FALLBACK: usize = 1;
/// The block of a DFA state is at `FIRST_STATE + state`.
const FIRST_STATE: usize = 2;

type Class = (&'static str, fn(&u8) -> bool);

/// The methods of `u8` that can replace a pattern for the same bytes.
const CLASSES: [Class; 6] = [
    ("is_ascii_digit", u8::is_ascii_digit),
    ("is_ascii_hexdigit", u8::is_ascii_hexdigit),
    ("is_ascii_lowercase", u8::is_ascii_lowercase),
    ("is_ascii_uppercase", u8::is_ascii_uppercase),
    ("is_ascii_alphabetic", u8::is_ascii_alphabetic),
    ("is_ascii_alphanumeric", u8::is_ascii_alphanumeric),
];

/// The alternatives of a pattern that matches `bytes`. [`NON_ASCII`] becomes the range up to 0xF4,
/// the highest byte in UTF-8. That excludes 0xFF, which `rt::byte` returns at the end of the input.
pub(super) fn pattern(bytes: &[u8]) -> Vec<TokenStream> {
    let range = |(low, high): (u8, u8)| match (byte(low), byte(high)) {
        (only, _) if low == high => only,
        (first, second) if low + 1 == high => quote!(#first | #second),
        (low, high) => quote!(#low..=#high),
    };
    let mut ranges = byte_ranges(|byte| bytes.contains(&byte));
    if bytes.contains(&NON_ASCII) {
        let low = ranges.pop_if(|last| last.1 + 1 == NON_ASCII).map_or(NON_ASCII, |last| last.0);
        ranges.push((low, 0xF4));
    }
    ranges.into_iter().map(range).collect()
}

/// A block that returns `value`.
fn bail(value: TokenStream) -> Block<TokenStream> {
    Block { code: Vec::new(), exit: Exit::Bail(value) }
}

/// The branch on the byte at `at`. `arms` maps each target block to the bytes that lead there, and
/// all other bytes lead to `otherwise`.
fn branch(arms: SortedMap<usize, Vec<u8>>, otherwise: usize) -> Exit {
    let mut arms: Vec<(usize, Vec<u8>)> =
        arms.into_iter().filter(|arm| arm.0 != otherwise).collect();
    arms.arrange_by_key(|(_, bytes)| bytes[0]);
    let scrutinee = quote!(rt::byte(bytes, at));
    let patterns: Vec<Vec<TokenStream>> = arms.iter().map(|(_, bytes)| pattern(bytes)).collect();
    let conditions = match (&arms[..], &patterns[..]) {
        ([], _) => return Exit::Goto(otherwise),
        ([(_, bytes)], [pattern]) if bytes.len() == 1 && bytes[0] < NON_ASCII => {
            Some([quote!(#scrutinee == #(#pattern)*), quote!(#scrutinee != #(#pattern)*)])
        }
        ([(_, bytes)], [pattern]) => {
            let class =
                CLASSES.iter().find(|(_, holds)| (0..NON_ASCII).filter(holds).eq(bytes.clone()));
            let matches = match class.map(|(method, _)| format_ident!("{method}")) {
                Some(method) => quote!(#scrutinee.#method()),
                None => quote!(matches!(#scrutinee, #(#pattern)|*)),
            };
            Some([matches.clone(), quote!(!#matches)])
        }
        _ => None,
    };
    let targets = arms.iter().map(|&(target, _)| target).chain([otherwise]).collect();
    Exit::Branch(Test { scrutinee, patterns, conditions }, targets)
}

impl Emitter<'_> {
    /// The name of the function that looks up the keywords of the token `name`, such as
    /// `name_or_keyword`. Two tokens can give the same name, if their constants differ only in
    /// trailing underscores or in letters with the same lower case. Then the token's number is
    /// appended.
    pub(super) fn keyword_function(&self, name: TokenId) -> Ident {
        let stem =
            |token: TokenId| snake(self.names.tokens[token].to_string().trim_end_matches('_'));
        let is_shared =
            self.lexer.keywords.keys().any(|&other| other != name && stem(other) == stem(name));
        let number = if is_shared { name.0.to_string() } else { String::new() };
        format_ident!("{}_or_keyword{number}", stem(name).trim_end_matches('_'))
    }

    /// The expression that leaves the current token to the table lexer.
    pub(super) fn table_fallback(&self) -> TokenStream {
        if self.lexer.has_state {
            quote!(rt::RARE)
        } else {
            quote!(rt::read_rare(&LANGUAGE, text, start))
        }
    }

    fn run(&self, state: usize) -> &Run {
        &self.runs[state]
    }

    /// The token that `state` accepts, if the generated code can finish that token. It cannot if
    /// the token depends on the next character, or goes on to a closing delimiter, or if a
    /// recursive token may be longer.
    fn accepted(&self, state: usize) -> Option<TokenId> {
        let (dfa, delimiters) = (&self.lexer.dfa, &self.lexer.delimiters);
        let is_certain = dfa.guards[state].is_empty() && dfa.deep[state].is_empty();
        dfa.accepts[state].filter(|token| is_certain && !delimiters.contains_key(token))
    }

    /// The expression that the lexer returns when the DFA stops in `state`, at the offset `end`.
    fn result(&self, state: usize, end: &TokenStream) -> TokenStream {
        let Some(token) = self.accepted(state) else { return self.table_fallback() };
        let function = self.keyword_function(token);
        let kind = if self.lexer.keywords.contains_key(&token) {
            quote!(#function(text.as_bytes(), start, #end))
        } else {
            self.token(token)
        };
        if self.grammar.tokens[token].skipped && !self.lexer.has_state {
            quote!((rt::SKIPPED, #end))
        } else {
            quote!((#kind, #end))
        }
    }

    /// The lexer's result, if each of `bytes` is a complete token by itself, and all lead from the
    /// state `start` to the same state. Such a token needs no function.
    pub(super) fn single_byte(&self, start: usize, bytes: &[u8]) -> Option<TokenStream> {
        let state = self.lexer.dfa.step(start, bytes[0].into());
        let is_done = |&byte: &u8| {
            self.lexer.dfa.step(start, byte.into()) == state && *self.run(state) == Run::Done
        };
        (bytes.iter().all(is_done) && self.accepted(state).is_some())
            .then(|| self.result(state, &quote!(start + 1)))
    }

    /// The exit of the [`START`] block for a token that begins with one of `bytes`, in the state
    /// `start`. The caller has already matched the byte, so the largest arm needs no test.
    pub(super) fn first_branch(&self, start: usize, bytes: &[u8]) -> Exit {
        debug_assert!(bytes.is_ascii(), "only the table lexer starts a token outside ASCII");
        let mut arms = self.arms(start, bytes.iter().copied());
        let widest = arms
            .iter()
            .max_by_key(|(_, bytes)| bytes.len())
            .map_or(TABLE_FALLBACK, |(&target, _)| target);
        arms.remove(&widest);
        branch(arms, widest)
    }

    /// Groups `bytes` by the block that they lead to from `state`. Bytes that lead to the dead
    /// state are left out.
    fn arms(&self, state: usize, bytes: impl Iterator<Item = u8>) -> SortedMap<usize, Vec<u8>> {
        let (dfa, mut arms) = (&self.lexer.dfa, SortedMap::<usize, Vec<u8>>::new());
        for byte in bytes {
            let target = match if byte < NON_ASCII {
                Some(dfa.step(state, byte.into()))
            } else {
                dfa.non_ascii_step(state)
            } {
                Some(0) => continue,
                // The code steps by bytes, but the DFA by characters. So a character outside ASCII
                // is only handled if the next state is a byte scan that skips all such characters.
                // That scan also skips the remaining bytes of this character.
                Some(next) if byte < NON_ASCII || matches!(self.run(next), Run::Until(_)) => {
                    FIRST_STATE + next
                }
                _ => TABLE_FALLBACK,
            };
            arms.entry(target).or_default().push(byte);
        }
        arms
    }

    /// The text that must follow `state` in any token, and the state after that text. If only
    /// `true` starts with `t`, the text after `t` is `rue`.
    fn forced_text(&self, mut state: usize) -> (Vec<u8>, usize) {
        let mut text = Vec::new();
        while self.lexer.dfa.accepts[state].is_none()
            && let [(target, bytes)] = &Vec::from_iter(self.arms(state, 0..=NON_ASCII))[..]
            && let [byte @ ..NON_ASCII] = bytes[..]
        {
            text.push(byte);
            state = target - FIRST_STATE;
        }
        (text, state)
    }

    /// The control-flow graph of the whole DFA. When a state's block starts, `at` is the offset of
    /// the byte that led to the state. The caller has to set the exit of [`START`].
    pub(super) fn state_blocks(&self) -> Vec<Block<TokenStream>> {
        let states = self.lexer.dfa.rows.len();
        let mut blocks = vec![bail(self.table_fallback()); FIRST_STATE + states];
        for state in 1..states {
            let mut add = |block: Block<TokenStream>| {
                blocks.push(block);
                blocks.len() - 1
            };
            blocks[FIRST_STATE + state] = match (self.run(state), self.forced_text(state)) {
                (Run::Done, _) => bail(self.result(state, &quote!(at + 1))),
                (_, (text, next)) if text.len() > 1 => {
                    let (word, length) = (Literal::byte_string(&text), number(text.len()));
                    let found = add(Block {
                        code: vec![quote!(at += #length)],
                        exit: Exit::Goto(FIRST_STATE + next),
                    });
                    let has = quote!(rt::has(bytes, at + 1, #word));
                    let conditions = Some([has.clone(), quote!(!#has)]);
                    let test =
                        Test { scrutinee: has, patterns: vec![vec![quote!(true)]], conditions };
                    Block {
                        code: Vec::new(),
                        exit: Exit::Branch(test, vec![found, TABLE_FALLBACK]),
                    }
                }
                (run, _) => {
                    let accepted = self.accepted(state);
                    let otherwise = accepted
                        .map_or(TABLE_FALLBACK, |_| add(bail(self.result(state, &quote!(at)))));
                    let byte_scan = match run {
                        Run::While(bytes) => Some((quote!(skip_while), ranges(bytes))),
                        Run::Until(bytes) => Some((quote!(scan_until), ranges(bytes))),
                        Run::Step | Run::Done => None,
                    };
                    let mut arms = self.arms(state, 0..=NON_ASCII);
                    if byte_scan.is_some() {
                        arms.remove(&(FIRST_STATE + state));
                    }
                    let step = byte_scan.map_or(
                        quote!(at += 1),
                        |(byte_scan, bytes)| quote!(at = rt::#byte_scan(bytes, at + 1, #bytes)),
                    );
                    Block { code: vec![step], exit: branch(arms, otherwise) }
                }
            };
        }
        blocks
    }
}
