// Written by record/api.py.

use super::Portable;
use outvote::reliability::{Rate, Study};
use outvote::{
    Board, Build, Cell, Design, FpgaBuild, FpgaOptions, Options, PalFit, PalOptions, Report,
    Result, System, Verdict,
};
use serde::Serialize;
use std::fmt::{Debug, Display};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

#[test]
fn build() {
    implements!(Build: Clone + Debug + Display + Serialize + Portable);
    fields! { Build:
        verdict: Verdict,
        reports: Vec<Report>,
        pal: Option<PalFit>,
        fpga: Option<FpgaBuild>,
        files: Vec<PathBuf>,
    }
}

#[test]
fn design() {
    implements!(Design: Clone + Debug + Portable);
    let _: fn(&Board) -> Result<Design> = Design::demo;
    let _: fn(&Design, Option<Rate>, Option<NonZeroUsize>, &Options) -> Result<Study> =
        Design::study;
    let _: fn(&Design) -> Option<&Board> = Design::board;
    let _: fn(&Design) -> &[Cell] = Design::cells;
    let _: fn(&Design) -> &[System] = Design::systems;
    let _: fn(&Design) -> Option<&PalOptions> = Design::pal;
    let _: fn(&Design) -> Option<&str> = Design::pal_module;
    let _: fn(&Design) -> &Path = Design::directory;
    fn build(this: &Design, directory: impl AsRef<Path>, options: &Options) -> Result<Build> {
        Design::build(this, directory, options)
    }
    fn build_fpga(
        this: &Design,
        board: &Board,
        directory: impl AsRef<Path>,
        settings: &FpgaOptions,
        options: &Options,
    ) -> Result<FpgaBuild> {
        Design::build_fpga(this, board, directory, settings, options)
    }
    fn load(path: impl AsRef<Path>) -> Result<Design> {
        Design::load(path)
    }
    fn is_design_file(path: impl AsRef<Path>) -> Result<bool> {
        Design::is_design_file(path)
    }
}
