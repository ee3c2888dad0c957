use crate::support::{Folder, case};

fn functions(folder: &Folder, file: &str) -> Vec<String> {
    let found = folder.outvote(&format!("identify {file} --json")).exits(0).json();
    found["outputs"]
        .as_array()
        .unwrap()
        .iter()
        .map(|output| output["function"].as_str().unwrap().to_owned())
        .collect()
}

#[test]
fn each_generated_output_is_recognised() {
    let cells: [(&str, &[&str]); 7] = [
        (
            "majority --n 5 --width 8 --flags err,mismatch,no_majority",
            &["majority", "replica_differs", "mismatch", "no_majority"],
        ),
        ("majority --n 101 --register", &["majority"]),
        ("threshold --n 6 --k 2 --width 3", &["threshold"]),
        ("word-voter --width 16 --flags err", &["word_majority", "replica_differs", "no_majority"]),
        ("median --width 8 --signed", &["median"]),
        ("majority --flags no_majority", &["majority", "constant"]),
        ("switch --width 4", &["unknown"]),
    ];
    let folder = Folder::new();
    for (cell, expected) in cells {
        folder.outvote(&format!("gen {cell} -o cell.blif")).exits(0);
        assert_eq!(functions(&folder, "cell.blif"), expected, "{cell}");
    }
}

#[test]
fn single_and_active_low_flags_are_recognised() {
    let bench = "INPUT(a)\nINPUT(b)\nINPUT(c)\nOUTPUT(odd)\nOUTPUT(ok)\np = XOR(b, a)\nq = XOR(b, c)\nodd = AND(p, q)\nok = NOR(p, q)\n";
    Folder::with("v.bench", bench)
        .outvote("identify v.bench")
        .exits(0)
        .prints("replica 2, `b`, differs")
        .prints("ok: mismatch\n        active low");
}

#[test]
fn a_near_miss_is_unknown_and_shows_where_it_differs() {
    let found = Folder::new()
        .run("outvote", &["identify", &case("maj31_needle.bench"), "--json"])
        .exits(0)
        .json();
    let output = &found["outputs"][0];
    assert_eq!([&output["function"], &output["near_miss"]["function"]], ["unknown", "majority"]);
    assert_eq!(
        [
            &output["near_miss"]["counterexample"]["x0"],
            &output["near_miss"]["counterexample"]["x1"]
        ],
        ["1", "0"]
    );
}
