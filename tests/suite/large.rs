//! Sizes beyond enumeration.

use std::collections::HashMap;

use crate::support::{Folder, mutant};

#[test]
fn wide_and_many_input_voters_are_proved() {
    let cells = [
        ("word-voter", "--n 7 --width 64"),
        ("median", "--n 5 --width 16"),
        ("majority", "--n 255 --style mux"),
        ("majority", "--n 255 --style shallow"),
        ("majority", "--n 1001"),
        ("masked-voter", "--n 101 --width 2"),
    ];
    let folder = Folder::new();
    for (kind, size) in cells {
        folder.outvote(&format!("gen {kind} {size} -o cell.bench")).exits(0);
        folder.outvote(&format!("check cell.bench --as {kind}")).exits(0);
    }
}

#[test]
fn a_4096_bit_voter_with_flags_is_enumerated_slice_by_slice() {
    let folder = Folder::new();
    folder
        .outvote("gen error-detector --style nand --width 4096 --flags mismatch -o cell.bench")
        .exits(0);
    folder
        .outvote("check cell.bench --as error-detector --engine sim")
        .exits(0)
        .prints("4096 slices");
    for gate in [9_000, 40_000] {
        folder.write("wrong.bench", mutant(&folder.read("cell.bench"), gate).unwrap());
        folder.outvote("check wrong.bench --as error-detector --engine sim").exits(1);
    }
}

/// The output `y` of `.bench` text whose gates are in order, worked out without outvote.
fn evaluate<'a>(bench: &'a str, mut values: HashMap<&'a str, bool>) -> bool {
    let gates = bench.lines().filter(|line| !line.starts_with('#'));
    for (net, gate) in gates.filter_map(|line| line.split_once(" = ")) {
        let (kind, operands) = gate.trim_end_matches(')').split_once('(').unwrap();
        let operands: Vec<bool> = operands.split(", ").map(|operand| values[operand]).collect();
        let ones = operands.iter().filter(|&&value| value).count();
        let value = match kind {
            "AND" | "BUFF" => ones == operands.len(),
            "OR" => ones > 0,
            "NOT" => ones == 0,
            "xor" => ones % 2 == 1,
            _ => panic!("unknown gate {kind}"),
        };
        values.insert(net, value);
    }
    values["y"]
}

#[test]
fn a_changed_gate_in_a_majority_of_1001_is_found_with_a_vector_that_shows_it() {
    let folder = Folder::new();
    folder.outvote("gen majority --n 1001 -o right.bench").exits(0);
    // Not the XORs: one whose inputs are never both 1 would be right as an OR too.
    let right = folder.read("right.bench").replace("= XOR(", "= xor(");
    folder.write("right.bench", &right);
    folder.outvote("check right.bench --as majority").exits(0);
    let mutants: Vec<String> = (0..).step_by(97).map_while(|gate| mutant(&right, gate)).collect();
    assert!(mutants.len() > 15);
    for wrong in mutants {
        folder.write("wrong.bench", &wrong);
        let report = folder.outvote("check wrong.bench --as majority --json").exits(1).json();
        let inputs = report["counterexample"].as_object().unwrap().iter();
        let vector: HashMap<_, _> = inputs.map(|(name, bit)| (name.as_str(), bit == "1")).collect();
        assert_eq!(vector.len(), 1001);
        let majority = vector.values().filter(|&&bit| bit).count() > 500;
        assert_eq!(evaluate(&right, vector.clone()), majority);
        assert_ne!(evaluate(&wrong, vector), majority);
        assert_eq!(report["actual"]["y"], if majority { "0" } else { "1" });
    }
}

#[test]
fn enumeration_that_is_out_of_reach_is_undecided() {
    let folder = Folder::new();
    for n in [61, 101] {
        folder.outvote(&format!("gen majority --n {n} -o cell.bench")).exits(0);
        folder
            .outvote("check cell.bench --as majority --engine sim")
            .exits(3)
            .prints(&format!("2^{n} vectors"));
    }
    folder.outvote("gen majority --n 255 --style mux -o cell.bench").exits(0);
    folder
        .outvote("check cell.bench --as majority --engine sat --timeout 0.5")
        .exits(3)
        .prints("timeout");
}

#[test]
fn the_counterexample_is_the_same_for_any_number_of_threads() {
    let folder = Folder::new();
    folder.outvote("gen threshold --n 23 --k 20 -o a.bench").exits(0);
    folder.outvote("gen threshold --n 23 --k 21 -o b.bench").exits(0);
    let found = [1, 2, 5].map(|threads| {
        folder
            .outvote(&format!("equiv a.bench b.bench --engine sim --threads {threads}"))
            .exits(1)
            .output
    });
    assert!(found[0].contains("x23"), "{}", found[0]);
    assert!(found.iter().all(|output| *output == found[0]));
}
