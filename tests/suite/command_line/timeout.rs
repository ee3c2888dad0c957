//! Every input here takes many minutes, or for ever, unless the timeout ends it. The tests that call
//! the library show that its engines stop by themselves, with no watchdog behind them.

use std::fmt::Write;
use std::time::{Duration, Instant};

use itertools::Itertools;
use outvote::reliability::{Model, Study};
use outvote::{Engine, MatchBy, Netlist, Options, PalOptions, Verdict};

use crate::support::{Folder, Run, case};

const TIMEOUT: Duration = Duration::from_millis(500);
/// Far more than a busy machine needs.
const BOUND: Duration = Duration::from_secs(30);

#[track_caller]
fn within_bound<T>(work: impl FnOnce() -> T) -> T {
    let started = Instant::now();
    let result = work();
    assert!(started.elapsed() < BOUND, "it took {:?}", started.elapsed());
    result
}

#[track_caller]
fn undecided(folder: &Folder, arguments: &str) -> Run {
    let line = format!("{arguments} --json --timeout {}", TIMEOUT.as_secs_f64());
    let run = within_bound(|| folder.outvote(&line)).exits(3);
    assert_eq!(run.json()["verdict"], "undecided");
    run
}

fn netlist(bench: &str) -> Netlist {
    let folder = Folder::with("n.bench", bench);
    outvote::read(&[folder.path("n.bench")], &Default::default()).unwrap()
}

fn shift_register(stages: usize) -> String {
    let mut text = format!("INPUT(q0)\nOUTPUT(y)\ny = BUFF(q{stages})\n");
    for stage in 0..stages {
        writeln!(text, "q{} = DFF(q{stage})", stage + 1).unwrap();
    }
    text
}

/// Gates that each read two of the last few signals, with the last gates as outputs.
fn tangle(inputs: usize, gates: usize, outputs: usize) -> String {
    let (mut text, mut random) = (String::new(), fastrand::Rng::with_seed(1));
    for input in 0..inputs {
        writeln!(text, "INPUT(n{input})").unwrap();
    }
    for gate in inputs..inputs + gates {
        let [a, b] = [(); 2].map(|()| random.usize(gate.saturating_sub(200)..gate));
        let kind = ["AND", "OR", "XOR", "XOR"][random.usize(..4)];
        writeln!(text, "n{gate} = {kind}(n{a}, n{b})").unwrap();
    }
    for output in inputs + gates - outputs..inputs + gates {
        writeln!(text, "OUTPUT(n{output})").unwrap();
    }
    text
}

fn hurried() -> Options {
    Options::default().timeout(TIMEOUT)
}

#[test]
fn a_proof_about_a_long_shift_register_stops() {
    let [a, b] = [60_000, 60_001].map(|stages| netlist(&shift_register(stages)));
    let report = within_bound(|| outvote::equiv(&a, &b, MatchBy::Name, &hurried())).unwrap();
    assert_eq!(report.verdict, Verdict::Undecided);
}

#[test]
fn calls_that_share_a_deadline_stop_together() {
    let [a, b] = ["mult14_a.aig", "mult14_b.aig"]
        .map(|name| outvote::read(&[case(name)], &Default::default()).unwrap());
    let options = Options::default().deadline(Instant::now() + TIMEOUT);
    // SAT alone would prove it, but the first call leaves it no time.
    for engine in [Engine::Bdd, Engine::Sat] {
        let options = options.clone().engine(engine);
        let report = within_bound(|| outvote::equiv(&a, &b, MatchBy::Order, &options)).unwrap();
        assert_eq!(report.verdict, Verdict::Undecided);
    }
}

#[test]
fn identification_that_is_cut_short_calls_no_output_unknown() {
    let circuit = netlist(&tangle(63, 50_000, 5_000));
    let found = within_bound(|| outvote::identify(&circuit, &hurried())).unwrap();
    assert!(found.outputs.iter().any(|output| output.undecided));
    assert!(found.outputs.iter().all(|output| output.description != "unknown"));
}

#[test]
fn a_fit_that_is_cut_short_is_neither_a_fit_nor_a_failure() {
    let (circuit, settings) = (netlist(&tangle(14, 4_000, 400)), PalOptions::default());
    let fit = within_bound(|| outvote::fit_pal(&circuit, &settings.max_chips(999), &hurried()));
    let fit = fit.unwrap();
    assert_eq!((fit.verdict, fit.chips.len(), &fit.shortfall), (Verdict::Undecided, 0, &None));
}

/// Two sets of parity checks have small BDDs. To find that their product is false, one operation must
/// visit a million pairs of nodes on each level, which is far more than its cache remembers.
fn parity_checks() -> (String, String) {
    let mut random = fastrand::Rng::with_seed(1);
    let inputs: String = (0..62).map(|input| format!("INPUT(x{input})\n")).collect();
    let mut gates = "t0 = XOR(x60, x61)\nt1 = AND(x60, x61)\ny = AND(s0_10, s1_10)\n".to_owned();
    for side in 0..2 {
        writeln!(gates, "s{side}_0 = BUFF(t{side})").unwrap();
        for check in 0..10 {
            let read =
                (0..60).filter(|_| random.bool()).map(|input| format!("x{input}")).join(", ");
            writeln!(gates, "p{side}_{check} = XOR({read})").unwrap();
            writeln!(gates, "s{side}_{} = AND(s{side}_{check}, p{side}_{check})", check + 1)
                .unwrap();
        }
    }
    (format!("{inputs}OUTPUT(y)\n{gates}"), format!("{inputs}OUTPUT(y)\ny = XOR(x0, x0)\n"))
}

#[test]
fn one_endless_bdd_operation_still_gives_the_engines_own_report() {
    let (checks, zero) = parity_checks();
    let folder = Folder::with("checks.bench", checks);
    folder.write("zero.bench", zero);
    let run = undecided(&folder, "equiv checks.bench zero.bench --engine bdd");
    assert_eq!(run.json()["properties"][0]["verdict"], "undecided");
}

#[test]
fn a_schedule_is_given_without_the_simulation_that_did_not_finish() {
    let run = undecided(&Folder::new(), "schedule --tasks 3 --monte-carlo 600000000");
    let schedule = run.json();
    assert!(schedule["best_distance"] == 1 && schedule["monte_carlo"].is_null());
}

#[test]
fn a_study_gives_the_rows_that_it_has_solved_and_writes_no_file() {
    let study = Study::new([Model::scheme("triplex".parse().unwrap(), "0.1/h".parse().unwrap())]);
    let study = study.sweep("coverage=0.5,0.7,0.9".parse().unwrap());
    let solved = study.run_within(&Options::default().deadline(Instant::now())).unwrap();
    assert_eq!((solved.models.len(), solved.unsolved), (1, 2));

    let folder = Folder::new();
    let arguments = "--system triplex --rate 0.1/h --sweep coverage=0.5,0.9 --csv rows.csv";
    let run = folder.outvote(&format!("reliability {arguments} --timeout 1e-9 --json")).exits(3);
    assert_eq!(run.json()["verdict"], "undecided");
    assert!(!folder.path("rows.csv").exists());
}

#[cfg(unix)]
#[test]
fn a_command_that_waits_for_ever_is_ended() {
    let folder = Folder::new();
    folder.shell("mkfifo silent.bench").exits(0);
    undecided(&folder, "check silent.bench --as majority").complains("timeout of 0.5 s");
}

#[test]
fn a_table_that_is_cut_short_is_not_written() {
    let folder = Folder::with("in/t.bench", tangle(24, 100_000, 100));
    undecided(&folder, "table in/t.bench -o in/t.txt");
    assert_eq!(std::fs::read_dir(folder.path("in")).unwrap().count(), 1);
}
