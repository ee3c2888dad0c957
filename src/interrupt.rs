//! What must not outlive the process.

use std::path::Path;

use crate::{Error, Result};

/// A temporary folder, which goes when it is dropped.
#[derive(Debug)]
pub(crate) struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Result<Self> {
        let cannot = |cause| Error::io("make a temporary folder", &std::env::temp_dir(), &cause);
        tempfile::tempdir().map(Self).map_err(cannot)
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }
}
