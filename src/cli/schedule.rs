use std::path::PathBuf;

use outvote::reliability::{Hours, Rate};
use outvote::schedule::{Disturbances, Tasks};

use super::console::{Console, Result, Status};

/// Order the tasks of three modules so that a common fault rarely spoils two copies
#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "Example:\n  outvote schedule --tasks 30 --common-rate 1e-6 --independent-rate 1e-4 --mean-duration 6"
)]
pub struct Schedule {
    /// A CSV or TOML file of tasks with lengths, dependencies and deadlines
    #[arg(value_name = "FILE", required_unless_present = "tasks")]
    file: Option<PathBuf>,
    /// This many tasks of one slot each
    #[arg(long, value_name = "N", conflicts_with_all = ["file", "slot"])]
    tasks: Option<usize>,
    /// Faults that hit all three modules, in each unit of time
    #[arg(long, value_name = "L", default_value = "1e-6", allow_hyphen_values = true)]
    common_rate: Rate,
    /// Faults that hit one module
    #[arg(long, value_name = "L", default_value = "1e-4", allow_hyphen_values = true)]
    independent_rate: Rate,
    /// How long a fault lasts on average
    #[arg(long, value_name = "D", default_value = "3")]
    mean_duration: Hours,
    /// The length of a slot, in the unit of the file
    #[arg(long, value_name = "LENGTH", default_value = "1")]
    slot: f64,
    /// The unit of the file's lengths, such as 1ms, if rates and durations have units too
    #[arg(long, value_name = "TIME", default_value = "1")]
    unit: Hours,
    /// Confirm the figures with this many simulated missions
    #[arg(long, value_name = "TRIALS", default_value = "20000")]
    monte_carlo: usize,
    /// The seed of those missions
    #[arg(long, default_value = "1")]
    seed: u64,
    /// Draw the schedule into this file
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
}

impl Schedule {
    pub fn run(self, console: &Console) -> Result {
        let tasks = match self.file {
            Some(file) => Tasks::load(file, self.slot)?,
            None => Tasks::equal(self.tasks.unwrap_or_default())?,
        };
        let faults = Disturbances::new(self.common_rate, self.independent_rate, self.mean_duration);
        let schedule =
            tasks.schedule(&faults.unit(self.unit).monte_carlo(self.monte_carlo, self.seed))?;
        self.svg.iter().try_for_each(|file| {
            outvote::write_file(file, |out| out.write_all(schedule.svg().as_bytes()))
        })?;
        console.print(&schedule)?;
        Ok(Status::Pass)
    }
}
