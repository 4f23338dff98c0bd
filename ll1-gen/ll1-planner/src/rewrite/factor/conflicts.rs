//! From readings that nothing tells apart to the choice that made them two.

use super::automaton::{Automaton, Paths, Transition};
use super::budget::{Meter, QUICK};
use super::context::Context;
use super::findings::Clash;
use super::item::Head;
use super::lookahead::{self, Failure, OnTie};
use super::prefer::Stance;
use super::reading::{self, Reading};
use super::resolve::Obstacle;
use crate::base::{Arrange, TokenSet};
use crate::bnf::{NonterminalId, ProductionId, Symbol};
use crate::grammar::{MAX_LOOKAHEAD, RuleId};

/// A choice that the parser cannot make.
#[derive(Debug)]
pub struct Conflict {
    /// The rule whose function meets it.
    pub function: NonterminalId,
    /// A shortest way from the start of that rule to it, if there is one.
    pub path: Option<Vec<Symbol>>,
    /// How much of the path lies before the two readings parted.
    pub fork: usize,
    /// The tokens that both readings can go on with.
    pub tokens: TokenSet,
    /// The two productions at which they parted.
    pub productions: [ProductionId; 2],
    /// What is left of each.
    pub rests: [Vec<Symbol>; 2],
    /// Whether neither reads any more before the tree differs.
    pub is_late: bool,
    /// Why it is not settled.
    pub obstacle: Obstacle,
    /// The rule in which one reading stops while the other reads on.
    pub stops_in: Option<RuleId>,
    /// Whether a reading leaves the token to a caller.
    pub(super) returns: bool,
}

/// The productions that a reading chose, each with how many symbols had been read by then.
type Trail = Vec<(ProductionId, usize)>;

/// The choices of a reading along `way`, which runs backwards and reads `length` symbols.
fn trail(way: &[&Transition], mut length: usize, reading: &Reading) -> Trail {
    let mut trail: Trail = reading.choices.iter().rev().map(|&choice| (choice, length)).collect();
    let mut item = reading.source;
    for transition in way {
        let Some(link) = transition.links.iter().find(|link| link.target == item) else { break };
        (item, length) = (link.source, length - transition.reads.len());
        trail.extend(link.choices.iter().rev().map(|&choice| (choice, length)));
    }
    trail.reverse();
    trail
}

/// The groups of a clash that stay alike for the most tokens. The others are bystanders.
fn hardest(cx: &Context<'_>, clash: &Clash) -> Vec<Vec<Reading>> {
    let mut groups = reading::by_head(cx, &clash.readings);
    if groups.len() == 1 {
        return groups.remove(0).into_iter().map(|reading| vec![reading]).collect();
    }
    let mut open: Vec<usize> = (0..groups.len()).collect();
    for k in (2..=MAX_LOOKAHEAD).take_while(|_| groups.len() > 2) {
        match lookahead::tell_apart(
            cx,
            &groups,
            &clash.tokens,
            k,
            OnTie::Fail,
            &mut Meter::new(4 * QUICK),
        ) {
            Err(Failure::Tie(tied)) => open = tied,
            _ => break,
        }
    }
    open.into_iter().map(|group| std::mem::take(&mut groups[group])).collect()
}

fn shared_length(a: &Trail, b: &Trail) -> usize {
    a.iter().zip(b).take_while(|(a, b)| a == b).count()
}

/// Explains a clash by the two of its readings that parted last: what they chose before that is not
/// to blame.
pub(super) fn explain(
    cx: &Context<'_>,
    automaton: &Automaton,
    paths: &Paths,
    clash: &Clash,
) -> Conflict {
    let way: Vec<&Transition> = automaton.way_back(paths, clash.state).collect();
    let path: Vec<Symbol> =
        way.iter().rev().flat_map(|transition| &transition.reads).copied().collect();
    let groups = hardest(cx, clash);
    let mut trails: Vec<(Trail, usize, &Reading)> = Vec::new();
    for (group, readings) in groups.iter().enumerate() {
        trails.extend(
            readings.iter().map(|reading| (trail(&way, path.len(), reading), group, reading)),
        );
    }
    trails.arrange_by(|a, b| a.0.cmp(&b.0));
    let rivals = (1..trails.len()).rev().filter(|&at| trails[at - 1].1 != trails[at].1);
    let second =
        rivals.max_by_key(|&at| shared_length(&trails[at - 1].0, &trails[at].0)).unwrap_or(0);
    let [(first, _, a), (second, _, b)] = [&trails[second.saturating_sub(1)], &trails[second]];

    let (function, shared) = (a.item.function(), shared_length(first, second));
    let parting = [first, second]
        .map(|trail| trail.get(shared).or(trail.last()).copied().unwrap_or(((function, 0), 0)));
    let rule_of = |id: NonterminalId| Some(cx.rule(id));
    let [one, other] = [a, b].map(|reading| Stance::new(cx, reading, &clash.tokens, &rule_of));
    let stops_in = one.stops_where_reads(cx, &other).or_else(|| other.stops_where_reads(cx, &one));
    Conflict {
        function,
        path: paths.reach(clash.state).then_some(path),
        fork: parting[0].1,
        tokens: clash.tokens.clone(),
        productions: parting.map(|(production, _)| production),
        rests: [a, b].map(|reading| reading.item.symbols(cx)),
        is_late: stops_in.is_none()
            && [a, b].iter().all(|reading| !matches!(reading.item.head(cx), Head::Read(_))),
        obstacle: clash.obstacle,
        stops_in,
        returns: clash
            .readings
            .iter()
            .any(|reading| reading.item.can_return_before(cx, &clash.tokens)),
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
