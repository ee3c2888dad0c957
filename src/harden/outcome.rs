//! A hardened design with its verdict, and the words that both ways of hardening report in.

use std::fmt;

use serde::Serialize;

use super::triage::Savings;
use super::{HardenOptions, HardenedMemory, Voting};
use crate::assumption::{Assumption, AssumptionKind};
use crate::circuit::Module;
use crate::error::{Error, Result, list};
use crate::files::GENERATED_MARK;
use crate::formats::Language;
use crate::formats::hdl::can_be_written;
use crate::netlist::{Netlist, Parameter, Stats};
use crate::verify::{Report, Verdict};

/// A hardened design with its proof. It prints as the command line shows it.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
#[must_use]
pub struct Hardened {
    /// What was proved of it.
    #[serde(flatten)]
    pub report: Report,
    /// The size of the original.
    pub before: Stats,
    /// Its own size.
    pub after: Stats,
    /// The flip-flops that were left single.
    pub unprotected: Vec<String>,
    /// What one fault can still break, in words.
    pub single_points_of_failure: Vec<String>,
    /// What became of each memory. Replicas that are made of gates have none.
    pub memories: Vec<HardenedMemory>,
    /// What [`HardenOptions::only_critical`] has saved, if it was asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub savings: Option<Savings>,
    #[serde(skip)]
    pub(super) module: Module,
    #[serde(skip)]
    pub(super) form: Form,
}

/// What the replicas are made of.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    Gates,
    Rtl,
}

impl Hardened {
    /// The gates.
    pub fn netlist(&self) -> Result<Netlist> {
        match self.form {
            Form::Gates => self.module.elaborate(),
            Form::Rtl => self.module.live_netlist(),
        }
    }

    /// Whether [`Self::emit`] gives the design. It does after a pass. It also gives RTL whose proof
    /// is undecided, and then says so in its header.
    pub fn can_be_written(&self) -> bool {
        self.report.verdict == Verdict::Pass
            || self.report.verdict == Verdict::Undecided
                && self.form == Form::Rtl
                && !self.report.is_held_back()
    }

    /// The design as the content of a file.
    pub fn emit(&self, language: Language) -> Result<Vec<u8>> {
        let is_proved = self.report.verdict == Verdict::Pass;
        if !self.can_be_written() || !is_proved && language.hdl().is_none() {
            return Err(Error::new("the hardened design is not proved, so it is not written"));
        }
        if self.form == Form::Rtl && language.hdl().is_none() {
            return self.netlist()?.emit(language);
        }
        let mut module = self.module.clone();
        if !is_proved {
            let warning = "UNPROVED: the proof of this file was undecided. Do not rely on it.";
            module.description.insert(0, warning.to_owned());
        }
        text(&module, language)
    }

    /// Writes what [`Self::emit`] gives, but not over a file that outvote did not generate.
    pub fn write(&self, path: impl AsRef<std::path::Path>, language: Language) -> Result<()> {
        let mut outputs = crate::files::Outputs::new(std::path::Path::new(""));
        outputs.add(path, self.emit(language)?)?;
        outputs.write().map(drop)
    }
}

impl fmt::Display for Hardened {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { report, before, after, single_points_of_failure, .. } = self;
        write!(f, "{report:#}")?;
        self.memories.iter().try_for_each(|memory| writeln!(f, "  {memory}"))?;
        writeln!(
            f,
            "  Gates: {} become {}. Flip-flops: {} become {}. Depth: {} becomes {}.",
            before.gates,
            after.gates,
            before.flip_flops,
            after.flip_flops,
            before.depth,
            after.depth
        )?;
        self.savings.iter().try_for_each(|savings| writeln!(f, "  {savings}"))?;
        single_points_of_failure
            .iter()
            .try_for_each(|part| writeln!(f, "  Still a single point of failure: {part}"))?;
        write!(f, "{}", report.grounds.objection(report.is_held_back()))?;
        write!(f, "verdict: {}", report.verdict)
    }
}

pub(super) fn text(module: &Module, language: Language) -> Result<Vec<u8>> {
    module.emit(language, &format!("{GENERATED_MARK} harden."))
}

pub(super) fn subject(name: &str, HardenOptions { n, voting, .. }: &HardenOptions) -> String {
    format!("{name}: {n} replicas, voted at their {voting}")
}

/// `value` says what was put in the place of each `x`.
pub(super) fn note_undefined(report: &mut Report, original: &Netlist, value: &str) {
    if original.free_nets().len() > original.input_nets().count() {
        report.notes.push(format!("Undefined (x) values of the original are taken as {value}."));
        let text = format!("the undefined (x) values of the original are taken as {value}");
        report.grounds.assume(Assumption::inferred(AssumptionKind::UndefinedValue, text));
    }
}

/// A proof starts the replicas equal, which hardware does only for a register with an initial value.
pub(super) fn equal_start(unstarted: &[String], has_reset: bool) -> Option<Assumption> {
    let hint = if has_reset { "" } else { " (a reset counts once `--reset` names it)" };
    let text = format!(
        "the replicas start equal, though nothing gives these registers a start{hint}: {}",
        list(unstarted)
    );
    (!unstarted.is_empty()).then(|| Assumption::inferred(AssumptionKind::StartState, text))
}

pub(super) fn warnings(
    netlist: &Netlist,
    top: &Module,
    settings: &HardenOptions,
    has_only_singles: bool,
) -> Vec<String> {
    let (mut warnings, is_typed) = (Vec::new(), top.header.entity.is_some());
    if netlist.header().entity.is_some() && !is_typed {
        warnings.push("every port is now a std_logic or a std_logic_vector; convert those of other types where you instantiate it".to_owned());
    }
    for Parameter { name, value } in netlist.header().parameters.iter().filter(|_| !is_typed) {
        match settings.language.map(Language::hdl) {
            Some(None) => warnings.push(format!("a netlist has no parameters, so `{name}` is left out")),
            Some(Some(hdl)) if !can_be_written(hdl, value) => warnings.push(format!(
                "the value of the parameter `{name}` cannot be written, so a parent that sets it at all stops elaboration"
            )),
            _ => {}
        }
    }
    if settings.voting == Voting::Outputs && netlist.has_state() {
        warnings.push("upsets are latent: nothing puts a replica right, so a second upset can defeat the vote".to_owned());
    }
    if has_only_singles {
        warnings.push("every flip-flop is left single, so no upset is masked".to_owned());
    }
    warnings
}

/// The single points of failure that any hardened design may have. `harmless` is sorted.
pub(super) fn weak_ports(
    settings: &HardenOptions,
    shared_clocks: &[String],
    voted_output_bits: usize,
    singles: &[String],
    harmless: &[String],
) -> Vec<String> {
    let unprotected: Vec<&String> =
        singles.iter().filter(|own| harmless.binary_search(own).is_err()).collect();
    let mut parts = Vec::from_iter((!settings.replicates_inputs).then(|| "the inputs".to_owned()));
    parts.extend(shared_clocks.iter().map(|clock| format!("the clock `{clock}`")));
    match voted_output_bits {
        0 => {}
        1 => parts.push("the voter of the output".to_owned()),
        bits => parts.push(format!("the voters of the {bits} output bits")),
    }
    if !unprotected.is_empty() {
        parts.push(format!("the unprotected flip-flops {} and their voters", list(&unprotected)));
    }
    parts.extend(
        (!harmless.is_empty()).then(|| "the voters in front of the harmless flip-flops".to_owned()),
    );
    parts
}
