//! The configuration upsets of a bitstream that someone else built.

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::Serialize;

use super::Board;
use super::options::UPSET_TIME;
use super::upsets::{Bitstream, ConfigurationUpsets, PinRoles, read_pin_file};
use crate::assumption::Grounds;
use crate::error::Result;
use crate::options::Options;
use crate::verify::Verdict;

/// What [`classify_bitstream`] must know of the pins. A name without an index stands for a whole bus.
#[derive(Debug, Clone)]
#[must_use]
pub struct BitstreamOptions {
    pin_file: PathBuf,
    package: Option<String>,
    roles: PinRoles,
    time: Duration,
}

impl BitstreamOptions {
    /// With the `set_io` lines that name the pins.
    pub fn new(pin_file: impl Into<PathBuf>) -> Self {
        Self {
            pin_file: pin_file.into(),
            package: None,
            roles: PinRoles::default(),
            time: UPSET_TIME,
        }
    }

    /// The package of the chip, such as `tq144`. It is needed only if the pins fit several.
    pub fn package(self, package: impl Into<String>) -> Self {
        Self { package: Some(package.into()), ..self }
    }

    /// Takes the package from a board, which must have an iCE40.
    pub fn board(self, board: &Board) -> Result<Self> {
        board.require_ice40("--upsets")?;
        Ok(Self { package: Some(board.database_package()), ..self })
    }

    /// These inputs carry the same value, or these outputs are voted on outside the chip.
    pub fn copies(mut self, pins: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.roles.copies.push(pins.into_iter().map(Into::into).collect());
        self
    }

    /// Keeps an input at one level.
    pub fn tie(mut self, input: impl Into<String>, level: bool) -> Self {
        self.roles.held.push((input.into(), level));
        self
    }

    /// Leaves an output out, such as a flag that is meant to rise after an upset.
    pub fn ignore(mut self, output: impl Into<String>) -> Self {
        self.roles.ignored.push(output.into());
        self
    }

    /// The bits that are still open after this long are undecided. It is three minutes by default.
    pub fn upset_time(self, time: Duration) -> Self {
        Self { time, ..self }
    }
}

/// The result of [`classify_bitstream`]. It prints as the command line shows it.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
#[must_use]
pub struct BitstreamUpsets {
    /// That of the configuration.
    pub verdict: Verdict,
    /// The file that was read.
    pub bitstream: PathBuf,
    /// The class of each bit.
    pub configuration: ConfigurationUpsets,
    /// What the verdict rests on.
    #[serde(flatten)]
    pub grounds: Grounds,
}

/// Gives a class to every bit in the tiles of an iCE40 bitstream, which is an `.asc` or a `.bin`.
///
/// ```no_run
/// use outvote::{BitstreamOptions, Options, classify_bitstream};
///
/// let pins = BitstreamOptions::new("top.pcf").ignore("mismatch");
/// let upsets = classify_bitstream("top.bin", &pins, &Options::default())?;
/// println!("{} bits defeat the vote", upsets.configuration.counts.critical());
/// # Ok::<(), outvote::Error>(())
/// ```
pub fn classify_bitstream(
    file: impl AsRef<Path>,
    settings: &BitstreamOptions,
    options: &Options,
) -> Result<BitstreamUpsets> {
    let bitstream = Bitstream {
        file: file.as_ref(),
        package: settings.package.as_deref(),
        pins: &read_pin_file(&settings.pin_file)?,
        roles: &settings.roles,
        cell_names: BTreeMap::new(),
    };
    let configuration = bitstream.classify(settings.time, options, &options.start()?)?;
    Ok(BitstreamUpsets {
        verdict: configuration.verdict,
        bitstream: file.as_ref().to_owned(),
        grounds: configuration.grounds.clone(),
        configuration,
    })
}

impl fmt::Display for BitstreamUpsets {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let BitstreamUpsets { verdict, bitstream, configuration, grounds } = self;
        let is_held_back = *verdict == Verdict::Undecided && configuration.open_bits() == 0;
        let objection = grounds.objection(is_held_back);
        write!(f, "{}\n{configuration}{objection}verdict: {verdict}", bitstream.display())
    }
}
