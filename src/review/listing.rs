//! The lines of the sources that a review points to.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use crate::files;
use crate::fingerprint::Fingerprint;
use crate::netlist::Location;

const MAX_CHARACTERS: usize = 110;

/// Nobody wrote a larger file by hand, so its lines tell a reader nothing.
const MAX_FILE_BYTES: u64 = 16 << 20;

#[derive(Debug, Clone)]
pub(super) struct SourceLine {
    pub file: String,
    pub number: usize,
    /// Empty if the file was not among those read, or has changed since.
    pub text: String,
}

/// The text of the files that were read. No other is opened, whatever a netlist says of its sources.
pub(super) struct Listing(FxHashMap<PathBuf, Vec<String>>);

impl Listing {
    pub fn of(sources: &[Fingerprint]) -> Self {
        let mut lines = FxHashMap::default();
        for source in sources {
            let metadata = std::fs::metadata(&source.path);
            if metadata.is_ok_and(|own| own.is_file() && own.len() <= MAX_FILE_BYTES)
                && let Ok(bytes) = files::read_bytes(&source.path)
                && Fingerprint::of(&source.path, &bytes) == *source
            {
                lines.insert(
                    source.path.clone(),
                    files::decode(&bytes).lines().map(shortened).collect(),
                );
            }
        }
        Self(lines)
    }

    pub fn line(&self, location: &Location) -> Option<SourceLine> {
        let place = location.place.as_ref()?;
        let (file, number) = (&place.file, place.line?);
        let lines = self.0.get(file).filter(|_| location.is_read);
        let text = lines.and_then(|lines| lines.get(number.checked_sub(1)?));
        Some(SourceLine { file: shown(file), number, text: text.cloned().unwrap_or_default() })
    }
}

fn shortened(line: &str) -> String {
    let line = line.trim();
    match line.char_indices().nth(MAX_CHARACTERS) {
        Some((end, _)) => format!("{}…", &line[..end]),
        None => line.to_owned(),
    }
}

/// A path from the working folder means the same on another machine. Of any other, only the name does.
pub(super) fn shown(path: &Path) -> String {
    let here = std::env::current_dir().unwrap_or_default();
    let path = path.strip_prefix(here).unwrap_or(path);
    let shown =
        if path.has_root() { Path::new(path.file_name().unwrap_or_default()) } else { path };
    shown.to_string_lossy().into_owned()
}
