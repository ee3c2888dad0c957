//! The class of every configuration bit, as users see it.

use std::fmt;
use std::io::{self, Write};
use std::path::Path;
use std::str::FromStr;

use itertools::Itertools;
use serde::{Serialize, Serializer};

use super::stimulus::Run;
use super::surroundings::Drive;
use crate::assumption::Grounds;
use crate::error::{Error, Result, counted};
use crate::files::write_file;
use crate::keyword::keyword_enum;
use crate::spreadsheet;
use crate::verify::Verdict;

/// How many bits are printed as examples of each cause.
const EXAMPLES: usize = 2;

keyword_enum! {
    /// What becomes of the outputs when one configuration bit flips, at any time, and stays so.
    pub enum BitClass as "class of bit" {
        /// They are proved to stay right. Of outputs that come in copies, the vote does.
        Harmless = "harmless",
        /// A replayed run shows a wrong one.
        Harmful = "harmful",
        /// A replayed run shows a wrong one for some reading of a wire that floats, is contended,
        /// oscillates or races a clock.
        Electrical = "electrical",
        /// The database does not say what the bit does, or a block that is not modelled is involved.
        Unmodelled = "unmodelled",
        /// There is no proof and no such run.
        Undecided = "undecided",
    }
}

keyword_enum! {
    /// Why the vote does not cover a bit.
    pub enum BitCause as "cause" {
        /// It changes something that the design has only once, such as a pin or the last voter.
        Unreplicated = "unreplicated",
        /// It is on the way of a signal that several replicas read, such as a single clock.
        SharedSignal = "shared-signal",
        /// It changes cells of several replicas in one tile.
        SharedTile = "shared-tile",
        /// It changes one replica, and no voter masks that.
        Unmasked = "unmasked",
    }
}

impl BitCause {
    /// Whether another placement could be without such bits.
    pub(crate) fn depends_on_placement(self) -> bool {
        matches!(self, Self::SharedTile | Self::Unmasked)
    }

    fn phrase(self) -> &'static str {
        match self {
            Self::Unreplicated => "in logic or pins that are not replicated",
            Self::SharedSignal => "on signals that several replicas share",
            Self::SharedTile => "in tiles that several replicas share",
            Self::Unmasked => "in one replica, where no voter masks it",
        }
    }
}

/// Where a bit is. It prints and parses as `5,7,B2[14]`: the tile, and then IceStorm's name for the bit.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[non_exhaustive]
pub struct BitAddress {
    /// The column of its tile.
    pub x: usize,
    /// The row of its tile, from the bottom.
    pub y: usize,
    /// Its row in the tile.
    pub row: usize,
    /// Its column in the tile.
    pub column: usize,
}

impl fmt::Display for BitAddress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{},{},B{}[{}]", self.x, self.y, self.row, self.column)
    }
}

impl FromStr for BitAddress {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let words = text.split([',', ' ', 'B', 'b', '[', ']']).filter(|word| !word.is_empty());
        match words.map(str::parse).collect::<Result<Vec<usize>, _>>().as_deref() {
            Ok(&[x, y, row, column]) => Ok(Self { x, y, row, column }),
            _ => Err(Error::new(format!("`{}` is no configuration bit", text.escape_debug()))
                .with_help("write its tile and its name, as in `5,7,B2[14]`")),
        }
    }
}

/// How many bits are in each class.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each is the count of the class with its name")]
pub struct BitCounts {
    /// All of them.
    pub bits: usize,
    pub harmless: usize,
    pub harmful: usize,
    pub electrical: usize,
    pub unmodelled: usize,
    pub undecided: usize,
}

impl BitCounts {
    pub(super) fn add(&mut self, class: BitClass) {
        self.bits += 1;
        *match class {
            BitClass::Harmless => &mut self.harmless,
            BitClass::Harmful => &mut self.harmful,
            BitClass::Electrical => &mut self.electrical,
            BitClass::Unmodelled => &mut self.unmodelled,
            BitClass::Undecided => &mut self.undecided,
        } += 1;
    }

    /// The harmful and the electrical bits.
    pub fn critical(&self) -> usize {
        self.harmful + self.electrical
    }
}

/// A bit that is not proved harmless.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct BitFinding {
    /// Where it is.
    #[serde(flatten)]
    pub address: BitAddress,
    /// Any but harmless.
    pub class: BitClass,
    /// What it is for, in the database's names.
    pub function: String,
    /// The first few signals whose cells it changes.
    pub signals: Vec<String>,
    /// The replicas that those cells are in, counted from 1.
    pub replicas: Vec<usize>,
    /// Only a harmful or electrical bit has one.
    pub cause: Option<BitCause>,
    /// The output that went wrong in the replay.
    pub output: Option<String>,
    #[serde(skip)]
    pub(super) run: Option<Run>,
}

impl fmt::Display for BitFinding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} is {}: {}", self.address, self.class, self.function)?;
        if let Some(first) = self.signals.first() {
            write!(f, ", at {first}{}", if self.signals.len() > 1 { " and others" } else { "" })?;
        }
        match self.replicas[..] {
            [] => Ok(()),
            [replica] => write!(f, " in replica {replica}"),
            _ => write!(f, " in replicas {}", self.replicas.iter().format(", ")),
        }
    }
}

/// The bits of one tile.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct TileUpsets {
    /// Its column.
    pub x: usize,
    /// Its row, from the bottom.
    pub y: usize,
    /// Such as `logic` or `io`.
    pub kind: String,
    /// How many bits each of its rows has.
    pub columns: usize,
    /// How many of its logic cells are in use.
    pub cells: usize,
    /// The replicas that those are in.
    pub replicas: Vec<usize>,
    /// How many of its bits are in each class.
    pub counts: BitCounts,
}

/// The inputs of a run in which a bit shows. In each step the clocks change before the other inputs.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct BitTrace {
    /// The name of each input.
    pub inputs: Vec<String>,
    /// For each input, whether it is a clock.
    pub is_clock: Vec<bool>,
    /// For each step, the level of each input. An output is wrong at the end of the last.
    pub steps: Vec<Vec<bool>>,
    /// The step at whose end the bit flips. None if it is flipped from the start.
    pub flip: Option<usize>,
}

impl BitTrace {
    /// Writes `trace.csv`, which has a row for each step, with the column `flipped` before the inputs.
    pub fn write(&self, folder: impl AsRef<Path>) -> Result<()> {
        write_file(folder.as_ref().join("trace.csv"), |out| self.write_csv(out))
    }

    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut writer = csv::Writer::from_writer(out);
        let names = self.inputs.iter().map(|name| spreadsheet::text(name));
        writer.write_record(["flipped".to_owned()].into_iter().chain(names))?;
        for (step, levels) in self.steps.iter().enumerate() {
            let is_flipped = self.flip.is_none_or(|flip| step >= flip);
            let levels = [is_flipped].into_iter().chain(levels.iter().copied());
            writer.write_record(levels.map(|level| if level { "1" } else { "0" }))?;
        }
        writer.flush()
    }
}

/// An input as a trace shows it.
#[derive(Debug, Clone)]
pub(super) struct TracedInput {
    pub name: String,
    pub drive: Drive,
    pub is_clock: bool,
}

/// The class of every bit in the tiles of a bitstream. It prints as the command line shows it.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
#[must_use]
pub struct ConfigurationUpsets {
    /// A failure if any bit is harmful or electrical, and a pass if none is undecided or
    /// [unmodelled and in use](Self::unmodelled_in_use) either.
    pub verdict: Verdict,
    /// How many bits are in each class.
    #[serde(flatten)]
    pub counts: BitCounts,
    /// How many of the unmodelled bits change the design's own logic or wires, as on the way to a block RAM.
    pub unmodelled_in_use: usize,
    /// Every bit that is not harmless. The JSON has only the harmful and the electrical ones.
    #[serde(serialize_with = "only_critical")]
    pub findings: Vec<BitFinding>,
    /// The harmless bits that do change the circuit.
    #[serde(skip)]
    pub masked: Vec<BitAddress>,
    /// Every tile of the chip.
    #[serde(skip)]
    pub tiles: Vec<TileUpsets>,
    /// What the classes rest on.
    #[serde(flatten)]
    pub grounds: Grounds,
    #[serde(skip)]
    pub(super) inputs: Vec<TracedInput>,
}

fn only_critical<S: Serializer>(findings: &[BitFinding], to: S) -> Result<S::Ok, S::Error> {
    to.collect_seq(findings.iter().filter(|finding| finding.cause.is_some()))
}

impl ConfigurationUpsets {
    /// The run that was replayed for a harmful or electrical bit.
    pub fn trace(&self, address: BitAddress) -> Result<BitTrace> {
        let finding = self.findings.iter().find(|finding| finding.address == address);
        let Some(run) = finding.and_then(|finding| finding.run.as_ref()) else {
            return Err(Error::new(format!("there is no trace for {address}"))
                .with_help("choose a bit that is listed as harmful or electrical"));
        };
        let levels = |step| {
            let level = |input: &TracedInput| match input.drive {
                Drive::Held(level) => level,
                Drive::Variable(variable) => run.variable(step, variable),
            };
            self.inputs.iter().map(level).collect()
        };
        Ok(BitTrace {
            inputs: self.inputs.iter().map(|input| input.name.clone()).collect(),
            is_clock: self.inputs.iter().map(|input| input.is_clock).collect(),
            steps: (0..run.steps).map(levels).collect(),
            flip: run.flip,
        })
    }

    /// A row for each bit that is not harmless.
    pub fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut writer = csv::Writer::from_writer(out);
        writer.write_record([
            "x", "y", "bit", "class", "function", "signals", "replicas", "cause", "output",
        ])?;
        for finding in &self.findings {
            let BitAddress { x, y, row, column } = finding.address;
            writer.write_record([
                x.to_string(),
                y.to_string(),
                format!("B{row}[{column}]"),
                finding.class.to_string(),
                spreadsheet::text(&finding.function),
                spreadsheet::text(&finding.signals.join(" ")),
                finding.replicas.iter().join(" "),
                finding.cause.iter().join(""),
                spreadsheet::text(finding.output.as_deref().unwrap_or_default()),
            ])?;
        }
        writer.flush()
    }

    /// How many bits may defeat the vote, for all that is known, though no run shows it.
    pub(crate) fn open_bits(&self) -> usize {
        self.counts.undecided + self.unmodelled_in_use
    }

    /// The counts, as a sentence.
    pub(crate) fn summary(&self) -> String {
        let BitCounts { bits, harmless, harmful, electrical, unmodelled, undecided } = self.counts;
        let in_use = match self.unmodelled_in_use {
            0 => String::new(),
            count => format!(" Of the unmodelled, {count} change the design's own logic or wires."),
        };
        format!(
            "Of {bits} configuration bits, {harmless} are proved harmless, {harmful} are harmful, {electrical} electrical, {unmodelled} unmodelled and {undecided} undecided.{in_use}"
        )
    }

    /// The harmful and electrical bits of each cause that has any, with a heading. Harmful ones come first.
    pub(crate) fn by_cause(&self) -> Vec<(String, Vec<&BitFinding>)> {
        let mut groups = Vec::new();
        for &cause in BitCause::ALL {
            let bits = self.findings.iter().filter(|finding| finding.cause == Some(cause));
            let bits = bits.sorted_by_key(|finding| finding.class).collect_vec();
            if !bits.is_empty() {
                groups.push((format!("{} {}", counted(bits.len(), "bit"), cause.phrase()), bits));
            }
        }
        groups
    }
}

impl fmt::Display for ConfigurationUpsets {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "  {}", self.summary())?;
        for (heading, bits) in self.by_cause() {
            writeln!(f, "    {heading}, such as:")?;
            for finding in bits.iter().take(EXAMPLES) {
                writeln!(f, "      {finding}")?;
            }
        }
        write!(f, "{}", self.grounds)
    }
}
