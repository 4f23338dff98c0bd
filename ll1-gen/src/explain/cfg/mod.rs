//! A context-free grammar as a textbook prints it: named nonterminals and plain productions.
//!
//! The generator's [`Bnf`] goes in. The actions that build the tree are dropped, guards (the
//! predicates `&a` and `!a`) stay, and every nonterminal gets a name. A nonterminal that the author
//! did not write is a *helper*, and is named after the rule that it belongs to:
//!
//! ```text
//! list = item {',' item}      list   → item list_1
//!                             list_1 → ',' item list_1 | ε
//! ```

mod conditions;
mod factored;
mod reunite;
mod tidy;

pub use conditions::{Conditions, LEGEND};
pub use factored::factored;

use crate::analysis::{followers, sets::Sets, shortest::Shortest};
use crate::base::{HashSet, TokenSet};
use crate::bnf::{Bnf, NonterminalId, Production, ProductionId, Role, Symbol, Terminal};
use crate::grammar::{END, Grammar, Rule, RuleId, TokenId};

/// A grammar to show. The first nonterminals are the author's rules, and the rest are helpers.
#[derive(Clone)]
pub struct Cfg {
    /// The productions.
    pub bnf: Bnf,
    /// The nonterminals to show, in order: each rule, followed by the helpers of that rule.
    pub shown: Vec<NonterminalId>,
    /// For each nonterminal, whether it is greedy: where it could either stop or read the next
    /// token, it reads the token.
    pub greedy: Vec<bool>,
    /// Whether the spelling of each guard says all that the guard tests.
    pub is_exact: bool,
    /// The name of each nonterminal.
    names: Vec<String>,
    /// The identifier of each rule. It differs from the name for a copy such as `expr<+In>`.
    identifiers: Vec<String>,
    /// The spelling of each terminal.
    terminals: Vec<String>,
    /// The spelling of each guard.
    guards: Vec<String>,
    /// The [`collision_key`] of each name of a rule, a token or a helper.
    taken: HashSet<String>,
}

/// `name` without case and underscores. Names with the same key, such as `a_1` and `A1`, could
/// become the same identifier in generated Rust.
fn collision_key(name: &str) -> String {
    name.replace('_', "").to_lowercase()
}

/// The identifier of a rule, or the title of a copy that has flags on.
fn shown_name(grammar: &Grammar, rule: RuleId) -> &str {
    let title = grammar.title(rule);
    if title == grammar.name(rule) { grammar.rules[rule].identifier() } else { title }
}

/// Spells each guard of `bnf`, with whether the spelling is exact.
fn spell_guards(grammar: &Grammar, bnf: &Bnf) -> Vec<(String, bool)> {
    let (conditions, mut next) =
        (Conditions { grammar, bnf }, vec![bnf.no_tokens(); bnf.guards.len()]);
    if grammar.is_steered() {
        followers::each_symbol(bnf, &Sets::new(bnf), |symbol, after| {
            if let Symbol::Guard(guard) = symbol {
                next[guard.0] |= after;
            }
        });
    }
    let spell = |(holds, next): (&TokenSet, &TokenSet)| {
        let has_fallback = grammar.fallbacks().any(|token| next.contains(token.0));
        match conditions.are_needed(holds) || has_fallback {
            true if next.is_clear() => {
                conditions.guard(holds, &grammar.set(grammar.wildcard().chain([END])))
            }
            true => conditions.guard(holds, &conditions.plain(next)),
            false => (spell_guard(grammar, bnf, holds), true),
        }
    };
    bnf.guards.iter().zip(&next).map(spell).collect()
}

/// Spells a guard that passes when the next token is in `holds`. If the guard passes at the end of
/// input, the spelling lists the tokens that fail, as in `!a`. Otherwise the spelling lists the
/// tokens that pass, as in `&a`. A guard that always passes is `ε`, and a guard that never does is
/// `&. !.`.
fn spell_guard(grammar: &Grammar, bnf: &Bnf, holds: &TokenSet) -> String {
    let is_negative = holds.contains(END.0);
    let is_listed = |token: usize| holds.contains(token) != is_negative;
    let spell = |token: TokenId| {
        let except = bnf.terminals[token.0].accepts.ones().filter(|&stand_in| !is_listed(stand_in));
        let except = except.map(TokenId).filter(|&kind| grammar.plain(kind) == kind);
        grammar.print_token(token, &except.collect::<Vec<_>>())
    };
    let tokens: Vec<String> =
        grammar.wildcard().filter(|token| is_listed(token.0)).map(spell).collect();
    let mark = if is_negative { '!' } else { '&' };
    match &tokens[..] {
        [] => if is_negative { "ε" } else { "&. !." }.into(),
        _ if tokens.len() == grammar.wildcard().count() => format!("{mark}."),
        [only] if !only.contains(" - ") => format!("{mark}{only}"),
        _ => format!("{mark}({})", tokens.join(" | ")),
    }
}

impl Cfg {
    /// Copies the productions of `bnf` without their actions, and names the helpers.
    pub fn new(grammar: &Grammar, bnf: &Bnf) -> Self {
        let mut bnf = bnf.clone();
        reunite::reunite(grammar, &mut bnf);
        let bnf = &bnf;
        let greedy = bnf
            .nonterminals
            .iter()
            .map(|nonterminal| grammar.rules[nonterminal.rule].greedy.is_some());
        let rules = grammar.rules.iter().map(Rule::identifier);
        let tokens = grammar.tokens.iter().filter_map(|token| token.name.as_deref());
        let conditions = Conditions { grammar, bnf };
        let is_steered = grammar.is_steered();
        let terminal = |Terminal { token, except, accepts }: &Terminal| {
            if is_steered {
                conditions.terminal(accepts)
            } else {
                grammar.print_token(*token, except)
            }
        };
        let (guards, exact): (_, Vec<bool>) = spell_guards(grammar, bnf).into_iter().unzip();
        let mut cfg = Self {
            bnf: bnf.clone(),
            shown: bnf.ids().filter(|&id| !bnf.nonterminals[id].productions.is_empty()).collect(),
            greedy: greedy.collect(),
            names: grammar.rule_ids().map(|rule| shown_name(grammar, rule).into()).collect(),
            identifiers: rules.clone().map(String::from).collect(),
            terminals: bnf.terminals.iter().map(terminal).collect(),
            guards,
            is_exact: !exact.contains(&false),
            taken: rules.chain(tokens).map(collision_key).collect(),
        };
        for (index, nonterminal) in cfg.bnf.nonterminals.iter_mut().enumerate() {
            nonterminal.role = if index < grammar.rules.len() { Role::Node } else { Role::Part };
            for production in &mut nonterminal.productions {
                production.symbols.retain(|symbol| !symbol.is_action() || symbol.is_guard());
                // Factoring can leave a condition only the tokens that pass it.
                production.symbols.retain(|symbol| {
                    !matches!(symbol, Symbol::Guard(id) if is_steered && cfg.guards[*id] == "ε")
                });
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

    /// Reserves the name `rule_N` for the first free N above `number`, and leaves N in `number`.
    fn fresh_name(&mut self, rule: RuleId, number: &mut usize) -> String {
        loop {
            *number += 1;
            let name = format!("{}_{number}", self.identifiers[rule]);
            if self.taken.insert(collision_key(&name)) {
                return name;
            }
        }
    }

    /// Adds a helper to the rule that `owner` belongs to. The helper has no productions yet, and is
    /// greedy if `owner` is.
    pub fn add_helper(&mut self, owner: NonterminalId) -> NonterminalId {
        let rule = self.bnf.nonterminals[owner].rule;
        let start = self.shown.partition_point(|&other| self.bnf.nonterminals[other].rule < rule);
        let end = self.shown.partition_point(|&other| self.bnf.nonterminals[other].rule <= rule);
        let (id, name) = (
            self.bnf.add(rule, Role::Part),
            self.fresh_name(rule, &mut (end - start).saturating_sub(1)),
        );
        debug_assert_eq!(id.0, self.names.len(), "names are indexed by nonterminal");
        self.names.push(name);
        self.greedy.push(self.greedy[owner]);
        self.shown.insert(end, id);
        id
    }

    /// Drops the nonterminals that match no input, and the nonterminals that no start rule leads
    /// to.
    pub fn without_useless(mut self) -> Self {
        drop_useless(&mut self.bnf);
        self.shown.retain(|&id| !self.bnf.nonterminals[id].productions.is_empty());
        self
    }

    /// The same grammar with names that a grammar file can hold: `expr_in` for `expr<+In>`.
    pub fn with_identifiers(&self) -> Self {
        let mut cfg = self.clone();
        cfg.names[..self.identifiers.len()].clone_from_slice(&self.identifiers);
        cfg
    }

    /// The name of a nonterminal.
    pub fn name(&self, id: NonterminalId) -> &str {
        &self.names[id]
    }

    /// Whether `name` collides with the name of a rule, a token or a helper.
    pub fn has_name(&self, name: &str) -> bool {
        self.taken.contains(&collision_key(name))
    }

    /// Whether a nonterminal is a helper rather than one of the author's rules.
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

    /// A symbol as it is written in a grammar file.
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

/// Joins `words` with spaces. The empty sequence is `ε`.
pub fn sequence<T: AsRef<str>>(words: impl IntoIterator<Item = T>) -> String {
    let words: Vec<T> = words.into_iter().collect();
    let words: Vec<&str> = words.iter().map(T::as_ref).collect();
    if words.is_empty() { "ε".into() } else { words.join(" ") }
}

/// Removes each production that matches no input, and then all productions of the nonterminals that
/// no start rule leads to. The ids of nonterminals do not change.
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
