//! What the classification needs from a family of chips. Another family implements [`Chip`].

use std::ops::Range;

use super::mutant::Mutant;
use super::network::Network;

/// A rectangle of configuration bits.
#[derive(Debug, Clone)]
pub(super) struct Tile {
    pub x: usize,
    pub y: usize,
    /// Such as `logic` or `io`.
    pub kind: String,
    pub columns: usize,
    /// The numbers of its bits, row by row.
    pub bits: Range<usize>,
}

/// What flipping one bit does.
pub(super) enum Effect {
    /// The database says what the bit does, and no output or block depends on that.
    None,
    Unmodelled,
    Changes(Mutant),
}

/// A configured chip.
pub(super) trait Chip: Sync {
    /// In the order of their bits.
    fn tiles(&self) -> &[Tile];

    /// All that its outputs depend on.
    fn network(&self) -> &Network;

    fn effect(&self, bit: usize) -> Effect;

    /// What the bit is for, in a few words.
    fn function(&self, bit: usize) -> String;

    /// What the model of this family takes on trust, as a clause.
    fn trust(&self) -> &'static str;
}
