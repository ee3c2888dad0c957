//! Fault campaigns on the ISCAS circuits, and upsets against Verilator running one at a time.

use itertools::Itertools;

use crate::harness::{Bench, seconds};

const CYCLES: usize = 1000;
const STRIKE: usize = 10;

pub fn run(bench: &Bench) {
    let corpus = std::env::var("OUTVOTE_CORPUS").ok();
    println!(
        "| Circuit | Upsets | Observed by both | Verilator's run | Verilator's compile | outvote | Speed-up over the run | Over compile and run |\n|---|---|---|---|---|---|---|---|"
    );
    compare(bench, "random", &random_circuit());
    let Some(corpus) = corpus else {
        return println!(
            "\nSkipped the rest: OUTVOTE_CORPUS names no folder with iscas85/ and iscas89/."
        );
    };
    for name in ["s5378", "s38417"] {
        compare(
            bench,
            name,
            &std::fs::read_to_string(format!("{corpus}/iscas89/{name}.bench")).unwrap(),
        );
    }
    let classify = |number| {
        let file = format!("c{number}.bench");
        bench.fetch(&format!("{corpus}/iscas85"), &file);
        seconds("\"undecided\": 0", || bench.outvote(&format!("faults {file} --json")))
    };
    let total: f64 = [17, 432, 499, 880, 1355, 2670, 6288, 7552].into_iter().map(classify).sum();
    println!("\nEvery stuck-at fault of eight ISCAS-85 circuits: {total:.1} s");
}

/// 1,000 flip-flops, each behind a tree of five gates, as `.bench` text.
fn random_circuit() -> String {
    const FLIP_FLOPS: usize = 1000;
    let mut random = fastrand::Rng::with_seed(1);
    let mut tree = |bit: usize| {
        let [a, b, c, d, e] = [(); 5].map(|()| random.usize(..FLIP_FLOPS));
        format!(
            "a{bit} = NAND(q{a}, q{b})\nb{bit} = NOR(q{c}, i{})\nc{bit} = OR(q{d}, q{e})\nd{bit} = OR(a{bit}, b{bit})\ne{bit} = NAND(c{bit}, d{bit})\nq{bit} = DFF(e{bit})\n",
            bit % 32
        )
    };
    let ports = (0..32).map(|bit| format!("INPUT(i{bit})\nOUTPUT(e{bit})\n"));
    ports.chain((0..FLIP_FLOPS).map(&mut tree)).collect()
}

fn compare(bench: &Bench, name: &str, text: &str) {
    let circuit = Circuit::parse(text);
    let mut random = fastrand::Rng::with_seed(1);
    let rows =
        (0..CYCLES).map(|_| circuit.inputs.iter().map(|_| random.u8(..2)).join(",")).join("\n");
    bench.write("stimulus.csv", format!("{}\n{rows}\n", circuit.inputs.join(",")));
    bench.write("circuit.bench", text);
    bench.write("circuit.v", circuit.verilog());
    bench.write("main.cpp", include_str!("upsets.cpp"));
    let build = "--cc --exe --build -j 1 -O3 --x-assign fast --x-initial fast -Wno-fatal -MAKEFLAGS OPT_FAST=-O2 circuit.v main.cpp";
    let started = std::time::Instant::now();
    bench.run("verilator", &build.split(' ').collect_vec());
    let compiling = started.elapsed().as_secs_f64();

    let sizes = [circuit.flip_flops.len(), STRIKE].map(|number| number.to_string());
    let peer = || bench.run("./obj_dir/Vcircuit", &[&sizes[0], &sizes[1]]);
    let command = format!(
        "faults circuit.bench --model upset --stimulus stimulus.csv --at {STRIKE} --simulate-only --threads 1 --json"
    );
    let report: serde_json::Value = serde_json::from_str(&bench.outvote(&command)).unwrap();
    let silent =
        report["results"].as_array().unwrap().iter().filter(|result| result["class"] == "silent");
    let own = silent
        .map(|result| (result["sites"][0].as_str().unwrap(), result["cycle"].to_string()))
        .sorted()
        .collect_vec();
    let observed = peer();
    let pairs = observed.lines().filter_map(|line| line.split_once(' '));
    let theirs = pairs.map(|(index, cycle)| {
        (circuit.flip_flops[index.parse::<usize>().unwrap()].0, cycle.to_owned())
    });
    assert_eq!(own, theirs.sorted().collect_vec(), "the same upsets must show, in the same cycles");

    let (peer, ours) = (seconds(" ", peer), seconds("silent", || bench.outvote(&command)));
    println!(
        "| {name} | {} | {} | {peer:.2} s | {compiling:.0} s | {ours:.3} s | {:.0} | {:.0} |",
        sizes[0],
        own.len(),
        peer / ours,
        (peer + compiling) / ours
    );
}

/// Read here, so that the peer's circuit owes nothing to outvote.
#[derive(Default)]
struct Circuit<'a> {
    inputs: Vec<&'a str>,
    outputs: Vec<&'a str>,
    /// Each with its data input.
    flip_flops: Vec<(&'a str, &'a str)>,
    gates: Vec<(&'a str, String)>,
}

impl<'a> Circuit<'a> {
    fn parse(text: &'a str) -> Self {
        let mut circuit = Self::default();
        for line in text.lines().filter(|line| !line.starts_with('#')) {
            match line
                .split(['=', '(', ')', ',', ' '])
                .filter(|word| !word.is_empty())
                .collect_vec()[..]
            {
                ["INPUT", name] => circuit.inputs.push(name),
                ["OUTPUT", name] => circuit.outputs.push(name),
                [name, "DFF", data] => circuit.flip_flops.push((name, data)),
                [name, kind, ref pins @ ..] => {
                    let value = pins.join(if kind.ends_with("AND") { " & " } else { " | " });
                    circuit.gates.push((
                        name,
                        format!("{}({value})", if kind.starts_with('N') { "~" } else { "" }),
                    ));
                }
                _ => {}
            }
        }
        circuit
    }

    /// At an edge with `strike` high, flip-flop `target` takes the wrong value.
    fn verilog(&self) -> String {
        let each = |text: &dyn Fn(usize, &str, &str) -> String| {
            self.flip_flops.iter().enumerate().map(|(index, (q, d))| text(index, q, d)).join("\n")
        };
        format!(
            "module circuit (input clk, clear, strike, input [15:0] target, input [63:0] in, output [127:0] out);
            reg {};\nwire {};\nwire {};\n{}\nassign out = {{{}}};
            always @(posedge clk) if (clear) begin {} end else begin {} if (strike) case (target) {} endcase end\nendmodule\n",
            self.flip_flops.iter().map(|(q, _)| q).format(",\n"),
            self.gates.iter().map(|(name, _)| name).format(",\n"),
            self.inputs.iter().zip(0..).map(|(name, bit)| format!("{name} = in[{bit}]")).format(",\n"),
            self.gates.iter().map(|(name, value)| format!("assign {name} = {value};")).format("\n"),
            self.outputs.join(",\n"),
            each(&|_, q, _| format!("{q} <= 0;")),
            each(&|_, q, d| format!("{q} <= {d};")),
            each(&|index, q, d| format!("{index}: {q} <= ~{d};")),
        )
    }
}
