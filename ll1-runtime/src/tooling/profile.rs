//! The observer of prediction behind `test --profile`. It adds up what each choice costs.

use alloc::collections::BTreeMap;

use crate::prediction::Observer;

/// What one choice has cost.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cost {
    /// How often it was worked out, and not replayed from an earlier choice's decisions.
    pub predictions: usize,
    /// How many tokens lookahead DFAs read for it.
    pub dfa_tokens: usize,
    /// How often its DFA left it open, and the cache had no answer.
    pub charts: usize,
    /// How many tokens were read then.
    pub chart_tokens: usize,
}

/// The cost of each choice, by its address.
#[derive(Default)]
pub(super) struct Profiler(pub(super) BTreeMap<u32, Cost>);

impl Observer for Profiler {
    fn predicted(&mut self, address: u32, dfa_tokens: usize, chart_tokens: usize) {
        let cost = self.0.entry(address).or_default();
        cost.predictions += 1;
        cost.dfa_tokens += dfa_tokens;
        cost.charts += usize::from(chart_tokens > 0);
        cost.chart_tokens += chart_tokens;
    }
}
