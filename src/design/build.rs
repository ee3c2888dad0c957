//! Verifies a design and writes its files.

use std::fmt;
use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::Design;
use crate::files::Outputs;
use crate::{
    Cell, Error, FpgaBuild, FpgaOptions, Options, PalFit, Place, Report, Result, System, Verdict,
    fit_pal, report,
};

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
    /// If the design names a board.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fpga: Option<FpgaBuild>,
    /// Empty if the verdict is a failure.
    pub files: Vec<PathBuf>,
}

impl Design {
    /// Verifies everything and then, unless something failed, writes it into `directory`.
    ///
    /// If a file that outvote did not generate is in the way, nothing is written.
    pub fn build(&self, directory: impl AsRef<Path>, options: &Options) -> Result<Build> {
        let directory = directory.as_ref();
        if self.module_names().is_empty() && self.board.is_none() {
            let error = Error::new("the design has only sources, and no board to build them for");
            return Err(error.at(Place::whole(&self.path)).with_help("add `board` under `[fpga]`"));
        }
        let mut outputs = self.sources(directory)?;
        let cells = self.cells.iter().map(|cell| cell.verify(options));
        let reports: Vec<Report> =
            cells.chain(self.systems.iter().map(|system| system.verify(options))).try_collect()?;
        let mut pal = self.fit(options)?;
        if let Some(fit) = &mut pal {
            fit.add_files(&mut outputs)?;
            fit.notes.extend(fit.left_over(directory));
        }
        let verdicts = reports
            .iter()
            .map(|report| report.verdict)
            .chain(pal.iter().map(|fit| fit.verdict))
            .collect_vec();
        let board = self.board.as_ref().filter(|_| !verdicts.contains(&Verdict::Fail));
        let fpga = board
            .map(|board| {
                self.build_fpga(board, directory.join("fpga"), &FpgaOptions::default(), options)
            })
            .transpose()?;
        let verdict = verdicts
            .into_iter()
            .chain(fpga.iter().map(|fpga| fpga.verdict))
            .max()
            .unwrap_or(Verdict::Undecided);
        let build = Build { verdict, reports, pal, fpga, files: Vec::new() };
        if verdict == Verdict::Fail {
            return Ok(build);
        }
        if self.has_report {
            outputs.add(report::FILE_NAME, self.page(&build, &outputs, options)?)?;
        }
        Ok(Build { files: outputs.write()?, ..build })
    }

    /// Every module and test bench in every language.
    fn sources(&self, directory: &Path) -> Result<Outputs> {
        let mut outputs = Outputs::new(directory);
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
        Ok(outputs)
    }

    fn fit(&self, options: &Options) -> Result<Option<PalFit>> {
        let is_fitted = |name| self.pal_module() == Some(name);
        let cells = self.cells.iter().filter(|cell| is_fitted(cell.name())).map(Cell::netlist);
        let systems =
            self.systems.iter().filter(|system| is_fitted(system.name())).map(System::netlist);
        self.pal
            .iter()
            .zip(cells.chain(systems))
            .next()
            .map(|(pal, netlist)| fit_pal(&netlist?, pal, options))
            .transpose()
    }
}

impl fmt::Display for Build {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.reports.iter().try_for_each(|report| writeln!(f, "{report:#}"))?;
        self.pal.iter().try_for_each(|fit| writeln!(f, "{fit}\n"))?;
        self.fpga.iter().try_for_each(|fpga| writeln!(f, "{fpga:#}"))?;
        self.files.iter().try_for_each(|file| writeln!(f, "wrote {}", file.display()))?;
        write!(f, "verdict: {}", self.verdict)
    }
}
