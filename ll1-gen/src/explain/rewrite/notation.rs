//! Printing productions, plainly or with helpers folded into groups, options and repeats.

use crate::base::graph;
use crate::bnf::{NonterminalId, Symbol};
use crate::explain::cfg::{Cfg, sequence};

/// A helper is written out at each use, so a longer one keeps its name.
const MAX_FOLDED: usize = 200;
/// A longer rule has one alternative to a line.
pub(super) const WIDTH: usize = 90;

/// How rules are written.
#[derive(Clone, Copy, PartialEq)]
pub enum Notation {
    /// `A = x A_1 | y A_1` and `A_1 = v A_1 | ε`
    Bnf,
    /// `A = (x | y) {v}`
    Ebnf,
}

/// `name = a | b`
pub(super) fn line(name: &str, bodies: &[String]) -> String {
    let line = format!("{name} = {}", bodies.join(" | "));
    match bodies {
        [] => format!("{name} matches nothing"),
        _ if line.chars().count() <= WIDTH => line,
        _ => format!(
            "{name} = {}",
            bodies.join(&format!("\n{} | ", " ".repeat(name.chars().count())))
        ),
    }
}

struct Printer<'a> {
    cfg: &'a Cfg,
    /// The text that stands for each helper which is folded.
    folded: Vec<Option<String>>,
}

impl Notation {
    /// The alternatives of each rule that is left to print.
    pub(super) fn rules(self, cfg: &Cfg) -> Vec<(NonterminalId, Vec<String>)> {
        let mut printer = Printer { cfg, folded: vec![None; cfg.bnf.nonterminals.len()] };
        if self == Self::Ebnf {
            let helpers = |id: NonterminalId| {
                let used =
                    cfg.productions(id).iter().flat_map(|production| production.nonterminals());
                used.filter(|&inner| cfg.is_helper(inner)).map(|inner| inner.0).collect()
            };
            for component in graph::components(&cfg.bnf.ids().map(helpers).collect::<Vec<_>>()) {
                if let [id] = component[..] {
                    printer.folded[id] =
                        printer.fold(NonterminalId(id)).filter(|text| text.len() <= MAX_FOLDED);
                }
            }
        }
        let named = cfg.shown.iter().filter(|&&id| printer.folded[id].is_none());
        named.map(|&id| (id, printer.alternatives(&printer.bodies(id)))).collect()
    }
}

impl<'a> Printer<'a> {
    fn bodies(&self, id: NonterminalId) -> Vec<&'a [Symbol]> {
        self.cfg.productions(id).iter().map(|production| &production.symbols[..]).collect()
    }

    fn folded(&self, symbol: Symbol) -> Option<&str> {
        self.folded[symbol.nonterminal()?].as_deref()
    }

    /// The bodies as text. A repeat that ends them all is written once.
    fn alternatives(&self, bodies: &[&[Symbol]]) -> Vec<String> {
        let spell =
            |&symbol: &Symbol| self.folded(symbol).unwrap_or_else(|| self.cfg.spell(symbol));
        if let [first, _, ..] = bodies
            && let Some(repeat) = first.last().and_then(|&last| self.folded(last))
            && repeat.starts_with('{')
            && bodies.iter().all(|body| body.last() == first.last())
        {
            let starts =
                bodies.iter().map(|body| sequence(body[..body.len() - 1].iter().map(spell)));
            return vec![format!("({}) {repeat}", starts.collect::<Vec<_>>().join(" | "))];
        }
        bodies.iter().map(|body| sequence(body.iter().map(spell))).collect()
    }

    /// A helper as a group, an option or a repeat, if it is one.
    fn fold(&self, id: NonterminalId) -> Option<String> {
        let (own, all) = (Symbol::Nonterminal(id), self.bodies(id));
        let solid: Vec<&[Symbol]> = all.iter().copied().filter(|body| !body.is_empty()).collect();
        let is_optional = solid.len() < all.len();
        let items = solid.iter().map(|body| body.strip_suffix(&[own])).collect::<Option<Vec<_>>>();
        let (open, bodies, close) = match items {
            Some(items) if is_optional => ('{', items, '}'),
            _ if is_optional => ('[', solid, ']'),
            _ => ('(', solid, ')'),
        };
        let is_plain = !bodies.is_empty() && !bodies.iter().any(|body| body.contains(&own));
        // `greedy` has to name its helper.
        (self.cfg.is_helper(id) && is_plain && !self.cfg.greedy[id])
            .then(|| format!("{open}{}{close}", self.alternatives(&bodies).join(" | ")))
    }
}
