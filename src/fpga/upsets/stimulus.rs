//! The inputs of a run, step by step.
//!
//! In a step the clocks change first, and the other inputs after them. Every clock starts low.

use super::network::Signal;

/// The seeded runs lean another way after this many cycles.
const LEANING_CYCLES: usize = 1 << 12;

/// 64 seeded runs. Any value can be worked out by itself, so none is stored.
#[derive(Debug, Clone)]
pub(super) struct SeededRuns {
    /// For each variable.
    pub is_clock: Vec<bool>,
}

impl SeededRuns {
    /// An input is random in some runs and slow in others. In the rest it leans to one level, with
    /// pulses that are more or less rare, so that a reset can stay off for long.
    pub fn variable(&self, step: usize, variable: usize) -> u64 {
        if self.is_clock[variable] {
            return self.clock(step, variable);
        }
        let cycle = step.div_ceil(2);
        let habit = |salt| noise(cycle / LEANING_CYCLES, variable, salt);
        let (leaning, first, second, third) = (habit(0), habit(1), habit(2), habit(3));
        let rarely = |salts: std::ops::Range<usize>| {
            salts.fold(!0, |word, salt| word & noise(cycle, variable, salt))
        };
        let often = rarely(4..5);
        let seldom = often & rarely(5..8);
        let hardly = seldom & rarely(8..13);
        let slow = choose(third, noise(cycle >> 3, variable, 13), noise(cycle >> 7, variable, 14));
        leaning ^ choose(first, choose(second, choose(third, often, seldom), slow), hardly & second)
    }

    /// The first clock changes in every step. So do the others, but only in half of the runs.
    fn clock(&self, step: usize, variable: usize) -> u64 {
        let regular = (step as u64 & 1).wrapping_neg();
        if step == 0 || !self.is_clock[..variable].contains(&true) {
            return regular;
        }
        choose(noise(0, variable, 0), regular, noise(step, variable, 1))
    }

    /// The runs in which the bit has flipped by this cycle. All do in the first half of the `cycles`.
    pub fn flips(cycle: usize, cycles: usize) -> u64 {
        let has_flipped = |&lane: &usize| noise(0, lane, 18) as usize % cycles.div_ceil(2) <= cycle;
        (0..64).filter(has_flipped).fold(0, |word, lane| word | 1 << lane)
    }

    /// What an unknown wire reads: one level for good in half of the runs, and noise in the others.
    pub fn reading(step: usize, signal: Signal) -> u64 {
        choose(noise(0, 0, 15), noise(0, 0, 16), noise(step, signal.index(), 17))
    }
}

fn choose(select: u64, at_one: u64, at_zero: u64) -> u64 {
    select & at_one | !select & at_zero
}

/// The finaliser of SplitMix64.
fn noise(time: usize, subject: usize, salt: usize) -> u64 {
    let seed = (time as u64) << 32 ^ (subject as u64) << 8 ^ salt as u64;
    let mut word = seed.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    word = (word ^ word >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    word = (word ^ word >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    word ^ word >> 31
}

/// One step that a prover chose.
#[derive(Debug, Clone)]
pub(super) struct Step {
    pub variables: Vec<bool>,
    /// The unknown wires that read 1.
    pub high_readings: Vec<Signal>,
}

#[derive(Debug, Clone)]
pub(super) enum Inputs {
    Seeded { runs: SeededRuns, lane: u32 },
    Listed(Vec<Step>),
}

/// A run in which an upset may show.
#[derive(Debug, Clone)]
pub(super) struct Run {
    pub inputs: Inputs,
    pub steps: usize,
    /// The step at whose end the bit flips. None if it is flipped before the first.
    pub flip: Option<usize>,
}

impl Run {
    pub fn variable(&self, step: usize, variable: usize) -> bool {
        match &self.inputs {
            Inputs::Seeded { runs, lane } => runs.variable(step, variable) >> lane & 1 == 1,
            Inputs::Listed(steps) => steps[step].variables[variable],
        }
    }

    pub fn reading(&self, step: usize, signal: Signal) -> bool {
        match &self.inputs {
            Inputs::Seeded { lane, .. } => SeededRuns::reading(step, signal) >> lane & 1 == 1,
            Inputs::Listed(steps) => steps[step].high_readings.contains(&signal),
        }
    }
}
