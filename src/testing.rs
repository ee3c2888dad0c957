//! Helpers that the unit tests share.

use proptest::test_runner::{Config, RngSeed};

use crate::Bits;

/// The same cases on every run.
pub(crate) fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1993), failure_persistence: None, ..Config::default() }
}

/// Every vector of this many bits.
pub(crate) fn vectors(bits: usize) -> impl Iterator<Item = Vec<bool>> {
    (0..1 << bits).map(move |row| Bits::new(row, bits).iter().collect())
}
