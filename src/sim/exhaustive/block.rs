//! One signal in 2048 lanes.

use std::ops::{BitAnd, BitOr, BitXor, Not};

use crate::netlist::TruthTable;

/// How many inputs vary within a block. The same for every instruction set, so that all of them
/// find the same counterexample.
pub(super) const LANE_INPUTS: usize = 11;
pub(super) const VECTORS: usize = Block::LANES / 512;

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
        Self(std::array::from_fn(|vector| std::array::from_fn(|index| word(8 * vector + index))))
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

    pub fn get(&self, lane: usize) -> bool {
        self.0.as_flattened()[lane / 64] >> (lane % 64) & 1 == 1
    }

    pub fn flip(&mut self, lane: usize) {
        self.0.as_flattened_mut()[lane / 64] ^= 1 << (lane % 64);
    }

    /// Takes at least the first `lanes` lanes of `source`, or of its complement.
    #[inline(always)]
    pub fn copy_lanes(&mut self, source: &Self, is_inverted: bool, lanes: usize) {
        let mask = u64::from(is_inverted).wrapping_neg();
        for (own, source) in self.0.iter_mut().zip(&source.0).take(lanes.div_ceil(512)) {
            *own = source.map(|word| word ^ mask);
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
        self.0.as_flattened().iter().fold(0, |any, word| any | word) != 0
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

macro_rules! lane_by_lane {
    ($($trait:ident $method:ident),+) => {$(
        impl $trait for Block {
            type Output = Self;

            #[inline(always)]
            fn $method(mut self, other: Self) -> Self {
                for (own, other) in self.0.as_flattened_mut().iter_mut().zip(other.0.as_flattened()) {
                    *own = own.$method(other);
                }
                self
            }
        }
    )+};
}

lane_by_lane!(BitAnd bitand, BitOr bitor, BitXor bitxor);

impl Not for Block {
    type Output = Self;

    fn not(self) -> Self {
        self ^ Self::filled(true)
    }
}
