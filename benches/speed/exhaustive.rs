//! The exhaustive simulator against that of ABC.

use outvote::Simd;

use crate::harness::{Bench, CASES, seconds};

const ABC: &str = "berkeley-abc";

pub fn run(bench: &Bench) {
    let pairs = [
        ("maj31", ["maj31_adders.bench", "maj31_counter.bench"]),
        ("mult14", ["mult14_a.aig", "mult14_b.aig"]),
    ];
    println!(
        "| Pair | ABC | Instruction set | outvote, 1 thread | Times as fast | Gain of 2 threads |\n|---|---|---|---|---|---|"
    );
    for (name, files) in pairs {
        compare(bench, name, files.map(|file| bench.fetch(CASES, file)));
    }
}

fn compare(bench: &Bench, name: &str, [a, b]: [&str; 2]) {
    bench.run(
        ABC,
        &["-c", &format!("read {a}; strash; write a.aig; read {b}; strash; write b.aig")],
    );
    let peer =
        seconds("Networks are equivalent", || bench.run(ABC, &["-c", "&cec -t a.aig b.aig"]));
    for simd in Simd::available().into_iter().filter(|&simd| simd != Simd::Portable) {
        let [one, two] = [1, 2].map(|threads| {
            seconds("enumerated", || {
                bench.outvote(&format!(
                    "equiv {a} {b} --engine sim --simd {simd} --threads {threads}"
                ))
            })
        });
        println!(
            "| `{name}` | {peer:.2} s | {simd} | {one:.3} s | {:.0} | {:.2} |",
            peer / one,
            one / two
        );
    }
}
