//! The inner loop, compiled once for each instruction set.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, u64x8};

use super::Program;
use crate::keyword::keyword_enum;
use crate::netlist::TruthTable;

/// How many inputs vary within a block. The same for every instruction set, so that all of them
/// find the same counterexample.
pub(super) const LANE_INPUTS: usize = 11;
const VECTORS: usize = (1 << LANE_INPUTS) / 512;

keyword_enum! {
    /// An instruction set for the exhaustive simulator.
    pub enum Simd as "instruction set" {
        /// 512-bit vectors on x86-64, from Ice Lake and Zen 4 on.
        Avx512 = "avx512",
        /// 256-bit vectors on x86-64.
        Avx2 = "avx2",
        /// 128-bit vectors on AArch64.
        Neon = "neon",
        /// Plain Rust, for any processor.
        Portable = "portable",
    }
}

impl Simd {
    /// The sets that this processor has, fastest first.
    pub fn available() -> Vec<Self> {
        Self::ALL.iter().copied().filter(|simd| simd.level().is_some()).collect()
    }

    pub(super) fn level(self) -> Option<Level> {
        match self {
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Self::Avx512 => Level::new().as_avx512().map(Level::Avx512),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Self::Avx2 => Level::new().as_avx2().map(Level::Avx2),
            #[cfg(target_arch = "aarch64")]
            Self::Neon => Level::new().as_neon().map(Level::Neon),
            Self::Portable => Some(Level::fallback()),
            _ => None,
        }
    }
}

/// One signal on every combination of the lane inputs.
#[derive(Debug, Clone, Copy)]
#[repr(align(64))]
pub(super) struct Block([[u64; 8]; VECTORS]);

impl Block {
    #[inline(always)]
    pub fn filled(value: bool) -> Self {
        Self([[u64::from(value).wrapping_neg(); 8]; VECTORS])
    }

    pub fn lane_input(input: usize) -> Self {
        let word = |index: usize| match TruthTable::INPUTS.get(input) {
            Some(&pattern) => pattern,
            None => ((index >> (input - 6) & 1) as u64).wrapping_neg(),
        };
        Self(std::array::from_fn(|vector| std::array::from_fn(|index| word(8 * vector + index))))
    }

    fn first_one(&self) -> Option<usize> {
        let (index, word) =
            self.0.as_flattened().iter().enumerate().find(|(_, word)| **word != 0)?;
        Some(64 * index + word.trailing_zeros() as usize)
    }
}

/// Any function of three slots. Bit `row` of the table is its value when operand `i` is bit `i` of `row`.
#[derive(Debug, Clone, Copy)]
pub(super) struct Operation {
    pub table: u8,
    pub operands: [u32; 3],
    pub target: u32,
}

impl Operation {
    pub fn copy(source: u32, target: u32, invert: bool) -> Self {
        let table = TruthTable::INPUTS[0] as u8;
        Self { table: if invert { !table } else { table }, operands: [source; 3], target }
    }
}

/// A vector on which the root is true.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Hit {
    pub step: u64,
    pub lane: usize,
}

/// The first hit within `steps`.
pub(super) fn run(
    level: Level,
    program: &Program,
    memory: &mut [Block],
    steps: Range<u64>,
) -> Option<Hit> {
    dispatch!(level, simd => run_with(simd, program, memory, steps))
}

#[inline(always)]
fn run_with<S: fearless_simd::Simd>(
    simd: S,
    program: &Program,
    memory: &mut [Block],
    steps: Range<u64>,
) -> Option<Hit> {
    for step in steps.clone() {
        let (changed, tail) = match step.trailing_zeros() as usize {
            _ if step == steps.start => (program.tails.len(), 0),
            highest => (highest + 1, program.tails[highest]),
        };
        for (bit, block) in memory[1..=changed].iter_mut().enumerate() {
            *block = Block::filled(step >> bit & 1 == 1);
        }
        for operation in &program.operations[tail..] {
            apply(simd, operation, memory);
        }
        let result = &memory[program.result as usize];
        if result.0.as_flattened().iter().fold(0, |any, word| any | word) != 0 {
            return result.first_one().map(|lane| Hit { step, lane });
        }
    }
    None
}

/// One arm for each of the 256 tables, in which the compiler folds the table into instructions.
#[inline(always)]
fn apply<S: fearless_simd::Simd>(simd: S, operation: &Operation, memory: &mut [Block]) {
    seq_macro::seq!(TABLE in 0..=255 {
        match operation.table {
            #(TABLE => apply_table::<S, TABLE>(simd, operation, memory),)*
        }
    });
}

#[inline(always)]
fn apply_table<S: fearless_simd::Simd, const TABLE: u8>(
    simd: S,
    operation: &Operation,
    memory: &mut [Block],
) {
    let (c_low, c_high) = (TABLE & 0b1111, TABLE >> 4);
    let [a, b, c] = operation.operands;
    let (a, b, c) = (&memory[a as usize].0, &memory[b as usize].0, &memory[c as usize].0);
    let mut result = Block::filled(false);
    for vector in 0..VECTORS {
        let (a, b) = (u64x8::from_slice(simd, &a[vector]), u64x8::from_slice(simd, &b[vector]));
        let c = u64x8::from_slice(simd, &c[vector]);
        let value = two_inputs(simd, c_low, a, b) ^ (c & two_inputs(simd, c_high ^ c_low, a, b));
        value.store_slice(&mut result.0[vector]);
    }
    memory[operation.target as usize] = result;
}

#[inline(always)]
fn two_inputs<S: fearless_simd::Simd>(simd: S, table: u8, a: u64x8<S>, b: u64x8<S>) -> u64x8<S> {
    // Half of the tables are the complements of the others.
    let is_inverted = table & 1 == 1;
    let plain = match if is_inverted { !table & 0b1111 } else { table } {
        0b0000 => u64x8::splat(simd, 0),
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
