//! The prediction cache: the arms that short charts have found, for use again later in one parse.
//!
//! A chart's answer depends only on its choice, and on the tokens and return addresses that it asked for.
//! A text meets the same few of those again and again. So the cache is a decision tree: each node says what
//! to ask for next, and the leaves are arms.

use super::callers::Callers;
use crate::recogniser::Memo;
use crate::tokens::TokenCursor;

/// A chart is kept only if it asked no more questions than this.
pub(super) const MAX_QUESTIONS: usize = 48;
/// How many nodes the cache may have: a base, and one for so many bytes of text.
const BASE_NODES: usize = 160;
const BYTES_PER_NODE: usize = 64;

// A node is a number whose lowest two bits say what it is. The other bits make it unique, or are an arm.
const ASKS_TOKEN: u32 = 0;
const ASKS_CALLER: u32 = 1;
const IS_ARM: u32 = 2;
/// The parent of each choice's first node.
const ROOT: u32 = 3;

/// One question of a chart, with its answer.
#[derive(Clone, Copy)]
pub(super) enum Question {
    /// The kind of the next token that it had not seen.
    Token(u16),
    /// The next return address that it had not seen.
    Caller(u32),
}

pub(super) struct Cache {
    /// The child for a node and an answer.
    children: Memo,
    count: usize,
    max_count: usize,
}

impl Cache {
    pub(super) fn new(text_length: usize) -> Self {
        Self {
            children: Memo::default(),
            count: 0,
            max_count: BASE_NODES + text_length / BYTES_PER_NODE,
        }
    }

    /// The arm that a chart would find for the choice at `address`, if it is known.
    #[inline]
    pub(super) fn find(
        &self,
        address: usize,
        mut cursor: impl TokenCursor,
        callers: &mut Callers<'_>,
    ) -> Option<usize> {
        let (mut node, mut answer, mut depth, mut is_first) = (ROOT, address as u32, 0, true);
        loop {
            node = self.children.get([node, answer, 0])?;
            answer = match node & 3 {
                ASKS_TOKEN => {
                    if !core::mem::take(&mut is_first) {
                        cursor.advance();
                    }
                    cursor.kind().0.into()
                }
                ASKS_CALLER => {
                    depth += 1;
                    *callers.innermost(depth).last()?
                }
                _ => return Some(node as usize >> 2),
            };
        }
    }

    /// Keeps the arm that a chart found. A full cache starts again, since a text changes as it goes on.
    pub(super) fn keep(&mut self, address: usize, questions: &[Question], arm: usize) {
        if self.count + questions.len() > self.max_count {
            (self.children, self.count) = (Memo::default(), 0);
        }
        let mut key = [ROOT, address as u32, 0];
        for &question in questions {
            let (asks, answer) = match question {
                Question::Token(kind) => (ASKS_TOKEN, kind.into()),
                Question::Caller(address) => (ASKS_CALLER, address),
            };
            let node = self.children.get(key).unwrap_or_else(|| {
                self.count += 1;
                self.children.insert(key, (self.count as u32) << 2 | asks);
                (self.count as u32) << 2 | asks
            });
            // Once the lookahead DFAs have used up their budget, a chart may ask in another order.
            if node & 3 != asks {
                return;
            }
            key = [node, answer, 0];
        }
        self.count += 1;
        self.children.insert(key, (arm as u32) << 2 | IS_ARM);
    }
}
