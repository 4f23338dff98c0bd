//! Collects what `decide` finds while it builds the states: conflicts, configurations that lost to
//! a preference, and choices that are left to run time.
//!
//! The [`Findings`] of a round are the source of the diagnostics, and say whether another round
//! could do better.

use super::automaton::StateId;
use super::configuration::Configuration;
use super::context::Context;
use super::prefer::{Contest, Preference};
use super::resolve::Obstacle;
use super::split::Branch;
use crate::base::{SortedSet, TokenSet};
use crate::bnf::{NonterminalId, ProductionId, Symbol};
use crate::grammar::RuleId;
use crate::ir::SiteId;

/// A conflict as it is first found: configurations of `state` that nothing tells apart on `tokens`.
pub(super) struct RawConflict {
    pub(super) state: StateId,
    pub(super) tokens: TokenSet,
    pub(super) configs: Vec<Configuration>,
    pub(super) obstacle: Obstacle,
}

/// A configuration that lost to a preference.
#[derive(Debug)]
pub struct Dropped {
    /// The preference that dropped the configuration.
    pub reason: Preference,
    /// The rule in whose function the configuration was dropped.
    pub function: NonterminalId,
    /// The state in which the configuration was dropped.
    pub state: StateId,
    /// The next tokens on which the configuration loses.
    pub tokens: TokenSet,
    /// The symbols that the configuration still had to read.
    pub rest: Vec<Symbol>,
    /// The productions that the configuration had chosen in `state`.
    pub choices: Vec<ProductionId>,
}

/// The productions that a choice at run time is between.
#[derive(Debug)]
pub struct Site {
    /// The productions, in order.
    pub productions: Vec<ProductionId>,
    /// The next tokens on which the choice has to be made.
    pub tokens: TokenSet,
}

/// All that one round of factoring has found.
#[derive(Default)]
pub(super) struct Findings {
    /// The choices at run time, by [`SiteId`].
    pub(super) sites: Vec<Site>,
    /// The rules that several configurations call together.
    pub(super) shared_calls: SortedSet<NonterminalId>,
    /// The obstacle of the first choice that is a conflict or needs a preference, and that inlining
    /// its rule into the callers could not settle.
    pub(super) fatal_obstacle: Option<Obstacle>,
    /// Whether there is a conflict that inlining its rule into the callers could not settle.
    pub(super) is_hopeless: bool,
    /// Whether a decision has been left open only because the budget was winding down.
    pub(super) is_cut_short: bool,
    pub(super) raw_conflicts: Vec<RawConflict>,
    pub(super) dropped: Vec<Dropped>,
    /// The rules in which a prefix was shared.
    pub(super) factored: SortedSet<RuleId>,
    /// The rules with a choice that might be settled if the rule were inlined into its callers.
    pub(super) needs_context: SortedSet<NonterminalId>,
    /// How many of the states, transitions and entries of the automaton belong to the parser. The
    /// later ones are built only to explain conflicts and dropped configurations.
    pub(super) states: usize,
    pub(super) transitions: usize,
    pub(super) entries: usize,
}

impl Findings {
    /// Notes a conflict. If rewriting was endless or ran out of budget, the configurations to blame
    /// are those from before the rewriting.
    pub(super) fn note_conflict(
        &mut self,
        cx: &Context<'_>,
        state: StateId,
        branch: &Branch,
        obstacle: Obstacle,
    ) {
        self.note_returns(cx, &branch.configs, &branch.tokens);
        self.is_hopeless |= self.note_fatal(cx, &branch.configs, &branch.tokens, obstacle);
        let origin = branch.origin.as_deref().filter(|_| obstacle != Obstacle::Tie);
        let configs = origin.unwrap_or(&branch.configs).to_vec();
        self.raw_conflicts.push(RawConflict {
            state,
            tokens: branch.tokens.clone(),
            configs,
            obstacle,
        });
    }

    /// Notes the losers of `contest` as dropped, and returns whether they lost to `greedy`.
    pub(super) fn note_preference(
        &mut self,
        cx: &Context<'_>,
        state: StateId,
        contest: &Contest,
        tokens: &TokenSet,
    ) -> bool {
        let Contest { groups: [winners, losers], reasons } = contest;
        let (function, is_greedy) =
            (winners[0].item.function(), matches!(reasons[0], Preference::Greedy(_)));
        self.note_fatal(cx, winners, tokens, Obstacle::Tie);
        if !is_greedy {
            self.note_returns(cx, winners, tokens);
        } else if cx.grammar.rules[cx.rule(function)].is_hidden() {
            self.note_returns(cx, losers, tokens);
        }
        for (Configuration { item, choices, .. }, &reason) in losers.iter().zip(reasons) {
            let (tokens, rest, choices) = (tokens.clone(), item.symbols(cx), choices.clone());
            self.dropped.push(Dropped { reason, function, state, tokens, rest, choices });
        }
        is_greedy
    }

    /// The site of a choice at run time between `configs`, which were all derived from one item. A
    /// site is identified by the productions at which the configurations diverge, and is added if
    /// it is new.
    pub(super) fn site(&mut self, configs: &[Configuration], tokens: &TokenSet) -> SiteId {
        let is_shared = |&at: &usize| {
            configs.iter().all(|config| config.choices.get(at) == configs[0].choices.get(at))
        };
        let fork = (0..configs[0].choices.len()).take_while(is_shared).count();
        let mut productions: Vec<ProductionId> =
            configs.iter().filter_map(|config| config.choices.get(fork)).copied().collect();
        productions.dedup();
        let index = self
            .sites
            .iter()
            .position(|site| site.productions == productions)
            .unwrap_or(self.sites.len());
        match self.sites.get_mut(index) {
            Some(site) => site.tokens |= tokens,
            None => self.sites.push(Site { productions, tokens: tokens.clone() }),
        }
        SiteId(index)
    }

    /// Notes `obstacle` as fatal, unless a configuration can return before one of `tokens`, in
    /// which case inlining might settle the choice. Returns whether it is fatal. Only the first
    /// fatal obstacle is kept.
    fn note_fatal(
        &mut self,
        cx: &Context<'_>,
        configs: &[Configuration],
        tokens: &TokenSet,
        obstacle: Obstacle,
    ) -> bool {
        let is_fatal = !configs.iter().any(|config| config.item.can_return_before(cx, tokens));
        if is_fatal {
            self.fatal_obstacle.get_or_insert(obstacle);
        }
        is_fatal
    }

    /// Notes that the function needs the context of its callers, if a configuration can return
    /// before one of `tokens`.
    fn note_returns(&mut self, cx: &Context<'_>, configs: &[Configuration], tokens: &TokenSet) {
        let returning = configs.iter().filter(|config| config.item.can_return_before(cx, tokens));
        self.needs_context.extend(returning.map(|config| config.item.function()));
    }

    /// The rules whose functions have a conflict or a dropped configuration.
    pub(super) fn functions(&self) -> impl Iterator<Item = NonterminalId> {
        let conflicted = self.raw_conflicts.iter().map(|raw| raw.configs[0].item.function());
        conflicted.chain(self.dropped.iter().map(|dropped| dropped.function))
    }
}
