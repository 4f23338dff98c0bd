//! Printing structured code as Rust.

use proc_macro2::{Literal, Span, TokenStream};
use quote::quote;
use syn::Lifetime;

use super::{Jump, Statement, Test};
use crate::base::SortedMap;

/// The lints that printed code cannot always satisfy.
pub fn allowed_lints() -> TokenStream {
    quote! {
        #[allow(
            clippy::collapsible_if, clippy::collapsible_else_if, clippy::collapsible_match,
            clippy::match_same_arms,
            clippy::needless_late_init, clippy::range_plus_one, clippy::single_match,
            clippy::single_match_else, clippy::semicolon_if_nothing_returned,
            clippy::too_many_lines, clippy::unnecessary_wraps,
            reason = "the code has the shape of the grammar"
        )]
    }
}

/// A function's body. `code` prints one of the blocks' own statements, without its semicolon.
pub fn print<T>(body: &[Statement<T>], code: &dyn Fn(&T) -> TokenStream) -> TokenStream {
    Printer { code, scopes: Vec::new(), labels: SortedMap::new() }.body(body, Place::Tail)
}

/// Whether code ends its function, where a value needs no `return`.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    Inside,
    Tail,
}

struct Printer<'a, T> {
    code: &'a dyn Fn(&T) -> TokenStream,
    /// The enclosing loops and blocks, each as the jump to its end.
    scopes: Vec<Jump>,
    /// The names of those that need one.
    labels: SortedMap<Jump, Lifetime>,
}

impl<T> Printer<'_, T> {
    fn body(&mut self, body: &[Statement<T>], place: Place) -> TokenStream {
        let place = |index: usize| if index + 1 == body.len() { place } else { Place::Inside };
        body.iter()
            .enumerate()
            .map(|(index, statement)| self.statement(statement, place(index)))
            .collect()
    }

    fn statement(&mut self, statement: &Statement<T>, place: Place) -> TokenStream {
        match statement {
            Statement::Return(value) if place == Place::Tail => value.clone(),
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
                match [self.body(&arms[0], place), self.body(&arms[1], place)] {
                    [then, otherwise] if then.is_empty() && otherwise.is_empty() => quote!(),
                    [then, otherwise] if otherwise.is_empty() => quote!(if #yes { #then }),
                    [then, otherwise] if then.is_empty() => quote!(if #no { #otherwise }),
                    [then, otherwise] => quote!(if #yes { #then } else { #otherwise }),
                }
            }
            Statement::Match(test, arms) => self.match_on(test, arms, place),
            Statement::Machine(bodies) => {
                let arms = bodies.iter().enumerate().map(|(step, body)| {
                    let (step, body) = (
                        if step + 1 < bodies.len() { number(step) } else { quote!(_) },
                        self.arm(body, Place::Inside),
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

    /// A statement that is one expression, or nothing.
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

    fn scope(&mut self, scope: Jump, body: &[Statement<T>]) -> (Option<TokenStream>, TokenStream) {
        self.scopes.push(scope);
        let body = self.body(body, Place::Inside);
        self.scopes.pop();
        (self.labels.remove(&scope).map(|label| quote!(#label:)), body)
    }

    fn arm(&mut self, body: &[Statement<T>], place: Place) -> TokenStream {
        if let ([Statement::Return(value)], Place::Tail) = (body, place) {
            return quote!(#value,);
        } else if let [only] = body {
            let expression = self.expression(only);
            if expression.clone().into_iter().next().is_some_and(|first| first.to_string() != "let")
            {
                return quote!(#expression,);
            }
        }
        let body = self.body(body, place);
        quote!({ #body })
    }

    fn match_on(
        &mut self,
        Test { scrutinee, patterns, .. }: &Test,
        bodies: &[Vec<Statement<T>>],
        place: Place,
    ) -> TokenStream {
        let otherwise = self.arm(&bodies[patterns.len()], place);
        let last = otherwise.to_string();
        let (mut arms, mut indices) =
            (Vec::<(Vec<&TokenStream>, TokenStream)>::new(), SortedMap::new());
        for (pattern, body) in patterns.iter().zip(bodies) {
            let body = self.arm(body, place);
            let text = body.to_string();
            if text == last {
                continue;
            }
            // A pattern with a guard cannot be one of several.
            let has_guard =
                pattern[0].clone().into_iter().nth(1).is_some_and(|own| own.to_string() == "if");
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

/// The condition of a `while`, if a loop's body starts by leaving it unless that holds.
fn loop_condition<T>(header: usize, body: &[Statement<T>]) -> Option<&TokenStream> {
    let Statement::Match(Test { conditions: Some(conditions), .. }, arms) = body.first()? else {
        return None;
    };
    let leaves = |arm: &[Statement<T>]| matches!(arm, [Statement::Jump(Jump::Break(left))] if *left == header);
    (0..2).find(|&arm| arms[arm].is_empty() && leaves(&arms[1 - arm])).map(|arm| &conditions[arm])
}

fn number(step: usize) -> TokenStream {
    let step = Literal::usize_unsuffixed(step);
    quote!(#step)
}
