//! Times outvote against its peers in one run. Arguments choose sections by name.

mod exhaustive;
mod harness;
mod proofs;

fn main() {
    let chosen: Vec<String> =
        std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let sections: [(&str, fn(&harness::Bench)); 2] =
        [("exhaustive", exhaustive::run), ("proofs", proofs::run)];
    for (name, run) in sections {
        if chosen.is_empty() || chosen.iter().any(|word| word == name) {
            println!("\n## {name}\n");
            run(&harness::Bench::new());
        }
    }
}
