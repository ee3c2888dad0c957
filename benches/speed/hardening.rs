//! Hardening the ISCAS-89 circuits, with both proofs.

use crate::harness::{Bench, seconds};

pub fn run(bench: &Bench) {
    let Ok(corpus) = std::env::var("OUTVOTE_CORPUS") else {
        return println!("Skipped: OUTVOTE_CORPUS names no folder with iscas89/.");
    };
    println!("| Circuit | Gates | Flip-flops | Time |\n|---|---|---|---|");
    for name in ["s1423", "s5378", "s38417"] {
        let file = format!("{name}.bench");
        let command = format!(
            "harden {} -o hardened.v --json",
            bench.fetch(&format!("{corpus}/iscas89"), &file)
        );
        let report: serde_json::Value = serde_json::from_str(&bench.outvote(&command)).unwrap();
        let time = seconds("pass", || bench.outvote(&command));
        println!(
            "| {name} | {} | {} | {time:.2} s |",
            report["before"]["gates"], report["before"]["flip_flops"]
        );
    }
}
