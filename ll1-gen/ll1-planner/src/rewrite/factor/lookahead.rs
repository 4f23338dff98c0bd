//! LL(k) lookahead: tells groups of configurations apart by the tokens after the next one.
//!
//! The groups go in. A trie of token sets comes out, whose leaves each pick a group. For
//! `'x' 'y' | 'x' 'z'`, the trie says: on `'x'`, peek at the second token; `'y'` picks group 0 and
//! `'z'` picks group 1.
//!
//! The configurations are simulated on a graph-structured stack: a rule that several members of a
//! group enter at the same token is entered only once. So the work for a token is bounded by the
//! size of the grammar, however deeply the rules nest.

use super::budget::{Meter, SEARCH};
use super::configuration::Configuration;
use super::context::Context;
use super::suffixes::Suffix;
use crate::base::{Arrange, HashMap, HashSet, SortedMap, TokenSet, index, partition};
use crate::bnf::{NonterminalId, Symbol, TerminalId};
use crate::grammar::END;

index!(
    /// A node of the graph-structured stack: a nonterminal that was entered at some token.
    CallId
);

/// A position of the simulated parser: the rest of a production, and what comes after that.
type Position = (Suffix, After);

/// What comes after the end of a production.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum After {
    /// The positions that this call returns to.
    Return(CallId),
    /// Whatever can follow this nonterminal anywhere.
    Follow(NonterminalId),
    /// The end of the input, which is followed by itself.
    End,
}

/// The edges out of a node of the trie: sets of tokens, and the subtrie for each.
pub(super) type Arms = Vec<(TokenSet, Trie)>;

/// A decision tree over the next tokens that picks a group of configurations.
#[derive(Debug, PartialEq)]
pub(super) enum Trie {
    /// Picks the group with this index.
    Pick(usize),
    /// Looks at one more token.
    Peek(Arms),
}

/// Why lookahead does not settle a choice.
#[derive(Debug, PartialEq)]
pub(super) enum Failure {
    /// These groups can all go on with the same tokens.
    Tie(Vec<usize>),
    OutOfBudget,
}

/// What to do if several groups still fit after all `k` tokens.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum OnTie {
    Fail,
    FirstWins,
}

/// Tells `groups` apart by up to `k` tokens, of which the first is one of `tokens`. Each path of
/// the trie ends as soon as only one group fits.
pub(super) fn tell_apart(
    cx: &Context<'_>,
    groups: &[Vec<Configuration>],
    tokens: &TokenSet,
    k: usize,
    on_tie: OnTie,
    meter: &mut Meter,
) -> Result<Arms, Failure> {
    if k == 1 {
        return Err(Failure::Tie((0..groups.len()).collect()));
    }
    let position = |Configuration { item, .. }: &Configuration| {
        let rule = item.function();
        let after = if cx.inlined.contains(&rule) { After::End } else { After::Follow(rule) };
        (cx.suffixes.prepend(&item.symbols(cx), Suffix::EMPTY), after)
    };
    let positions: Vec<Vec<Position>> =
        groups.iter().map(|group| group.iter().map(position).collect()).collect();
    meter.lend(SEARCH, |meter| {
        Search { cx, on_tie, meter, returns: Vec::new() }.peek(&positions, tokens, k)
    })
}

/// The indices of the groups that `arms` can pick, sorted and without duplicates.
pub(super) fn picked(arms: &[(TokenSet, Trie)]) -> Vec<usize> {
    let of_arm = |(_, trie): &(TokenSet, Trie)| match trie {
        Trie::Pick(group) => vec![*group],
        Trie::Peek(arms) => picked(arms),
    };
    let mut groups: Vec<usize> = arms.iter().flat_map(of_arm).collect();
    groups.arrange();
    groups.dedup();
    groups
}

/// The state of one call of [`tell_apart`].
struct Search<'a, 'b> {
    cx: &'a Context<'b>,
    on_tie: OnTie,
    meter: &'a mut Meter,
    /// For each call, the positions that it returns to.
    returns: Vec<Vec<Position>>,
}

impl Search<'_, '_> {
    /// The arms that tell `groups` apart, if the next token is one of `tokens`. `left` is how many
    /// tokens may still be looked at, that one included.
    fn peek(
        &mut self,
        groups: &[Vec<Position>],
        tokens: &TokenSet,
        left: usize,
    ) -> Result<Arms, Failure> {
        let selects: Vec<TokenSet> =
            groups.iter().map(|positions| self.select(positions)).collect();
        let mut arms = Arms::new();
        let mut add = |tokens: TokenSet, trie: Trie| match arms
            .iter_mut()
            .find(|(_, known)| *known == trie)
        {
            Some((known, _)) => known.union_with(&tokens),
            None => arms.push((tokens, trie)),
        };
        for (tokens, open) in partition(tokens, &selects) {
            if open.len() == 1 || (left == 1 && self.on_tie == OnTie::FirstWins) {
                add(tokens, Trie::Pick(open[0]));
                continue;
            } else if left == 1 {
                return Err(Failure::Tie(open));
            } else if self.meter.is_empty() {
                return Err(Failure::OutOfBudget);
            }
            for (next, tokens) in self.outcomes(groups, &open, &tokens) {
                let mut deeper = self.peek(&next, &self.cx.all_tokens, left - 1)?;
                let is_settled = matches!(deeper[..], [(_, Trie::Pick(_))]);
                add(tokens, if is_settled { deeper.remove(0).1 } else { Trie::Peek(deeper) });
            }
        }
        Ok(arms)
    }

    /// The positions of the groups after each of `tokens`. Only the groups with an index in `open`
    /// advance, and the others become empty. Tokens that lead to the same positions share an entry,
    /// so that those positions are searched once.
    fn outcomes(
        &mut self,
        groups: &[Vec<Position>],
        open: &[usize],
        tokens: &TokenSet,
    ) -> SortedMap<Vec<Vec<Position>>, TokenSet> {
        let mut moves = SortedMap::<TerminalId, Vec<(usize, Position)>>::new();
        for &group in open {
            for (terminal, next) in self.moves(&groups[group], tokens) {
                moves.entry(terminal).or_default().push((group, next));
            }
        }
        let accepts = moves.keys().map(|&terminal| self.cx.bnf.terminals[terminal].accepts.clone());
        let parts = partition(tokens, &accepts.collect::<Vec<_>>());
        let (moves, mut outcomes) = (Vec::from_iter(moves.into_values()), SortedMap::new());
        for (tokens, terminals) in parts {
            let mut next = vec![Vec::new(); groups.len()];
            terminals
                .iter()
                .flat_map(|&index| &moves[index])
                .for_each(|&(group, position)| next[group].push(position));
            let next = next.into_iter().map(|positions| self.unwind(positions)).collect();
            outcomes.entry(next).or_insert_with(|| self.cx.bnf.no_tokens()).union_with(&tokens);
        }
        outcomes
    }

    /// Moves the positions in `stack` past their actions, other than guards, and out of the calls
    /// that are finished. The result is sorted, so that equal sets compare equal.
    fn unwind(&mut self, mut stack: Vec<Position>) -> Vec<Position> {
        let (mut seen, mut positions) = (HashSet::default(), Vec::new());
        while let Some(position @ (suffix, after)) = stack.pop() {
            self.meter.spend(1);
            match (self.cx.suffixes.split(suffix), after) {
                _ if !seen.insert(position) => {}
                (Some((symbol, rest)), _) if symbol.is_action() && !symbol.is_guard() => {
                    stack.push((rest, after))
                }
                (None, After::Return(call)) => stack.extend(&self.returns[call]),
                _ => positions.push(position),
            }
        }
        positions.arrange();
        positions
    }

    /// The tokens that can come next at any of `positions`.
    fn select(&mut self, positions: &[Position]) -> TokenSet {
        let (mut stack, mut seen, mut select) =
            (positions.to_vec(), HashSet::default(), self.cx.bnf.no_tokens());
        while let Some((suffix, after)) = stack.pop() {
            self.meter.spend(1);
            let first = self.cx.suffixes.first(suffix);
            select |= &first.tokens;
            match after {
                _ if !first.is_nullable || !seen.insert(after) => {}
                After::Return(call) => stack.extend(&self.returns[call]),
                After::Follow(owner) => select |= &self.cx.facts.sets.follow[owner],
                After::End => select |= self.cx.bnf.end(),
            }
        }
        select
    }

    /// Each terminal that comes next at one of `positions` and accepts one of `tokens`, with the
    /// position after that terminal.
    fn moves(&mut self, positions: &[Position], tokens: &TokenSet) -> Vec<(TerminalId, Position)> {
        let Context { bnf, facts, suffixes, .. } = self.cx;
        let (mut stack, mut seen, mut moves) = (positions.to_vec(), HashSet::default(), Vec::new());
        let (first_call, mut calls) = (CallId(self.returns.len()), HashMap::default());
        while let Some(position @ (suffix, after)) = stack.pop() {
            self.meter.spend(1);
            match (suffixes.split(suffix), after) {
                _ if !seen.insert(position) => {}
                (Some((Symbol::Terminal(terminal), rest)), _) => {
                    let fits = !bnf.terminals[terminal].accepts.is_disjoint(tokens);
                    moves.extend(fits.then_some((terminal, (rest, after))));
                }
                (Some((Symbol::Nonterminal(id), rest)), _) => {
                    stack.extend(facts.sets.nullable[id].then_some((rest, after)));
                    if facts.sets.first[id].is_disjoint(tokens) {
                        continue;
                    }
                    let call = *calls.entry(id).or_insert_with(|| {
                        let call = CallId(self.returns.len());
                        self.returns.push(Vec::new());
                        stack.extend(bnf.nonterminals[id].productions.iter().map(|production| {
                            (
                                suffixes.prepend(&production.symbols, Suffix::EMPTY),
                                After::Return(call),
                            )
                        }));
                        call
                    });
                    self.returns[call].push((rest, after));
                }
                (Some((_, rest)), _) => stack.push((rest, after)),
                // This call was made at the current token, so it matched nothing. Its caller has
                // already stepped over it, as over every nullable nonterminal.
                (None, After::Return(call)) if call >= first_call => {}
                (None, After::Return(call)) => stack.extend(&self.returns[call]),
                (None, After::Follow(owner)) if facts.sets.follow[owner].is_disjoint(tokens) => {}
                (None, After::Follow(owner)) => {
                    stack
                        .extend(bnf.starts.contains(&owner).then_some((Suffix::EMPTY, After::End)));
                    stack.extend(facts.uses[owner].iter().map(|&(user, rest)| {
                        (suffixes.prepend(rest, Suffix::EMPTY), After::Follow(user))
                    }));
                }
                (None, After::End) => moves.extend(
                    (!bnf.end().is_disjoint(tokens)).then_some((TerminalId(END.0), position)),
                ),
            }
        }
        moves
    }
}

#[cfg(test)]
mod tests {
    use super::super::fixture::{ladder, start, token, with_context};
    use super::*;

    /// The alternatives of the start rule that `k` tokens of lookahead can pick, if the first is
    /// `'x'`.
    fn picks(rules: &str, k: usize, on_tie: OnTie, limit: usize) -> Result<Vec<usize>, Failure> {
        with_context(rules, k, |cx| {
            let groups: Vec<_> = start(cx).into_iter().map(|config| vec![config]).collect();
            let tokens = cx.grammar.set([token(cx, "'x'")]);
            tell_apart(cx, &groups, &tokens, k, on_tie, &mut Meter::new(limit))
                .map(|arms| picked(&arms))
        })
    }

    #[test]
    fn a_tie_names_only_the_groups_that_are_in_it() {
        let rules = "s = 'x' 'y' 'a' | 'x' 'z' | t 'b'\nt = 'x' ['y']";
        assert_eq!(picks(rules, 2, OnTie::Fail, 1000), Err(Failure::Tie(vec![0, 2])));
        assert_eq!(picks(rules, 3, OnTie::Fail, 1000), Ok(vec![0, 1, 2]));
        assert_eq!(picks(rules, 3, OnTie::Fail, 4), Err(Failure::OutOfBudget));
    }

    #[test]
    fn the_end_of_input_settles_nothing_however_often_it_is_read() {
        let rules = "s = a | b\na = 'x'\nb = 'x'";
        assert_eq!(picks(rules, 4, OnTie::Fail, 1000), Err(Failure::Tie(vec![0, 1])));
        assert_eq!(picks(rules, 4, OnTie::FirstWins, 1000), Ok(vec![0]));
    }

    #[test]
    fn a_ladder_costs_its_length() {
        assert_eq!(picks(&ladder(200), 2, OnTie::Fail, 10_000), Ok(vec![0, 1]));
    }
}
