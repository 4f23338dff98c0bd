//! Writes the body of a rule for one value of the flags. A rule as written and the flags that are on
//! go in. The alternatives that are not false come out, with no flag set or tested in them.
//!
//! ```text
//! as written                       In is on        In is off
//! &@In e 'in' N                    e 'in' N        false
//! N [!@In '{' '}']                 N               N ['{' '}']
//! !(&@In 'a' | 'b') N              !('a' | 'b') N  !'b' N
//! (&@In | &@newline) N             N               &@newline N
//! ```
//!
//! A test that holds leaves nothing behind, so it hides no left recursion and no operand.

use crate::base::diagnostic::Span;
use crate::grammar::{Alternative, Expr, FlagId, Form, Rule, RuleId, Test};

/// A set of flags, with one [`bit`] for each.
pub(super) type Mask = u64;

pub(super) fn bit(flag: FlagId) -> Mask {
    1 << flag.0
}

/// Specialises rules. In its methods, a result of `None` means that the expression is false.
pub(super) struct Specialiser<'a> {
    /// The copy to call for a rule and the flags that are on, or `None` if the call is false.
    resolve: &'a mut dyn FnMut(RuleId, Mask) -> Option<RuleId>,
    /// Each alternative, option or repeat that was met outside tests and false parts, and whether it
    /// was kept.
    pub(super) branches: Vec<(Span, bool)>,
}

const EMPTY: Form = Form::Sequence(Vec::new());

fn is_empty(expr: &Expr) -> bool {
    matches!(&expr.form, Form::Sequence(parts) if parts.is_empty())
}

/// Whether the operand of a predicate matches whatever comes next.
fn always_matches(operand: &Expr) -> bool {
    match &operand.form {
        Form::Sequence(parts) => parts.iter().all(always_matches),
        Form::Choice(parts) => parts.iter().any(always_matches),
        Form::Repeat(item, least, _) => *least == 0 || always_matches(item),
        _ => false,
    }
}

/// The form of a group of which only `part` is left. The group keeps its span, and so does a repeat
/// inside it, because a conflict is known by its spans to be the same in every copy.
fn only(part: Expr) -> Form {
    match part.form {
        Form::Repeat(..) | Form::Separated { .. } => Form::Sequence(vec![part]),
        form => form,
    }
}

impl<'a> Specialiser<'a> {
    pub(super) fn new(resolve: &'a mut dyn FnMut(RuleId, Mask) -> Option<RuleId>) -> Self {
        Self { resolve, branches: Vec::new() }
    }

    /// The alternatives that are left of `rule`, each with its index in the rule as written.
    pub(super) fn rule(&mut self, rule: &Rule, on: Mask) -> Vec<(usize, Alternative)> {
        let bodies: Vec<&Expr> =
            rule.alternatives.iter().map(|alternative| &alternative.body).collect();
        // Named alternatives make different nodes, so one that holds does not stand for the others.
        let kept = self.choice(&bodies, on, rule.is_hidden() || !rule.is_named());
        let alternative = |(index, body): (usize, Expr)| {
            let Alternative { name, level, .. } = &rule.alternatives[index];
            (index, Alternative { name: name.clone(), body, level: *level })
        };
        kept.into_iter().map(alternative).collect()
    }

    /// The `parts` of a choice that are left, with their indices. With `merges_tests`, a choice
    /// among tests alone becomes the first test that is certain to hold, if there is one.
    fn choice(&mut self, parts: &[&Expr], on: Mask, merges_tests: bool) -> Vec<(usize, Expr)> {
        let kept = parts.iter().enumerate();
        let mut kept: Vec<(usize, Expr)> =
            kept.filter_map(|(index, part)| Some((index, self.branch(part, on)?))).collect();
        if merges_tests
            && parts.iter().all(|part| part.is_test())
            && let Some(certain) = kept.iter().position(|(_, part)| is_empty(part))
        {
            return vec![kept.swap_remove(certain)];
        }
        kept
    }

    /// As [`Self::expr`], for a part that can be false without making its parent false.
    fn branch(&mut self, expr: &Expr, on: Mask) -> Option<Expr> {
        let earlier = self.branches.len();
        let kept = self.expr(expr, on);
        if kept.is_none() {
            self.branches.truncate(earlier);
        }
        self.branches.push((expr.span, kept.is_some()));
        kept
    }

    fn expr(&mut self, expr: &Expr, on: Mask) -> Option<Expr> {
        let form = match &expr.form {
            Form::Token(..) | Form::Any(_) | Form::Test(Test::Space | Test::Newline) => {
                expr.form.clone()
            }
            Form::Test(Test::Flag(flag)) => (on & bit(*flag) != 0).then_some(EMPTY)?,
            Form::Rule(rule) => Form::Rule((self.resolve)(*rule, on)?),
            Form::Flagged(item, flags) => {
                let set = |on: Mask, &(flag, is_on): &(FlagId, bool)| {
                    if is_on { on | bit(flag) } else { on & !bit(flag) }
                };
                only(self.expr(item, flags.iter().fold(on, set))?)
            }
            Form::Predicate { tokens, .. } if !tokens.tests_flag() => expr.form.clone(),
            &Form::Predicate { is_negative, ref tokens } => {
                let earlier = self.branches.len();
                let operand = self.expr(tokens, on);
                self.branches.truncate(earlier);
                match operand {
                    None => is_negative.then_some(EMPTY)?,
                    Some(operand) if always_matches(&operand) => (!is_negative).then_some(EMPTY)?,
                    Some(operand) => Form::Predicate { is_negative, tokens: Box::new(operand) },
                }
            }
            Form::Sequence(parts) => {
                let mut parts: Vec<Expr> =
                    parts.iter().map(|part| self.expr(part, on)).collect::<Option<_>>()?;
                parts.retain(|part| !is_empty(part));
                if parts.len() == 1 { only(parts.remove(0)) } else { Form::Sequence(parts) }
            }
            Form::Choice(parts) => {
                let kept = self.choice(&Vec::from_iter(parts), on, true);
                let mut parts: Vec<Expr> = kept.into_iter().map(|(_, part)| part).collect();
                if parts.len() > 1 { Form::Choice(parts) } else { only(parts.pop()?) }
            }
            Form::Repeat(item, least, most) => match self.branch(item, on) {
                None => (*least == 0).then_some(EMPTY)?,
                Some(item) if is_empty(&item) && most.is_some() => EMPTY,
                Some(item) => Form::Repeat(Box::new(item), *least, *most),
            },
            &Form::Separated { ref parts, trailing } => {
                match (self.expr(&parts[0], on)?, self.branch(&parts[1], on)) {
                    (item, None) => only(item),
                    (item, Some(separator)) => {
                        Form::Separated { parts: Box::new([item, separator]), trailing }
                    }
                }
            }
            Form::Label(name, item) => match self.expr(item, on)? {
                item if is_empty(&item) => EMPTY,
                item => Form::Label(name.clone(), Box::new(item)),
            },
        };
        Some(Expr { form, span: expr.span })
    }
}
