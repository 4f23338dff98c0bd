//! Which sets take their tokens from which, and so why a token is in one.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::analysis::sets::{Equation, Set, Sets, Term};
use crate::base::{graph, words};
use crate::bnf::{NonterminalId, ProductionId};
use crate::compile::Error;
use crate::explain::cfg::Cfg;
use crate::explain::document::{Document, Table};
use crate::explain::json;
use crate::explain::tree::dot_string;
use crate::grammar::{Grammar, TokenId};

/// The inclusion graph. Its nodes are the tokens, and then each nonterminal's two sets.
pub struct Inclusions<'a> {
    grammar: &'a Grammar,
    cfg: &'a Cfg,
    /// For a set and what it includes, the production that says so. A start rule's end has none.
    reasons: BTreeMap<(usize, usize), Option<ProductionId>>,
}

/// Why a token is in each of a rule's sets, or that it is not.
pub struct Why<'a> {
    graph: &'a Inclusions<'a>,
    token: TokenId,
    /// Each set, and the nodes from it to the token.
    chains: [(Set, usize, Option<Vec<usize>>); 2],
}

impl<'a> Inclusions<'a> {
    pub(super) fn new(grammar: &'a Grammar, cfg: &'a Cfg, sets: &Sets) -> Self {
        let (mut this, reachable) =
            (Self { grammar, cfg, reasons: BTreeMap::new() }, cfg.bnf.reachable());
        let own = cfg.bnf.productions().flat_map(|(id, _)| {
            let is_reachable = reachable[id.0];
            let follows = Equation::follows(&cfg.bnf, id).filter(move |_| is_reachable);
            [Equation::first(&cfg.bnf, id)].into_iter().chain(follows)
        });
        for equation in Equation::ends(&cfg.bnf).chain(own) {
            let set = this.node(equation.set, equation.of);
            for term in equation.terms(&sets.nullable) {
                let sources = match term {
                    Term::Terminal(terminal) => {
                        cfg.bnf.terminals[terminal].accepts.ones().collect()
                    }
                    Term::Set(set, id) => vec![this.node(set, id)],
                };
                for source in sources.into_iter().filter(|&source| source != set) {
                    this.reasons.entry((set, source)).or_insert(equation.reason);
                }
            }
        }
        this
    }

    fn node(&self, set: Set, id: NonterminalId) -> usize {
        self.grammar.tokens.len() + 2 * id.0 + usize::from(set == Set::Follow)
    }

    fn name(&self, node: usize) -> String {
        match node.checked_sub(self.grammar.tokens.len()) {
            None => self.grammar.tokens[node].spelling(),
            Some(index) => {
                let set = if index % 2 == 0 { Set::First } else { Set::Follow };
                format!("{}({})", set.name(), self.cfg.name(NonterminalId(index / 2)))
            }
        }
    }

    fn reason(&self, edge: (usize, usize)) -> String {
        self.reasons[&edge].map_or("it is a start rule".into(), |id| self.cfg.arrow(id))
    }

    /// The graph for Graphviz. An arrow leads from a token or a set to a set that includes it.
    pub fn dot(&self) -> String {
        self.dot_of(self.reasons.keys().copied().collect())
    }

    fn dot_of(&self, edges: Vec<(usize, usize)>) -> String {
        let nodes: std::collections::BTreeSet<usize> =
            edges.iter().flat_map(|&(a, b)| [a, b]).collect();
        let node = |&node: &usize| {
            let shape = if node < self.grammar.tokens.len() { "box" } else { "ellipse" };
            format!("  n{node} [label={}, shape={shape}];\n", dot_string(&self.name(node)))
        };
        let edge = |&(set, source): &(usize, usize)| {
            format!("  n{source} -> n{set} [label={}];\n", dot_string(&self.reason((set, source))))
        };
        let lines: String = nodes.iter().map(node).chain(edges.iter().map(edge)).collect();
        format!("digraph sets {{\n  rankdir=LR;\n{lines}}}\n")
    }

    /// Why `token` is in the sets of `rule`. A literal may come without its quotes.
    pub fn why(&self, rule: &str, token: &str) -> Result<Why<'_>, Error> {
        let names = || self.cfg.shown.iter().map(|&id| self.cfg.name(id));
        let id = names().position(|name| name == rule).map(|index| self.cfg.shown[index]);
        let id = id.ok_or_else(|| Error::unknown("rule", rule, names()))?;
        let spellings: Vec<String> = self.grammar.tokens.iter().map(|own| own.spelling()).collect();
        let find = |spelling: &str| spellings.iter().position(|own| own == spelling);
        let named =
            || self.grammar.tokens.iter().position(|own| own.name.as_deref() == Some(token));
        let found = find(token).or_else(named).or_else(|| find(&words::literal(token)));
        let token = found
            .ok_or_else(|| Error::unknown("token", token, spellings.iter().map(String::as_str)))?;
        let mut edges =
            vec![Vec::new(); self.node(Set::First, NonterminalId(self.cfg.bnf.nonterminals.len()))];
        self.reasons.keys().for_each(|&(set, source)| edges[set].push(source));
        let chain = |set: Set| {
            (set, self.node(set, id), graph::path(&edges, self.node(set, id), |node| node == token))
        };
        Ok(Why { graph: self, token: TokenId(token), chains: [Set::First, Set::Follow].map(chain) })
    }
}

fn edges(chain: &[usize]) -> impl Iterator<Item = (usize, usize)> {
    chain.windows(2).map(|pair| (pair[0], pair[1]))
}

impl Why<'_> {
    /// The chains for a person.
    pub fn document(&self) -> Document {
        let (graph, mut document) = (self.graph, Document::default());
        for (_, set, chain) in &self.chains {
            let verb = if chain.is_some() { "is" } else { "is not" };
            document.heading(format!(
                "{} {verb} in {}",
                graph.name(self.token.0),
                graph.name(*set)
            ));
            let Some(chain) = chain else { continue };
            let mut table = Table::new(["set", "includes", "because"]);
            edges(chain).for_each(|edge| {
                table.row([graph.name(edge.0), graph.name(edge.1), graph.reason(edge)])
            });
            document.table(table);
        }
        document
    }

    /// The chains for a script: `null` for a set that lacks the token.
    pub fn json(&self) -> impl Serialize {
        let graph = self.graph;
        let link = |edge: (usize, usize)| json::Inclusion {
            set: graph.name(edge.0),
            includes: graph.name(edge.1),
            because: graph.reason(edge),
        };
        let chains = self.chains.iter().map(|(set, _, chain)| {
            (
                set.name().to_lowercase(),
                chain.as_ref().map(|own| Vec::from_iter(edges(own).map(link))),
            )
        });
        json::Object::from_iter(chains)
    }

    /// The chains for Graphviz.
    pub fn dot(&self) -> String {
        let chains = self.chains.iter().filter_map(|(_, _, chain)| chain.as_deref());
        let unique: std::collections::BTreeSet<_> = chains.flat_map(edges).collect();
        self.graph.dot_of(unique.into_iter().collect())
    }
}
