//! Hardens a design as RTL: the same modules, words and memories, in each of several replicas.
//!
//! The design is first made plain (`prepare`) and studied as gates (`survey`, `domains`, `crossings`).
//! Then one replica is made of it, instance by instance (`replica`), and a top is put round the
//! copies (`top`). None of that is trusted: `proof` compares the written text with the original.

mod choices;
mod crossings;
mod domains;
mod duplicates;
mod memories;
mod pads;
mod prepare;
mod proof;
mod registers;
mod replica;
mod scrubber;
mod sheet;
mod single_memory;
mod singles;
mod summary;
mod survey;
#[cfg(test)]
mod tests;
mod top;
mod twins;
mod values;
mod wishes;
mod written;

use itertools::Itertools;

use super::outcome::{self, Form, Hardened};
use super::triage::Triage;
use super::voters::voter_name;
use super::{HardenOptions, HardenedMemory, Memories};
use crate::assumption::{Assumption, AssumptionKind, Grounds};
use crate::circuit::{Circuit, Module};
use crate::error::{Result, list};
use crate::formats::hdl::Hdl;
use crate::formats::{Language, ReadOptions, check_boxes};
use crate::netlist::{Netlist, Node};
use crate::options::Options;
use crate::verify::{Report, Reset, Verdict, register_names, without_initial_value};
use choices::Choices;
use crossings::Crossings;
use domains::Domains;
use replica::Replicator;
use sheet::{Modules, box_names};
use summary::Tally;
use survey::Survey;
use top::Top;

/// A hardened design before its proof.
struct Built {
    /// The original, with a value for each `x`.
    original: Module,
    top: Top,
    tally: Tally,
    grounds: Grounds,
    /// The clock inputs that all replicas share.
    shared_clocks: Vec<String>,
}

pub(super) fn harden(
    circuit: &Circuit,
    design: &Module,
    settings: &HardenOptions,
    options: &Options,
) -> Result<Hardened> {
    let netlist = circuit.netlist();
    let starts = start_assumptions(netlist, settings)?;
    let triage = match settings.is_only_critical {
        true => Some(Triage::of(&design.settled().live_netlist()?, settings, options)?),
        false => None,
    };
    let mut built = build(netlist, design, settings, triage.as_ref())?;
    let text =
        settings.language.map(|language| outcome::text(&built.top.module, language)).transpose()?;
    let mut report = prove(&built, text.as_deref(), settings, options)?;
    starts.add_to(&mut built.grounds, &built.tally);
    outcome::note_undefined(&mut report, netlist, "0, or as the other arm of their multiplexer");
    let Built { top, mut tally, grounds, shared_clocks, .. } = built;
    // Every box is kept and proved here, even one that reaches no output.
    let mut reading = netlist.grounds().clone();
    reading.assumptions.retain(|own| own.kind != AssumptionKind::UncheckedOutput);
    let mut report = report.resting_on(&grounds, options).resting_on(&reading, options);
    report.notes.extend(tally.notes());
    report.warnings.append(&mut tally.warnings);
    report.warnings.extend(vendor_cells(design));
    let has_only_singles = tally.unprotected.len() > tally.harmless.len() && tally.protected == 0;
    report.warnings.extend(outcome::warnings(netlist, &top.module, settings, has_only_singles));
    tally.unprotected.sort();
    tally.harmless.sort();
    let mut weak_points = outcome::weak_ports(
        settings,
        &shared_clocks,
        top.voted_output_bits,
        &tally.unprotected,
        &tally.harmless,
    );
    weak_points.extend(single_parts(netlist, &tally));
    let (after, mut savings) = (top.module.live_netlist()?.stats(), None);
    if let Some(triage) = triage {
        let in_full = build(netlist, design, settings, None)?.top.module.live_netlist()?.stats();
        savings = Some(triage.conclude(tally.harmless, &after, in_full, &mut report, options));
    }
    Ok(Hardened {
        savings,
        report,
        before: netlist.stats(),
        after,
        unprotected: tally
            .unprotected
            .into_iter()
            .chain(tally.unprotected_words)
            .sorted()
            .collect(),
        single_points_of_failure: weak_points,
        memories: tally.memories,
        module: top.module,
        form: Form::Rtl,
    })
}

fn build(
    netlist: &Netlist,
    design: &Module,
    settings: &HardenOptions,
    triage: Option<&Triage>,
) -> Result<Built> {
    let hdl = settings.language.and_then(Language::hdl).unwrap_or(Hdl::Verilog);
    let original = Module { header: netlist.header().clone(), ..design.settled() };
    check_boxes(hdl, design)?;
    let (plain, pads) = prepare::prepared(&original, hdl);
    let survey = Survey::of(plain.schematic()?);
    let domains = Domains::of(&survey);
    let mut crossings = Crossings::of(&survey, &domains);
    let mut choices = Choices::new(settings, &plain, &pads, &survey, &domains)?;
    if let Some(triage) = triage {
        choices.spare(&triage.harmless, &survey);
    }
    let warnings =
        [std::mem::take(&mut crossings.warnings), std::mem::take(&mut choices.wishes.warnings)]
            .concat();
    let is_special = |net| {
        !choices.votes_at_registers()
            || choices.is_cell_single(net)
            || crossings.skewed.contains(&net)
    };
    let duplicates = duplicates::find(&plain, &survey, &is_special);
    let name = netlist.name();
    let modules =
        Modules::new(hdl, box_names(&plain).into_iter().chain([name.to_owned(), voter_name(name)]));
    let tally = Tally::with_warnings(warnings);
    let mut replicator = Replicator {
        survey: &survey,
        crossings: &crossings,
        duplicates: &duplicates,
        choices: &choices,
        pads: &pads,
        modules,
        singles: Vec::new(),
        tally,
        votes: 0,
    };
    let description =
        vec![format!("One replica of {name}. Logic reads each register through its vote.")];
    let replica = Module {
        name: format!("{name}_replica"),
        source_name: Some(format!("{name}_replica")),
        description,
        header: Default::default(),
        is_kept: true,
        ..plain.clone()
    };
    let opened = replicator.open(&replica, "")?;
    let top = top::build(&replicator, &plain, opened, netlist.header(), name, hdl)?;

    let (mut grounds, schematic) = (Grounds::default(), &survey.schematic);
    crossings.assumption.iter().for_each(|own| grounds.assume(own.clone()));
    if schematic.nets().any(|net| survey.is_live(net) && *survey.node(net) == Node::Undefined) {
        let text = "an index out of range, or a division by 0, gives the same in each replica as in the original";
        grounds.assume(Assumption::inferred(AssumptionKind::UndefinedValue, text));
    }
    if !choices.replicated_inputs.is_empty() {
        let text = format!(
            "the copies of each of these inputs change together: {}",
            list(&choices.replicated_inputs)
        );
        grounds.assume(Assumption::given(AssumptionKind::Copies, text));
    }
    let clocks = domains.all_roots(&survey);
    let clocks =
        schematic.inputs.iter().filter(|own| own.nets.iter().any(|net| clocks.contains(net)));
    let shared_clocks = clocks
        .map(|own| own.name.clone())
        .filter(|own| !choices.replicated_inputs.contains(own))
        .collect();
    Ok(Built { original, top, tally: replicator.tally, grounds, shared_clocks })
}

/// `text` is the hardened design in the language of the settings.
fn prove(
    built: &Built,
    text: Option<&[u8]>,
    settings: &HardenOptions,
    options: &Options,
) -> Result<Report> {
    let (top, mut grounds) = (&built.top, Grounds::default());
    let reading = ReadOptions::default().timeout(options.remaining());
    let properties =
        match written::schematic(&top.module, text.zip(settings.language), reading, &mut grounds) {
            Ok(written) => proof::Subject {
                original: &built.original.schematic()?,
                written: &written,
                top,
                replicas: settings.n,
                votes_at_registers: settings.voting == super::Voting::Registers,
                is_case_blind: settings.language == Some(Language::Vhdl),
            }
            .prove(&options.start()?),
            Err(_) if options.remaining().is_zero() => {
                let method =
                    "the time ran out while the written file was read back; raise `--timeout`";
                vec![proof::property(
                    "equal",
                    proof::EQUAL.to_owned(),
                    Verdict::Undecided,
                    method.to_owned(),
                )]
            }
            Err(error) => return Err(error),
        };
    let mut report = Report::new(outcome::subject(&top.module.name, settings), properties);
    report.grounds = grounds;
    Ok(report)
}

/// What the proof takes for granted about power-up.
struct Starts {
    reset: Option<Assumption>,
    /// The registers and memories that neither an initial value nor the reset gives a start.
    unstarted: Vec<String>,
}

fn start_assumptions(netlist: &Netlist, settings: &HardenOptions) -> Result<Starts> {
    let (mut netlist, mut assumption) = (netlist.clone(), None);
    if let Some(text) = &settings.reset {
        let reset = Reset::parse(&netlist, text)?.acting()?;
        let position = netlist.input_nets().position(|net| net == reset.control.net);
        reset.start(&mut netlist, position.expect("a reset is an input"));
        assumption = Some(reset.assumption());
    }
    let mut unstarted = register_names(&netlist, &without_initial_value(&netlist));
    let memories = netlist
        .memories()
        .iter()
        .filter(|own| !own.writes.is_empty() && own.contents.bits.contains(&None));
    unstarted.extend(memories.map(|own| netlist.memory_name(own)));
    Ok(Starts { reset: assumption, unstarted })
}

impl Starts {
    fn add_to(self, grounds: &mut Grounds, tally: &Tally) {
        let has_reset = self.reset.is_some();
        let mut assumptions = Vec::from_iter(self.reset);
        assumptions.extend(outcome::equal_start(&self.unstarted, has_reset));
        let is_unstarted =
            |name: &String| self.unstarted.iter().any(|own| name.split('[').next() == Some(own));
        let zeros = tally.unstarted.iter().filter(|name| is_unstarted(name)).unique().collect_vec();
        if !zeros.is_empty() {
            let text = format!(
                "the original starts at 0 in the bits of these that then never change, or never differ: {}",
                list(&zeros)
            );
            assumptions.push(Assumption::inferred(AssumptionKind::StartState, text));
        }
        let coded = tally
            .memories
            .iter()
            .filter(|own| own.style == Memories::Ecc && is_unstarted(&own.name));
        for memory in coded {
            let text = format!(
                "`{}` starts with code words, such as zeros, or no word is used before it is written",
                memory.name
            );
            assumptions.push(Assumption::inferred(AssumptionKind::StartState, text));
        }
        assumptions.into_iter().for_each(|own| grounds.assume(own));
    }
}

/// A cell that outvote has a model of is replicated as that model, which has no pull-up or placement.
fn vendor_cells(design: &Module) -> Option<String> {
    let mut cells = Vec::new();
    for module in design.hierarchy() {
        let is_instance = |name: &String| module.instances().any(|own| own.name == *name);
        cells.extend(
            module.watched.iter().filter(|own| !is_instance(&own.name)).map(|own| &own.module),
        );
    }
    let cells = cells.into_iter().unique().collect_vec();
    (!cells.is_empty()).then(|| format!("these cells of a vendor are written as plain logic, without their other settings: {}; `--black-box` keeps one as it is", list(&cells)))
}

fn single_parts(netlist: &Netlist, tally: &Tally) -> Vec<String> {
    let pads = netlist.boundary().pads.iter().map(|pad| pad.level.as_ref().unwrap_or(&pad.value));
    let mut parts = pads.map(|name| format!("the pad `{name}`")).collect_vec();
    parts.extend(tally.boxes.iter().map(|name| format!("the box `{name}` and its voters")));
    parts
        .extend(tally.instances.iter().map(|name| format!("the instance `{name}` and its voters")));
    for HardenedMemory { name, style, .. } in &tally.memories {
        match style {
            Memories::Keep => parts.push(format!("the memory `{name}` and its voters")),
            Memories::Ecc => {
                parts.push(format!("the voters, encoders and decoders of the memory `{name}`"))
            }
            _ => {}
        }
    }
    parts
}
