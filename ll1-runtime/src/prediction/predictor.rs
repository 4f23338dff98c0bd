//! The predictor, which the fast paths ask at each choice. It tries the three stages in turn, and replays
//! the decisions that the last has recorded.

use alloc::{boxed::Box, vec::Vec};

use super::arms::{ArmFinder, Survivor};
use super::callers::Callers;
use super::derivation::{Deriver, Limit};
use super::dfa::DfaRunner;
use super::observer::Observer;
use crate::recogniser::Arms;
use crate::tables::Language;
use crate::tokens::TokenCursor;

/// Makes the choices of one parse.
pub trait Predict {
    /// Whether any choice depends on the input.
    const LOOKS_AHEAD: bool;

    /// A predictor for a text of this length, in which at most `max_depth` rules may be open.
    fn new(text_length: usize, max_depth: usize) -> Self;

    /// The arm to take at the `CHOOSE` at `address`, unless the input is not valid. `returns` has
    /// the return addresses of the open rules, the innermost first.
    fn predict(
        &mut self,
        language: &Language<'_>,
        address: usize,
        cursor: impl TokenCursor,
        returns: &mut dyn Iterator<Item = u32>,
    ) -> Option<usize>;

    /// The limit that a choice met, if one did. The input may then be valid, though it was turned down.
    fn limit(&self) -> Option<Limit> {
        None
    }
}

/// The predictor of a parser whose first arms always win.
#[derive(Debug)]
pub struct NoPredictor;

impl Predict for NoPredictor {
    const LOOKS_AHEAD: bool = false;

    #[inline]
    fn new(_: usize, _: usize) -> Self {
        Self
    }

    #[inline]
    fn predict(
        &mut self,
        _: &Language<'_>,
        _: usize,
        _: impl TokenCursor,
        _: &mut dyn Iterator<Item = u32>,
    ) -> Option<usize> {
        Some(0)
    }
}

/// The predictor of a parser with choices of any length.
pub struct Predictor<O = ()> {
    dfas: DfaRunner,
    /// The recorded decisions that are still to be replayed, the next one last.
    decisions: Vec<u32>,
    /// The second stage and the third are made on first use, since many parses need neither.
    finder: Option<Box<ArmFinder>>,
    deriver: Option<Box<Deriver>>,
    /// The room for [`Callers::known`].
    returns: Vec<u32>,
    text_length: usize,
    max_depth: usize,
    pub(crate) observer: O,
}

impl<O: Observer> Predictor<O> {
    /// The work of the third stage so far. That of the others is bounded by their budgets.
    pub(crate) fn steps(&self) -> u64 {
        self.deriver.as_ref().map_or(0, |deriver| deriver.recogniser.steps())
    }

    /// Makes the choice at `address` with the later stages. Gives the arm, and how many tokens they read.
    #[inline(never)]
    fn look_ahead(
        &mut self,
        language: &Language<'_>,
        address: usize,
        cursor: impl TokenCursor,
        returns: &mut dyn Iterator<Item = u32>,
    ) -> (Option<usize>, usize) {
        self.returns.clear();
        let (callers, length) =
            (&mut Callers { known: &mut self.returns, rest: returns }, self.text_length);
        let (survivor, count) = if O::FOLLOWS_EVERY_ARM {
            (Survivor::Undecided, 0)
        } else {
            let finder = self.finder.get_or_insert_with(|| Box::new(ArmFinder::new(length)));
            finder.find(language, (address, cursor), &mut self.dfas, callers)
        };
        match survivor {
            Survivor::Arm(arm) => (Some(arm), count),
            Survivor::None => (None, count),
            Survivor::Undecided => {
                let arms = if O::FOLLOWS_EVERY_ARM { Arms::All } else { Arms::Preferable };
                let deriver = self
                    .deriver
                    .get_or_insert_with(|| Box::new(Deriver::new(arms, length, self.max_depth)));
                let decisions =
                    deriver.decisions(language, (address, cursor), callers, &mut self.observer);
                self.decisions = decisions.unwrap_or_default();
                (self.decisions.pop().map(|arm| arm as usize), count + deriver.tokens_read)
            }
        }
    }
}

impl<O: Observer + Default> Predict for Predictor<O> {
    const LOOKS_AHEAD: bool = true;

    fn new(text_length: usize, max_depth: usize) -> Self {
        let (dfas, observer) = (DfaRunner::new(text_length), O::default());
        let (decisions, finder, deriver, returns) = Default::default();
        Self { dfas, decisions, finder, deriver, returns, text_length, max_depth, observer }
    }

    #[inline]
    fn predict(
        &mut self,
        language: &Language<'_>,
        address: usize,
        cursor: impl TokenCursor,
        returns: &mut dyn Iterator<Item = u32>,
    ) -> Option<usize> {
        let (program, budget) = (&language.program, self.dfas.tokens_left);
        if !O::FOLLOWS_EVERY_ARM && program.first_wins(address) {
            return Some(0);
        } else if let Some(arm) = self.decisions.pop() {
            return Some(arm as usize);
        }
        let picked =
            if O::FOLLOWS_EVERY_ARM { None } else { self.dfas.pick(program, address, cursor) };
        let (arm, followed) = match picked {
            Some(_) => (picked, 0),
            None => self.look_ahead(language, address, cursor, returns),
        };
        self.observer.predicted(address as u32, budget - self.dfas.tokens_left, followed);
        arm
    }

    fn limit(&self) -> Option<Limit> {
        self.deriver.as_ref()?.limit
    }
}
