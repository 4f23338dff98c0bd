//! Telling readings apart by the tokens after the next.

use std::collections::{BTreeMap, HashSet};

use super::Factoring;
use super::item::Thread;
use super::rests::{EMPTY, Rest};
use crate::base::{TokenSet, partition};
use crate::bnf::{NonterminalId, Symbol, TerminalId};
use crate::grammar::END;

/// How much work one decision may take.
const MAX_WORK: usize = 200_000;

/// What is left of a nonterminal, and what comes after that.
type Place = (Rest, After);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum After {
    /// Whatever can follow this nonterminal anywhere.
    Follow(NonterminalId),
    /// The end of the input. A rule that is put into its callers has a function only as a start
    /// rule.
    End,
}

/// Which group of readings the next tokens pick.
#[derive(PartialEq)]
pub(super) enum Trie {
    Pick(usize),
    Peek(Vec<(TokenSet, Trie)>),
}

/// What to do where all the lookahead leaves several groups.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Tie {
    Fail,
    FirstWins,
}

impl Factoring<'_> {
    /// Tells `groups` apart on inputs that start with one of `tokens`, peeking no further than
    /// each input needs.
    pub(super) fn lookahead(
        &mut self,
        groups: &[Vec<Thread>],
        tokens: &TokenSet,
        tie: Tie,
    ) -> Option<Vec<(TokenSet, Trie)>> {
        if self.settings.lookahead == 1 {
            return None;
        }
        let mut place = |thread: &Thread| {
            let symbols = self.symbols(&thread.item);
            let rule = thread.item.frames[0].rule;
            let after = if self.settings.inlined.contains(&rule) {
                After::End
            } else {
                After::Follow(rule)
            };
            (self.rests.prepend(&symbols, EMPTY), after)
        };
        let places: Vec<Vec<Place>> =
            groups.iter().map(|threads| threads.iter().map(&mut place).collect()).collect();
        self.peek(&places, tokens, self.settings.lookahead, tie, self.work + MAX_WORK)
    }

    fn place_select(&self, (rest, after): Place) -> TokenSet {
        match after {
            _ if !self.rests.is_nullable(rest) => self.rests.first(rest).clone(),
            After::Follow(owner) => self.rests.first(rest) | &self.sets.follow[owner],
            After::End => self.rests.first(rest) | &self.only_end,
        }
    }

    fn peek(
        &mut self,
        groups: &[Vec<Place>],
        tokens: &TokenSet,
        left: usize,
        tie: Tie,
        deadline: usize,
    ) -> Option<Vec<(TokenSet, Trie)>> {
        let select = |places: &Vec<Place>| {
            places.iter().fold(self.bnf.no_tokens(), |all, &place| &all | &self.place_select(place))
        };
        let selects: Vec<TokenSet> = groups.iter().map(select).collect();
        let mut arms = Vec::new();
        for (tokens, open) in partition(tokens, &selects) {
            if open.len() == 1 || (left == 1 && tie == Tie::FirstWins) {
                arms.push((tokens, Trie::Pick(open[0])));
                continue;
            } else if left == 1 || self.work > deadline {
                return None;
            }
            let mut moves = BTreeMap::<TerminalId, Vec<(usize, Place)>>::new();
            for &group in &open {
                for (terminal, next) in self.moves(&groups[group], &tokens) {
                    moves.entry(terminal).or_default().push((group, next));
                }
            }
            let accepts: Vec<TokenSet> = moves
                .keys()
                .map(|&terminal| self.bnf.terminals[terminal].accepts.clone())
                .collect();
            let moves: Vec<_> = moves.into_values().collect();
            // Tokens that lead to the same places are looked into once.
            let mut outcomes = BTreeMap::<Vec<Vec<Place>>, TokenSet>::new();
            for (tokens, terminals) in partition(&tokens, &accepts) {
                let mut next = vec![Vec::new(); groups.len()];
                terminals
                    .iter()
                    .flat_map(|&index| &moves[index])
                    .for_each(|&(group, place)| next[group].push(place));
                next.iter_mut().for_each(|places| places.sort_unstable());
                outcomes.entry(next).or_insert_with(|| self.bnf.no_tokens()).union_with(&tokens);
            }
            for (next, tokens) in outcomes {
                let mut deeper =
                    self.peek(&next, &self.all_tokens.clone(), left - 1, tie, deadline)?;
                let is_settled = matches!(deeper[..], [(_, Trie::Pick(_))]);
                arms.push((
                    tokens,
                    if is_settled { deeper.remove(0).1 } else { Trie::Peek(deeper) },
                ));
            }
        }
        let mut merged: Vec<(TokenSet, Trie)> = Vec::new();
        for (tokens, trie) in arms {
            match merged.iter_mut().find(|(_, known)| *known == trie) {
                Some((known, _)) => known.union_with(&tokens),
                None => merged.push((tokens, trie)),
            }
        }
        Some(merged)
    }

    /// Each terminal that can take one of `tokens` next from `places`, and the place after it.
    fn moves(&mut self, places: &[Place], tokens: &TokenSet) -> Vec<(TerminalId, Place)> {
        let (bnf, mut stack, mut seen, mut moves) =
            (self.bnf, places.to_vec(), HashSet::new(), Vec::new());
        while let Some(place @ (rest, owner)) = stack.pop() {
            self.work += 1;
            if !seen.insert(place) || self.place_select(place).is_disjoint(tokens) {
                continue;
            }
            match self.rests.split(rest) {
                Some((Symbol::Terminal(terminal), rest)) => moves.push((terminal, (rest, owner))),
                Some((Symbol::Nonterminal(id), rest)) => {
                    let productions = bnf.nonterminals[id].productions.iter();
                    stack.extend(
                        productions.map(|production| {
                            (self.rests.prepend(&production.symbols, rest), owner)
                        }),
                    );
                }
                Some((_, rest)) => stack.push((rest, owner)),
                None => {
                    let (ends, uses) = match owner {
                        After::Follow(owner) => {
                            (bnf.starts.contains(&owner), &self.uses[owner][..])
                        }
                        After::End => (true, &[][..]),
                    };
                    moves.extend(
                        (ends && tokens.contains(END.0)).then_some((TerminalId(END.0), place)),
                    );
                    let outer =
                        |&(user, after)| (self.rests.prepend(after, EMPTY), After::Follow(user));
                    stack.extend(uses.iter().map(outer));
                }
            }
        }
        // The end of the input is followed by itself.
        let again = self.rests.prepend(&[Symbol::Terminal(TerminalId(END.0))], EMPTY);
        moves
            .iter_mut()
            .filter(|(terminal, _)| terminal.0 == END.0)
            .for_each(|(_, place)| place.0 = again);
        moves
    }
}
