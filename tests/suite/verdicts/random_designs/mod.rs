//! Seeded small designs in Verilog and VHDL, with Icarus and GHDL as the judges of each verdict.
//!
//! `OUTVOTE_RANDOM_DESIGNS` sets how many of each sort are tried.

mod counters;
mod design;
mod voters;

use std::ops::Range;

fn seeds(usual: u64) -> Range<u64> {
    0..std::env::var("OUTVOTE_RANDOM_DESIGNS").map_or(usual, |count| count.parse().unwrap())
}

fn pick<'a, T>(random: &mut fastrand::Rng, choices: &'a [T]) -> &'a T {
    &choices[random.usize(..choices.len())]
}
