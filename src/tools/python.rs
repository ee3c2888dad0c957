//! Finds a Python that can run the YoWASP tools.

use std::fmt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use super::process::run;
use crate::error::{Error, Result};

/// That of the YoWASP packages.
const OLDEST: Version = Version { major: 3, minor: 9 };

/// Windows has `py`, and a system with an old `python3` often has a newer one beside it.
const NAMES: [&str; 9] = [
    "python3",
    "python",
    "py",
    "python3.14",
    "python3.13",
    "python3.12",
    "python3.11",
    "python3.10",
    "python3.9",
];
const PATIENCE: Duration = Duration::from_secs(30);

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Version {
    major: u32,
    minor: u32,
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", self.major, self.minor)
    }
}

/// The first on the path that runs and is new enough.
pub(super) fn find() -> Result<PathBuf> {
    let (mut too_old, mut stub) = (None, None);
    for program in NAMES.iter().flat_map(which::which_all).flatten() {
        match version_of(&program) {
            Some(version) if version >= OLDEST => return Ok(program),
            Some(version) => too_old = too_old.max(Some((version, program))),
            None => stub = stub.or(Some(program)),
        }
    }
    let message = match (too_old, stub) {
        (Some((version, program)), _) => {
            format!(
                "`{}` is Python {version}, and the tools need {OLDEST} or newer",
                program.display()
            )
        }
        (None, Some(program)) => {
            format!("Python was not found; `{}` does not run one", program.display())
        }
        (None, None) => "Python was not found".to_owned(),
    };
    let help =
        format!("install Python {OLDEST} or newer, with its `venv` module, and put it on the path");
    Err(Error::new(message).with_help(help))
}

/// None if it runs no Python. Windows has a `python3` that only offers to install one.
fn version_of(program: &Path) -> Option<Version> {
    let question = "import sys; print('%d.%d' % sys.version_info[:2])";
    let answer = run(Command::new(program).args(["-c", question]), PATIENCE).ok()??;
    let (major, minor) = answer.output.trim().split_once('.').filter(|_| answer.succeeded)?;
    Some(Version { major: major.parse().ok()?, minor: minor.parse().ok()? })
}
