//! What each single upset of the configuration does to a design, worked out from its bitstream.
//!
//! A [`chip::Chip`] turns the bitstream into a network, and each bit into a mutant of that network.
//! All the rest knows no family of chips.

mod chip;
mod classify;
mod containment;
mod decide;
mod findings;
mod ice40;
mod layout;
mod lemmas;
mod localise;
mod miter;
mod model;
mod mutant;
mod network;
mod reference;
mod replay;
mod replicas;
mod search;
mod stimulus;
mod surroundings;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::path::Path;
use std::time::Duration;

pub use findings::{
    BitAddress, BitCause, BitClass, BitCounts, BitFinding, BitTrace, ConfigurationUpsets,
    TileUpsets,
};
pub(super) use ice40::{NamedPin, read_pin_file};
pub(super) use network::Slot;
pub(super) use surroundings::PinRoles;

use crate::error::Result;
use crate::options::{Budget, Options};
use chip::Chip;
use classify::Classifier;
use ice40::Ice40;

/// A bitstream, with what is known of its pins.
pub(super) struct Bitstream<'a> {
    pub file: &'a Path,
    /// None if it is to be worked out from the pins.
    pub package: Option<&'a str>,
    pub pins: &'a [NamedPin],
    pub roles: &'a PinRoles,
    /// What the router called each logic cell, where that is known.
    pub cell_names: BTreeMap<Slot, String>,
}

/// Where the replicas of a design are, and where they could go.
pub(super) struct Floorplan {
    /// The replica of each logic cell that is in one.
    pub replicas: BTreeMap<Slot, usize>,
    /// The column and the row of each logic tile.
    pub tiles: Vec<(usize, usize)>,
}

impl Bitstream<'_> {
    /// The bits that are still open after `time` are undecided.
    pub fn classify(
        &self,
        time: Duration,
        options: &Options,
        budget: &Budget,
    ) -> Result<ConfigurationUpsets> {
        budget.report_stage("classifying the configuration bits");
        let limited = budget.limited(time);
        let chip = Ice40::load(self.file, self.pins, self.package, budget)?;
        let classifier = Classifier::new(&chip, self.roles, &self.cell_names, budget)?;
        Ok(classifier.classify(options, &limited))
    }

    pub fn floorplan(&self, budget: &Budget) -> Result<Floorplan> {
        let chip = Ice40::load(self.file, self.pins, self.package, budget)?;
        let classifier = Classifier::new(&chip, self.roles, &self.cell_names, budget)?;
        let logic = chip.tiles().iter().filter(|tile| tile.kind == "logic");
        let tiles = logic.map(|tile| (tile.x, tile.y)).collect();
        Ok(Floorplan { replicas: classifier.replicas_by_slot(), tiles })
    }
}
