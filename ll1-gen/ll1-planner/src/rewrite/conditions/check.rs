//! Lowers tests. A predicate, or a choice or sequence of predicates, goes in, and a guard comes out.
//!
//! ```text
//! !('let' !@newline NAME)      not (is 'let', and next: no line end, and is NAME)
//! ```

use super::super::ebnf::{Lowering, OpenCheck};
use crate::base::SortedMap;
use crate::base::diagnostic::Span;
use crate::bnf::{GuardId, Symbol};
use crate::grammar::{Check, Expr, Form, Gap, Test, TokenId};

/// Whether an operand can pass a token, as opposed to only testing.
fn passes_token(expr: &Expr) -> bool {
    match expr.form {
        Form::Token(..) | Form::Any(_) => true,
        Form::Predicate { .. } | Form::Repeat(_, _, Some(0)) => false,
        _ => expr.children().iter().any(passes_token),
    }
}

impl Lowering<'_> {
    /// The guard that passes where `test` holds, and none of the tests `unless` does.
    pub(in crate::rewrite) fn test(&mut self, test: &Expr, unless: &[&Expr]) -> Symbol {
        let mut parts = vec![self.matches(test, Check::constant(true))];
        parts.extend(unless.iter().map(|other| !self.matches(other, Check::constant(true))));
        self.guard_for(Check::all(parts), test.span)
    }

    fn guard_for(&mut self, check: Check, span: Span) -> Symbol {
        let (grammar, mut tokens) = (self.grammar, self.possible_tokens());
        let Some(open_checks) = &mut self.open_checks else {
            grammar
                .token_ids()
                .filter(|&kind| !grammar.holds(&check, kind))
                .for_each(|kind| tokens.remove(kind.0));
            return self.bnf.guard(tokens);
        };
        let never_holds = |&token: &TokenId| {
            Gap::ALL.iter().all(|&gap| check.rest(token, gap).value() == Some(false))
        };
        grammar.token_ids().filter(never_holds).for_each(|token| tokens.remove(token.0));
        let guard = GuardId(self.bnf.guards.len());
        self.bnf.guards.push(tokens);
        open_checks.push(OpenCheck { guard, check, span });
        Symbol::Guard(guard)
    }

    /// The check that the input starts with a match of `expr`, after which `then` holds.
    fn matches(&mut self, expr: &Expr, then: Check) -> Check {
        if expr.is_tokens() {
            let mut by_length = SortedMap::<usize, Vec<TokenId>>::new();
            self.token_lengths(expr, &mut by_length);
            return Check::any(by_length.into_iter().map(|(length, mut tokens)| {
                tokens.sort_unstable();
                Check::all([
                    Check::Is(tokens),
                    (0..length).fold(then.clone(), |then, _| then.later()),
                ])
            }));
        } else if !passes_token(expr) && then.value() != Some(true) {
            return Check::all([self.matches(expr, Check::constant(true)), then]);
        }
        match &expr.form {
            Form::Test(Test::Space) => Check::Gap(Gap::Space),
            Form::Test(Test::Newline) => Check::Gap(Gap::Newline),
            Form::Predicate { is_negative: false, tokens } => self.matches(tokens, then),
            Form::Predicate { is_negative: true, tokens } => !self.matches(tokens, then),
            Form::Sequence(parts) => {
                parts.iter().rfold(then, |then, part| self.matches(part, then))
            }
            Form::Choice(parts) => {
                Check::any(parts.iter().map(|part| self.matches(part, then.clone())))
            }
            &Form::Repeat(ref item, least, Some(most)) => {
                let most = if passes_token(item) { most } else { most.min(1) };
                (0..most).rfold(then.clone(), |rest, round| {
                    let stop = (round >= least).then(|| then.clone());
                    Check::any(stop.into_iter().chain([self.matches(item, rest)]))
                })
            }
            _ => {
                unreachable!("a predicate holds no rule, label or open repeat, and no flag is left")
            }
        }
    }

    /// Adds the tokens at which a match of `expr` starts, by how many tokens long that match is.
    /// Only a split literal is longer than one.
    fn token_lengths(&mut self, expr: &Expr, by_length: &mut SortedMap<usize, Vec<TokenId>>) {
        if let Form::Choice(parts) = &expr.form {
            return parts.iter().for_each(|part| self.token_lengths(part, by_length));
        }
        for token in self.accepted_tokens(expr).ones().map(TokenId) {
            let length = self.grammar.piece(token).map_or(1, |(split, index)| match expr.form {
                Form::Token(wanted, _) if wanted != token => (split.parts.iter())
                    .find(|(literal, range)| *literal == wanted && range.start == index)
                    .map_or(1, |(_, range)| range.len()),
                _ => split.pieces.len() - index,
            });
            by_length.entry(length).or_default().push(token);
        }
    }
}
