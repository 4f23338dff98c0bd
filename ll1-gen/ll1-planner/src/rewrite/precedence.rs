//! Applies `[precedence]` while the author's rules are lowered to a [`Bnf`]. A rule with operators
//! becomes an operand and a loop over the operators.
//!
//! ```text
//! e = e '+' e      e       = begin operand more finish
//!   | '-' e        operand = '-' defer operand | N close
//!   | e '!'        more    = reduce '+' defer operand more
//!   | N                    | reduce '!' close more | ε
//! ```
//!
//! At run time, `defer` pushes a node that still waits for its right operand on a stack. Before
//! each operator, `reduce` closes the deferred nodes that bind tighter, and `finish` closes all
//! that are left. That is how yacc resolves the same grammar. Unlike a ladder of one rule for each
//! level, it costs an operand neither a call nor a node for each level.

use super::ebnf::Lowering;
use crate::analysis::sets::Sets;
use crate::base::diagnostic::{Diagnostic, Diagnostics, Span};
use crate::base::{SortedMap, TokenSet};
use crate::bnf::{Bnf, KindId, NonterminalId, Production, Role, Symbol};
use crate::grammar::{Associativity, Expr, Form, Grammar, Level, Name, RuleId};

/// Which ends of an alternative can be the rule itself.
#[derive(Clone, Copy, Default)]
pub struct Operands {
    /// Whether the alternative can start with the rule, as `e '!'` does.
    pub left: bool,
    /// Whether the alternative can end with the rule, as `'-' e` does.
    pub right: bool,
}

impl Operands {
    /// The operands of `body`, which is an alternative of `rule`.
    pub fn of(rule: RuleId, body: &Expr) -> Self {
        Self {
            left: at_edge(rule, body, <[Expr]>::first),
            right: at_edge(rule, body, <[Expr]>::last),
        }
    }
}

/// Whether `rule` can be at one end of `expr`. `edge` picks the first or the last part of a
/// sequence.
fn at_edge(rule: RuleId, expr: &Expr, edge: fn(&[Expr]) -> Option<&Expr>) -> bool {
    match &expr.form {
        Form::Rule(found) => *found == rule,
        Form::Sequence(parts) => edge(parts).is_some_and(|part| at_edge(rule, part, edge)),
        Form::Choice(_) | Form::Label(..) | Form::Repeat(_, 0, Some(1)) => {
            expr.children().iter().any(|part| at_edge(rule, part, edge))
        }
        _ => false,
    }
}

/// How an alternative takes part in precedence, in any of its rule's copies.
#[derive(Clone, Copy, Default)]
struct Usage {
    /// Whether the alternative starts or ends with the rule.
    is_operator: bool,
    /// Whether the alternative competes with an operator for an operand.
    competes: bool,
    /// Whether the alternative competes, and starts with the rule.
    needs_level: bool,
    /// Whether the alternative starts or ends with the rule under other flags.
    changes_flags: bool,
}

/// The usage of each alternative of the written rule `id` that some copy has, by its index.
fn usages(grammar: &Grammar, id: RuleId) -> SortedMap<usize, Usage> {
    let mut usages = SortedMap::<usize, Usage>::new();
    for copy in grammar.copies(id) {
        let bodies =
            || grammar.rules[copy].alternatives.iter().map(|alternative| &alternative.body);
        let operands: Vec<Operands> = bodies().map(|body| Operands::of(copy, body)).collect();
        let (any_left, any_right) =
            (operands.iter().any(|ends| ends.left), operands.iter().any(|ends| ends.right));
        for (index, (body, ends)) in bodies().zip(operands).enumerate() {
            // Two operators compete if an operand can stand between them: one ends with the rule
            // and the other starts with it. They may be the same operator.
            let competes = (ends.left && any_right) || (ends.right && any_left);
            let others = grammar.copies(id).filter(|&other| other != copy);
            let usage = usages.entry(grammar.original_alternative(copy, index)).or_default();
            usage.is_operator |= ends.left || ends.right;
            usage.competes |= competes;
            usage.needs_level |= competes && ends.left;
            usage.changes_flags |=
                others.map(|other| Operands::of(other, body)).any(|ends| ends.left || ends.right);
        }
    }
    usages
}

/// Reports the operators that `[precedence]` leaves out, and the entries of `[precedence]` that
/// settle nothing or cannot be kept.
pub fn check(grammar: &Grammar, diagnostics: &mut Diagnostics) {
    for id in grammar.as_written().rule_ids() {
        let (rule, name) = (&grammar.as_written().rules[id], grammar.name(id));
        let Some(table) = rule.precedence else { continue };
        for (index, usage) in usages(grammar, id) {
            let alternative = &rule.alternatives[index];
            let title = |what: &str| {
                format!(
                    "`{name}.{}` {what}",
                    alternative.name.as_ref().map_or("", |name| &name.text)
                )
            };
            match alternative.level {
                None if usage.needs_level => {
                    let error = Diagnostic::error(title("is an operator with no precedence"))
                        .label(
                            alternative.body.span,
                            format!(
                                "this starts with `{name}`, so it competes with the other operators"
                            ),
                        );
                    diagnostics.push(error.label(table, "list it in one of these levels"));
                }
                // One loop parses all the operands of an expression, so they share its flags.
                Some((_, span)) if usage.changes_flags => diagnostics.push(
                    Diagnostic::error(title(
                        "has precedence, but changes a flag for an outer operand",
                    ))
                    .label(
                        alternative.body.span,
                        format!("this starts or ends with `{name}` under other flags"),
                    )
                    .label(span, "this level would not bind that operand")
                    .help(
                        "set the flag only for an operand between two tokens, or take the \
                               alternative out of `[precedence]`",
                    ),
                ),
                Some((_, span)) if !usage.competes => {
                    let why = match usage.is_operator {
                        true => "no other operator competes with it for an operand".into(),
                        false => format!("it neither starts nor ends with `{name}`"),
                    };
                    diagnostics.push(
                        Diagnostic::warning(title("needs no precedence"))
                            .label(span, why)
                            .help("remove it from `[precedence]`"),
                    );
                }
                _ => {}
            }
        }
    }
}

/// An alternative, narrowed down so that it either always or never starts with a left operand. For
/// example, `[e] '..' e` has the variants `e '..' e` and `'..' e`.
///
/// The first field is `None` without a left operand, and otherwise the number of that operand's
/// label, or 0 for no label. The second field holds the other parts.
type Variant<'e> = (Option<u16>, Vec<&'e Expr>);

/// What is needed to close or defer the node of an alternative.
#[derive(Clone, Copy)]
struct Ending {
    kind: KindId,
    level: Option<Level>,
    /// The nonterminal that parses the right operand, after the node is deferred.
    operand: Symbol,
    /// The copy of the operator loop that runs after the node is closed, if the loop has copies.
    more: Option<Symbol>,
}

/// An operand inside an alternative, followed by a closing token that can also start an operator.
///
/// In `e 'between' e 'and' e | e 'and' e`, the middle operand could end at `'and'` or take it as an
/// operator. Such an operand is parsed by a copy of the rule that ends at the closing token.
#[derive(Clone, Debug)]
pub struct Closer {
    rule: RuleId,
    /// Where the operand is written.
    span: Span,
    /// The tokens that can both close the operand and start an operator.
    pub tokens: TokenSet,
}

/// How to apply `[precedence]`.
#[derive(Clone, Copy, Default)]
pub struct Method<'a> {
    /// The operands that end at their closing token.
    pub closers: &'a [Closer],
    /// Whether the result is for `lookahead = "any"`, where no derivation is dropped and only the
    /// order of the derivations counts. That changes two things:
    ///
    /// - An operand with a [`Closer`] tries to end at its closing token first, but may also go on.
    /// - A level with associativity `none` needs no check at run time. The loop has a copy for each
    ///   set of such levels at which an operator is deferred, and each copy leaves out the infix
    ///   and postfix operators of those levels. So `a == b == c` has no derivation.
    pub is_ordered: bool,
}

/// The two nonterminals of an operator loop.
#[derive(Clone, Copy)]
struct Loop {
    operand: NonterminalId,
    more: NonterminalId,
}

/// The copies of one rule's operator loop. The key of a copy has a bit for each `none` level at
/// which an operator is deferred. Without [`Method::is_ordered`], the only key is 0.
struct Loops {
    rule: RuleId,
    known: SortedMap<u32, Loop>,
    /// The keys of the copies that have no productions yet.
    pending: Vec<u32>,
}

impl Loops {
    /// The copy with the key `waiting`, which is added to `bnf` if it is new.
    fn get(&mut self, bnf: &mut Bnf, waiting: u32) -> Loop {
        *self.known.entry(waiting).or_insert_with(|| {
            self.pending.push(waiting);
            Loop {
                operand: bnf.add(self.rule, Role::Operand),
                more: bnf.add(self.rule, Role::Part),
            }
        })
    }
}

fn unlabelled(expr: &Expr) -> &Expr {
    if let Form::Label(_, item) = &expr.form { item } else { expr }
}

impl Lowering<'_> {
    /// Finds each operand that could either end at its closing token or take that token as an
    /// operator. `plain` is this grammar with `[precedence]` applied by the default [`Method`].
    pub fn closers(mut self, plain: &Bnf) -> Vec<Closer> {
        let (mut closers, mut sets) = (Vec::new(), None);
        for (index, nonterminal) in plain
            .nonterminals
            .iter()
            .enumerate()
            .filter(|(_, nonterminal)| nonterminal.role == Role::Operand)
        {
            for part in self.grammar.rules[nonterminal.rule].parts() {
                let Form::Sequence(parts) = &part.form else { continue };
                for pair in parts.windows(2).skip(1) {
                    let [operand, closer] = [&pair[0], &pair[1]].map(unlabelled);
                    if matches!(operand.form, Form::Rule(rule) if rule == nonterminal.rule)
                        && closer.is_tokens()
                    {
                        // `Loops::get` adds the nonterminal `more` straight after `operand`.
                        debug_assert_eq!(plain.nonterminals[index + 1].role, Role::Part);
                        let operators =
                            &sets.get_or_insert_with(|| Sets::new(plain)).first[index + 1];
                        let tokens = &self.accepted_tokens(closer) & operators;
                        closers.push(Closer { rule: nonterminal.rule, span: operand.span, tokens });
                    }
                }
            }
        }
        closers.retain(|closer| !closer.tokens.is_clear());
        closers
    }

    /// The grammar with `[precedence]` applied.
    pub fn with_precedence(mut self, method: Method<'_>) -> Result<Bnf, Diagnostic> {
        for id in self.grammar.rule_ids() {
            // The instances of a rule with parameters have the same spans, so a map by span is only
            // valid within one rule.
            self.delimited_operands = SortedMap::new();
            let rule = &self.grammar.rules[id];
            let operands =
                || rule.alternatives.iter().map(|alternative| Operands::of(id, &alternative.body));
            let competes = operands().any(|ends| ends.left) && operands().any(|ends| ends.right);
            if !(rule.precedence.is_some()
                && competes
                && self.kinds.of_copy(self.grammar, id, 0).is_some())
            {
                self.rule(id);
                continue;
            }
            let mut copies = SortedMap::new();
            for Closer { span, tokens, .. } in
                method.closers.iter().filter(|closer| closer.rule == id)
            {
                let copy = *copies.entry(tokens).or_insert_with(|| self.bnf.add(id, Role::Hidden));
                self.delimited_operands.insert(*span, copy);
            }
            self.operators(NonterminalId(id.0), None, method);
            copies
                .into_iter()
                .for_each(|(tokens, copy)| self.operators(copy, Some(tokens), method));
        }
        self.finish()
    }

    /// Gives `whole` the productions that parse an expression of its rule. With `closer`, the
    /// expression ends before any of those tokens.
    fn operators(&mut self, whole: NonterminalId, closer: Option<&TokenSet>, method: Method<'_>) {
        let id = self.bnf.nonterminals[whole].rule;
        let rule = &self.grammar.rules[id];
        let is_none =
            |level: &Level| method.is_ordered && level.associativity == Associativity::None;
        let is_copied = rule
            .alternatives
            .iter()
            .filter_map(|alternative| alternative.level)
            .any(|(level, _)| is_none(&level));
        let [at_closer, elsewhere] =
            [false, true].map(|is_negative| closer.map(|tokens| self.guard(tokens, is_negative)));
        let mut loops = Loops { rule: id, known: SortedMap::new(), pending: Vec::new() };
        let first = loops.get(&mut self.bnf, 0);
        while let Some(waiting) = loops.pending.pop().filter(|_| self.spend(1, rule.name.span)) {
            let current = loops.known[&waiting];
            let exit = |guard: Option<Symbol>| Production {
                symbols: Vec::from_iter(guard),
                ..Production::exit(rule.name.span)
            };
            let early = at_closer.filter(|_| method.is_ordered);
            self.bnf.nonterminals[current.more].productions.extend(early.map(|_| exit(early)));
            for (index, alternative) in rule.alternatives.iter().enumerate() {
                let Some(kind) = self.kinds.of_copy(self.grammar, id, index) else { continue };
                self.owner = (id, Some(kind));
                let level = alternative.level.map(|(level, _)| level);
                let bit = level.filter(is_none).map_or(0, |level| 1 << level.index);
                // An operator closes the deferred nodes of tighter levels, so only the bits up to
                // its level stay set.
                let looser = level.map_or(waiting, |level| {
                    waiting & (u32::MAX >> 31_u8.saturating_sub(level.index))
                });
                let body = labels_pushed_down(&alternative.body, None);
                for (left, rest) in self
                    .variants(&body)
                    .into_iter()
                    .filter(|(left, _)| left.is_none() || waiting & bit == 0)
                {
                    let operand =
                        Symbol::Nonterminal(loops.get(&mut self.bnf, looser | bit).operand);
                    let more = Symbol::Nonterminal(
                        loops
                            .get(&mut self.bnf, if left.is_some() { looser } else { waiting })
                            .more,
                    );
                    let mut symbols = self.lower_and_close(
                        &rest,
                        Ending { kind, level, operand, more: is_copied.then_some(more) },
                    );
                    if let Some((label, level)) = left.zip(level) {
                        let start = [
                            elsewhere.filter(|_| !method.is_ordered),
                            Some(Symbol::Reduce(level)),
                            (label != 0).then_some(Symbol::Label(label)),
                        ];
                        symbols.splice(..0, start.into_iter().flatten());
                        symbols.extend((!is_copied).then_some(more));
                    }
                    let home = if left.is_some() { current.more } else { current.operand };
                    self.bnf.nonterminals[home]
                        .productions
                        .push(Production::new(symbols, alternative.body.span));
                }
            }
            self.bnf.nonterminals[current.more].productions.push(exit(early.and(elsewhere)));
        }
        let mut symbols = vec![Symbol::Begin, Symbol::Open, Symbol::Nonterminal(first.operand)];
        symbols.extend((!is_copied).then_some(Symbol::Nonterminal(first.more)));
        symbols.push(Symbol::Finish);
        let whole = &mut self.bnf.nonterminals[whole];
        (whole.role, whole.productions) =
            (Role::Hidden, vec![Production::new(symbols, rule.name.span)]);
    }

    /// Splits `expr` into the variants that start with the current rule and those that do not.
    fn variants<'e>(&self, expr: &'e Expr) -> Vec<Variant<'e>> {
        match &expr.form {
            _ if !Operands::of(self.owner.0, expr).left => vec![(None, vec![expr])],
            Form::Sequence(parts) => {
                let mut variants = self.variants(&parts[0]);
                variants.iter_mut().for_each(|(_, rest)| rest.extend(&parts[1..]));
                variants
            }
            Form::Choice(parts) => parts.iter().flat_map(|part| self.variants(part)).collect(),
            Form::Repeat(item, ..) => [self.variants(item), vec![(None, Vec::new())]].concat(),
            _ => vec![(Some(self.number(expr)), Vec::new())],
        }
    }

    /// The symbols of `parts`, followed by the actions that close the node. Where `parts` end in a
    /// right operand, the node is instead deferred before that operand.
    fn lower_and_close(&mut self, parts: &[&Expr], ending: Ending) -> Vec<Symbol> {
        let close: Vec<Symbol> =
            [Symbol::Close(ending.kind), Symbol::Forget].into_iter().chain(ending.more).collect();
        let Some((&last, others)) = parts.split_last() else { return close };
        let mut symbols: Vec<Symbol> =
            others.iter().flat_map(|part| self.lower(part, None)).collect();
        let Some(level) = ending.level.filter(|_| Operands::of(self.owner.0, last).right) else {
            return [symbols, self.lower(last, None), close].concat();
        };
        let deferred = |label: u16| {
            vec![
                Symbol::Defer(ending.kind, level, label),
                Symbol::Forget,
                Symbol::Open,
                ending.operand,
            ]
        };
        symbols.extend(match &last.form {
            Form::Label(..) | Form::Rule(_) => deferred(self.number(last)),
            Form::Sequence(parts) => {
                self.lower_and_close(&parts.iter().collect::<Vec<_>>(), ending)
            }
            form => vec![self.helper(|this, _| {
                let productions = last
                    .children()
                    .iter()
                    .map(|part| Production::new(this.lower_and_close(&[part], ending), part.span));
                let exit = matches!(form, Form::Repeat(..))
                    .then(|| Production { symbols: close, ..Production::exit(last.span) });
                productions.chain(exit).collect()
            })],
        });
        symbols
    }
}

/// `expr` with each label moved down onto the children that it names: `x:(a | b)` becomes
/// `x:a | x:b`.
fn labels_pushed_down(expr: &Expr, label: Option<&Name>) -> Expr {
    let inner = |part: &Expr| labels_pushed_down(part, label);
    let form = match (&expr.form, label) {
        (Form::Label(name, item), _) => return labels_pushed_down(item, Some(name)),
        (Form::Sequence(parts), _) => Form::Sequence(parts.iter().map(inner).collect()),
        (Form::Choice(parts), _) => Form::Choice(parts.iter().map(inner).collect()),
        (Form::Repeat(item, 0, Some(1)), _) => Form::Repeat(Box::new(inner(item)), 0, Some(1)),
        (_, Some(name)) => Form::Label(name.clone(), Box::new(expr.clone())),
        (form, None) => form.clone(),
    };
    Expr { form, span: expr.span }
}
