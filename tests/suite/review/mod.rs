//! `--html` and `--junit`. Python's parsers and Chromium judge the files.

use serde_json::Value;

use crate::needs;
use crate::support::Folder;

const BOTH: &str = "--html review.html --junit review.xml";

/// `count` has one copy, and `safe` three that are voted on.
const MIXED: &str = "module counter (input clk, en, output reg [3:0] count = 0);
  always @(posedge clk) if (en) count <= count + 1;
endmodule
module top (input clk, en, output [3:0] q, output safe);
  `include \"copies.vh\"
  counter u (clk, en, q);
endmodule
";
const COPIES: &str = "reg a = 0, b = 0, c = 0;
always @(posedge clk) begin a <= en; b <= en; c <= en; end
assign safe = a & b | a & c | b & c;
";

fn mixed() -> Folder {
    let folder = Folder::with("top.v", MIXED);
    folder.write("copies.vh", COPIES);
    folder
}

/// Each test case as `name`, `name failure` or `name error`, with its place if it has one.
fn junit_cases(folder: &Folder) -> Vec<String> {
    let script = "import xml.etree.ElementTree as tree
suite = tree.parse('review.xml').find('testsuite')
for count, tag in [('tests', 'testcase'), ('failures', '*/failure'), ('errors', '*/error'), ('skipped', '*/skipped')]:
    assert int(suite.get(count)) == len(suite.findall(tag)), count
for case in suite.iter('testcase'):
    place = [case.get('file') + ':' + case.get('line')] if case.get('file') else []
    print(case.get('name'), *[own.tag for own in case if own.tag != 'system-out'], *place)";
    folder.run("python3", &["-c", script]).exits(0).output.lines().map(str::to_owned).collect()
}

#[track_caller]
fn has_in_order(page: &str, parts: &[&str]) {
    let mut rest = page;
    for part in parts {
        rest = rest.split_once(part).unwrap_or_else(|| panic!("no `{part}` in\n{rest}")).1;
    }
}

#[test]
fn faults_are_grouped_worst_first_with_their_lines_a_waveform_and_every_hash() {
    needs!("yosys", "python3", "sha256sum");
    let folder = mixed();
    folder.outvote(&format!("faults top.v --model upset --deny silent {BOTH}")).exits(1);
    let page = folder.read("review.html");
    has_in_order(
        &page,
        &["verdict fail", "false for 4 of 7 faults", "<b>u</b> <small>counter</small>"],
    );
    has_in_order(
        &page,
        &["<b>u</b>", "<code>count</code>", "4 silent", "top.v:2", "if (en) count"],
    );
    has_in_order(&page, &["<b>u</b>", "<b>top</b>", "3 masked", "copies.vh:2", "<svg", "q faulty"]);
    for file in ["top.v", "copies.vh"] {
        has_in_order(
            &page,
            &["SHA-256", file, &folder.shell(&format!("sha256sum {file}")).output[..64]],
        );
    }
    assert!(page.contains("The coverage is 42.85%. Latent, of any class: 4."));
    assert!(page.contains("Read by Yosys") && !page.contains("://") && !page.contains("<script"));
    assert_eq!(junit_cases(&folder), ["silent failure top.v:2"]);

    folder.outvote(&format!("faults top.v --model upset {BOTH}")).exits(0);
    assert!(!folder.read("review.html").contains("id=\"verdict\""));
    assert_eq!(junit_cases(&folder), ["denied skipped"]);
    folder.outvote(&format!("faults top.v --simulate-only --only a --deny silent {BOTH}")).exits(3);
    assert_eq!(junit_cases(&folder), ["silent error"]);
}

#[test]
fn a_check_shows_its_counterexample_and_the_line_of_the_wrong_output() {
    needs!("yosys", "python3");
    let source =
        "module v (input clk, input [4:0] a, b, c, output reg [4:0] y, output mismatch, spare);
  assign mismatch = a != b || b != c, spare = 0;
  always @(posedge clk) y <= a & b | a & c;
endmodule";
    let folder = Folder::with("v.v", source);
    folder.outvote(&format!("check v.v {BOTH}")).exits(1);
    assert_eq!(junit_cases(&folder), ["y failure v.v:3", "mismatch"]);
    let parts =
        ["v.v:3", "<svg", "y expected", "y actual", "inferred", "<code>spare</code>", "unchecked"];
    has_in_order(&folder.read("review.html"), &parts);

    folder.write("right.v", source.replace("a & c", "a & c | b & c"));
    folder.outvote(&format!("check right.v --strict {BOTH}")).exits(3);
    assert_eq!(junit_cases(&folder), ["strict error", "y", "mismatch"]);
    folder.outvote(&format!("equiv right.v v.v {BOTH}")).exits(1);
    assert_eq!(junit_cases(&folder), ["equal failure v.v:3"]);
}

#[test]
fn harden_and_audit_name_what_is_unprotected_or_merged() {
    needs!("yosys", "python3", "sha256sum");
    let folder = mixed();
    folder.outvote(&format!("harden top.v --except u -o hard.v {BOTH}")).exits(0);
    let hash = folder.shell("sha256sum hard.v").output;
    has_in_order(
        &folder.read("review.html"),
        &["<b>u</b>", "4 unprotected", "3 protected", &hash[..64]],
    );
    assert_eq!(junit_cases(&folder), ["equal", "upsets"]);

    folder.yosys("read_verilog top.v; synth_ice40 -top top; write_json top.json");
    folder.outvote(&format!("audit top.json --source top.v {BOTH}")).exits(1);
    // The netlist's line numbers are of the source as it was then, so no text is quoted for them.
    assert!(!folder.read("review.html").contains("count + 1"));
    let cases = junit_cases(&folder);
    assert!(cases[0].starts_with("protected failure"), "{cases:?}");
    assert_eq!(cases[1..], ["apart failure copies.vh:2", "equal"]);
    has_in_order(
        &folder.read("review.html"),
        &["<code>a</code>", "1 merged", "Witnesses", "top.json"],
    );
}

#[test]
fn names_and_lines_stay_text() {
    needs!("python3");
    let name = "<b>&]]>\u{1}'\"";
    let folder = Folder::with(
        "<i>.blif",
        format!(".model m\n.inputs d\n.outputs {name}\n.latch d {name} 0\n.end\n"),
    );
    folder.outvote(&format!("faults <i>.blif --model upset --deny silent {BOTH}")).exits(1);
    assert_eq!(junit_cases(&folder), ["silent failure <i>.blif:4"]);
    let page = folder.read("review.html");
    assert!(!page.contains("<i>") && !page.contains("<b>&") && !page.contains('\u{1}'));
}

#[test]
fn no_file_is_lost_and_no_old_verdict_is_left_standing() {
    needs!("python3");
    let folder = Folder::with("notes.html", "<!doctype html>mine");
    folder.outvote("gen majority -o v.blif").exits(0);
    for (arguments, cause) in [
        ("--html notes.html", "in the way"),
        ("--junit v.blif", "in the way"),
        ("--html both --junit ./both", "two things"),
        ("--html .", "a folder"),
    ] {
        folder.outvote(&format!("check v.blif {arguments}")).refuses(&[cause]);
    }
    folder.outvote("harden v.blif -o h.blif --html h.blif").refuses(&["two things"]);
    folder.outvote(&format!("check absent.blif {BOTH}")).exits(2);
    assert!(!folder.path("review.html").exists());
    for mistake in [
        "check absent.blif --html review.html --junit review.xml",
        "check v.blif --strcit --html review.html --junit=review.xml",
        "check v.blif --html notes.html --junit review.xml",
        "harden v.blif --html review.html --junit review.xml",
    ] {
        folder.outvote(&format!("check v.blif {BOTH}")).exits(0);
        assert_eq!(junit_cases(&folder), ["y"]);
        folder.outvote(mistake).exits(2);
        assert_eq!(junit_cases(&folder), ["finished error"]);
        let is_withdrawn = folder.read("review.html").contains("verdict undecided\">undecided");
        assert_eq!(is_withdrawn, mistake.contains("review.html"));
    }
    assert_eq!(folder.read("notes.html"), "<!doctype html>mine");
}

#[cfg(unix)]
#[test]
fn a_page_of_ten_thousand_flip_flops_opens_short_in_a_browser() {
    use std::os::unix::fs::MetadataExt;

    needs!("chromium");
    // Each flip-flop is a register of its own, which makes the most rows.
    let mut netlist = "INPUT(d)\n".to_owned();
    for (unit, bit) in itertools::iproduct!(0..100, 0..100) {
        netlist += &format!("OUTPUT(unit{unit}.r{bit})\nunit{unit}.r{bit} = DFF(d)\n");
    }
    let folder = Folder::with("big.bench", netlist);
    folder
        .outvote("faults big.bench --model upset --simulate-only --deny silent --html review.html")
        .exits(1);
    let file = std::fs::metadata(folder.path("review.html")).unwrap();
    assert!(file.len() < 4 << 20, "{} bytes", file.len());

    let frame = "<!doctype html><iframe width=1100 height=800></iframe>";
    folder
        .write("frame.html", format!("{frame}<script>{}</script>", include_str!("in_browser.js")));
    let mut browser = folder.command("chromium");
    browser.args([
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-sync",
    ]);
    browser.args(["--disable-background-networking", "--disable-component-update"]);
    browser.args(["--user-data-dir=profile", "--allow-file-access-from-files", "--dump-dom"]);
    // Chromium does not start as root with its sandbox on.
    browser.args((file.uid() == 0).then_some("--no-sandbox")).arg(folder.path("frame.html"));
    let page = crate::support::Run::of(&mut browser).exits(0).output;
    let title = page.split_once("<title>").and_then(|(_, rest)| rest.split_once("</title>"));
    let seen: Value = serde_json::from_str(title.expect("the script ran").0).unwrap();
    let number = |key: &str| seen[key].as_f64().unwrap();
    assert_eq!(
        [number("rows"), number("overflow"), number("waveforms")],
        [10_000.0, 0.0, 3.0],
        "{seen}"
    );
    assert!((10.0..60.0).contains(&number("rowsInView")), "{seen}");
    assert!(number("height") < 8000.0 && number("verdictTop") < 100.0, "{seen}");
    assert!(seen["firstRow"].as_str().unwrap().contains("silent") && seen["opensOnClick"] == true);
}
