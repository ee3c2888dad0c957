//! Runs every command in the manual, and holds the output that is shown to the real one.
//!
//! With `OUTVOTE_UPDATE_MANUAL=1`, an output that differs is replaced in its page instead.

mod page;

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use itertools::Itertools;
use rayon::prelude::*;
use regex_lite::Regex;

use crate::support::{Folder, ROOT, Run};
use page::{Example, Step};

/// What depends on the machine: the instruction set, the versions of the outside tools, and the
/// figures that follow most closely from those.
static OF_THE_MACHINE: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"\b(avx512|avx2|neon|portable)\b|\b(Yosys|GHDL|Icarus Verilog) \d[\w.+-]*|[\d.]+ (sampled|MHz,)").unwrap()
});

fn pages() -> Vec<PathBuf> {
    let folders = [Path::new(ROOT).to_owned(), Path::new(ROOT).join("docs")];
    let files = folders.iter().flat_map(|folder| std::fs::read_dir(folder).unwrap());
    let paths = files.map(|entry| entry.unwrap().path());
    paths.filter(|path| path.extension().is_some_and(|own| own == "md")).sorted().collect()
}

#[test]
fn every_command_prints_what_the_manual_shows() {
    crate::needs!("bash", "yosys", "ghdl", "iverilog", "nextpnr-ice40", "icepack", "parallel");
    let results: Vec<Vec<Option<String>>> = pages().par_iter().map(|page| follow(page)).collect();
    let results = results.concat();
    assert!(results.len() > 60, "only {} commands were found", results.len());
    assert!(results.iter().all(Option::is_none), "{}", results.iter().flatten().join("\n\n"));
}

/// Does what a reader of the page would. Gives the complaint about each command, if there is one.
fn follow(page: &Path) -> Vec<Option<String>> {
    let (text, folder) = (std::fs::read_to_string(page).unwrap(), Folder::new());
    for shipped in ["examples", "tests"] {
        folder.run("cp", &["-r", &format!("{ROOT}/{shipped}"), "."]).exits(0);
    }
    let lines = text.lines().collect_vec();
    let (mut complaints, mut corrections, mut status) = (Vec::new(), Vec::new(), 0);
    for step in page::steps(&lines) {
        match step {
            Step::Save { name, content } => drop(folder.write(&name, content)),
            Step::Run(Example { command, output }) => {
                let run = in_shell(&folder, &command, status);
                status = run.status.unwrap_or(-1);
                // A slow machine also reports its progress.
                let printed = run.output.lines().filter(|line| !line.contains("%, about "));
                let printed = printed.map(str::trim_end).collect_vec();
                let is_same = page::matches(&general(&lines[output.clone()]), &general(&printed));
                let is_told = status == 0 || tells_of_status(&lines[output.start..=output.end]);
                complaints.push((!is_same || !is_told).then(|| {
                    let place = format!("{}:{}", page.display(), output.start);
                    format!("{place}: `{command}` exits with {status}, and prints\n{}", run.output)
                }));
                if !is_same {
                    corrections
                        .push((output, printed.into_iter().map(str::to_owned).collect_vec()));
                }
            }
        }
    }
    if std::env::var_os("OUTVOTE_UPDATE_MANUAL").is_some() && !corrections.is_empty() {
        let mut lines = lines.into_iter().map(str::to_owned).collect_vec();
        for (output, printed) in corrections.into_iter().rev() {
            lines.splice(output, printed);
        }
        std::fs::write(page, lines.join("\n") + "\n").unwrap();
    }
    complaints
}

/// Both streams come out as one, as on a terminal.
fn in_shell(folder: &Folder, command: &str, last_status: i32) -> Run {
    let programs = Path::new(env!("CARGO_BIN_EXE_outvote")).parent().unwrap().display();
    let script = format!("exec 2>&1; PATH='{programs}':$PATH; (exit {last_status}); {command}");
    folder.run("bash", &["-c", &script])
}

fn general(lines: &[&str]) -> Vec<String> {
    lines.iter().map(|line| OF_THE_MACHINE.replace_all(line, "_").into_owned()).collect()
}

/// Whether a reader is shown that a command did not succeed.
fn tells_of_status(lines: &[&str]) -> bool {
    let signs = ["verdict: fail", "verdict: undecided", "error:", "$ echo $?"];
    lines.iter().any(|line| signs.iter().any(|sign| line.starts_with(sign)))
}

#[test]
fn every_link_leads_to_a_file_and_to_a_heading_in_it() {
    let link = Regex::new(r"\]\(([^)#:]*)(?:#([^)]*))?\)").unwrap();
    for page in pages() {
        for found in link.captures_iter(&std::fs::read_to_string(&page).unwrap()) {
            let target =
                if found[1].is_empty() { page.clone() } else { page.with_file_name(&found[1]) };
            assert!(target.exists(), "{}: {}", page.display(), &found[0]);
            if let Some(anchor) = found.get(2) {
                let text = std::fs::read_to_string(target).unwrap();
                let mut anchors = text.lines().filter(|line| line.starts_with('#')).map(anchor_of);
                assert!(anchors.contains(anchor.as_str()), "{}: {}", page.display(), &found[0]);
            }
        }
    }
}

/// As GitHub makes it.
fn anchor_of(heading: &str) -> String {
    let title = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
    title.chars().filter(|&c| c.is_alphanumeric() || "-_".contains(c)).collect()
}
