//! Runs one outside program to its end, or to a timeout.

use std::fs::File;
use std::io::{Read, Seek};
use std::process::{Command, Stdio};
use std::time::Duration;

use wait_timeout::ChildExt;

use crate::files;

#[derive(Debug)]
pub(crate) struct Finished {
    pub succeeded: bool,
    pub output: String,
    pub errors: String,
}

/// None if it was stopped at the timeout. Files take the output, because pipes can fill up.
pub(super) fn run(command: &mut Command, timeout: Duration) -> std::io::Result<Option<Finished>> {
    let (mut output, mut errors) = (tempfile::tempfile()?, tempfile::tempfile()?);
    let mut child = command
        .stdin(Stdio::null())
        .stdout(output.try_clone()?)
        .stderr(errors.try_clone()?)
        .spawn()?;
    let Some(status) = child.wait_timeout(timeout)? else {
        child.kill()?;
        return child.wait().map(|_| None);
    };
    let text = |file: &mut File| {
        let mut bytes = Vec::new();
        file.rewind().and_then(|()| file.read_to_end(&mut bytes)).map(|_| files::decode(&bytes))
    };
    Ok(Some(Finished {
        succeeded: status.success(),
        output: text(&mut output)?,
        errors: text(&mut errors)?,
    }))
}
