//! Deciding every upset of a design, against ABC with one miter for each of a seeded sample.

use std::fmt::Write;
use std::time::Instant;

use itertools::Itertools;
use serde_json::Value;

use crate::harness::{Bench, program};
use crate::table;

const SAMPLE: usize = 24;
const TIMEOUT: &str = "60";
/// Bounded model checking goes first, and IC3 if that finds nothing.
const ABC_SCRIPTS: [&str; 2] = ["bmc3 -T 8", "scorr; pdr -T 8"];
/// ABC uses one core, so it is credited with running two miters at once.
const CORES: f64 = 2.0;

pub fn run(bench: &Bench) {
    println!(
        "| Design | Upsets | Undecided | Time | Peak memory | ABC decides | ABC's time | Times ABC's rate |"
    );
    println!("|---|---|---|---|---|---|---|---|");
    let folder = bench.run(concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/fetch-designs"), &[]);
    for (name, design) in table::with_tops(folder.trim().as_ref()) {
        if ["picorv32", "vexriscv-min"].contains(&&name[..]) {
            compare(bench, &name, &design.arguments());
        }
    }
    let Ok(corpus) = std::env::var("OUTVOTE_CORPUS") else {
        return println!("\nSkipped s38417: OUTVOTE_CORPUS names no folder with iscas89/.");
    };
    compare(bench, "s38417", &[format!("{corpus}/iscas89/s38417.bench")]);
}

fn compare(bench: &Bench, name: &str, source: &[String]) {
    let (program, source) = (program(), source.iter().map(String::as_str).collect_vec());
    let measured = ["-f", "%M", "-o", "memory", &program];
    let command = ["faults", "--model", "upset", "--threads", "2", "--timeout", TIMEOUT, "--json"];
    let started = Instant::now();
    let report = bench.run("time", &[&measured[..], &command, &source].concat());
    let seconds = started.elapsed().as_secs_f64();
    let kilobytes: u64 = bench.run("cat", &["memory"]).trim().parse().unwrap();
    let report: Value = serde_json::from_str(&report).unwrap();
    let results = report["results"].as_array().unwrap();
    let undecided = report["undecided"].as_u64().unwrap() as usize;

    bench.run(&program, &[&["convert", "-o", "design.aag"][..], &source].concat());
    let text = bench.run("cat", &["design.aag"]);
    let design = Aiger::parse(&text);
    assert_eq!(design.latches.len(), results.len(), "the latches are in the order of the upsets");
    let (mut decided, mut abc_seconds) = (0, 0.0);
    for result in fastrand::Rng::with_seed(1).choose_multiple(results, SAMPLE) {
        bench.write("miter.bench", design.miter(result["number"].as_u64().unwrap() as usize));
        let started = Instant::now();
        let class = ABC_SCRIPTS.into_iter().find_map(|script| ask_abc(bench, script));
        abc_seconds += started.elapsed().as_secs_f64();
        if let Some(class) = class {
            let ours = result["class"].as_str().unwrap();
            assert!(ours == class || ours == "undecided", "ABC says {class} of {result}");
            decided += 1;
        }
    }
    let ratio =
        (results.len() - undecided) as f64 / seconds / (CORES * decided as f64 / abc_seconds);
    println!(
        "| {name} | {} | {undecided} ({:.1}%) | {seconds:.1} s | {} MB | {decided} of {SAMPLE} | {abc_seconds:.0} s | {ratio:.0} |",
        results.len(),
        100.0 * undecided as f64 / results.len() as f64,
        kilobytes / 1024
    );
}

fn ask_abc(bench: &Bench, script: &str) -> Option<&'static str> {
    let said = bench.run("berkeley-abc", &["-c", &format!("read miter.bench; strash; {script}")]);
    if said.contains("was asserted in frame") {
        return Some("silent");
    }
    let is_proved = said.contains("Property proved") || said.contains("Explored all reachable");
    is_proved.then_some("masked")
}

/// Read here, so that the miters owe nothing to outvote's engines.
struct Aiger {
    inputs: Vec<Vec<usize>>,
    /// The literal, the next value, and perhaps the initial one.
    latches: Vec<Vec<usize>>,
    outputs: Vec<Vec<usize>>,
    gates: Vec<Vec<usize>>,
}

impl Aiger {
    fn parse(text: &str) -> Self {
        let numbers = |line: &str| line.split(' ').filter_map(|own| own.parse().ok()).collect_vec();
        let mut lines = text.lines();
        let header: Vec<usize> = numbers(lines.next().unwrap());
        let [inputs, latches, outputs, gates] =
            [1, 2, 3, 4].map(|part| lines.by_ref().take(header[part]).map(numbers).collect());
        Self { inputs, latches, outputs, gates }
    }

    /// A good and a faulty copy as `.bench` text. The upset strikes when `request` is first 1.
    fn miter(&self, victim: usize) -> String {
        let mut text = "INPUT(request)\nOUTPUT(bad)\nstruck = DFF(will_have_struck)\n".to_owned();
        text += "will_have_struck = OR(struck, request)\nstrike = XOR(struck, will_have_struck)\n";
        for input in &self.inputs {
            writeln!(text, "INPUT(i{})", input[0]).unwrap();
        }
        for copy in ["g", "f"] {
            let mut define = |literal: usize, gate: String| {
                writeln!(
                    text,
                    "{copy}{literal} = {gate}\n{copy}{} = NOT({copy}{literal})",
                    literal + 1
                )
                .unwrap();
            };
            define(0, "XOR(request, request)".to_owned());
            for input in &self.inputs {
                define(input[0], format!("BUF(i{})", input[0]));
            }
            for gate in &self.gates {
                define(gate[0], format!("AND({copy}{}, {copy}{})", gate[1], gate[2]));
            }
            let mut flip_flops = String::new();
            for (number, latch) in self.latches.iter().enumerate() {
                // A flip-flop of this format starts at 0, so one that starts at 1 is stored inverted.
                let start = usize::from(latch.get(2) == Some(&1));
                writeln!(flip_flops, "{copy}q{number} = DFF({copy}{})", latch[1] ^ start).unwrap();
                let flip = if copy == "f" && number == victim { "strike" } else { "g0" };
                define(latch[0], format!("{}({copy}q{number}, {flip})", ["XOR", "NXOR"][start]));
            }
            text += &flip_flops;
        }
        let mut any = "g0".to_owned();
        for (number, output) in self.outputs.iter().enumerate() {
            writeln!(
                text,
                "d{number} = XOR(g{0}, f{0})\na{number} = OR({any}, d{number})",
                output[0]
            )
            .unwrap();
            any = format!("a{number}");
        }
        text + &format!("bad = BUF({any})\n")
    }
}
