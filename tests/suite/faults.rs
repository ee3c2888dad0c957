use itertools::Itertools;
use serde_json::Value;

use crate::needs;
use crate::support::Folder;

fn counts<const N: usize>(report: &Value, keys: [&str; N]) -> [u64; N] {
    keys.map(|key| report[key].as_u64().unwrap())
}

fn names(report: &Value, class: &str) -> Vec<String> {
    let results =
        report["results"].as_array().unwrap().iter().filter(|result| result["class"] == class);
    results.map(|result| result["name"].as_str().unwrap().to_owned()).collect()
}

/// A register that shifts only while `go` is high, and shows its last stage.
const SHIFTER: &str = "INPUT(go)\nINPUT(d)\nOUTPUT(q)\nstay = NOT(go)\na = AND(go, d)\nb = AND(stay, p)\nn = OR(a, b)\np = DFF(n)\nm = AND(go, p)\nq = DFF(m)\n";

#[test]
fn the_output_gate_of_a_single_voter_is_silent() {
    let folder = Folder::new();
    let run = folder
        .outvote("faults majority")
        .exits(0)
        .prints("replicas are all equal")
        .prints("  y stuck at 0 or 1\n");
    assert!(run.output.starts_with("Single points of failure:"));
    // With equal replicas, only an AND stuck at 1 or the OR itself can decide the vote.
    let report = folder.outvote("faults majority --json --deny silent").exits(1).json();
    assert_eq!(counts(&report, ["faults", "silent", "masked"]), [26, 5, 21]);
    assert_eq!(
        counts(&folder.outvote("faults majority --wrong 1 --json").json(), ["silent"]),
        [26]
    );
}

#[test]
fn flags_turn_silent_faults_into_detected_ones() {
    let folder = Folder::new();
    let report = folder.outvote("faults error-detector --json").exits(0).json();
    assert!(names(&report, "detected").contains(&"y stuck at 1".to_owned()));
    assert!(names(&report, "corrected").contains(&"x1 stuck at 0".to_owned()));
    assert_eq!(names(&report, "silent"), ["y -> output y stuck at 0", "y -> output y stuck at 1"]);
}

#[test]
fn behind_three_voters_no_single_fault_corrupts_more_than_one_output() {
    let voter = |v| {
        format!(
            "OUTPUT({v})\n{v}1 = AND(a, b)\n{v}2 = AND(a, c)\n{v}3 = AND(b, c)\n{v} = OR({v}1, {v}2, {v}3)\n"
        )
    };
    let folder = Folder::with(
        "v.bench",
        format!("INPUT(a)\nINPUT(b)\nINPUT(c)\n{}", ["p", "q", "r"].map(voter).join("")),
    );
    let command = "faults v.bench --as majority --map y=p --voted p,q,r --deny silent";
    folder.outvote(command).exits(0).prints("No single point of failure");
    assert_eq!(
        folder.outvote(&format!("{command} --order 2 --json")).exits(1).json()["smallest_defeat"],
        2
    );
    folder.outvote("faults v.bench --as majority --map y=p --deny silent").exits(1);
}

#[test]
fn upsets_in_a_held_register_are_masked_and_latent_until_it_is_refreshed_or_merged() {
    needs!("yosys");
    let folder = Folder::new();
    let upsets = |file: &str| {
        counts(
            &folder.outvote(&format!("faults {file} --model upset --json")).exits(0).json(),
            ["faults", "masked", "silent", "latent", "latent_undecided"],
        )
    };
    assert_eq!(upsets("@held_register.v"), [12, 12, 0, 12, 0]);
    assert_eq!(upsets("@held_register.v --param REFRESH=1"), [12, 12, 0, 0, 0]);
    assert_eq!(upsets("@held_register.v --order 2 --only r0 --only r1")[..3], [28, 24, 4]);
    folder
        .outvote("faults @held_register.v --model upset --deny latent")
        .exits(1)
        .prints("r2[3] upset");

    folder.write("r.v", std::fs::read(crate::support::case("held_register.v")).unwrap());
    folder.yosys("read_verilog r.v; synth_ice40; write_json r.json");
    assert_eq!(upsets("r.json")[..3], [4, 0, 4]);
}

#[test]
fn counters_that_are_voted_only_at_the_output_keep_an_upset_for_ever() {
    needs!("yosys");
    let source = "module count (input clk, output reg [9:0] n = 0); always @(posedge clk) n <= n + 1; endmodule
        module top (input clk, output [9:0] y); wire [9:0] a, b, c; count u1 (clk, a), u2 (clk, b), u3 (clk, c);
        assign y = a & b | c & (a | b); endmodule";
    let report = Folder::with("c.v", source)
        .outvote("faults c.v --model upset --except u3 --json")
        .exits(0)
        .json();
    assert_eq!(counts(&report, ["faults", "masked", "latent"]), [20, 20, 20]);
    assert!(names(&report, "masked").contains(&"u2.n[9] upset".to_owned()));
}

#[test]
fn a_fault_that_needs_a_rare_state_is_found_by_proof_and_never_called_masked() {
    needs!("yosys");
    let source =
        "module lock (input clk, rst_n, input [23:0] key, output open); reg armed = 1, first;
        always @(posedge clk) begin armed <= armed & rst_n; first <= key == 24'hc0ffee; end
        assign open = armed & first & key == 24'h123456; endmodule";
    let folder = Folder::with("lock.v", source);
    let command = "faults lock.v --only armed --model upset --deny silent";
    folder.outvote(command).exits(1);
    folder.outvote(&format!("{command} --simulate-only")).exits(3).prints("Undecided");
    folder.outvote("faults lock.v --only armed --reset !rst_n --json").prints("\"armed stuck at 0\",\n      \"sites\": [\n        \"armed\"\n      ],\n      \"class\": \"masked\"");
}

#[test]
fn only_the_rows_of_a_lut_that_are_addressed_matter() {
    let folder = Folder::with(
        "v.blif",
        ".model v\n.inputs a b c\n.outputs y\n.names a b c y\n11- 1\n1-1 1\n-11 1\n.end\n",
    );
    let report = folder.outvote("faults v.blif --as majority --model lut --json").json();
    assert_eq!(
        (names(&report, "silent"), counts(&report, ["masked"])),
        (["y row 0 flipped", "y row 7 flipped"].map(String::from).to_vec(), [6])
    );
}

#[test]
fn a_stimulus_reads_alike_from_csv_as_spreadsheets_save_it_and_from_a_witness() {
    let folder = Folder::with("s.bench", SHIFTER);
    let silent = |file: &str| {
        names(
            &folder
                .outvote(&format!("faults s.bench --simulate-only --stimulus {file} --json"))
                .exits(0)
                .json(),
            "silent",
        )
    };
    folder.write("plain.csv", "go,d\n1,1\n1,0\n0,0\n");
    folder.write(
        "saved.csv",
        "\u{feff}My test;;\r\n\r\nD;note;GO\r\n1;a,b;0x1\r\n;;\r\n 0 ;;1\r\n\"0\";;0\r\n",
    );
    assert_eq!(silent("saved.csv"), silent("plain.csv"));
    assert!(!silent("plain.csv").contains(&"b stuck at 0".to_owned()));
    folder
        .run("outvote", &["faults", "s.bench", "--witness", "b stuck at 0", "-o", "w.vcd"])
        .exits(0);
    assert!(silent("w.vcd").contains(&"b stuck at 0".to_owned()));

    for (text, parts) in [
        ("go\n1\n", ["bad.csv", "no column for `d`"]),
        ("go,d\n\n1,2\n", ["bad.csv:3", "`2`"]),
        ("go,d\n", ["bad.csv", "no cycles"]),
    ] {
        folder.write("bad.csv", text);
        folder.outvote("faults s.bench --stimulus bad.csv").refuses(&parts);
    }
}

#[test]
fn icarus_agrees_with_the_witnesses_and_finds_nothing_for_masked_faults() {
    needs!("iverilog");
    let folder = Folder::new();
    folder.outvote("gen median --width 2 -o m.bench").exits(0);
    folder.write(
        "m.bench",
        folder.read("m.bench").replace('~', "_t")
            + "\nINPUT(k)\nOUTPUT(z)\nspare = AND(k, x1[0])\nz = OR(k, spare)\n",
    );
    folder.outvote("convert m.bench -o m.v").exits(0);
    let (source, report) = (folder.read("m.v"), folder.outvote("faults m.bench --json").json());
    let mut tried = Vec::new();
    for result in report["results"].as_array().unwrap() {
        let (site, value) = result["name"].as_str().unwrap().split_once(" stuck at ").unwrap();
        let wire = format!("assign {} = ", site.replace('[', "_").replace(']', ""));
        let Some(line) = source.lines().find(|line| line.trim_start().starts_with(&wire)) else {
            continue;
        };
        let input = |port: &str| result["inputs"][port].as_str().unwrap_or("0").to_owned();
        let witness = ["x1", "x2", "x3", "k"].map(input).join("");
        let (first, last) = if result["class"] == "masked" {
            ("0".to_owned(), "127".to_owned())
        } else {
            (format!("'b{witness}"), format!("'b{witness}"))
        };
        folder.write(
            "faulty.v",
            source
                .replace(line, &format!("{wire}1'b{value};"))
                .replace("module m ", "module faulty "),
        );
        folder.write(
            "tb.v",
            format!(
                "module tb; integer i, wrong = 0; wire [2:0] p, q;
            m a (.x1(i[6:5]), .x2(i[4:3]), .x3(i[2:1]), .k(i[0]), .y(p[1:0]), .z(p[2]));
            faulty b (.x1(i[6:5]), .x2(i[4:3]), .x3(i[2:1]), .k(i[0]), .y(q[1:0]), .z(q[2]));
            initial begin for (i = {first}; i <= {last}; i = i + 1) #1 wrong = wrong | p !== q;
            $display(\"%s\", wrong ? \"silent\" : \"masked\"); end endmodule"
            ),
        );
        folder.shell("iverilog m.v faulty.v tb.v").exits(0);
        tried.push(folder.shell("vvp -n a.out").prints(result["class"].as_str().unwrap()).output);
    }
    assert!(tried.len() > 20 && !tried.iter().all_equal());
}

#[test]
fn the_test_vectors_are_few_and_expose_every_testable_fault() {
    let folder = Folder::new();
    folder.outvote("gen median --width 8 -o m.bench").exits(0);
    let testable = folder.outvote("faults m.bench --vectors tests.csv --json").exits(0).json();
    let replayed = folder
        .outvote("faults m.bench --stimulus tests.csv --simulate-only --json")
        .exits(0)
        .json();
    assert_eq!(names(&replayed, "silent"), names(&testable, "silent"));
    assert!(folder.read("tests.csv").lines().count() < 50);
}

#[test]
fn shards_from_gnu_parallel_merge_into_the_single_run() {
    needs!("parallel");
    let folder = Folder::with("s.bench", SHIFTER);
    for campaign in ["s.bench --model flip --order 2", "median --width 8 --wrong 1"] {
        let job = format!(
            "{} faults {campaign} --threads 1 --shard {{}}/3 -o {{}}.json",
            env!("CARGO_BIN_EXE_outvote")
        );
        folder.run("parallel", &["--halt", "now,fail=1", &job, ":::", "1", "2", "3"]).exits(0);
        let merged = folder.outvote("merge 3.json 1.json 2.json --json -o merged.csv").exits(0);
        let whole = folder.outvote(&format!("faults {campaign} --json -o whole.csv")).exits(0);
        assert_eq!(merged.json(), whole.json());
        assert_eq!(folder.read("merged.csv"), folder.read("whole.csv"));
        let results = whole.json()["results"].as_array().unwrap().len();
        assert!(results > 3 && folder.read("merged.csv").lines().count() == results + 1);
    }
}

#[test]
fn a_missing_repeated_foreign_or_damaged_shard_is_an_error() {
    let folder = Folder::with("s.bench", SHIFTER);
    for shard in [1, 2] {
        folder.outvote(&format!("faults s.bench --shard {shard}/2 -o {shard}.json")).exits(0);
    }
    folder.write("s.bench", SHIFTER.replace("OR(a, b)", "XOR(a, b)"));
    folder.outvote("faults s.bench --shard 2/2 -o foreign.json").exits(0);
    folder.outvote("faults s.bench -o whole.json").exits(0);
    folder.write("cut.json", &folder.read("2.json")[..500]);
    folder.write("newer.json", folder.read("2.json").replace("\"format\": 1", "\"format\": 2"));
    let mistakes = [
        ("", "missing: 2"),
        ("1.json", "twice"),
        ("foreign.json", "another campaign"),
        ("whole.json", "not of a shard"),
        ("cut.json", "cut.json"),
        ("newer.json", "newer outvote"),
    ];
    for (other, cause) in mistakes {
        folder.outvote(&format!("merge 1.json {other} -o out.csv")).refuses(&[cause]);
    }
    assert!(!folder.path("out.csv").exists());
}

#[test]
fn a_net_name_stays_text_in_a_spreadsheet() {
    let folder = Folder::with("v.bench", "INPUT(+a)\nOUTPUT(y)\ny = NOT(+a)\n");
    folder.outvote("faults v.bench -o f.csv").exits(0);
    assert!(folder.read("f.csv").contains("\n0,'+a stuck at 0,1,silent,no,'+a=1,,\n"));
}

#[test]
fn a_campaign_that_would_show_nothing_is_refused() {
    let mistakes = [
        ("--model upset", "no flip-flops"),
        ("--only nowhere", "unknown fault site"),
        ("--flag y", "every output is a flag"),
        ("--order 0", "at least 1"),
        ("--order 2 --collapse", "collapsed"),
        ("--width 64 --order 3", "limit"),
    ];
    for (options, cause) in mistakes {
        Folder::new().outvote(&format!("faults majority {options}")).refuses(&[cause]);
    }
}

#[test]
fn the_style_tables_in_the_docs_are_current() {
    let page = std::fs::read_to_string(format!("{}/docs/faults.md", crate::support::ROOT)).unwrap();
    for n in [3, 7] {
        assert!(
            page.contains(&Folder::new().outvote(&format!("styles --n {n}")).exits(0).output),
            "{n}"
        );
    }
}

#[test]
fn a_circuit_that_is_wrong_or_alarmed_without_faults_gets_no_clean_report() {
    let folder = Folder::with(
        "v.bench",
        "INPUT(a)\nINPUT(b)\nINPUT(c)\nOUTPUT(y)\nOUTPUT(ok)\ny = BUFF(a)\nok = XNOR(b, b)\n",
    );
    folder
        .outvote("faults v.bench --as majority --wrong 1 --except a")
        .refuses(&["even without faults"]);
    folder.outvote("faults v.bench --flag ok").refuses(&["raised in every cycle"]);
    folder.outvote("faults v.bench --flag !ok --deny latent").refuses(&["--model upset"]);
}

#[test]
fn a_cycle_to_strike_in_needs_flip_flops() {
    let folder = Folder::with("a.bench", "INPUT(a)\nOUTPUT(y)\ny = NOT(a)\n");
    folder.write("a.csv", "a\n0\n1\n");
    folder
        .outvote("faults a.bench --model flip --stimulus a.csv --at 1")
        .refuses(&["leave `--at` out"]);
}
