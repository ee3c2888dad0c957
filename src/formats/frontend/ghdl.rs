//! Reads VHDL: GHDL synthesises it, and Yosys takes the operators down to gates.
//!
//! GHDL's own Verilog writer is not used. In version 2.0 it drops `when others` and initial
//! values, and turns arithmetic shifts into logical ones. Its raw netlist has none of these faults.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::stage::{Stage, pattern};
use super::{Source, ghdl_cross_check as cross_check, ghdl_netlist, ghdl_to_verilog, yosys};
use crate::ReadOptions;
use crate::formats::yosys::{Design, import};
use crate::tools::{Finished, Program};
use crate::{Error, Netlist, Place, Result, Tool};

const STANDARDS: [&str; 2] = ["--std=08", "--std=93c"];
const GENERATED: &str = "from_vhdl.v";

pub(crate) fn read(files: &[Source], options: &ReadOptions) -> Result<Netlist> {
    let mut stage = Stage::new(files[0].path, options)?;
    let names: Vec<String> = files.iter().map(|file| stage.add_vhdl(file)).try_collect()?;
    let program = Tool::Ghdl.programs()?.remove(0);
    let generics = options
        .parameters
        .iter()
        .map(|(name, value)| Ok(format!("-g{}={value}", yosys::word("generic", name)?)));
    let asked = options.top.as_deref().map(|top| {
        top.trim_end_matches(')').split('(').map(|name| yosys::word("design unit", name))
    });
    let unit: Vec<&str> = asked.into_iter().flatten().try_collect()?;
    let job =
        Job { stage: &stage, program, files: names, generics: generics.collect::<Result<_>>()? };

    let attempt = |standard| job.synthesise(standard, "raw", &unit).map(|raw| (standard, raw));
    let (standard, raw) =
        attempt(STANDARDS[0]).or_else(|first| attempt(STANDARDS[1]).map_err(|_| first))?;
    let modules = ghdl_netlist::parse(&raw).map_err(|error| stage.in_main(error))?;
    let verilog = ghdl_to_verilog::translate(&modules).map_err(|error| stage.in_main(error))?;
    stage.write(GENERATED, verilog.iter().map(|line| &line.text).join("\n"))?;
    let mut design = yosys::read_generated(&stage, GENERATED, ghdl_to_verilog::HIDDEN)?;
    let top = &ghdl_to_verilog::plain(&modules[0].name);
    design.top(Some(top)).map_err(|error| stage.in_main(error))?;
    check_architectures(files, top, unit.len() > 1)?;
    let unit = [top.as_str()].into_iter().chain(unit.get(1).copied()).collect_vec();
    let signal_map = job.simulate(standard, &[], &unit, &["--stop-time=0ns", "--disp-signals-map"]);
    restore_ranges(&mut design, top, &signal_map);

    let wrapper = job.synthesise(standard, "vhdl", &unit).unwrap_or_default();
    let places = job.places(&wrapper);
    let locate = |_: &str, line: usize| {
        places.get(verilog.get(line.checked_sub(1)?)?.origin.as_ref()?).cloned()
    };
    let netlist = import(&design, top, files[0].path, &locate, options)?;

    let instance = unit.get(1).map_or(top.clone(), |architecture| format!("{top}({architecture})"));
    if let Some(bench) = cross_check::bench(&netlist, &wrapper, &signal_map, &instance) {
        let stimulus = cross_check::stimulus(&netlist);
        stage.write("bench.vhd", bench)?;
        stage.write(
            "stimulus.txt",
            stimulus
                .iter()
                .map(|cycle| cycle.iter().map(|&bit| u8::from(bit)).join("") + "\n")
                .join(""),
        )?;
        let printed = job.simulate(
            standard,
            &["bench.vhd"],
            &[cross_check::BENCH],
            &["--ieee-asserts=disable", "--stop-time=10ms"],
        );
        cross_check::compare(&netlist, &stimulus, &printed)
            .map_err(|error| stage.in_main(error))?;
    }
    Ok(netlist)
}

/// The language takes the architecture that was analysed last, and GHDL here would take another.
fn check_architectures(files: &[Source], top: &str, is_top_chosen: bool) -> Result<()> {
    let text = files
        .iter()
        .map(|file| pattern(r"--.*").replace_all(&file.text, "").to_lowercase())
        .join("\n");
    let architectures = pattern(r"\barchitecture\s+(\w+)\s+of\s+(\w+)\s+is\b");
    let pairs =
        architectures.captures_iter(&text).map(|found| (found[2].to_owned(), found[1].to_owned()));
    for (entity, names) in
        pairs.into_group_map().into_iter().filter(|(_, names)| names.len() > 1).sorted()
    {
        let uses = |ending: &str| {
            pattern(&format!(r"\bentity\s+\w+\.{entity}\s*{ending}")).find_iter(&text).count()
        };
        let is_chosen = if entity.eq_ignore_ascii_case(top) {
            is_top_chosen
        } else {
            uses(r"\(") > 0 && uses(r"\(") == uses(r"\b")
        };
        if !is_chosen {
            let error = Error::new(format!(
                "`{entity}` has several architectures: {}",
                crate::error::list(&names)
            ));
            let help = format!(
                "choose one, as in `--top '{entity}({0})'` or `entity work.{entity}({0})`",
                names[0]
            );
            return Err(error.at(Place::whole(files[0].path)).with_help(help));
        }
    }
    Ok(())
}

/// Synthesis forgets whether a port counts up or down. The simulator's list of signals has it.
fn restore_ranges(design: &mut Design, top: &str, signal_map: &str) {
    for port in design.port_names(top) {
        let scalars = cross_check::scalars(signal_map, &port);
        let index = |name: Option<&&str>| name?.split(['(', ',', ')']).nth(1)?.parse::<i32>().ok();
        if let (Some(left), Some(right)) = (index(scalars.first()), index(scalars.last()))
            && left < right
        {
            design.set_ascending(
                top,
                &port,
                if scalars[0].matches(['(', ',']).count() == 1 { left } else { 0 },
            );
        }
    }
}

struct Job<'a> {
    stage: &'a Stage,
    program: Program,
    files: Vec<String>,
    generics: Vec<String>,
}

impl Job<'_> {
    fn run(&self, before: &[&str], between: &[&str], after: &[&str]) -> Result<Finished> {
        let lenient = ["-fsynopsys", "-frelaxed", "-fno-caret-diagnostics"];
        let sources = self.files.iter().map(String::as_str);
        let arguments = before
            .iter()
            .chain(&lenient)
            .chain(between)
            .copied()
            .chain(sources)
            .chain(after.iter().copied());
        self.stage.run(&self.program, &arguments.collect_vec())
    }

    fn output(&self, finished: Finished) -> Result<String> {
        if finished.succeeded {
            return Ok(finished.output);
        }
        if finished.errors.contains("GHDL Bug occurred") {
            let error =
                Error::new("GHDL crashed on this design, which says nothing about the design");
            return Err(self.stage.in_main(error).with_help(
                "use a newer GHDL; version 2.0 is known to crash on attributes on ports, and on comparing vectors of unequal length",
            ));
        }
        let is_remark = |line: &&str| line.contains(":warning:") || line.contains(":note:");
        let said = finished
            .errors
            .lines()
            .find(|line| !is_remark(line))
            .unwrap_or("it stopped without a netlist");
        let error = self.stage.complaint(
            &self.program,
            &pattern(r"^\S*ghdl\S*:\s+").replace(said, "").replace(" (use --latches)", ""),
        );
        Err(match said {
            _ if said.contains("no top unit") => error.with_help("name the entity with `--top`"),
            _ if said.contains("latch") => {
                error.with_help("assign it on every path through its process, or clock it")
            }
            _ => error,
        })
    }

    /// `-dm` leaves memories as flip-flops and multiplexers.
    fn synthesise(&self, standard: &str, format: &str, unit: &[&str]) -> Result<String> {
        let format = format!("--out={format}");
        let choices = ["-dm", "--no-formal", &format]
            .into_iter()
            .chain(self.generics.iter().map(String::as_str));
        self.output(self.run(
            &["--synth", standard],
            &choices.collect_vec(),
            &[&["-e"], unit].concat(),
        )?)
    }

    /// The source line of each net. Only GHDL's VHDL output has them, in comments.
    fn places(&self, text: &str) -> FxHashMap<String, Place> {
        let statements = pattern(r"-- (source\d+\.vhd):(\d+):\d+\n[^<]*?(\w+) <=");
        let place = |found: regex_lite::Captures| {
            let net = instance_name(&found[3]);
            Some((net, self.stage.locate(&found[1], found[2].parse().ok()?)?))
        };
        statements.captures_iter(text).filter_map(place).collect()
    }

    /// What the simulator printed, however it ended.
    fn simulate(
        &self,
        standard: &str,
        more_files: &[&str],
        unit: &[&str],
        options: &[&str],
    ) -> String {
        let generics = self.generics.iter().map(String::as_str).collect_vec();
        let run = self.run(
            &["-c", standard],
            &[],
            &[more_files, &["-r"], unit, &generics, options].concat(),
        );
        run.map(|run| run.output).unwrap_or_default()
    }
}

/// `n17_o` and `n17_q` are both the output of instance `%17`.
fn instance_name(signal: &str) -> String {
    let number =
        signal.strip_prefix('n').and_then(|rest| rest.split_once('_')?.0.parse::<usize>().ok());
    number.map_or_else(|| signal.to_lowercase(), |number| format!("%{number}"))
}
