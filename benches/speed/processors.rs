//! Hardening the public designs as RTL: its time against synthesis, and what it costs on iCE40.

use itertools::Itertools;

use crate::harness::{Bench, program, seconds};
use crate::table::{self, Design};

/// What `synth_ice40` makes of a design.
struct Size {
    luts: u64,
    flip_flops: u64,
    block_rams: u64,
    output_bits: usize,
}

pub fn run(bench: &Bench) {
    let folder = bench.run(concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/fetch-designs"), &[]);
    println!(
        "| Design | `harden` | `synth_ice40` of the original | LUTs | Against the ideal | Block RAMs | Lines against Yosys's |"
    );
    println!("|---|---|---|---|---|---|---|");
    // The largest comes last, since it takes longer than all the others.
    for (name, design) in table::with_tops(folder.trim().as_ref())
        .into_iter()
        .sorted_by_key(|(_, own)| own.list.is_some())
    {
        let ours = seconds("verdict: pass", || {
            outvote(bench, &design, "harden --memories vote -o hardened.v")
        });
        let reading = format!("{}; hierarchy -top {}", reading(bench, &design), design.top);
        let theirs = seconds("", || synthesise(bench, &reading, &design.top));
        let before = size(bench, &design.top);
        synthesise(bench, "read_verilog hardened.v", &design.top);
        let after = size(bench, &design.top);
        let ideal = 3 * before.luts + 3 * before.flip_flops + before.output_bits as u64;
        bench.run(
            "yosys",
            &["-q", "-p", &format!("{reading}; proc; opt_clean; write_verilog plain.v")],
        );
        let [lines, plain] =
            ["hardened.v", "plain.v"].map(|file| bench.run("cat", &[file]).lines().count() as f64);
        println!(
            "| {name} | {ours:.1} s | {theirs:.1} s | {} become {} | {:.2} | {} become {} | {:.1} |",
            before.luts,
            after.luts,
            after.luts as f64 / ideal as f64,
            before.block_rams,
            after.block_rams,
            lines / plain
        );
    }
}

pub fn outvote(bench: &Bench, design: &Design, command: &str) -> String {
    let mut words =
        design.environment().map(|(name, value)| format!("{name}={value}")).collect_vec();
    words.push(program());
    words.extend(command.split(' ').map(str::to_owned).chain(design.arguments()));
    bench.run("env", &words.iter().map(String::as_str).collect_vec())
}

/// The command with which Yosys reads the original. What it cannot read is converted for it.
pub fn reading(bench: &Bench, design: &Design) -> String {
    if design.is_vhdl() || design.list.is_some() {
        outvote(bench, design, "convert --rtl -o original.v");
        return "read_verilog original.v".to_owned();
    }
    design.yosys_reading()
}

pub fn synthesise(bench: &Bench, reading: &str, top: &str) -> String {
    let flattening = "setattr -mod -unset keep_hierarchy; flatten";
    bench.run(
        "yosys",
        &[
            "-q",
            "-p",
            &format!("{reading}; synth_ice40 -top {top}; {flattening}; write_json mapped.json"),
        ],
    )
}

fn size(bench: &Bench, top: &str) -> Size {
    let design: serde_json::Value =
        serde_json::from_str(&bench.run("cat", &["mapped.json"])).unwrap();
    let [cells, ports] =
        ["cells", "ports"].map(|key| design["modules"][top][key].as_object().unwrap());
    let count = |kind: &str| {
        cells.values().filter(|cell| cell["type"].as_str().unwrap().starts_with(kind)).count()
            as u64
    };
    let outputs = ports.values().filter(|port| port["direction"] == "output");
    Size {
        luts: count("SB_LUT4"),
        flip_flops: count("SB_DFF"),
        block_rams: count("SB_RAM40"),
        output_bits: outputs.map(|port| port["bits"].as_array().unwrap().len()).sum(),
    }
}
