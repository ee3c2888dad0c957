//! A scratch folder to run the binary in.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

pub struct Folder(tempfile::TempDir);

pub struct Run {
    pub status: Option<i32>,
    pub output: String,
    pub errors: String,
}

impl Folder {
    /// It starts with the files that the release saved or read.
    pub fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        for entry in
            fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/release/saved")).unwrap()
        {
            let entry = entry.unwrap();
            fs::copy(entry.path(), folder.0.path().join(entry.file_name())).unwrap();
        }
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// The arguments are split at spaces.
    pub fn outvote(&self, arguments: &str) -> Run {
        let mut command = Command::new(env!("CARGO_BIN_EXE_outvote"));
        let finished =
            command.args(arguments.split_whitespace()).current_dir(self.0.path()).output().unwrap();
        Run {
            status: finished.status.code(),
            output: String::from_utf8_lossy(&finished.stdout).into_owned(),
            errors: String::from_utf8_lossy(&finished.stderr).into_owned(),
        }
    }
}
