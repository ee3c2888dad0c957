//! `reliability --memory` and `--configuration`: a scrubbed memory, or an FPGA's configuration.

use std::path::PathBuf;

use outvote::Protection;
use outvote::reliability::{Hours, Probability, Rate, ScrubbedConfiguration, ScrubbedMemory};

use crate::cli::console::{Console, Failure, Result, Status};
use crate::cli::values::keyword;

#[derive(clap::Args)]
#[command(next_help_heading = "A scrubbed memory", group = clap::ArgGroup::new("scrubbed").args(["memory", "configuration"]))]
pub struct MemoryArgs {
    /// How its words are stored; --rate is then that of the upsets of one bit
    #[arg(long, value_name = "PROTECTION", value_parser = keyword(Protection::ALL), requires_all = ["rate", "time", "depth", "width"], conflicts_with_all = ["file", "system", "sweep", "level", "Parameters", "Outputs"])]
    memory: Option<Protection>,
    /// The memory is an FPGA's configuration, as `fpga --upsets --json` classified it
    #[arg(long, value_name = "FILE.json", requires_all = ["rate", "time"], conflicts_with_all = ["file", "system", "sweep", "level", "target", "depth", "width", "byte_enables", "Parameters", "Outputs"])]
    configuration: Option<PathBuf>,
    /// Its words
    #[arg(long, value_name = "WORDS", requires = "memory")]
    depth: Option<usize>,
    /// The data bits of a word
    #[arg(long, value_name = "BITS", requires = "memory")]
    width: Option<usize>,
    /// Each byte has a code of its own
    #[arg(long, requires = "memory")]
    byte_enables: bool,
    /// The time in which every word is scrubbed once; --target finds the longest that will do
    #[arg(
        long,
        value_name = "TIME",
        requires = "scrubbed",
        conflicts_with = "target",
        allow_hyphen_values = true
    )]
    scrub_period: Option<Hours>,
}

impl MemoryArgs {
    pub fn is_given(&self) -> bool {
        self.memory.is_some()
            || self.configuration.is_some()
            || self.depth.or(self.width).is_some()
            || self.byte_enables
            || self.scrub_period.is_some()
    }

    pub fn run(
        &self,
        rate: Option<Rate>,
        time: Option<Hours>,
        target: Option<Probability>,
        console: &Console,
    ) -> Result {
        if let (Some(file), Some(rate), Some(time)) = (&self.configuration, rate, time) {
            let chip = ScrubbedConfiguration::load(file)?;
            console.print(&chip.risk(rate, time, self.scrub_period)?)?;
            return Ok(Status::Pass);
        }
        let (Some(protection), Some(depth), Some(width), Some(rate), Some(time)) =
            (self.memory, self.depth, self.width, rate, time)
        else {
            return Err(Failure::new(
                "the memory is not fully described",
                "give `--memory`, `--depth`, `--width`, `--rate` and `--time`",
            ));
        };
        let mut memory = match protection {
            Protection::Secded => ScrubbedMemory::secded(depth, width, rate)?,
            _ => ScrubbedMemory::tmr(depth, width, rate)?,
        };
        if self.byte_enables {
            memory = memory.in_bytes()?;
        }
        let result = match target {
            Some(target) => memory.period_for(time, target),
            None => memory.loss(time, self.scrub_period)?,
        };
        console.print(&result)?;
        Ok(if result.meets_target == Some(false) { Status::Fail } else { Status::Pass })
    }
}
