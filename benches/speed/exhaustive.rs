//! The exhaustive simulator against that of ABC.

use outvote::Simd;

use crate::harness::{Bench, CASES, seconds};

const ABC: &str = "berkeley-abc";

/// Each with its inputs, against a copy that ABC has resynthesised.
const OTHERS: [(&str, usize, &str); 8] = [
    ("sort7x4", 28, "y = x; for (i = 0; i < 7; i = i + 1) for (j = i % 2; j < 6; j = j + 2)
        if (y[4*j +: 4] > y[4*j+4 +: 4]) begin t = y[4*j +: 8]; y[4*j +: 8] = {t[3:0], t[7:4]}; end"),
    ("add15", 30, "y = x[14:0] + x[29:15];"),
    ("sum5x6", 30, "for (i = 0; i < 5; i = i + 1) y[8:0] = y[8:0] + x[6*i +: 6];"),
    ("div16by12", 28, "y[15:0] = x[15:0] / {x[27:16], 1'b1};"),
    ("sort13x2", 26, "y = x; for (i = 0; i < 13; i = i + 1) for (j = i % 2; j < 12; j = j + 2)
        if (y[2*j +: 2] > y[2*j+2 +: 2]) begin t = y[2*j +: 4]; y[2*j +: 4] = {t[1:0], t[3:2]}; end"),
    ("rotate24", 29, "y[23:0] = ({x[23:0], x[23:0]} >> x[28:24]) + x[23:0];"),
    ("mac10", 30, "y[20:0] = x[9:0] * x[19:10] + x[29:20] * x[9:0];"),
    ("square26", 26, "y[25:0] = x * x;"),
];

pub fn run(bench: &Bench) {
    let pairs = [
        ("maj31", ["maj31_adders.bench", "maj31_counter.bench"]),
        ("mult14", ["mult14_a.aig", "mult14_b.aig"]),
    ];
    println!(
        "| Pair | ABC | Instruction set | outvote, 1 thread | Times as fast | 2 threads over 1 |\n|---|---|---|---|---|---|"
    );
    for (name, files) in pairs {
        compare(bench, name, files.map(|file| bench.fetch(CASES, file)));
    }
    for (name, inputs, body) in OTHERS {
        resynthesise(bench, inputs, body);
        compare(bench, name, ["plain.aig", "other.aig"]);
    }
    // Those runs are too short to show much beside their start.
    resynthesise(bench, 32, &OTHERS[0].2.replace("i < 7", "i < 8").replace("j < 6", "j < 7"));
    let [one, two] = [1, 2].map(|threads| {
        seconds("enumerated", || {
            bench.outvote(&format!("equiv plain.aig other.aig --engine sim --threads {threads}"))
        })
    });
    println!(
        "\nA sorter of 32 inputs: {one:.2} s on one thread, and {:.2} times as fast on two.",
        one / two
    );
}

fn compare(bench: &Bench, name: &str, [a, b]: [&str; 2]) {
    bench.run(
        ABC,
        &["-c", &format!("read {a}; strash; write a.aig; read {b}; strash; write b.aig")],
    );
    let peer =
        seconds("Networks are equivalent", || bench.run(ABC, &["-c", "&cec -t a.aig b.aig"]));
    for simd in Simd::available().into_iter().filter(|&simd| simd != Simd::Portable) {
        let [one, two] = [1, 2].map(|threads| {
            seconds("enumerated", || {
                bench.outvote(&format!(
                    "equiv {a} {b} --engine sim --simd {simd} --threads {threads}"
                ))
            })
        });
        println!(
            "| `{name}` | {peer:.2} s | {simd} | {one:.3} s | {:.0} | {:.2} |",
            peer / one,
            one / two
        );
    }
}

/// Writes `plain.aig` and `other.aig`.
fn resynthesise(bench: &Bench, inputs: usize, body: &str) {
    bench.write("c.v", format!("module c (input [{}:0] x, output reg [63:0] y);\ninteger i, j;\nreg [7:0] t;\nalways @* begin y = 0; {body} end\nendmodule\n", inputs - 1));
    bench.run(
        "yosys",
        &["-q", "-p", "read_verilog c.v; synth -noabc; aigmap; write_aiger -symbols plain.aig"],
    );
    bench.run(
        ABC,
        &["-c", "read plain.aig; dc2; dch; if -K 5; mfs2; strash; dc2; write_aiger -s other.aig"],
    );
}
