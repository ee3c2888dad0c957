//! The emitted text, judged by Icarus, GHDL, Verilator and Yosys.

use outvote::{Cell, Language, MatchBy, Options, ReadOptions, Verdict};

use crate::cells::assortment;
use crate::needs;
use crate::support::{Folder, mutant};

/// Each cell as `dut.EXT` with its bench as `bench.EXT`.
fn each_written(language: Language, test: impl Fn(&Folder, &Cell)) {
    for options in assortment() {
        let (cell, extension) = (options.name("voter").build().unwrap(), language.extension());
        let folder = Folder::with(&format!("dut.{extension}"), cell.emit(language).unwrap());
        folder.write(&format!("bench.{extension}"), cell.test_bench(language).unwrap());
        test(&folder, &cell);
    }
}

fn assert_reads_back(folder: &Folder, file: &str, cell: &Cell) {
    let read = outvote::read(&[folder.path(file)], &ReadOptions::default()).unwrap();
    let report =
        outvote::equiv(&cell.netlist().unwrap(), &read, MatchBy::Name, &Options::default())
            .unwrap();
    assert_eq!(report.verdict, Verdict::Pass, "{report}\n{}", folder.read(file));
}

#[test]
fn verilog_passes_its_bench_in_icarus() {
    needs!("iverilog");
    each_written(Language::Verilog, |folder, _| {
        folder.shell("iverilog -g2005 -Wall dut.v bench.v").says_nothing();
        folder.shell("vvp -n a.out").exits(0).prints("PASS");
    });
}

#[test]
fn verilog_is_clean_under_verilator() {
    needs!("verilator");
    each_written(Language::Verilog, |folder, _| {
        folder.shell("verilator --lint-only -Wall dut.v").says_nothing()
    });
}

#[test]
fn vhdl_passes_its_bench_in_ghdl_under_both_standards() {
    needs!("ghdl");
    each_written(Language::Vhdl, |folder, _| {
        for standard in ["93", "08"] {
            folder
                .shell(&format!("ghdl -a --std={standard} -Wunused -Whide dut.vhd bench.vhd"))
                .says_nothing();
            let run = folder
                .shell(&format!("ghdl --elab-run --std={standard} voter_tb"))
                .exits(0)
                .prints("PASS");
            assert!(
                !run.output.lines().any(|line| line.contains("warning") && !line.contains("@0ms")),
                "{run:?}"
            );
        }
    });
}

#[test]
fn yosys_reads_the_verilog_back_to_the_same_function() {
    needs!("yosys");
    each_written(Language::Verilog, |folder, cell| assert_reads_back(folder, "dut.v", cell));
}

#[test]
fn ghdl_reads_the_vhdl_back_to_the_same_function() {
    needs!("yosys", "ghdl");
    each_written(Language::Vhdl, |folder, cell| assert_reads_back(folder, "dut.vhd", cell));
}

#[test]
fn the_width_parameter_gives_the_cell_of_that_width() {
    needs!("yosys", "ghdl");
    let folder = Folder::new();
    for (cell, extension) in itertools::iproduct!(
        ["majority --n 5 --style mux --flags err", "median", "masked-voter"],
        ["v", "vhd"]
    ) {
        folder.outvote(&format!("gen {cell} --width 2 -o narrow.{extension}")).exits(0);
        folder.outvote(&format!("gen {cell} --width 5 -o wide.blif")).exits(0);
        folder.outvote(&format!("equiv narrow.{extension} wide.blif --param WIDTH=5")).exits(0);
    }
}

#[test]
fn the_checker_and_both_benches_catch_every_mutated_gate() {
    needs!("iverilog", "ghdl");
    let (folder, cell) = (Folder::new(), "error-detector --style nand --width 2 --name voter");
    for file in ["right.bench", "bench.v --test-bench", "bench.vhd --test-bench"] {
        folder.outvote(&format!("gen {cell} -o {file}")).exits(0);
    }
    let right = folder.read("right.bench");
    let mutants = (0..).map_while(|gate| mutant(&right, gate)).map(|text| (text, 1));
    let tried = [(right.clone(), 0)].into_iter().chain(mutants).map(|(text, status)| {
        folder.write("voter.bench", text);
        folder.outvote("check voter.bench --as error-detector").exits(status);
        ["dut.v", "dut.vhd"].iter().for_each(|file| {
            drop(folder.outvote(&format!("convert voter.bench -o {file}")).exits(0))
        });
        folder.shell("iverilog dut.v bench.v").exits(0);
        let verdict = if status == 0 { "PASS" } else { "FAIL" };
        folder.shell("vvp -n a.out").exits(status).prints(verdict);
        folder.shell("ghdl -c dut.vhd bench.vhd -r voter_tb").exits(status).prints(verdict);
    });
    assert_eq!(tried.count(), 1 + 2 * 16 + 3);
}

#[test]
fn a_registered_bench_catches_a_register_that_misses_any_one_transition() {
    needs!("iverilog");
    let (folder, cell) = (Folder::new(), "gen majority --width 12 --register");
    folder.outvote(&format!("{cell} --test-bench -o bench.v")).exits(0);
    let right = folder.outvote(cell).output;
    for (bit, transition) in itertools::iproduct!([0, 11], ["2'b00", "2'b01", "2'b10", "2'b11"]) {
        let wrong =
            format!("y <= y_next ^ (({{y[{bit}], y_next[{bit}]}} == {transition}) << {bit});");
        folder.write("dut.v", right.replace("y <= y_next;", &wrong));
        folder.shell("iverilog dut.v bench.v").exits(0);
        folder.shell("vvp -n a.out").exits(1);
    }
}

#[test]
fn hostile_names_in_a_netlist_stay_names() {
    needs!("iverilog", "ghdl");
    let names =
        ["module", "signal", "A", "a", "x*/y", "`define", "1st", "a__b", "é", "//", "--", "q\"r"];
    let inputs: String = names.iter().map(|name| format!("INPUT({name})\n")).collect();
    let folder = Folder::with(
        "end.bench",
        format!("{inputs}OUTPUT(out)\nwire = AND({})\nout = DFF(wire)\n", names.join(", ")),
    );
    ["back.v", "back.vhd"]
        .iter()
        .for_each(|file| drop(folder.outvote(&format!("convert end.bench -o {file}")).exits(0)));
    folder.shell("iverilog -g2005 back.v").says_nothing();
    folder.shell("ghdl -a --std=08 back.vhd").says_nothing();
}
