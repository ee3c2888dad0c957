use std::path::PathBuf;

use outvote::{Design, Language, Scenario, System};

use super::console::{Console, Failure, Result, Status};
use super::source::choose;

/// Run a system through a scenario of faults, and print what it did
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  outvote sim examples/tmr-spare.toml examples/scenarios/three-faults.toml --vcd run.vcd"
)]
pub struct Sim {
    /// The design file
    #[arg(value_name = "DESIGN.toml")]
    design: PathBuf,
    /// The scenario file
    #[arg(value_name = "SCENARIO.toml")]
    scenario: PathBuf,
    /// The system to run, if the design has several
    #[arg(long, value_name = "MODULE")]
    top: Option<String>,
    /// Write every port in every cycle to this file
    #[arg(short = 'o', long, alias = "output", value_name = "FILE.vcd")]
    vcd: Option<PathBuf>,
    /// Write a self-checking Verilog or VHDL test bench that plays the scenario
    #[arg(long, value_name = "FILE")]
    test_bench: Vec<PathBuf>,
}

impl Sim {
    pub fn run(self, console: &Console) -> Result {
        let (design, scenario) = (Design::load(&self.design)?, Scenario::load(&self.scenario)?);
        let system = &design.systems()
            [choose("systems", design.systems().iter().map(System::name), self.top.as_deref())?];
        let timeline = system.simulate(&scenario)?;
        for file in &self.test_bench {
            let unknown = || {
                Failure::new(
                    format!("`{}` names no language", file.display()),
                    "end it with .v or .vhd",
                )
            };
            let bench =
                system.scenario_bench(&scenario, Language::from_path(file).ok_or_else(unknown)?)?;
            outvote::write_file(file, |out| out.write_all(&bench))?;
        }
        self.vcd.iter().try_for_each(|file| {
            outvote::write_file(file, |out| timeline.waveform.write_vcd(out))
        })?;
        console.print(&timeline)?;
        Ok(Status::Pass)
    }
}
