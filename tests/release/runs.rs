//! Commands that the last release ran still give its exit status and its JSON keys, and the files
//! that it saved still mean the same.

use std::collections::BTreeMap;
use std::fs;
use std::io::{self, Write};

use serde::Deserialize;
use serde_json::{Value, json};

use crate::folder::Folder;

const RELEASED: &str = include_str!("recorded/runs.json");

/// Another machine, or a better method, may round a figure differently.
const RELATIVE_ERROR: f64 = 1e-6;

/// What the release did. A path such as `reports[].verdict` leads into every element of a list.
#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
struct Recorded {
    command: String,
    /// Outside programs.
    needs: Vec<String>,
    status: i32,
    /// For each type of JSON value, the paths that lead to one.
    keys: BTreeMap<String, Vec<String>>,
    /// All values at some of the paths.
    values: BTreeMap<String, Vec<Value>>,
    /// For each generated file, the command in its header, which spells out every option.
    headers: BTreeMap<String, String>,
}

fn select<'a>(json: &'a Value, path: &str) -> Vec<&'a Value> {
    let mut found = vec![json];
    for step in path.split('.') {
        let key = step.trim_end_matches("[]");
        if !key.is_empty() {
            found = found.into_iter().filter_map(|value| value.get(key)).collect();
        }
        for _ in step[key.len()..].matches("[]") {
            found = found.into_iter().filter_map(Value::as_array).flatten().collect();
        }
    }
    found
}

/// A key that was null may have gained a value.
fn has_type(value: &Value, name: &str) -> bool {
    match name {
        "boolean" => value.is_boolean(),
        "number" => value.is_number(),
        "string" => value.is_string(),
        "list" => value.is_array(),
        "object" => value.is_object(),
        _ => name == "null",
    }
}

fn is_same(old: &Value, new: &Value) -> bool {
    match (old.as_f64(), new.as_f64()) {
        (Some(old), Some(new)) => (old - new).abs() <= RELATIVE_ERROR * old.abs(),
        _ => old == new,
    }
}

impl Recorded {
    /// Runs the command, and says what of the record it no longer gives.
    fn losses(&self, folder: &Folder) -> Vec<String> {
        let run = folder.outvote(&self.command);
        if run.status != Some(self.status) {
            let said = format!("{}{}", run.output, run.errors);
            return vec![format!("the status is {:?}, not {}\n{said}", run.status, self.status)];
        }
        let json = serde_json::from_str(&run.output).unwrap_or(Value::Null);
        let mut losses = Vec::new();
        for (name, paths) in &self.keys {
            for path in paths {
                if !select(&json, path).into_iter().any(|value| has_type(value, name)) {
                    losses.push(format!("there is no {name} at `{path}`"));
                }
            }
        }
        for (path, old) in &self.values {
            let new = select(&json, path);
            if old.len() != new.len() || !old.iter().zip(&new).all(|(old, new)| is_same(old, new)) {
                losses.push(format!("`{path}` is {}, not {}", json!(new), json!(old)));
            }
        }
        for (file, header) in &self.headers {
            if !fs::read_to_string(folder.path(file)).is_ok_and(|text| text.contains(header)) {
                losses.push(format!("`{file}` does not say `{header}`"));
            }
        }
        losses
    }
}

/// Under `scripts/test`, a missing program is a failure.
fn has(program: &str) -> bool {
    let is_installed = which::which(program).is_ok();
    if !is_installed {
        assert!(std::env::var_os("OUTVOTE_REQUIRE_TOOLS").is_none(), "{program} is missing");
        // This writes past the harness, which would hide the output of a test that passes.
        let note = format!("skipped a released run: {program} is not installed\n");
        io::stderr().write_all(note.as_bytes()).unwrap();
    }
    is_installed
}

/// The runs of each group, which share a folder and go in order.
fn groups() -> BTreeMap<String, Vec<Recorded>> {
    serde_json::from_str(RELEASED).unwrap()
}

#[test]
fn every_released_run_gives_what_it_gave() {
    let mut losses = Vec::new();
    for runs in groups().values() {
        let folder = Folder::new();
        for run in runs.iter().filter(|run| run.needs.iter().all(|program| has(program))) {
            for loss in run.losses(&folder) {
                losses.push(format!("outvote {}: {loss}", run.command));
            }
        }
    }
    assert!(losses.is_empty(), "{}", losses.join("\n"));
}

#[test]
fn a_status_key_value_or_option_that_has_gone_is_noticed() {
    let (folder, sound) = (Folder::new(), groups()["tasks"][0].clone());
    assert_eq!(sound.losses(&folder), [""; 0]);
    let changes: [fn(&mut Recorded); 5] = [
        |run| run.status = 3,
        |run| run.keys.get_mut("number").unwrap().push("by_distance[].gone".to_owned()),
        |run| run.keys.get_mut("string").unwrap().push("best_distance".to_owned()),
        |run| run.values.get_mut("best_distance").unwrap()[0] = json!(1000),
        |run| drop(run.headers.insert("tasks.csv".to_owned(), "--width 8".to_owned())),
    ];
    for change in changes {
        let mut run = sound.clone();
        change(&mut run);
        assert_eq!(run.losses(&folder).len(), 1);
    }
}

#[test]
fn a_saved_file_that_opens_only_in_part_is_noticed() {
    let (folder, run) = (Folder::new(), &groups()["models"][0]);
    let file = folder.path("models.toml");
    fs::write(&file, fs::read_to_string(&file).unwrap().replace("coverage = 0.97", "")).unwrap();
    assert!(run.losses(&folder).iter().any(|loss| loss.contains("unreliability")));
}
