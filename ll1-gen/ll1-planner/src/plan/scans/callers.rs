//! What can come after a function. That is known only for all its callers at once, so just two tokens of
//! it are followed.

use std::rc::Rc;

use super::pool::{ALL, EMPTY, SetId};
use super::remainders::{Remainder, Way};
use super::rows::{Move, Rows, Taken};
use crate::base::{HashMap, SortedMap};
use crate::grammar::END;
use crate::ir::{FunctionId, Instruction, Op};

type Moves = Rc<[(SetId, Move)]>;

pub(super) struct Callers {
    starts: usize,
    /// For each function, those that call it, and what is then left of them.
    sites: Vec<Vec<(FunctionId, Remainder)>>,
    /// The tokens that can follow each function.
    follow: Vec<SetId>,
    firsts: HashMap<Remainder, [SetId; 2]>,
    /// The moves after a function: in its own callers, and in all.
    near: HashMap<FunctionId, Moves>,
    all: HashMap<FunctionId, Moves>,
}

impl Callers {
    /// Those of a parser whose first `starts` functions are start rules.
    pub(super) fn new(rows: &mut Rows<'_>, starts: usize) -> Self {
        let functions = rows.remainders.functions;
        let (firsts, near, all) = Default::default();
        let (sites, follow) = (vec![Vec::new(); functions.len()], vec![EMPTY; functions.len()]);
        let mut own = Self { starts, sites, follow, firsts, near, all };
        let end = rows.remainders.pool.one(END.0);
        let mut work: Vec<_> = (0..starts).map(|start| (FunctionId(start), end)).collect();
        let mut passed = vec![Vec::new(); functions.len()];
        for (index, function) in functions.iter().enumerate() {
            for instruction in &function.instructions {
                let Instruction::Do(Op::Call(callee, _), next) = instruction else { continue };
                let left = rows.remainders.at((FunctionId(index), *next));
                let [tokens, exits] = own.first(rows, left);
                own.sites[*callee].push((FunctionId(index), left));
                passed[index].push((*callee, exits));
                work.push((*callee, tokens));
            }
        }
        let pool = &mut rows.remainders.pool;
        while let Some((function, tokens)) = work.pop() {
            let new = pool.add(&mut own.follow[function], tokens);
            let callees = passed[function].iter().filter(|_| new != EMPTY);
            work.extend(callees.map(|&(callee, exits)| (callee, pool.both(new, exits))));
        }
        own
    }

    /// The tokens that a remainder can take next, and those before which it can return.
    fn first(&mut self, rows: &mut Rows<'_>, remainder: Remainder) -> [SetId; 2] {
        if let Some(&known) = self.firsts.get(&remainder) {
            return known;
        }
        let (mut tokens, mut exits) = (rows.remainders.pool.sets[EMPTY].clone(), EMPTY);
        for &way in rows.remainders.ways(remainder).iter() {
            let own = rows.remainders.intern(&[way]);
            let [first, last] = match way {
                Way::Call { next, inner, .. } => {
                    let next = rows.remainders.at(next);
                    let ([first, ends], after) = (self.first(rows, inner), self.first(rows, next));
                    let [later, last] = after.map(|own| rows.remainders.pool.both(own, ends));
                    [rows.remainders.pool.either(first, later), last]
                }
                _ if own != remainder => self.first(rows, own),
                _ => {
                    let (row, sets) = (rows.row(own), &rows.remainders.pool.sets);
                    row.moves.iter().for_each(|own| tokens.union_with(&sets[own.0]));
                    [EMPTY, row.exits]
                }
            };
            tokens.union_with(&rows.remainders.pool.sets[first]);
            rows.remainders.pool.add(&mut exits, last);
        }
        *self.firsts.entry(remainder).or_insert([rows.remainders.pool.intern(&tokens), exits])
    }

    fn near(&mut self, rows: &mut Rows<'_>, function: FunctionId) -> Moves {
        if let Some(known) = self.near.get(&function) {
            return Rc::clone(known);
        }
        let mut seconds = SortedMap::new();
        if function.0 < self.starts {
            let end = rows.remainders.pool.one(END.0);
            seconds.insert((end, Taken::Itself), end);
        }
        for (caller, left) in self.sites[function].clone() {
            for &(tokens, Move { taken, to }) in &rows.row(left).moves {
                let ([first, exits], pool) = (self.first(rows, to), &mut rows.remainders.pool);
                let later = pool.both(exits, self.follow[caller]);
                let (second, known) = (pool.either(first, later), seconds.entry((tokens, taken)));
                pool.add(known.or_insert(EMPTY), second);
                rows.remainders.work += 1;
            }
        }
        let outside = |((tokens, taken), second): ((SetId, Taken), SetId)| {
            (tokens, Move { taken, to: rows.remainders.intern(&[Way::Outside(second)]) })
        };
        let moves = seconds.into_iter().map(outside).collect();
        Rc::clone(self.near.entry(function).or_insert(rows.merged(moves).into()))
    }

    /// The moves once `function` has returned.
    pub(super) fn after(&mut self, rows: &mut Rows<'_>, function: FunctionId) -> Moves {
        if let Some(known) = self.all.get(&function) {
            return Rc::clone(known);
        }
        let (mut work, mut ended) = (vec![(function, ALL)], SortedMap::new());
        while let Some((own, tokens)) = work.pop() {
            let new = rows.remainders.pool.add(ended.entry(own).or_insert(EMPTY), tokens);
            for &(caller, left) in self.sites[own].iter().filter(|_| new != EMPTY) {
                work.push((caller, rows.remainders.pool.both(new, self.firsts[&left][1])));
                rows.remainders.work += 1;
            }
        }
        let mut moves = Vec::new();
        for (own, tokens) in ended.into_iter().filter(|own| own.1 != EMPTY) {
            let (near, pool) = (self.near(rows, own), &mut rows.remainders.pool);
            moves.extend(near.iter().map(|&(set, step)| (pool.both(set, tokens), step)));
        }
        Rc::clone(self.all.entry(function).or_insert(rows.merged(moves).into()))
    }
}
