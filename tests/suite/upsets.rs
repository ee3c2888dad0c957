//! Upsets that random inputs do not show, runs that are taken up again, and hardening only what matters.

use itertools::Itertools;
use serde_json::Value;

use crate::needs;
use crate::support::{Folder, case, real_designs};

const FAULTS: &str = "faults vault.v --model upset --json";

fn vault() -> Folder {
    Folder::with("vault.v", std::fs::read(case("vault.v")).unwrap())
}

fn sites(report: &Value, class: &str) -> Vec<String> {
    let results = report["results"].as_array().unwrap().iter();
    let chosen = results.filter(|result| result["class"] == class);
    chosen.map(|result| result["sites"][0].as_str().unwrap().to_owned()).sorted().collect()
}

fn idle_registers() -> Vec<String> {
    ["alarm", "tries[0]", "tries[1]", "tries[2]", "tries[3]"].map(str::to_owned).to_vec()
}

fn harmless() -> Vec<String> {
    idle_registers().into_iter().chain((0..8).map(|bit| format!("words[0][{bit}]"))).collect()
}

#[test]
fn upsets_behind_two_keys_are_found_and_those_behind_an_invariant_are_proved_harmless() {
    needs!("yosys");
    let folder = vault();
    let report = folder.outvote(FAULTS).exits(0).json();
    assert_eq!((sites(&report, "masked"), &report["undecided"]), (harmless(), &0.into()));
    // With one more way into the last stage, the invariant is gone.
    folder.write(
        "vault.v",
        folder.read("vault.v").replace("stage <= 3'b100", "stage <= {2'b10, write}"),
    );
    let report = folder.outvote(FAULTS).exits(0).json();
    assert_eq!(
        (&sites(&report, "masked")[..], &report["undecided"]),
        (&harmless()[5..], &0.into())
    );
}

#[test]
fn every_upset_of_a_processor_is_decided() {
    needs!("yosys");
    let Some(designs) = real_designs(false) else { return };
    let source = designs.join("pythondata_cpu_picorv32/verilog/picorv32.v");
    let command =
        format!("faults {} --top picorv32 --model upset --timeout 240 --json", source.display());
    let report = Folder::new().outvote(&command).exits(0).json();
    assert_eq!(report["undecided"], 0);
    // The instruction set has x0 read as zero, and every other register and counter as it is.
    let masked = sites(&report, "masked");
    let of_words = masked.iter().filter(|name| name.starts_with("cpuregs[")).collect_vec();
    assert!(of_words.len() == 32 && of_words.iter().all(|name| name.starts_with("cpuregs[0]")));
    assert!(!masked.iter().any(|name| name.starts_with("count_")));
}

#[test]
fn a_run_takes_up_what_an_earlier_one_has_saved() {
    needs!("yosys");
    let (folder, command) = (vault(), format!("{FAULTS} --resume progress.json"));
    let first = folder.outvote(&format!("{command} --simulate-only")).exits(0).json();
    let early = sites(&first, "silent");
    assert!(!early.is_empty() && first["undecided"] != 0);
    assert!(!first["assumptions"].to_string().contains("progress.json"));

    let second = folder.outvote(&command).exits(0).json();
    assert_eq!((sites(&second, "masked"), &second["undecided"]), (harmless(), &0.into()));
    let trust = format!("progress.json is right about the {} faults", early.len());
    assert!(second["assumptions"].to_string().contains(&trust));
    // Simulation alone cannot have found these classes again.
    let third = folder.outvote(&format!("{command} --simulate-only")).exits(0).json();
    assert_eq!(third["results"], second["results"]);
}

#[test]
fn progress_is_refused_for_any_other_question_and_is_left_as_it_is() {
    let circuit =
        "INPUT(a)\nINPUT(b)\nOUTPUT(y)\nOUTPUT(z)\nd = AND(a, b)\ny = DFF(d)\nz = DFF(y)\n";
    let (folder, command) = (Folder::with("c.bench", circuit), "faults c.bench --resume p.json");
    folder.outvote(&format!("{command} --model upset")).exits(0);
    let saved = folder.read("p.json");
    for other in
        ["", "--model upset --flag z", "--model upset --copies a,b", "--model upset --only y"]
    {
        folder.outvote(&format!("{command} {other}")).refuses(&[
            "p.json",
            "other options",
            "afresh",
        ]);
    }
    folder.write("c.bench", circuit.replace("AND", "OR"));
    folder.outvote(&format!("{command} --model upset")).refuses(&["another design"]);
    folder.outvote(&format!("{command} -o p.json")).refuses(&["a file of its own"]);
    assert_eq!(folder.read("p.json"), saved);

    folder
        .outvote("faults c.bench --resume c.bench")
        .refuses(&["not a file that `--resume` wrote"]);
    folder.write("p.json", saved.replace("\"outvote_progress\":1", "\"outvote_progress\":2"));
    folder.outvote(command).refuses(&["format 2", "newer"]);
}

#[test]
fn only_critical_leaves_the_harmless_single_and_no_upset_of_the_written_file_shows() {
    needs!("yosys");
    let folder = vault();
    for (form, expected) in [("", idle_registers()), ("--flat", harmless())] {
        let harden = |more: &str| {
            folder.outvote(&format!("harden vault.v {form} {more} -o tmr.v --json")).exits(0).json()
        };
        let (in_full, spared) = (harden(""), harden("--only-critical"));
        assert!(in_full.get("savings").is_none());
        assert_eq!(spared["savings"]["harmless"], Value::from(expected.clone()));
        assert_eq!(spared["savings"]["in_full"], in_full["after"]);
        assert_eq!(spared["savings"]["flip_flops"], 2 * expected.len());
        assert!(!spared["single_points_of_failure"].to_string().contains("tries"));
        let report =
            folder.outvote("faults tmr.v --model upset --json --deny silent").exits(0).json();
        assert_eq!(report["masked"], spared["after"]["flip_flops"]);
    }
}

#[test]
fn only_critical_judges_an_undefined_value_as_the_hardened_design_has_it() {
    needs!("yosys");
    // If `x` were the same with and without an upset of `r`, that upset would never show.
    let source = "module m (input clk, d, e, output y);\n  reg r = 0, one = 1;\n\
        always @(posedge clk) begin r <= d; one <= one | e; end\n  assign y = one ? 1'bx : r;\nendmodule\n";
    let folder = Folder::with("m.v", source);
    folder.outvote("harden m.v --only-critical -o tmr.v").exits(0);
    folder.outvote("faults tmr.v --model upset --deny silent").exits(0);
}

#[test]
fn only_critical_is_refused_where_a_box_could_hide_harm() {
    needs!("yosys");
    let source = "(* blackbox *) module reboot (input now); endmodule\n\
        module m (input clk, d, output y);\n  reg r = 0;\n  always @(posedge clk) r <= d;\n\
        (* keep *) reboot u (r);\n  assign y = d | (d & r);\nendmodule\n";
    let folder = Folder::with("m.v", source);
    folder
        .outvote("harden m.v --top m --only-critical -o tmr.v")
        .refuses(&["a box reaches no output"]);
}

#[test]
fn a_later_run_finds_out_whether_saved_upsets_are_latent() {
    let folder = Folder::with("c.bench", "INPUT(d)\nOUTPUT(q)\np = DFF(d)\nq = DFF(p)\n");
    let command = "faults c.bench --model upset --resume p.json --deny latent";
    folder.outvote(&format!("{command} --simulate-only")).exits(3).prints("2 more may be");
    folder.outvote(command).exits(0);
}

#[test]
fn a_class_that_a_short_reset_pulse_could_change_says_so() {
    needs!("yosys");
    // Only a pulse between two edges makes `p` high while `r` and `rst` are low.
    let source = "module m (input clk, rst, d, output y);\n  reg e = 0, f = 0, p = 0, r = 0;\n\
        always @(posedge clk) e <= d;\n  always @(posedge clk) begin f <= d; r <= rst; end\n\
        always @(posedge clk or posedge rst) if (rst) p <= 1; else p <= 0;\n\
        assign y = (e ^ f) & p & ~r & ~rst;\nendmodule\n";
    let (folder, assumed) =
        (Folder::with("m.v", source), "the reset changes only at clock edges: `rst`");
    folder.outvote("faults m.v --model upset").exits(0).prints(assumed);
    folder.outvote("harden m.v --only-critical -o tmr.v").exits(0).prints(assumed);
    folder.write("m.v", source.replace(" or posedge rst", ""));
    assert!(!folder.outvote("faults m.v --model upset").exits(0).output.contains(assumed));
}
