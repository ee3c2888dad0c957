//! Design files: what to generate, and where to put it.

mod build;
mod file;

use std::path::{Path, PathBuf};

pub use build::Build;

use crate::{Cell, Language, PalOptions, Result, System, files};

/// The content of a design file, checked and generated.
///
/// ```no_run
/// use outvote::{Design, Options, Verdict};
///
/// let design = Design::load("examples/tmr.toml")?;
/// let build = design.build(design.directory(), &Options::default())?;
/// assert_eq!(build.verdict, Verdict::Pass);
/// # Ok::<(), outvote::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Design {
    cells: Vec<Cell>,
    systems: Vec<System>,
    pal: Option<PalOptions>,
    directory: PathBuf,
    languages: Vec<Language>,
    test_benches: bool,
}

impl Design {
    /// Reads a TOML design file. An error points at the line that is wrong.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        file::parse(&files::read_text(path.as_ref())?, path.as_ref())
    }

    /// The cells, in the order of the file.
    pub fn cells(&self) -> &[Cell] {
        &self.cells
    }

    /// The systems, in the order of the file.
    pub fn systems(&self) -> &[System] {
        &self.systems
    }

    /// How to fit a module into PALs, if the file says so.
    pub fn pal(&self) -> Option<&PalOptions> {
        self.pal.as_ref()
    }

    /// The name of that module.
    pub fn pal_module(&self) -> Option<&str> {
        self.pal.as_ref()?.module.as_deref()
    }

    /// The output folder that the file names, or else `build/` and the name of the file.
    pub fn directory(&self) -> &Path {
        &self.directory
    }
}
