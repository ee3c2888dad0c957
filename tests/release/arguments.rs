//! Every subcommand, flag and keyword of the last release is still accepted.

use itertools::Itertools;

use crate::folder::Folder;

/// A subcommand in brackets, and under it a line for each argument. `|` separates its keywords.
const RELEASED: &str = include_str!("recorded/arguments.txt");

/// The ways to write one argument: `--lang=verilog|vhdl` has two.
fn spellings(line: &str) -> Vec<String> {
    let (flag, values) = line.split_at(line.find('=').map_or(0, |at| at + 1));
    values.split('|').map(|value| format!("{flag}{value}")).collect()
}

/// The parser judges each argument as it meets it, and stops at `--help` before it looks for those
/// that are missing or in conflict. So one line can try many, and nothing runs.
fn command_lines(subcommand: &str, lines: &[&str]) -> Vec<String> {
    // A short flag may not come with its long form.
    let (short, others): (Vec<&str>, Vec<&str>) =
        lines.iter().partition(|line| line.starts_with('-') && !line.starts_with("--"));
    let mut commands = Vec::new();
    for group in [short, others] {
        let all = group.into_iter().map(spellings).collect_vec();
        for round in 0..all.iter().map(Vec::len).max().unwrap_or(1) {
            let arguments = all.iter().filter_map(|spellings| spellings.get(round)).join(" ");
            commands.push(format!("{subcommand} {arguments} --help"));
        }
    }
    commands
}

/// What the binary says to each command line that it does not accept.
fn refusals(record: &str) -> Vec<String> {
    let (folder, mut refusals) = (Folder::new(), Vec::new());
    for section in record.split('[').skip(1) {
        let (subcommand, lines) = section.split_once(']').unwrap();
        for command in command_lines(subcommand, &lines.split_whitespace().collect_vec()) {
            let run = folder.outvote(&command);
            if run.status != Some(0) {
                refusals.push(format!("outvote {command}\n{}", run.errors));
            }
        }
    }
    refusals
}

#[test]
fn every_released_argument_is_accepted() {
    assert!(RELEASED.contains("[check]"));
    let refusals = refusals(RELEASED);
    assert!(refusals.is_empty(), "{}", refusals.join("\n"));
}

#[test]
fn an_argument_that_has_gone_is_noticed() {
    assert_eq!(refusals("[gen]\nmajority|median\n--lang=vhdl|blif\n--signed\n-o=1"), [""; 0]);
    for (record, lost) in [
        ("[vote]", "vote"),
        ("[gen]\nmajority|plurality", "plurality"),
        ("[gen]\n--signed\n--unsigned", "--unsigned"),
        ("[gen]\n--lang=vhdl|abel\n--signed", "abel"),
        ("[gen]\n--signed\n--lang=vhdl|abel", "abel"),
        ("[gen]\n--signed=1", "--signed"),
        ("[gen]\n--width", "--width"),
        ("[gen]\n-q", "-q"),
    ] {
        let refusals = refusals(record);
        let causes = refusals.iter().filter_map(|refusal| refusal.split_once("error:"));
        assert!(causes.into_iter().any(|(_, cause)| cause.contains(lost)), "{record}");
    }
}
