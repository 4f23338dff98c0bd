//! Expands flags. A grammar whose rules set and test flags goes in. Out comes a grammar that does
//! neither, in which a rule has a *copy* for each value of the flags that it depends on.
//!
//! ```text
//! s = e 'in' e<+In>              s    = e 'in' e_in
//! e = &@In e 'in' N | N          e    = N
//!                                e_in = e_in 'in' N | N
//! ```
//!
//! The first copy of a rule keeps the rule's id, and the other copies come after all the rules. The
//! grammar that went in stays available as [`Grammar::as_written`].
//!
//! - `copies` finds the copies that the start rules lead to, and drops those that match nothing.
//! - `specialise` writes the body of one copy.
//! - `report` words what the flags rule out.

mod copies;
mod report;
mod specialise;

use crate::base::diagnostic::Diagnostics;
use crate::base::{HashSet, SortedMap};
use crate::grammar::{Alternative, FlagCopy, FlagId, Grammar, Rule, RuleId};
use copies::{Copies, Key};
use specialise::{Mask, Specialiser};

/// The grammar with its flags expanded, or `None` after reporting an error. A grammar that declares
/// no flags comes back as it is.
pub fn expand(written: Grammar, diagnostics: &mut Diagnostics) -> Option<Grammar> {
    if written.flags.is_empty() {
        return Some(written);
    }
    report::untested_flags(&written, diagnostics);
    if !report::every_rule_can_match(&written, diagnostics) {
        return None;
    }
    let Some(copies) = Copies::new(&written) else {
        diagnostics.push(report::too_many_copies(&written));
        return None;
    };
    let empty_starts = written.starts.iter().filter(|&&start| copies.get(start, 0).is_none());
    let errors: Vec<_> = empty_starts.map(|&start| report::empty_start(&written, start)).collect();
    if !errors.is_empty() {
        diagnostics.0.extend(errors);
        return None;
    }

    // The keys are sorted, so the first copy of a start rule is the one with all flags off.
    let mut keys: Vec<Key> = written.rule_ids().map(|rule| (rule, 0)).collect();
    let (mut ids, mut is_used) = (SortedMap::new(), vec![false; keys.len()]);
    for key @ (rule, _) in copies.used() {
        if std::mem::replace(&mut is_used[rule], true) {
            ids.insert(key, RuleId(keys.len()));
            keys.push(key);
        } else {
            ids.insert(key, rule);
            keys[rule] = key;
        }
    }
    let (mut namer, mut rules, mut branches) = (Namer::new(&written), Vec::new(), Vec::new());
    for (rule, on) in keys {
        // Any copy does for a call that never runs: one in a rule that only keeps its place, or one
        // in a sequence that turns out to be false.
        let mut resolve = |callee: RuleId, on: Mask| match is_used[rule] {
            true => copies.get(callee, on).map(|key| ids.get(&key).copied().unwrap_or(callee)),
            false => Some(callee),
        };
        let mut specialiser = Specialiser::new(&mut resolve);
        let alternatives = specialiser.rule(&written.rules[rule], on);
        if is_used[rule] {
            branches.append(&mut specialiser.branches);
        }
        rules.push(namer.copy((rule, on), alternatives));
    }
    report::false_branches(&written, &branches, diagnostics);
    Some(Grammar { rules, written: Some(Box::new(written.clone())), ..written })
}

/// Names the copies.
struct Namer<'g> {
    written: &'g Grammar,
    /// The identifiers that are taken, each [`folded`].
    taken: HashSet<String>,
}

/// Generated code changes the case and the underscores of names, so identifiers must differ in more
/// than that.
fn folded(identifier: &str) -> String {
    identifier.replace('_', "").to_lowercase()
}

impl<'g> Namer<'g> {
    fn new(written: &'g Grammar) -> Self {
        let tokens = written.tokens.iter().filter_map(|token| token.name.as_deref());
        let names = written.rules.iter().map(Rule::identifier).chain(tokens);
        Self { written, taken: names.map(folded).collect() }
    }

    /// The copy that has these `alternatives`, each with its index in the rule as written.
    fn copy(&mut self, (original, on): Key, alternatives: Vec<(usize, Alternative)>) -> Rule {
        let rule = &self.written.rules[original];
        let flags = (0..self.written.flags.len()).filter(|flag| on >> flag & 1 == 1);
        let flags: Vec<(FlagId, bool)> = flags.map(|flag| (FlagId(flag), true)).collect();
        let stem = flags.iter().fold(rule.identifier().to_string(), |stem, &(flag, _)| {
            format!("{stem}_{}", self.written.flags[flag].text.to_lowercase())
        });
        let numbered = (2..).map(|number| format!("{stem}_{number}"));
        let mut candidates = [stem.clone()].into_iter().chain(numbered);
        let identifier = candidates.find(|name| on == 0 || self.taken.insert(folded(name)));
        let (indices, alternatives) = alternatives.into_iter().unzip();
        let copy = FlagCopy {
            original,
            title: self.written.with_flags(&rule.name.text, &flags),
            identifier: identifier.unwrap_or_default(),
            alternatives: indices,
        };
        Rule { copy: Some(copy), alternatives, ..rule.clone() }
    }
}
