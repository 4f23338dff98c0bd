//! Choosing the fix for each conflict, and telling causes from their consequences.
//!
//! A fix is suggested only after it has been seen to work. One conflict can cause others, and keep
//! their fixes from working, so fixes are tried together: first those for proved ambiguities, then
//! lookahead, and last `greedy` where no second tree is known.

use super::cause::Cause;
use super::trial::{Left, Remedies, Remedy, Trials};
use crate::grammar::{MAX_LOOKAHEAD, TokenId};

/// What is known of a cause before any trial.
pub(super) struct Symptom {
    pub(super) cause: Cause,
    /// Whether an input with two trees is known.
    pub(super) is_ambiguous: bool,
    /// The `greedy` or precedence that might settle it.
    pub(super) candidate: Option<Remedy>,
}

/// What to say about a cause.
#[derive(Clone, Default)]
pub(super) struct Advice {
    pub(super) remedy: Option<Remedy>,
    /// Whether the remedy was only seen to work with those of other conflicts.
    pub(super) needs_others: bool,
    /// An input that the remedy loses.
    pub(super) lost: Option<Vec<TokenId>>,
    /// Whether the most lookahead was tried to the end, and failed.
    pub(super) is_beyond_lookahead: bool,
    /// Whether the remedies of other conflicts settle it, so that it needs no report.
    pub(super) is_consequence: bool,
}

struct Adviser<'a, 'b> {
    symptoms: &'a [Symptom],
    trials: &'a mut Trials<'b>,
    advice: Vec<Advice>,
    /// The `greedy` and precedence that are suggested so far.
    adopted: Remedies,
}

/// The advice for each symptom of a grammar with this `lookahead`.
pub(super) fn advise(
    symptoms: &[Symptom],
    lookahead: usize,
    trials: &mut Trials<'_>,
) -> Vec<Advice> {
    let advice = vec![Advice::default(); symptoms.len()];
    let mut adviser = Adviser { symptoms, trials, advice, adopted: Remedies::new() };
    let is_sure = |own: &Symptom| own.is_ambiguous || matches!(own.cause, Cause::Operators(_));
    adviser.adopt(is_sure);
    adviser.look_ahead(lookahead, is_sure);
    adviser.adopt(|own| !is_sure(own));
    adviser.advice
}

impl Adviser<'_, '_> {
    /// The symptoms that are not dealt with yet.
    fn open(&self) -> Vec<usize> {
        let is_open = |&index: &usize| {
            self.advice[index].remedy.is_none() && !self.advice[index].is_consequence
        };
        (0..self.symptoms.len()).filter(is_open).collect()
    }

    /// Those of `candidates` that work together with what is adopted, and the causes that they leave.
    fn working(&mut self, mut candidates: Remedies) -> Option<(Remedies, Left)> {
        if self.trials.run(&(&self.adopted | &candidates)).is_none() {
            candidates.retain(|&own| {
                self.trials.run_if_cheap(&(&self.adopted | &[own].into())).is_some()
            });
        }
        let mut left = self.trials.run(&(&self.adopted | &candidates))?;
        // Each must settle a conflict of its own, where it can be suggested.
        loop {
            let settled = self.symptoms.iter().filter(|own| !left.contains_key(&own.cause));
            let useful =
                &settled.filter_map(|own| own.candidate).collect::<Remedies>() & &candidates;
            if std::mem::replace(&mut candidates, useful) == candidates {
                break;
            }
            left = self.trials.run(&(&self.adopted | &candidates))?;
        }
        // A `greedy` that the others make needless is for a consequence.
        for own in candidates.clone().into_iter().filter(|own| matches!(own, Remedy::Greedy(_))) {
            let others = &candidates - &[own].into();
            let without = self.trials.run_if_cheap(&(&self.adopted | &others));
            if let Some(without) =
                without.filter(|without| without.keys().all(|cause| left.contains_key(cause)))
            {
                (candidates, left) = (others, without);
            }
        }
        Some((candidates, left))
    }

    /// Suggests the candidates of the open symptoms that `takes_part`, where they work.
    fn adopt(&mut self, takes_part: impl Fn(&Symptom) -> bool) {
        let (symptoms, open) = (self.symptoms, self.open());
        let own = || open.iter().map(|&index| &symptoms[index]).filter(|own| takes_part(own));
        let candidates: Remedies = own().filter_map(|own| own.candidate).collect();
        let Some((working, left)) =
            (!candidates.is_empty()).then(|| self.working(&candidates - &self.adopted)).flatten()
        else {
            return;
        };
        self.adopted.extend(working);
        let losses = self.trials.losses(&self.adopted);
        for index in open.into_iter().filter(|&index| !left.contains_key(&symptoms[index].cause)) {
            let symptom = &symptoms[index];
            match symptom.candidate.filter(|remedy| self.adopted.contains(remedy)) {
                Some(remedy) if takes_part(symptom) => {
                    let alone = self.trials.run_if_cheap(&[remedy].into());
                    let advice = &mut self.advice[index];
                    advice.remedy = Some(remedy);
                    advice.needs_others =
                        alone.is_none_or(|left| left.contains_key(&symptom.cause));
                    if let Remedy::Greedy(rule) = remedy {
                        advice.lost = losses.get(&rule).cloned();
                    }
                }
                // The same `greedy` would settle it, but lookahead may do so and lose nothing.
                Some(_) => {}
                // What only a loss of inputs settles is a conflict in its own right.
                None => self.advice[index].is_consequence = losses.is_empty(),
            }
        }
    }

    /// Suggests the least lookahead above `current` for each open symptom that some settles.
    fn look_ahead(&mut self, current: usize, is_hopeless: impl Fn(&Symptom) -> bool) {
        let mut open = self.open();
        open.retain(|&index| !is_hopeless(&self.symptoms[index]));
        let left_anyway = self.trials.run(&self.adopted).unwrap_or_default();
        for tokens in current..=MAX_LOOKAHEAD {
            let remedy = Remedy::Lookahead(tokens);
            let alone = Remedies::from_iter((tokens > current).then_some(remedy));
            for (remedies, needs_others) in [(alone.clone(), false), (&alone | &self.adopted, true)]
            {
                let Some(left) = (!open.is_empty()).then(|| self.trials.run(&remedies)).flatten()
                else {
                    continue;
                };
                open.retain(|&index| {
                    let (cause, advice) = (self.symptoms[index].cause, &mut self.advice[index]);
                    if let Some(&is_certain) = left.get(&cause) {
                        advice.is_beyond_lookahead = is_certain && tokens == MAX_LOOKAHEAD;
                    } else if tokens > current
                        && (!needs_others || left_anyway.contains_key(&cause))
                    {
                        *advice =
                            Advice { remedy: Some(remedy), needs_others, ..Advice::default() };
                    }
                    advice.remedy.is_none()
                });
            }
        }
    }
}
