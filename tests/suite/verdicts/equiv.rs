//! Where `equiv` starts, and what it says of that.

use super::{assumptions, module, on_case};
use crate::needs;
use crate::support::{Folder, Run};

fn compare(ports: &str, first: &str, second: &str, arguments: &str) -> Run {
    let folder = Folder::with("a.v", module(ports, first));
    folder.write("b.v", module(ports, second));
    folder.outvote(&format!("equiv a.v b.v {arguments}"))
}

#[test]
fn a_reset_that_can_pulse_between_edges_is_an_assumption_only_where_it_matters() {
    needs!("yosys");
    let run = on_case("equiv @reset_async.v @reset_gated.v --json").exits(0);
    assert_eq!(assumptions(&run), ["?clock rst"]);
    on_case("equiv @reset_async.v @reset_gated.v --strict").exits(3).prints("only at clock edges");
    on_case("equiv @reset_async.v @reset_async.v --strict").exits(0);
}

#[test]
fn two_encodings_are_equal_once_they_are_reset() {
    needs!("yosys");
    on_case("equiv @ring_onehot.v @ring_binary.v").exits(1);
    let run = on_case("equiv @ring_onehot.v @ring_binary.v --reset rst --strict --json").exits(0);
    assert_eq!(assumptions(&run), ["reset rst"]);
    on_case("equiv @ring_onehot.v @ring_binary.v --reset !rst").refuses(&["forces no flip-flop"]);
    on_case("equiv @ring_onehot.v @ring_binary.v --reset nothing").refuses(&["unknown input"]);
}

#[test]
fn a_lost_initial_value_is_a_difference() {
    needs!("yosys");
    let ports = "input clk, d, output y";
    let toggle = |start: &str| {
        format!(
            "reg s, t{start}; always @(posedge clk) begin s <= d; t <= t ^ d; end assign y = s ^ t;"
        )
    };
    for [first, second] in [[" = 0", ""], ["", " = 0"]] {
        let run = compare(ports, &toggle(first), &toggle(second), "--json").exits(1);
        assert!(run.json()["start"].as_object().unwrap().keys().all(|name| name.ends_with(".t")));
    }
    assert_eq!(
        assumptions(&compare(ports, &toggle(""), &toggle(""), "--json").exits(0)),
        ["?start-state"]
    );
    compare(ports, &toggle(""), &toggle(""), "--strict").exits(3);
}

#[test]
fn a_start_that_only_the_chip_or_the_format_gives_is_not_lost() {
    needs!("yosys");
    let body = |start: &str| {
        module(
            "input clk, d, output y",
            &format!("reg t{start}; always @(posedge clk) t <= t ^ d; assign y = t;"),
        )
    };
    let folder = Folder::with("open.v", body(""));
    folder.write("zero.v", body(" = 0"));
    folder.yosys("read_verilog open.v; synth_ice40; write_json chip.json; write_verilog chip.v");
    folder.yosys("read_verilog open.v; proc; write_json open.json");
    folder.outvote("convert zero.v -o zero.bench").exits(0);
    for pair in ["open.v chip.json", "chip.json open.v", "open.v chip.v", "zero.v zero.bench"] {
        folder
            .outvote(&format!("equiv {pair}"))
            .exits(0)
            .prints("Assumed (inferred): registers without");
    }
    folder.outvote("equiv zero.v open.json").exits(1);
}

#[test]
fn a_register_that_the_reset_leaves_open_starts_anywhere() {
    needs!("yosys");
    let ports = "input clk, rst, d, output y";
    let plain = "reg q; always @(posedge clk) q <= !rst & d; assign y = q;";
    let with = |more: &str| {
        format!(
            "reg q, m = 0; always @(posedge clk) begin q <= !rst & d; m <= {more}; end assign y = q ^ m;"
        )
    };
    compare(ports, plain, &with("m"), "--reset rst").exits(1).prints("second.m=1");
    let run = compare(ports, &with("m ^ d"), &with("m ^ d"), "--reset rst --json").exits(0);
    assert_eq!(assumptions(&run), ["reset rst", "?start-state"]);
    // One that loads an input during the reset has forgotten its start by the end of it.
    compare(ports, &with("d"), &with("d"), "--reset rst --strict").exits(0);
}

#[test]
fn an_ignored_output_is_left_out_and_listed() {
    needs!("yosys");
    let ports = "input a, b, output y, output [1:0] z";
    let [first, second] =
        ["{a, b}", "{a, a}"].map(|z| format!("assign y = a & b; assign z = {z};"));
    compare(ports, &first, &second, "").exits(1);
    compare(ports, &first, &second, "--ignore z[1]").exits(1);
    compare(ports, &first, &second, "--ignore z[0]").exits(0);
    let run = compare(ports, &first, &second, "--ignore z --strict --json").exits(0);
    assert_eq!(assumptions(&run), ["unchecked-output z"]);
    compare(ports, &first, &second, "--ignore z --ignore y").refuses(&["nothing to compare"]);

    let folder = Folder::with("a.v", module(ports, &first));
    folder.write("b.v", module("input a, b, output y", "assign y = a & b;"));
    folder.outvote("equiv a.v b.v").refuses(&["--ignore"]);
    folder.outvote("equiv b.v a.v --ignore z").exits(0);
}
