//! The build folder, and the runs of the tools in it.

use std::path::{Path, PathBuf};

use askama::Template;
use itertools::Itertools;

use super::Board;
use super::board::Family;
use super::circuit::Circuit;
use super::family::{MAPPED, SEPARATED, Step};
use crate::error::{Error, Place, Result};
use crate::files;
use crate::files::{GENERATED_MARK, Outputs};
use crate::interrupt::Tracked;
use crate::options::Budget;
use crate::tools::Finished;

const BUILD_SCRIPT: &str = "build.sh";
pub(super) const FAULT_LISTS: [&str; 2] = ["upsets.csv", "lut_bits.csv"];
pub(crate) const BIT_LIST: &str = "configuration.csv";
pub(crate) const BIT_MAP: &str = "configuration.html";
const LINES_QUOTED: usize = 8;

#[derive(Template)]
#[template(path = "fpga_build.sh", escape = "none")]
struct BuildScript {
    mark: &'static str,
    lines: Vec<String>,
}

pub(super) struct Flow<'a> {
    pub folder: &'a Path,
    pub budget: &'a Budget,
}

impl Flow<'_> {
    /// Writes what the tools read, and a script of the `steps`.
    pub fn prepare(
        &self,
        circuit: &Circuit,
        board: &Board,
        steps: &[Step],
        separate: bool,
    ) -> Result<()> {
        let (family, mut inputs) = (board.file.family, Outputs::new(self.folder));
        for (name, text) in &circuit.files {
            inputs.add(name.clone(), text.as_str())?;
        }
        for (name, text) in family.scripts(&circuit.sources, circuit.uses_block_ram, separate) {
            inputs.add(name, text)?;
        }
        inputs.add(
            family.constraints_file(),
            family.constraints(&circuit.pads.iter().collect_vec()),
        )?;
        let script =
            BuildScript { mark: GENERATED_MARK, lines: steps.iter().map(command_line).collect() };
        inputs.add(BUILD_SCRIPT, crate::formats::render(&script))?;

        inputs.write().map(drop)
    }

    /// Removes what the tools wrote before, so that no stale bitstream outlives a failure.
    pub fn clear(&self, steps: &[Step]) -> Result<()> {
        let products =
            steps.iter().flat_map(|step| step.products.iter().cloned().chain([step.log()]));
        let products = products
            .chain(Family::ALL.iter().map(|other| other.bitstream_file()))
            .chain(FAULT_LISTS.map(str::to_owned))
            .chain([MAPPED, SEPARATED, BIT_LIST, BIT_MAP].map(str::to_owned));
        let is_ours = files::read_text(&self.folder.join(BUILD_SCRIPT))
            .is_ok_and(|text| text.contains(GENERATED_MARK));
        for path in
            products.unique().map(|name| self.folder.join(name)).filter(|path| path.exists())
        {
            if !is_ours {
                return Err(files::in_the_way(&path));
            }
            std::fs::remove_file(&path)
                .map_err(|cause| Error::io("remove the file", &path, &cause))?;
        }
        Ok(())
    }

    /// On failure, the tool's own words.
    pub fn run(&self, step: &Step) -> Result<()> {
        self.budget.report_stage(step.name);
        let finished = self.run_to_its_end(step)?;
        let product = self.folder.join(&step.products[0]);
        if step.products.len() == 1 && !finished.succeeded {
            let _ = std::fs::remove_file(&product);
        }
        let log = self.log(step);
        let said = format!("{}{}", finished.output, finished.errors);
        if !log.exists() {
            files::write_file(&log, |out| out.write_all(said.as_bytes()))?;
        }
        if finished.succeeded && product.exists() {
            return Ok(());
        }
        let logged = files::read_text(&log)?;
        let errors = said
            .lines()
            .chain(logged.lines())
            .filter(|line| line.contains("ERROR"))
            .unique()
            .collect_vec();
        let lines =
            if errors.is_empty() { said.lines().tail(LINES_QUOTED).collect() } else { errors };
        let error = Error::new(format!(
            "{} failed:\n{}",
            step.program.tool,
            lines.iter().take(LINES_QUOTED).format("\n")
        ));
        Err(error.at(Place::whole(&log)).with_help("that file has the whole log"))
    }

    /// A tool that is stopped, by the timeout or by a signal, leaves no half-written product.
    fn run_to_its_end(&self, step: &Step) -> Result<Finished> {
        let mut products = Vec::new();
        for name in &step.products {
            let path = self.folder.join(name);
            let tracked = Tracked::product(&path);
            products.push(tracked.map_err(|cause| Error::io("write the file", &path, &cause))?);
        }
        let finished = step.program.run(&step.arguments, self.folder, self.budget.remaining())?;
        for product in products {
            product.keep();
        }
        Ok(finished)
    }

    pub fn log(&self, step: &Step) -> PathBuf {
        self.folder.join(step.log())
    }
}

/// The arguments are plain words, so only the path needs quotes.
fn command_line(step: &Step) -> String {
    let variable = step.program.tool.variable();
    let path = crate::tools::shell_word(&step.program.path.to_string_lossy());
    format!("tool={path}\n\"${{{variable}:-$tool}}\" {}", step.arguments.join(" "))
}
