//! `equiv` of the public designs with their `synth_ice40` netlists, against ABC.
//!
//! ABC reads no RTL, so both tools get both sides as AIGER, in which each undefined value is 0.

use crate::harness::Bench;
use crate::processors::{outvote, reading, synthesise};
use crate::race::{self, Finish};
use crate::table::{self, Design};

pub fn run(bench: &Bench) {
    let folder = bench.run(concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/fetch-designs"), &[]);
    println!("| Design | ABC | outvote |\n|---|---|---|");
    let mut rows = Vec::new();
    for (name, design) in table::with_tops(folder.trim().as_ref()) {
        // Its clock gate is a latch, of which `synth_ice40` makes a combinational loop.
        if name == "cv32e40p" {
            continue;
        }
        write_pair(bench, &design);
        let [ours, abc] = race(bench);
        println!("| {name} | {abc} | {ours} |");
        rows.push([ours, abc]);
    }
    race::print_totals(&rows);
}

fn race(bench: &Bench) -> [Finish; 2] {
    let ours = race::outvote(bench, "equiv a.aig b.aig --threads 1", race::limit());
    let mut abc = race::abc(bench, "dsec a.aig b.aig", race::limit());
    // `&cec` pairs flip-flops by position, so only its proofs count.
    let by_position = race::abc(bench, "&r a.aig; &cec b.aig", abc.charged());
    if by_position.are_equal == Some(true) {
        abc = abc.or_quicker(by_position);
    }
    abc.assert_agrees_with(ours);
    [ours, abc]
}

/// Writes the design as `a.aig`, and its netlist as `b.aig`.
fn write_pair(bench: &Bench, design: &Design) {
    synthesise(bench, &reading(bench, design), &design.top);
    let netlist = format!("convert mapped.json --top {}", design.top);
    bench.run("rm", &["-f", "b.aig"]);
    race::outvote(bench, &format!("{netlist} -o b.aig"), 600.0);
    if bench.run("ls", &[]).lines().any(|file| file == "b.aig") {
        outvote(bench, design, "convert -o a.aig");
        return;
    }
    // AIGER has one clock edge. For a design that uses both, Yosys makes the clock an input.
    outvote(bench, design, "convert --rtl -o a.v");
    bench.outvote(&format!("{netlist} --rtl -o b.v"));
    for side in ["a", "b"] {
        let lowering =
            "proc; flatten; memory; clk2fflogic; techmap; setundef -zero -init -undriven";
        let writing = format!("aigmap; opt_clean; write_aiger -zinit -symbols {side}.aig");
        let script =
            format!("read_verilog {side}.v; hierarchy -top {}; {lowering}; {writing}", design.top);
        bench.run("yosys", &["-q", "-p", &script]);
    }
}
