use std::path::PathBuf;

use outvote::{CellKind, Engine, PortMap};

use super::cell_args::CellArgs;
use super::console::{Console, Result};
use super::source::ReadArgs;
use super::{assignment, keyword};

/// Check a circuit against the definition of a cell, on every input
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  outvote check voter.vhd --as majority --map y=Result --map mismatch=Differ"
)]
pub struct Check {
    /// HDL files, or one netlist
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// The cell that it should be
    #[arg(long = "as", value_name = "CELL", value_parser = keyword(CellKind::ALL))]
    kind: CellKind,
    /// Give a port its role: x1=a, x=a,b,c, x=packed, y=bus[7:0], err=e1,e2,e3, mismatch=!ok
    #[arg(long, value_name = "ROLE=PORT", value_parser = assignment)]
    map: Vec<(String, String)>,
    /// How to cover every input
    #[arg(long, default_value = "auto", value_parser = keyword(Engine::ALL))]
    engine: Engine,
    #[command(flatten)]
    cell: CellArgs,
    #[command(flatten)]
    read: ReadArgs,
}

impl Check {
    pub fn run(self, console: &Console) -> Result {
        let netlist = self.read.read(&self.files, console)?;
        let map =
            self.map.iter().fold(PortMap::default(), |map, (role, ports)| map.with(role, ports));
        let report = outvote::check(
            &netlist,
            &self.cell.options(self.kind),
            &map,
            &console.options().engine(self.engine),
        )?;
        console.warn(&report.warnings);
        console.print(&report)?;
        Ok(report.verdict.into())
    }
}
