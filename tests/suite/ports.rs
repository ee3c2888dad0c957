//! Port inference, maps and latency.

use crate::needs;
use crate::support::{Folder, Run};

const VOTE: &str = "(a & b | c & (a | b))";

fn check(ports: &str, body: &str, arguments: &str) -> Run {
    Folder::with("v.v", format!("module v ({ports});\n{body}\nendmodule\n"))
        .outvote(&format!("check v.v --as {arguments}"))
}

#[test]
fn a_packed_vector_is_split_by_the_width_of_the_result() {
    needs!("yosys");
    let body = format!(
        "wire [3:0] a, b, c; assign {{c, b, a}} = d; assign q = {VOTE}; assign err = {{c != q, b != q, a != q}};"
    );
    let ports = "input [11:0] d, output [3:0] q, output [2:0] err";
    check(ports, &body, "majority").exits(0).prints("x1=d[3:0] x2=d[7:4] x3=d[11:8] y=q err=err");
    check(ports, &body, "majority --map x=d[11:8],d[7:4],d[3:0]").exits(1);
}

#[test]
fn an_ambiguity_lists_the_candidates_and_the_map() {
    needs!("yosys");
    let (ports, body) = ("input a, b, c, output p, q", format!("assign p = a; assign q = {VOTE};"));
    check(ports, &body, "majority").refuses(&["`y` could be any of `p`, `q`", "--map y=p"]);
    check(ports, &body, "majority --map y=q").exits(0).prints("Not checked: `p`");
    let ports = "input a, b, c, input [2:0] d, output y";
    check(ports, "assign y = 0;", "majority").refuses(&["--map x=a,b,c", "--map x=d --width 1"]);
    check(ports, &format!("assign y = {VOTE};"), "majority").exits(0).prints("x1=a x2=b x3=c");
}

#[test]
fn a_map_that_would_leave_inputs_untried_is_refused() {
    needs!("yosys");
    let refused = [
        ("x=a,a,c", "two roles"),
        ("x1=a", "not mapped"),
        ("y=nowhere", "unknown output"),
        ("mismach=y", "did you mean `mismatch`"),
        ("spare=a", "no role `spare`"),
        ("y=", "no output to check"),
    ];
    for (map, cause) in refused {
        check("input a, b, c, output y", "assign y = a;", &format!("majority --n 3 --map {map}"))
            .refuses(&[cause]);
    }
    check("input [7:0] a, b, c, output y", &format!("assign y = {VOTE};"), "majority").exits(2);
}

#[test]
fn flags_may_be_active_low_or_one_port_for_each_replica() {
    needs!("yosys");
    let body = format!(
        "assign y = {VOTE}; assign ok = a == b && b == c; assign {{e1, e2, e3}} = {{a != y, b != y, c == y}};"
    );
    let run = |map: &str| {
        check(
            "input [3:0] a, b, c, output [3:0] y, output ok, e1, e2, e3",
            &body,
            &format!("majority {map}"),
        )
    };
    run("--map mismatch=!ok --map err=e1,e2,!e3").exits(0);
    run("--map mismatch=ok").exits(1).prints("Not checked: `e1`, `e2`, `e3`");
    run("--map err=e2,e1,!e3").exits(1);
}

#[test]
fn an_input_without_a_role_is_free() {
    needs!("yosys");
    let body = format!("assign y = key == 8'h5a ? a : {VOTE};");
    check("input a, b, c, input [7:0] key, output y", &body, "majority --n 3")
        .exits(1)
        .prints("key=01011010");
}

#[test]
fn a_pipeline_is_checked_at_its_latency_with_its_controls_held() {
    needs!("yosys");
    let ports = "input clk, rst_n, go, p, q, r, output reg y";
    let pipeline = |third| {
        format!("reg a, b, late; wire c = {third}; always @(posedge clk or negedge rst_n)
        if (!rst_n) {{a, b, late, y}} <= 0; else if (go) begin {{a, b, late}} <= {{p, q, r}}; y <= {VOTE}; end")
    };
    check(ports, &pipeline("late"), "majority")
        .exits(0)
        .prints("2 cycles later")
        .prints("`rst_n` is held at 1")
        .prints("`go` is held at 1");
    check(ports, &pipeline("r"), "majority").exits(1).prints("cycle 1");
}

#[test]
fn a_fault_that_takes_long_to_show_is_never_a_pass() {
    needs!("yosys");
    let body = |cycle| {
        format!(
            "reg [15:0] t = 0; always @(posedge clk) t <= t + 1; assign y = {VOTE} ^ (t == {cycle});"
        )
    };
    check("input clk, a, b, c, output y", &body(8), "majority").exits(1).prints("cycle 8");
    check("input clk, a, b, c, output y", &body(60_000), "majority").exits(3);
}

#[test]
fn a_synchronised_reset_is_held_off_and_an_inverted_one_is_pointed_out() {
    needs!("yosys");
    let body = |on| {
        format!(
            "reg [1:0] s = 3; always @(posedge clk) begin s <= {{s[0], {on}}}; y <= s[1] ? 0 : {VOTE}; end"
        )
    };
    let ports = "input clk, rst, a, b, c, output reg y";
    assert_eq!(check(ports, &body("rst"), "majority").exits(0).errors, "");
    check(ports, &body("!rst"), "majority").exits(0).complains("`rst` is active low");
}
