//! The move that readings with one head make together.

use super::context::Context;
use super::item::{Backpatch, Slot};
use super::reading::Reading;
use super::registers;
use crate::base::TokenSet;
use crate::bnf::{NonterminalId, Symbol};
use crate::grammar::TokenId;
use crate::ir::{Op, Register};

/// Makes all readings do what they do next, on one of `tokens`. If that is to call a rule, the rule
/// is returned, and its call belongs after `ops`. Any move but an action drops their guards.
pub(super) fn advance(
    cx: &Context<'_>,
    readings: &mut [Reading],
    tokens: &TokenSet,
    ops: &mut Vec<Op>,
) -> Option<NonterminalId> {
    let Some(symbol) = readings[0].item.next(cx) else {
        readings.iter_mut().for_each(|reading| reading.item.move_on());
        return None;
    };
    registers::backpatch(readings, ops);
    registers::take(readings, ops);
    let frame = readings[0].item.top();
    match symbol {
        Symbol::Terminal(terminal) => {
            ops.push(shift(cx, readings, tokens, cx.bnf.terminals[terminal].token))
        }
        Symbol::Close(kind) => ops.push(Op::Close(kind, held(frame.start))),
        Symbol::Defer(kind, level, label) => {
            let (operators, start) = (held(frame.operators), held(frame.start));
            ops.push(Op::Defer { operators, kind, start, level: level.index, label });
        }
        Symbol::Reduce(level) => {
            let start = registers::fresh(readings);
            readings
                .iter_mut()
                .for_each(|reading| reading.item.top_mut().start = Slot::Register(start));
            ops.push(Op::Reduce { operators: held(frame.operators), start, level });
        }
        Symbol::Join => ops.push(Op::Join),
        Symbol::Finish => ops.push(Op::Finish(held(frame.operators))),
        // The call is the caller's, and `Item::normalise` has run the other actions.
        Symbol::Nonterminal(_)
        | Symbol::Guard(_)
        | Symbol::Open
        | Symbol::Forget
        | Symbol::Label(_)
        | Symbol::Begin => {}
    }
    for Reading { item, .. } in readings {
        if !symbol.is_action() {
            item.move_on();
        }
        item.skip(cx);
        item.normalise(cx);
    }
    symbol.nonterminal()
}

fn held(slot: Slot) -> Register {
    slot.register().expect("an action that uses a value comes after the one that takes it")
}

/// Takes a token, which the first reading wants as a `kind`. If only some readings take it as a
/// soft keyword, the others rename it later.
fn shift(cx: &Context<'_>, readings: &mut [Reading], tokens: &TokenSet, kind: TokenId) -> Op {
    let wanted = |reading: &Reading| match reading.item.next(cx) {
        Some(Symbol::Terminal(terminal)) => cx.bnf.terminals[terminal].token,
        _ => kind,
    };
    if readings.iter().all(|reading| wanted(reading) == kind) {
        return Op::Shift(tokens.clone(), kind);
    }
    let keyword = tokens.minimum().map_or(kind, TokenId);
    for reading in readings {
        let name = wanted(reading);
        let rename = (Slot::Here, Backpatch::Rename { name, keyword });
        reading.item.backpatches.extend((name != keyword).then_some(rename));
    }
    Op::Shift(tokens.clone(), keyword)
}

#[cfg(test)]
mod tests {
    use super::super::fixture::{start, token, with_context};
    use super::*;

    #[test]
    fn a_soft_keyword_is_taken_as_itself_and_renamed_by_who_wants_a_name() {
        with_context("s = N 'a' | 'soft' 'b'", 1, |cx| {
            let (keyword, name) = (token(cx, "'soft'"), token(cx, "N"));
            let (mut readings, mut ops, tokens) =
                (start(cx), Vec::new(), cx.grammar.set([keyword]));
            assert_eq!(advance(cx, &mut readings, &tokens, &mut ops), None);
            assert_eq!(ops, [Op::Open(0), Op::Shift(tokens, keyword)]);
            assert_eq!(
                readings[0].item.backpatches,
                [(Slot::Here, Backpatch::Rename { name, keyword })]
            );
            assert_eq!(readings[1].item.backpatches, []);
        });
    }
}
