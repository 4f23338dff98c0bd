//! The pieces of a text, kept in a list where they cannot be found again from the text alone.

use alloc::vec::Vec;
use core::ops::Range;

use crate::{Kind, once::Once};

/// What a piece is to the parser.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Part {
    /// A token, or the first piece of a split literal.
    Token,
    /// A later piece of a split literal.
    Tail,
    /// Text that is skipped.
    Trivia,
}

/// A token or a skip. It ends where the next starts, and the last of a text is [`Kind::END`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Piece {
    pub(crate) kind: Kind,
    pub(crate) part: Part,
    pub(crate) start: u32,
}

impl Piece {
    #[inline]
    pub(crate) fn new(kind: Kind, part: Part, start: usize) -> Self {
        Self { kind, part, start: start as u32 }
    }

    #[inline]
    pub(crate) fn start(self) -> usize {
        self.start as usize
    }
}

/// What a tree knows of the pieces of its text.
#[derive(Clone)]
pub(crate) enum Pieces {
    /// All of them, or none if the lexer can find them again from any token.
    Known(Vec<Piece>),
    /// How to find them. Few users of a tree ask for its trivia.
    Later(fn(&str) -> Vec<Piece>, Once<Vec<Piece>>),
}

impl Default for Pieces {
    #[inline]
    fn default() -> Self {
        Self::Known(Vec::new())
    }
}

impl Pieces {
    pub(crate) fn of(&self, text: &str) -> &[Piece] {
        match self {
            Self::Known(pieces) => pieces,
            Self::Later(lex, pieces) => pieces.get(|| lex(text)).as_slice(),
        }
    }
}

/// The pieces for a caller's own tokens. `expand` adds those of one token, given its kind and its
/// range, unless the kind is none of the language's.
///
/// What the tokens leave out becomes trivia, and one that cannot be used a fault in its place.
pub(crate) fn from_tokens(
    text: &str,
    tokens: &mut dyn Iterator<Item = (Kind, Range<usize>)>,
    expand: impl Fn(Kind, Range<usize>, &mut Vec<Piece>) -> bool,
) -> Vec<Piece> {
    let (mut pieces, mut end) = (Vec::with_capacity(tokens.size_hint().0 + 1), 0);
    for (kind, range) in tokens {
        let fault = match text.get(range.clone()) {
            _ if range.start.max(range.end) > text.len() => Some(Kind::OUT_OF_BOUNDS),
            _ if range.start < end || range.end < range.start => Some(Kind::OUT_OF_ORDER),
            None => Some(Kind::IN_CHARACTER),
            Some(_) => None,
        };
        if let Some(fault) = fault {
            pieces.push(Piece::new(fault, Part::Token, end));
            continue;
        }
        pieces.extend((end < range.start).then(|| Piece::new(Kind::UNKNOWN, Part::Trivia, end)));
        end = range.end;
        match kind {
            Kind::BYTE_ORDER_MARK => pieces.push(Piece::new(kind, Part::Trivia, range.start)),
            Kind::UNKNOWN => pieces.push(Piece::new(kind, Part::Token, range.start)),
            _ if expand(kind, range.clone(), &mut pieces) => {}
            _ => pieces.push(Piece::new(Kind::NO_TOKEN, Part::Token, range.start)),
        }
    }
    pieces.extend((end < text.len()).then(|| Piece::new(Kind::UNKNOWN, Part::Trivia, end)));
    pieces.push(Piece::new(Kind::END, Part::Token, text.len()));
    pieces
}
