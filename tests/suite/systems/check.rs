//! `check` with a kind of system after `--as`.

use outvote::SystemKind::*;
use outvote::{Language, Options, ReadOptions, SystemOptions, Verdict};
use serde_json::Value;

use super::system;
use crate::needs;
use crate::support::Folder;

const FOREIGN: &str = include_str!("foreign_controller.v");
const SMALL: &str = "--tolerate 2 --window 6";

/// A folder in which `dut.v` is a generated system after some replacements.
fn edited(options: SystemOptions, edits: &[(&str, &str)]) -> Folder {
    let source = options.build().unwrap().emit(Language::Verilog).unwrap();
    let mut source = String::from_utf8(source).unwrap();
    for (old, new) in edits {
        assert!(source.contains(old), "no `{old}` in\n{source}");
        source = source.replace(old, new);
    }
    Folder::with("dut.v", source)
}

/// The names of the properties in a JSON report that have this verdict.
fn properties_with(report: &Value, verdict: &str) -> Vec<String> {
    let all = report["properties"].as_array().unwrap().iter();
    let chosen = all.filter(|property| property["verdict"] == verdict);
    chosen.map(|property| property["name"].as_str().unwrap().to_owned()).collect()
}

/// The kinds of the inferred assumptions in a JSON report.
fn inferred(report: &Value) -> Vec<&str> {
    let all = report["assumptions"].as_array().unwrap().iter();
    all.filter(|own| own["inferred"] == true).map(|own| own["kind"].as_str().unwrap()).collect()
}

#[test]
fn check_takes_the_size_of_a_system_from_its_ports() {
    let strict = Options::default().strict(true);
    for (kind, options) in [
        (Nmr, system(Nmr).n(5).width(4)),
        (Triplicated, system(Triplicated).width(2)),
        (Staged, system(Staged).width(2)),
        (Standby, system(Standby).n(5)),
        (Lockout, system(Lockout).n(4).width(2)),
        (SpareGlue, system(SpareGlue).n(5).width(1)),
        (TmrSpare, system(TmrSpare).spares(2).width(1)),
    ] {
        let netlist = options.build().unwrap().netlist().unwrap();
        let report = SystemOptions::new(kind).check(&netlist).run(&strict).unwrap();
        assert_eq!(report.verdict, Verdict::Pass, "{report}");
        assert!(!report.grounds.assumptions.is_empty());
    }
}

#[test]
fn a_controller_that_is_never_trusted_fails_the_check() {
    needs!("yosys");
    let lazy = [("assign trusted =", "assign trusted = 1'b0; wire unused =")];
    let folder = edited(system(TmrSpare).width(2).tolerate(2).window(6), &lazy);
    let report = folder.outvote(&format!("check dut.v --as tmr-spare {SMALL} --json")).exits(1);
    assert_eq!(properties_with(&report.json(), "fail"), ["trust"]);
}

#[test]
fn a_controller_that_relies_on_its_reset_is_proved_from_any_state() {
    needs!("yosys");
    let roles = "--map rst=!rst_n --map x1=a --map x2=b --map x3=c --map spare=d";
    let check = format!("check dut.v --as tmr-spare {SMALL} {roles} --map faulty=!healthy --json");
    let report =
        Folder::with("dut.v", FOREIGN).outvote(&format!("{check} --strict")).exits(3).json();
    assert_eq!(properties_with(&report, "pass").len(), 10);
    assert!(inferred(&report).contains(&"reset") && !inferred(&report).contains(&"start-state"));

    // It would do no harm if it started at 0, and nothing ever puts it there.
    let forgetful = FOREIGN
        .replace("integer i;", "integer i; reg muted; always @(posedge clk) muted <= muted & tick;")
        .replace("trusted = !flashing", "trusted = !muted && !flashing");
    let report = Folder::with("dut.v", forgetful).outvote(&check).exits(1).prints("muted=1").json();
    assert_eq!(properties_with(&report, "fail"), ["trust"]);
}

#[test]
fn a_reset_that_is_given_lets_every_flip_flop_start_anywhere() {
    needs!("yosys");
    let verdicts = |edits: &[(&str, &str)]| {
        let folder = edited(system(Lockout), edits);
        let netlist = outvote::read(&[folder.path("dut.v")], &ReadOptions::default()).unwrap();
        let check = SystemOptions::new(Lockout).check(&netlist);
        [check.clone(), check.reset("rst")].map(|own| own.run(&Options::default()).unwrap().verdict)
    };
    assert_eq!(verdicts(&[]), [Verdict::Pass; 2]);
    let never_reset = "reg m = 0; always @(posedge clk) m <= m; assign locked = {3{m}} |";
    assert_eq!(verdicts(&[("assign locked =", never_reset)]), [Verdict::Pass, Verdict::Fail]);
}

#[test]
fn an_output_without_a_role_is_listed_and_stops_a_strict_pass() {
    let source = system(SpareGlue).build().unwrap().emit(Language::Bench).unwrap();
    let folder =
        Folder::with("dut.bench", [&source[..], b"OUTPUT(more)\nmore = NOT(rst)\n"].concat());
    let report = folder.outvote("check dut.bench --as spare-glue --json").exits(0).json();
    assert_eq!(inferred(&report), ["unchecked-output"]);
    assert_eq!(report["unchecked"][0], "more");
    folder.outvote("check dut.bench --as spare-glue --strict").exits(3).prints("`more`");
    folder.outvote("check dut.bench --as spare-glue --strict --ignore more").exits(0);
    folder.outvote("check dut.bench --as spare-glue --ignore y").refuses(&["without a role"]);
}

#[test]
fn a_check_of_a_system_says_which_port_or_option_is_wrong() {
    let folder = Folder::new();
    folder.outvote("gen tmr-spare --tolerate 2 -o s.blif").exits(0);
    folder.outvote("gen majority -o v.blif").exits(0);
    for (arguments, parts) in [
        ("v.blif --as tmr-spare", &["no input `spare`, `rst`", "no output `trusted`", "--map"][..]),
        ("v.blif --as standby --map rst=x1 --map master_failed=y", &["both `x1` and `rst`"]),
        ("s.blif --as tmr-spare", &["`counts`", "8 bits", "--tolerate"]),
        ("s.blif --as tmr-spare --width 2", &["`x1`", "3 bits", "--width"]),
        ("s.blif --as tmr-spare --map trustd=flash", &["did you mean `trusted`"]),
        ("s.blif --as tmr-spare --map trusted=tick", &["unknown output `tick`"]),
        ("s.blif --as tmr-spare --map y=y --map y=y", &["mapped twice"]),
        ("s.blif --as standby --map master_failed=flash", &["no instance `master`"]),
        ("s.blif --as traffic-light", &["--as tmr-spare"]),
        ("s.blif --as tmr-spare --k 2", &["takes no cell options"]),
        ("v.blif --as majority --window 2", &["takes no system options"]),
    ] {
        folder.outvote(&format!("check {arguments}")).refuses(parts);
    }
}

#[test]
fn a_stage_that_relies_on_any_one_replica_fails() {
    needs!("yosys");
    for (other, relied_on) in [(2, 1), (3, 2), (1, 3)] {
        let [old, new] = [other, relied_on].map(|replica| format!("(stage2_replica{replica}_q)"));
        let folder =
            edited(system(Staged), &[(&format!(".x{other}{old}"), &format!(".x{other}{new}"))]);
        let report = folder.outvote("check dut.v --as staged --json").exits(1).json();
        assert_eq!(properties_with(&report, "fail"), ["stages"]);
    }
}
