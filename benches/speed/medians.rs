//! `check` of large medians, from start to exit.

use itertools::Itertools;

use crate::harness::Bench;
use crate::race;

pub fn run(bench: &Bench) {
    println!("| Median | `check` of `.bench` | `check` of `.v` |\n|---|---|---|");
    for (n, width) in [(3, 256), (9, 16), (31, 4), (5, 64), (15, 12)] {
        let [gates, verilog] = ["bench", "v"].map(|extension| {
            bench.outvote(&format!("gen median --n {n} --width {width} -o cell.{extension}"));
            race::outvote(bench, &format!("check cell.{extension} --as median"), race::limit())
        });
        println!("| {n} × {width} bits | {gates} | {verilog} |");
    }
    for (n, width) in [(3, 256), (5, 64), (7, 32), (9, 16)] {
        bench.write("ranks.v", by_ranks(n, width));
        let finish = race::outvote(bench, "check ranks.v --as median", race::limit());
        println!("| {n} × {width} bits, by ranks | | {finish} |");
    }
}

/// Built unlike the generated one: it compares every pair, and selects the word in the middle.
fn by_ranks(n: usize, width: usize) -> String {
    let mut body = String::new();
    for own in 0..n {
        let mut below = (0..n)
            .filter(|&other| other != own)
            .map(|other| format!("(a{other} {} a{own})", if other < own { "<=" } else { "<" }));
        body += &format!("wire [3:0] rank{own} = {};\n", below.join(" + "));
    }
    let choice = (1..n).map(|own| format!("rank{own} == {} ? a{own} : ", n / 2)).join("");
    let (inputs, top) = ((0..n).map(|own| format!("a{own}")).join(", "), width - 1);
    format!(
        "module ranks (input [{top}:0] {inputs}, output [{top}:0] y);\n{body}assign y = {choice}a0;\nendmodule\n"
    )
}
