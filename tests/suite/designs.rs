use std::fs;

use itertools::Itertools;

use crate::needs;
use crate::netlist_formats::as_saved;
use crate::support::{Folder, ROOT, Run};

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
        // Unlike the run that made them, since no file may depend on the machine or on its tools.
        let mut build = folder.command("outvote");
        build.args(["build", &format!("{ROOT}/examples/{example}.toml"), "--simd", "portable"]);
        Run::of(build.env("OUTVOTE_YOSYS", "absent")).exits(0).prints("verdict: pass");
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

const SYSTEM: &str = "[[system]]\nkind = 'lockout'\n[output]\nreport = false\n";

#[test]
fn a_build_proves_the_text_of_each_file() {
    needs!("yosys", "ghdl", "iverilog");
    let languages = "languages = ['verilog', 'vhdl', 'blif', 'aiger', 'aiger-ascii', 'bench']";
    let folder = Folder::with("d.toml", format!("{DESIGN}{SYSTEM}{languages}"));
    let build = folder.outvote("build d.toml --strict --json").exits(0).json();
    for report in build["reports"].as_array().unwrap() {
        let names = report["properties"].as_array().unwrap().iter().map(|own| &own["name"]);
        assert_eq!(names.filter(|name| name.as_str().unwrap().ends_with(" text")).count(), 6);
    }
    assert_eq!(build["assumptions"][0]["kind"], "scope");
}

#[test]
fn without_a_front_end_a_build_says_that_its_text_was_not_read_back() {
    let folder = Folder::with("d.toml", SYSTEM);
    let build = |option: &str| {
        let mut command = folder.command("outvote");
        command.env_clear().env("PATH", folder.path("none")).env("HOME", folder.path("none"));
        Run::of(command.args(["build", "d.toml", option]))
    };
    let json = build("--json").exits(0).json();
    let assumptions = json["assumptions"].as_array().unwrap().iter();
    let inferred = assumptions.filter(|own| own["inferred"] == true).map(|own| &own["kind"]);
    assert_eq!(inferred.collect_vec(), ["cross-check"; 2]);
    build("--strict").exits(3).prints("was not read back").prints("lockout.vhd");
}
