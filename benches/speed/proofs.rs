//! Proofs beyond enumeration: `check` on a file, from start to exit.

use itertools::Itertools;

use crate::harness::{Bench, seconds};

pub fn run(bench: &Bench) {
    println!("| Circuit | Read from | Engine | Time |\n|---|---|---|---|");
    let words = [3, 5, 7].map(|n| ("word-voter", format!("--n {n} --width 64"), "v"));
    let medians = [3, 5].map(|n| ("median", format!("--n {n} --width 16"), "v"));
    let styles = ["small", "shallow", "mux"]
        .map(|style| ("majority", format!("--n 255 --style {style}"), "v"));
    let largest =
        [("majority", "--n 1001"), ("word-voter", "--width 4096"), ("median", "--width 128")]
            .map(|(kind, size)| (kind, size.to_owned(), "bench"));
    for (kind, size, extension) in words.into_iter().chain(medians).chain(styles).chain(largest) {
        let file = format!("cell.{extension}");
        bench.outvote(&format!("gen {kind} {size} -o {file}"));
        row(bench, &format!("`{kind} {size}`"), &file, kind);
    }
    for n in [3, 5, 7] {
        bench.write("pairs.v", pairwise_voter(n));
        row(
            bench,
            &format!("A 64-bit word voter of {n} that compares every pair"),
            "pairs.v",
            "word-voter",
        );
    }
    if let Ok(corpus) = std::env::var("OUTVOTE_CORPUS") {
        row(
            bench,
            "EPFL `voter`, 1001 inputs",
            bench.fetch(&format!("{corpus}/epfl"), "voter.aig"),
            "majority",
        );
    }
}

fn row(bench: &Bench, circuit: &str, file: &str, kind: &str) {
    let check = || bench.outvote(&format!("check {file} --as {kind} --json"));
    let report: serde_json::Value = serde_json::from_str(&check()).unwrap();
    let (engine, extension) =
        (report["engine"].as_str().unwrap(), file.rsplit('.').next().unwrap());
    println!("| {circuit} | `.{extension}` | {engine} | {:.1} s |", seconds("pass", check));
}

/// Built unlike the generated one, as word voters in public libraries are.
fn pairwise_voter(n: usize) -> String {
    let count = |own| (0..n).map(|other| format!("(a{own} == a{other})")).join(" + ");
    let wins = (0..n)
        .map(|own| {
            format!("wire [3:0] c{own} = {}; wire w{own} = c{own} > 4'd{};\n", count(own), n / 2)
        })
        .join("");
    let (inputs, winners) = (
        (0..n).map(|own| format!("a{own}")).join(", "),
        (0..n).map(|own| format!("w{own}")).join(" | "),
    );
    let choice = (0..n).map(|own| format!("w{own} ? a{own} : ")).join("");
    format!(
        "module pairs (input [63:0] {inputs}, output [63:0] y, output no_majority);\n{wins}assign y = {choice}0, no_majority = !({winners});\nendmodule\n"
    )
}
