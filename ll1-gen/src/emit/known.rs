//! Dropping the checks of a token that an earlier branch has already made.

use crate::base::TokenSet;
use crate::grammar::END;
use crate::plan::{Function, Op, Shifts, Step, simplify};

/// `function` without repeated checks. A shift that needs none has no tokens, and its kind is
/// [`END`] if the token keeps its own.
pub(super) fn without_repeated_checks(function: &Function, all: &TokenSet) -> Function {
    let mut function = function.clone();
    let known = next_tokens(&function, all);
    for (step, known) in function.steps.iter_mut().zip(known) {
        match step {
            Step::Do(Op::Shift(tokens, kind), _) if known.is_subset(tokens) => {
                *kind = if known.ones().eq([kind.0]) { END } else { *kind };
                tokens.clear();
            }
            Step::Decide(decision) if decision.distance == 0 => {
                if let Some(arm) = decision.arms.iter().find(|arm| known.is_subset(&arm.tokens)) {
                    *step = Step::Goto(arm.target);
                }
            }
            _ => {}
        }
    }
    simplify(&mut function, Shifts::Trusting);
    // Arms that differed only in their token are one arm now, which may settle their branch too.
    let known = next_tokens(&function, all);
    for (step, known) in function.steps.iter_mut().zip(known) {
        if let Step::Decide(decision) = step
            && let [arm] = &decision.arms[..]
            && (decision.distance > 0 || decision.default.is_some() || known.is_subset(&arm.tokens))
        {
            *step = Step::Goto(arm.target);
        }
    }
    simplify(&mut function, Shifts::Trusting);
    function
}

/// For each step, what the next token can be.
fn next_tokens(function: &Function, all: &TokenSet) -> Vec<TokenSet> {
    let mut known = vec![TokenSet::with_capacity(all.len()); function.steps.len()];
    let mut work = vec![(0, all.clone())];
    while let Some((at, tokens)) = work.pop() {
        if tokens.is_subset(&known[at]) {
            continue;
        }
        known[at] |= tokens;
        match &function.steps[at] {
            Step::Do(Op::Shift(..) | Op::Call(..), next) => work.push((next.0, all.clone())),
            Step::Decide(decision) if decision.distance == 0 => {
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
            step => {
                work.extend(step.successors().into_iter().map(|next| (next, known[at].clone())))
            }
        }
    }
    known
}
