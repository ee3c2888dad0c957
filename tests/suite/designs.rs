use std::fs;

use itertools::Itertools;

use crate::netlist_formats::as_saved;
use crate::support::{Folder, ROOT};

const DESIGN: &str = "[[cell]]\nname = \"v\"\nkind = \"majority\"\nn = 3\n";

fn listing(folder: impl AsRef<std::path::Path>) -> Vec<(String, Vec<u8>)> {
    let entries = fs::read_dir(folder).unwrap().map(Result::unwrap);
    entries
        .map(|entry| {
            (entry.file_name().into_string().unwrap(), fs::read(entry.path()).unwrap_or_default())
        })
        .sorted()
        .collect()
}

#[test]
fn the_generated_folder_is_what_the_examples_build() {
    let examples = listing(format!("{ROOT}/examples"))
        .into_iter()
        .filter_map(|(name, _)| Some(name.strip_suffix(".toml")?.to_owned()));
    for example in examples {
        let folder = Folder::new();
        // Unlike the run that made them, since no file may depend on the machine.
        folder
            .run(
                "outvote",
                &["build", &format!("{ROOT}/examples/{example}.toml"), "--simd", "portable"],
            )
            .exits(0)
            .prints("verdict: pass");
        fs::remove_file(folder.path("build").join(&example).join("report.html")).unwrap();
        let is_current = listing(folder.path("build").join(&example))
            == listing(format!("{ROOT}/generated/{example}"));
        assert!(is_current, "generated/{example} is stale; run scripts/regenerate");
    }
}

#[test]
fn the_command_in_a_header_makes_that_file() {
    for (name, content) in listing(format!("{ROOT}/generated/cells"))
        .into_iter()
        .filter(|(name, _)| name.contains(".v"))
    {
        let text = String::from_utf8(content).unwrap();
        let (_, command) = text.lines().find_map(|line| line.split_once("   outvote ")).unwrap();
        assert_eq!(Folder::new().outvote(command).exits(0).output, text, "{name}");
    }
}

#[test]
fn a_design_as_people_save_it_reads_as_a_clean_one() {
    for content in as_saved(DESIGN, "#") {
        Folder::with("d.toml", content).outvote("build d.toml").exits(0).prints("v_tb.vhd");
    }
}

#[test]
fn a_bad_design_gets_an_error_at_its_line() {
    let mistakes = [
        (DESIGN.replace("n = 3", "n = 4"), vec!["d.toml:4", "n = 4", "`threshold`"]),
        (DESIGN.replace("n = 3", "n = \"three\""), vec!["d.toml:4", "whole number"]),
        (format!("{DESIGN}widht = 8"), vec!["d.toml:5", "did you mean `width`"]),
        (DESIGN.replace("majority", "majorty"), vec!["d.toml:3", "did you mean `majority`"]),
        (DESIGN.replace("\"v\"", "\"../v\""), vec!["d.toml:2", "not a legal name"]),
        (format!("{DESIGN}{}", DESIGN.replace("\"v\"", "\"V_tb\"")), vec!["d.toml:6", "collides"]),
        (format!("format = 2\n{DESIGN}novelty = 1"), vec!["d.toml:1", "newer outvote"]),
        (format!("{DESIGN}[output"), vec!["d.toml:5"]),
        (String::new(), vec!["nothing to build"]),
    ];
    for (text, parts) in mistakes {
        let folder = Folder::with("d.toml", text);
        folder.outvote("build d.toml").refuses(&parts);
        assert!(!folder.path("build").exists());
    }
}

#[test]
fn a_build_replaces_its_own_files_and_no_others() {
    let folder = Folder::with("d.toml", DESIGN);
    folder.write("out/v.vhd", "mine");
    folder.outvote("build d.toml -o out").refuses(&["v.vhd", "did not generate"]);
    assert_eq!(listing(folder.path("out")), [("v.vhd".to_owned(), b"mine".to_vec())]);
    for _ in 0..2 {
        folder.outvote("build d.toml -o other").exits(0);
    }
}
