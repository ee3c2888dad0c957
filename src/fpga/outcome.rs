//! What a run to a bitstream found, and the rules for its verdict.

use std::fmt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use indexmap::IndexMap;
use itertools::Itertools;
use serde::Serialize;

use super::circuit::{Circuit, Watched};
use super::{Board, ConfigurationUpsets, Connection, Exposure, Utilisation};
use crate::assumption::{Assumption, AssumptionKind, Grounds};
use crate::error::{Error, Result, counted, list};
use crate::harden::{MergedGroup, Merges};
use crate::options::Options;
use crate::tools::{Installed, Program, Tool};
use crate::verify::{Report, Verdict};

const LOADER_TIMEOUT: Duration = Duration::from_secs(600);

/// The result of [`Design::build_fpga`](crate::Design::build_fpga). It prints as the command line shows it.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
#[must_use]
pub struct FpgaBuild {
    /// A pass if the design fits, meets its clock, kept its redundancy and equals its source.
    pub verdict: Verdict,
    /// What was built.
    pub module: String,
    /// What it was built for.
    pub board: String,
    /// Why the verdict is not a pass.
    pub problems: Vec<String>,
    /// The pins in use, without the clock.
    pub connections: Vec<Connection>,
    /// Each resource of which any is used.
    pub utilisation: Vec<Utilisation>,
    /// The board's clock.
    pub clock_mhz: f64,
    /// The fastest clock that the routed design allows.
    pub fmax_mhz: Option<f64>,
    /// Copies in the source, of which too few are left.
    pub merged_replicas: Vec<MergedGroup>,
    /// Voters of the source that became one.
    pub merged_voters: Vec<MergedGroup>,
    /// The comparison of the source with the routed netlist.
    pub proof: Option<Report>,
    /// One for each model of faults. It does not change the verdict.
    pub faults: Vec<Exposure>,
    /// The class of every configuration bit, if that was asked for. It has a verdict of its own.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub configuration: Option<ConfigurationUpsets>,
    /// What the user must know.
    pub notes: Vec<String>,
    /// What the verdict rests on.
    #[serde(flatten)]
    pub grounds: Grounds,
    /// The tools that ran.
    pub tools: IndexMap<Tool, Installed>,
    /// None if the verdict is a failure.
    pub bitstream: Option<PathBuf>,
    /// The command that sends it to the board, word by word.
    pub program_command: Vec<String>,
}

impl FpgaBuild {
    pub(super) fn new<'a>(
        circuit: &Circuit,
        board: &Board,
        programs: impl Iterator<Item = &'a Program>,
    ) -> Result<Self> {
        Ok(Self {
            verdict: Verdict::Pass,
            module: circuit.name.clone(),
            board: board.name().to_owned(),
            problems: Vec::new(),
            connections: circuit.connections.clone(),
            utilisation: Vec::new(),
            clock_mhz: board.file.clock.mhz,
            fmax_mhz: None,
            merged_replicas: Vec::new(),
            merged_voters: Vec::new(),
            proof: None,
            faults: Vec::new(),
            configuration: None,
            notes: circuit.notes.clone(),
            grounds: Grounds::default(),
            tools: programs
                .map(|program| Ok((program.tool, program.installed()?)))
                .collect::<Result<_>>()?,
            bitstream: None,
            program_command: Vec::new(),
        })
    }

    fn object(&mut self, verdict: Verdict, problem: String) {
        self.verdict = self.verdict.max(verdict);
        self.problems.push(problem);
    }

    pub(super) fn check_figures(&mut self) {
        for Utilisation { resource, used, available } in self.utilisation.clone() {
            if used > available {
                self.object(Verdict::Fail, format!("The design does not fit: it needs {used} {resource}, and the chip has {available}."));
            }
        }
        if let Some(fmax) = self.fmax_mhz.filter(|&fmax| fmax < self.clock_mhz) {
            self.object(
                Verdict::Fail,
                format!(
                    "Timing is missed: the design reaches {fmax:.2} MHz, and the clock has {}.",
                    self.clock_mhz
                ),
            );
        }
    }

    pub(super) fn check_presence(&mut self, needs_fmax: bool) {
        if self.utilisation.is_empty() {
            self.object(Verdict::Fail, "nextpnr gave no figures for utilisation.".into());
        }
        match (self.fmax_mhz, needs_fmax) {
            (None, true) => self.object(
                Verdict::Fail,
                "nextpnr gave no Fmax, so timing is not known to be met.".into(),
            ),
            (None, false) => self
                .notes
                .push("No path leads from a flip-flop to a flip-flop, so there is no Fmax.".into()),
            _ => {}
        }
    }

    pub(super) fn check_redundancy(
        &mut self,
        Merges { replicas, voters, .. }: Merges,
        is_complete: bool,
    ) {
        if !is_complete {
            return self
                .object(Verdict::Undecided, "The time ran out before the audit ended.".into());
        }
        for (what, groups) in [("replicas", &replicas), ("voters", &voters)] {
            for group in groups {
                self.object(Verdict::Fail, format!("Synthesis merged the {what} {group}."));
            }
        }
        if !replicas.is_empty() {
            self.problems.push("Put each replica in a module with `keep_hierarchy`. If they are equal only by chance, list them in `may-merge` under `[fpga]`.".into());
        }
        if self.problems.is_empty() {
            self.notes.push("No replicas or voters were merged.".into());
        }
        (self.merged_replicas, self.merged_voters) = (replicas, voters);
    }

    /// nextpnr is told one frequency for all clocks, and times each by itself.
    pub(super) fn leave_clocks_untimed(&mut self) {
        let text = format!(
            "no clock is faster than {} MHz, and the paths from one clock to another, which are not timed, are fast enough",
            self.clock_mhz
        );
        self.grounds.assume(Assumption::inferred(AssumptionKind::Clock, text));
    }

    pub(super) fn reject_mapping(&mut self, output: &str) {
        let problem = format!(
            "With its memories in block RAM, the design differs from the source at `{output}`.\nIt may read a word just as it is written. `block-ram = false` under `[fpga]` makes them flip-flops."
        );
        self.object(Verdict::Fail, problem);
    }

    /// Says whether every block RAM is accounted for.
    pub(super) fn check_block_rams(&mut self, strangers: &[&String], is_late: bool) -> bool {
        if is_late && !strangers.is_empty() {
            let problem = "The time ran out before the block RAMs were paired.";
            self.object(Verdict::Undecided, problem.into());
        } else if !strangers.is_empty() {
            let problem = format!(
                "These block RAMs are not proved to hold and be given what they were before synthesis: {}.",
                list(strangers)
            );
            self.object(Verdict::Fail, problem);
        }
        strangers.is_empty()
    }

    pub(super) fn count_block_rams(&mut self, [all, replicated]: [usize; 2]) {
        if all > 0 {
            let all = counted(all, "block RAM");
            self.notes.push(format!(
                "Of {all}, {replicated} are proved to be one of three copies or more."
            ));
        }
    }

    pub(super) fn check_equality(&mut self, proof: Report, has_block_rams: bool) {
        let source = if has_block_rams { "the source with its block RAMs" } else { "the source" };
        match proof.verdict {
            Verdict::Pass => self.notes.push(format!(
                "The routed netlist is proved equal to {source} at its pins, for all time."
            )),
            verdict => self.object(
                verdict,
                format!(
                    "The routed netlist is not proved equal to the source:\n{}",
                    proof.properties.iter().format("\n")
                ),
            ),
        }
        for assumption in &proof.grounds.assumptions {
            // The routed netlist has the chip's own start, and the proof showed the source to fit it.
            let is_the_chips = assumption.kind == AssumptionKind::StartState;
            let text =
                "registers without an initial value start as the chip's configuration leaves them";
            let start = Assumption::given(AssumptionKind::StartState, text);
            self.grounds.assume(if is_the_chips { start } else { assumption.clone() });
        }
        self.grounds.front_ends.clone_from(&proof.grounds.front_ends);
        self.proof = Some(proof);
    }

    /// The bitstream itself is not read back, and only the clock's own timing is checked.
    pub(super) fn weigh_grounds(&mut self, options: &Options) {
        let packing = "the packer turns the routed netlist into a bitstream faithfully";
        self.grounds.assume(Assumption::given(AssumptionKind::CrossCheck, packing));
        if self.verdict.resting_on(&self.grounds, options) != self.verdict {
            self.object(Verdict::Undecided, self.grounds.objection(true).trim().to_owned());
        }
    }

    pub(super) fn offer(&mut self, bitstream: PathBuf, board: &Board) {
        let choice = board.file.loader.iter().flat_map(|name| ["-b".to_owned(), name.to_string()]);
        let file = Path::new(".").join(&bitstream).display().to_string();
        self.program_command =
            [Tool::OpenFpgaLoader.to_string()].into_iter().chain(choice).chain([file]).collect();
        self.bitstream = Some(bitstream);
    }

    pub(super) fn expose(&mut self, faults: Vec<Exposure>, watched: &Watched) {
        if !watched.ignored.is_empty() || !watched.idle.is_empty() {
            self.notes.push("A fault counts as silent if it changes or delays the lights while no button or key is pressed.".into());
        }
        if self.configuration.is_none() {
            self.notes.push(
                "Routing bits, the clock and the pins are not covered by the fault analysis."
                    .into(),
            );
        }
        self.faults = faults;
    }

    /// Sends the bitstream to the board with openFPGALoader. It is refused unless the verdict is a pass.
    pub fn program(&self) -> Result<()> {
        if self.verdict != Verdict::Pass {
            return Err(Error::new("the build did not pass, so the board is not programmed"));
        }
        let finished = Tool::OpenFpgaLoader.program()?.run(
            &self.program_command[1..],
            Path::new("."),
            LOADER_TIMEOUT,
        )?;
        if finished.succeeded {
            return Ok(());
        }
        let said = finished.output.lines().chain(finished.errors.lines()).tail(8).join("\n");
        Err(Error::new(format!("openFPGALoader failed:\n{said}"))
            .with_help("check the cable, and that you may use the USB device"))
    }
}

impl fmt::Display for FpgaBuild {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{} on {}", self.module, self.board)?;
        for Connection { pin, label, signal } in &self.connections {
            writeln!(f, "  pin {pin:4} {:8} {signal}", label.as_deref().unwrap_or_default())?;
        }
        for Utilisation { resource, used, available } in &self.utilisation {
            writeln!(f, "  {resource:17} {used} of {available}")?;
        }
        if let Some(fmax) = self.fmax_mhz {
            writeln!(f, "  {:17} {fmax:.1} MHz, for a clock of {} MHz", "Fmax", self.clock_mhz)?;
        }
        let remarks = self
            .notes
            .iter()
            .cloned()
            .chain(self.faults.iter().map(ToString::to_string))
            .chain(self.problems.iter().cloned());
        for line in remarks.format("\n").to_string().lines() {
            writeln!(f, "  {line}")?;
        }
        write!(f, "{}", self.grounds)?;
        if let Some(upsets) = &self.configuration {
            write!(f, "configuration upsets: {}\n{upsets}", upsets.verdict)?;
        }
        if let Some(bitstream) = &self.bitstream {
            let quoted = self.program_command.iter().map(|word| crate::tools::shell_word(word));
            writeln!(
                f,
                "wrote {}\nto program the board: {}",
                bitstream.display(),
                quoted.format(" ")
            )?;
        }
        if f.alternate() { Ok(()) } else { write!(f, "verdict: {}", self.verdict) }
    }
}
