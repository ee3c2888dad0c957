//! The inner loop, compiled once for each instruction set.

use std::ops::Range;

use super::block::{Block, VECTORS};
use super::operation::{Operation, TABLES};
use super::simd::Level;
use super::{Native, Program};

/// A vector on which the root is true.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Hit {
    pub step: u64,
    pub lane: usize,
}

/// The first hit within `steps`.
pub(super) fn run(
    level: Level,
    native: Option<&Native>,
    program: &Program,
    memory: &mut [Block],
    steps: Range<u64>,
) -> Option<Hit> {
    level.run(
        #[inline(always)]
        || run_steps(level, native, program, memory, steps),
    )
}

#[inline(always)]
fn run_steps(
    level: Level,
    native: Option<&Native>,
    program: &Program,
    memory: &mut [Block],
    steps: Range<u64>,
) -> Option<Hit> {
    let root = program.code.roots[0];
    for step in steps.clone() {
        let (changed, tail) = match step.trailing_zeros() as usize {
            _ if step == steps.start => (program.tails.len(), 0),
            highest => (highest + 1, program.tails[highest]),
        };
        for (bit, block) in memory[1..=changed].iter_mut().enumerate() {
            *block = Block::filled(step >> bit & 1 == 1);
        }
        match native {
            Some(native) => native.run(tail, memory, Block::LANES),
            None => execute(level, &program.code.operations[tail..], memory),
        }
        let result = memory[root.slot as usize] ^ Block::filled(root.is_inverted);
        if result.any() {
            return result.ones().next().map(|lane| Hit { step, lane });
        }
    }
    None
}

/// Runs each operation once. It is never inlined, since each copy takes seconds to compile.
#[inline(never)]
pub(in crate::sim) fn execute(level: Level, operations: &[Operation], memory: &mut [Block]) {
    level.run(
        #[inline(always)]
        || {
            for operation in operations {
                apply(operation, memory);
            }
        },
    );
}

/// One arm for each table, in which the compiler folds the table into instructions.
#[inline(always)]
fn apply(operation: &Operation, memory: &mut [Block]) {
    let [a, b, c] = operation.operands;
    let (a, b, c) = (&memory[a as usize], &memory[b as usize], &memory[c as usize]);
    let result = seq_macro::seq!(FUNCTION in 0..40 {
        match operation.function {
            #(FUNCTION => compute::<{ TABLES[FUNCTION] }>(a, b, c),)*
            _ => unreachable!("there are 40 tables"),
        }
    });
    memory[operation.target as usize] = result;
}

/// A plain loop over words, which the compiler turns into the vector instructions of its caller.
#[inline(always)]
fn compute<const TABLE: u8>(a: &Block, b: &Block, c: &Block) -> Block {
    let mut result = Block::filled(false);
    for vector in 0..VECTORS {
        for word in 0..8 {
            let (a, b, c) = (a.0[vector][word], b.0[vector][word], c.0[vector][word]);
            // The Davio expansion: the function where `c` is 0, and what `c` changes.
            result.0[vector][word] = of_two(TABLE, a, b) ^ (c & of_two(TABLE ^ TABLE >> 4, a, b));
        }
    }
    result
}

/// The function that the low four bits of `table` give.
#[inline(always)]
fn of_two(table: u8, a: u64, b: u64) -> u64 {
    let is_inverted = table & 1 == 1;
    let plain = match (if is_inverted { !table } else { table }) & 0b1111 {
        0b0000 => 0,
        0b0010 => a & !b,
        0b0100 => !a & b,
        0b0110 => a ^ b,
        0b1000 => a & b,
        0b1010 => a,
        0b1100 => b,
        _ => a | b,
    };
    if is_inverted { !plain } else { plain }
}
