//! Prints structured code as Rust. A list of [`Statement`]s goes in, and a function's body comes
//! out.
//!
//! The printer picks the idiomatic form: `if` for a two-way branch, `while` for a loop that starts
//! with its exit test, one arm for patterns with equal bodies, and a label only where a jump needs
//! it.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote};
use syn::Lifetime;

use super::model::{Jump, Statement, Test};
use crate::base::SortedMap;
use crate::emit::syntax::number;

/// Prints a function's body. `code` prints a simple statement, without its semicolon.
pub fn print<T>(body: &[Statement<T>], code: &dyn Fn(&T) -> TokenStream) -> TokenStream {
    Printer { code, scopes: Vec::new(), labels: SortedMap::new() }.body(body, Position::Tail)
}

/// Whether code is in tail position, at the end of its function, where a value needs no `return`.
#[derive(Clone, Copy, PartialEq)]
enum Position {
    Inside,
    Tail,
}

struct Printer<'a, T> {
    code: &'a dyn Fn(&T) -> TokenStream,
    /// The enclosing loops and blocks, outermost first. Each is identified by the jump to its end.
    scopes: Vec<Jump>,
    /// The labels of the enclosing scopes that some jump has named so far.
    labels: SortedMap<Jump, Lifetime>,
}

impl<T> Printer<'_, T> {
    fn body(&mut self, body: &[Statement<T>], position: Position) -> TokenStream {
        let position =
            |index: usize| if index + 1 == body.len() { position } else { Position::Inside };
        body.iter()
            .enumerate()
            .map(|(index, statement)| self.statement(statement, position(index)))
            .collect()
    }

    fn statement(&mut self, statement: &Statement<T>, position: Position) -> TokenStream {
        match statement {
            Statement::Return(value) if position == Position::Tail => value.clone(),
            Statement::Loop(header, body) => {
                let condition = loop_condition(*header, body);
                let (label, body) =
                    self.scope(Jump::Break(*header), &body[usize::from(condition.is_some())..]);
                condition.map_or_else(
                    || quote!(#label loop { #body }),
                    |condition| quote!(#label while #condition { #body }),
                )
            }
            Statement::Block(end, body) => {
                let (label, body) = self.scope(Jump::Skip(*end), body);
                quote!(#label { #body })
            }
            Statement::Match(Test { conditions: Some([yes, no]), .. }, arms) => {
                match [self.body(&arms[0], position), self.body(&arms[1], position)] {
                    [then, otherwise] if then.is_empty() && otherwise.is_empty() => quote!(),
                    [then, otherwise] if otherwise.is_empty() => quote!(if #yes { #then }),
                    [then, otherwise] if then.is_empty() => quote!(if #no { #otherwise }),
                    [then, otherwise] => quote!(if #yes { #then } else { #otherwise }),
                }
            }
            Statement::Match(test, arms) => self.match_on(test, arms, position),
            Statement::StateMachine(bodies) => {
                let arms = bodies.iter().enumerate().map(|(step, body)| {
                    let (step, body) = (
                        if step + 1 < bodies.len() {
                            number(step).into_token_stream()
                        } else {
                            quote!(_)
                        },
                        self.arm(body, Position::Inside),
                    );
                    quote!(#step => #body)
                });
                let arms: TokenStream = arms.collect();
                quote!(let mut step = 0; loop { match step { #arms } })
            }
            simple => {
                let expression = self.expression(simple);
                quote!(#expression;)
            }
        }
    }

    /// A statement as a single expression without a semicolon. A compound statement gives no
    /// tokens.
    fn expression(&mut self, statement: &Statement<T>) -> TokenStream {
        match *statement {
            Statement::Code(ref code) => (self.code)(code),
            Statement::Return(ref value) => quote!(return #value),
            Statement::Goto(step) => {
                let step = number(step);
                quote!(step = #step)
            }
            Statement::Jump(Jump::Continue(header)) => {
                let label = self.label(Jump::Break(header));
                quote!(continue #label)
            }
            Statement::Jump(end) => {
                let label = self.label(end);
                quote!(break #label)
            }
            _ => quote!(),
        }
    }

    /// The label with which a jump names `scope`. A loop that is the innermost scope needs none.
    /// Loops are called `'repeat`, `'repeat2` and so on by their depth, and blocks `'part`,
    /// `'part2`.
    fn label(&mut self, scope: Jump) -> Option<Lifetime> {
        let is_loop = matches!(scope, Jump::Break(_));
        if is_loop && self.scopes.last() == Some(&scope) {
            return None;
        }
        let outer = self
            .scopes
            .iter()
            .take_while(|&&outer| outer != scope)
            .filter(|outer| matches!(outer, Jump::Break(_)) == is_loop);
        let (stem, number) = (if is_loop { "repeat" } else { "part" }, outer.count() + 1);
        let name = if number == 1 { format!("'{stem}") } else { format!("'{stem}{number}") };
        Some(
            self.labels
                .entry(scope)
                .or_insert_with(|| Lifetime::new(&name, Span::call_site()))
                .clone(),
        )
    }

    /// Prints the body of a loop or a block. Returns the scope's label, if a jump used it, and the
    /// body.
    fn scope(&mut self, scope: Jump, body: &[Statement<T>]) -> (Option<TokenStream>, TokenStream) {
        self.scopes.push(scope);
        let body = self.body(body, Position::Inside);
        self.scopes.pop();
        (self.labels.remove(&scope).map(|label| quote!(#label:)), body)
    }

    /// The right side of a `match` arm: an expression and a comma if possible, or else a block.
    fn arm(&mut self, body: &[Statement<T>], position: Position) -> TokenStream {
        if let ([Statement::Return(value)], Position::Tail) = (body, position) {
            return quote!(#value,);
        } else if let [only] = body {
            let expression = self.expression(only);
            if expression.clone().into_iter().next().is_some_and(|first| first.to_string() != "let")
            {
                return quote!(#expression,);
            }
        }
        let body = self.body(body, position);
        quote!({ #body })
    }

    /// Prints a `match`. Arms with the same body are merged, and an arm with the body of `_` is
    /// left out.
    fn match_on(
        &mut self,
        Test { scrutinee, patterns, .. }: &Test,
        bodies: &[Vec<Statement<T>>],
        position: Position,
    ) -> TokenStream {
        let otherwise = self.arm(&bodies[patterns.len()], position);
        let last = otherwise.to_string();
        let (mut arms, mut indices) =
            (Vec::<(Vec<&TokenStream>, TokenStream)>::new(), SortedMap::new());
        for (pattern, body) in patterns.iter().zip(bodies) {
            let body = self.arm(body, position);
            let text = body.to_string();
            if text == last {
                continue;
            }
            // A pattern with an `if` guard cannot be joined to other patterns with `|`.
            let has_guard = pattern[0]
                .clone()
                .into_iter()
                .nth(1)
                .is_some_and(|second| second.to_string() == "if");
            let index =
                if has_guard { arms.len() } else { *indices.entry(text).or_insert(arms.len()) };
            if index == arms.len() {
                arms.push((Vec::new(), body));
            }
            arms[index].0.extend(pattern);
        }
        let arms = arms.iter().map(|(pattern, body)| quote!(#(#pattern)|* => #body));
        quote!(match #scrutinee { #(#arms)* _ => #otherwise })
    }
}

/// The condition with which a loop can be written as a `while`. There is one if the body starts
/// with `if !condition { break; }`.
fn loop_condition<T>(header: usize, body: &[Statement<T>]) -> Option<&TokenStream> {
    let Statement::Match(Test { conditions: Some(conditions), .. }, arms) = body.first()? else {
        return None;
    };
    let leaves = |arm: &[Statement<T>]| matches!(arm, [Statement::Jump(Jump::Break(left))] if *left == header);
    (0..2).find(|&arm| arms[arm].is_empty() && leaves(&arms[1 - arm])).map(|arm| &conditions[arm])
}
