//! The graph of inclusions among FIRST and FOLLOW sets, for `sets --why` and `sets --format dot`.
//!
//! A grammar and its sets go in. Each production gives edges: for `A → B 'c'`, FIRST(A) includes
//! FIRST(B), and FOLLOW(B) includes `'c'`. A path from a set to a token explains why the token is
//! in the set.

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

/// The inclusion graph. Nodes are numbers: first the tokens, and then FIRST and FOLLOW of each
/// nonterminal in turn.
pub struct Inclusions<'a> {
    grammar: &'a Grammar,
    cfg: &'a Cfg,
    /// The edges, as a set and a node that the set includes, each with the first production that
    /// requires the edge. The edge from FOLLOW of a start rule to the end of input has no
    /// production.
    reasons: BTreeMap<(usize, usize), Option<ProductionId>>,
}

/// For FIRST and for FOLLOW of a rule, why a token is in the set, or that the token is not.
pub struct Why<'a> {
    graph: &'a Inclusions<'a>,
    token: TokenId,
    /// For FIRST and for FOLLOW: the set's node, and a shortest path from there to the token, if
    /// any.
    chains: [(Set, usize, Option<Vec<usize>>); 2],
}

impl<'a> Inclusions<'a> {
    pub(super) fn new(grammar: &'a Grammar, cfg: &'a Cfg, sets: &Sets) -> Self {
        let (mut this, reachable) =
            (Self { grammar, cfg, reasons: BTreeMap::new() }, cfg.bnf.reachable());
        let equations = cfg.bnf.productions().flat_map(|(id, _)| {
            let is_reachable = reachable[id.0];
            let follows = Equation::follows(&cfg.bnf, id).filter(move |_| is_reachable);
            [Equation::first(&cfg.bnf, id)].into_iter().chain(follows)
        });
        for equation in Equation::ends(&cfg.bnf).chain(equations) {
            let set = this.node(equation.set, equation.of);
            for term in equation.terms(&sets.nullable) {
                let sources = match term {
                    Term::Terminal(terminal) => {
                        let kinds = cfg.bnf.terminals[terminal].accepts.ones();
                        kinds.map(|kind| grammar.plain(TokenId(kind)).0).collect()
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

    /// Finds why `token` is in the sets of `rule`. `token` is a token's name or a literal, and a
    /// literal may be given without its quotes.
    pub fn why(&self, rule: &str, token: &str) -> Result<Why<'_>, Error> {
        let names = || self.cfg.shown.iter().map(|&id| self.cfg.name(id));
        let id = names().position(|name| name == rule).map(|index| self.cfg.shown[index]);
        let id = id.ok_or_else(|| Error::unknown("rule", rule, names()))?;
        let spellings: Vec<String> =
            self.grammar.tokens.iter().map(|declared| declared.spelling()).collect();
        let find = |spelling: &str| spellings.iter().position(|other| other == spelling);
        let named = || {
            self.grammar.tokens.iter().position(|declared| declared.name.as_deref() == Some(token))
        };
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

/// The edges along a path.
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

    /// The chains as JSON, with `null` for a set that lacks the token.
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
                chain.as_ref().map(|nodes| Vec::from_iter(edges(nodes).map(link))),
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
