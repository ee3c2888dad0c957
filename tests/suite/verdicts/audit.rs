//! `audit` by function, and flags that are raised with no fault.

use super::{assumptions, module, on_case};
use crate::needs;
use crate::support::{Folder, case};

fn synthesised(source: &str) -> Folder {
    let folder = Folder::with("source.v", source);
    folder.yosys("read_verilog source.v; synth_ice40; write_json netlist.json");
    folder
}

fn text_of(name: &str) -> String {
    std::fs::read_to_string(case(&format!("verdicts/{name}"))).unwrap()
}

const AUDIT: &str = "audit netlist.json --source source.v";

#[test]
fn logic_that_synthesis_merged_is_found_behind_any_voter() {
    needs!("yosys");
    for name in ["merged_adders.v", "merged_five.v"] {
        let report =
            synthesised(&text_of(name)).outvote(&format!("{AUDIT} --json")).exits(1).json();
        assert_eq!(report["merged_replicas"][0]["left"], 1, "{name}");
    }
    // Copies that are written differently are copies all the same.
    let diverse = "wire a = p < q, b = !(p >= q), c = q > p; assign y = a & b | a & c | b & c;";
    synthesised(&module("input [2:0] p, q, output y", diverse)).outvote(AUDIT).exits(1);
}

#[test]
fn logic_that_is_kept_apart_or_only_repeated_passes() {
    needs!("yosys");
    let kept = "(* keep_hierarchy *) module sum (input [7:0] p, q, output [7:0] s); assign s = p + q; endmodule\n";
    let body =
        "wire [7:0] a, b, c; sum u (p, q, a), v (p, q, b), w (p, q, c); assign y = a == b ? a : c;";
    let folder = synthesised(&format!(
        "{kept}{}",
        module("input [7:0] p, q, output [7:0] y", body).replace("module v", "module top")
    ));
    folder.outvote(AUDIT).exits(0).prints("behaves as its source");
    let repeated = "assign x = (p + q) & r, y = (p + q) | r, z = (p + q) ^ r;";
    synthesised(&module("input [3:0] p, q, r, output [3:0] x, y, z", repeated))
        .outvote(AUDIT)
        .exits(0);
}

#[test]
fn state_machines_that_are_kept_apart_pass_in_any_encoding() {
    needs!("yosys");
    for (encoding, shown) in itertools::iproduct!(["none", "auto"], ["s[1]", "s == 2"]) {
        let machine = format!(
            "(* keep_hierarchy *) module machine (input clk, rst, go, output o);
            (* fsm_encoding = \"{encoding}\" *) reg [1:0] s; assign o = {shown};
            always @(posedge clk) if (rst) s <= 0;
              else case (s) 0: if (go) s <= 1; 1: s <= 2; 2: if (!go) s <= 3; 3: s <= 0; endcase
            endmodule\n"
        );
        let body =
            "wire a, b, c; machine p (clk, rst, go, a), q (clk, rst, go, b), r (clk, rst, go, c);
            assign y = a & b | a & c | b & c;";
        let source = format!("{machine}{}", module("input clk, rst, go, output y", body));
        synthesised(&source).outvote(&format!("{AUDIT} --reset rst")).exits(0);
    }
}

#[test]
fn output_voters_that_became_one_are_found() {
    needs!("yosys");
    let stage = "(* keep_hierarchy *) module stage (input clk, d, output reg q = 0); always @(posedge clk) q <= d; endmodule\n";
    let vote = "a & b | a & c | b & c";
    let body = format!(
        "wire a, b, c; stage u (clk, d, a), s (clk, d, b), w (clk, d, c); assign left = {vote}, mid = {vote}, right = {vote};"
    );
    let folder =
        synthesised(&format!("{stage}{}", module("input clk, d, output left, mid, right", &body)));
    for voted in ["", "--voted left,mid,right"] {
        let report = folder.outvote(&format!("{AUDIT} {voted} --json")).exits(1).json();
        assert_eq!(report["merged_voters"][0]["left"], 1);
        assert_eq!(report["unprotected"], serde_json::json!([]));
    }
}

#[test]
fn a_netlist_that_no_longer_behaves_as_its_source_fails() {
    needs!("yosys");
    let folder = Folder::new();
    folder.outvote("harden @verdicts/port_order.v -o source.v").exits(0);
    folder.yosys("read_verilog source.v; synth_ice40 -top port_order; write_json netlist.json");
    folder.outvote(&format!("{AUDIT} --reset rst --strict")).exits(0);
    folder.yosys("read_json netlist.json; setparam -set LUT_INIT 16'h0 *port_order_voter*/t:SB_LUT4; write_json netlist.json");
    let report = folder.outvote(&format!("{AUDIT} --json")).exits(1).json();
    assert_eq!(report["behaviour"]["verdict"], "fail");
}

#[test]
fn a_comparison_that_cannot_be_made_is_an_assumption() {
    needs!("yosys");
    let folder = synthesised(&module("input a, b, output y", "assign y = a ? b : 1'bx;"));
    folder.write("netlist.v", module("input a, b, output y", "assign y = b;"));
    let run = folder.outvote("audit netlist.v --source source.v --json").exits(0);
    assert!(assumptions(&run).contains(&"?cross-check".to_owned()));
    folder.write("netlist.v", module("input a, b, output y", "assign y = a & !b;"));
    folder.outvote("audit netlist.v --source source.v").exits(1);
}

#[test]
fn a_flag_that_is_raised_with_no_fault_detects_nothing() {
    needs!("yosys");
    on_case("audit @stuck_alarm.v --flag alarm")
        .exits(1)
        .prints("unprotected: count[0]")
        .prints("raised with no fault");
    let report = on_case("faults @stuck_alarm.v --model upset --flag alarm --deny silent --json")
        .exits(1)
        .json();
    assert_eq!(report["detected"], 0);
    let mended = text_of("stuck_alarm.v").replace("~shadow", "shadow");
    Folder::with("v.v", mended).outvote("audit v.v --flag alarm --except count").exits(0);
}

#[test]
fn the_flag_of_a_voter_detects_while_its_replicas_disagree() {
    let folder = Folder::new();
    folder.outvote("gen majority --flags mismatch -o v.blif").exits(0);
    let run = folder.outvote("faults v.blif --flag mismatch --json").exits(0);
    assert_eq!(assumptions(&run), ["flag mismatch", "?flag x1 x2 x3"]);
    assert!(run.json()["detected"].as_u64().unwrap() > 0);
    folder.outvote("faults v.blif --flag mismatch --strict").exits(3);
}

#[test]
fn inputs_and_clocks_can_be_copies() {
    needs!("yosys");
    let run = on_case("audit @tripled_ports.v --json").exits(0);
    assert_eq!(assumptions(&run), ["?copies clkA clkB clkC", "?copies enA enB enC"]);
    on_case("audit @tripled_ports.v --strict").exits(3);
    let copies = "--copies clkA,clkB,clkC --copies enA,enB,enC";
    synthesised(&text_of("tripled_ports.v"))
        .outvote(&format!("{AUDIT} {copies} --strict"))
        .exits(0);
    on_case(&format!("faults @tripled_ports.v --model upset {copies} --deny silent")).exits(0);

    let folder = Folder::new();
    folder
        .outvote("harden @verdicts/port_order.v --inputs replicated --outputs replicated -o t.v")
        .exits(0);
    let audit = "audit t.v --voted q_1,q_2,q_3";
    folder.outvote(audit).exits(1).prints("--copies rst_1,rst_2,rst_3");
    folder
        .outvote(&format!(
            "{audit} --copies rst_1,rst_2,rst_3 --copies en_1,en_2,en_3 --reset rst_1 --strict"
        ))
        .exits(0);
}

#[test]
fn a_flip_flop_that_reaches_no_output_is_no_finding() {
    needs!("yosys");
    let body = "reg a = 0, b = 0, c = 0; always @(posedge clk) begin a <= d; b <= d; c <= d; end
        assign y = d ^ (1'b0 & (a & b | a & c | b & c));";
    synthesised(&module("input clk, d, output y", body)).outvote(AUDIT).exits(0);
}

#[test]
fn faults_that_may_be_in_a_denied_class_leave_the_run_undecided() {
    let folder = Folder::new();
    for class in ["silent", "detected", "corrected", "masked"] {
        let campaign = "faults majority --width 16 --only x1 --simulate-only";
        folder.outvote(&format!("{campaign} --deny {class}")).exits(3);
    }
}
