//! A grammar as the textbook has it: named rules, plain productions and no actions but guards.

mod factored;
mod tidy;

pub use factored::factored;

use crate::analysis::shortest::Shortest;
use crate::base::{HashSet, TokenSet};
use crate::bnf::{Bnf, NonterminalId, Production, ProductionId, Role, Symbol};
use crate::grammar::{END, Grammar, Rule, RuleId, TokenId};

/// A grammar to show. A nonterminal that is not the author's is a helper, named after its rule.
#[derive(Clone)]
pub struct Cfg {
    /// The productions.
    pub bnf: Bnf,
    /// The nonterminals to show: each rule, and then its helpers.
    pub shown: Vec<NonterminalId>,
    /// Which nonterminals read on where they could also stop.
    pub greedy: Vec<bool>,
    names: Vec<String>,
    terminals: Vec<String>,
    guards: Vec<String>,
    /// The names in use, in the form in which they would collide in Rust.
    taken: HashSet<String>,
}

fn folded(name: &str) -> String {
    name.replace('_', "").to_lowercase()
}

/// A guard as `&a`, or as `!a` if it holds at the end of input.
fn spell_guard(grammar: &Grammar, bnf: &Bnf, holds: &TokenSet) -> String {
    let is_negative = holds.contains(END.0);
    let is_listed = |token: usize| holds.contains(token) != is_negative;
    let spell = |token: TokenId| {
        let except = bnf.terminals[token.0].accepts.ones().filter(|&own| !is_listed(own));
        grammar.print_token(token, &except.map(TokenId).collect::<Vec<_>>())
    };
    let tokens: Vec<String> =
        grammar.wildcard().filter(|own| is_listed(own.0)).map(spell).collect();
    let mark = if is_negative { '!' } else { '&' };
    match &tokens[..] {
        [] => if is_negative { "ε" } else { "&. !." }.into(),
        _ if tokens.len() == grammar.wildcard().count() => format!("{mark}."),
        [only] if !only.contains(" - ") => format!("{mark}{only}"),
        _ => format!("{mark}({})", tokens.join(" | ")),
    }
}

impl Cfg {
    /// The productions of `bnf` without its actions.
    pub fn new(grammar: &Grammar, bnf: &Bnf) -> Self {
        let greedy = bnf.nonterminals.iter().map(|own| grammar.rules[own.rule].greedy.is_some());
        let rules = grammar.rules.iter().map(Rule::identifier);
        let tokens = grammar.tokens.iter().filter_map(|token| token.name.as_deref());
        let terminals = bnf.terminals.iter();
        let mut cfg = Self {
            bnf: bnf.clone(),
            shown: bnf.ids().filter(|&id| !bnf.nonterminals[id].productions.is_empty()).collect(),
            greedy: greedy.collect(),
            names: rules.clone().map(String::from).collect(),
            terminals: terminals.map(|own| grammar.print_token(own.token, &own.except)).collect(),
            guards: bnf.guards.iter().map(|own| spell_guard(grammar, bnf, own)).collect(),
            taken: rules.chain(tokens).map(folded).collect(),
        };
        for (index, nonterminal) in cfg.bnf.nonterminals.iter_mut().enumerate() {
            nonterminal.role = if index < grammar.rules.len() { Role::Node } else { Role::Part };
            for production in &mut nonterminal.productions {
                production.symbols.retain(|symbol| !symbol.is_action() || symbol.is_guard());
            }
        }
        cfg.names.resize(bnf.nonterminals.len(), String::new());
        cfg.shown.sort_by_key(|&id| bnf.nonterminals[id].rule);
        let (mut rule, mut number) = (RuleId(0), 0);
        for id in cfg.shown.clone().into_iter().filter(|id| id.0 >= grammar.rules.len()) {
            if std::mem::replace(&mut rule, bnf.nonterminals[id].rule) != rule {
                number = 0;
            }
            cfg.names[id] = cfg.fresh_name(rule, &mut number);
        }
        cfg
    }

    /// `rule_N` for the first free N after `number`.
    fn fresh_name(&mut self, rule: RuleId, number: &mut usize) -> String {
        loop {
            *number += 1;
            let name = format!("{}_{number}", self.names[rule]);
            if self.taken.insert(folded(&name)) {
                return name;
            }
        }
    }

    /// Adds a helper for `owner`, with no productions yet.
    pub fn add_helper(&mut self, owner: NonterminalId) -> NonterminalId {
        let rule = self.bnf.nonterminals[owner].rule;
        let start = self.shown.partition_point(|&other| self.bnf.nonterminals[other].rule < rule);
        let end = self.shown.partition_point(|&other| self.bnf.nonterminals[other].rule <= rule);
        let (id, name) = (
            self.bnf.add(rule, Role::Part),
            self.fresh_name(rule, &mut (end - start).saturating_sub(1)),
        );
        self.names.push(name);
        self.greedy.push(self.greedy[owner]);
        self.shown.insert(end, id);
        id
    }

    /// Drops the rules that match no input, and those that no start rule leads to.
    pub fn without_useless(mut self) -> Self {
        drop_useless(&mut self.bnf);
        self.shown.retain(|&id| !self.bnf.nonterminals[id].productions.is_empty());
        self
    }

    /// The name of a nonterminal.
    pub fn name(&self, id: NonterminalId) -> &str {
        &self.names[id]
    }

    /// Whether a rule or a token has this name, or one too like it.
    pub fn has_name(&self, name: &str) -> bool {
        self.taken.contains(&folded(name))
    }

    /// Whether a nonterminal is not the author's.
    pub fn is_helper(&self, id: NonterminalId) -> bool {
        self.bnf.nonterminals[id].role == Role::Part
    }

    /// The productions of a nonterminal.
    pub fn productions(&self, id: NonterminalId) -> &[Production] {
        &self.bnf.nonterminals[id].productions
    }

    /// The ids of a nonterminal's productions.
    pub fn production_ids(&self, id: NonterminalId) -> impl Iterator<Item = ProductionId> + use<> {
        (0..self.productions(id).len()).map(move |index| (id, index))
    }

    /// A symbol as a grammar spells it.
    pub fn spell(&self, symbol: Symbol) -> &str {
        match symbol {
            Symbol::Terminal(terminal) => &self.terminals[terminal],
            Symbol::Nonterminal(id) => self.name(id),
            Symbol::Guard(id) => &self.guards[id],
            _ => "",
        }
    }

    /// The body of a production: `'+' T`, or `ε`.
    pub fn body(&self, id: ProductionId) -> String {
        sequence(self.bnf.production(id).symbols.iter().map(|&symbol| self.spell(symbol)))
    }

    /// A production: `E → E '+' T`.
    pub fn arrow(&self, id: ProductionId) -> String {
        format!("{} → {}", self.name(id.0), self.body(id))
    }
}

/// Words with spaces between them, or `ε` for none.
pub fn sequence<T: AsRef<str>>(words: impl IntoIterator<Item = T>) -> String {
    let words: Vec<T> = words.into_iter().collect();
    let words: Vec<&str> = words.iter().map(T::as_ref).collect();
    if words.is_empty() { "ε".into() } else { words.join(" ") }
}

fn drop_useless(bnf: &mut Bnf) {
    let shortest = Shortest::new(bnf);
    for nonterminal in &mut bnf.nonterminals {
        nonterminal.productions.retain(|production| shortest.of_all(&production.symbols).is_some());
    }
    let reachable = bnf.reachable();
    for (nonterminal, _) in bnf.nonterminals.iter_mut().zip(reachable).filter(|(_, used)| !used) {
        nonterminal.productions.clear();
    }
}
