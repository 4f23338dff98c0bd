//! An Earley recogniser for short examples. Tokens go in one at a time, and can be taken back. At
//! each position it answers which kinds of token can come there. Predicates are tested.

use crate::base::{HashMap, HashSet};
use crate::bnf::{Bnf, NonterminalId, ProductionId, Symbol};
use crate::grammar::TokenId;

/// A production of which `dot` symbols have matched, from the position `origin` on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Item {
    production: ProductionId,
    dot: usize,
    origin: usize,
}

/// The items that wait for each nonterminal.
type Callers = HashMap<NonterminalId, Vec<Item>>;

/// The state at one position.
#[derive(Default)]
struct Column {
    /// The items that have just read the previous token. What they lead to depends on the next
    /// token, because of predicates.
    kernel: Vec<Item>,
    /// Filled in once the next token is known.
    callers: Callers,
    /// A cache for [`Chart::takes`].
    answers: HashMap<TokenId, bool>,
}

/// The derivations of a start rule that fit the tokens so far.
pub struct Chart<'a> {
    bnf: &'a Bnf,
    start: NonterminalId,
    columns: Vec<Column>,
}

impl<'a> Chart<'a> {
    /// The chart before the first token.
    pub fn new(bnf: &'a Bnf, start: NonterminalId) -> Self {
        let kernel = predictions(bnf, start, 0).collect();
        Self { bnf, start, columns: vec![Column { kernel, ..Column::default() }] }
    }

    /// Adds a token, or the end of input, if it can come. Returns whether it can.
    pub fn push(&mut self, kind: TokenId) -> bool {
        let at = self.columns.len() - 1;
        let Some((callers, kernel)) = self.step(at, kind) else { return false };
        self.columns[at].callers = callers;
        self.columns.push(Column { kernel, ..Column::default() });
        true
    }

    /// Takes back all but the first `count` tokens.
    pub fn truncate(&mut self, count: usize) {
        self.columns.truncate(count + 1);
    }

    /// Whether `kind` can come after the first `at` tokens.
    pub fn takes(&mut self, at: usize, kind: TokenId) -> bool {
        let known = self.columns[at].answers.get(&kind).copied();
        let answer = known.unwrap_or_else(|| self.step(at, kind).is_some());
        self.columns[at].answers.insert(kind, answer);
        answer
    }

    /// If `kind` can come at the position `at`: the callers there, and the next kernel.
    fn step(&self, at: usize, kind: TokenId) -> Option<(Callers, Vec<Item>)> {
        let (bnf, mut work) = (self.bnf, self.columns[at].kernel.clone());
        let (mut callers, mut kernel, mut is_complete) = (Callers::default(), Vec::new(), false);
        let (mut seen, mut matched_nothing) = (HashSet::default(), HashSet::default());
        while let Some(item) = work.pop() {
            if !seen.insert(item) {
                continue;
            }
            let (next, owner) = (Item { dot: item.dot + 1, ..item }, item.production.0);
            match bnf.production(item.production).symbols.get(item.dot) {
                Some(&Symbol::Terminal(id)) => {
                    kernel.extend(bnf.terminals[id].accepts.contains(kind.0).then_some(next))
                }
                Some(&Symbol::Guard(id)) => {
                    work.extend(bnf.guards[id].contains(kind.0).then_some(next))
                }
                Some(&Symbol::Nonterminal(id)) => {
                    if !callers.contains_key(&id) {
                        work.extend(predictions(bnf, id, at));
                    }
                    callers.entry(id).or_default().push(next);
                    work.extend(matched_nothing.contains(&id).then_some(next));
                }
                Some(_) => work.push(next),
                None => {
                    is_complete |= owner == self.start && item.origin == 0;
                    let is_empty = item.origin == at;
                    matched_nothing.extend(is_empty.then_some(owner));
                    let all = if is_empty { &callers } else { &self.columns[item.origin].callers };
                    work.extend(all.get(&owner).into_iter().flatten());
                }
            }
        }
        let is_taken = if bnf.end().contains(kind.0) { is_complete } else { !kernel.is_empty() };
        is_taken.then_some((callers, kernel))
    }
}

fn predictions(bnf: &Bnf, id: NonterminalId, origin: usize) -> impl Iterator<Item = Item> + use<> {
    let count = bnf.nonterminals[id].productions.len();
    (0..count).map(move |index| Item { production: (id, index), dot: 0, origin })
}
