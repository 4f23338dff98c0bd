//! Computes FIRST, FOLLOW and SELECT for `k` tokens of lookahead, as a student would by hand.
//!
//! A [`Cfg`] and `k` go in. Each round goes through the productions in order, and rounds are
//! repeated until one adds nothing. The sets come out with a log of what each round added.

use std::collections::{BTreeMap, BTreeSet};

use crate::analysis::sets::{Equation, Set};
use crate::bnf::{NonterminalId, ProductionId, Symbol};
use crate::compile::Error;
use crate::explain::cfg::Cfg;
use crate::grammar::TokenId;

/// The limit on how many strings are handled in all, since the sets grow exponentially with `k`.
const MAX_WORK: usize = 5_000_000;

/// Strings of up to `k` tokens. A string is shorter than `k` only if it is a complete match, or if
/// it reaches the end of input.
pub(super) type Strings = BTreeSet<Vec<TokenId>>;

/// What one production added to one set.
pub(super) struct Gain {
    pub(super) set: Set,
    pub(super) round: usize,
    pub(super) rule: NonterminalId,
    pub(super) strings: Strings,
    /// The production. `None` for the end of input, which follows a rule because it is a start
    /// rule.
    pub(super) from: Option<ProductionId>,
}

/// The sets for `k` tokens. `first` and `follow` are indexed by nonterminal.
#[derive(Default)]
pub(super) struct Rounds {
    pub(super) k: usize,
    pub(super) first: Vec<Strings>,
    pub(super) follow: Vec<Strings>,
    pub(super) select: BTreeMap<ProductionId, Strings>,
    /// Every addition to a set, in the order in which they were made.
    pub(super) gains: Vec<Gain>,
    /// How many strings have been handled, to compare with [`MAX_WORK`].
    work: usize,
}

impl Rounds {
    pub(super) fn new(cfg: &Cfg, k: usize) -> Result<Self, Error> {
        debug_assert!(k > 0);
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
            let select = this.first_of(cfg, &bnf.production(id).symbols, Some(id.0))?;
            this.select.insert(id, select);
        }
        Ok(this)
    }

    /// Applies all `equations` in each round, until a round adds nothing.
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

    /// Adds to a set the strings that `equation` requires, and logs the strings that are new.
    fn apply(&mut self, cfg: &Cfg, round: usize, equation: &Equation<'_>) -> Result<(), Error> {
        let Equation { set, of: rule, symbols, then, reason: from } = *equation;
        let mut strings = self.first_of(cfg, symbols, then)?;
        let sets = if set == Set::First { &mut self.first } else { &mut self.follow };
        strings.retain(|string| sets[rule].insert(string.clone()));
        if !strings.is_empty() {
            self.gains.push(Gain { set, round, rule, strings, from });
        }
        Ok(())
    }

    /// FIRST of `symbols`, from the sets found so far. If `owner` is given, FOLLOW of `owner` is
    /// appended to `symbols`.
    fn first_of(
        &mut self,
        cfg: &Cfg,
        symbols: &[Symbol],
        owner: Option<NonterminalId>,
    ) -> Result<Strings, Error> {
        // `full` has the strings of `k` tokens, and `short` the strings that the next symbol
        // extends.
        let (mut full, mut short) = (Strings::new(), Strings::from([Vec::new()]));
        for symbol in symbols.iter().map(Some).chain(owner.map(|_| None)) {
            let next = match (symbol, owner) {
                _ if short.is_empty() => break,
                (Some(&Symbol::Terminal(terminal)), _) => &cfg.bnf.terminals[terminal]
                    .accepts
                    .ones()
                    .map(|token| vec![cfg.bnf.plain(TokenId(token))])
                    .collect(),
                (Some(&Symbol::Nonterminal(id)), _) => &self.first[id],
                (None, Some(owner)) => &self.follow[owner],
                _ => continue,
            };
            // The distinct prefixes of the strings in `next`, by how many tokens there is room for.
            let mut prefixes_by_room = BTreeMap::<usize, BTreeSet<&[TokenId]>>::new();
            for head in std::mem::take(&mut short) {
                let tails =
                    prefixes_by_room.entry(self.k - head.len()).or_insert_with_key(|&room| {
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
