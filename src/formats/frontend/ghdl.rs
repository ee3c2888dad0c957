//! Reads VHDL: GHDL synthesises it, and Yosys takes the operators down to gates.
//!
//! GHDL's own Verilog writer is not used. In version 2.0 it drops `when others` and initial
//! values, and turns arithmetic shifts into logical ones. Its raw netlist has none of these faults.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::stage::{Stage, pattern};
use super::{Source, ghdl_netlist, ghdl_to_verilog, yosys};
use crate::formats::ReadOptions;
use crate::formats::yosys::{Design, import};
use crate::tools::{Finished, Program};
use crate::{Error, Netlist, Place, Result, Tool};

const STANDARDS: [&str; 2] = ["--std=08", "--std=93c"];
const GENERATED: &str = "from_vhdl.v";

pub(in crate::formats) fn read(files: &[Source], options: &ReadOptions) -> Result<Netlist> {
    let mut stage = Stage::new(files[0].path, options)?;
    let names: Vec<String> = files.iter().map(|file| stage.add_vhdl(file)).try_collect()?;
    let program = Tool::Ghdl.programs()?.remove(0);
    let generics = options
        .parameters
        .iter()
        .map(|(name, value)| Ok(format!("-g{}={value}", yosys::word("generic", name)?)));
    let top = options.top.as_deref().map(|top| yosys::word("entity", top)).transpose()?;
    let job =
        Job { stage: &stage, program, files: names, generics: generics.collect::<Result<_>>()? };

    let attempt = |standard| job.synthesise(standard, "raw", top).map(|raw| (standard, raw));
    let (standard, raw) =
        attempt(STANDARDS[0]).or_else(|first| attempt(STANDARDS[1]).map_err(|_| first))?;
    let modules = ghdl_netlist::parse(&raw).map_err(|error| stage.in_main(error))?;
    let verilog = ghdl_to_verilog::translate(&modules).map_err(|error| stage.in_main(error))?;
    stage.write(GENERATED, verilog.iter().map(|line| &line.text).join("\n"))?;
    let mut design = yosys::read_generated(&stage, GENERATED, ghdl_to_verilog::HIDDEN)?;
    let top = &ghdl_to_verilog::plain(&modules[0].name);
    design.top(Some(top)).map_err(|error| stage.in_main(error))?;
    job.restore_ranges(standard, &mut design, top);

    let places = job.places(standard, top);
    let locate = |_: &str, line: usize| {
        places.get(verilog.get(line.checked_sub(1)?)?.origin.as_ref()?).cloned()
    };
    import(&design, top, files[0].path, &locate)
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
                "version 2.0 does so on attributes on ports; remove them, or use a newer GHDL",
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
    fn synthesise(&self, standard: &str, format: &str, top: Option<&str>) -> Result<String> {
        let format = format!("--out={format}");
        let choices = ["-dm", "--no-formal", &format]
            .into_iter()
            .chain(self.generics.iter().map(String::as_str));
        self.output(self.run(
            &["--synth", standard],
            &choices.collect_vec(),
            &["-e"].into_iter().chain(top).collect_vec(),
        )?)
    }

    /// The source line of each net. Only GHDL's VHDL output has them, in comments.
    fn places(&self, standard: &str, top: &str) -> FxHashMap<String, Place> {
        let text = self.synthesise(standard, "raw-vhdl", Some(top)).unwrap_or_default();
        let statements = pattern(r"-- (source\d+\.vhd):(\d+):\d+\n[^<]*?(\w+) <=");
        let place = |found: regex_lite::Captures| {
            let net = instance_name(&found[3]);
            Some((net, self.stage.locate(&found[1], found[2].parse().ok()?)?))
        };
        statements.captures_iter(&text).filter_map(place).collect()
    }

    /// Synthesis forgets whether a port counts up or down. The simulator's list of signals has it.
    fn restore_ranges(&self, standard: &str, design: &mut Design, top: &str) {
        let generics = self.generics.iter().map(String::as_str);
        let run = ["-r", top]
            .into_iter()
            .chain(generics)
            .chain(["--stop-time=0ns", "--disp-signals-map"])
            .collect_vec();
        let signals =
            self.run(&["-c", standard], &[], &run).map(|run| run.output).unwrap_or_default();
        let element = pattern(r"(?m)^\.[^.]*\.(\w+)\((-?\d+)([^:]*):");
        let ports = element.captures_iter(&signals).into_group_map_by(|found| found[1].to_owned());
        for port in design.port_names(top) {
            let Some(elements) = ports.get(&port.to_lowercase()) else { continue };
            let index = |position: usize| elements[position][2].parse::<i32>().unwrap_or(0);
            if index(0) < index(elements.len() - 1) {
                design.set_ascending(top, &port, if &elements[0][3] == ")" { index(0) } else { 0 });
            }
        }
    }
}

/// `n17_o` and `n17_q` are both the output of instance `%17`.
fn instance_name(signal: &str) -> String {
    let number =
        signal.strip_prefix('n').and_then(|rest| rest.split_once('_')?.0.parse::<usize>().ok());
    number.map_or_else(|| signal.to_lowercase(), |number| format!("%{number}"))
}
