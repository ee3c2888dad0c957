//! What tells a reader of a report exactly which file it is about.

use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

/// A file, with the hash of what it held when it was read or written.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Fingerprint {
    pub path: PathBuf,
    pub sha256: String,
}

impl Fingerprint {
    pub fn of(path: &Path, content: &[u8]) -> Self {
        let sha256 = Sha256::digest(content).iter().map(|byte| format!("{byte:02x}")).collect();
        Self { path: path.to_owned(), sha256 }
    }

    /// The name alone, since a report goes to people on other machines.
    pub fn name(&self) -> String {
        self.path.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }
}
