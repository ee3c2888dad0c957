//! The exhaustive simulator against that of ABC.

use outvote::Simd;

use crate::harness::{Bench, CASES, seconds};

const ABC: &str = "berkeley-abc";

/// Each with its inputs, against a copy that ABC has resynthesised. None was used for tuning.
const UNTUNED: [(&str, usize, &str); 5] = [
    ("sort7x4", 28, "y = x; for (i = 0; i < 7; i = i + 1) for (j = i % 2; j < 6; j = j + 2)
        if (y[4*j +: 4] > y[4*j+4 +: 4]) begin t = y[4*j +: 8]; y[4*j +: 8] = {t[3:0], t[7:4]}; end"),
    ("add15", 30, "y = x[14:0] + x[29:15];"),
    ("sum5x6", 30, "for (i = 0; i < 5; i = i + 1) y[8:0] = y[8:0] + x[6*i +: 6];"),
    ("div16by12", 28, "y[15:0] = x[15:0] / {x[27:16], 1'b1};"),
    ("square26", 26, "y[25:0] = x * x;"),
];

pub fn run(bench: &Bench) {
    let pairs = [
        ("maj31", ["maj31_adders.bench", "maj31_counter.bench"]),
        ("mult14", ["mult14_a.aig", "mult14_b.aig"]),
    ];
    println!(
        "| Pair | ABC | Instruction set | outvote, 1 thread | Times as fast | Gain of 2 threads |\n|---|---|---|---|---|---|"
    );
    for (name, files) in pairs {
        compare(bench, name, files.map(|file| bench.fetch(CASES, file)));
    }
    for (name, inputs, body) in UNTUNED {
        bench.write("c.v", format!("module c (input [{}:0] x, output reg [63:0] y);\ninteger i, j;\nreg [7:0] t;\nalways @* begin y = 0; {body} end\nendmodule\n", inputs - 1));
        bench.run(
            "yosys",
            &["-q", "-p", "read_verilog c.v; synth -noabc; aigmap; write_aiger -symbols plain.aig"],
        );
        bench.run(
            ABC,
            &[
                "-c",
                "read plain.aig; dc2; dch; if -K 5; mfs2; strash; dc2; write_aiger -s other.aig",
            ],
        );
        compare(bench, name, ["plain.aig", "other.aig"]);
    }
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
