//! Keeping the values that readings need in the function's registers.

use super::item::{Backpatch, Slot};
use super::reading::Reading;
use crate::base::Arrange;
use crate::bnf::NonterminalId;
use crate::ir::{Op, Register};

/// Which value a [`Slot::Here`] stands for.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Need {
    Last,
    Operators(NonterminalId),
    Start,
}

fn slots(readings: &mut [Reading]) -> impl Iterator<Item = (&mut Slot, Need)> {
    readings.iter_mut().flat_map(|Reading { item, .. }| {
        let frames = item.frames.iter_mut().flat_map(|frame| {
            [(&mut frame.operators, Need::Operators(frame.rule)), (&mut frame.start, Need::Start)]
        });
        frames.chain(item.backpatches.iter_mut().map(|(slot, _)| (slot, Need::Last)))
    })
}

/// The lowest register above all that are in use.
pub(super) fn fresh(readings: &mut [Reading]) -> Register {
    let highest = slots(readings).filter_map(|(slot, _)| slot.register()).max();
    highest.map_or(0, |register| register.saturating_add(1))
}

/// Takes every value that is still [`Slot::Here`] into a register.
pub(super) fn take(readings: &mut [Reading], ops: &mut Vec<Op>) {
    let mut needs: Vec<Need> =
        slots(readings).filter(|(slot, _)| **slot == Slot::Here).map(|(_, need)| need).collect();
    needs.arrange();
    needs.dedup();
    for need in needs {
        let register = fresh(readings);
        ops.push(match need {
            Need::Last => Op::Last(register),
            Need::Operators(_) => Op::Begin(register),
            Need::Start => Op::Open(register),
        });
        slots(readings)
            .filter(|(slot, own)| **slot == Slot::Here && *own == need)
            .for_each(|(slot, _)| *slot = Slot::Register(register));
    }
}

/// Makes the backpatches that all readings agree on.
pub(super) fn backpatch(readings: &mut [Reading], ops: &mut Vec<Op>) {
    for agreed @ (slot, patch) in readings[0].item.backpatches.clone() {
        if !readings.iter().all(|reading| reading.item.backpatches.contains(&agreed)) {
            continue;
        }
        match (patch, slot.register()) {
            (Backpatch::Label(label), child) => ops.push(Op::Label(child, label)),
            (Backpatch::Rename { name, .. }, Some(child)) => ops.push(Op::Rename(child, name)),
            (Backpatch::Rename { name, .. }, None) => {
                let child = fresh(readings);
                ops.extend([Op::Last(child), Op::Rename(child, name)]);
            }
        }
        readings
            .iter_mut()
            .for_each(|reading| reading.item.backpatches.retain(|&own| own != agreed));
    }
}

/// Renumbers the registers from 0 in their order, so that equal states are seen to be equal.
/// Returns how many there are.
pub(super) fn compact(readings: &mut [Reading], ops: &mut Vec<Op>) -> usize {
    let mut live: Vec<Register> = slots(readings).filter_map(|(slot, _)| slot.register()).collect();
    live.arrange();
    live.dedup();
    for (to, &from) in (0..=Register::MAX).zip(&live).filter(|&(to, &from)| from != to) {
        ops.push(Op::Move(to, from));
        slots(readings)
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
            let (mut readings, mut ops) = (start(cx), Vec::new());
            take(&mut readings, &mut ops);
            assert_eq!(ops, [Op::Open(0)]);
            readings[1].item.top_mut().start = Slot::Register(5);
            assert_eq!(compact(&mut readings, &mut ops), 2);
            assert_eq!(ops[1..], [Op::Move(1, 5)]);
        });
    }

    #[test]
    fn a_label_waits_until_all_readings_want_it() {
        with_context("s = 'a' | 'b'", 1, |cx| {
            let (mut readings, mut ops) = (start(cx), Vec::new());
            for (index, wanted) in [&[][..], &[Op::Label(None, 7)]].into_iter().enumerate() {
                readings[index].item.backpatches.push((Slot::Here, Backpatch::Label(7)));
                backpatch(&mut readings, &mut ops);
                assert_eq!(ops, wanted);
            }
        });
    }
}
