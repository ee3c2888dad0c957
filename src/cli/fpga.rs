use std::path::{Path, PathBuf};
use std::time::Duration;

use outvote::{
    BitAddress, BitstreamOptions, Board, ConfigurationUpsets, Design, FpgaOptions, Tool, Verdict,
    classify_bitstream,
};

use super::console::{Console, Failure, Result};

const EXAMPLES: &str = "Examples:
  outvote fpga --board icebreaker -o demo
  outvote fpga design.toml --separate
  outvote fpga top.bin --pins top.pcf --upsets";
/// The extensions of the bitstreams of every family, so that each gets a fitting answer.
const BITSTREAMS: [&str; 4] = ["asc", "bin", "bit", "fs"];

/// Build a bitstream with Yosys and nextpnr, and check what was routed
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Fpga {
    /// A design file, or with --upsets an iCE40 bitstream [default: the traffic light with a spare]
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
    #[command(flatten)]
    bits: BitArgs,
    #[command(flatten)]
    bitstream: BitstreamArgs,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Configuration bits of an iCE40")]
struct BitArgs {
    /// Classify every configuration bit
    #[arg(long)]
    upsets: bool,
    /// Place the replicas apart, and classify every bit
    #[arg(long)]
    separate: bool,
    /// These inputs carry the same value, or these outputs are voted on outside
    #[arg(long, value_name = "A,B,C")]
    copies: Vec<String>,
    /// How long to classify; the bits that are left are undecided
    #[arg(long, value_name = "SECONDS", default_value = "180")]
    upset_time: u32,
    /// Write the inputs that show this bit, such as 5,7,B2[14], to trace.csv
    #[arg(long, value_name = "BIT")]
    trace: Option<BitAddress>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "With a bitstream")]
struct BitstreamArgs {
    /// The pin file, with a set_io line for each pin
    #[arg(long, visible_alias = "pcf", value_name = "FILE.pcf", requires = "design", conflicts_with_all = ["separate", "program", "speed_up", "fault_time"])]
    pins: Option<PathBuf>,
    /// The package, such as tq144, if the pins fit several
    #[arg(long, requires = "pins", conflicts_with = "board")]
    package: Option<String>,
    /// Leave this output out, knowingly
    #[arg(long, value_name = "PORT", requires = "pins")]
    ignore: Vec<String>,
    /// Hold an input at 0 or 1
    #[arg(long, value_name = "PORT=LEVEL", requires = "pins", value_parser = tie)]
    tie: Vec<(String, bool)>,
}

fn tie(text: &str) -> std::result::Result<(String, bool), &'static str> {
    match text.rsplit_once('=') {
        Some((port, level @ ("0" | "1"))) => Ok((port.to_owned(), level == "1")),
        _ => Err("write it as `rst=0` or `rst=1`"),
    }
}

impl BitArgs {
    fn copies(&self) -> impl Iterator<Item = impl Iterator<Item = &str>> {
        self.copies.iter().map(|group| group.split(',').map(str::trim))
    }

    fn time(&self) -> Duration {
        Duration::from_secs(self.upset_time.into())
    }

    fn write_trace(&self, upsets: &ConfigurationUpsets, folder: &Path) -> Result<()> {
        if let Some(address) = self.trace {
            upsets.trace(address)?.write(folder)?;
        }
        Ok(())
    }
}

impl Fpga {
    pub fn run(self, console: &Console) -> Result {
        let extension = self.design.as_ref().and_then(|file| file.extension());
        let is_bitstream = extension
            .is_some_and(|own| BITSTREAMS.iter().any(|known| own.eq_ignore_ascii_case(known)));
        match (&self.design, &self.bitstream.pins) {
            (Some(file), Some(pins)) => self.classify(file, pins, console),
            _ if is_bitstream => Err(Failure::new(
                "a bitstream can only be classified, and that needs its pin file",
                "add `--upsets --pins FILE.pcf`",
            )),
            _ => self.build(console),
        }
    }

    fn classify(&self, file: &Path, pins: &Path, console: &Console) -> Result {
        let BitstreamArgs { package, ignore, tie, .. } = &self.bitstream;
        let mut settings = BitstreamOptions::new(pins).upset_time(self.bits.time());
        if let Some(board) = &self.board {
            settings = settings.board(&Board::load(board)?)?;
        }
        settings = package.iter().fold(settings, BitstreamOptions::package);
        settings = ignore.iter().fold(settings, BitstreamOptions::ignore);
        settings = self.bits.copies().fold(settings, BitstreamOptions::copies);
        for (port, level) in tie {
            settings = settings.tie(port, *level);
        }
        let upsets = classify_bitstream(file, &settings, &console.options())?;
        self.bits
            .write_trace(&upsets.configuration, self.output.as_deref().unwrap_or(Path::new(".")))?;
        if let Some(folder) = &self.output {
            upsets.configuration.write(&file.display().to_string(), folder)?;
        }
        console.print(&upsets)?;
        Ok(upsets.verdict.into())
    }

    fn build(self, console: &Console) -> Result {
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
            .fault_time(Duration::from_secs(self.fault_time.into()))
            .upsets(self.bits.upsets || self.bits.trace.is_some() || !self.bits.copies.is_empty())
            .separate(self.bits.separate)
            .upset_time(self.bits.time());
        let settings = self.bits.copies().fold(settings, FpgaOptions::copies);
        let folder = self.output.unwrap_or_else(|| PathBuf::from("build").join(board.name()));
        let build = design.map_or_else(|| Design::demo(&board), Ok)?.build_fpga(
            &board,
            &folder,
            &settings,
            &console.options(),
        )?;
        if let Some(upsets) = &build.configuration {
            self.bits.write_trace(upsets, &folder)?;
        }
        console.print(&build)?;
        if self.program && build.verdict == Verdict::Pass {
            build.program()?;
            console.say("the board is programmed");
        }
        Ok(build.verdict.into())
    }
}
