//! Allocates registers, the local variables of a parser function, for the values that
//! configurations need later: the start of a node, the mark for deferred operators, and a child
//! that awaits a backpatch.
//!
//! The functions here update the slots of the configurations, and append the operations that fill
//! the registers to `ops`.

use super::configuration::Configuration;
use super::item::{Backpatch, Slot};
use crate::base::Arrange;
use crate::bnf::NonterminalId;
use crate::ir::{Op, Register};

/// Which value a [`Slot::Here`] stands for. Slots with the same need can share a register.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Need {
    /// The child that was just finished.
    Last,
    /// The mark for the deferred operators of an expression of this rule.
    Operators(NonterminalId),
    /// The start of a node.
    Start,
}

/// Every slot of `configs`, with the value that the slot is for.
fn slots(configs: &mut [Configuration]) -> impl Iterator<Item = (&mut Slot, Need)> {
    configs.iter_mut().flat_map(|Configuration { item, .. }| {
        let frames = item.frames.iter_mut().flat_map(|frame| {
            [(&mut frame.operators, Need::Operators(frame.rule)), (&mut frame.start, Need::Start)]
        });
        frames.chain(item.backpatches.iter_mut().map(|(slot, _)| (slot, Need::Last)))
    })
}

/// The lowest register above all that are in use.
pub(super) fn fresh(configs: &mut [Configuration]) -> Register {
    let highest = slots(configs).filter_map(|(slot, _)| slot.register()).max();
    highest.map_or(0, |register| register.saturating_add(1))
}

/// Loads every value that is still [`Slot::Here`] into a register.
pub(super) fn load(configs: &mut [Configuration], ops: &mut Vec<Op>) {
    let mut needs: Vec<Need> =
        slots(configs).filter(|(slot, _)| **slot == Slot::Here).map(|(_, need)| need).collect();
    needs.arrange();
    needs.dedup();
    for need in needs {
        let register = fresh(configs);
        ops.push(match need {
            Need::Last => Op::Last(register),
            Need::Operators(_) => Op::Begin(register),
            Need::Start => Op::Open(register),
        });
        slots(configs)
            .filter(|(slot, wanted)| **slot == Slot::Here && *wanted == need)
            .for_each(|(slot, _)| *slot = Slot::Register(register));
    }
}

/// Emits the backpatches that all configurations have, and removes them from the items.
pub(super) fn backpatch(configs: &mut [Configuration], ops: &mut Vec<Op>) {
    for agreed @ (slot, patch) in configs[0].item.backpatches.clone() {
        if !configs.iter().all(|config| config.item.backpatches.contains(&agreed)) {
            continue;
        }
        match (patch, slot.register()) {
            (Backpatch::Label(label), child) => ops.push(Op::Label(child, label)),
            (Backpatch::Rename { name, .. }, Some(child)) => ops.push(Op::Rename(child, name)),
            (Backpatch::Rename { name, .. }, None) => {
                let child = fresh(configs);
                ops.extend([Op::Last(child), Op::Rename(child, name)]);
            }
        }
        configs
            .iter_mut()
            .for_each(|config| config.item.backpatches.retain(|&pending| pending != agreed));
    }
}

/// Renumbers the registers in use from 0, keeping their order, so that states which differ only in
/// register numbers become equal. Returns how many registers are in use.
pub(super) fn compact(configs: &mut [Configuration], ops: &mut Vec<Op>) -> usize {
    let mut live: Vec<Register> = slots(configs).filter_map(|(slot, _)| slot.register()).collect();
    live.arrange();
    live.dedup();
    for (to, &from) in (0..=Register::MAX).zip(&live).filter(|&(to, &from)| from != to) {
        ops.push(Op::Move(to, from));
        slots(configs)
            .filter(|(slot, _)| **slot == Slot::Register(from))
            .for_each(|(slot, _)| *slot = Slot::Register(to));
    }
    live.len()
}

#[cfg(test)]
mod tests {
    use super::super::fixture::{start, with_context};
    use super::*;

    #[test]
    fn nodes_that_start_together_share_a_register_and_gaps_close() {
        with_context("s = 'a' | 'b'", 1, |cx| {
            let (mut configs, mut ops) = (start(cx), Vec::new());
            load(&mut configs, &mut ops);
            assert_eq!(ops, [Op::Open(0)]);
            configs[1].item.top_mut().start = Slot::Register(5);
            assert_eq!(compact(&mut configs, &mut ops), 2);
            assert_eq!(ops[1..], [Op::Move(1, 5)]);
        });
    }

    #[test]
    fn a_label_waits_until_all_configurations_want_it() {
        with_context("s = 'a' | 'b'", 1, |cx| {
            let (mut configs, mut ops) = (start(cx), Vec::new());
            for (index, wanted) in [&[][..], &[Op::Label(None, 7)]].into_iter().enumerate() {
                configs[index].item.backpatches.push((Slot::Here, Backpatch::Label(7)));
                backpatch(&mut configs, &mut ops);
                assert_eq!(ops, wanted);
            }
        });
    }
}
