//! Picks what a design puts on an FPGA.

use std::path::{Path, PathBuf};

use super::Design;
use crate::error::{Error, Place, Result};
use crate::fpga::{self, Board, FpgaBuild, FpgaOptions, Request, Subject};
use crate::options::Options;

impl Design {
    /// The traffic light with a spare, as large as the board has room for.
    pub fn demo(board: &Board) -> Result<Self> {
        Ok(Self {
            systems: vec![fpga::demo_system(board)?],
            ..Self::empty(PathBuf::new(), String::new())
        })
    }

    /// Builds a bitstream in `directory` with Yosys and nextpnr, and checks the routed netlist.
    ///
    /// ```no_run
    /// use outvote::{Board, Design, FpgaOptions, Options};
    ///
    /// let board = Board::load("icebreaker")?;
    /// let (settings, options) = (FpgaOptions::default(), Options::default());
    /// Design::demo(&board)?.build_fpga(&board, "demo", &settings, &options)?.program()?;
    /// # Ok::<(), outvote::Error>(())
    /// ```
    pub fn build_fpga(
        &self,
        board: &Board,
        directory: impl AsRef<Path>,
        settings: &FpgaOptions,
        options: &Options,
    ) -> Result<FpgaBuild> {
        let subject = if self.fpga.sources.is_empty() {
            let name =
                super::chosen_module(self.fpga.module.as_deref(), &self.module_names(), "fpga")
                    .map_err(|error| error.at(Place::whole(&self.path)))?;
            let cell = self.cells.iter().find(|cell| cell.name() == name).map(Subject::Cell);
            cell.or(self.systems.iter().find(|system| system.name() == name).map(Subject::System))
                .expect("a module of the design")
        } else {
            Subject::Sources
        };
        let locate =
            |error: Error, offset| error.at(Place::in_text(&self.path, &self.text, offset));
        let build = fpga::build(
            &Request { subject, table: &self.fpga, locate: &locate },
            board,
            directory.as_ref(),
            settings,
            options,
        )?;
        if let Some(upsets) = &build.configuration {
            upsets.write(&format!("{} on {}", build.module, build.board), directory)?;
        }
        Ok(build)
    }
}
