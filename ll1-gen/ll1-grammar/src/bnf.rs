//! The grammar as plain productions (BNF), which is the form that analysis and rewriting work on.
//!
//! Besides terminals and nonterminals, a production contains *actions*: symbols that consume no
//! input and build the tree. Rewrites carry an action along like any other symbol and never move it
//! past a token. So however the grammar is rewritten, the tree has the shape of the author's rules.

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
    /// An index into [`Bnf::guards`].
    GuardId
);
index!(
    /// A kind of tree node: a rule, or one of a rule's named alternatives.
    KindId
);

/// A grammar with no groups, options or repeats.
#[derive(Clone, Debug)]
pub struct Bnf {
    /// The nonterminals.
    pub nonterminals: Vec<Nonterminal>,
    /// The terminals.
    pub terminals: Vec<Terminal>,
    /// For each predicate (`&a` or `!a`), the next tokens for which the predicate holds.
    pub guards: Vec<TokenSet>,
    /// The start rules.
    pub starts: Vec<NonterminalId>,
}

/// A position in a production that matches one token of the input.
#[derive(Clone, Debug)]
pub struct Terminal {
    /// The token that the author wrote.
    pub token: TokenId,
    /// The soft keywords that are excluded, such as `'on'` in `NAME - 'on'`.
    pub except: Vec<TokenId>,
    /// The tokens that match here: `token` itself, and the tokens that may be interpreted as
    /// `token`, such as soft keywords.
    pub accepts: TokenSet,
}

/// A rule of the author's, or a helper for part of one.
#[derive(Clone, Debug)]
pub struct Nonterminal {
    /// The author's rule that this nonterminal is, or is a part of.
    pub rule: RuleId,
    /// What the nonterminal stands for.
    pub role: Role,
    /// The alternatives.
    pub productions: Vec<Production>,
}

/// What a nonterminal stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// A rule that is called as a function and makes a tree node.
    Node,
    /// A rule that is called as a function and makes no tree node.
    Hidden,
    /// A group, option or repeat. It is parsed inline, in the function of the enclosing rule.
    Part,
    /// An operand of a rule with precedence. It is parsed inline, like a [`Role::Part`].
    Operand,
}

/// One alternative of a nonterminal.
#[derive(Clone, Debug)]
pub struct Production {
    /// The terminals, nonterminals and actions, in order.
    pub symbols: Vec<Symbol>,
    /// The part of the grammar file that the production comes from.
    pub span: Span,
    /// Whether this is the implicit production that skips an option or ends a loop.
    pub is_exit: bool,
}

/// A production: its nonterminal, and its index among that nonterminal's productions.
pub type ProductionId = (NonterminalId, usize);

/// A terminal, a nonterminal or an action.
///
/// While a rule is parsed, it has a *node start*: the position in the tree at which its next node
/// begins. In a rule with precedence, a node that ends in an operand is *deferred*: it waits on a
/// stack, as in the shunting-yard algorithm, until the next operator shows where the operand ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Symbol {
    /// Consumes a token.
    Terminal(TerminalId),
    /// Parses a nonterminal.
    Nonterminal(NonterminalId),
    /// Consumes nothing, and fails unless the next token is in the guard's set.
    Guard(GuardId),
    /// Sets the node start to the current position.
    Open,
    /// Makes a node of everything since the node start. The node start is kept, so a later `Close`
    /// wraps this node, as left recursion requires.
    Close(KindId),
    /// Discards the node start, which is no longer needed.
    Forget,
    /// Merges the last two tokens, which are pieces of a split literal, into one token.
    Join,
    /// Gives this label to the child that was just finished.
    Label(u16),
    /// Starts an expression with operators, in which no node is deferred yet.
    Begin,
    /// Defers a node of this kind and level until its right operand is complete. The operand then
    /// gets the label, unless the label is 0.
    Defer(KindId, Level, u16),
    /// Comes before an operator of this level. Closes the deferred nodes that bind tighter than the
    /// operator, and sets the node start to the start of the operator's left operand.
    Reduce(Level),
    /// Closes all nodes that were deferred since [`Symbol::Begin`].
    Finish,
}

impl Role {
    /// Whether the nonterminal is parsed in the function of the enclosing rule, without a call.
    pub fn is_inline(self) -> bool {
        matches!(self, Self::Part | Self::Operand)
    }
}

impl Symbol {
    /// The nonterminal's id, if this symbol is a nonterminal.
    pub fn nonterminal(self) -> Option<NonterminalId> {
        if let Self::Nonterminal(id) = self { Some(id) } else { None }
    }

    /// Whether the symbol consumes no input. A guard counts as an action, so FIRST, FOLLOW and the
    /// search for shortest inputs skip guards too.
    pub fn is_action(self) -> bool {
        !matches!(self, Self::Terminal(_) | Self::Nonterminal(_))
    }

    /// Whether the symbol is a predicate.
    pub fn is_guard(self) -> bool {
        matches!(self, Self::Guard(_))
    }
}

impl Production {
    /// A production that the author wrote at `span`.
    pub fn new(symbols: Vec<Symbol>, span: Span) -> Self {
        Self { symbols, span, is_exit: false }
    }

    /// The empty production that skips the option, or ends the loop, at `span`.
    pub fn exit(span: Span) -> Self {
        Self { symbols: Vec::new(), span, is_exit: true }
    }

    /// The nonterminals among the symbols, in order.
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

    /// The production with this id.
    pub fn production(&self, (id, index): ProductionId) -> &Production {
        &self.nonterminals[id].productions[index]
    }

    /// Adds a nonterminal with no productions yet.
    pub fn add(&mut self, rule: RuleId, role: Role) -> NonterminalId {
        self.nonterminals.push(Nonterminal { rule, role, productions: Vec::new() });
        NonterminalId(self.nonterminals.len() - 1)
    }

    /// A guard that holds if the next token is in `tokens`. Equal sets share one [`GuardId`].
    pub fn guard(&mut self, tokens: TokenSet) -> Symbol {
        let index =
            self.guards.iter().position(|guard| *guard == tokens).unwrap_or(self.guards.len());
        self.guards.extend((index == self.guards.len()).then_some(tokens));
        Symbol::Guard(GuardId(index))
    }

    /// An empty token set, with room for every token of the grammar.
    pub fn no_tokens(&self) -> TokenSet {
        TokenSet::with_capacity(self.terminals[0].accepts.len())
    }

    /// The end of input and its twins.
    pub fn end(&self) -> &TokenSet {
        &self.terminals[0].accepts
    }

    /// The token that `kind` is a twin of, or else `kind`.
    pub fn plain(&self, kind: TokenId) -> TokenId {
        self.terminals[kind.0].token
    }

    /// For each nonterminal, whether it can be reached from a start rule.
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
