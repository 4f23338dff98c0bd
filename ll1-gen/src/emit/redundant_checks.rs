//! Removes the checks of a token that an earlier branch has already made.
//!
//! A function goes in, and an equivalent function with fewer checks comes out. In terms of the
//! generated code:
//!
//! ```text
//! before:  if p.at(token::COMMA) { p.expect(token::COMMA)?; .. }
//! after:   if p.at(token::COMMA) { p.bump(); .. }
//! ```

use crate::base::TokenSet;
use crate::grammar::END;
use crate::ir::{Function, Instruction, Op};
use crate::plan::{Shifts, simplify};

/// A copy of `function` without repeated checks. `all` is the set of all tokens.
///
/// A shift that needs no check is marked by an empty token set. If the shift also leaves the
/// token's kind unchanged, its kind is set to [`END`].
pub(super) fn without_repeated_checks(function: &Function, all: &TokenSet) -> Function {
    let mut function = function.clone();
    let known = next_tokens(&function, all);
    for (instruction, known) in function.instructions.iter_mut().zip(known) {
        match instruction {
            Instruction::Do(Op::Shift(tokens, kind), _) if known.is_subset(tokens) => {
                *kind = if known.ones().eq([kind.0]) { END } else { *kind };
                tokens.clear();
            }
            Instruction::Decide(decision) if decision.distance == 0 => {
                if let Some(arm) = decision.arms.iter().find(|arm| known.is_subset(&arm.tokens)) {
                    *instruction = Instruction::Goto(arm.target);
                }
            }
            _ => {}
        }
    }
    simplify(&mut function, Shifts::Trusting);
    // `simplify` has merged the arms that differed only in the token that they checked. That can
    // leave a branch with a single arm, which is removed unless it still has to reject the next
    // token.
    let known = next_tokens(&function, all);
    for (instruction, known) in function.instructions.iter_mut().zip(known) {
        if let Instruction::Decide(decision) = instruction
            && let [arm] = &decision.arms[..]
            && (decision.distance > 0 || decision.default.is_some() || known.is_subset(&arm.tokens))
        {
            *instruction = Instruction::Goto(arm.target);
        }
    }
    simplify(&mut function, Shifts::Trusting);
    function
}

/// For each instruction, the tokens that can be next in the input when the instruction starts. This
/// is a forward data-flow analysis: a branch on the next token narrows the set, and a shift or a
/// call resets the set to `all`.
fn next_tokens(function: &Function, all: &TokenSet) -> Vec<TokenSet> {
    let mut known = vec![TokenSet::with_capacity(all.len()); function.instructions.len()];
    let mut work = vec![(0, all.clone())];
    while let Some((at, tokens)) = work.pop() {
        if tokens.is_subset(&known[at]) {
            continue;
        }
        known[at] |= tokens;
        match &function.instructions[at] {
            Instruction::Do(Op::Shift(..) | Op::Call(..) | Op::CallFrom(..), next) => {
                work.push((next.0, all.clone()))
            }
            Instruction::Decide(decision) if decision.distance == 0 => {
                for (index, arm) in decision.arms.iter().enumerate() {
                    work.push((
                        arm.target.0,
                        if decision.default == Some(index) {
                            known[at].clone()
                        } else {
                            &known[at] & &arm.tokens
                        },
                    ));
                }
            }
            instruction => work
                .extend(instruction.successors().into_iter().map(|next| (next, known[at].clone()))),
        }
    }
    known
}
