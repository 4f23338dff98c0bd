//! Settles one choice between configurations that fit the same next tokens, and says how as a list
//! of [`Resolution`]s.
//!
//! Three means are tried in order: rewriting, which makes the configurations share their next move;
//! lookahead; and a preference, which is `greedy` or a soft keyword.
//!
//! This file builds no states or instructions. So both `decide`, which builds them, and `outlook`,
//! which only explores, can use it.

use super::budget::{MAX_BACKPATCHES, Meter, QUICK};
use super::configuration::{self, Configuration};
use super::context::Context;
use super::lookahead::{self, Arms, Failure, OnTie, Trie};
use super::prefer::{self, Contest};
use super::split::{self, Branch, Ending};
use crate::base::TokenSet;

/// What happens later if configurations share their next move. The variants go from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Outlook {
    /// Rewriting alone tells the configurations apart.
    Clear,
    /// They are told apart with the help of lookahead, `greedy` or soft keywords.
    Settled,
    /// Rewriting comes to an end, but leaves a conflict.
    Stuck,
    /// Rewriting would go on for ever.
    Endless,
    /// Finding out took too much work.
    Unknown,
}

/// Why a choice is not settled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    /// The configurations need different moves before the tokens tell them apart.
    Tie,
    /// Rewriting would go on for ever.
    Endless,
    /// Rewriting or lookahead ran out of budget, so nothing is known.
    Budget,
}

/// How a choice is settled, for some of the next tokens.
pub(super) enum Resolution {
    /// The configurations make their next move together, or only one is left.
    Share(Branch),
    /// Lookahead picks one of `groups`. The choice within that group is then settled separately.
    Peek { groups: Vec<Vec<Configuration>>, arms: Arms },
    /// A preference picks the winners of `contest`, unless lookahead shows that only the losers
    /// fit.
    Prefer { contest: Contest, tokens: TokenSet, arms: Arms },
    /// Nothing settles the choice.
    Conflict(Branch, Obstacle),
}

/// A callback that gives the outlook of a branch whose configurations agree on their next move.
pub(super) type OutlookOf<'a> = &'a mut dyn FnMut(&Branch, &mut Meter) -> Outlook;

/// Settles the choice between `configs`, each of which can go on with each of `tokens`. Different
/// tokens may get different resolutions.
pub(super) fn resolve(
    cx: &Context<'_>,
    configs: &[Configuration],
    tokens: &TokenSet,
    outlook_of: OutlookOf<'_>,
    meter: &mut Meter,
) -> Vec<Resolution> {
    let mut rewrite = |meter: &mut Meter| -> Vec<(Branch, Outlook)> {
        let branches = meter
            .lend(usize::MAX, |meter| split::split(cx, configs.to_vec(), tokens.clone(), meter));
        let judge = |branch: Branch| {
            let outlook = match branch.ending {
                Ending::Shared => outlook_of(&branch, meter),
                Ending::Stuck => Outlook::Stuck,
                Ending::OutOfBudget => Outlook::Unknown,
            };
            (branch, outlook)
        };
        branches.into_iter().map(judge).collect()
    };
    let worst = |branches: &[(Branch, Outlook)]| branches.iter().map(|&(_, outlook)| outlook).max();
    let can_peek = cx.settings.lookahead > 1
        && configs.iter().any(|config| config.item.head(cx) != configs[0].item.head(cx));
    // If lookahead is an option, rewriting first gets only a little work. Unless that is enough to
    // tell the configurations apart, lookahead is tried, and only then rewriting in full.
    let mut branches = if can_peek { meter.lend(QUICK, &mut rewrite) } else { rewrite(meter) };
    let mut ran_out = false;
    if can_peek && worst(&branches) > Some(Outlook::Clear) {
        match peek(cx, configs, tokens, meter) {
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
        let obstacle = match peek(cx, &branch.configs, &branch.tokens, meter) {
            Ok(resolution) => {
                resolutions.push(resolution);
                continue;
            }
            Err(Failure::Tie(_)) if !ran_out && outlook == Outlook::Stuck => Obstacle::Tie,
            Err(Failure::Tie(_)) if !ran_out && outlook == Outlook::Endless => Obstacle::Endless,
            Err(_) => Obstacle::Budget,
        };
        // Under `lookahead = "any"` no preference applies, since it would drop derivations.
        if cx.settings.order.is_some() {
            resolutions.push(Resolution::Conflict(branch, obstacle));
            continue;
        }
        for tokens in prefer::by_keyword(cx, &branch.configs, &branch.tokens) {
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

/// Whether any of `resolutions` is a conflict, or uses lookahead to pick a group within which there
/// is a conflict.
pub(super) fn leaves_a_conflict(
    cx: &Context<'_>,
    resolutions: &[Resolution],
    outlook_of: OutlookOf<'_>,
    meter: &mut Meter,
) -> bool {
    resolutions.iter().any(|resolution| match resolution {
        Resolution::Share(_) | Resolution::Prefer { .. } => false,
        Resolution::Conflict(..) => true,
        Resolution::Peek { groups, arms } => arms.chunks(1).any(|arm| {
            lookahead::picked(arm).into_iter().any(|group| {
                let inner = resolve(cx, &groups[group], &arm[0].0, outlook_of, meter);
                leaves_a_conflict(cx, &inner, outlook_of, meter)
            })
        }),
    })
}

/// Groups `configs` by their next move, and tries to tell the groups apart by lookahead.
fn peek(
    cx: &Context<'_>,
    configs: &[Configuration],
    tokens: &TokenSet,
    meter: &mut Meter,
) -> Result<Resolution, Failure> {
    let groups =
        if cx.settings.lookahead > 1 { configuration::by_head(cx, configs) } else { Vec::new() };
    if groups.len() < 2 {
        return Err(Failure::Tie(Vec::new()));
    }
    let arms =
        lookahead::tell_apart(cx, &groups, tokens, cx.settings.lookahead, OnTie::Fail, meter)?;
    Ok(Resolution::Peek { groups, arms })
}

/// Settles by a preference a `branch` that rewriting and lookahead did not settle. If no preference
/// applies, the branch shares its next move where that is still possible, and is a conflict with
/// `obstacle` otherwise.
fn last_resort(
    cx: &Context<'_>,
    branch: Branch,
    outlook: Outlook,
    obstacle: Obstacle,
    meter: &mut Meter,
) -> Resolution {
    let Branch { configs, tokens, .. } = &branch;
    let has_many_backpatches =
        configs.iter().any(|config| config.item.backpatches.len() > MAX_BACKPATCHES);
    // A soft keyword does not beat its interpretation as a name while the configurations can still
    // move together, since a later token may decide. The exception is a branch that may never end
    // and shows signs of growing: a rule was substituted, or backpatches pile up.
    let can_go_on = branch.ending == Ending::Shared
        && (outlook == Outlook::Stuck || !(branch.has_grown || has_many_backpatches));
    let keyword = if can_go_on { None } else { prefer::keyword(cx, configs, tokens) };
    match keyword.or_else(|| prefer::greedy(cx, configs, tokens, meter)) {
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

    /// How the start rule's choice on `'x'` is settled, if every shared move has this `outlook`.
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
