//! The commands, outputs and files in one page of the manual.
//!
//! A `console` block holds commands after `$ `, each followed by what it prints. A block that follows
//! the comment `<!-- file: NAME -->` is saved under that name. An `sh` block is not run here, so a
//! comment `<!-- not run: REASON -->` must come before it.

use std::ops::Range;

pub enum Step {
    Save { name: String, content: String },
    Run(Example),
}

pub struct Example {
    pub command: String,
    /// The lines of the page that show its output, counted from 0.
    pub output: Range<usize>,
}

pub fn steps(lines: &[&str]) -> Vec<Step> {
    let (mut steps, mut at) = (Vec::new(), 0);
    while at < lines.len() {
        if let Some(language) = lines[at].strip_prefix("```") {
            let length = lines[at + 1..].iter().position(|line| *line == "```");
            let block = at + 1..at + 1 + length.expect("a block that ends");
            let comment = at.checked_sub(1).map_or("", |before| lines[before]);
            if let Some(name) = comment.strip_prefix("<!-- file: ") {
                let name = name.trim_end_matches(" -->").to_owned();
                steps.push(Step::Save { name, content: lines[block.clone()].join("\n") + "\n" });
            } else if language == "console" {
                steps.extend(examples(lines, block.clone()).into_iter().map(Step::Run));
            }
            let is_excused = comment.starts_with("<!-- not run: ");
            assert!(language != "sh" || is_excused, "line {}: make it a `console` block", at + 1);
            at = block.end;
        }
        at += 1;
    }
    steps
}

fn examples(lines: &[&str], block: Range<usize>) -> Vec<Example> {
    let (mut examples, mut at) = (Vec::new(), block.start);
    while at < block.end {
        let mut command =
            lines[at].strip_prefix("$ ").expect("a block starts with `$ `").to_owned();
        while command.ends_with('\\') {
            at += 1;
            command = format!("{command}\n{}", lines[at]);
        }
        let end = (at + 1..block.end).find(|&next| lines[next].starts_with("$ "));
        examples.push(Example { command, output: at + 1..end.unwrap_or(block.end) });
        at = end.unwrap_or(block.end);
    }
    examples
}

/// Whether `shown` is `printed`, where a line of only `…` stands for any lines and a `…` within a
/// line for any text.
pub fn matches(shown: &[String], printed: &[String]) -> bool {
    match shown.split_first() {
        None => printed.is_empty(),
        Some((line, rest)) if line.trim() == "…" => {
            (0..=printed.len()).any(|skipped| matches(rest, &printed[skipped..]))
        }
        Some((line, rest)) => {
            printed.first().is_some_and(|own| line_matches(line, own))
                && matches(rest, &printed[1..])
        }
    }
}

fn line_matches(shown: &str, printed: &str) -> bool {
    let Some((head, tail)) = shown.split_once('…') else { return shown == printed };
    let Some(rest) = printed.strip_prefix(head) else { return false };
    (0..=rest.len()).any(|at| rest.get(at..).is_some_and(|rest| line_matches(tail, rest)))
}

#[test]
fn an_output_matches_only_with_every_shown_line_in_its_place() {
    let lines = |text: &str| text.lines().map(str::to_owned).collect::<Vec<_>>();
    for (shown, is_match) in [
        ("a 1\nb 2\nc 3", true),
        ("a …\n  …\nc 3", true),
        ("…\nb 2", false),
        ("a 1\nb 2", false),
        ("a 1\nb 3\nc 3", false),
        ("…\nc 3\n…\na 1", false),
        ("", false),
    ] {
        assert_eq!(matches(&lines(shown), &lines("a 1\nb 2\nc 3")), is_match, "{shown}");
    }
}
