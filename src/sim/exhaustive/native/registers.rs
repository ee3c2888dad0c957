//! Keeps slots in registers. When none is free, the one that is needed last gives way.

use rustc_hash::FxHashMap;

use super::assembler::{Assembler, Register, Source};
use crate::sim::exhaustive::operation::{Operation, TABLES, reordered};

const NEVER: usize = usize::MAX;
/// The slot of an operand that makes no difference.
const UNUSED: u32 = 0;

#[derive(Debug, Clone, Copy)]
struct Content {
    slot: u32,
    /// The operation that reads it next.
    next_use: usize,
    /// Whether the slot in memory is out of date.
    is_dirty: bool,
}

struct Registers<'a> {
    contents: [Option<Content>; 32],
    assembler: &'a mut Assembler,
}

/// Results in slots below `lasting` reach memory. The others are read only by these operations.
pub(super) fn translate(operations: &[Operation], lasting: u32, assembler: &mut Assembler) {
    let mut registers = Registers { contents: [None; 32], assembler };
    for (operation, (uses, result_use)) in operations.iter().zip(next_uses(operations)) {
        let result = registers.compute(operation, uses);
        let is_lasting = operation.target < lasting;
        if is_lasting {
            registers.assembler.store(operation.target, result);
        }
        registers.contents[usize::from(result)] =
            Some(Content { slot: operation.target, next_use: result_use, is_dirty: !is_lasting });
        registers
            .contents
            .iter_mut()
            .for_each(|content| _ = content.take_if(|content| content.next_use == NEVER));
    }
}

/// For each operation, when each of its operands is read again, and when its result is read.
fn next_uses(operations: &[Operation]) -> Vec<([usize; 3], usize)> {
    let mut next = FxHashMap::default();
    let mut uses = Vec::from_iter(operations.iter().enumerate().rev().map(|(index, operation)| {
        let result = next.remove(&operation.target).unwrap_or(NEVER);
        (operation.operands.map(|slot| next.insert(slot, index).unwrap_or(NEVER)), result)
    }));
    uses.reverse();
    uses
}

impl Registers<'_> {
    /// Gives the register that holds the result.
    fn compute(&mut self, operation: &Operation, uses: [usize; 3]) -> Register {
        let slots = operation.operands;
        let held = slots.map(|slot| self.find(slot));
        // The first operand is overwritten, so it is best one that ends here. Only the last may be in memory.
        let rank = |&pin: &usize| match (held[pin], uses[pin] == NEVER) {
            _ if slots[pin] == UNUSED => 3,
            (Some(_), true) => 0,
            (None, true) => 1,
            _ => 2,
        };
        let a = (0..3).min_by_key(rank).expect("three operands");
        let (b, c) = if held[(a + 1) % 3].is_some() || slots[(a + 1) % 3] == UNUSED {
            ((a + 1) % 3, (a + 2) % 3)
        } else {
            ((a + 2) % 3, (a + 1) % 3)
        };

        let mut busy = held.iter().flatten().fold(0u32, |busy, register| busy | 1 << register);
        let result = held[a].filter(|_| uses[a] == NEVER).unwrap_or_else(|| {
            let copy = self.claim(&mut busy);
            self.assembler.load(copy, held[a].map_or(Source::Slot(slots[a]), Source::Register));
            copy
        });
        let mut fetch = |pin: usize| match held[pin] {
            _ if slots[pin] == UNUSED => result,
            Some(register) => register,
            None => {
                let register = self.claim(&mut busy);
                self.assembler.load(register, Source::Slot(slots[pin]));
                self.contents[usize::from(register)] =
                    Some(Content { slot: slots[pin], next_use: NEVER, is_dirty: false });
                register
            }
        };
        let second = fetch(b);
        let third = if held[c].is_none() && uses[c] == NEVER {
            Source::Slot(slots[c])
        } else {
            Source::Register(fetch(c))
        };
        self.assembler.ternary(
            result,
            second,
            third,
            reordered(TABLES[usize::from(operation.function)], [c, b, a]),
        );
        for (slot, next_use) in slots.into_iter().zip(uses) {
            self.contents
                .iter_mut()
                .flatten()
                .filter(|content| content.slot == slot)
                .for_each(|content| content.next_use = next_use);
        }
        result
    }

    fn find(&self, slot: u32) -> Option<Register> {
        (0..32).find(|&register| {
            self.contents[usize::from(register)].is_some_and(|content| content.slot == slot)
        })
    }

    /// An empty register that is not `busy`, and now is.
    fn claim(&mut self, busy: &mut u32) -> Register {
        let needed_at = |&register: &Register| {
            self.contents[usize::from(register)].map_or(NEVER, |content| content.next_use)
        };
        let register = (0..32)
            .filter(|register| *busy >> register & 1 == 0)
            .max_by_key(needed_at)
            .expect("at most six are busy");
        if let Some(evicted) =
            self.contents[usize::from(register)].take().filter(|content| content.is_dirty)
        {
            self.assembler.store(evicted.slot, register);
        }
        *busy |= 1 << register;
        register
    }
}
