//! Removing the jumps that only go where control would fall anyway, and the labels left unused.

use proc_macro2::TokenStream;

use super::{Jump, Statement};
use crate::base::SortedSet;

pub(super) fn tidy<T>(body: Vec<Statement<T>>) -> Vec<Statement<T>> {
    let mut body = Tidier { loops: Vec::new(), used: SortedSet::new() }.body(body, &[]);
    // A jump to the last `return` reads better as a `return` of its own.
    while let [.., Statement::Block(label, inner), Statement::Return(value)] = &mut body[..] {
        return_early(inner, *label, value);
        let inner = std::mem::take(inner);
        let last = body.len() - 1;
        body.splice(last - 1..last, inner);
    }
    body
}

fn return_early<T>(body: &mut [Statement<T>], label: usize, value: &TokenStream) {
    for statement in body {
        match statement {
            Statement::Jump(jump) if *jump == Jump::Skip(label) => {
                *statement = Statement::Return(value.clone())
            }
            Statement::Loop(_, inner) | Statement::Block(_, inner) => {
                return_early(inner, label, value)
            }
            Statement::Match(_, arms) => {
                arms.iter_mut().for_each(|arm| return_early(arm, label, value))
            }
            _ => {}
        }
    }
}

struct Tidier {
    /// Each enclosing loop, and the jumps that do the same as leaving it.
    loops: Vec<(usize, Vec<Jump>)>,
    used: SortedSet<Jump>,
}

/// Whether control never comes out at the end of `body`.
fn diverges<T>(body: &[Statement<T>]) -> bool {
    match body.last() {
        Some(Statement::Return(_) | Statement::Jump(_)) => true,
        Some(Statement::Match(_, bodies)) => bodies.iter().all(|body| diverges(body)),
        _ => false,
    }
}

impl Tidier {
    /// Tidies `body`, whose end is where each of `idle` would lead.
    fn body<T>(&mut self, body: Vec<Statement<T>>, idle: &[Jump]) -> Vec<Statement<T>> {
        let (mut reversed, mut idle) = (Vec::new(), idle.to_vec());
        for statement in body.into_iter().rev() {
            match statement {
                Statement::Jump(jump) if idle.contains(&jump) => continue,
                Statement::Jump(jump) => {
                    let exited = self.loops.iter().rev().find(|(_, exits)| exits.contains(&jump));
                    let jump = exited.map_or(jump, |&(header, _)| Jump::Break(header));
                    self.used.insert(jump);
                    reversed.push(Statement::Jump(jump));
                }
                Statement::Block(label, body) => {
                    idle.push(Jump::Skip(label));
                    let body = self.body(body, &idle);
                    if self.used.contains(&Jump::Skip(label)) {
                        reversed.push(Statement::Block(label, body))
                    } else {
                        reversed.extend(body.into_iter().rev())
                    }
                }
                Statement::Loop(header, body) => {
                    self.loops.push((header, idle.clone()));
                    reversed
                        .push(Statement::Loop(header, self.body(body, &[Jump::Continue(header)])));
                    self.loops.pop();
                }
                Statement::Match(test, bodies) => {
                    let mut bodies: Vec<_> =
                        bodies.into_iter().map(|body| self.body(body, &idle)).collect();
                    // Of two arms, one that leaves comes first, and the other needs no `else`.
                    if test.conditions.is_some()
                        && let Some(leaving) = (0..2)
                            .filter(|&arm| diverges(&bodies[arm]))
                            .min_by_key(|&arm| bodies[arm].len())
                    {
                        reversed.extend(bodies[1 - leaving].drain(..).rev());
                    }
                    reversed.push(Statement::Match(test, bodies));
                }
                other => reversed.push(other),
            }
            idle.clear();
        }
        reversed.reverse();
        reversed
    }
}
