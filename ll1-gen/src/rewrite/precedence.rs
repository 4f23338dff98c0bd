//! A rule with `[precedence]` becomes an operand and a loop over operators.
//!
//! ```text
//! e = e '+' e      e       = begin operand more finish
//!   | '-' e        operand = '-' defer operand | N close
//!   | e '!'        more    = reduce '+' defer operand more
//!   | N                    | reduce '!' close more | ε
//! ```
//!
//! A node that waits for its right operand is deferred on a stack, and each operator first closes
//! those that bind tighter. That is how yacc resolves the same grammar, and an operand pays
//! neither a call nor a node for a level.

use super::ebnf::Lowering;
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::bnf::{Bnf, KindId, Production, Role, Symbol};
use crate::grammar::{Expr, Form, Grammar, Level, Name, RuleId};

/// Which ends of an alternative can be the rule itself.
#[derive(Clone, Copy, Default)]
pub struct Operands {
    /// Whether it can start with the rule.
    pub left: bool,
    /// Whether it can end with the rule.
    pub right: bool,
}

impl Operands {
    /// Those of one alternative.
    pub fn of(rule: RuleId, body: &Expr) -> Self {
        Self {
            left: at_edge(rule, body, <[Expr]>::first),
            right: at_edge(rule, body, <[Expr]>::last),
        }
    }
}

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

/// Reports operators that `[precedence]` leaves out, and entries of it that settle nothing.
pub fn check(grammar: &Grammar, diagnostics: &mut Diagnostics) {
    for id in grammar.rule_ids() {
        let (rule, name) = (&grammar.rules[id], grammar.name(id));
        let Some(table) = rule.precedence else { continue };
        let operands: Vec<Operands> = rule
            .alternatives
            .iter()
            .map(|alternative| Operands::of(id, &alternative.body))
            .collect();
        let (any_left, any_right) =
            (operands.iter().any(|ends| ends.left), operands.iter().any(|ends| ends.right));
        for (alternative, ends) in rule.alternatives.iter().zip(operands) {
            let title = |what: &str| {
                format!(
                    "`{name}.{}` {what}",
                    alternative.name.as_ref().map_or("", |name| &name.text)
                )
            };
            let competes = (ends.left && any_right) || (ends.right && any_left);
            match alternative.level {
                None if ends.left && competes => {
                    let error = Diagnostic::error(title("is an operator with no precedence"))
                        .label(
                            alternative.body.span,
                            format!(
                                "this starts with `{name}`, so it competes with the other operators"
                            ),
                        );
                    diagnostics.push(error.label(table, "list it in one of these levels"));
                }
                Some((_, span)) if !competes => {
                    let why = match ends.left || ends.right {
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

/// One way through an alternative: its left operand's label if it has one, and the rest.
type Shape<'e> = (Option<u16>, Vec<&'e Expr>);

/// What ends an alternative.
#[derive(Clone, Copy)]
struct Ending {
    kind: KindId,
    level: Option<Level>,
    operand: Symbol,
}

impl Lowering<'_> {
    /// The grammar with `[precedence]` applied.
    pub fn with_precedence(mut self) -> Result<Bnf, Diagnostic> {
        for id in self.grammar.rule_ids() {
            let rule = &self.grammar.rules[id];
            let operands =
                || rule.alternatives.iter().map(|alternative| Operands::of(id, &alternative.body));
            let competes = operands().any(|ends| ends.left) && operands().any(|ends| ends.right);
            if rule.precedence.is_some() && competes && self.kinds.of(id, 0).is_some() {
                self.operators(id)
            } else {
                self.rule(id)
            }
        }
        self.finish()
    }

    fn operators(&mut self, id: RuleId) {
        let rule = &self.grammar.rules[id];
        let (operand, more) = (self.bnf.add(id, Role::Operand), self.bnf.add(id, Role::Part));
        for (index, alternative) in rule.alternatives.iter().enumerate() {
            let Some(kind) = self.kinds.of(id, index) else { continue };
            self.owner = (id, Some(kind));
            let level = alternative.level.map(|(level, _)| level);
            let ending = Ending { kind, level, operand: Symbol::Nonterminal(operand) };
            let body = labels_pushed_down(&alternative.body, None);
            for (left, rest) in self.shapes(&body) {
                let mut symbols = self.end(&rest, ending);
                if let Some((label, level)) = left.zip(level) {
                    symbols.splice(
                        ..0,
                        [Symbol::Reduce(level)]
                            .into_iter()
                            .chain((label != 0).then_some(Symbol::Label(label))),
                    );
                    symbols.push(Symbol::Nonterminal(more));
                }
                let home = if left.is_some() { more } else { operand };
                self.bnf.nonterminals[home]
                    .productions
                    .push(Production::new(symbols, alternative.body.span));
            }
        }
        self.bnf.nonterminals[more].productions.push(Production::exit(rule.name.span));
        let symbols = vec![
            Symbol::Begin,
            Symbol::Open,
            Symbol::Nonterminal(operand),
            Symbol::Nonterminal(more),
            Symbol::Finish,
        ];
        let whole = &mut self.bnf.nonterminals[id.0];
        (whole.role, whole.productions) =
            (Role::Hidden, vec![Production::new(symbols, rule.name.span)]);
    }

    /// Splits `expr` into the ways that start with the rule itself and those that do not.
    fn shapes<'e>(&self, expr: &'e Expr) -> Vec<Shape<'e>> {
        match &expr.form {
            _ if !Operands::of(self.owner.0, expr).left => vec![(None, vec![expr])],
            Form::Label(name, _) => {
                vec![(Some(self.kinds.label(self.owner.1, &name.text)), Vec::new())]
            }
            Form::Sequence(parts) => {
                let mut shapes = self.shapes(&parts[0]);
                shapes.iter_mut().for_each(|(_, rest)| rest.extend(&parts[1..]));
                shapes
            }
            Form::Choice(parts) => parts.iter().flat_map(|part| self.shapes(part)).collect(),
            Form::Repeat(item, ..) => [self.shapes(item), vec![(None, Vec::new())]].concat(),
            _ => vec![(Some(0), Vec::new())],
        }
    }

    /// The symbols of `parts` and of the end of the node, which is deferred after a right operand.
    fn end(&mut self, parts: &[&Expr], ending: Ending) -> Vec<Symbol> {
        let close = [Symbol::Close(ending.kind), Symbol::Forget];
        let Some((&last, others)) = parts.split_last() else { return close.to_vec() };
        let mut symbols: Vec<Symbol> =
            others.iter().flat_map(|part| self.lower(part, None)).collect();
        let Some(level) = ending.level.filter(|_| Operands::of(self.owner.0, last).right) else {
            return [symbols, self.lower(last, None), close.to_vec()].concat();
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
            Form::Label(name, _) => deferred(self.kinds.label(self.owner.1, &name.text)),
            Form::Rule(_) => deferred(0),
            Form::Sequence(parts) => self.end(&parts.iter().collect::<Vec<_>>(), ending),
            form => vec![self.helper(|this, _| {
                let ways = last
                    .children()
                    .iter()
                    .map(|part| Production::new(this.end(&[part], ending), part.span));
                let exit = matches!(form, Form::Repeat(..))
                    .then(|| Production { symbols: close.to_vec(), ..Production::exit(last.span) });
                ways.chain(exit).collect()
            })],
        });
        symbols
    }
}

/// `expr` with each label moved down onto the children that it names.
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
