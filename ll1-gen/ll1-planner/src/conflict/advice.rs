//! Chooses the fix for each conflict, and finds the conflicts that are only consequences of other
//! conflicts. A [`Symptom`] for each cause goes in, and an [`Advice`] for each comes out.
//!
//! A fix is suggested only after it has worked in a trial. One conflict can cause other conflicts,
//! and can keep their fixes from working. So fixes are tried together, in three rounds:
//!
//! - precedence for operators, and `greedy` for proved ambiguities;
//! - more lookahead;
//! - `greedy` for the conflicts where no second tree is known.

use super::cause::Cause;
use super::trial::{RemainingCauses, Remedies, Remedy, Trials};
use crate::grammar::MAX_LOOKAHEAD;

/// What is known of a cause before any trial.
pub(super) struct Symptom {
    pub(super) cause: Cause,
    /// Whether an input with two trees is known.
    pub(super) is_ambiguous: bool,
    /// The `greedy` or precedence that might settle the cause.
    pub(super) candidate: Option<Remedy>,
}

/// What to say about a cause.
#[derive(Clone, Default)]
pub(super) struct Advice {
    /// The fix to suggest, if any fix worked.
    pub(super) remedy: Option<Remedy>,
    /// Whether the remedy was only seen to work together with the remedies of other conflicts.
    pub(super) needs_others: bool,
    /// A valid input that the parser would reject with the remedy.
    pub(super) lost: Option<String>,
    /// Whether the cause remained at the largest lookahead, and not for lack of budget.
    pub(super) is_beyond_lookahead: bool,
    /// Whether the remedies of other conflicts settle this cause, so that the cause needs no
    /// report.
    pub(super) is_consequence: bool,
}

struct Adviser<'a, 'b> {
    symptoms: &'a [Symptom],
    trials: &'a mut Trials<'b>,
    advice: Vec<Advice>,
    /// The `greedy` and precedence remedies that are suggested so far.
    adopted: Remedies,
}

/// The advice for each symptom, in order. `lookahead` is the grammar's current setting.
pub(super) fn advise(
    symptoms: &[Symptom],
    lookahead: usize,
    trials: &mut Trials<'_>,
) -> Vec<Advice> {
    let advice = vec![Advice::default(); symptoms.len()];
    let mut adviser = Adviser { symptoms, trials, advice, adopted: Remedies::new() };
    // No lookahead can settle an ambiguity, or operators that have no precedence.
    let is_ambiguity =
        |symptom: &Symptom| symptom.is_ambiguous || matches!(symptom.cause, Cause::Operators(_));
    adviser.adopt(is_ambiguity);
    adviser.try_lookahead(lookahead, is_ambiguity);
    adviser.adopt(|symptom| !is_ambiguity(symptom));
    adviser.advice
}

impl Adviser<'_, '_> {
    /// The indices of the symptoms that have no remedy yet, and are not known to be consequences.
    fn open(&self) -> Vec<usize> {
        let is_open = |&index: &usize| {
            self.advice[index].remedy.is_none() && !self.advice[index].is_consequence
        };
        (0..self.symptoms.len()).filter(is_open).collect()
    }

    /// The `candidates` that work together with the adopted remedies, and the causes that then
    /// remain.
    fn working_subset(&mut self, mut candidates: Remedies) -> Option<(Remedies, RemainingCauses)> {
        // If the candidates together break the grammar, keep only those that do not break it alone.
        if self.trials.run(&(&self.adopted | &candidates)).is_none() {
            candidates.retain(|&remedy| {
                self.trials.run_if_cheap(&(&self.adopted | &[remedy].into())).is_some()
            });
        }
        let mut remaining = self.trials.run(&(&self.adopted | &candidates))?;
        // Keep only the remedies that settle a cause whose candidate they are, since a remedy is
        // suggested in the report of such a cause. Dropping a remedy can bring causes back, so
        // repeat.
        loop {
            let settled =
                self.symptoms.iter().filter(|symptom| !remaining.contains_key(&symptom.cause));
            let useful = &settled.filter_map(|symptom| symptom.candidate).collect::<Remedies>()
                & &candidates;
            if std::mem::replace(&mut candidates, useful) == candidates {
                break;
            }
            remaining = self.trials.run(&(&self.adopted | &candidates))?;
        }
        // Drop each `greedy` that the other remedies make needless. Its conflict is a consequence
        // of their conflicts.
        for remedy in
            candidates.clone().into_iter().filter(|remedy| matches!(remedy, Remedy::Greedy(_)))
        {
            let others = &candidates - &[remedy].into();
            let without = self.trials.run_if_cheap(&(&self.adopted | &others));
            if let Some(without) =
                without.filter(|without| without.keys().all(|cause| remaining.contains_key(cause)))
            {
                (candidates, remaining) = (others, without);
            }
        }
        Some((candidates, remaining))
    }

    /// Tries the candidates of the open symptoms that satisfy `takes_part`, and suggests the
    /// candidates that work. Other symptoms that disappear as a result may be marked as
    /// consequences.
    fn adopt(&mut self, takes_part: impl Fn(&Symptom) -> bool) {
        let (symptoms, open) = (self.symptoms, self.open());
        let taking_part =
            open.iter().map(|&index| &symptoms[index]).filter(|symptom| takes_part(symptom));
        let candidates: Remedies = taking_part.filter_map(|symptom| symptom.candidate).collect();
        let Some((working_subset, remaining)) = (!candidates.is_empty())
            .then(|| self.working_subset(&candidates - &self.adopted))
            .flatten()
        else {
            return;
        };
        self.adopted.extend(working_subset);
        let losses = self.trials.losses(&self.adopted);
        for index in
            open.into_iter().filter(|&index| !remaining.contains_key(&symptoms[index].cause))
        {
            let symptom = &symptoms[index];
            match symptom.candidate.filter(|remedy| self.adopted.contains(remedy)) {
                Some(remedy) if takes_part(symptom) => {
                    let alone = self.trials.run_if_cheap(&[remedy].into());
                    let advice = &mut self.advice[index];
                    advice.remedy = Some(remedy);
                    advice.needs_others =
                        alone.is_none_or(|remaining| remaining.contains_key(&symptom.cause));
                    if let Remedy::Greedy(rule) = remedy {
                        advice.lost = losses.get(&rule).cloned();
                    }
                }
                // An adopted `greedy` settles this symptom too. But the symptom stays open for a
                // later round, because lookahead may settle it without losing inputs.
                Some(_) => {}
                // Another conflict's remedy settles this symptom. If that loses inputs, the symptom
                // still gets a report of its own.
                None => self.advice[index].is_consequence = losses.is_empty(),
            }
        }
    }

    /// For each open symptom that is not `is_hopeless`, suggests the least lookahead above
    /// `current` that settles the symptom. Each lookahead is tried alone first, and then with the
    /// adopted remedies.
    fn try_lookahead(&mut self, current: usize, is_hopeless: impl Fn(&Symptom) -> bool) {
        let mut open = self.open();
        open.retain(|&index| !is_hopeless(&self.symptoms[index]));
        let remaining_anyway = self.trials.run(&self.adopted).unwrap_or_default();
        for tokens in current..=MAX_LOOKAHEAD {
            let remedy = Remedy::Lookahead(tokens);
            let alone = Remedies::from_iter((tokens > current).then_some(remedy));
            for (remedies, needs_others) in [(alone.clone(), false), (&alone | &self.adopted, true)]
            {
                let Some(remaining) =
                    (!open.is_empty()).then(|| self.trials.run(&remedies)).flatten()
                else {
                    continue;
                };
                open.retain(|&index| {
                    let (cause, advice) = (self.symptoms[index].cause, &mut self.advice[index]);
                    if let Some(&is_certain) = remaining.get(&cause) {
                        advice.is_beyond_lookahead = is_certain && tokens == MAX_LOOKAHEAD;
                    } else if tokens > current
                        && (!needs_others || remaining_anyway.contains_key(&cause))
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
