//! The options that describe a system.

use outvote::{SystemKind, SystemOptions};

#[derive(clap::Args, Default, PartialEq)]
#[command(next_help_heading = "System options")]
pub struct SystemArgs {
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

impl SystemArgs {
    pub fn options(
        &self,
        kind: SystemKind,
        n: Option<usize>,
        width: Option<usize>,
    ) -> SystemOptions {
        let numbers: [(_, fn(_, _) -> _); _] = [
            (n, SystemOptions::n),
            (width, SystemOptions::width),
            (self.stages, SystemOptions::stages),
            (self.spares, SystemOptions::spares),
            (self.tolerate, SystemOptions::tolerate),
            (self.window, SystemOptions::window),
            (self.crossings, SystemOptions::crossings),
            (self.step_cycles, SystemOptions::step_cycles),
            (self.green_frames, SystemOptions::green_frames),
            (self.yellow_frames, SystemOptions::yellow_frames),
            (self.baud_cycles, SystemOptions::baud_cycles),
        ];
        let system = SystemOptions::new(kind)
            .triplicate(self.triplicate)
            .give_up(self.give_up)
            .unsynchronised(self.unsynchronised);
        numbers.into_iter().fold(system, |system, (given, set)| given.into_iter().fold(system, set))
    }
}
