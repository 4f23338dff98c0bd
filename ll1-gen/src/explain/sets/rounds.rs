//! FIRST and FOLLOW of `k` tokens, found as by hand: by passes over the productions in order,
//! until one adds nothing.

use std::collections::{BTreeMap, BTreeSet};

use super::Set;
use crate::bnf::{NonterminalId, ProductionId, Symbol};
use crate::compile::Error;
use crate::explain::cfg::Cfg;
use crate::grammar::{END, TokenId};

/// The sets grow as a power of `k`, so the strings that may be made are bounded.
const MAX_WORK: usize = 5_000_000;

/// Strings of up to `k` tokens. A shorter one is all of a match, or ends the input.
pub(super) type Strings = BTreeSet<Vec<TokenId>>;

/// What one production added to one set.
pub(super) struct Gain {
    pub(super) set: Set,
    pub(super) round: usize,
    pub(super) rule: NonterminalId,
    pub(super) strings: Strings,
    /// The production, unless it is a start rule's end of input.
    pub(super) from: Option<ProductionId>,
}

#[derive(Default)]
pub(super) struct Rounds {
    pub(super) k: usize,
    pub(super) first: Vec<Strings>,
    pub(super) follow: Vec<Strings>,
    pub(super) select: BTreeMap<ProductionId, Strings>,
    pub(super) gains: Vec<Gain>,
    work: usize,
}

impl Rounds {
    pub(super) fn new(cfg: &Cfg, k: usize) -> Result<Self, Error> {
        let empty = vec![Strings::new(); cfg.bnf.nonterminals.len()];
        let mut this = Self { k, first: empty.clone(), follow: empty, ..Self::default() };
        let productions: Vec<ProductionId> =
            cfg.shown.iter().flat_map(|&id| cfg.production_ids(id)).collect();
        let symbols = |id: ProductionId| &cfg.bnf.production(id).symbols[..];
        this.until_stable(&productions, |this, round, id| {
            let strings = this.starts(cfg, symbols(id), None)?;
            this.add(Gain { set: Set::First, round, rule: id.0, strings, from: Some(id) });
            Ok(())
        })?;
        for &rule in &cfg.bnf.starts {
            this.add(Gain {
                set: Set::Follow,
                round: 0,
                rule,
                strings: [vec![END]].into(),
                from: None,
            });
        }
        let reachable = cfg.bnf.reachable();
        this.until_stable(&productions, |this, round, id| {
            for (at, symbol) in symbols(id).iter().enumerate().filter(|_| reachable[id.0]) {
                let Some(rule) = symbol.nonterminal() else { continue };
                let strings = this.starts(cfg, &symbols(id)[at + 1..], Some(id.0))?;
                this.add(Gain { set: Set::Follow, round, rule, strings, from: Some(id) });
            }
            Ok(())
        })?;
        for id in productions {
            let select = this.starts(cfg, symbols(id), Some(id.0))?;
            this.select.insert(id, select);
        }
        Ok(this)
    }

    fn until_stable(
        &mut self,
        productions: &[ProductionId],
        visit: impl Fn(&mut Self, usize, ProductionId) -> Result<(), Error>,
    ) -> Result<(), Error> {
        for round in 1.. {
            let before = self.gains.len();
            productions.iter().try_for_each(|&id| visit(self, round, id))?;
            if self.gains.len() == before {
                break;
            }
        }
        Ok(())
    }

    fn add(&mut self, mut gain: Gain) {
        let sets = if gain.set == Set::First { &mut self.first } else { &mut self.follow };
        gain.strings.retain(|string| sets[gain.rule].insert(string.clone()));
        self.gains.extend(Some(gain).filter(|gain| !gain.strings.is_empty()));
    }

    /// How `symbols` can start, with what follows `owner` after them if there is one.
    fn starts(
        &mut self,
        cfg: &Cfg,
        symbols: &[Symbol],
        owner: Option<NonterminalId>,
    ) -> Result<Strings, Error> {
        let (mut full, mut short) = (Strings::new(), Strings::from([Vec::new()]));
        for symbol in symbols.iter().map(Some).chain(owner.map(|_| None)) {
            let next = match (symbol, owner) {
                _ if short.is_empty() => break,
                (Some(&Symbol::Terminal(terminal)), _) => {
                    &Strings::from([vec![cfg.bnf.terminals[terminal].token]])
                }
                (Some(&Symbol::Nonterminal(id)), _) => &self.first[id],
                (None, Some(owner)) => &self.follow[owner],
                _ => continue,
            };
            let mut cuts = BTreeMap::<usize, BTreeSet<&[TokenId]>>::new();
            for head in std::mem::take(&mut short) {
                let tails = cuts.entry(self.k - head.len()).or_insert_with_key(|&room| {
                    self.work += next.len();
                    next.iter().map(|string| &string[..string.len().min(room)]).collect()
                });
                self.work += 1 + tails.len();
                if self.work > MAX_WORK {
                    return Err(Error::other(format!(
                        "the sets of {} tokens are too large to work out: lower `--k`",
                        self.k
                    )));
                }
                for string in tails.iter().map(|tail| [&head[..], tail].concat()) {
                    if string.len() == self.k { &mut full } else { &mut short }.insert(string);
                }
            }
        }
        full.append(&mut short);
        Ok(full)
    }
}
