//! Hardening the ISCAS-89 circuits, with both proofs.

use crate::harness::{Bench, seconds};

pub fn run(bench: &Bench) {
    let Ok(corpus) = std::env::var("OUTVOTE_CORPUS") else {
        return println!("Skipped: OUTVOTE_CORPUS names no folder with iscas89/.");
    };
    println!("| Circuit | Gates | Flip-flops | To BLIF | To Verilog |\n|---|---|---|---|---|");
    for name in ["s1423", "s5378", "s38417"] {
        let file = format!("{name}.bench");
        bench.fetch(&format!("{corpus}/iscas89"), &file);
        let harden =
            |extension| bench.outvote(&format!("harden {file} -o hardened.{extension} --json"));
        let report: serde_json::Value = serde_json::from_str(&harden("blif")).unwrap();
        let [blif, verilog] = ["blif", "v"].map(|extension| seconds("pass", || harden(extension)));
        println!(
            "| {name} | {} | {} | {blif:.2} s | {verilog:.2} s |",
            report["before"]["gates"], report["before"]["flip_flops"]
        );
    }
}
