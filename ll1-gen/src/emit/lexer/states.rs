//! The automaton's states as blocks of code.

use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};

use super::family::WIDE;
use crate::base::{Arrange, SortedMap};
use crate::emit::Emitter;
use crate::emit::flow::{Block, Exit, Test};
use crate::emit::syntax::{byte, number, ranges};
use crate::grammar::TokenId;
use crate::lexer::{Run, byte_ranges};

/// The blocks that are not states. Each state's block follows, at `FIRST_STATE + state`.
pub(super) const START: usize = 0;
const TABLES: usize = 1;
const FIRST_STATE: usize = 2;

type Class = (&'static str, fn(&u8) -> bool);

/// The methods of `u8` that stand for a pattern.
const CLASSES: [Class; 6] = [
    ("is_ascii_digit", u8::is_ascii_digit),
    ("is_ascii_hexdigit", u8::is_ascii_hexdigit),
    ("is_ascii_lowercase", u8::is_ascii_lowercase),
    ("is_ascii_uppercase", u8::is_ascii_uppercase),
    ("is_ascii_alphabetic", u8::is_ascii_alphabetic),
    ("is_ascii_alphanumeric", u8::is_ascii_alphanumeric),
];

/// The alternatives of the pattern for some bytes.
pub(super) fn pattern(bytes: &[u8]) -> Vec<TokenStream> {
    let range = |(low, high): (u8, u8)| match (byte(low), byte(high)) {
        (only, _) if low == high => only,
        (first, second) if low + 1 == high => quote!(#first | #second),
        (low, high) => quote!(#low..=#high),
    };
    let mut ranges = byte_ranges(|byte| bytes.contains(&byte));
    if bytes.contains(&WIDE) {
        let low = ranges.pop_if(|last| last.1 + 1 == WIDE).map_or(WIDE, |last| last.0);
        ranges.push((low, 0xF4));
    }
    ranges.into_iter().map(range).collect()
}

fn bail(value: TokenStream) -> Block<TokenStream> {
    Block { code: Vec::new(), exit: Exit::Bail(value) }
}

/// The branch on the next byte. `arms` gives each target's bytes.
fn branch(arms: SortedMap<usize, Vec<u8>>, otherwise: usize) -> Exit {
    let mut arms: Vec<(usize, Vec<u8>)> =
        arms.into_iter().filter(|arm| arm.0 != otherwise).collect();
    arms.arrange_by_key(|(_, bytes)| bytes[0]);
    let scrutinee = quote!(rt::byte(bytes, at));
    let patterns: Vec<Vec<TokenStream>> = arms.iter().map(|(_, bytes)| pattern(bytes)).collect();
    let conditions = match (&arms[..], &patterns[..]) {
        ([], _) => return Exit::Goto(otherwise),
        ([(_, bytes)], [pattern]) if bytes.len() == 1 && bytes[0] < WIDE => {
            Some([quote!(#scrutinee == #(#pattern)*), quote!(#scrutinee != #(#pattern)*)])
        }
        ([(_, bytes)], [pattern]) => {
            let class = CLASSES.iter().find(|(_, holds)| (0..WIDE).filter(holds).eq(bytes.clone()));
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
    fn run(&self, state: usize) -> &Run {
        &self.runs[state]
    }

    /// The token that ends in a state, if the code can tell all of it.
    fn accepted(&self, state: usize) -> Option<TokenId> {
        let (dfa, delimiters) = (&self.lexer.dfa, &self.lexer.delimiters);
        dfa.accepts[state]
            .filter(|own| dfa.guards[state].is_empty() && !delimiters.contains_key(own))
    }

    /// The result where a token stops in `state`, at the offset `end`.
    fn stop(&self, state: usize, end: &TokenStream) -> TokenStream {
        let Some(token) = self.accepted(state) else { return self.by_tables() };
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

    /// The result, if each of `bytes` is all of the same token.
    pub(super) fn single_byte(&self, start: usize, bytes: &[u8]) -> Option<TokenStream> {
        let state = self.lexer.dfa.step(start, bytes[0].into());
        let is_done = |&byte: &u8| {
            self.lexer.dfa.step(start, byte.into()) == state && *self.run(state) == Run::Done
        };
        (bytes.iter().all(is_done) && self.accepted(state).is_some())
            .then(|| self.stop(state, &quote!(start + 1)))
    }

    /// How a token goes on from one of `bytes`, which comes in the state `start`.
    pub(super) fn first_branch(&self, start: usize, bytes: &[u8]) -> Exit {
        let mut arms = self.arms(start, bytes.iter().copied());
        let widest =
            arms.iter().max_by_key(|(_, bytes)| bytes.len()).map_or(TABLES, |(&target, _)| target);
        arms.remove(&widest);
        branch(arms, widest)
    }

    /// The blocks that `bytes` lead to from a state.
    fn arms(&self, state: usize, bytes: impl Iterator<Item = u8>) -> SortedMap<usize, Vec<u8>> {
        let (dfa, mut arms) = (&self.lexer.dfa, SortedMap::<usize, Vec<u8>>::new());
        for byte in bytes {
            let target = match if byte < WIDE {
                Some(dfa.step(state, byte.into()))
            } else {
                dfa.wide_step(state)
            } {
                Some(0) => continue,
                // A scan that passes all of such a character also passes the rest of this one.
                Some(next) if byte < WIDE || matches!(self.run(next), Run::Until(_)) => {
                    FIRST_STATE + next
                }
                _ => TABLES,
            };
            arms.entry(target).or_default().push(byte);
        }
        arms
    }

    /// The text that must come after `state` in any token, and the state after that.
    fn forced_text(&self, mut state: usize) -> (Vec<u8>, usize) {
        let mut text = Vec::new();
        while self.lexer.dfa.accepts[state].is_none()
            && let [(target, bytes)] = &Vec::from_iter(self.arms(state, 0..=WIDE))[..]
            && let [byte @ ..WIDE] = bytes[..]
        {
            text.push(byte);
            state = target - FIRST_STATE;
        }
        (text, state)
    }

    /// A block for each state, in which `at` is the byte that led there. [`START`] is left open.
    pub(super) fn state_blocks(&self) -> Vec<Block<TokenStream>> {
        let states = self.lexer.dfa.rows.len();
        let mut blocks = vec![bail(self.by_tables()); FIRST_STATE + states];
        for state in 1..states {
            let mut add = |block: Block<TokenStream>| {
                blocks.push(block);
                blocks.len() - 1
            };
            blocks[FIRST_STATE + state] = match (self.run(state), self.forced_text(state)) {
                (Run::Done, _) => bail(self.stop(state, &quote!(at + 1))),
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
                    Block { code: Vec::new(), exit: Exit::Branch(test, vec![found, TABLES]) }
                }
                (run, _) => {
                    let accepted = self.accepted(state);
                    let otherwise =
                        accepted.map_or(TABLES, |_| add(bail(self.stop(state, &quote!(at)))));
                    let scan = match run {
                        Run::While(bytes) => Some((quote!(skip_while), ranges(bytes))),
                        Run::Until(bytes) => Some((quote!(scan_until), ranges(bytes))),
                        Run::Step | Run::Done => None,
                    };
                    let mut arms = self.arms(state, 0..=WIDE);
                    if scan.is_some() {
                        arms.remove(&(FIRST_STATE + state));
                    }
                    let step = scan.map_or(
                        quote!(at += 1),
                        |(scan, bytes)| quote!(at = rt::#scan(bytes, at + 1, #bytes)),
                    );
                    Block { code: vec![step], exit: branch(arms, otherwise) }
                }
            };
        }
        blocks
    }
}
