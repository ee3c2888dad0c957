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
