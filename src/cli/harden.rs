use std::path::PathBuf;

use outvote::{Flag, HardenOptions, HardenTable, Memories, Review, Voting};

use super::console::{Console, Failure, Result};
use super::convert::Destination;
use super::review::ReviewArgs;
use super::source::{NAMING_FILES, ReadArgs};
use super::values::keyword;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Ports {
    Single,
    Replicated,
}

/// Make a design redundant, and prove that it still behaves and masks every upset
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  outvote harden counter.v --reset rst -o counter_tmr.v\n  outvote harden uart.vhd --flags mismatch --except rx_sync -o uart_tmr.vhd\n  outvote harden -f cpu.f --memories vote --memories regs=scrub -o cpu_tmr.v"
)]
pub struct Harden {
    /// HDL files, or one netlist; and perhaps a design file with a [harden] table
    #[arg(value_name = "FILE", required_unless_present_any = NAMING_FILES)]
    files: Vec<PathBuf>,
    /// The number of replicas: 3 or 5 [default: 3]
    #[arg(long)]
    n: Option<usize>,
    /// Where to vote [default: registers]
    #[arg(long, value_parser = keyword(Voting::ALL))]
    vote: Option<Voting>,
    /// Whether each replica has inputs of its own [default: single]
    #[arg(long)]
    inputs: Option<Ports>,
    /// Whether each replica has outputs of its own [default: single]
    #[arg(long)]
    outputs: Option<Ports>,
    /// Whether each replica has clocks and resets of its own [default: single]
    #[arg(long)]
    clocks: Option<Ports>,
    /// How memories are protected: registers, vote, scrub, ecc or keep; NAME=STYLE for those that match [default: registers]
    #[arg(long, value_name = "STYLE", value_delimiter = ',')]
    memories: Vec<String>,
    /// Write each replica as flat gates, not as RTL
    #[arg(long)]
    flat: bool,
    /// Add the outputs err or mismatch
    #[arg(long, value_delimiter = ',', value_parser = keyword(Flag::ALL), hide_possible_values = true)]
    flags: Vec<Flag>,
    /// Leave these flip-flops single: a register, an instance, or a pattern with *
    #[arg(long, value_name = "PATTERN")]
    except: Vec<String>,
    /// Leave single the flip-flops whose upsets are proved never to change an output
    #[arg(long)]
    only_critical: bool,
    /// Prove it for the time after this input has reset it; !PORT if it is active low
    #[arg(long, value_name = "PORT")]
    reset: Option<String>,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    read: ReadArgs,
    #[command(flatten)]
    review: ReviewArgs,
}

impl Harden {
    pub fn run(mut self, console: &Console) -> Result {
        let table = self.take_table()?;
        self.review.begin(&[&self.destination.output])?;
        let file = self
            .destination
            .output
            .as_ref()
            .ok_or_else(|| Failure::new("no file to write is given", "add `-o FILE`"))?;
        if self.files.iter().any(|source| {
            source
                .canonicalize()
                .is_ok_and(|source| file.canonicalize().is_ok_and(|file| file == source))
        }) {
            return Err(Failure::new(
                format!("`{}` is the source", file.display()),
                "write the hardened design to another file",
            ));
        }
        let language = self.destination.language()?;
        let settings = self.settings(table.options())?.language(language);
        let original = self.read.read_circuit(&self.files, console)?;
        let hardened = match self.flat {
            true => outvote::harden(original.netlist(), &settings, &console.options())?,
            false => outvote::harden_circuit(&original, &settings, &console.options())?,
        };
        if hardened.can_be_written() {
            hardened.write(file, language)?;
        }
        console.warn(&hardened.report.warnings);
        console.print(&hardened)?;
        self.review.write(|| {
            let review = Review::of_hardening(&hardened, original.netlist());
            match hardened.can_be_written() {
                true => Ok(review.wrote(file, &hardened.emit(language)?)),
                false => Ok(review),
            }
        })?;
        Ok(hardened.report.verdict.into())
    }

    /// What the command line says overrides the table.
    fn take_table(&mut self) -> Result<HardenTable> {
        let is_design_file = |file: &mut PathBuf| {
            file.extension().is_some_and(|own| own.eq_ignore_ascii_case("toml"))
        };
        let table = match &self.files.extract_if(.., is_design_file).collect::<Vec<_>>()[..] {
            [] => HardenTable::default(),
            [file] => HardenTable::load(file)?,
            _ => return Err(Failure::new("there is more than one design file", "give only one")),
        };
        self.files.splice(..0, table.sources().iter().cloned());
        self.read.top = self.read.top.take().or(table.top().map(str::to_owned));
        Ok(table)
    }

    fn settings(&self, mut settings: HardenOptions) -> outvote::Result<HardenOptions> {
        let is_replicated =
            |ports: Option<Ports>| ports.map(|own| own == Ports::Replicated).into_iter();
        settings = self.n.into_iter().fold(settings, HardenOptions::n);
        settings = self.vote.into_iter().fold(settings, HardenOptions::voting);
        settings = is_replicated(self.inputs).fold(settings, HardenOptions::replicate_inputs);
        settings = is_replicated(self.outputs).fold(settings, HardenOptions::replicate_outputs);
        settings = is_replicated(self.clocks).fold(settings, HardenOptions::replicate_clocks);
        settings = self.flags.iter().copied().fold(settings, HardenOptions::flag);
        settings = self.except.iter().fold(settings, HardenOptions::except);
        if self.only_critical {
            settings = settings.only_critical(true);
        }
        for choice in &self.memories {
            settings = match choice.rsplit_once('=') {
                Some((pattern, style)) => settings.memory(pattern, style.parse::<Memories>()?),
                None => settings.memories(choice.parse()?),
            };
        }
        Ok(self.reset.iter().fold(settings, HardenOptions::reset))
    }
}
