//! Traces a conflict back to the two productions that are to blame.
//!
//! A [`RawConflict`] goes in, which holds configurations that nothing tells apart. They may have
//! been together for many tokens, so their histories are compared to find where they diverged. A
//! [`Conflict`] comes out, from which `crate::conflict` writes the diagnostic.

use super::automaton::{Automaton, Paths, Transition};
use super::budget::{Meter, QUICK};
use super::configuration::{self, Configuration};
use super::context::Context;
use super::findings::RawConflict;
use super::item::Head;
use super::lookahead::{self, Failure, OnTie};
use super::prefer::Nesting;
use super::resolve::Obstacle;
use crate::base::{Arrange, TokenSet};
use crate::bnf::{NonterminalId, ProductionId, Symbol};
use crate::grammar::{MAX_LOOKAHEAD, RuleId};

/// A choice that the parser cannot make.
#[derive(Debug)]
pub struct Conflict {
    /// The rule whose function has the conflict.
    pub function: NonterminalId,
    /// A shortest sequence of symbols from the start of that rule to the conflict, if there is one.
    pub path: Option<Vec<Symbol>>,
    /// How many symbols of `path` come before the two configurations diverged.
    pub fork: usize,
    /// The next tokens that both configurations can go on with.
    pub tokens: TokenSet,
    /// The productions that the two configurations chose where they diverged.
    pub productions: [ProductionId; 2],
    /// The symbols that each of the two configurations still has to read.
    pub rests: [Vec<Symbol>; 2],
    /// Whether the conflict is only about the tree: each configuration next runs an action or
    /// returns, and `stops_in` is `None`.
    pub differs_only_in_tree: bool,
    /// Why the choice is not settled.
    pub obstacle: Obstacle,
    /// The rule in which one configuration stops while the other reads on, if that is how they
    /// differ.
    pub stops_in: Option<RuleId>,
    /// Whether some configuration can return and leave the next token to a caller.
    pub(super) returns: bool,
}

/// The productions that a configuration chose, in order, each with the number of symbols that had
/// been read by then.
type History = Vec<(ProductionId, usize)>;

/// The history of `config` along `transitions`, which lead backwards from the state of `config` and
/// read `length` symbols in all.
fn history(transitions: &[&Transition], mut length: usize, config: &Configuration) -> History {
    let mut history: History =
        config.choices.iter().rev().map(|&choice| (choice, length)).collect();
    let mut item = config.source;
    for transition in transitions {
        let Some(link) = transition.links.iter().find(|link| link.target == item) else { break };
        (item, length) = (link.source, length - transition.reads.len());
        history.extend(link.choices.iter().rev().map(|&choice| (choice, length)));
    }
    history.reverse();
    history
}

/// Groups the configurations by their next move, and returns the groups that stay alike for the
/// most tokens. The other groups are not to blame, since more lookahead would rule them out. If all
/// have the same next move, each configuration is a group.
fn hardest_groups(
    cx: &Context<'_>,
    raw: &RawConflict,
    meter: &mut Meter,
) -> Vec<Vec<Configuration>> {
    let mut groups = configuration::by_head(cx, &raw.configs);
    if groups.len() == 1 {
        return groups.remove(0).into_iter().map(|config| vec![config]).collect();
    }
    let mut open: Vec<usize> = (0..groups.len()).collect();
    for k in (2..=MAX_LOOKAHEAD).take_while(|_| groups.len() > 2) {
        let tell_apart = |meter: &mut Meter| {
            lookahead::tell_apart(cx, &groups, &raw.tokens, k, OnTie::Fail, meter)
        };
        match meter.lend(4 * QUICK, tell_apart) {
            Err(Failure::Tie(tied)) => open = tied,
            _ => break,
        }
    }
    open.into_iter().map(|group| std::mem::take(&mut groups[group])).collect()
}

/// The length of the common prefix of two histories.
fn shared_length(a: &History, b: &History) -> usize {
    a.iter().zip(b).take_while(|(a, b)| a == b).count()
}

/// Explains `raw` by the two configurations, from different groups, that diverged last. The
/// productions that both chose before that point are not to blame.
pub(super) fn explain(
    cx: &Context<'_>,
    automaton: &Automaton,
    paths: &Paths,
    raw: &RawConflict,
    meter: &mut Meter,
) -> Conflict {
    let transitions: Vec<&Transition> = automaton.path_back(paths, raw.state).collect();
    let path: Vec<Symbol> =
        transitions.iter().rev().flat_map(|transition| &transition.reads).copied().collect();
    let groups = hardest_groups(cx, raw, meter);
    meter.spend(raw.configs.len() * (MAX_LOOKAHEAD + transitions.len()));
    let mut histories: Vec<(History, usize, &Configuration)> = Vec::new();
    for (group, configs) in groups.iter().enumerate() {
        histories.extend(
            configs.iter().map(|config| (history(&transitions, path.len(), config), group, config)),
        );
    }
    // After sorting, the two histories with the longest common prefix are neighbours.
    histories.arrange_by(|a, b| a.0.cmp(&b.0));
    let rivals = (1..histories.len()).rev().filter(|&at| histories[at - 1].1 != histories[at].1);
    let second =
        rivals.max_by_key(|&at| shared_length(&histories[at - 1].0, &histories[at].0)).unwrap_or(0);
    let [(first, _, a), (second, _, b)] =
        [&histories[second.saturating_sub(1)], &histories[second]];

    let (function, shared) = (a.item.function(), shared_length(first, second));
    let divergence = [first, second].map(|history| {
        history.get(shared).or(history.last()).copied().unwrap_or(((function, 0), 0))
    });
    let rule_of = |id: NonterminalId| Some(cx.rule(id));
    let [one, other] = [a, b].map(|config| Nesting::new(cx, config, &raw.tokens, &rule_of));
    let stops_in = one.stops_where_reads(cx, &other).or_else(|| other.stops_where_reads(cx, &one));
    Conflict {
        function,
        path: paths.reach(raw.state).then_some(path),
        fork: divergence[0].1,
        tokens: raw.tokens.clone(),
        productions: divergence.map(|(production, _)| production),
        rests: [a, b].map(|config| config.item.symbols(cx)),
        differs_only_in_tree: stops_in.is_none()
            && [a, b].iter().all(|config| !matches!(config.item.head(cx), Head::Read(_))),
        obstacle: raw.obstacle,
        stops_in,
        returns: raw.configs.iter().any(|config| config.item.can_return_before(cx, &raw.tokens)),
    }
}

#[cfg(test)]
mod tests {
    use super::super::fixture::marked;

    #[test]
    fn a_choice_that_was_only_substituted_is_not_marked() {
        let rules = "pattern = p 'as' 'x' | p\np = 'x' | 'x' '(' (pattern | 'x' '=' pattern) ')'";
        assert_eq!(marked(rules), [["pattern", "'x' '=' pattern"]]);
    }

    #[test]
    fn a_bystander_is_not_marked() {
        let rules = "s = 'x' ':' | a '=' | b\na = 'x' a 'p' | 'y'\nb = 'x' b 'q' | 'y'";
        assert!(marked(rules).iter().all(|pair| pair == &["a '='", "b"]));
    }

    #[test]
    fn a_conflict_that_is_only_the_lack_of_context_is_not_reported_beside_a_real_one() {
        let rules =
            "s = 'a' _o 'q' 's' | 'b' _o | u\n_o = 'q' 'r' | ε\nu = 'if' u ['else' u] | 'go'";
        assert_eq!(marked(rules), [["['else' u]"; 2]]);
    }
}
