//! `ll1-gen sets`: nullable, FIRST and FOLLOW for each rule, and SELECT for each production.
//!
//! A [`Workbench`] goes in, and a document or JSON comes out. The sets of single tokens come from
//! the generator's analysis. `rounds` computes the sets for `--k` and `--steps`, and `inclusion`
//! answers `--why`.

mod inclusion;
mod rounds;

use serde::Serialize;

pub use inclusion::Inclusions;

use super::cfg::{Cfg, Conditions, LEGEND, sequence};
use super::document::{Document, Table};
use super::{Form, Workbench};
use crate::analysis::sets::{Set, Sets};
use crate::bnf::{NonterminalId, ProductionId};
use crate::compile::Error;
use crate::explain::json;
use crate::grammar::{Grammar, TokenId};
use rounds::{Rounds, Strings};

/// The sets of a grammar. As in the predictive table, a set that contains a name token also
/// contains the soft keywords that can stand as that name.
pub struct Summary<'a> {
    grammar: &'a Grammar,
    form: Form,
    cfg: Cfg,
    sets: Sets,
    /// The sets of strings of `k` tokens, if `--k` or `--steps` asks for them.
    rounds: Option<Rounds>,
    shows_steps: bool,
}

impl<'a> Summary<'a> {
    /// Computes the sets for one token of lookahead.
    pub fn new(bench: &'a Workbench, form: Form) -> Result<Self, Error> {
        let cfg = bench.cfg(form)?;
        let sets = Sets::new(&cfg.bnf);
        Ok(Self { grammar: bench.grammar(), form, cfg, sets, rounds: None, shows_steps: false })
    }

    /// Also computes the sets for `k` tokens of lookahead.
    pub fn with_length(mut self, k: usize) -> Result<Self, Error> {
        self.rounds = Some(Rounds::new(&self.cfg, k)?);
        Ok(self)
    }

    /// Also shows what each round of the fixed-point iteration adds to the sets.
    pub fn with_steps(mut self) -> Result<Self, Error> {
        self.shows_steps = true;
        if self.rounds.is_some() { Ok(self) } else { self.with_length(1) }
    }

    /// The graph of which sets include which other sets.
    pub fn inclusions(&self) -> Inclusions<'_> {
        Inclusions::new(self.grammar, &self.cfg, &self.sets)
    }

    fn conditions(&self) -> Conditions<'_> {
        Conditions { grammar: self.grammar, bnf: &self.cfg.bnf }
    }

    fn spell(&self, strings: &Strings) -> Vec<Vec<String>> {
        let spell = |string: &Vec<TokenId>| {
            string.iter().map(|&token| self.grammar.tokens[token].spelling()).collect()
        };
        strings.iter().map(spell).collect()
    }

    /// `strings` as one text, such as `'a' 'b', 'c', ε`.
    fn listed(&self, strings: &Strings) -> String {
        self.spell(strings).into_iter().map(sequence).collect::<Vec<_>>().join(", ")
    }

    /// The sets of strings of `k` tokens, if `k` is more than 1.
    fn multi_token(&self) -> Option<&Rounds> {
        self.rounds.as_ref().filter(|rounds| rounds.k > 1)
    }

    /// Three cells for a nonterminal: whether it is nullable, its FIRST set and its FOLLOW set.
    pub(super) fn row(&self, id: NonterminalId) -> [String; 3] {
        let [first, follow] = match self.multi_token() {
            Some(rounds) => [&rounds.first[id], &rounds.follow[id]].map(|set| self.listed(set)),
            None => [&self.sets.first[id], &self.sets.follow[id]]
                .map(|set| self.conditions().list(set).join(" ")),
        };
        [if self.sets.nullable[id] { "yes" } else { "no" }.into(), first, follow]
    }

    fn select(&self, id: ProductionId) -> Vec<String> {
        self.conditions().list(&self.sets.select(&self.cfg.bnf, id))
    }

    /// The sets for a person.
    pub fn document(&self) -> Document {
        let (cfg, mut document) = (&self.cfg, Document::default());
        let suffix = self.multi_token().map_or(String::new(), |rounds| format!("_{}", rounds.k));
        for set in [Set::First, Set::Follow].into_iter().filter(|_| self.shows_steps) {
            let (mut table, mut last) = (Table::new(["round", "rule", "gains", "from"]), 0);
            for gain in
                self.rounds.iter().flat_map(|rounds| &rounds.gains).filter(|gain| gain.set == set)
            {
                let from = gain.from.map_or("being a start rule".into(), |id| cfg.arrow(id));
                table.row([
                    gain.round.to_string(),
                    cfg.name(gain.rule).into(),
                    self.listed(&gain.strings),
                    from,
                ]);
                last = gain.round;
            }
            table.row([&(last + 1).to_string(), "", "nothing", ""]);
            document.heading(format!("{}{suffix}, round by round", set.name()));
            document.table(table);
        }
        let mut sets = Table::new([
            "rule".into(),
            "nullable".into(),
            format!("FIRST{suffix}"),
            format!("FOLLOW{suffix}"),
        ]);
        let mut selects = Table::new(["production".into(), format!("SELECT{suffix}")]);
        for &id in &cfg.shown {
            sets.row([cfg.name(id).to_string()].into_iter().chain(self.row(id)));
            for production in cfg.production_ids(id) {
                let multi_token =
                    self.multi_token().map(|rounds| self.listed(&rounds.select[&production]));
                selects.row([
                    cfg.arrow(production),
                    multi_token.unwrap_or_else(|| self.select(production).join(" ")),
                ]);
            }
        }
        document.table(sets);
        document.table(selects);
        let mut productions = cfg.shown.iter().flat_map(|&id| cfg.production_ids(id));
        let has_conditions = |id| self.conditions().are_needed(&self.sets.select(&cfg.bnf, id));
        if self.multi_token().is_none() && productions.any(has_conditions) {
            document.text(LEGEND);
        }
        document
    }

    fn json_of(&self, ids: &[NonterminalId]) -> json::RuleSets {
        let (cfg, rounds) = (&self.cfg, self.rounds.as_ref());
        let by_rule = |value: &dyn Fn(NonterminalId) -> Vec<String>| {
            ids.iter().map(|&id| (cfg.name(id), value(id))).collect()
        };
        let select = |id: ProductionId| json::Select {
            alternative: cfg.body(id),
            tokens: self.select(id),
            strings: rounds.map(|rounds| self.spell(&rounds.select[&id])),
        };
        json::RuleSets {
            nullable: ids
                .iter()
                .filter(|&&id| self.sets.nullable[id])
                .map(|&id| cfg.name(id).into())
                .collect(),
            first: by_rule(&|id| self.conditions().list(&self.sets.first[id])),
            follow: by_rule(&|id| self.conditions().list(&self.sets.follow[id])),
            select: ids
                .iter()
                .map(|&id| (cfg.name(id), cfg.production_ids(id).map(select).collect()))
                .collect(),
            strings: rounds.map(|rounds| json::Strings {
                k: rounds.k,
                first_k: ids
                    .iter()
                    .map(|&id| (cfg.name(id), self.spell(&rounds.first[id])))
                    .collect(),
                follow_k: ids
                    .iter()
                    .map(|&id| (cfg.name(id), self.spell(&rounds.follow[id])))
                    .collect(),
            }),
        }
    }

    /// The sets as JSON. For the grammar as written, the helpers are listed apart from the author's
    /// rules. For the rewritten grammar, all nonterminals are listed together.
    pub fn json(&self) -> impl Serialize {
        let is_apart = |&id: &NonterminalId| self.form == Form::Written && self.cfg.is_helper(id);
        let (helpers, rules): (Vec<_>, Vec<_>) = self.cfg.shown.iter().copied().partition(is_apart);
        let step = |gain: &rounds::Gain| json::Gain {
            set: gain.set.name().to_lowercase(),
            round: gain.round,
            rule: self.cfg.name(gain.rule).into(),
            gains: self.spell(&gain.strings),
            from: gain.from.map(|id| self.cfg.arrow(id)),
        };
        let steps = self
            .rounds
            .as_ref()
            .filter(|_| self.shows_steps)
            .map(|rounds| rounds.gains.iter().map(step).collect());
        json::Sets { rules: self.json_of(&rules), helpers: self.json_of(&helpers), steps }
    }
}
