//! The inner loop, compiled once for each instruction set.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, u64x8};

use super::block::{Block, VECTORS};
use super::operation::{Operation, TABLES};
use super::{Native, Program};
use crate::keyword::keyword_enum;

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

    pub(crate) fn level(self) -> Option<Level> {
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
    dispatch!(level, simd => run_with(simd, native, program, memory, steps))
}

#[inline(always)]
fn run_with<S: fearless_simd::Simd>(
    simd: S,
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
        if let Some(native) = native {
            native.run(tail, memory, Block::LANES);
        } else {
            for operation in &program.code.operations[tail..] {
                apply(simd, operation, memory);
            }
        }
        let result = memory[root.slot as usize] ^ Block::filled(root.is_inverted);
        if result.any() {
            return result.ones().next().map(|lane| Hit { step, lane });
        }
    }
    None
}

/// Runs each operation once.
pub(in crate::sim) fn execute(level: Level, operations: &[Operation], memory: &mut [Block]) {
    dispatch!(level, simd => {
        for operation in operations {
            apply(simd, operation, memory);
        }
    });
}

/// One arm for each table, in which the compiler folds the table into instructions.
#[inline(always)]
fn apply<S: fearless_simd::Simd>(simd: S, operation: &Operation, memory: &mut [Block]) {
    let [a, b, c] = operation.operands;
    let operands = [&memory[a as usize], &memory[b as usize], &memory[c as usize]];
    let result = seq_macro::seq!(FUNCTION in 0..40 {
        match operation.function {
            #(FUNCTION => compute::<S, FUNCTION>(simd, operands),)*
            _ => unreachable!("there are 40 tables"),
        }
    });
    let target = &mut memory[operation.target as usize];
    for (vector, value) in target.0.iter_mut().zip(result) {
        value.store_slice(vector);
    }
}

#[inline(always)]
fn compute<S: fearless_simd::Simd, const FUNCTION: usize>(
    simd: S,
    [a, b, c]: [&Block; 3],
) -> [u64x8<S>; VECTORS] {
    let mut result = [u64x8::splat(simd, 0); VECTORS];
    for (vector, value) in result.iter_mut().enumerate() {
        let (a, b) = (u64x8::from_slice(simd, &a.0[vector]), u64x8::from_slice(simd, &b.0[vector]));
        let c = u64x8::from_slice(simd, &c.0[vector]);
        // `const` keeps the unused arms out of the code, which otherwise takes minutes to compile.
        macro_rules! of_a_and_b {
            ($table:expr) => {{
                let plain = match const { (if $table & 1 == 1 { !$table } else { $table }) & 0b1111 } {
                    0b0000 => *value,
                    0b0010 => a & !b,
                    0b0100 => !a & b,
                    0b0110 => a ^ b,
                    0b1000 => a & b,
                    0b1010 => a,
                    0b1100 => b,
                    _ => a | b,
                };
                if const { $table & 1 == 1 } { !plain } else { plain }
            }};
        }
        *value = of_a_and_b!(TABLES[FUNCTION])
            ^ (c & of_a_and_b!(TABLES[FUNCTION] ^ TABLES[FUNCTION] >> 4));
    }
    result
}
