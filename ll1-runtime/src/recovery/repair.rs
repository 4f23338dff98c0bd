//! Proposing repairs. A fault goes in, and the [`Edit`] that wins the [`Contest`] comes out.
//!
//! Edits are proposed in rounds, the cheapest and likeliest first. The search ends once parsing gets far
//! after the best edit, and the indentation agrees with it.
//!
//! 1. At the fault: one token more, one fewer or one replaced, or the tokens that close what is open.
//! 2. The same a little earlier, and closing what is open at the [places](super::suspects) that the
//!    lines suggest. This mends a half-typed statement or a missing `}`.
//! 3. Longer [runs](super::runs) of tokens at those places. This stands in for a lost `if (a) {`. And
//!    other ends for [long tokens](super::long_tokens).
//!
//! A new sort of repair is a function that enters drafts into the contest, and a call of it in [`repair`].

use alloc::vec::Vec;

use super::budget::Budget;
use super::contest::{Contest, MAX_MISSING};
use super::detector::{Detector, Fault};
use super::edit::{Draft, Edit, Removal};
use super::expected::before_fallbacks;
use super::long_tokens::{cut_short, opened_late};
use super::reader::{Place, Reader};
use super::runs::{Runs, different_tokens};
use super::skip;
use super::suspects::{MAX_CLOSING, Suspects};
use crate::Kind;

/// How many tokens before a fault one token may be changed.
const HINDSIGHT: usize = 2;
/// How many tokens of a longer run are chosen freely. The others are those of the shortest completion.
const FREE_TOKENS: usize = 3;

/// The best way past a fault. There is none if no token after it can be taken, or if the work runs out.
pub(super) fn repair(
    detector: &mut Detector<'_>,
    fault: &Fault,
    budget: &mut Budget,
) -> Option<Edit> {
    let (reader, found) = (&mut detector.reader, fault.found());
    let index = before_fallbacks(reader, &fault.trail);
    let (place, mut contest) = (fault.trail[index].before, Contest::new(found));
    if found.token.kind.is_fault() {
        return Some(without_report(reader, contest, fault));
    }
    let (offset, mended) = (found.token.start, with_token_mended(reader, fault, place));
    let is_dense = budget.left(1, offset) == 0;
    if found.token.kind == Kind::UNKNOWN && !is_dense {
        cut_short(reader, &mut contest, found);
    }
    mended.iter().for_each(|draft| contest.enter_closing(reader, draft, MAX_MISSING));
    change_one(reader, &mut contest, place, is_dense);
    contest.enter_closing(reader, &Draft::at(place), MAX_MISSING);
    contest.run(reader);
    budget.spend(0, contest.take_work());

    if (!contest.is_settled() || place.nesting.suspect().is_some()) && !is_dense {
        for step in fault.trail[..index].iter().rev().take(HINDSIGHT) {
            change_one(&mut detector.reader, &mut contest, step.before, false);
        }
        let (suspects, reader) = (
            Suspects::find(detector, fault, &mut contest, budget.left(1, offset)),
            &mut detector.reader,
        );
        for &line_end in &suspects.line_ends {
            contest.enter_closing(reader, &Draft::at(line_end), MAX_CLOSING);
        }
        contest.run(reader);
        budget.spend(1, contest.take_work());

        // An error on a later line is one of its own, unless the lines before say otherwise.
        let is_plain = suspects.block_starts.is_empty() && suspects.long_token.is_none();
        let is_separate =
            is_plain && contest.fits() && contest.lines_passed(reader.job.text, 1) > 0;
        if !contest.is_settled() && !is_separate {
            let starts = mended.into_iter().chain([Draft::at(place)]).collect();
            search_further(reader, &mut contest, (suspects, starts), (budget, offset));
        }
    }
    contest.winner().or_else(|| skip::skip(&mut detector.reader, found, place, budget))
}

/// The third round, which goes on from the `starts` at the fault and from the suspects before it.
fn search_further(
    reader: &mut Reader<'_>,
    contest: &mut Contest,
    (suspects, mut starts): (Suspects, Vec<Draft>),
    (budget, offset): (&mut Budget, usize),
) {
    if budget.left(2, offset) == 0 {
        return;
    }
    suspects.long_token.iter().for_each(|step| cut_short(reader, contest, step));
    let late =
        suspects.line_start.map_or(Vec::new(), |step| opened_late(reader, contest, &step, offset));
    late.iter().for_each(|draft| contest.enter_closing(reader, draft, MAX_CLOSING));
    // More than one free token is worth its cost only if there is a sign that an opener was lost.
    let is_likely = !(suspects.block_starts.is_empty() && late.is_empty() && starts.len() == 1)
        || (contest.has_entrant() && !contest.fits());
    let places = suspects.block_starts.into_iter().chain(suspects.line_ends);
    starts.splice(..0, places.map(Draft::at).chain(late));
    let mut runs: Vec<Runs> = starts.into_iter().map(|it| Runs::new(reader, contest, it)).collect();
    for _ in 0..if is_likely { FREE_TOKENS } else { 1 } {
        contest.run(reader);
        budget.spend(2, contest.take_work());
        if contest.is_settled() {
            return;
        }
        // Each place gets its turn, whatever the budget has left.
        let share = budget.left(2, offset) / 2 / runs.len() as u64;
        runs.iter_mut().for_each(|runs| runs.grow(reader, contest, share));
    }
    contest.run(reader);
    budget.spend(2, contest.take_work());
}

/// The edit for a token that only reports a fault, such as a wrong indentation: it is left out.
fn without_report(reader: &mut Reader<'_>, mut contest: Contest, fault: &Fault) -> Edit {
    let (found, plain) = (fault.found(), Removal::Tokens(1));
    let removals =
        [Some(plain), (found.token.kind == Kind::BAD_INDENT).then_some(Removal::Indentation)];
    let drafts: Vec<Draft> = removals
        .into_iter()
        .flatten()
        .map(|it| Draft::removing(reader, found.before, it))
        .collect();
    drafts.iter().for_each(|draft| _ = contest.enter(reader, draft));
    contest.run(reader);
    contest.winner().unwrap_or_else(|| drafts[0].edit.clone())
}

/// If the fault is a token that was started but not finished, the edit that puts that token in its place.
fn with_token_mended(reader: &mut Reader<'_>, fault: &Fault, place: Place) -> Option<Draft> {
    let found = Some(fault.found()).filter(|found| found.token.kind == Kind::UNKNOWN)?;
    let meant = reader.source.meant(found.token, found.after)?;
    Draft::at(place).remove(reader)?.insert(reader, meant)
}

/// Enters the edits of one token at `place`. Of those that parse equally far, inserting beats removing,
/// which beats replacing. `in_haste`, it replaces only if nothing else helps.
fn change_one(reader: &mut Reader<'_>, contest: &mut Contest, place: Place, in_haste: bool) {
    let (nothing, kinds) = (Draft::at(place), different_tokens(reader, contest, place.state));
    let insert_each = |reader: &mut Reader<'_>, contest: &mut Contest, draft: &Draft| {
        for &kind in &kinds {
            draft.insert(reader, kind).inspect(|draft| _ = contest.enter(reader, draft));
        }
    };
    insert_each(reader, contest, &nothing);
    if let Some(removal) = nothing.remove(reader) {
        contest.enter(reader, &removal);
        if !(in_haste && contest.has_entrant()) {
            insert_each(reader, contest, &removal);
        }
    }
}
