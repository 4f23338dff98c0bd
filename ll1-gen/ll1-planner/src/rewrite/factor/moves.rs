//! Advances configurations that agree on their next move, and emits the operations for that move.
//!
//! For `'x' 'p' | 'x' 'q'`, the operation is one shift of `'x'`, and `'p' | 'q'` is left.

use super::configuration::Configuration;
use super::context::Context;
use super::item::{Backpatch, Slot};
use super::registers;
use crate::base::TokenSet;
use crate::bnf::{NonterminalId, Symbol};
use crate::grammar::TokenId;
use crate::ir::{Op, Register};

/// Moves all `configs` past their next symbol, when the next token is one of `tokens`, and appends
/// the operations for that move to `ops`. The configurations must all have the same next symbol, or
/// all read a terminal.
///
/// If the symbol is a nonterminal, it is returned, and the caller must emit the call after `ops`.
/// Any move other than an action clears the guards of the configurations.
pub(super) fn advance(
    cx: &Context<'_>,
    configs: &mut [Configuration],
    tokens: &TokenSet,
    ops: &mut Vec<Op>,
) -> Option<NonterminalId> {
    let Some(symbol) = configs[0].item.next(cx) else {
        configs.iter_mut().for_each(|config| config.item.clear_token_state());
        return None;
    };
    debug_assert!(configs.iter().all(|config| match (symbol, config.item.next(cx)) {
        (Symbol::Terminal(_), Some(Symbol::Terminal(_))) => true,
        (_, next) => next == Some(symbol),
    }));
    registers::backpatch(configs, ops);
    registers::load(configs, ops);
    let frame = configs[0].item.top();
    match symbol {
        Symbol::Terminal(terminal) => {
            ops.push(shift(cx, configs, tokens, cx.bnf.terminals[terminal].token))
        }
        Symbol::Close(kind) => ops.push(Op::Close(kind, register_of(frame.start))),
        Symbol::Defer(kind, level, label) => {
            let (operators, start) = (register_of(frame.operators), register_of(frame.start));
            ops.push(Op::Defer { operators, kind, start, level: level.index, label });
        }
        Symbol::Reduce(level) => {
            let start = registers::fresh(configs);
            configs
                .iter_mut()
                .for_each(|config| config.item.top_mut().start = Slot::Register(start));
            ops.push(Op::Reduce { operators: register_of(frame.operators), start, level });
        }
        Symbol::Join => ops.push(Op::Join),
        Symbol::Finish => ops.push(Op::Finish(register_of(frame.operators))),
        // The caller of `advance` emits a call, and `Item::normalise` has run these actions.
        Symbol::Nonterminal(_)
        | Symbol::Guard(_)
        | Symbol::Open
        | Symbol::Forget
        | Symbol::Label(_)
        | Symbol::Begin => {}
    }
    for Configuration { item, .. } in configs {
        if !symbol.is_action() {
            item.clear_token_state();
        }
        item.skip(cx);
        item.normalise(cx);
    }
    symbol.nonterminal()
}

/// The register of a slot that an action uses.
fn register_of(slot: Slot) -> Register {
    slot.register().expect("an action that uses a value comes after the one that takes it")
}

/// The operation that reads one of `tokens`, which the first configuration interprets as `kind`.
///
/// If the configurations disagree, as when one wants a soft keyword and another a name, the token
/// is read as the keyword. Each configuration that wants another kind gets a backpatch that renames
/// the token.
fn shift(cx: &Context<'_>, configs: &mut [Configuration], tokens: &TokenSet, kind: TokenId) -> Op {
    let wanted = |config: &Configuration| match config.item.next(cx) {
        Some(Symbol::Terminal(terminal)) => cx.bnf.terminals[terminal].token,
        _ => kind,
    };
    if configs.iter().all(|config| wanted(config) == kind) {
        return Op::Shift(tokens.clone(), kind);
    }
    let keyword = tokens.minimum().map_or(kind, |token| cx.bnf.plain(TokenId(token)));
    for config in configs {
        let name = wanted(config);
        let rename = (Slot::Here, Backpatch::Rename { name, keyword });
        config.item.backpatches.extend((name != keyword).then_some(rename));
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
            let (mut configs, mut ops, tokens) = (start(cx), Vec::new(), cx.grammar.set([keyword]));
            assert_eq!(advance(cx, &mut configs, &tokens, &mut ops), None);
            assert_eq!(ops, [Op::Open(0), Op::Shift(tokens, keyword)]);
            assert_eq!(
                configs[0].item.backpatches,
                [(Slot::Here, Backpatch::Rename { name, keyword })]
            );
            assert_eq!(configs[1].item.backpatches, []);
        });
    }
}
