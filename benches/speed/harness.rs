//! Runs programs in a scratch folder, and times them from start to exit.

use std::process::Command;
use std::time::Instant;

pub const CASES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases");

/// The program to time. `OUTVOTE_PROGRAM` names another build, to compare this one with.
pub fn program() -> String {
    std::env::var("OUTVOTE_PROGRAM").unwrap_or_else(|_| env!("CARGO_BIN_EXE_outvote").to_owned())
}

pub struct Bench(tempfile::TempDir);

impl Bench {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// Gives the standard output of a run that must succeed.
    pub fn run(&self, program: &str, arguments: &[&str]) -> String {
        let finished = Command::new(program).args(arguments).current_dir(self.0.path()).output();
        let finished =
            finished.unwrap_or_else(|cause| panic!("{program}: {cause}; scripts/test installs it"));
        assert!(finished.status.success(), "{program} {arguments:?}: {finished:?}");
        String::from_utf8_lossy(&finished.stdout).into_owned()
    }

    pub fn outvote(&self, arguments: &str) -> String {
        self.run(&program(), &arguments.split_whitespace().collect::<Vec<_>>())
    }

    pub fn path(&self, name: &str) -> std::path::PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.0.path().join(name), content).unwrap();
    }

    /// Copies a file in, and gives its name.
    pub fn fetch<'a>(&self, folder: &str, name: &'a str) -> &'a str {
        self.write(name, std::fs::read(format!("{folder}/{name}")).unwrap());
        name
    }
}

/// The best of three runs in seconds, or of one if it is long. Each must print `sign`.
pub fn seconds(sign: &str, run: impl Fn() -> String) -> f64 {
    let once = || {
        let (started, output) = (Instant::now(), run());
        assert!(output.contains(sign), "no `{sign}` in {output}");
        started.elapsed().as_secs_f64()
    };
    let first = once();
    if first > 10.0 { first } else { first.min(once()).min(once()) }
}
