//! What the branches of recursive descent test for.

use crate::base::TokenSet;
use crate::grammar::RuleId;
use crate::ir::{Arm, Decision, Function, FunctionId, Instruction, InstructionId, Op};

/// A test for this many tokens gets a name, if a call follows.
const MANY_TOKENS: usize = 4;

/// The tokens and the callee, if all that a decision asks is whether to make a call.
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

/// The lists of tokens that a function tests for, each with the rule that it leads into.
pub(super) fn tested<'f>(
    functions: &[Function],
    function: &'f Function,
) -> Vec<(&'f TokenSet, RuleId)> {
    let rule = |at: InstructionId| {
        let step = |own: &Instruction| match own {
            Instruction::Do(op, next) if op.callee().is_none() => function.instructions.get(next.0),
            _ => None,
        };
        let mut ahead = std::iter::successors(function.instructions.get(at.0), |own| step(own));
        let callee = ahead.by_ref().take(4).find_map(|own| match own {
            Instruction::Do(op, _) => op.callee(),
            _ => None,
        });
        callee.map_or(function.rule, |callee| functions[callee.0].rule)
    };
    let mut lists = Vec::new();
    for instruction in &function.instructions {
        match instruction {
            Instruction::Do(Op::Shift(tokens, _), _) => lists.push((tokens, function.rule)),
            Instruction::Decide(decision) => {
                lists.extend(tested_arms(decision).map(|arm| (&arm.tokens, rule(arm.target))));
            }
            _ => {}
        }
    }
    lists
}

/// The arm that needs no test. A peek at a token that fits no arm may take any, since that arm will not
/// get past it.
pub(super) fn untested(decision: &Decision) -> Option<usize> {
    let widest =
        (0..decision.arms.len()).max_by_key(|&arm| decision.arms[arm].tokens.count_ones(..));
    if decision.distance == 0 { decision.default } else { widest }
}

/// All other arms.
pub(super) fn tested_arms(decision: &Decision) -> impl Iterator<Item = &Arm> {
    let default = untested(decision);
    decision.arms.iter().enumerate().filter(move |own| Some(own.0) != default).map(|own| own.1)
}
