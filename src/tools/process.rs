//! Runs one outside program to its end, or to a timeout.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::process::{Command, Stdio};
use std::time::Duration;

use wait_timeout::ChildExt;

use crate::files;
use crate::interrupt::{Scratch, Tracked};

/// Where a program looks for the folder of its temporary files.
const TEMPORARY_FOLDER_VARIABLES: [&str; 3] = ["TMPDIR", "TMP", "TEMP"];

#[derive(Debug)]
pub(crate) struct Finished {
    pub succeeded: bool,
    pub output: String,
    pub errors: String,
}

/// None if it was stopped at the timeout. Either way, nothing that it started is left running.
pub(super) fn run(command: &mut Command, timeout: Duration) -> io::Result<Option<Finished>> {
    // A program that is killed cannot remove its own temporary files, so they go in a folder of ours.
    let scratch = Scratch::make()?;
    for variable in TEMPORARY_FOLDER_VARIABLES {
        command.env(variable, scratch.path());
    }
    // Files take the output, because pipes can fill up.
    let mut output = tempfile::tempfile_in(scratch.path())?;
    let mut errors = tempfile::tempfile_in(scratch.path())?;
    command.stdin(Stdio::null()).stdout(output.try_clone()?).stderr(errors.try_clone()?);

    let (family, mut child) = Tracked::program(command)?;
    let status = child.wait_timeout(timeout);
    drop(family);
    let Some(status) = status? else {
        // It may have left its family's process group.
        child.kill()?;
        return child.wait().map(|_| None);
    };
    Ok(Some(Finished {
        succeeded: status.success(),
        output: text_of(&mut output)?,
        errors: text_of(&mut errors)?,
    }))
}

fn text_of(file: &mut File) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    Ok(files::decode(&bytes))
}
