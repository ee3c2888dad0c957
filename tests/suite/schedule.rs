use itertools::Itertools;
use proptest::prelude::*;
use serde_json::Value;

use crate::reliability::assert_rounds_to;
use crate::support::{Folder, seeded};

const TASKS: &str =
    "name,length,after,deadline\nread,2.5,,\nact,1,read,14\nlog,3,,\nscrub,4,,\nping,2,,\n";

fn equal(tasks: usize, common: &str, duration: usize) -> Value {
    let command = format!(
        "schedule --tasks {tasks} --common-rate {common} --independent-rate 1e-4 --mean-duration {duration} --json"
    );
    Folder::new().outvote(&command).exits(0).json()
}

#[test]
fn conventional_and_random_orders_have_the_known_figures() {
    let rows = [
        (5, "1.150e-4", "1.085e-4"),
        (10, "3.008e-4", "2.434e-4"),
        (15, "5.001e-4", "3.472e-4"),
        (20, "7.018e-4", "4.223e-4"),
        (25, "9.041e-4", "4.774e-4"),
    ];
    for (tasks, conventional, random) in rows {
        let failures = &equal(tasks, "1e-5", 3)["expected_failures"];
        assert_rounds_to(&failures["conventional"], conventional);
        assert_rounds_to(&failures["random"], random);
    }
}

#[test]
fn distances_have_the_known_figures() {
    let result = equal(30, "1e-6", 6);
    for (key, printed) in
        [("conventional", "2.027e-4"), ("random", "1.4307e-4"), ("best", "8.3351e-5")]
    {
        assert_rounds_to(&result["expected_failures"][key], printed);
    }
    assert_rounds_to(&result["by_distance"][1], "1.9868e-4");
    assert_rounds_to(&result["by_distance"][5], "1.3105e-4");
    assert_eq!(
        [25, 30, 35, 45, 55, 65].map(|tasks| equal(tasks, "1e-6", 6)["best_distance"].clone()),
        [8, 10, 11, 15, 18, 21]
    );
    assert_eq!(
        [0, 1, 2].map(|module| result["orders"][module][0]["task"].clone()),
        ["1", "21", "11"]
    );
}

#[test]
fn simulation_confirms_the_exact_figures() {
    let folder = Folder::with("t.csv", TASKS);
    folder.write("long.csv", "name,length\na,3\nb,3\nc,3\nd,3\n");
    for source in ["--tasks 10", "t.csv", "long.csv"] {
        let result = folder.outvote(&format!("schedule {source} --common-rate 1e-4 --independent-rate 3e-3 --monte-carlo 200000 --json")).exits(0).json();
        for key in ["conventional", "random", "best"] {
            let [mean, error] = ["mean", "standard_error"]
                .map(|part| result["monte_carlo"][key][part].as_f64().unwrap());
            assert!(
                (result["expected_failures"][key].as_f64().unwrap() - mean).abs() < 4.0 * error
                    && error < 0.01 * mean,
                "{source}: {result}"
            );
        }
    }
}

#[test]
fn a_task_file_from_a_spreadsheet_reads_as_a_clean_one() {
    let schedule = |name: &str, text: &str| {
        Folder::with(name, text).outvote(&format!("schedule {name} --json")).exits(0).output
    };
    let saved = "\u{feff}Mission 7;;;\r\n;;;\r\nName;LENGTH;After;Deadline\r\nread;2,5;;\r\n;;;\r\nact;1;READ;14,0\r\nlog;3;;\r\nscrub;4;;\r\nping;2;;\r\n";
    let toml = "task = [{name='read',length=2.5},{name='act',after=['read'],deadline=14},{name='log',length=3},{name='scrub',length=4},{name='ping',length=2}]";
    assert_eq!(schedule("t.csv", saved), schedule("t.csv", TASKS));
    assert_eq!(schedule("t.toml", toml), schedule("t.csv", TASKS));
}

#[test]
fn bad_tasks_are_named() {
    let mistakes = [
        ("read,2.5,,", "read,2.5,act,", vec!["t.csv:2", "`read` waits for `act` waits for `read`"]),
        ("read,14", "read,3", vec!["`act` cannot meet its deadline", "`read`"]),
        ("read,14", "raed,14", vec!["t.csv:3", "did you mean `read`"]),
        ("log,3", "log,0", vec!["t.csv:4", "`log`"]),
        ("log,3", "PING,3", vec!["t.csv:6", "line 4"]),
        ("deadline", "dead line", vec!["t.csv:1", "did you mean `deadline`"]),
        ("log,3", "log,3e9", vec!["limit"]),
        ("log,3", "log,\"1,000\"", vec!["t.csv:4", "`1,000`"]),
        ("length", "wcet", vec!["`wcet` would be ignored"]),
    ];
    for (old, new, parts) in mistakes {
        Folder::with("t.csv", TASKS.replace(old, new)).outvote("schedule t.csv").refuses(&parts);
    }
}

#[test]
fn only_numbers_with_units_are_scaled_by_the_unit() {
    let folder = Folder::new();
    let scaled = folder.outvote("schedule --tasks 30 --unit 2ms --common-rate 1.8/h --independent-rate 1e-4 --mean-duration 12ms --json");
    assert_rounds_to(&scaled.exits(0).json()["expected_failures"]["best"], "8.3351e-5");
    folder.outvote("schedule --tasks 30 --mean-duration 5ms").refuses(&["--unit"]);
}

#[test]
fn a_name_stays_text_in_the_drawing() {
    let folder = Folder::with("t.csv", "name\n<script>\n");
    folder.outvote("schedule t.csv --svg s.svg").exits(0);
    assert!(folder.read("s.svg").contains("script") && !folder.read("s.svg").contains("<script"));
}

proptest! {
    #![proptest_config(seeded(80))]

    #[test]
    fn every_schedule_keeps_lengths_dependencies_and_deadlines(tasks in prop::collection::vec((1..9u64, prop::option::weighted(0.2, 0..99usize), prop::option::weighted(0.3, 10..120u64)), 1..25)) {
        let after = |index: usize| tasks[index].1.filter(|_| index > 0).map(|earlier| earlier % index);
        let rows = tasks.iter().enumerate().map(|(index, (length, _, deadline))| format!("{index},{length},{},{}", after(index).iter().join(""), deadline.iter().join("")));
        let run = Folder::with("t.csv", format!("name,length,after,deadline\n{}", rows.format("\n"))).outvote("schedule t.csv --monte-carlo 0 --json");
        prop_assume!(!run.errors.contains("cannot meet its deadline"));
        for order in run.exits(0).json()["orders"].as_array().unwrap() {
            let spans = order.as_array().unwrap().iter().map(|run| (run["task"].as_str().unwrap().parse::<usize>().unwrap(), run["start"].as_u64().unwrap())).collect_vec();
            prop_assert!(spans.iter().tuple_windows().all(|(a, b)| a.1 + tasks[a.0].0 <= b.1));
            let (numbers, starts): (Vec<_>, Vec<_>) = spans.into_iter().sorted().unzip();
            prop_assert_eq!(numbers, (0..tasks.len()).collect_vec());
            for (index, (length, _, deadline)) in tasks.iter().enumerate() {
                prop_assert!(deadline.is_none_or(|deadline| starts[index] + length <= deadline));
                prop_assert!(after(index).is_none_or(|earlier| starts[earlier] < starts[index]));
            }
        }
    }
}
