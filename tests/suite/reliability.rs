use itertools::Itertools;
use outvote::reliability::{Hours, Model, Rate, Scheme};
use proptest::prelude::*;
use serde_json::Value;

use crate::support::{Folder, ROOT, seeded};

fn solve(arguments: &str) -> Value {
    Folder::new().outvote(&format!("reliability {arguments} --json")).exits(0).json()
}

/// To the digits that are printed.
#[track_caller]
pub fn assert_rounds_to(value: &Value, printed: &str) {
    let (mantissa, exponent) = printed.split_once('e').unwrap_or((printed, "0"));
    let decimals = mantissa.split_once('.').map_or(0, |(_, decimals)| decimals.len() as i32);
    let error = (value.as_f64().unwrap() - printed.parse::<f64>().unwrap()).abs();
    assert!(
        error <= 0.501 * 10f64.powi(exponent.parse::<i32>().unwrap() - decimals),
        "{value} is not {printed}"
    );
}

#[track_caller]
fn assert_near(value: &Value, expected: f64) {
    assert!((value.as_f64().unwrap() / expected - 1.0).abs() < 1e-6, "{value} is not {expected:e}");
}

fn column(arguments: &str, key: &str, printed: &[&str]) {
    let rows = solve(arguments);
    rows["models"]
        .as_array()
        .unwrap()
        .iter()
        .zip_eq(printed)
        .for_each(|(row, printed)| assert_rounds_to(&row[key], printed));
}

#[test]
fn k_of_n_has_the_known_mttf_and_mission_times() {
    let schemes = "--system 1-of-1,2-of-3,3-of-4,3-of-5,hot-spare --rate 0.01 --level 0.90";
    column(schemes, "mttf", &["100.0000", "83.3333", "58.3333", "78.3333", "108.3333"]);
    column(schemes, "mission_time", &["10.5361", "21.7907", "15.3803", "28.3207", "38.634"]);
    column("--system simplex,tmr --rate 0.01 --level 0.86", "mission_time", &["15.08", "26.8220"]);
    column("--system tmr --rate 0.002 --level 0.95", "mission_time", &["72.715"]);
    column("--system tmr --rate 0.01", "mission_time_ratio", &["2.0682"]);
}

#[test]
fn tmr_has_the_known_reliability_and_crossover() {
    for (time, printed) in [
        ("1min", "0.99999169"),
        ("5min", "0.999794537"),
        ("10min", "0.999189452"),
        ("16.09438h", "0.104000"),
    ] {
        column(&format!("--system 2-of-3 --rate 0.1 --time {time}"), "reliability", &[printed]);
    }
    assert_near(
        &solve("--system 2-of-3 --rate 0.01")["crossover_time"],
        100.0 * std::f64::consts::LN_2,
    );
    assert_eq!(solve("--system 1-of-2 --rate 0.01")["crossover_time"], Value::Null);
}

#[test]
fn coverage_repair_and_safety_have_the_known_values() {
    column(
        "--system triplex --rate 0.1 --time 1 --sweep coverage=0,0.5,0.9,1",
        "reliability",
        &["0.9745558", "0.9807014", "0.9944676", "0.9991382"],
    );
    let single = solve("--system simplex --rate 0.01 --repair 0.1 --time 10");
    assert_rounds_to(&single["steady_availability"], "0.909091");
    assert_near(&single["availability"], (10.0 + (-1.1f64).exp()) / 11.0);
    assert_rounds_to(&single["maintainability"], "0.632121");
    assert_near(
        &solve("--system simplex --rate 0.1 --coverage 0.9 --time 10")["safety"],
        0.9 + 0.1 / std::f64::consts::E,
    );
    let repaired = solve("--system 2-of-3 --rate 1e-3 --repair 0.1 --time 1000");
    assert_rounds_to(&repaired["unreliability"], "0.05505544946");
    assert_rounds_to(&repaired["mttf"], "17500.00");
    // Two stages of 3λ and one of 2λ.
    assert_near(&solve("--system cold-spare --rate 0.01")["mttf"], 350.0 / 3.0);
}

#[test]
fn safety_counts_what_happens_after_a_safe_failure() {
    let text = "time = 1\n[[model]]\nstart = 'a'\ndown = ['d']\nunsafe = ['u']\ntransitions = [{from='a',to='d',rate=1}, {from='d',to='u',rate=1}]";
    assert_near(
        &Folder::with("m.toml", text).outvote("reliability m.toml --json").json()["safety"],
        2.0 / std::f64::consts::E,
    );
}

#[test]
fn a_tiny_unreliability_keeps_its_digits() {
    assert_rounds_to(
        &solve("--system 2-of-3 --rate 1e-9 --repair 3600 --time 1e5")["unreliability"],
        "1.666666662e-16",
    );
    assert_rounds_to(
        &solve("--system 2-of-3 --rate 1e-9 --time 1")["unreliability"],
        "2.999999995e-18",
    );
    assert_near(&solve("--system 2-of-3 --rate 1e-9 --level 1-3e-18")["mission_time"], 1.0);
}

#[test]
fn intermittent_faults_have_the_known_values() {
    let rows = [
        ("5", ["0.9998843", "0.9634718"]),
        ("10", ["0.9551121", "0.8280998"]),
        ("20", ["0.4702254", "0.5057839"]),
        ("50", ["0.0098715", "0.0673076"]),
    ];
    for (time, printed) in rows {
        column(
            &format!(
                "--system intermittent,intermittent-lumped --intermittent 0.5 --tolerate 5 --window 10 --time {time}"
            ),
            "reliability",
            &printed,
        );
    }
}

#[test]
fn more_tolerance_means_fewer_needless_replacements_and_slower_detection() {
    let rows = solve(
        "--system intermittent --intermittent 0.1 --flaky-rate 1 --window 10 --time 10 --sweep n=0,1",
    );
    assert_near(&rows["models"][0]["needless_replacement"], 1.0 - (-1.0f64).exp());
    assert!(rows["models"][1]["needless_replacement"].as_f64() < Some(0.3));
    // Two errors of an hour each, and a tenth of a return to the start.
    [1.0, 2.1]
        .into_iter()
        .enumerate()
        .for_each(|(row, hours)| assert_near(&rows["models"][row]["detection_time"], hours));
}

#[test]
fn stages_voters_and_fixed_steps_follow_their_formulas() {
    let stage = |r: f64| 3.0 * r * r - 2.0 * r * r * r;
    assert_near(
        &solve("--system tmr --rate 0.4 --stages 4 --voter-rate 0.01 --time 1")["reliability"],
        (stage((-0.1f64).exp()) * (-0.01f64).exp()).powi(4),
    );
    assert_near(
        &solve("--system simplex --rate 0.1 --step 1 --time 10")["reliability"],
        0.9f64.powi(10),
    );
}

#[test]
fn a_diagram_of_unequal_parts_follows_its_formula() {
    let text = "time = 1\n[[model]]\nseries = [{ name = \"weak\", rate = 0.5 }, { k = 2, of = [{ rate = 0.1 }, { rate = 0.2, copies = 2 }] },
        { rate = { gates = 100, like-gates = 10000, like-rate = 0.1 } },
        { rate = { learning = 1, quality = 2, c1 = 100, temperature = 10, c2 = 50, environment = 4, pins = 5 } }]";
    let result = Folder::with("m.toml", text).outvote("reliability m.toml --json").exits(0).json();
    let [a, b] = [-0.1f64, -0.2].map(f64::exp);
    assert_near(
        &result["reliability"],
        (2.0 * a * b + b * b - 2.0 * a * b * b) * (-0.522f64).exp(),
    );
    assert_near(&result["mttf"], 2.0 / 0.822 + 1.0 / 0.922 - 2.0 / 1.022);
    assert_near(&result["redundancy_ratio"], 1.5);
    assert!(result["notes"][0].as_str().unwrap().contains("Duplicate `weak` first"));
}

/// A ring of working states, each of which fails in the same way, so that the size changes nothing.
#[test]
fn a_stiff_chain_of_ten_thousand_states_gives_what_its_three_state_form_does() {
    let moves = (0..5000).map(|i| {
        let j = (i + 1) % 5000;
        let moves =
            [("a", 'a', j, 7.0), ("b", 'b', j, 7.0), ("a", 'b', i, 3e-9), ("b", 'a', i, 3600.0)];
        moves
            .map(|(from, to, index, rate)| {
                format!("{{from=\"{from}{i}\",to=\"{to}{index}\",rate={rate:e}}},")
            })
            .concat()
            + &format!("{{from=\"b{i}\",to=\"f\",rate=2e-9}},\n")
    });
    let text = format!(
        "time = 1e5\n[[model]]\nstart = \"a0\"\ndown = [\"f\"]\ntransitions = [\n{}]",
        moves.format("")
    );
    let result = Folder::with("m.toml", text).outvote("reliability m.toml --json").exits(0).json();
    assert_near(&result["unreliability"], 1.666666662e-16);
    assert_near(&result["mttf"], 6e20);
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn blocks_and_chains_agree(n in 1..70usize, share in 0.0..1.0, exponent in -7.0..0.5) {
        let (k, rate) = (1 + (share * n as f64) as usize, Rate::per_hour(10f64.powf(exponent)).unwrap());
        let block = Model::scheme(Scheme::k_of_n(k, n).unwrap(), rate);
        let chain = (k..=n).fold(Model::chain(n.to_string(), [(k - 1).to_string()]), |chain, working| {
            chain.transition(working.to_string(), (working - 1).to_string(), Rate::per_hour(working as f64 * rate.get()).unwrap())
        });
        let [a, b] = [&block, &chain].map(|model| model.reliability(Hours::new(1.0).unwrap()).unwrap().complement());
        prop_assert!((a - b).abs() <= 1e-7 * a + 1e-28, "{a} and {b}");
        let [a, b] = [&block, &chain].map(|model| model.mttf().unwrap().unwrap());
        prop_assert!((a / b - 1.0).abs() < 1e-7, "{a} and {b}");
    }
}

#[test]
fn the_recommendation_is_the_cheapest_that_meets_the_target() {
    let choice = |arguments: &str, status| {
        let advice = Folder::new()
            .outvote(&format!("reliability --time 1 {arguments} --json"))
            .exits(status)
            .json();
        [advice["n"].clone(), advice["stages"].clone()]
    };
    assert_eq!(choice("--rate 1e-3 --target 0.99", 0), [1, 1]);
    // TMR in m stages has an unreliability of about 3e-6 / m.
    assert_eq!(choice("--rate 1e-3 --target 1-8e-7", 0), [3, 4]);
    assert_eq!(choice("--rate 1e-3 --target 1-2e-8", 0), [5, 1]);
    assert_eq!(choice("--rate 1e-3 --voter-rate 2e-3 --target 0.9999", 1), [1, 1]);
}

#[test]
fn what_was_built_is_worse_than_the_ideal_by_its_voter() {
    let folder = Folder::with("d.toml", "[[cell]]\nkind = \"majority\"\nstyle = \"and-or\"\n");
    let result = folder
        .outvote("reliability d.toml --rate 1e-9 --replica-gates 500 --time 1 --json")
        .exits(0)
        .json();
    // Five two-input gates give a tenth of the rate. Of 26 faults, y and each AND stuck at 1, and y stuck at 0, show.
    assert_near(&result["unreliability"], 1e-10 * 5.0 / 26.0);
    assert_near(&result["models"][1]["unreliability"], 3e-18);
}

/// The expected value follows the controller's rules for one processor, decision by decision.
#[test]
fn the_gates_fail_as_their_rules_say_and_not_quite_as_the_chain_does() {
    let folder =
        Folder::with("d.toml", "[[system]]\nkind = \"tmr-spare\"\ntolerate = 3\nwindow = 100\n");
    let result = folder.outvote("reliability d.toml --monte-carlo 20000 --intermittent 0.02 --decision-time 1 --time 500 --json").exits(0).json();
    let (errs, mut healthy) = (1.0 - (-0.02f64).exp(), [[0.0; 2]; 4]);
    healthy[0][0] = 1.0;
    for decision in 1..=500 {
        let mut next = [[0.0; 2]; 4];
        let kept = |count: usize| if decision % 100 == 0 { 0 } else { count };
        for (count, [quiet, erred]) in healthy.into_iter().enumerate() {
            next[kept(count)][0] += (quiet + erred) * (1.0 - errs);
            if count < 3 {
                next[kept(count + 1)][1] += quiet * errs;
            }
        }
        healthy = next;
    }
    let faulty: f64 = 1.0 - healthy.as_flattened().iter().sum::<f64>();
    let expected = faulty.powi(3) * (4.0 - 3.0 * faulty);
    let [simulated, error, model] = ["simulated", "standard_error", "model"]
        .map(|key| result["checkpoints"][4][key].as_f64().unwrap());
    assert!(
        (simulated - expected).abs() < 4.0 * error && (model - simulated).abs() > 10.0 * error,
        "{expected}: {result}"
    );
}

#[test]
fn names_stay_text_in_every_file() {
    let folder = Folder::with("m.toml", "time = 1\n[[model]]\nname = \"=<b>&\"\nrate = 0.1\n");
    folder.outvote("reliability m.toml --svg p.svg --csv m.csv --curves c.csv").exits(0);
    assert!(folder.read("p.svg").contains("=&lt;b&gt;&amp;"));
    assert!(folder.read("m.csv").contains("\n'=<b>&,0.9048374"));
    assert!(folder.read("c.csv").starts_with("hours,'=<b>&\n"));
}

#[test]
fn impossible_models_get_a_clear_message() {
    let mistakes = [
        ("2-of-3 --rate -1", "is negative"),
        ("2-of-3 --rate inf", "not a finite"),
        ("4-of-3 --rate 1", "K is from 1 to N"),
        ("triplex --rate 1 --repair 1", "does not apply"),
        ("tmr --rate 1 --step 1", "at most 0.333333 h"),
        ("tmr --rate 1e-3 --step 60 --time 100", "whole number"),
        ("tmr --sweep rate=1 --sweep rate=2", "swept twice"),
    ];
    for (arguments, complaint) in mistakes {
        Folder::new().outvote(&format!("reliability --system {arguments}")).refuses(&[complaint]);
    }
    let never = Folder::new()
        .outvote("reliability --system tmr,cold-spare --rate 0 --time 1")
        .exits(0)
        .prints("MTTF is infinite");
    assert!(!never.output.contains("NaN"));
    let model =
        std::fs::read_to_string(format!("{ROOT}/examples/models/flight-computer.toml")).unwrap();
    Folder::with("m.toml", model.replace("to = \"both\"", "to = \"boht\""))
        .outvote("reliability m.toml")
        .refuses(&["m.toml:15", "`boht`"]);
    Folder::with("m.toml", model.replace("30FIT", "-30FIT"))
        .outvote("reliability m.toml")
        .refuses(&["m.toml:12", "negative"]);
}
