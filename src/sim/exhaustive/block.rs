//! One signal in 2048 lanes.

use std::ops::{BitAnd, BitOr, BitXor, Not};

use seq_macro::seq;

use crate::netlist::TruthTable;

/// How many inputs vary within a block. The same for every instruction set, so that all of them
/// find the same counterexample.
pub(super) const LANE_INPUTS: usize = 11;
pub(super) const VECTORS: usize = Block::LANES / 512;
const _: () = assert!(VECTORS * 8 == 32, "the words of a block are written out below");

#[derive(Debug, Clone, Copy)]
#[repr(align(64))]
pub(crate) struct Block(pub(super) [[u64; 8]; VECTORS]);

impl Block {
    pub const LANES: usize = 1 << LANE_INPUTS;

    #[inline(always)]
    pub fn filled(value: bool) -> Self {
        Self([[u64::from(value).wrapping_neg(); 8]; VECTORS])
    }

    /// In each lane, one bit of that lane's number.
    pub(super) fn lane_input(input: usize) -> Self {
        Self(std::array::from_fn(|vector| {
            std::array::from_fn(|index| lane_input_word(input, 8 * vector + index))
        }))
    }

    /// Each word holds 64 lanes, the lowest first.
    #[inline(always)]
    pub fn from_words(mut word: impl FnMut(usize) -> u64) -> Self {
        let mut block = Self::filled(false);
        seq!(WORD in 0..32 { block.0[WORD / 8][WORD % 8] = word(WORD); });
        block
    }

    /// How many lanes hold a 1.
    pub fn count(&self) -> usize {
        self.0.as_flattened().iter().map(|word| word.count_ones() as usize).sum()
    }

    pub fn set(&mut self, lane: usize, value: bool) {
        if self.get(lane) != value {
            self.flip(lane);
        }
    }

    #[inline(always)]
    pub fn get(&self, lane: usize) -> bool {
        self.0[lane / 512][lane / 64 % 8] >> (lane % 64) & 1 == 1
    }

    pub fn flip(&mut self, lane: usize) {
        self.0.as_flattened_mut()[lane / 64] ^= 1 << (lane % 64);
    }

    /// Takes at least the first `lanes` lanes of `source`, or of its complement.
    #[inline(always)]
    pub fn copy_lanes(&mut self, source: &Self, is_inverted: bool, lanes: usize) {
        let mask = u64::from(is_inverted).wrapping_neg();
        for vector in 0..lanes.div_ceil(512).min(VECTORS) {
            self.0[vector] = seq!(WORD in 0..8 { [#(source.0[vector][WORD] ^ mask,)*] });
        }
    }

    /// The lanes that hold a 1.
    pub fn ones(self) -> impl Iterator<Item = usize> {
        (0..Self::LANES / 64).flat_map(move |index| {
            set_bits(self.0.as_flattened()[index]).map(move |bit| 64 * index + bit)
        })
    }

    #[inline(always)]
    pub fn any(&self) -> bool {
        seq!(WORD in 0..32 { 0 #(| self.0[WORD / 8][WORD % 8])* != 0 })
    }
}

/// The six lowest inputs vary within a word. The others spell out the number of the word.
fn lane_input_word(input: usize, word: usize) -> u64 {
    match TruthTable::INPUTS.get(input) {
        Some(&pattern) => pattern,
        None => ((word >> (input - 6) & 1) as u64).wrapping_neg(),
    }
}

/// The positions of the ones in a word, lowest first.
#[inline]
fn set_bits(word: u64) -> impl Iterator<Item = usize> {
    let rests = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
    rests.take_while(|&rest| rest != 0).map(|rest| rest.trailing_zeros() as usize)
}

/// The words are written out, since a loop over them is many times slower in a build for tests.
macro_rules! lane_by_lane {
    ($($trait:ident $method:ident $assign:tt),+) => {$(
        impl $trait for Block {
            type Output = Self;

            #[inline(always)]
            fn $method(mut self, other: Self) -> Self {
                seq!(WORD in 0..32 { self.0[WORD / 8][WORD % 8] $assign other.0[WORD / 8][WORD % 8]; });
                self
            }
        }
    )+};
}

lane_by_lane!(BitAnd bitand &=, BitOr bitor |=, BitXor bitxor ^=);

impl Not for Block {
    type Output = Self;

    fn not(self) -> Self {
        self ^ Self::filled(true)
    }
}
