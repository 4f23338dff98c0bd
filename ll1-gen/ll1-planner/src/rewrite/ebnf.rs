//! Lowers the author's rules, which are EBNF, to a plain [`Bnf`].
//!
//! Groups, options and repeats become helper nonterminals. Each alternative that makes a node ends
//! in an action that closes the node.
//!
//! ```text
//! list = '[' item* ']'      list = '[' H ']' close(list)
//!                           H    = item H | ε
//! ```
//!
//! A literal under `split`, such as `>>`, comes from the lexer as several *pieces*. Where a rule
//! wants the whole literal, its production reads the pieces and joins them.

use crate::analysis::fields::{Child, Key, Kinds};
use crate::base::diagnostic::{Diagnostic, Span};
use crate::base::{SortedMap, TokenSet};
use crate::bnf::{
    Bnf, GuardId, KindId, NonterminalId, Production, Role, Symbol, Terminal, TerminalId,
};
use crate::grammar::{Check, END, Expr, Form, Grammar, Matcher, RuleId, TokenId};
use crate::lexer::Interpretations;

/// The most symbols that a lowered grammar may have. A repeat with a count is written out once for
/// each round, so even a short grammar can pass this limit.
const MAX_SYMBOLS: usize = 500_000;
/// The most symbols that are copied for each round of a repeat. A longer item gets a helper.
const MAX_COPIED: usize = 6;

/// The symbols that read `first`, a piece of a split literal, and then read each piece of `rest`
/// and join it to the token so far.
fn joined(first: Symbol, rest: &[(TokenId, usize)]) -> Vec<Symbol> {
    let rest =
        rest.iter().flat_map(|(piece, _)| [Symbol::Terminal(TerminalId(piece.0)), Symbol::Join]);
    [first].into_iter().chain(rest).collect()
}

/// A test whose guard passes wherever the test might hold, because the twins are yet to be made.
pub(super) struct OpenCheck {
    pub(super) guard: GuardId,
    pub(super) check: Check,
    pub(super) span: Span,
}

/// Builds a [`Bnf`] rule by rule.
pub struct Lowering<'g> {
    pub(super) grammar: &'g Grammar,
    pub(super) kinds: &'g Kinds,
    pub(super) bnf: Bnf,
    /// The rule that is being lowered, and the kind of node that the current alternative makes.
    pub(super) owner: (RuleId, Option<KindId>),
    /// For each operand that must end at its closing token, by the span of the operand: the copy of
    /// the rule to call there. See [`Closer`](super::precedence::Closer).
    pub(super) delimited_operands: SortedMap<Span, NonterminalId>,
    /// The terminals made so far for a token with exceptions, by the token and the exceptions.
    exclusions: SortedMap<(TokenId, Vec<TokenId>), TerminalId>,
    /// The tests so far, if this lowering serves to find out which twins they need.
    pub(super) open_checks: Option<Vec<OpenCheck>>,
    /// The terminals that take only some kinds of a token. All others take its twins too.
    exact_terminals: SortedMap<(TokenId, TokenSet), TerminalId>,
    /// How many symbols have been counted against [`MAX_SYMBOLS`].
    symbols: usize,
    /// The first expression that took the count over [`MAX_SYMBOLS`].
    overflow: Option<Span>,
}

impl<'g> Lowering<'g> {
    /// A lowering with a terminal for each token, a nonterminal for each rule, and no productions
    /// yet. `interpretations` lists the tokens that also count as others, as a soft keyword counts as a
    /// name.
    pub fn new(grammar: &'g Grammar, kinds: &'g Kinds, interpretations: &Interpretations) -> Self {
        let terminal = |token: TokenId| Terminal {
            token: grammar.plain(token),
            except: Vec::new(),
            accepts: grammar.set([token]),
        };
        let mut terminals: Vec<Terminal> =
            (0..grammar.tokens.len()).map(TokenId).map(terminal).collect();
        for (word, names) in interpretations {
            names.iter().for_each(|name| terminals[name.0].accepts.insert(word.0));
        }
        // A literal also accepts each single piece of a split literal that spells it: `>` accepts
        // either half of `>>`.
        for split in &grammar.splits {
            for (literal, range) in split.parts.iter().filter(|(_, range)| range.len() == 1) {
                terminals[literal.0].accepts.insert(split.pieces[range.start].0.0);
            }
        }
        let starts = grammar.starts.iter().map(|rule| NonterminalId(rule.0)).collect();
        let mut bnf = Bnf { nonterminals: Vec::new(), terminals, guards: Vec::new(), starts };
        for rule in grammar.rule_ids() {
            bnf.add(rule, if grammar.rules[rule].is_hidden() { Role::Hidden } else { Role::Node });
        }
        Self {
            grammar,
            kinds,
            bnf,
            owner: (RuleId(0), None),
            delimited_operands: SortedMap::new(),
            exclusions: SortedMap::new(),
            open_checks: None,
            exact_terminals: SortedMap::new(),
            symbols: 0,
            overflow: None,
        }
    }

    /// The grammar as written, with no regard to `[precedence]`.
    pub fn written(mut self) -> Result<Bnf, Diagnostic> {
        self.grammar.rule_ids().for_each(|rule| self.rule(rule));
        self.finish()
    }

    /// The grammar as written, before it has twins, and its tests.
    pub(super) fn with_open_checks(mut self) -> Result<(Bnf, Vec<OpenCheck>), Diagnostic> {
        self.open_checks = Some(Vec::new());
        self.grammar.rule_ids().for_each(|rule| self.rule(rule));
        let checks = self.open_checks.take().unwrap_or_default();
        Ok((self.finish()?, checks))
    }

    /// The lowered grammar, or an error if it has too many symbols.
    pub(super) fn finish(mut self) -> Result<Bnf, Diagnostic> {
        for terminal in &mut self.bnf.terminals {
            terminal.accepts = self.grammar.with_twins(&terminal.accepts);
        }
        for ((_, accepts), terminal) in self.exact_terminals {
            self.bnf.terminals[terminal].accepts = accepts;
        }
        let Some(span) = self.overflow else { return Ok(self.bnf) };
        let error = Diagnostic::error(format!(
            "the grammar is too large: written out, it has over {MAX_SYMBOLS} symbols"
        ));
        Err(error.label(span, "the limit is passed here").help("write `*` or `+` for large counts"))
    }

    /// Adds a production for each alternative of `rule`.
    pub(super) fn rule(&mut self, rule: RuleId) {
        let mut tests = Vec::new();
        for (index, alternative) in self.grammar.rules[rule].alternatives.iter().enumerate() {
            self.owner = (rule, self.kinds.of_copy(self.grammar, rule, index));
            // Named alternatives give different trees, even if they only test.
            tests.retain(|_| alternative.name.is_none());
            let mut symbols = self.alternative(&alternative.body, None, &mut tests);
            symbols.extend(self.owner.1.map(Symbol::Close));
            self.bnf.nonterminals[rule.0]
                .productions
                .push(Production::new(symbols, alternative.body.span));
        }
    }

    /// Adds a helper nonterminal with the productions that `define` returns. `define` is passed the
    /// symbol of the helper, so that a production can loop.
    pub(super) fn helper(
        &mut self,
        define: impl FnOnce(&mut Self, Symbol) -> Vec<Production>,
    ) -> Symbol {
        let id = self.bnf.add(self.owner.0, Role::Part);
        self.bnf.nonterminals[id].productions = define(self, Symbol::Nonterminal(id));
        Symbol::Nonterminal(id)
    }

    /// Adds the helper `H = symbols | ε`. The closure is passed `H`, so that it can make a loop.
    fn option(
        &mut self,
        span: Span,
        symbols: impl FnOnce(&mut Self, Symbol) -> Vec<Symbol>,
    ) -> Symbol {
        self.helper(|this, helper| {
            vec![Production::new(symbols(this, helper), span), Production::exit(span)]
        })
    }

    /// The number for the child `expr` in the current node, where no label stands outside `expr`.
    pub(super) fn number(&self, expr: &Expr) -> u16 {
        let key = match &expr.form {
            Form::Label(name, _) => Key::Label(name.text.clone()),
            Form::Rule(rule) => Key::Child(Child::Rule(self.grammar.original(*rule))),
            _ => return 0,
        };
        self.kinds.label(self.owner.1, &key)
    }

    /// Whether a hidden rule in `expr` puts a number on a child. `expr` is under a label, so it is not
    /// recursive.
    fn sets_numbers(&self, expr: &Expr) -> bool {
        expr.parts().any(|part| match part.form {
            Form::Rule(rule) if self.grammar.rules[rule].is_hidden() => {
                self.grammar.rules[rule].alternatives.iter().any(|way| self.sets_numbers(&way.body))
            }
            _ => self.kinds.is_shared(self.number(part)),
        })
    }

    /// The symbols of `expr`. If `expr` is under a label, `label` is the number of that label, and
    /// an action after each child attaches it. The number 0 needs no action.
    pub(super) fn lower(&mut self, expr: &Expr, label: Option<u16>) -> Vec<Symbol> {
        let number = label.unwrap_or_else(|| self.number(expr));
        let child = |symbol: Symbol| -> Vec<Symbol> {
            [symbol].into_iter().chain((number != 0).then_some(Symbol::Label(number))).collect()
        };
        if !self.spend(1, expr.span) {
            return Vec::new();
        }
        match &expr.form {
            Form::Token(token, except) => {
                let terminal = Symbol::Terminal(self.terminal(*token, except));
                let mut symbols = self.token_symbols(*token, terminal, expr.span);
                symbols.extend(child(terminal).into_iter().skip(1));
                symbols
            }
            // A hidden rule has no node to put the label on. So its alternatives are lowered in
            // place, and each child in them gets the label.
            Form::Rule(rule)
                if self.grammar.rules[*rule].is_hidden()
                    && label.is_some_and(|number| number != 0 || self.sets_numbers(expr)) =>
            {
                vec![
                    self.choice(
                        self.grammar.rules[*rule]
                            .alternatives
                            .iter()
                            .map(|alternative| &alternative.body),
                        label,
                    ),
                ]
            }
            Form::Rule(rule) => {
                let copy = self.delimited_operands.get(&expr.span).copied();
                child(Symbol::Nonterminal(copy.unwrap_or(NonterminalId(rule.0))))
            }
            Form::Any(_) => {
                let alternatives = self.wildcard(expr).into_iter().map(|mut symbols| {
                    symbols.extend(child(symbols[0]).into_iter().skip(1));
                    Production::new(symbols, expr.span)
                });
                vec![self.helper(|_, _| alternatives.collect())]
            }
            Form::Test(_) | Form::Flagged(..) => {
                unreachable!("a test is the operand of a predicate, and flags have been expanded")
            }
            Form::Predicate { .. } => vec![self.test(expr, &[])],
            Form::Choice(_) if expr.is_test() => vec![self.test(expr, &[])],
            Form::Sequence(parts) => {
                parts.iter().flat_map(|part| self.lower(part, label)).collect()
            }
            Form::Choice(parts) => vec![self.choice(parts, label)],
            Form::Label(_, item) => self.lower(item, Some(self.number(expr))),
            Form::Repeat(item, 0, Some(1)) => {
                vec![self.option(expr.span, |this, _| this.lower(item, label))]
            }
            Form::Repeat(item, least, most) => {
                let item = self.repeatable(item, label);
                if !self.spend((item.len() + 1) * most.unwrap_or(*least), expr.span) {
                    return Vec::new();
                }
                let more = match most {
                    None => Some(self.option(expr.span, |_, again| [&item[..], &[again]].concat())),
                    Some(most) => (*least..*most).fold(None, |more, _| {
                        Some(self.option(expr.span, |_, _| [&item[..], more.as_slice()].concat()))
                    }),
                };
                [&item.repeat(*least)[..], more.as_slice()].concat()
            }
            Form::Separated { parts, trailing } => {
                let (item, separator) =
                    (self.repeatable(&parts[0], label), self.lower(&parts[1], label));
                let more = self.option(expr.span, |this, again| {
                    let next = [&item[..], &[again]].concat();
                    [
                        separator,
                        if *trailing {
                            vec![this.option(parts[0].span, |_, _| next)]
                        } else {
                            next
                        },
                    ]
                    .concat()
                });
                [item, vec![more]].concat()
            }
        }
    }

    /// The next tokens that `expr` accepts, where `expr` is a token, a `.` or a choice of those.
    /// The set includes stand-ins, and the pieces of split literals at which a wanted literal
    /// starts.
    pub(super) fn accepted_tokens(&mut self, expr: &Expr) -> TokenSet {
        let mut set = self.bnf.no_tokens();
        match &expr.form {
            Form::Token(token, except) => {
                let terminal = self.terminal(*token, except);
                set |= &self.bnf.terminals[terminal].accepts;
                for split in &self.grammar.splits {
                    let parts = split.parts.iter().filter(|(literal, _)| literal == token);
                    set.extend(parts.map(|(_, range)| split.pieces[range.start].0.0));
                }
            }
            Form::Any(except) => {
                self.grammar
                    .wildcard()
                    .chain(self.grammar.fallbacks())
                    .for_each(|token| set |= &self.bnf.terminals[token.0].accepts);
                except
                    .iter()
                    .for_each(|excluded| set.difference_with(&self.accepted_tokens(excluded)));
            }
            _ => expr.children().iter().for_each(|part| set |= self.accepted_tokens(part)),
        }
        set
    }

    /// A guard that passes if the next token is in `tokens` or, with `is_negative`, if it is not.
    pub(super) fn guard(&mut self, tokens: &TokenSet, is_negative: bool) -> Symbol {
        let tokens = self.grammar.with_twins(tokens);
        let mut others = self.possible_tokens();
        others.difference_with(&tokens);
        self.bnf.guard(if is_negative { others } else { tokens })
    }

    /// Every kind that can be next in an input.
    pub(super) fn possible_tokens(&self) -> TokenSet {
        let mut tokens = self.grammar.set(self.grammar.fallbacks().chain([END]));
        self.grammar.wildcard().for_each(|token| tokens |= &self.bnf.terminals[token.0].accepts);
        tokens.extend(
            self.grammar.splits.iter().flat_map(|split| &split.pieces).map(|piece| piece.0.0),
        );
        self.grammar.with_twins(&tokens)
    }

    /// One sequence of symbols for each token that the wildcard `expr` matches.
    ///
    /// Each token has only one interpretation there: a soft keyword is read as the keyword and not
    /// as a name, and a split literal is read whole.
    fn wildcard(&mut self, expr: &Expr) -> Vec<Vec<Symbol>> {
        let (grammar, taken) = (self.grammar, self.accepted_tokens(expr));
        self.spend(taken.count_ones(..), expr.span);
        let is_piece = |id: usize| matches!(grammar.tokens[id].matcher, Matcher::Piece { .. });
        let symbols_of = |token: TokenId| {
            let accepts = self.bnf.terminals[token.0].accepts.ones();
            let is_other = |&id: &usize| id != token.0 && !(is_piece(id) && taken.contains(id));
            let others: Vec<TokenId> = accepts.filter(is_other).map(TokenId).collect();
            let terminal = Symbol::Terminal(self.terminal(token, &others));
            self.whole_token(token, terminal)
        };
        grammar.wildcard().filter(|token| taken.contains(token.0)).map(symbols_of).collect()
    }

    /// The symbols that read all of `token`: just `terminal`, unless `token` is a split literal,
    /// whose other pieces then follow and are joined.
    fn whole_token(&self, token: TokenId, terminal: Symbol) -> Vec<Symbol> {
        joined(terminal, self.grammar.split_of(token).map_or(&[], |split| &split.pieces[1..]))
    }

    /// The symbols that read `token`, whose terminal is `terminal`, in any form in which the lexer
    /// can deliver it. For example, `>>` can come as itself, or as two neighbouring pieces of a
    /// split `>>>`.
    fn token_symbols(&mut self, token: TokenId, terminal: Symbol, span: Span) -> Vec<Symbol> {
        let mut alternatives = match self.grammar.split_of(token) {
            Some(_) => vec![self.whole_token(token, terminal)],
            None => self.by_next_token(terminal),
        };
        for split in &self.grammar.splits {
            for (_, range) in
                split.parts.iter().filter(|(literal, range)| *literal == token && range.len() > 1)
            {
                // This terminal accepts the first piece and gives it the kind of `token`, just as
                // the terminal of a name accepts a soft keyword.
                let accepts = self.grammar.set([split.pieces[range.start].0]);
                let known =
                    self.bnf.terminals.iter().rposition(|terminal| {
                        terminal.token == token && terminal.accepts == accepts
                    });
                let first = known.unwrap_or_else(|| {
                    self.bnf.terminals.push(Terminal { token, except: Vec::new(), accepts });
                    self.bnf.terminals.len() - 1
                });
                alternatives.push(joined(
                    Symbol::Terminal(TerminalId(first)),
                    &split.pieces[range.start + 1..range.end],
                ));
            }
        }
        if alternatives.len() == 1 {
            return alternatives.remove(0);
        }
        vec![self.helper(|_, _| {
            alternatives.into_iter().map(|symbols| Production::new(symbols, span)).collect()
        })]
    }

    /// The ways to read `terminal`. A twin that says something of the next token gets a way of its
    /// own, with a guard that says the same. Factoring then sees that some pairs of kinds never
    /// occur. Under `lookahead = "any"` it need not, since what is left is settled at run time.
    fn by_next_token(&mut self, terminal: Symbol) -> Vec<Vec<Symbol>> {
        let (grammar, Symbol::Terminal(id)) = (self.grammar, terminal) else { return Vec::new() };
        let Terminal { token, except, accepts } = self.bnf.terminals[id].clone();
        let mut kinds_by_next = SortedMap::<Option<TokenSet>, TokenSet>::new();
        let has_such_twins = accepts.ones().any(|kind| grammar.depends_on_next(TokenId(kind)));
        if grammar.any.is_some() || !has_such_twins {
            return vec![vec![terminal]];
        }
        let possible = self.possible_tokens();
        for kind in grammar.with_twins(&accepts).ones().map(TokenId) {
            let fits = |&next: &TokenId| grammar.before(kind, next) == kind;
            let next = grammar
                .depends_on_next(kind)
                .then(|| grammar.set(possible.ones().map(TokenId).filter(fits)));
            kinds_by_next.entry(next).or_insert_with(|| grammar.set([])).insert(kind.0);
        }
        let way = |(next, accepts): (Option<TokenSet>, TokenSet)| {
            let terminal =
                *self.exact_terminals.entry((token, accepts.clone())).or_insert_with(|| {
                    self.bnf.terminals.push(Terminal { token, except: except.clone(), accepts });
                    TerminalId(self.bnf.terminals.len() - 1)
                });
            [Symbol::Terminal(terminal)]
                .into_iter()
                .chain(next.map(|next| self.bnf.guard(next)))
                .collect()
        };
        kinds_by_next.into_iter().map(way).collect()
    }

    /// The symbols of `expr`, in a form that is short enough to be copied several times.
    fn repeatable(&mut self, expr: &Expr, label: Option<u16>) -> Vec<Symbol> {
        let symbols = self.lower(expr, label);
        if symbols.len() <= MAX_COPIED {
            symbols
        } else {
            vec![self.helper(|_, _| vec![Production::new(symbols, expr.span)])]
        }
    }

    /// Adds a helper with one production for each of `parts`.
    fn choice<'e>(
        &mut self,
        parts: impl IntoIterator<Item = &'e Expr>,
        label: Option<u16>,
    ) -> Symbol {
        self.helper(|this, _| {
            let mut tests = Vec::new();
            parts
                .into_iter()
                .map(|part| Production::new(this.alternative(part, label, &mut tests), part.span))
                .collect()
        })
    }

    /// The symbols of one alternative of a choice. `tests` holds the earlier alternatives that only
    /// test. A later such alternative applies only where those fail, so that they do not conflict.
    fn alternative<'e>(
        &mut self,
        expr: &'e Expr,
        label: Option<u16>,
        tests: &mut Vec<&'e Expr>,
    ) -> Vec<Symbol> {
        if !expr.is_test() || !self.spend(1 + tests.len(), expr.span) {
            return self.lower(expr, label);
        }
        let guard = self.test(expr, tests);
        tests.push(expr);
        vec![guard]
    }

    /// Counts `symbols` more symbols for the expression at `span`. Returns whether the grammar is
    /// still within [`MAX_SYMBOLS`].
    pub(super) fn spend(&mut self, symbols: usize, span: Span) -> bool {
        self.symbols += symbols;
        if self.symbols > MAX_SYMBOLS {
            self.overflow.get_or_insert(span);
        }
        self.overflow.is_none()
    }

    /// The terminal that accepts `token` and its stand-ins, apart from the stand-ins in `except`.
    fn terminal(&mut self, token: TokenId, except: &[TokenId]) -> TerminalId {
        if except.is_empty() {
            return TerminalId(token.0);
        }
        *self.exclusions.entry((token, except.to_vec())).or_insert_with(|| {
            let mut accepts = self.bnf.terminals[token.0].accepts.clone();
            except.iter().filter(|&&word| word != token).for_each(|word| accepts.remove(word.0));
            self.bnf.terminals.push(Terminal { token, except: except.to_vec(), accepts });
            TerminalId(self.bnf.terminals.len() - 1)
        })
    }
}
