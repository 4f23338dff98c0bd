//! Getting past an error that no small edit repairs: panic mode.
//!
//! Tokens are skipped up to one that some open rule can go on with. The rules inside that one are
//! completed in the shortest way, with missing tokens. In `f(a, [1 @ @ ); g()`, the two `@` are
//! skipped, and a missing `]` lets the call go on with `)`.

use alloc::{vec, vec::Vec};

use super::committed::MAX_MISSING;
use super::detector::{BUDGET_PER_BYTE, CONFIRMING_TOKENS, Detector};
use super::trial::TrialInput;
use crate::Kind;
use crate::driver::machine::Halt;
use crate::tables::MAX_LOOKAHEAD;

/// Whether parsing can go on at some tokens.
enum Resumption {
    /// It can, after so many missing tokens.
    After(usize),
    /// It takes the first of them at best, and then fails.
    NotHere,
    /// No open rule takes the first of them, so other tokens of that kind need no trial.
    NeverAtThisKind,
}

/// Skips to where parsing can go on, and completes the rules that end before that. Says whether
/// there is such a place. With `must_move`, it skips at least one token that has text.
pub(super) fn skip(detector: &mut Detector<'_>, mut must_move: bool) -> bool {
    let mut is_hopeless = vec![false; detector.prober.parser.job.language.terminals.len()];
    let mut skipped = Vec::new();
    while detector.can_afford(BUDGET_PER_BYTE) {
        let Detector { prober, queue, steer } = detector;
        if let Some(steer) = steer
            && queue.get(0).token.kind == Kind::UNDECIDED
        {
            (steer.read_exactly)(prober, queue, 0, false);
        }
        let kinds = detector.queue.kinds(CONFIRMING_TOKENS + MAX_LOOKAHEAD);
        if kinds[0] == Kind::END {
            break;
        }
        if !must_move
            && let Some(is_hopeless @ false) = is_hopeless.get_mut(usize::from(kinds[0].0))
        {
            match resumption(detector, &kinds) {
                Resumption::After(missing) => {
                    let inserted: Vec<Kind> =
                        (0..missing).filter_map(|_| complete_one(detector)).collect();
                    detector.queue.lex_again(0, &skipped, &inserted);
                    return true;
                }
                Resumption::NotHere => {}
                Resumption::NeverAtThisKind => *is_hopeless = true,
            }
        }
        let Some(queued) = detector.skip_token(0) else { break };
        must_move &= !queued.token.has_text();
        // To follow the edit, the lexer needs only the first tokens and those of layout.
        if skipped.len() < 2 || !queued.token.has_text() {
            skipped.push(queued);
        }
    }
    false
}

/// Tries `kinds` after ever more tokens of the shortest completion. The machine stays as it is.
fn resumption(detector: &mut Detector<'_>, kinds: &[Kind]) -> Resumption {
    let (mut log, mut result) = (detector.prober.parser.undo_log(), Resumption::NeverAtThisKind);
    for missing in 0..=MAX_MISSING {
        let Detector { prober, queue, steer } = detector;
        let outcome = match steer {
            Some(steer) => {
                (steer.trial_after_edit)(prober, queue, (0, &[], &[]), CONFIRMING_TOKENS)
            }
            None => prober.trial(kinds, CONFIRMING_TOKENS.min(kinds.len())),
        };
        match outcome {
            (Halt::Accepted | Halt::Paused, _) => {
                result = Resumption::After(missing);
                break;
            }
            (_, 0) => {}
            _ => result = Resumption::NotHere,
        }
        if detector.prober.parser.try_completing(&mut log, &mut detector.prober.steps).is_none() {
            break;
        }
    }
    log.undo(&mut detector.prober.parser.machine);
    result
}

/// Puts the next token of the shortest completion into the tree, unless the input may end here.
fn complete_one(detector: &mut Detector<'_>) -> Option<Kind> {
    let (mut input, missing) = (TrialInput::completing(), detector.queue.missing(0, Kind::UNKNOWN));
    (detector.prober.parser.take(&mut input, missing) == Halt::Paused).then_some(input.last_kind)
}

/// Skips the rest of the input, and completes every open rule.
pub(super) fn give_up(detector: &mut Detector<'_>) {
    detector.flush();
    let rest = detector.queue.take_rest(detector.prober.parser.job.text.len());
    detector.prober.parser.tree.iter_mut().for_each(|tree| tree.skip(rest));
    while complete_one(detector).is_some() {}
}
