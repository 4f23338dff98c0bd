//! Finding the tokens that could have stood at a fault, by one trial for each kind of token.

use alloc::vec::Vec;

use super::detector::{Detector, Fault};
use super::prober::{Expectation, Prober};
use super::steering::first_fallback_before;
use crate::Kind;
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

/// The tokens before a place in the queue, without the fallback tokens at their end. Then the gap at
/// that place, and the fallback tokens that may be put there.
fn place<'a>(
    Detector { prober, queue, .. }: &mut Detector<'a>,
    index: usize,
) -> (Vec<Kind>, Gap, &'a [Kind]) {
    let (language, found) = (prober.parser.job.language, queue.get(index));
    let first = first_fallback_before(prober, queue, index);
    // Between the pieces of a split literal, there is neither a gap nor a fallback token.
    if language.is_tail(found.token.kind) {
        (queue.kinds(first), Gap::None, &[])
    } else {
        (queue.kinds(first), found.after.gap, language.steering.fallbacks)
    }
}

/// Whether any of `candidates` could have stood at `index` in the queue.
pub(super) fn could_come(detector: &mut Detector<'_>, index: usize, candidates: &[Kind]) -> bool {
    let (before, gap, fallbacks) = place(detector, index);
    !after_gap(&mut detector.prober, &before, fallbacks, candidates, gap, false).is_empty()
}

/// What could have stood at `fault`, after the same gap as the token that is there.
pub(super) fn wanted(detector: &mut Detector<'_>, fault: Fault) -> Wanted {
    if fault.limit.is_some() {
        return Wanted::default();
    }
    let (before, gap, fallbacks) = place(detector, fault.index);
    let (found, prober) = (detector.queue.get(fault.index), &mut detector.prober);
    let language = prober.parser.job.language;
    let candidates = language.expectable_kinds();
    let tokens = after_gap(prober, &before, fallbacks, &candidates, gap, true);
    let mut wanted = Wanted { tokens, better_gap: None };
    if language.steering.has_gap_twins() {
        let mut others = Gap::ALL.into_iter().filter(|&other| other != gap);
        let token = [language.plain(found.token.kind)];
        let better = others
            .clone()
            .find(|&other| !after_gap(prober, &before, fallbacks, &token, other, false).is_empty());
        wanted.better_gap = better.map(|better| [gap, better]);
        // If it is the gap that rules out every token, name those that another gap would allow.
        while wanted.tokens.is_empty()
            && let Some(other) = others.next()
        {
            wanted.tokens = after_gap(prober, &before, fallbacks, &candidates, other, true);
        }
    }
    wanted
}

/// Those `candidates` that can come after the tokens `before` and a gap, with or without
/// `fallbacks` between.
#[inline(never)]
fn after_gap(
    prober: &mut Prober<'_>,
    before: &[Kind],
    fallbacks: &[Kind],
    candidates: &[Kind],
    gap: Gap,
    as_itself: bool,
) -> Vec<Expectation> {
    let steering = &prober.parser.job.language.steering;
    let longest = with_fallbacks(prober, before, fallbacks, gap);
    let (mut kinds, mut expected) = (Vec::new(), Vec::new());
    for &candidate in candidates {
        expected.extend((before.len()..=longest.len()).find_map(|length| {
            kinds.clear();
            kinds.extend_from_slice(&longest[..length]);
            kinds.push(steering.with_gap(candidate, gap));
            prober.viable(&mut kinds, length + 1, as_itself)
        }));
    }
    expected
}

/// The tokens `before`, and then as many of `fallbacks` as can come before a gap.
pub(super) fn with_fallbacks(
    prober: &mut Prober<'_>,
    before: &[Kind],
    fallbacks: &[Kind],
    gap: Gap,
) -> Vec<Kind> {
    let (steering, mut kinds) = (&prober.parser.job.language.steering, before.to_vec());
    for _ in 0..MAX_FALLBACKS {
        let mut fallbacks = fallbacks.iter().map(|&kind| steering.with_gap(kind, gap));
        let Some(next) = fallbacks.find(|&kind| prober.is_viable(&[&kinds[..], &[kind]].concat()))
        else {
            break;
        };
        kinds.push(next);
    }
    kinds
}
