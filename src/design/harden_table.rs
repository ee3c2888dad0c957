//! The `[harden]` table of a design file.

use std::path::{Path, PathBuf};

use indexmap::IndexMap;
use serde::Deserialize;

use crate::cells::Flag;
use crate::error::{Error, Result};
use crate::files;
use crate::harden::{HardenOptions, Memories, Voting};
use crate::toml_file::TomlFile;

/// What a design file says of how to harden a design.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct HardenTable {
    sources: Vec<PathBuf>,
    top: Option<String>,
    n: Option<usize>,
    vote: Option<Voting>,
    inputs: Ports,
    outputs: Ports,
    clocks: Ports,
    flags: Vec<Flag>,
    #[serde(alias = "except")]
    single: Vec<String>,
    only_critical: bool,
    reset: Option<String>,
    memories: Option<Memories>,
    memory: IndexMap<String, Memories>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Ports {
    #[default]
    Single,
    Replicated,
}

/// The other tables of the file are for other commands.
#[derive(Deserialize)]
struct File {
    harden: Option<HardenTable>,
}

impl HardenTable {
    /// Reads the table from a TOML design file. An error points at the line that is wrong.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let source = TomlFile { path, text: &files::read_text(path)? };
        let Some(mut table) = source.parse::<File>()?.harden else {
            let error = Error::new("the design file has no `[harden]` table");
            return Err(source.locate(error.with_help("add one, or leave this file out"), 0..0));
        };
        for file in &mut table.sources {
            *file = path.parent().unwrap_or(Path::new("")).join(&*file);
        }
        Ok(table)
    }

    /// The files of the design, which may be file lists.
    pub fn sources(&self) -> &[PathBuf] {
        &self.sources
    }

    /// Its top module, if the table names one.
    pub fn top(&self) -> Option<&str> {
        self.top.as_deref()
    }

    /// The rest of the table.
    pub fn options(&self) -> HardenOptions {
        let mut options = HardenOptions::default()
            .only_critical(self.only_critical)
            .replicate_inputs(self.inputs == Ports::Replicated)
            .replicate_outputs(self.outputs == Ports::Replicated)
            .replicate_clocks(self.clocks == Ports::Replicated);
        options = self.n.into_iter().fold(options, HardenOptions::n);
        options = self.vote.into_iter().fold(options, HardenOptions::voting);
        options = self.flags.iter().copied().fold(options, HardenOptions::flag);
        options = self.single.iter().fold(options, HardenOptions::except);
        options = self.reset.iter().fold(options, HardenOptions::reset);
        options = self.memories.into_iter().fold(options, HardenOptions::memories);
        for (pattern, &style) in &self.memory {
            options = options.memory(pattern, style);
        }
        options
    }
}
