//! The exact way to find the longest run of leading tokens that the start rule derives: the detector reads
//! the text up to its first error, and tries the end of input after each token.

use alloc::vec::Vec;

use super::expected::with_fallbacks;
use super::message::Reporter;
use super::reader::{Place, Reader};
use super::{Restart, first_error};
use crate::prediction::Limit;
use crate::tables::Gap;
use crate::tokens::TokenList;
use crate::{Error, Kind};

/// The tokens that would end the input at `place`, if it can end there.
fn ending(reader: &mut Reader<'_>, place: &Place) -> Option<Vec<Kind>> {
    let (steering, mut gap) = (&reader.job.language.steering, Gap::None);
    if steering.has_gap_twins() {
        // What counts is the gap before the next token.
        let (mut ahead, lengths) = (*place, reader.lengths());
        reader.read(&mut ahead);
        reader.truncate(lengths);
        gap = ahead.at.gap;
    }
    let end = steering.with_gap(Kind::END, gap);
    if steering.fallbacks.is_empty() && !reader.can_come(place.state, &[end]) {
        return None;
    }
    let states = with_fallbacks(reader, (place.state, steering.fallbacks), gap);
    let count = states.iter().position(|&(state, _)| reader.can_come(state, &[end]))?;
    Some(states[1..=count].iter().map(|&(_, kind)| kind).chain([end]).collect())
}

/// What `build` makes of the tokens of the longest prefix. They include the skips, and end with the end
/// of input. If there is no such prefix, the result is the text's first error.
#[cold]
pub(crate) fn longest_prefix<T>(
    restart: Restart<'_>,
    build: impl FnOnce(TokenList) -> Result<T, Option<Limit>>,
) -> Result<T, Error> {
    let (job, mut detector) = (restart.job, restart.detector(true));
    let start = detector.reader.start();
    let (mut found, mut is_over) = (ending(&mut detector.reader, &start).map(|it| (0, it)), false);
    let fault = detector.advance(|reader, place| {
        // A twin of the end of input is no token of a prefix.
        is_over |= reader.last_kind(place).is_some_and(|kind| job.program().is_end(kind));
        if !is_over && let Some(ending) = ending(reader, place) {
            found = Some((place.count, ending));
        }
    });
    match (found, fault) {
        // Past a limit, a longer prefix may be valid.
        (found, Err(fault)) if found.is_none() || fault.limit.is_some() => {
            Err(first_error(&mut detector.reader, &fault))
        }
        (found, _) => {
            let (count, ending) = found.unwrap_or_default();
            let built = build(detector.reader.source.history().prefix(count, &ending));
            built.map_err(|limit| Reporter::new(job).unexplained(limit, detector.deepest.1))
        }
    }
}
