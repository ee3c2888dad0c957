//! Large Markov chains and long task lists, with every measure that the commands print.

use itertools::{Itertools, iproduct};

use crate::harness::{Bench, seconds};

const STATES: usize = 10_000;

pub fn run(bench: &Bench) {
    println!("| Job | Time |\n|---|---|");
    let line = |onward: f64, back: f64| {
        (1..STATES)
            .flat_map(move |state| [(state - 1, state, onward), (state, state - 1, back)])
            .collect_vec()
    };
    let grid = iproduct!(0..99, 0..100).flat_map(|(row, column)| {
        let state = 100 * row + column;
        [
            (state, 100 * row + (column + 1) % 100, 10.0),
            (state, (state + 100).min(9900), 1.0 + column as f64 / 100.0),
        ]
    });
    let stiff = line(3600.0, 3000.0)
        .into_iter()
        .filter(|&(_, to, _)| to < STATES - 1)
        .chain([(STATES - 2, STATES - 1, 1e-9)])
        .collect_vec();
    let chains = [
        ("birth and death", line(2.0, 1.0), STATES - 1, 1e4),
        ("stiff, with rates from 1e-9 to 3600", stiff, STATES - 1, 1e5),
        ("a grid", grid.collect(), 9900, 50.0),
    ];
    for (name, moves, down, time) in chains {
        let moves = moves
            .iter()
            .map(|(from, to, rate)| format!("{{from='{from}',to='{to}',rate={rate:e}}},\n"))
            .join("");
        bench.write("chain.toml", format!("time = {time:e}\n[[model]]\nstart = '0'\ndown = ['{down}']\ntransitions = [\n{moves}]\n"));
        println!(
            "| A chain of 10,000 states: {name} | {:.1} s |",
            seconds("Mission time", || bench.outvote("reliability chain.toml"))
        );
    }
    let mut random = fastrand::Rng::with_seed(1);
    let mut task = |number: usize| {
        let (after, deadline) = (
            (number % 7 == 6).then(|| number - 1),
            number.is_multiple_of(20).then_some(100 + 20 * number),
        );
        format!(
            "{number},{},{},{}\n",
            random.usize(1..=20),
            after.iter().join(""),
            deadline.iter().join("")
        )
    };
    bench.write(
        "tasks.csv",
        format!("name,length,after,deadline\n{}", (0..1000).map(&mut task).join("")),
    );
    for (name, source) in
        [("equal", "--tasks 1000"), ("with lengths, dependencies and deadlines", "tasks.csv")]
    {
        println!(
            "| 1,000 tasks, {name} | {:.1} s |",
            seconds("best distance", || bench.outvote(&format!("schedule {source}")))
        );
    }
}
