//! Getting back up to speed between errors, in a grammar with choices at run time.
//!
//! Keeping every derivation of each token is slow. So a copy of the machine runs ahead as the fast
//! path would, with lookahead DFAs. Its decisions are recorded as far as no error can affect them,
//! and the real machine then replays them.

use alloc::vec::Vec;

use crate::Kind;
use crate::driver::fast::{Choices, run_for};
use crate::driver::machine::{Halt, Machine};
use crate::job::Job;
use crate::prediction::{Observer, Predict, Predictor};
use crate::strides::MAX_LAG;
use crate::tokens::{TokenCursor, TokenList};
use crate::tree::sink::Discard;

/// Prediction's budgets count bytes, and there is no text here.
const BYTES_PER_TOKEN: usize = 4;

#[derive(Default)]
struct Recorder(Vec<u32>);

impl Observer for Recorder {
    fn decided(&mut self, arm: u32) {
        self.0.push(arm);
    }
}

/// How many of `kinds` the machine can safely take, and the arms of the choices on the way. Those
/// tokens lie well before any error, and no later token can change those choices.
pub(super) fn look_ahead(job: Job<'_>, machine: &Machine, kinds: &[Kind]) -> (usize, Vec<u32>) {
    let (list, mut machine, pause) =
        (TokenList::of_kinds(kinds), machine.clone(), job.limits.strides.pause);
    debug_assert!(pause > MAX_LAG);
    let mut predictor = Predictor::<Recorder>::new(BYTES_PER_TOKEN * kinds.len(), job.limits.depth);
    let (cursor, choices) =
        (&mut list.cursor(), &mut Choices { predictor: &mut predictor, callers: None });
    // A settled place is safe once the copy has got a whole stride past it.
    let (mut safe, mut settled) = (0, 0);
    while run_for(job.language, &mut machine, cursor, &mut Discard, choices, pause) == Halt::Paused
    {
        safe = settled;
        if choices.predictor.is_settled_at(cursor.position()) {
            settled = cursor.position();
        }
    }
    (safe, predictor.observer.0)
}
