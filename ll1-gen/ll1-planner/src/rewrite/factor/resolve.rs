//! Settling one choice: by rewriting if that is enough, then by lookahead, then by a preference.
//!
//! This builds nothing, so it serves both the building of states and the look at where they lead.

use super::budget::{MAX_BACKPATCHES, Meter, QUICK};
use super::context::Context;
use super::lookahead::{self, Arms, Failure, OnTie, Trie};
use super::prefer::{self, Contest};
use super::reading::{self, Reading};
use super::split::{self, Branch, Ending};
use crate::base::TokenSet;

/// Where going on together leads, from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Outlook {
    /// Rewriting alone tells the readings apart.
    Clear,
    /// It does with the help of lookahead, `greedy` or soft keywords.
    Settled,
    /// It ends, but in a conflict.
    Stuck,
    /// It does not end.
    Endless,
    /// Finding out took too much work.
    Unknown,
}

/// Why a choice is not settled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    /// The readings do different things before the tokens differ.
    Tie,
    /// Rewriting would go on for ever.
    Endless,
    /// Rewriting or lookahead ran out of budget, so nothing is known.
    Budget,
}

/// What to do on some tokens.
pub(super) enum Resolution {
    /// The readings make their next move together, or only one is left.
    Share(Branch),
    /// Later tokens pick a group, which is then a choice of its own.
    Peek { groups: Vec<Vec<Reading>>, arms: Arms },
    /// The winners go on, unless later tokens fit only the losers.
    Prefer { contest: Contest, tokens: TokenSet, arms: Arms },
    /// Nothing settles it.
    Conflict(Branch, Obstacle),
}

/// Says where a branch leads whose readings do the same next.
pub(super) type Foresee<'a> = &'a mut dyn FnMut(&Branch, &mut Meter) -> Outlook;

/// Settles the choice between `readings`, which can all go on with all `tokens`.
pub(super) fn resolve(
    cx: &Context<'_>,
    readings: &[Reading],
    tokens: &TokenSet,
    foresee: Foresee<'_>,
    meter: &mut Meter,
) -> Vec<Resolution> {
    let mut rewrite = |meter: &mut Meter| -> Vec<(Branch, Outlook)> {
        let branches = meter
            .lend(usize::MAX, |meter| split::split(cx, readings.to_vec(), tokens.clone(), meter));
        let judge = |branch: Branch| {
            let outlook = match branch.ending {
                Ending::Shared => foresee(&branch, meter),
                Ending::Stuck => Outlook::Stuck,
                Ending::OutOfBudget => Outlook::Unknown,
            };
            (branch, outlook)
        };
        branches.into_iter().map(judge).collect()
    };
    let worst = |branches: &[(Branch, Outlook)]| branches.iter().map(|&(_, outlook)| outlook).max();
    let can_peek = cx.settings.lookahead > 1
        && readings.iter().any(|own| own.item.head(cx) != readings[0].item.head(cx));
    let mut branches = if can_peek { meter.lend(QUICK, &mut rewrite) } else { rewrite(meter) };
    let mut ran_out = false;
    if can_peek && worst(&branches) > Some(Outlook::Clear) {
        match peek(cx, readings, tokens, meter) {
            Ok(resolution) => return vec![resolution],
            Err(failure) => ran_out = failure == Failure::OutOfBudget,
        }
        if worst(&branches) == Some(Outlook::Unknown) {
            branches = rewrite(meter);
        }
    }
    let mut resolutions = Vec::new();
    for (branch, outlook) in branches {
        if outlook <= Outlook::Settled {
            resolutions.push(Resolution::Share(branch));
            continue;
        }
        let obstacle = match peek(cx, &branch.readings, &branch.tokens, meter) {
            Ok(resolution) => {
                resolutions.push(resolution);
                continue;
            }
            Err(Failure::Tie(_)) if !ran_out && outlook == Outlook::Stuck => Obstacle::Tie,
            Err(Failure::Tie(_)) if !ran_out && outlook == Outlook::Endless => Obstacle::Endless,
            Err(_) => Obstacle::Budget,
        };
        if cx.settings.order.is_some() {
            resolutions.push(Resolution::Conflict(branch, obstacle));
            continue;
        }
        for tokens in prefer::by_keyword(cx, &branch.readings, &branch.tokens) {
            resolutions.push(last_resort(
                cx,
                Branch { tokens, ..branch.clone() },
                outlook,
                obstacle,
                meter,
            ));
        }
    }
    resolutions
}

/// Whether any of `resolutions` is a conflict, or is a peek with one behind it.
pub(super) fn leaves_a_conflict(
    cx: &Context<'_>,
    resolutions: &[Resolution],
    foresee: Foresee<'_>,
    meter: &mut Meter,
) -> bool {
    resolutions.iter().any(|resolution| match resolution {
        Resolution::Share(_) | Resolution::Prefer { .. } => false,
        Resolution::Conflict(..) => true,
        Resolution::Peek { groups, arms } => arms.chunks(1).any(|arm| {
            lookahead::picked(arm).into_iter().any(|group| {
                let inner = resolve(cx, &groups[group], &arm[0].0, foresee, meter);
                leaves_a_conflict(cx, &inner, foresee, meter)
            })
        }),
    })
}

fn peek(
    cx: &Context<'_>,
    readings: &[Reading],
    tokens: &TokenSet,
    meter: &mut Meter,
) -> Result<Resolution, Failure> {
    let groups =
        if cx.settings.lookahead > 1 { reading::by_head(cx, readings) } else { Vec::new() };
    if groups.len() < 2 {
        return Err(Failure::Tie(Vec::new()));
    }
    let arms =
        lookahead::tell_apart(cx, &groups, tokens, cx.settings.lookahead, OnTie::Fail, meter)?;
    Ok(Resolution::Peek { groups, arms })
}

fn last_resort(
    cx: &Context<'_>,
    branch: Branch,
    outlook: Outlook,
    obstacle: Obstacle,
    meter: &mut Meter,
) -> Resolution {
    let Branch { readings, tokens, .. } = &branch;
    let is_crowded =
        readings.iter().any(|reading| reading.item.backpatches.len() > MAX_BACKPATCHES);
    // A name stays possible for as long as it can go on together with the keyword.
    let can_go_on = branch.ending == Ending::Shared
        && (outlook == Outlook::Stuck || !(branch.has_grown || is_crowded));
    let keyword = if can_go_on { None } else { prefer::keyword(cx, readings, tokens) };
    match keyword.or_else(|| prefer::greedy(cx, readings, tokens, meter)) {
        Some(contest) => {
            let arms = lookahead::tell_apart(
                cx,
                &contest.groups,
                tokens,
                cx.settings.lookahead,
                OnTie::FirstWins,
                meter,
            );
            let arms = arms.unwrap_or_else(|_| vec![(tokens.clone(), Trie::Pick(0))]);
            Resolution::Prefer { contest, tokens: branch.tokens, arms }
        }
        None if can_go_on => Resolution::Share(branch),
        None => Resolution::Conflict(branch, obstacle),
    }
}

#[cfg(test)]
mod tests {
    use super::super::fixture::{ladder, start, token, with_context};
    use super::*;

    /// How the start rule's choice on `'x'` is settled, if sharing has this outlook.
    fn settled(rules: &str, k: usize, outlook: Outlook) -> String {
        with_context(rules, k, |cx| {
            let tokens = cx.grammar.set([token(cx, "'x'")]);
            match &resolve(cx, &start(cx), &tokens, &mut |_, _| outlook, &mut Meter::new(20_000))[..]
            {
                [Resolution::Share(_)] => "share".into(),
                [Resolution::Peek { .. }] => "peek".into(),
                [Resolution::Prefer { .. }] => "prefer".into(),
                [Resolution::Conflict(_, obstacle)] => format!("{obstacle:?}"),
                _ => "several".into(),
            }
        })
    }

    #[test]
    fn rewriting_comes_before_lookahead_and_lookahead_before_a_preference() {
        let rules = "s = a 'p' | 'x' 'q'\na = 'x'";
        assert_eq!(settled(rules, 2, Outlook::Clear), "share");
        assert_eq!(settled(rules, 2, Outlook::Settled), "peek");
        assert_eq!(settled(rules, 1, Outlook::Endless), "Endless");
        let rules = "eager = 'x' 'y' eager 'x' | ε";
        assert_eq!(settled(rules, 2, Outlook::Clear), "peek");
        assert_eq!(settled(rules, 1, Outlook::Clear), "prefer");
    }

    #[test]
    fn lookahead_does_not_wait_for_costly_rewriting() {
        assert_eq!(settled(&ladder(200), 2, Outlook::Clear), "peek");
        assert_eq!(settled(&ladder(200), 1, Outlook::Clear), "Budget");
    }
}
