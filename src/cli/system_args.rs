//! The options that describe a system.

use std::fmt::Display;

use outvote::{CellKind, SystemKind, SystemOptions};

use super::cell_args::CellArgs;
use super::console::{Failure, Result};

// Those that `check` takes too. Clap would show a doc comment as the text of the command.
#[derive(clap::Args, Default, PartialEq)]
#[command(next_help_heading = "System options")]
pub struct RuleArgs {
    /// For `staged`: the number of stages [default: 2]
    #[arg(long, value_name = "COUNT")]
    stages: Option<usize>,
    /// For `tmr-spare`: the number of spares [default: 1]
    #[arg(long, value_name = "COUNT")]
    spares: Option<usize>,
    /// The isolated errors that a processor may make in one window [default: 15]
    #[arg(long, value_name = "N")]
    tolerate: Option<usize>,
    /// The decisions after which the counts are cleared [default: 100]
    #[arg(long, value_name = "M")]
    window: Option<usize>,
    /// Three controllers, with voted state
    #[arg(long)]
    triplicate: bool,
    /// Fail as soon as a faulty processor cannot be replaced
    #[arg(long)]
    give_up: bool,
}

#[derive(clap::Args, Default, PartialEq)]
#[command(next_help_heading = "System options")]
pub struct SystemArgs {
    #[command(flatten)]
    rules: RuleArgs,
    /// For `traffic-light`: 1 or 2 [default: 1]
    #[arg(long, value_name = "COUNT")]
    crossings: Option<usize>,
    /// The clock cycles of each of the 16 steps of a frame [default: 2]
    #[arg(long, value_name = "CYCLES")]
    step_cycles: Option<usize>,
    /// The frames of side green; main green has five times as many [default: 1]
    #[arg(long, value_name = "FRAMES")]
    green_frames: Option<usize>,
    /// The frames of each yellow and all-red phase [default: 1]
    #[arg(long, value_name = "FRAMES")]
    yellow_frames: Option<usize>,
    /// The clock cycles of one bit on the terminal's line [default: 1]
    #[arg(long, value_name = "CYCLES")]
    baud_cycles: Option<usize>,
    /// Leave the synchroniser out, to see what drift does
    #[arg(long)]
    unsynchronised: bool,
}

type Setter = fn(SystemOptions, usize) -> SystemOptions;

fn with_numbers(mut system: SystemOptions, numbers: &[(Option<usize>, Setter)]) -> SystemOptions {
    for &(given, set) in numbers {
        if let Some(value) = given {
            system = set(system, value);
        }
    }
    system
}

impl RuleArgs {
    pub fn options(&self, kind: SystemKind, sizes: &CellArgs) -> Result<SystemOptions> {
        if !sizes.is_size_only() {
            return Err(misplaced(kind, "cell"));
        }
        Ok(with_numbers(
            SystemOptions::new(kind).triplicate(self.triplicate).give_up(self.give_up),
            &[
                (sizes.n, SystemOptions::n),
                (sizes.width, SystemOptions::width),
                (self.stages, SystemOptions::stages),
                (self.spares, SystemOptions::spares),
                (self.tolerate, SystemOptions::tolerate),
                (self.window, SystemOptions::window),
            ],
        ))
    }

    /// A cell takes none of them.
    pub fn refuse_for(&self, kind: CellKind) -> Result<()> {
        if *self == Self::default() { Ok(()) } else { Err(misplaced(kind, "system")) }
    }
}

impl SystemArgs {
    pub fn options(&self, kind: SystemKind, sizes: &CellArgs) -> Result<SystemOptions> {
        Ok(with_numbers(
            self.rules.options(kind, sizes)?.unsynchronised(self.unsynchronised),
            &[
                (self.crossings, SystemOptions::crossings),
                (self.step_cycles, SystemOptions::step_cycles),
                (self.green_frames, SystemOptions::green_frames),
                (self.yellow_frames, SystemOptions::yellow_frames),
                (self.baud_cycles, SystemOptions::baud_cycles),
            ],
        ))
    }

    /// A cell takes none of them.
    pub fn refuse_for(&self, kind: CellKind) -> Result<()> {
        if *self == Self::default() { Ok(()) } else { Err(misplaced(kind, "system")) }
    }
}

fn misplaced(kind: impl Display, family: &str) -> Failure {
    Failure::new(format!("`{kind}` takes no {family} options"), "`--help` lists them apart")
}
