//! Groups, options and repeats become helper nonterminals, and nodes become actions.
//!
//! ```text
//! list = '[' item* ']'      list = '[' H ']' close(list)
//!                           H    = item H | ε
//! ```

use crate::analysis::fields::Kinds;
use crate::base::diagnostic::{Diagnostic, Span};
use crate::base::{SortedMap, TokenSet};
use crate::bnf::{Bnf, KindId, NonterminalId, Production, Role, Symbol, Terminal, TerminalId};
use crate::grammar::{END, Expr, Form, Grammar, Matcher, RuleId, TokenId};
use crate::lexer::StandIns;

/// Bounded repeats are written out, so a short grammar can need this many symbols.
const MAX_SYMBOLS: usize = 500_000;

/// The symbols that take the first piece of a split literal, and join the `rest` to it.
fn joined(first: Symbol, rest: &[(TokenId, usize)]) -> Vec<Symbol> {
    let rest =
        rest.iter().flat_map(|(piece, _)| [Symbol::Terminal(TerminalId(piece.0)), Symbol::Join]);
    [first].into_iter().chain(rest).collect()
}

/// Builds a [`Bnf`] rule by rule.
pub struct Lowering<'g> {
    pub(super) grammar: &'g Grammar,
    pub(super) kinds: &'g Kinds,
    pub(super) bnf: Bnf,
    /// The rule being lowered, and the node that its alternative makes.
    pub(super) owner: (RuleId, Option<KindId>),
    /// What stands for each operand that ends at its closing token, by its place.
    pub(super) closed: SortedMap<Span, NonterminalId>,
    exclusions: SortedMap<(TokenId, Vec<TokenId>), TerminalId>,
    symbols: usize,
    /// The first part that went over the limit.
    overflow: Option<Span>,
}

impl<'g> Lowering<'g> {
    /// A lowering with a nonterminal for each rule, and no productions.
    pub fn new(grammar: &'g Grammar, kinds: &'g Kinds, stand_ins: &StandIns) -> Self {
        let terminal =
            |token: TokenId| Terminal { token, except: Vec::new(), accepts: grammar.set([token]) };
        let mut terminals: Vec<Terminal> =
            (0..grammar.tokens.len()).map(TokenId).map(terminal).collect();
        for (word, names) in stand_ins {
            names.iter().for_each(|name| terminals[name.0].accepts.insert(word.0));
        }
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
            closed: SortedMap::new(),
            exclusions: SortedMap::new(),
            symbols: 0,
            overflow: None,
        }
    }

    /// The grammar as written, with no regard to `[precedence]`.
    pub fn written(mut self) -> Result<Bnf, Diagnostic> {
        self.grammar.rule_ids().for_each(|rule| self.rule(rule));
        self.finish()
    }

    pub(super) fn finish(self) -> Result<Bnf, Diagnostic> {
        let Some(span) = self.overflow else { return Ok(self.bnf) };
        let error = Diagnostic::error(format!(
            "the grammar is too large: written out, it has over {MAX_SYMBOLS} symbols"
        ));
        Err(error.label(span, "the limit is passed here").help("write `*` or `+` for large counts"))
    }

    pub(super) fn rule(&mut self, rule: RuleId) {
        for (index, alternative) in self.grammar.rules[rule].alternatives.iter().enumerate() {
            self.owner = (rule, self.kinds.of(rule, index));
            let mut symbols = self.lower(&alternative.body, None);
            symbols.extend(self.owner.1.map(Symbol::Close));
            self.bnf.nonterminals[rule.0]
                .productions
                .push(Production::new(symbols, alternative.body.span));
        }
    }

    /// A helper whose productions `define` gives. It is handed the helper, so that they can loop.
    pub(super) fn helper(
        &mut self,
        define: impl FnOnce(&mut Self, Symbol) -> Vec<Production>,
    ) -> Symbol {
        let id = self.bnf.add(self.owner.0, Role::Part);
        self.bnf.nonterminals[id].productions = define(self, Symbol::Nonterminal(id));
        Symbol::Nonterminal(id)
    }

    /// `symbols` or nothing, where `symbols` may use the result.
    fn option(
        &mut self,
        span: Span,
        symbols: impl FnOnce(&mut Self, Symbol) -> Vec<Symbol>,
    ) -> Symbol {
        self.helper(|this, helper| {
            vec![Production::new(symbols(this, helper), span), Production::exit(span)]
        })
    }

    /// The symbols of `expr`. Under a label, each child gets its number.
    pub(super) fn lower(&mut self, expr: &Expr, label: Option<u16>) -> Vec<Symbol> {
        let child = |symbol: Symbol| -> Vec<Symbol> {
            [symbol]
                .into_iter()
                .chain(label.filter(|&number| number != 0).map(Symbol::Label))
                .collect()
        };
        if !self.spend(1, expr.span) {
            return Vec::new();
        }
        match &expr.form {
            Form::Token(token, except) => {
                let own = Symbol::Terminal(self.terminal(*token, except));
                let mut symbols = self.pieces(*token, own, expr.span);
                symbols.extend(child(own).into_iter().skip(1));
                symbols
            }
            Form::Rule(rule)
                if self.grammar.rules[*rule].is_hidden()
                    && label.is_some_and(|number| number != 0) =>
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
                let closed = self.closed.get(&expr.span).copied();
                child(Symbol::Nonterminal(closed.unwrap_or(NonterminalId(rule.0))))
            }
            Form::Any(_) => {
                let ways = self.wildcard(expr).into_iter().map(|mut symbols| {
                    symbols.extend(child(symbols[0]).into_iter().skip(1));
                    Production::new(symbols, expr.span)
                });
                vec![self.helper(|_, _| ways.collect())]
            }
            Form::Predicate { is_negative, tokens } => {
                let tokens = self.standing_as(tokens);
                vec![self.guard(&tokens, *is_negative)]
            }
            Form::Sequence(parts) => {
                parts.iter().flat_map(|part| self.lower(part, label)).collect()
            }
            Form::Choice(parts) => vec![self.choice(parts, label)],
            Form::Label(name, item) => {
                self.lower(item, Some(self.kinds.label(self.owner.1, &name.text)))
            }
            Form::Repeat(item, 0, Some(1)) => {
                vec![self.option(expr.span, |this, _| this.lower(item, label))]
            }
            Form::Repeat(item, least, most) => {
                let item = self.shared(item, label);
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
                    (self.shared(&parts[0], label), self.lower(&parts[1], label));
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

    /// The next tokens that can stand as one of a choice of tokens.
    pub(super) fn standing_as(&mut self, expr: &Expr) -> TokenSet {
        let mut set = self.bnf.no_tokens();
        match &expr.form {
            Form::Token(token, except) => {
                let terminal = self.terminal(*token, except);
                set |= &self.bnf.terminals[terminal].accepts;
                for split in &self.grammar.splits {
                    let parts = split.parts.iter().filter(|(own, _)| own == token);
                    set.extend(parts.map(|(_, range)| split.pieces[range.start].0.0));
                }
            }
            Form::Any(except) => {
                self.grammar
                    .wildcard()
                    .for_each(|token| set |= &self.bnf.terminals[token.0].accepts);
                except.iter().for_each(|own| set.difference_with(&self.standing_as(own)));
            }
            _ => expr.children().iter().for_each(|part| set |= self.standing_as(part)),
        }
        set
    }

    /// The symbol that holds before `tokens`, or before all else.
    pub(super) fn guard(&mut self, tokens: &TokenSet, is_negative: bool) -> Symbol {
        if !is_negative {
            return self.bnf.guard(tokens.clone());
        }
        let mut others = self.grammar.set([END]);
        self.grammar.wildcard().for_each(|token| others |= &self.bnf.terminals[token.0].accepts);
        others.difference_with(tokens);
        self.bnf.guard(others)
    }

    /// The symbols for each token that a `.` takes. It takes each as itself, and whole.
    fn wildcard(&mut self, expr: &Expr) -> Vec<Vec<Symbol>> {
        let (grammar, taken) = (self.grammar, self.standing_as(expr));
        self.spend(taken.count_ones(..), expr.span);
        let is_piece = |own: usize| matches!(grammar.tokens[own].matcher, Matcher::Piece { .. });
        let way = |token: TokenId| {
            let accepts = self.bnf.terminals[token.0].accepts.ones();
            let is_other = |&own: &usize| own != token.0 && !(is_piece(own) && taken.contains(own));
            let others: Vec<TokenId> = accepts.filter(is_other).map(TokenId).collect();
            let own = Symbol::Terminal(self.terminal(token, &others));
            self.whole(token, own)
        };
        grammar.wildcard().filter(|token| taken.contains(token.0)).map(way).collect()
    }

    /// The symbols that take `token`, whose terminal is `own`, from its own pieces.
    fn whole(&self, token: TokenId, own: Symbol) -> Vec<Symbol> {
        joined(own, self.grammar.split_of(token).map_or(&[], |split| &split.pieces[1..]))
    }

    /// The symbols that take `token`, whose terminal is `own`: from its own pieces if it is split, and
    /// from those of each split literal that holds it.
    fn pieces(&mut self, token: TokenId, own: Symbol, span: Span) -> Vec<Symbol> {
        let mut ways = vec![self.whole(token, own)];
        for split in &self.grammar.splits {
            for (_, range) in
                split.parts.iter().filter(|(own, range)| *own == token && range.len() > 1)
            {
                // The first piece stands as the literal, as a soft keyword does as a name.
                let accepts = self.grammar.set([split.pieces[range.start].0]);
                let known = self
                    .bnf
                    .terminals
                    .iter()
                    .rposition(|own| own.token == token && own.accepts == accepts);
                let first = known.unwrap_or_else(|| {
                    self.bnf.terminals.push(Terminal { token, except: Vec::new(), accepts });
                    self.bnf.terminals.len() - 1
                });
                ways.push(joined(
                    Symbol::Terminal(TerminalId(first)),
                    &split.pieces[range.start + 1..range.end],
                ));
            }
        }
        if ways.len() == 1 {
            return ways.remove(0);
        }
        vec![self.helper(|_, _| {
            ways.into_iter().map(|symbols| Production::new(symbols, span)).collect()
        })]
    }

    /// The symbols of `expr`, few enough to be written several times.
    fn shared(&mut self, expr: &Expr, label: Option<u16>) -> Vec<Symbol> {
        let symbols = self.lower(expr, label);
        if symbols.len() <= 6 {
            symbols
        } else {
            vec![self.helper(|_, _| vec![Production::new(symbols, expr.span)])]
        }
    }

    fn choice<'e>(
        &mut self,
        parts: impl IntoIterator<Item = &'e Expr>,
        label: Option<u16>,
    ) -> Symbol {
        self.helper(|this, _| {
            parts
                .into_iter()
                .map(|part| Production::new(this.lower(part, label), part.span))
                .collect()
        })
    }

    pub(super) fn spend(&mut self, symbols: usize, span: Span) -> bool {
        self.symbols += symbols;
        if self.symbols > MAX_SYMBOLS {
            self.overflow.get_or_insert(span);
        }
        self.overflow.is_none()
    }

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
