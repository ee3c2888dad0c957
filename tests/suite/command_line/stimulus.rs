//! A dump must give the same cycles as the table that was written out by hand.

use serde_json::Value;

use crate::needs;
use crate::support::Folder;

const CIRCUIT: &str = "INPUT(go)\nINPUT(d[0])\nINPUT(d[1])\nINPUT(d[2])\nOUTPUT(q)\n\
                       n = AND(d[0], d[1])\nm = XOR(go, n, d[2])\nq = DFF(m)\n";
const CYCLES: &str = "go,d\n0,000\n1,001\n0,110\n";

/// The report of a shard has a hash of every bit of the stimulus.
#[track_caller]
fn cycles_of(folder: &Folder, stimulus: &str) -> Value {
    let arguments =
        format!("faults c.bench --simulate-only --shard 1/1 --json --stimulus {stimulus}");
    let report = folder.outvote(&arguments).exits(0).json();
    assert!(report["shard"]["campaign"].is_string(), "{report}");
    report["shard"]["campaign"].clone()
}

#[track_caller]
fn assert_gives(folder: &Folder, stimulus: &str, table: &str) {
    folder.write("c.bench", CIRCUIT);
    folder.write("expected.csv", table);
    assert_eq!(cycles_of(folder, stimulus), cycles_of(folder, "expected.csv"), "{stimulus}");
}

#[track_caller]
fn assert_refused(folder: &Folder, stimulus: &str, parts: &[&str]) {
    folder.write("c.bench", CIRCUIT);
    folder.outvote(&format!("faults c.bench --stimulus {stimulus}")).refuses(parts);
}

/// The bench has a `go` of its own, which is the inverse of the design's.
const VERILOG: &str = "
module c(input clk, input go, input [2:0] d, output reg q);
  always @(posedge clk) q <= go ^ (d[0] & d[1]) ^ d[2];
endmodule
module tb;
  reg clk = 0, go; reg [2:0] d; wire result; real volts = 1.5; integer count = 0;
  struct packed { logic a; logic [1:0] b; } pair = 0;
  c dut(.clk(clk), .go(!go), .d(d), .q(result));
  task tick; begin #1 clk = 1; #1 clk = 0; volts = volts * 2; count = count + 1; pair = d; end endtask
  initial begin
    $dumpfile(\"run.vcd\"); $dumpvars;
    go = 1; tick;
    go = 0; d = 1; tick;
    go = 1; d = 6; tick;
    #1 $finish;
  end
endmodule
";

#[test]
fn icarus_dumps_are_read_at_the_design_or_at_the_scope_that_is_named() {
    needs!("iverilog", "vvp");
    let folder = Folder::with("tb.sv", VERILOG);
    folder.shell("iverilog -g2012 -o tb tb.sv").exits(0);
    folder.shell("vvp tb").exits(0);
    assert_gives(&folder, "run.vcd", CYCLES);
    assert_gives(&folder, "run.vcd:dut", CYCLES);
    assert_gives(&folder, "run.vcd:tb", "go,d\n1,000\n0,001\n1,110\n");
    assert_ne!(cycles_of(&folder, "run.vcd:tb"), cycles_of(&folder, "run.vcd:tb.dut"));
    assert_refused(&folder, "run.vcd:tb.dot", &["unknown scope `tb.dot`", "`tb.dut`"]);

    // Either scope could be the design if both have its output, and so could neither if none has.
    let dump = folder.read("run.vcd");
    for text in [dump.replace(" result ", " q "), dump.replace(" q ", " other ")] {
        folder.write("unsure.vcd", text);
        let parts = ["`go` differs", "`tb`, `tb.dut`", "--stimulus unsure.vcd:tb.dut"];
        assert_refused(&folder, "unsure.vcd", &parts);
        assert_gives(&folder, "unsure.vcd:tb.dut", CYCLES);
    }
}

#[test]
fn verilator_dumps_are_read_with_their_structs() {
    needs!("verilator", "make", "g++");
    let folder = Folder::with("tb.sv", VERILOG);
    let tracing = "--binary --trace --trace-structs -Wno-fatal --top-module tb";
    // Without optimisation, its run-time library compiles in half the time.
    let quick = "-MAKEFLAGS OPT_FAST=-O0 -MAKEFLAGS OPT_GLOBAL=-O0";
    folder.shell(&format!("verilator {tracing} {quick} tb.sv")).exits(0);
    folder.run(folder.path("obj_dir/Vtb").to_str().unwrap(), &[]).exits(0);
    assert!(folder.read("run.vcd").contains("$scope struct"));
    assert_gives(&folder, "run.vcd", CYCLES);
}

const VHDL: &str = "
library ieee; use ieee.std_logic_1164.all;
entity tb is end;
architecture bench of tb is
  type phase is (idle, busy);
  signal state : phase; signal volts : real := 1.5; signal count : integer := -2;
  signal CLK : std_logic := 'L'; signal Go : std_logic; signal D : std_logic_vector(2 downto 0);
begin
  process begin
    wait for 1 ns; CLK <= 'H'; wait for 1 ns; CLK <= '0';
    Go <= 'H'; D <= \"W-1\"; state <= busy; volts <= 3.0;
    wait for 1 ns; CLK <= '1'; wait for 1 ns; CLK <= '0';
    Go <= 'L'; D <= \"H1Z\";
    wait for 1 ns; CLK <= '1'; wait for 1 ns; wait;
  end process;
end;
";

#[test]
fn ghdl_dumps_are_read_with_all_nine_values() {
    needs!("ghdl");
    let folder = Folder::with("tb.vhd", VHDL);
    folder.shell("ghdl -a tb.vhd").exits(0);
    folder.shell("ghdl --elab-run tb --vcd=run.vcd").exits(0);
    assert!(folder.read("run.vcd").contains("bUUU"));
    assert_gives(&folder, "run.vcd", CYCLES);
}

/// Three cycles, with the values of `d` as `changes` gives them for the `variables`.
fn dump(variables: &str, [first, second, third]: [&str; 3]) -> String {
    format!(
        "$scope module t $end $var wire 1 ! clk $end $var wire 1 $ go $end\n{variables}\n\
         $upscope $end $enddefinitions $end\n\
         #0 0! 0$ {first} #1 1! #2 0! 1$ {second} #3 1! 0$ {third} #4 0! #5 1!\n"
    )
}

#[test]
fn a_word_may_be_dumped_whole_in_slices_or_bit_by_bit() {
    let (whole, reversed) = (["b0 a", "b1 a", "b110 a"], ["bx a", "b100 a", "B11 a"]);
    let bits = ["0a 0b 0c", "1a", "0a 1b 1c"];
    let ways = [
        ("$var wire 3 a d $end", whole),
        ("$var logic 3 a D[2:0] $end", whole),
        ("$var wire 3 a d [5:3] $end", whole),
        ("$var wire 3 a d [0:2] $end", reversed),
        ("$var integer 32 a d $end", whole),
        ("$var wire 1 a d [0] $end $var wire 1 b d[1] $end $var wire 1 c \\d[2] $end", bits),
        ("$var wire 2 a d [2:1] $end $var wire 1 b d [0] $end", ["b0 a 0b", "1b", "b11 a 0b"]),
        (
            "$attrbegin misc 07 x 1 $end $var wire 3 a d $end $var string 0 s note $end \
             $scope interface bus $end $var wire 3 b d $end $var real 64 r go $end $upscope $end",
            ["b0 a bz b sidle s r0.5 r", "b1 a b1 b $comment 1! $end", "b110 a b110 b"],
        ),
    ];
    for (variables, changes) in ways {
        assert_gives(&Folder::with("s.vcd", dump(variables, changes)), "s.vcd", CYCLES);
    }
}

#[test]
fn a_stimulus_that_is_damaged_or_unclear_is_refused() {
    let (word, values) = ("$var wire 3 a d $end", ["b0 a", "b1 a", "b110 a"]);
    let second_clock =
        "$var wire 3 a d $end $scope module u $end $var wire 1 $ clk $end $upscope $end";
    let twice = "$var wire 3 a d $end $var wire 3 b d $end";
    let cases = [
        (dump("$var wire 4 a d [3:0] $end", values), ["s.vcd", "no variable for `d[2:0]`"]),
        (dump(word, ["b0 a", "b1001 a", ""]), ["s.vcd:4", "`1001` is not a value of width 3"]),
        (dump(word, ["b0 a", "b2 a", ""]), ["s.vcd:4", "`2` is not a value"]),
        (dump(word, values) + "b11", ["s.vcd:5", "cut short"]),
        (dump("$var wire three a d $end", values), ["s.vcd:2", "`three` is not a width"]),
        (dump(second_clock, values), ["`clk` differs", "`t`, `t.u`"]),
        (dump(twice, values), ["`t` has several variables", "dump only"]),
        ("$scope module t $end".to_owned(), ["s.vcd", "cut short"]),
        ("go,d,go\n1,000,1\n1,000,0\n".to_owned(), ["s.vcd:3", "columns 1 and 3 are both `go`"]),
    ];
    for (text, parts) in cases {
        assert_refused(&Folder::with("s.vcd", text), "s.vcd", &parts);
    }
}
