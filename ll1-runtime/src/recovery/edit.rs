//! A change to the tokens at one place, and trying it out.
//!
//! A [`Draft`] is an [`Edit`] together with the place that parsing gets to after it. Drafts grow by one
//! token at a time, and one that the parser cannot take is never made.

use alloc::vec::Vec;

use super::nesting::Nesting;
use super::reader::{Place, Reader};
use crate::Kind;
use crate::lexer::stateful::State;
use crate::token::Token;

/// What an edit leaves out.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Removal {
    /// So many tokens.
    Tokens(usize),
    /// The report of a wrong indentation, which from here on is the right one for its block.
    Indentation,
    /// One token that has text, as if it ended at this offset.
    Until(usize),
}

/// At one place: leave something out, and then put some tokens in.
#[derive(Clone)]
pub(super) struct Edit {
    /// How many tokens come before it.
    pub(super) count: usize,
    /// The end of the last of those that has text.
    pub(super) offset: usize,
    /// The brackets and the lexer's modes that are open there.
    pub(super) nesting: Nesting,
    pub(super) lexer: State,
    pub(super) removal: Removal,
    /// The first token that it leaves out.
    pub(super) first_removed: Option<Token>,
    pub(super) inserted: Vec<Kind>,
    /// Whether parsing can go on after it. If not, it has left out all tokens up to the end of input.
    pub(super) goes_on: bool,
    /// Whether it could hide any number of other errors, and so counts only if parsing gets far after it.
    pub(super) is_bold: bool,
}

impl Edit {
    /// Makes the edit at `place`, where a draft has shown that it can be made. Gives the last token that it
    /// leaves out.
    pub(super) fn apply(&self, reader: &mut Reader<'_>, place: &mut Place) -> Option<Token> {
        place.nesting.clear_suspects(place.at.offset);
        let removed = match self.removal {
            Removal::Tokens(count) => {
                (0..count).fold(None, |_, _| Some(reader.remove(place, None)))
            }
            Removal::Indentation => Some(reader.remove(place, None)),
            Removal::Until(end) => Some(reader.remove(place, Some(end))),
        };
        if self.removal == Removal::Indentation {
            place.at.state.adopt_indentation();
        }
        self.inserted.iter().for_each(|&kind| _ = reader.insert(place, kind));
        removed
    }
}

#[derive(Clone)]
pub(super) struct Draft {
    pub(super) edit: Edit,
    pub(super) place: Place,
}

impl Draft {
    /// The edit that does nothing at `place`.
    pub(super) fn at(mut place: Place) -> Self {
        let Place { count, offset, nesting, .. } = place;
        let lexer = place.at.state;
        place.nesting.clear_suspects(place.at.offset);
        let (removal, inserted) = (Removal::Tokens(0), Vec::new());
        Self {
            edit: Edit {
                count,
                offset,
                nesting,
                lexer,
                removal,
                first_removed: None,
                inserted,
                goes_on: true,
                is_bold: false,
            },
            place,
        }
    }

    /// The edit that leaves one token out at `place`.
    pub(super) fn removing(reader: &mut Reader<'_>, mut place: Place, removal: Removal) -> Self {
        let edit = Edit { removal, ..Self::at(place).edit };
        Self { edit: Edit { first_removed: edit.apply(reader, &mut place), ..edit }, place }
    }

    /// This edit, leaving out one more token. It must not have put any in.
    pub(super) fn remove(&self, reader: &mut Reader<'_>) -> Option<Self> {
        debug_assert!(self.edit.inserted.is_empty());
        let (Removal::Tokens(count), mut draft) = (self.edit.removal, self.clone()) else {
            return None;
        };
        let token = reader.remove(&mut draft.place, None);
        draft.edit.removal = Removal::Tokens(count + 1);
        draft.edit.first_removed.get_or_insert(token);
        (!reader.job.program().is_end(token.kind)).then_some(draft)
    }

    /// This edit, putting in one more token.
    pub(super) fn insert(&self, reader: &mut Reader<'_>, kind: Kind) -> Option<Self> {
        let mut place = self.place;
        (!reader.job.program().is_end(kind) && reader.insert(&mut place, kind)).then(|| {
            let inserted = [&self.edit.inserted[..], &[kind]].concat();
            Self { edit: Edit { inserted, ..self.edit }, place }
        })
    }

    /// This edit, putting in the next token of the shortest completion.
    pub(super) fn complete(&self, reader: &mut Reader<'_>) -> Option<Self> {
        let kind = reader.recogniser.next_completing(reader.job.language, self.place.state)?;
        self.insert(reader, kind)
    }
}
