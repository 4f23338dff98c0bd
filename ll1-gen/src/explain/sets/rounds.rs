//! FIRST and FOLLOW of `k` tokens, found as by hand: by passes over the productions in order,
//! until one adds nothing.

use std::collections::{BTreeMap, BTreeSet};

use crate::analysis::sets::{Equation, Set};
use crate::bnf::{NonterminalId, ProductionId, Symbol};
use crate::compile::Error;
use crate::explain::cfg::Cfg;
use crate::grammar::TokenId;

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
        let (bnf, reachable) = (&cfg.bnf, cfg.bnf.reachable());
        let firsts: Vec<_> = productions.iter().map(|&id| Equation::first(bnf, id)).collect();
        this.until_stable(cfg, &firsts)?;
        Equation::ends(bnf).try_for_each(|end| this.apply(cfg, 0, &end))?;
        let used = productions.iter().filter(|id| reachable[id.0]);
        let follows: Vec<_> = used.flat_map(|&id| Equation::follows(bnf, id)).collect();
        this.until_stable(cfg, &follows)?;
        for id in productions {
            let select = this.starts(cfg, &bnf.production(id).symbols, Some(id.0))?;
            this.select.insert(id, select);
        }
        Ok(this)
    }

    fn until_stable(&mut self, cfg: &Cfg, equations: &[Equation<'_>]) -> Result<(), Error> {
        for round in 1.. {
            let before = self.gains.len();
            equations.iter().try_for_each(|equation| self.apply(cfg, round, equation))?;
            if self.gains.len() == before {
                break;
            }
        }
        Ok(())
    }

    fn apply(&mut self, cfg: &Cfg, round: usize, equation: &Equation<'_>) -> Result<(), Error> {
        let Equation { set, of: rule, symbols, then, reason: from } = *equation;
        let mut strings = self.starts(cfg, symbols, then)?;
        let sets = if set == Set::First { &mut self.first } else { &mut self.follow };
        strings.retain(|string| sets[rule].insert(string.clone()));
        if !strings.is_empty() {
            self.gains.push(Gain { set, round, rule, strings, from });
        }
        Ok(())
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
                (Some(&Symbol::Terminal(terminal)), _) => &cfg.bnf.terminals[terminal]
                    .accepts
                    .ones()
                    .map(|own| vec![TokenId(own)])
                    .collect(),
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
