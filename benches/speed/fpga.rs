//! The demo on each board, with all of its checks, and the classes of configuration bits.

use std::time::Instant;

use itertools::Itertools;
use outvote::{Board, Options, classify_bitstream};

use crate::harness::{Bench, CASES};
use crate::peer::{self, Opinion, Peer, Pins};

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

/// Every bit of some bitstreams, and a sample of them as IceStorm and Icarus see it.
pub fn bits(bench: &Bench) {
    let cases = format!("{CASES}/upsets");
    let triple = "--clocks replicated --inputs replicated --outputs replicated";
    for (name, options) in [("beacon", ""), ("counter", triple)] {
        bench.fetch(&cases, &format!("{name}.v"));
        bench.fetch(&cases, &format!("{name}.toml"));
        bench.outvote(&format!("harden {name}.v {options} -o {name}_tmr.v"));
    }
    println!(
        "| Build | Fmax | Harmless | Harmful | Electrical | Unmodelled | Undecided | Time |\n|---|---|---|---|---|---|---|---|"
    );
    for (folder, arguments) in [
        ("counter", "counter.toml --upsets"),
        ("counter-apart", "counter.toml --separate"),
        ("beacon", "beacon.toml --upsets"),
        ("beacon-apart", "beacon.toml --separate"),
        ("demo", "--board icebreaker --upsets"),
    ] {
        let started = Instant::now();
        let output = bench.outvote(&format!("fpga {arguments} --fault-time 0 -o {folder} --json"));
        let build: serde_json::Value = serde_json::from_str(&output).unwrap();
        let classes = ["harmless", "harmful", "electrical", "unmodelled", "undecided"];
        println!(
            "| `{arguments}` | {:.0} MHz | {} | {:.0} s |",
            build["fmax_mhz"].as_f64().unwrap(),
            classes.map(|class| &build["configuration"][class]).iter().join(" | "),
            started.elapsed().as_secs_f64()
        );
    }
    compare(bench, "beacon", &Pins::of_beacon(), 190);
    compare(bench, "counter-apart", &Pins::of_counter(&[21, 78, 79]), 190);
}

fn compare(bench: &Bench, folder: &str, pins: &Pins, count: usize) {
    let (build, started) = (bench.path(folder), Instant::now());
    let upsets = classify_bitstream(
        build.join("bitstream.bin"),
        &pins.settings(&build),
        &Options::default().threads(1),
    );
    let (upsets, ours) = (upsets.unwrap().configuration, started.elapsed().as_secs_f64());
    let (sample, peer) = (peer::sample(&upsets, count), Peer::new(&build, pins));
    let (started, mut opinions) = (Instant::now(), Vec::new());
    for &(bit, class) in &sample {
        let opinion = peer.opinion(&upsets, bit, class);
        assert_ne!(opinion, Opinion::Contradicts, "{bit} of {folder} is {class}");
        opinions.push((class, opinion));
    }
    let theirs = started.elapsed().as_secs_f64() / sample.len() as f64;
    let ratio = theirs * upsets.counts.bits as f64 / ours;
    println!(
        "\n{folder}: {ours:.1} s for all bits on one thread. The peer takes {theirs:.2} s for each of {}, which is {ratio:.0} times as long.",
        sample.len()
    );
    for ((class, opinion), count) in opinions.into_iter().counts().into_iter().sorted() {
        println!("- {class}, {opinion:?}: {count}");
    }
}
