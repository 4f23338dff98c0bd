//! The exact way to find the longest run of leading tokens that the start rule derives.
//!
//! The detector first reads the text up to its first error, which settles what the tokens are. A second
//! detector then goes over those tokens, and tries the end of input after each.

use alloc::vec::Vec;

use super::detector::Detector;
use super::expected::with_fallbacks;
use super::message::Reporter;
use super::{Needs, Restart, first_error_at};
use crate::strides::LAG;
use crate::tables::MAX_LOOKAHEAD;
use crate::tokens::{Supplied, TokenList, TokenSource};
use crate::{Error, Kind};

/// Most prefixes end within so many tokens of the first error, so those places are tried first.
const NEAR_THE_ERROR: usize = 8;

/// What `build` makes of the tokens of the longest prefix. They include the skips, and end with the end
/// of input. If there is no such prefix, the result is the text's first error.
#[cold]
pub(crate) fn longest_prefix<T>(
    restart: Restart<'_>,
    needs: Needs,
    build: impl FnOnce(TokenList) -> Option<T>,
) -> Result<T, Error> {
    let (job, tokenizer, limit) = (restart.job, restart.tokenizer, restart.recogniser.limit());
    let mut detector = restart.detector(None);
    detector.queue.source = TokenSource::keeping_all(job.input(), tokenizer);
    let fault = detector.advance(|_| true).err();
    let history = detector.queue.source.history();
    let seen = || history.iter_from(0).filter(|token| !token.is_skipped);
    let mut valid = seen().filter(|token| !job.program().is_end(token.kind)).count();
    if let Some(fault) = fault {
        valid = valid.min(seen().count() - detector.queue.iter_from(fault.index).count());
    }
    // The list goes on to the token after the valid ones, for the gap before that.
    let tokens = Supplied(history.prefix(valid + 1, &[]));
    let last_ending = |from: usize| {
        last_ending(&mut Restart::new(job, &tokens, needs, None).detector(None), from, valid)
    };
    // Past a limit, a longer prefix may be valid.
    let is_known = fault.is_none_or(|fault| fault.limit.is_none());
    let near = valid.saturating_sub(NEAR_THE_ERROR);
    let found = is_known.then(|| last_ending(near).or_else(|| last_ending(0))).flatten();
    match (found.map(|(count, ending)| build(tokens.0.prefix(count, &ending))), fault) {
        (Some(Some(built)), _) => Ok(built),
        (None, Some(fault)) => Err(first_error_at(&mut detector, fault)),
        // The table driver has met a limit that the recogniser did not.
        _ => Err(Reporter::new(job).limit(limit, 0..0)),
    }
}

/// The largest count of tokens from `from` to `valid` after which the input could end, and the tokens
/// that would end it.
fn last_ending(
    detector: &mut Detector<'_>,
    from: usize,
    valid: usize,
) -> Option<(usize, Vec<Kind>)> {
    let language = detector.prober.parser.job.language;
    let (lag, mut taken, mut found) = (LAG + language.steering.reach, 0, None);
    for count in from..=valid {
        // A decision peeks ahead, so the last tokens before `count` must stay in the queue.
        while taken + lag < count {
            let kinds = detector.queue.kinds((count - taken).min(lag + MAX_LOOKAHEAD));
            detector.take(&kinds);
            taken += 1;
        }
        let Detector { prober, queue, .. } = detector;
        let (gap, before) = (queue.get(count - taken).after.gap, queue.kinds(count - taken));
        let longest = with_fallbacks(prober, &before, language.steering.fallbacks, gap);
        let end = language.steering.with_gap(Kind::END, gap);
        let mut endings =
            (before.len()..=longest.len()).map(|length| [&longest[..length], &[end]].concat());
        if let Some(kinds) = endings.find(|kinds| prober.is_viable(kinds)) {
            found = Some((count, kinds[before.len()..].to_vec()));
        }
    }
    found
}
