//! What is noted while the states are decided.

use super::automaton::StateId;
use super::context::Context;
use super::prefer::{Contest, Preference};
use super::reading::Reading;
use super::resolve::Obstacle;
use super::split::Branch;
use crate::base::{SortedSet, TokenSet};
use crate::bnf::{NonterminalId, ProductionId, Symbol};
use crate::grammar::RuleId;
use crate::ir::SiteId;

/// Readings that nothing tells apart.
pub(super) struct Clash {
    pub(super) state: StateId,
    pub(super) tokens: TokenSet,
    pub(super) readings: Vec<Reading>,
    pub(super) obstacle: Obstacle,
}

/// A reading that lost to a preference.
#[derive(Debug)]
pub struct Dropped {
    /// What it lost to.
    pub reason: Preference,
    /// The rule in whose function it lost.
    pub function: NonterminalId,
    /// Where it lost.
    pub state: StateId,
    /// The next tokens on which it loses.
    pub tokens: TokenSet,
    /// What was left of it.
    pub rest: Vec<Symbol>,
    /// The productions that it had just chosen.
    pub choices: Vec<ProductionId>,
}

/// The productions that a choice at run time is between.
#[derive(Debug)]
pub struct Site {
    /// The productions, in order.
    pub productions: Vec<ProductionId>,
    /// The next tokens with which it is met.
    pub tokens: TokenSet,
}

#[derive(Default)]
pub(super) struct Findings {
    pub(super) sites: Vec<Site>,
    /// The rules that several readings call together.
    pub(super) shared_calls: SortedSet<NonterminalId>,
    /// Why the first choice that no context can help is not settled without a preference.
    pub(super) hopeless: Option<Obstacle>,
    pub(super) clashes: Vec<Clash>,
    pub(super) dropped: Vec<Dropped>,
    /// The rules in which a prefix was shared.
    pub(super) factored: SortedSet<RuleId>,
    /// The rules whose choices might be clear in the context of each caller.
    pub(super) needs_context: SortedSet<NonterminalId>,
    /// How many of each are the parser's. Later ones only serve to explain.
    pub(super) states: usize,
    pub(super) transitions: usize,
    pub(super) entries: usize,
}

impl Findings {
    /// Notes a conflict. Where rewriting led nowhere, the readings to blame are those before it.
    pub(super) fn clash(
        &mut self,
        cx: &Context<'_>,
        state: StateId,
        branch: &Branch,
        obstacle: Obstacle,
    ) {
        self.note_returns(cx, &branch.readings, &branch.tokens);
        self.note_hopeless(cx, &branch.readings, &branch.tokens, obstacle);
        let origin = branch.origin.as_deref().filter(|_| obstacle != Obstacle::Tie);
        let readings = origin.unwrap_or(&branch.readings).to_vec();
        self.clashes.push(Clash { state, tokens: branch.tokens.clone(), readings, obstacle });
    }

    /// Notes the losers of a contest, and returns whether they lost to `greedy`.
    pub(super) fn prefer(
        &mut self,
        cx: &Context<'_>,
        state: StateId,
        contest: &Contest,
        tokens: &TokenSet,
    ) -> bool {
        let Contest { groups: [winners, losers], reasons } = contest;
        let (function, is_greedy) =
            (winners[0].item.function(), matches!(reasons[0], Preference::Greedy(_)));
        self.note_hopeless(cx, winners, tokens, Obstacle::Tie);
        if !is_greedy {
            self.note_returns(cx, winners, tokens);
        } else if cx.grammar.rules[cx.rule(function)].is_hidden() {
            self.note_returns(cx, losers, tokens);
        }
        for (Reading { item, choices, .. }, &reason) in losers.iter().zip(reasons) {
            let (tokens, rest, choices) = (tokens.clone(), item.symbols(cx), choices.clone());
            self.dropped.push(Dropped { reason, function, state, tokens, rest, choices });
        }
        is_greedy
    }

    /// The site of a choice between `readings`, which came from one item.
    pub(super) fn site(&mut self, readings: &[Reading], tokens: &TokenSet) -> SiteId {
        let is_shared = |&at: &usize| {
            readings.iter().all(|own| own.choices.get(at) == readings[0].choices.get(at))
        };
        let fork = (0..readings[0].choices.len()).take_while(is_shared).count();
        let mut productions: Vec<ProductionId> =
            readings.iter().filter_map(|own| own.choices.get(fork)).copied().collect();
        productions.dedup();
        let index = self
            .sites
            .iter()
            .position(|own| own.productions == productions)
            .unwrap_or(self.sites.len());
        match self.sites.get_mut(index) {
            Some(site) => site.tokens |= tokens,
            None => self.sites.push(Site { productions, tokens: tokens.clone() }),
        }
        SiteId(index)
    }

    fn note_hopeless(
        &mut self,
        cx: &Context<'_>,
        readings: &[Reading],
        tokens: &TokenSet,
        obstacle: Obstacle,
    ) {
        if !readings.iter().any(|reading| reading.item.can_return_before(cx, tokens)) {
            self.hopeless.get_or_insert(obstacle);
        }
    }

    fn note_returns(&mut self, cx: &Context<'_>, readings: &[Reading], tokens: &TokenSet) {
        let returning =
            readings.iter().filter(|reading| reading.item.can_return_before(cx, tokens));
        self.needs_context.extend(returning.map(|reading| reading.item.function()));
    }

    /// The rules in whose functions there is something to explain.
    pub(super) fn functions(&self) -> impl Iterator<Item = NonterminalId> {
        let clashing = self.clashes.iter().map(|clash| clash.readings[0].item.function());
        clashing.chain(self.dropped.iter().map(|dropped| dropped.function))
    }
}
