//! Peak memory, as GNU time reports it.

use itertools::Itertools;

use crate::harness::{Bench, program};

pub fn run(bench: &Bench) {
    bench.outvote("gen threshold --n 36 --k 18 --style shallow -o wide.bench");
    bench.outvote("gen majority --n 1001 -o large.bench");
    let mut jobs = vec![
        "check wide.bench --as threshold --k 18 --engine sim",
        "check large.bench --as majority",
    ];
    if let Ok(corpus) = std::env::var("OUTVOTE_CORPUS") {
        bench.fetch(&format!("{corpus}/iscas89"), "s38417.bench");
        jobs.extend([
            "faults s38417.bench --model upset --simulate-only",
            "harden s38417.bench -o hardened.v",
        ]);
    }
    println!("| Command | Peak memory |\n|---|---|");
    for job in jobs {
        bench.run(
            "time",
            &["-f", "%M", "-o", "peak", &program()].into_iter().chain(job.split(' ')).collect_vec(),
        );
        println!(
            "| `{job}` | {} MB |",
            bench.run("cat", &["peak"]).trim().parse::<usize>().unwrap() / 1024
        );
    }
}
