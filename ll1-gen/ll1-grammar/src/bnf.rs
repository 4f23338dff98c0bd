//! The plain grammar that analysis and rewriting work on.
//!
//! Besides tokens and nonterminals, a production holds actions, which read nothing and build the
//! tree. Rewrites carry them like any symbol and never move one past a token, so the tree comes
//! out as the author wrote it whatever is done to the grammar.

use crate::base::{TokenSet, diagnostic::Span, index};
use crate::grammar::{Level, RuleId, TokenId};

index!(
    /// A nonterminal of a [`Bnf`]. The grammar's rules come first, in their order.
    NonterminalId
);
index!(
    /// A terminal of a [`Bnf`]. The grammar's tokens come first, in their order.
    TerminalId
);
index!(
    /// A guard of a [`Bnf`].
    GuardId
);
index!(
    /// A kind of node: a rule, or one of its named alternatives.
    KindId
);

/// A grammar with no groups, options or repeats.
#[derive(Clone, Debug)]
pub struct Bnf {
    /// The nonterminals.
    pub nonterminals: Vec<Nonterminal>,
    /// The terminals.
    pub terminals: Vec<Terminal>,
    /// For each predicate, the next tokens on which it holds.
    pub guards: Vec<TokenSet>,
    /// The start rules.
    pub starts: Vec<NonterminalId>,
}

/// A place for one token.
#[derive(Clone, Debug)]
pub struct Terminal {
    /// The token as written.
    pub token: TokenId,
    /// The soft keywords that it leaves out.
    pub except: Vec<TokenId>,
    /// The tokens that it takes: itself, and the soft keywords that count as it.
    pub accepts: TokenSet,
}

/// A rule of the author's, or a helper for part of one.
#[derive(Clone, Debug)]
pub struct Nonterminal {
    /// The rule that it is, or is part of.
    pub rule: RuleId,
    /// What it stands for.
    pub role: Role,
    /// Its alternatives.
    pub productions: Vec<Production>,
}

/// What a nonterminal stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// A rule that is called, and starts a node.
    Node,
    /// A rule that is called, and starts none.
    Hidden,
    /// A group, option or repeat. It runs as part of the rule that it is in.
    Part,
    /// An operand of a rule with precedence. It runs as a [`Role::Part`] does.
    Operand,
}

/// One alternative of a nonterminal.
#[derive(Clone, Debug)]
pub struct Production {
    /// What it matches and does.
    pub symbols: Vec<Symbol>,
    /// What the author wrote for it.
    pub span: Span,
    /// Whether it is the way out of an option or a loop, which the author did not spell out.
    pub is_exit: bool,
}

/// A production, by its nonterminal and its place there.
pub type ProductionId = (NonterminalId, usize);

/// A token, a nonterminal or an action.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Symbol {
    /// Reads a token.
    Terminal(TerminalId),
    /// Reads a nonterminal.
    Nonterminal(NonterminalId),
    /// Reads nothing, and fails unless the next token is one of these.
    Guard(GuardId),
    /// The rule's next node starts here.
    Open,
    /// Ends a node that holds all since the start. The start stays, so a later one wraps it.
    Close(KindId),
    /// The start is no longer needed.
    Forget,
    /// Makes the last two tokens, which are pieces of a split literal, one.
    Join,
    /// Labels the child just finished.
    Label(u16),
    /// An expression with operators starts here.
    Begin,
    /// Leaves the node open until its right operand, which gets the label, is complete.
    Defer(KindId, Level, u16),
    /// Before an operator: ends the deferred nodes that bind tighter, and starts at the last one.
    Reduce(Level),
    /// Ends all deferred nodes.
    Finish,
}

impl Role {
    /// Whether it runs as part of the rule that it is in, without a call.
    pub fn is_inline(self) -> bool {
        matches!(self, Self::Part | Self::Operand)
    }
}

impl Symbol {
    /// The nonterminal, if it is one.
    pub fn nonterminal(self) -> Option<NonterminalId> {
        if let Self::Nonterminal(id) = self { Some(id) } else { None }
    }

    /// Whether it reads nothing. FIRST, FOLLOW and shortest inputs pass over it, even if it is a
    /// guard.
    pub fn is_action(self) -> bool {
        !matches!(self, Self::Terminal(_) | Self::Nonterminal(_))
    }

    /// Whether it is a predicate.
    pub fn is_guard(self) -> bool {
        matches!(self, Self::Guard(_))
    }
}

impl Production {
    /// A production that the author wrote at `span`.
    pub fn new(symbols: Vec<Symbol>, span: Span) -> Self {
        Self { symbols, span, is_exit: false }
    }

    /// The empty way out of the option or loop at `span`.
    pub fn exit(span: Span) -> Self {
        Self { symbols: Vec::new(), span, is_exit: true }
    }

    /// The nonterminals in it.
    pub fn nonterminals(&self) -> impl Iterator<Item = NonterminalId> {
        self.symbols.iter().filter_map(|symbol| symbol.nonterminal())
    }
}

impl Bnf {
    /// The ids of all nonterminals.
    pub fn ids(&self) -> impl Iterator<Item = NonterminalId> + use<> {
        (0..self.nonterminals.len()).map(NonterminalId)
    }

    /// Every production.
    pub fn productions(&self) -> impl Iterator<Item = (ProductionId, &Production)> {
        self.ids().flat_map(|id| {
            self.nonterminals[id]
                .productions
                .iter()
                .enumerate()
                .map(move |(index, production)| ((id, index), production))
        })
    }

    /// One production.
    pub fn production(&self, (id, index): ProductionId) -> &Production {
        &self.nonterminals[id].productions[index]
    }

    /// Adds a nonterminal with no productions yet.
    pub fn add(&mut self, rule: RuleId, role: Role) -> NonterminalId {
        self.nonterminals.push(Nonterminal { rule, role, productions: Vec::new() });
        NonterminalId(self.nonterminals.len() - 1)
    }

    /// The symbol that holds before these tokens.
    pub fn guard(&mut self, tokens: TokenSet) -> Symbol {
        let index = self.guards.iter().position(|own| *own == tokens).unwrap_or(self.guards.len());
        self.guards.extend((index == self.guards.len()).then_some(tokens));
        Symbol::Guard(GuardId(index))
    }

    /// A set with no tokens.
    pub fn no_tokens(&self) -> TokenSet {
        TokenSet::with_capacity(self.terminals[0].accepts.len())
    }

    /// Which nonterminals a start rule leads to.
    pub fn reachable(&self) -> Vec<bool> {
        let uses = |nonterminal: &Nonterminal| {
            nonterminal
                .productions
                .iter()
                .flat_map(Production::nonterminals)
                .map(|id| id.0)
                .collect()
        };
        let edges: Vec<Vec<usize>> = self.nonterminals.iter().map(uses).collect();
        crate::base::graph::reachable(&edges, self.starts.iter().map(|id| id.0))
    }
}
