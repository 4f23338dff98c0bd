//! Simplifies nested statements. It removes the jumps that lead where control would go anyway, and
//! then the labelled blocks that no jump leaves.
//!
//! ```text
//! before:  'part: { if c { a; break 'part; } else { break 'part; } } b;
//! after:   if c { a; } b;
//! ```

use proc_macro2::TokenStream;

use super::model::{Jump, Statement};
use crate::base::SortedSet;

pub(super) fn tidy<T>(body: Vec<Statement<T>>) -> Vec<Statement<T>> {
    let mut body = Tidier { loops: Vec::new(), used: SortedSet::new() }.body(body, &[]);
    // A jump to the function's final `return` reads better as an early `return`.
    while let [.., Statement::Block(label, inner), Statement::Return(value)] = &mut body[..] {
        return_early(inner, *label, value);
        let inner = std::mem::take(inner);
        let last = body.len() - 1;
        body.splice(last - 1..last, inner);
    }
    body
}

/// Replaces each jump to the end of the block `label` by `return value`.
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
    /// The header of each enclosing loop, and the jumps that lead to the same place as its `break`.
    loops: Vec<(usize, Vec<Jump>)>,
    /// The jumps that have been kept so far.
    used: SortedSet<Jump>,
}

/// Whether control certainly never reaches the end of `body`.
fn diverges<T>(body: &[Statement<T>]) -> bool {
    match body.last() {
        Some(Statement::Return(_) | Statement::Jump(_)) => true,
        Some(Statement::Match(_, bodies)) => bodies.iter().all(|body| diverges(body)),
        _ => false,
    }
}

impl Tidier {
    /// Tidies `body`, last statement first. `fallthrough` lists the jumps that lead to the same
    /// place as reaching the end of `body`.
    fn body<T>(&mut self, body: Vec<Statement<T>>, fallthrough: &[Jump]) -> Vec<Statement<T>> {
        let (mut reversed, mut fallthrough) = (Vec::new(), fallthrough.to_vec());
        for statement in body.into_iter().rev() {
            match statement {
                Statement::Jump(jump) if fallthrough.contains(&jump) => continue,
                Statement::Jump(jump) => {
                    let exited = self.loops.iter().rev().find(|(_, exits)| exits.contains(&jump));
                    let jump = exited.map_or(jump, |&(header, _)| Jump::Break(header));
                    self.used.insert(jump);
                    reversed.push(Statement::Jump(jump));
                }
                Statement::Block(label, body) => {
                    fallthrough.push(Jump::Skip(label));
                    let body = self.body(body, &fallthrough);
                    if self.used.contains(&Jump::Skip(label)) {
                        reversed.push(Statement::Block(label, body))
                    } else {
                        reversed.extend(body.into_iter().rev())
                    }
                }
                Statement::Loop(header, body) => {
                    self.loops.push((header, fallthrough.clone()));
                    reversed
                        .push(Statement::Loop(header, self.body(body, &[Jump::Continue(header)])));
                    self.loops.pop();
                }
                Statement::Match(test, bodies) => {
                    let mut bodies: Vec<_> =
                        bodies.into_iter().map(|body| self.body(body, &fallthrough)).collect();
                    // If one of two arms diverges, the other needs no `else`:
                    // `if c { return x; } else { a; }` becomes `if c { return x; } a;`.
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
            fallthrough.clear();
        }
        reversed.reverse();
        reversed
    }
}
