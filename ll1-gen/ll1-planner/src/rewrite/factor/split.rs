//! Substituting leading rules until readings part ways or do the same thing.
//!
//! ```text
//! a '=' | b '!'      on 'x':  'x' close(a) '=' | 'x' close(b) '!'
//! a = 'x' | 'y'      on 'y':  'y' close(a) '='
//! b = 'x'
//! ```

use std::rc::Rc;

use super::budget::{MAX_READINGS, Meter};
use super::context::Context;
use super::item::Head;
use super::reading::{self, Reading};
use crate::base::TokenSet;
use crate::bnf::Symbol;

/// How substituting ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ending {
    /// All readings do the same next, or only one is left.
    Shared,
    /// They do not, and there is nothing more to substitute.
    Stuck,
    /// It took too much work, so the readings are the branch's origin.
    OutOfBudget,
}

/// The readings that some tokens leave open.
#[derive(Clone)]
pub(super) struct Branch {
    pub(super) tokens: TokenSet,
    pub(super) readings: Vec<Reading>,
    pub(super) ending: Ending,
    /// Whether a rule was substituted to get here.
    pub(super) has_grown: bool,
    /// The readings as they were when they first differed in what they do next, if they did.
    pub(super) origin: Option<Rc<[Reading]>>,
}

/// Whether making these moves together could change which tree comes first: they call a rule that can
/// end in several places, or take a token as different kinds.
fn would_reorder(cx: &Context<'_>, heads: &[Head]) -> bool {
    let Some(order) = &cx.settings.order else { return false };
    let kind = |head: &Head| match *head {
        Head::Read(Symbol::Terminal(terminal)) => Some(cx.bnf.terminals[terminal].token),
        _ => None,
    };
    match heads[0] {
        Head::Read(Symbol::Nonterminal(id)) => {
            order.callees.contains(&id) && heads.iter().all(|own| *own == heads[0])
        }
        _ => {
            heads.iter().all(|own| kind(own).is_some())
                && heads.iter().any(|own| kind(own) != kind(&heads[0]))
        }
    }
}

/// Substitutes the outermost leading rule until, for each token, one reading is left, or all do the
/// same, or there is nothing more to substitute. All `readings` can go on with all `tokens`.
pub(super) fn split(
    cx: &Context<'_>,
    readings: Vec<Reading>,
    tokens: TokenSet,
    meter: &mut Meter,
) -> Vec<Branch> {
    let mut work =
        vec![Branch { tokens, readings, ending: Ending::Stuck, has_grown: false, origin: None }];
    let mut branches = Vec::new();
    while let Some(mut branch) = work.pop() {
        let readings = &branch.readings;
        let heads: Vec<Head> = readings.iter().map(|reading| reading.item.head(cx)).collect();
        let leading = readings.iter().filter_map(|reading| reading.item.leading(cx));
        let outermost = leading.max_by_key(|&id| cx.facts.heights[id]);
        let has_one_head = heads.iter().all(|head| *head == heads[0]);
        if !reading::are_one(readings) && would_reorder(cx, &heads) {
            branches.push(branch);
            continue;
        } else if heads.iter().all(|head| matches!(head, Head::Read(Symbol::Terminal(_))))
            || (has_one_head && outermost.is_none_or(|id| !cx.is_inline(id)))
            || reading::are_one(readings)
        {
            branches.push(Branch { ending: Ending::Shared, ..branch });
            continue;
        }
        let Some(id) = outermost else {
            branches.push(branch);
            continue;
        };
        if !has_one_head {
            branch.origin.get_or_insert_with(|| readings[..].into());
        }
        if readings.len() > MAX_READINGS || meter.is_empty() {
            branch.readings = branch.origin.as_deref().map_or(branch.readings, <[Reading]>::to_vec);
            branches.push(Branch { ending: Ending::OutOfBudget, ..branch });
            continue;
        }
        let mut substituted = Vec::new();
        for reading in std::mem::take(&mut branch.readings) {
            if reading.item.leading(cx) == Some(id) {
                let new = reading.substitute(cx, id);
                meter.spend(new.iter().map(|reading| reading.item.frames.len()).sum());
                substituted.extend(new);
            } else {
                substituted.push(reading);
            }
        }
        meter.spend(substituted.len());
        branch.has_grown |= !cx.bnf.nonterminals[id].role.is_inline();
        let parts = reading::by_token(cx, &substituted, &branch.tokens).into_iter().rev();
        work.extend(parts.map(|(tokens, readings)| Branch { tokens, readings, ..branch.clone() }));
    }
    branches
}

#[cfg(test)]
mod tests {
    use super::super::fixture::{ladder, start, token, with_context};
    use super::*;

    /// How the start rule splits on `'x'`, and into how many readings.
    fn on_x(rules: &str, limit: usize) -> (Ending, usize) {
        with_context(rules, 1, |cx| {
            let tokens = cx.grammar.set([token(cx, "'x'")]);
            let [branch] = &split(cx, start(cx), tokens, &mut Meter::new(limit))[..] else {
                panic!()
            };
            (branch.ending, branch.readings.len())
        })
    }

    #[test]
    fn rules_are_substituted_only_until_they_agree() {
        assert_eq!(
            on_x("s = a 'p' | b\nb = a 'q'\na = 'x' 'y' | 'x' 'z'", 100),
            (Ending::Shared, 2)
        );
        assert_eq!(on_x("s = a 'p' | 'x'\na = 'x' 'y' | 'x' 'z' | 'w'", 100), (Ending::Shared, 3));
        assert_eq!(on_x("s = a 'x' | 'x' 'x'\na = ε", 100), (Ending::Stuck, 2));
    }

    #[test]
    fn out_of_budget_the_readings_are_those_before_they_multiplied() {
        assert_eq!(on_x(&ladder(30), 1000), (Ending::OutOfBudget, 2));
    }
}
