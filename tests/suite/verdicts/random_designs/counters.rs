//! Counters whose start values are given in each way that the two languages have. `equiv` must say
//! what the simulators say of a Verilog and a VHDL one, and a hardened one must run as its original.

use fastrand::Rng;

use super::design::{Port, Values, simulate};
use super::{pick, seeds};
use crate::needs;
use crate::support::Folder;

/// It counts from `low` to `high` while enabled, and round again.
struct Counter {
    low: u64,
    high: u64,
    reset: &'static str,
    is_asynchronous: bool,
    enable: &'static str,
}

impl Counter {
    fn ports(&self) -> Vec<Port> {
        let port = |name: &str, width, is_input| Port { name: name.to_owned(), width, is_input };
        vec![
            port(self.enable, 1, true),
            port("q", 4, false),
            port("clk", 1, true),
            port(self.reset, 1, true),
        ]
    }

    fn verilog(&self, start: u64, random: &mut Rng) -> String {
        let Self { low, high, reset, enable, .. } = self;
        let declaration = match random.u8(..3) {
            0 => format!("reg [3:0] count = {start};"),
            1 => format!("reg [3:0] count; initial count = {start};"),
            _ => format!(
                "localparam START = {start}; reg [3:0] count; initial begin count = START; end"
            ),
        };
        let edge =
            if self.is_asynchronous { format!(" or posedge {reset}") } else { String::new() };
        format!(
            "module dut (input {enable}, output [3:0] q, input clk, {reset}); {declaration} assign q = count;
            always @(posedge clk{edge}) if ({reset}) count <= {low}; else if ({enable}) count <= count == {high} ? {low} : count + 1;
            endmodule\n"
        )
    }

    /// The start is left to the language where it can be.
    fn vhdl(&self, random: &mut Rng) -> String {
        let Self { low, high, reset, enable, .. } = self;
        let given = random.u64(low..=high);
        let (declaration, count) = match random.u8(..6) {
            0 => (format!("signal count : integer range {low} to {high};"), "count"),
            1 => (format!("signal count : integer range {high} downto {low};"), "count"),
            2 => (format!("signal count : natural range {high} downto {low} := {given};"), "count"),
            3 => (
                format!("subtype t is positive range {high} downto {low}; signal count : t;"),
                "count",
            ),
            4 => (
                format!(
                    "type t is record n : integer range {high} downto {low}; end record; signal r : t;"
                ),
                "r.n",
            ),
            _ => (
                format!("type t is array (0 to 0) of integer range {low} to {high}; signal r : t;"),
                "r(0)",
            ),
        };
        let step = format!(
            "if {enable} = '1' then if {count} = {high} then {count} <= {low}; else {count} <= {count} + 1; end if; end if;"
        );
        let rule = if self.is_asynchronous {
            format!(
                "if {reset} = '1' then {count} <= {low}; elsif rising_edge(clk) then {step} end if;"
            )
        } else {
            format!(
                "if rising_edge(clk) then if {reset} = '1' then {count} <= {low}; else {step} end if; end if;"
            )
        };
        format!(
            "library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all;
            entity dut is port ({enable} : in std_logic; q : out std_logic_vector(3 downto 0); clk, {reset} : in std_logic); end entity;
            architecture rtl of dut is {declaration} begin
              q <= std_logic_vector(to_unsigned({count}, 4));
              process (clk, {reset}) begin {rule} end process;
            end architecture;\n"
        )
    }

    /// The first cycle changes nothing, so that it shows the start.
    fn stimulus(&self, random: &mut Rng) -> Vec<Values> {
        let mut rows = Vec::new();
        for cycle in 0..60 {
            let (resets, counts) =
                (cycle > 30 && random.u8(..10) == 0, cycle > 0 && random.u8(..4) > 0);
            rows.push(Values::from([
                (self.reset.to_owned(), resets.into()),
                (self.enable.to_owned(), counts.into()),
            ]));
        }
        rows
    }
}

#[test]
fn equiv_and_harden_start_each_counter_where_the_simulators_do() {
    needs!("yosys", "iverilog", "ghdl");
    let mut agreements = Vec::new();
    for seed in seeds(6) {
        let random = &mut Rng::with_seed(seed);
        let counter = Counter {
            low: random.u64(1..5),
            high: random.u64(6..15),
            reset: random.choice(["rst", "init", "burst"]).unwrap(),
            is_asynchronous: random.bool(),
            enable: random.choice(["en", "step", "mode"]).unwrap(),
        };
        let start = *pick(random, &[counter.low, counter.high]);
        let folder = Folder::with("dut.v", counter.verilog(start, random));
        folder.write("dut.vhd", counter.vhdl(random));
        let (ports, stimulus) = (counter.ports(), counter.stimulus(random));
        let [in_icarus, in_ghdl] =
            ["dut.v", "dut.vhd"].map(|file| simulate(&folder, file, &ports, &stimulus));
        println!("seed {seed}\n{}{}", folder.read("dut.v"), folder.read("dut.vhd"));
        agreements.push(in_icarus == in_ghdl);
        folder.outvote("equiv dut.v dut.vhd --strict").exits(i32::from(in_icarus != in_ghdl));

        let (source, expected) =
            if seed % 2 == 0 { ("dut.vhd", in_ghdl) } else { ("dut.v", in_icarus) };
        let (hardened, vote) =
            (*pick(random, &["hard.v", "hard.vhd"]), *pick(random, &["registers", "outputs"]));
        folder.outvote(&format!("harden {source} --vote {vote} --strict -o {hardened}")).exits(0);
        assert_eq!(simulate(&folder, hardened, &ports, &stimulus), expected, "seed {seed}");
    }
    println!(
        "{} of {} pairs were equal",
        agreements.iter().filter(|&&agree| agree).count(),
        agreements.len()
    );
    assert!(agreements.contains(&true) && agreements.contains(&false));
}
