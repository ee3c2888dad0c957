//! The demo on each board, with all of its checks.

use std::time::Instant;

use outvote::Board;

use crate::harness::Bench;

pub fn run(bench: &Bench) {
    println!(
        "| Board | LUTs | Fmax | Clock | Upsets proved harmless | LUT bits proved harmless | Time |\n|---|---|---|---|---|---|---|"
    );
    for board in Board::names() {
        let (started, output) =
            (Instant::now(), bench.outvote(&format!("fpga --board {board} --json")));
        let build: serde_json::Value = serde_json::from_str(&output).unwrap();
        let luts = build["utilisation"]
            .as_array()
            .unwrap()
            .iter()
            .max_by_key(|row| row["used"].as_u64())
            .unwrap();
        let [upsets, bits] = [0, 1].map(|model| {
            format!("{} of {}", build["faults"][model]["masked"], build["faults"][model]["faults"])
        });
        let [fmax, clock] = ["fmax_mhz", "clock_mhz"].map(|key| build[key].as_f64().unwrap());
        println!(
            "| `{board}` | {} of {} | {fmax:.0} MHz | {clock} MHz | {upsets} | {bits} | {:.0} s |",
            luts["used"],
            luts["available"],
            started.elapsed().as_secs_f64()
        );
    }
}
