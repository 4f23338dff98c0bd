//! Prints the rules of a [`Cfg`] as text, in BNF or in EBNF.
//!
//! For EBNF, a helper is *folded* where possible: each use of the helper is written as a group, an
//! option or a repeat, and the helper is not printed as a rule.
//!
//! ```text
//! A   = x A_1                 A = x {v}
//! A_1 = v A_1 | ε
//! ```

use crate::base::graph;
use crate::bnf::{NonterminalId, Symbol};
use crate::explain::cfg::{Cfg, sequence};

/// A folded helper is written out at each use. So a helper whose text is longer than this many
/// bytes stays a named rule.
const MAX_FOLDED: usize = 200;
/// A rule that is longer than this is printed with one alternative on each line.
pub(super) const WIDTH: usize = 90;

/// How rules are written.
#[derive(Clone, Copy, PartialEq)]
pub enum Notation {
    /// `A = x A_1 | y A_1` and `A_1 = v A_1 | ε`
    Bnf,
    /// `A = (x | y) {v}`
    Ebnf,
}

/// A rule as `name = a | b`, on several lines if it is longer than [`WIDTH`].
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
    /// For each nonterminal that is folded, the text that replaces its name.
    folded: Vec<Option<String>>,
}

impl Notation {
    /// Each nonterminal that is not folded, with the text of each of its alternatives.
    pub(super) fn rules(self, cfg: &Cfg) -> Vec<(NonterminalId, Vec<String>)> {
        let mut printer = Printer { cfg, folded: vec![None; cfg.bnf.nonterminals.len()] };
        if self == Self::Ebnf {
            let helpers = |id: NonterminalId| {
                let used =
                    cfg.productions(id).iter().flat_map(|production| production.nonterminals());
                used.filter(|&inner| cfg.is_helper(inner)).map(|inner| inner.0).collect()
            };
            // A component comes after the components that it uses, so inner helpers are folded
            // first. Helpers that use each other share a component, and are not folded.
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

    /// The text of each body. If there are several bodies and all end in the same repeat, they
    /// become one alternative: `x {v}` and `y {v}` give `(x | y) {v}`.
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

    /// The EBNF text for a helper `H`, if it has one of these shapes and `x` and `y` do not use
    /// `H`:
    ///
    /// - `H = x H | y H | ε` is the repeat `{x | y}`.
    /// - `H = x | y | ε` is the option `[x | y]`.
    /// - `H = x | y` is the group `(x | y)`.
    fn fold(&self, id: NonterminalId) -> Option<String> {
        let (itself, all) = (Symbol::Nonterminal(id), self.bodies(id));
        let non_empty: Vec<&[Symbol]> =
            all.iter().copied().filter(|body| !body.is_empty()).collect();
        let is_optional = non_empty.len() < all.len();
        let items =
            non_empty.iter().map(|body| body.strip_suffix(&[itself])).collect::<Option<Vec<_>>>();
        let (open, bodies, close) = match items {
            Some(items) if is_optional => ('{', items, '}'),
            _ if is_optional => ('[', non_empty, ']'),
            _ => ('(', non_empty, ')'),
        };
        let is_plain = !bodies.is_empty() && !bodies.iter().any(|body| body.contains(&itself));
        // A greedy helper keeps its name, because the `greedy` setting has to list that name.
        (self.cfg.is_helper(id) && is_plain && !self.cfg.greedy[id])
            .then(|| format!("{open}{}{close}", self.alternatives(&bodies).join(" | ")))
    }
}
