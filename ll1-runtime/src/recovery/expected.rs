//! Finding the tokens that could have stood at a fault, by trying each kind of token there.

use alloc::{vec, vec::Vec};

use super::detector::Fault;
use super::reader::{Reader, Step};
use crate::Kind;
use crate::recogniser::{Expectation, Set};
use crate::tables::Gap;

/// How many fallback tokens in a row are tried, to find what could come after them.
const MAX_FALLBACKS: usize = 64;

/// What could have stood at a fault.
#[derive(Default)]
pub(super) struct Wanted {
    /// The tokens, in the order of their kinds.
    pub(super) tokens: Vec<Expectation>,
    /// The gap before the token that was found, and another gap after which that token could have
    /// come, if there is one.
    pub(super) better_gap: Option<[Gap; 2]>,
}

/// The index of the first of the fallback tokens that lead up to the last of `steps`, or else of that one.
pub(super) fn before_fallbacks(reader: &Reader<'_>, steps: &[Step]) -> usize {
    let is_other = |step: &Step| !reader.job.language.is_fallback(step.token.kind);
    steps[..steps.len() - 1].iter().rposition(is_other).map_or(0, |index| index + 1)
}

/// The state before the last of `steps` and its fallback tokens. Then the gap at that place, and the
/// fallback tokens that may be put there.
fn place<'a>(reader: &Reader<'a>, steps: &[Step]) -> (Set, Gap, &'a [Kind]) {
    let (language, found) = (reader.job.language, &steps[steps.len() - 1]);
    let state = steps[before_fallbacks(reader, steps)].before.state;
    // Between the pieces of a split literal, there is neither a gap nor a fallback token.
    if language.is_tail(found.token.kind) {
        (state, Gap::None, &[])
    } else {
        (state, found.after.gap, language.steering.fallbacks)
    }
}

/// Whether any of `candidates` could have stood in place of the last of `steps`.
pub(super) fn could_come(reader: &mut Reader<'_>, steps: &[Step], candidates: &[Kind]) -> bool {
    let (state, gap, fallbacks) = place(reader, steps);
    any_after_gap(reader, (state, fallbacks), candidates, gap)
}

/// What could have stood at `fault`, after the same gap as the token that is there.
pub(super) fn wanted(reader: &mut Reader<'_>, fault: &Fault) -> Wanted {
    if fault.limit.is_some() {
        return Wanted::default();
    }
    let (language, (state, gap, fallbacks)) = (reader.job.language, place(reader, &fault.trail));
    let mut wanted =
        Wanted { tokens: after_gap(reader, (state, fallbacks), gap), better_gap: None };
    if language.steering.has_gap_twins() {
        let mut others = Gap::ALL.into_iter().filter(|&other| other != gap);
        let token = [language.plain(fault.found().token.kind)];
        let better =
            others.clone().find(|&it| any_after_gap(reader, (state, fallbacks), &token, it));
        wanted.better_gap = better.map(|better| [gap, better]);
        // If it is the gap that rules out every token, name those that another gap would allow.
        while wanted.tokens.is_empty()
            && let Some(other) = others.next()
        {
            wanted.tokens = after_gap(reader, (state, fallbacks), other);
        }
    }
    wanted
}

/// Whether any of `kinds` can come after a gap, with or without fallback tokens before it.
fn any_after_gap(reader: &mut Reader<'_>, from: (Set, &[Kind]), kinds: &[Kind], gap: Gap) -> bool {
    let steering = &reader.job.language.steering;
    with_fallbacks(reader, from, gap).into_iter().any(|(state, _)| {
        kinds.iter().any(|&kind| reader.can_come(state, &[steering.with_gap(kind, gap)]))
    })
}

/// The tokens that can come as themselves after a gap, with or without fallback tokens before them.
#[inline(never)]
fn after_gap(reader: &mut Reader<'_>, from: (Set, &[Kind]), gap: Gap) -> Vec<Expectation> {
    let (language, states) = (reader.job.language, with_fallbacks(reader, from, gap));
    let expectation = |kind: Kind| {
        let kind = language.steering.with_gap(kind, gap);
        states.iter().find_map(|&(state, _)| reader.recogniser.expectation(language, state, kind))
    };
    language.expectable_kinds().filter_map(expectation).collect()
}

/// A state, and then the state after each of as many fallback tokens as can come before a gap. Each of
/// the latter comes with its token.
pub(super) fn with_fallbacks(
    reader: &mut Reader<'_>,
    (mut state, fallbacks): (Set, &[Kind]),
    gap: Gap,
) -> Vec<(Set, Kind)> {
    let (language, mut all) = (reader.job.language, vec![(state, Kind::END)]);
    while all.len() <= MAX_FALLBACKS {
        let twins = fallbacks.iter().map(|&kind| language.steering.with_gap(kind, gap));
        let mut next = twins.map(|kind| (reader.recogniser.advance(language, state, kind), kind));
        let Some(found) = next.find(|next| next.0 != Set::EMPTY) else { break };
        all.push(found);
        state = found.0;
    }
    all
}
