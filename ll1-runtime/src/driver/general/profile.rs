//! Counting what each choice at run time costs.

use alloc::collections::BTreeMap;

use super::{Choose, Chooser, NewReadings};
use crate::language::Language;
use crate::lexer::Feed;
use crate::options::Limits;

/// What one choice has cost.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cost {
    /// How often it was made, other than by the readings that an earlier choice had followed.
    pub tries: usize,
    /// How many tokens its scans read.
    pub scanned: usize,
    /// How often those left it open, and through how many tokens all readings were then followed.
    pub charts: usize,
    /// See [`Cost::charts`].
    pub charted: usize,
}

/// A [`Chooser`] that keeps the cost of each choice, by its address.
pub(crate) struct Profiler {
    chooser: Chooser,
    pub(crate) costs: BTreeMap<u32, Cost>,
}

impl Choose for Profiler {
    const READINGS: Option<NewReadings> = Chooser::READINGS;

    fn new(bytes: usize, limits: Limits) -> Self {
        Self { chooser: Chooser::new(bytes, limits), costs: BTreeMap::new() }
    }

    fn choose(
        &mut self,
        language: &Language<'_>,
        address: usize,
        feed: impl Feed,
        returns: &mut dyn Iterator<Item = u32>,
    ) -> Option<usize> {
        let (is_tried, [scanned, charted]) = (
            self.chooser.script.is_empty() && !language.program.first_wins(address),
            self.chooser.read(),
        );
        let arm = self.chooser.choose(language, address, feed, returns);
        if is_tried {
            let (cost, after) =
                (self.costs.entry(address as u32).or_default(), self.chooser.read());
            cost.tries += 1;
            cost.scanned += after[0].wrapping_sub(scanned);
            cost.charts += usize::from(after[1] > charted);
            cost.charted += after[1] - charted;
        }
        arm
    }

    fn is_behind(&self, position: usize) -> bool {
        self.chooser.is_behind(position)
    }
}
