//! Verifies a design and writes its files.

use std::fmt;
use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::Design;
use crate::files::Outputs;
use crate::{Options, PalFit, Report, Result, Verdict, fit_pal};

/// What a build proved and wrote. It prints as the command line shows it.
#[derive(Debug, Clone, serde::Serialize)]
#[non_exhaustive]
#[must_use]
pub struct Build {
    /// A pass only if every report is one.
    pub verdict: Verdict,
    /// One for each module.
    pub reports: Vec<Report>,
    /// If the design asks for PALs.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pal: Option<PalFit>,
    /// Empty if the verdict is a failure.
    pub files: Vec<PathBuf>,
}

impl Design {
    /// Verifies everything and then, unless something failed, writes it into `directory`.
    ///
    /// If a file that outvote did not generate is in the way, nothing is written.
    pub fn build(&self, directory: impl AsRef<Path>, options: &Options) -> Result<Build> {
        let mut outputs = Outputs::new(directory.as_ref());
        for &language in &self.languages {
            let has_bench = self.test_benches && language.hdl().is_some();
            let cells = self.cells.iter().map(|cell| {
                (cell.name(), cell.emit(language), has_bench.then(|| cell.test_bench(language)))
            });
            let systems = self.systems.iter().map(|system| {
                (
                    system.name(),
                    system.emit(language),
                    has_bench.then(|| system.test_bench(language)),
                )
            });
            for (name, module, bench) in cells.chain(systems) {
                outputs.add(format!("{name}.{}", language.extension()), module?)?;
                bench.into_iter().try_for_each(|bench| {
                    outputs.add(format!("{name}_tb.{}", language.extension()), bench?)
                })?;
            }
        }
        let cells = self.cells.iter().map(|cell| cell.verify(options));
        let reports: Vec<Report> =
            cells.chain(self.systems.iter().map(|system| system.verify(options))).try_collect()?;
        let cells = self
            .cells
            .iter()
            .filter(|cell| self.pal_module() == Some(cell.name()))
            .map(|cell| cell.netlist());
        let mut fitted = cells.chain(
            self.systems
                .iter()
                .filter(|system| self.pal_module() == Some(system.name()))
                .map(|system| system.netlist()),
        );
        let pal = self
            .pal
            .as_ref()
            .zip(fitted.next())
            .map(|(pal, netlist)| fit_pal(&netlist?, pal, options))
            .transpose()?;
        pal.iter().try_for_each(|fit| fit.add_files(&mut outputs))?;
        let verdict = reports
            .iter()
            .map(|report| report.verdict)
            .chain(pal.iter().map(|fit| fit.verdict))
            .max()
            .unwrap_or(Verdict::Undecided);
        let files = if verdict == Verdict::Fail { Vec::new() } else { outputs.write()? };
        Ok(Build { verdict, reports, pal, files })
    }
}

impl fmt::Display for Build {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.reports.iter().try_for_each(|report| writeln!(f, "{report:#}"))?;
        self.pal.iter().try_for_each(|fit| writeln!(f, "{fit}\n"))?;
        self.files.iter().try_for_each(|file| writeln!(f, "wrote {}", file.display()))?;
        write!(f, "verdict: {}", self.verdict)
    }
}
