//! Times outvote against its peers in one run. Arguments choose sections by name.

mod epfl;
mod exhaustive;
mod faults;
mod fpga;
mod hardening;
mod harness;
mod medians;
mod memory;
mod models;
#[path = "../../tests/suite/configuration_bits/peer.rs"]
mod peer;
mod processors;
mod proofs;
mod race;
mod reading;
mod synthesised;
#[path = "../../tests/suite/real_designs/table.rs"]
#[allow(dead_code, reason = "the tests use the rest")]
mod table;
mod upsets;

fn main() {
    let chosen: Vec<String> =
        std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let sections: [(_, fn(&_)); _] = [
        ("exhaustive", exhaustive::run),
        ("reading", reading::run),
        ("proofs", proofs::run),
        ("medians", medians::run),
        ("epfl", epfl::resynthesised),
        ("records", epfl::records),
        ("synthesised", synthesised::run),
        ("faults", faults::run),
        ("upsets", upsets::run),
        ("hardening", hardening::run),
        ("processors", processors::run),
        ("memory", memory::run),
        ("models", models::run),
        ("fpga", fpga::run),
        ("bits", fpga::bits),
    ];
    for (name, run) in sections {
        if chosen.is_empty() || chosen.iter().any(|word| word == name) {
            println!("\n## {name}\n");
            run(&harness::Bench::new());
        }
    }
}
