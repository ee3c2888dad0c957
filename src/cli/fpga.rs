use std::path::PathBuf;
use std::time::Duration;

use outvote::{Board, Design, FpgaOptions, Tool, Verdict};

use super::console::{Console, Failure, Result};

/// Build a bitstream with Yosys and nextpnr, and check what was routed
#[derive(clap::Args)]
#[command(after_help = "Example:\n  outvote fpga --board icebreaker -o demo")]
pub struct Fpga {
    /// A design file [default: the traffic light with a spare]
    #[arg(value_name = "DESIGN.toml")]
    design: Option<PathBuf>,
    #[arg(long, help = format!("{}, or a board file", Board::names().collect::<Vec<_>>().join(", ")))]
    board: Option<PathBuf>,
    /// The folder to build in [default: build/BOARD]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// Send the bitstream to the board with openFPGALoader
    #[arg(long)]
    program: bool,
    /// Make the demo run this many times as fast, to simulate it
    #[arg(long, value_name = "FACTOR", default_value = "1")]
    speed_up: std::num::NonZeroUsize,
    /// How long to analyse upsets, and again LUT bits; 0 skips both
    #[arg(long, value_name = "SECONDS", default_value = "10")]
    fault_time: u32,
}

impl Fpga {
    pub fn run(self, console: &Console) -> Result {
        let design = self.design.map(Design::load).transpose()?;
        let board =
            self.board.map(Board::load).transpose()?.or_else(|| design.as_ref()?.board().cloned());
        let board = board.ok_or_else(|| {
            Failure::new("no board is named", "add one, as in `--board icebreaker`")
        })?;
        if self.program {
            Tool::OpenFpgaLoader.find()?;
        }
        let settings = FpgaOptions::default()
            .speed_up(self.speed_up.get())
            .fault_time(Duration::from_secs(self.fault_time.into()));
        let folder = self.output.unwrap_or_else(|| PathBuf::from("build").join(board.name()));
        let build = design.map_or_else(|| Design::demo(&board), Ok)?.build_fpga(
            &board,
            folder,
            &settings,
            &console.options(),
        )?;
        console.print(&build)?;
        if self.program && build.verdict == Verdict::Pass {
            build.program()?;
            console.say("the board is programmed");
        }
        Ok(build.verdict.into())
    }
}
