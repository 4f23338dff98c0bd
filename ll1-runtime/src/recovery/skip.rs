//! Getting past an error that no small edit repairs: panic mode.
//!
//! Tokens are left out up to one that some open rule can go on with. The rules inside that one are
//! completed in the shortest way, with missing tokens. In `f(a, [1 @ @ ); g()`, the two `@` are
//! left out, and a missing `]` lets the call go on with `)`.

use alloc::vec;

use super::budget::Budget;
use super::contest::{Contest, MAX_MISSING};
use super::edit::{Draft, Edit};
use super::reader::{Place, Reader, Step};
use crate::Kind;
use crate::token::Token;

/// The edit that leaves out the fewest tokens from `place` on, if parsing can go on anywhere. There is none
/// if the work runs out.
pub(super) fn skip(
    reader: &mut Reader<'_>,
    fault: &Step,
    place: Place,
    budget: &mut Budget,
) -> Option<Edit> {
    // If no open rule takes a token, other tokens of that kind need no trial.
    let mut is_hopeless = vec![false; reader.job.language.terminals.len()];
    let (mut contest, mut removal) = (Contest::new(fault), Draft::at(place).remove(reader)?);
    while !contest.has_entrant() && !budget.is_spent(reader) {
        let further = removal.remove(reader);
        let next = reader.read(&mut { removal.place });
        if let Some(is_hopeless @ false) = is_hopeless.get_mut(usize::from(next.kind.0)) {
            let (mut draft, mut is_taken) = (Some(removal.clone()), false);
            for _ in 0..=MAX_MISSING {
                let Some(shorter) = draft else { break };
                is_taken |= contest.enter(reader, &shorter);
                draft = shorter.complete(reader);
            }
            *is_hopeless = !is_taken;
            contest.run(reader);
        }
        budget.spend(0, 1 + contest.take_work());
        let Some(further) = further else { break };
        removal = further;
    }
    // If nothing else is left, the open rules are completed at the end of input.
    contest
        .winner()
        .or((!budget.is_spent(reader)).then_some(Edit { goes_on: false, ..removal.edit }))
}

/// Leaves out all that follows a place, and completes every open rule.
pub(super) fn give_up(reader: &mut Reader<'_>, mut place: Place) {
    let (language, length) = (reader.job.language, reader.job.text.len());
    reader.remove_rest(&mut place);
    // Predicates can keep the completion from ever ending. The table driver then has to end it.
    for _ in 0..MAX_MISSING + 4 * place.count {
        let Some(kind) = reader.recogniser.next_completing(language, place.state) else { break };
        if !reader.insert(&mut place, kind) || language.program.is_end(kind) {
            break;
        }
    }
    reader.source.history_mut().push(Token::empty(Kind::END, length));
}
