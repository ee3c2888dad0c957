//! `equiv` of the EPFL circuits with optimised versions, against ABC and against each engine alone.
//! `OUTVOTE_EPFL` names a checkout of the EPFL Combinational Benchmark Suite.

use std::path::{Path, PathBuf};

use itertools::Itertools;

use crate::harness::Bench;
use crate::race::{self, Finish};

/// Only a run that is longer than this is repeated on two threads.
const LONG_SECONDS: f64 = 2.0;

/// Against what ABC's `dc2` makes of each.
pub fn resynthesised(bench: &Bench) {
    table(bench, |_, _| {
        bench.run("berkeley-abc", &["-q", "read a.aig; dc2; write b.aig"]);
        Some("b.aig")
    });
}

/// Against the smallest known mappings to LUTs of six inputs, which the suite ships.
pub fn records(bench: &Bench) {
    table(bench, |suite, name| {
        let is_its = |file: &PathBuf| stem(file).starts_with(&format!("{name}_size"));
        let record = files(&suite.join("best_results/size"), "blif").into_iter().find(is_its)?;
        bench.write("b.blif", std::fs::read(record).unwrap());
        bench.run("berkeley-abc", &["-q", "read b.blif; strash; write b.aig"]);
        Some("b.blif")
    });
}

/// `optimise` writes the other circuit, also as `b.aig`, and gives the name of its file.
fn table(bench: &Bench, optimise: impl Fn(&Path, &str) -> Option<&'static str>) {
    let Some(suite) = std::env::var_os("OUTVOTE_EPFL").map(PathBuf::from) else {
        return println!("Skipped: OUTVOTE_EPFL is not set.");
    };
    println!("| Circuit | ABC | outvote | Against its best engine | Gain from a second thread |");
    println!("|---|---|---|---|---|");
    let mut rows = Vec::new();
    for file in
        ["arithmetic", "random_control"].iter().flat_map(|own| files(&suite.join(own), "aig"))
    {
        bench.write("a.aig", std::fs::read(&file).unwrap());
        if let Some(other) = optimise(&suite, &stem(&file)) {
            rows.push(row(bench, &stem(&file), other));
        }
    }
    race::print_totals(&rows);
}

/// A rival is stopped once it cannot be the quicker any more.
fn row(bench: &Bench, name: &str, other: &str) -> [Finish; 2] {
    let equiv = |options: &str, seconds| {
        race::outvote(bench, &format!("equiv a.aig {other} --by order {options}"), seconds)
    };
    let auto = equiv("--threads 1", race::limit());
    let mut best = auto;
    for engine in ["sat", "sim", "count", "bdd"] {
        best = best.or_quicker(equiv(&format!("--threads 1 --engine {engine}"), best.charged()));
    }
    let gain = if auto.are_equal.is_some() && auto.seconds > LONG_SECONDS {
        format!("{:.2}", auto.seconds / equiv("--threads 2", race::limit()).charged())
    } else {
        String::new()
    };
    let abc = race::abc(bench, "&r a.aig; &cec b.aig", race::limit());
    let abc = abc.or_quicker(race::abc(bench, &format!("cec -n a.aig {other}"), abc.charged()));
    abc.assert_agrees_with(best);
    println!("| `{name}` | {abc} | {auto} | {:.1} | {gain} |", auto.charged() / best.charged());
    [auto, abc]
}

fn files(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let files = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    files.filter(|file| file.extension().is_some_and(|own| own == extension)).sorted().collect()
}

fn stem(file: &Path) -> String {
    file.file_stem().unwrap().to_string_lossy().into_owned()
}
