//! Finds which token sets the branches of recursive descent test for.
//!
//! A function's decisions go in. What comes out tells `descent` which arm becomes the `_` of a
//! `match`, and which tests deserve a helper function or a shared constant.

use crate::base::TokenSet;
use crate::grammar::RuleId;
use crate::ir::{Arm, Decision, Function, FunctionId, Instruction, InstructionId, Op};

/// A test that guards a call gets a helper function if it is for at least this many tokens.
const MANY_TOKENS: usize = 4;

/// Recognises a decision that only asks whether to make a call, as in
/// `if at_expr(p) { expr(p)?; }`. The decision must have two arms: the default, and an arm that has
/// [`MANY_TOKENS`] or more and starts with a call. Returns that arm's tokens and the callee.
pub(super) fn guarded_call(
    function: &Function,
    decision: &Decision,
) -> Option<(TokenSet, FunctionId)> {
    let arm = &decision.arms[1 - decision.default.filter(|_| decision.arms.len() == 2)?];
    let Instruction::Do(op, _) = function.instructions.get(arm.target.0)? else { return None };
    op.callee()
        .filter(|_| arm.tokens.count_ones(..) >= MANY_TOKENS)
        .map(|callee| (arm.tokens.clone(), callee))
}

/// The token sets that `function` tests for, each with a rule to name the set after. That is the
/// rule that the arm calls within its first four instructions, or else the rule of `function`.
pub(super) fn tested_sets<'f>(
    functions: &[Function],
    function: &'f Function,
) -> Vec<(&'f TokenSet, RuleId)> {
    let rule = |at: InstructionId| {
        let step = |instruction: &Instruction| match instruction {
            Instruction::Do(op, next) if op.callee().is_none() => function.instructions.get(next.0),
            _ => None,
        };
        let mut ahead =
            std::iter::successors(function.instructions.get(at.0), |current| step(current));
        let callee = ahead.by_ref().take(4).find_map(|instruction| match instruction {
            Instruction::Do(op, _) => op.callee(),
            _ => None,
        });
        callee.map_or(function.rule, |callee| functions[callee.0].rule)
    };
    let mut sets = Vec::new();
    for instruction in &function.instructions {
        match instruction {
            Instruction::Do(Op::Shift(tokens, _), _) => sets.push((tokens, function.rule)),
            Instruction::Decide(decision) => {
                sets.extend(tested_arms(decision).map(|arm| (&arm.tokens, rule(arm.target))));
            }
            _ => {}
        }
    }
    sets
}

/// The index of the arm that needs no test, because it is taken when no other arm matches.
///
/// For a decision on the next token, this is the default arm, if there is one. A decision that
/// peeks further may take any arm on a token that fits none, since that arm will fail at the token
/// or before it. So the arm with the most tokens is chosen.
pub(super) fn fallback_arm(decision: &Decision) -> Option<usize> {
    let widest =
        (0..decision.arms.len()).max_by_key(|&arm| decision.arms[arm].tokens.count_ones(..));
    if decision.distance == 0 { decision.default } else { widest }
}

/// All arms except the [`fallback_arm`].
pub(super) fn tested_arms(decision: &Decision) -> impl Iterator<Item = &Arm> {
    let default = fallback_arm(decision);
    decision
        .arms
        .iter()
        .enumerate()
        .filter(move |&(index, _)| Some(index) != default)
        .map(|(_, arm)| arm)
}
