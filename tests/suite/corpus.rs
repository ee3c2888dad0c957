//! Public benchmark circuits.

use crate::support::{Folder, corpus};

#[test]
fn the_epfl_voter_is_a_majority_of_1001_and_not_a_threshold_beside_it() {
    let Some(voter) = corpus("epfl/voter") else { return };
    for extension in ["aig", "blif"] {
        let (folder, file) = (Folder::new(), format!("{voter}.{extension}"));
        folder
            .run("outvote", &["check", &file, "--as", "majority"])
            .exits(0)
            .prints("1001 replicas");
        folder.run("outvote", &["check", &file, "--as", "threshold", "--k", "502"]).exits(1);
    }
}

#[test]
fn iscas85_has_its_published_fault_counts() {
    let Some(folder) = corpus("iscas85") else { return };
    let published = [
        ("c17", 34, 22, 0),
        ("c432", 864, 524, 4),
        ("c499", 998, 758, 8),
        ("c880", 1760, 942, 0),
        ("c1355", 2710, 1574, 8),
        ("c2670", 5340, 2747, 117),
        ("c6288", 12576, 7744, 34),
        ("c7552", 15104, 7550, 131),
    ];
    for (name, all, collapsed, redundant) in published {
        let file = format!("{folder}/{name}.bench");
        let report = |option| {
            Folder::new().run("outvote", &["faults", &file, "--json", option]).exits(0).json()
        };
        assert_eq!(report("--simulate-only")["faults"], all, "{name}");
        let counts = report("--collapse");
        assert_eq!(
            [&counts["faults"], &counts["masked"], &counts["undecided"]],
            [collapsed, redundant, 0],
            "{name}"
        );
    }
}
