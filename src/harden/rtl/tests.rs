//! Each part of the proof fails on a written file that is broken in its way.

use super::*;
use crate::cells::Flag;
use crate::read::read_circuit;
use crate::testing::has;
use crate::tools::Tool;

const DESIGN: &str = "module m (input clk, other, rst, en, input [1:0] a, input [3:0] d, inout pad,
      output reg [3:0] count = 4'd9, output reg [3:0] q, output reg open, output seen);
    reg [3:0] words [0:3];
    reg first = 0, second = 0;
    initial words[2] = 4'd6;
    always @(posedge clk, posedge rst) if (rst) count <= 4'd3; else if (en) count <= count + d;
    always @(posedge clk) begin if (en) words[a] <= d; q <= words[a]; end
    always @(posedge other) {second, first} <= {first, count[0]};
    always @* if (other) open = d[0];
    assign pad = second ? 1'b0 : 1'bz;
    SB_HFOSC #(.CLKHF_DIV(\"0b01\")) source (.CLKHFEN(count[1]), .CLKHF(seen));
  endmodule";

const VOTE: &str = "(x1 & x2) | (x1 & x3) | (x2 & x3)";

/// What is changed in the text, what it becomes, and the property that must then not pass.
type Break<'a> = (&'a str, &'a str, &'a str);

fn assert_each_is_found(settings: HardenOptions, breaks: &[Break]) {
    if !has(Tool::Yosys) {
        return;
    }
    let folder = tempfile::tempdir().unwrap();
    let (file, settings) = (folder.path().join("m.v"), settings.language(Language::Verilog));
    std::fs::write(&file, DESIGN).unwrap();
    let circuit = read_circuit(&[file], &ReadOptions::default()).unwrap();
    let built =
        build(circuit.netlist(), circuit.module.as_ref().unwrap(), &settings, None).unwrap();
    let text =
        String::from_utf8(outcome::text(&built.top.module, Language::Verilog).unwrap()).unwrap();
    for &(old, new, expected) in [(VOTE, VOTE, "")].iter().chain(breaks) {
        assert!(text.contains(old), "no `{old}` in\n{text}");
        let broken = text.replace(old, new);
        let report =
            prove(&built, Some(broken.as_bytes()), &settings, &Options::default()).unwrap();
        let open = report.properties.iter().find(|own| own.verdict != Verdict::Pass);
        assert_eq!(open.map_or("", |own| &own.name), expected, "{new}: {report}");
    }
}

#[test]
fn a_design_that_behaves_otherwise_is_not_proved() {
    let breaks = [
        ("count + d", "count - d"),
        ("initial count_reg = 4'b1001", "initial count_reg = 4'b1000"),
        ("count_reg <= 4'b0011", "count_reg <= 4'b0010"),
        (" or posedge rst", ""),
        ("posedge other", "negedge other"),
        ("posedge other", "posedge clk"),
        ("initial words[2] = 4'b0110", "initial words[2] = 4'b0111"),
        ("= words[a]", "= words[~a]"),
        ("open_reg <= d[0]", "open_reg <= d[1]"),
        ("1'bz", "1'b1"),
        ("0b01", "0b10"),
        (".CLKHFEN(source_CLKHFEN)", ".CLKHFEN(en)"),
    ];
    let settings = HardenOptions::default().memories(Memories::Vote);
    assert_each_is_found(settings, &breaks.map(|(old, new)| (old, new, "equal")));
}

#[test]
fn a_design_that_lets_an_upset_through_or_keeps_it_is_not_proved() {
    let breaks = [
        (VOTE, "x1", "upsets"),
        (VOTE, "x1 | x2 | x3", "upsets"),
        ("replica2_tmr_voted = voter2_y", "replica2_tmr_voted = replica2_tmr_state", "upsets"),
        ("count_reg <= count;", "count_reg <= count_reg;", "upsets"),
        ("mismatch = |errors", "mismatch = 1'b0", "flags"),
        ("mismatch = |errors", "mismatch = en", "equal"),
    ];
    assert_each_is_found(HardenOptions::default().flag(Flag::Mismatch), &breaks);
}

#[test]
fn a_scrubber_that_spoils_a_word_or_repairs_none_is_not_proved() {
    let breaks = [
        (
            "words_scrub_stores = words_scrub_is_ready_voted &",
            "words_scrub_stores = 1'b1 &",
            "equal",
        ),
        ("words_scrub_address_voted + 1'b1", "words_scrub_address_voted", "equal"),
        (
            "words_scrub_stores ? words_scrub_word_voted",
            "words_scrub_stores ? words_scrub_word",
            "upsets",
        ),
    ];
    assert_each_is_found(HardenOptions::default().memories(Memories::Scrub), &breaks);
}

#[test]
fn a_code_that_misses_one_error_is_not_proved() {
    let breaks = [("decoder_syndrome == 4'b0111", "decoder_syndrome == 4'b0011", "upsets")];
    assert_each_is_found(HardenOptions::default().memories(Memories::Ecc), &breaks);
}
