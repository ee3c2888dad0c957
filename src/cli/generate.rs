use outvote::{CellKind, CellOptions};

use super::cell_args::CellArgs;
use super::console::{Console, Result};
use super::convert::Destination;
use super::keyword;

/// Generate one cell
#[derive(clap::Args)]
#[command(after_help = "Example:\n  outvote gen majority --n 5 --width 8 --flags err -o voter.v")]
pub struct Generate {
    /// What to generate
    #[arg(value_name = "CELL", value_parser = keyword(CellKind::ALL))]
    kind: CellKind,
    /// The name of the module
    #[arg(long, value_name = "MODULE")]
    name: Option<String>,
    /// Write the self-checking test bench instead
    #[arg(long)]
    test_bench: bool,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    cell: CellArgs,
}

impl Generate {
    pub fn run(self, console: &Console) -> Result {
        let language = self.destination.language()?;
        let cell =
            self.name.iter().fold(self.cell.options(self.kind), CellOptions::name).build()?;
        let content =
            if self.test_bench { cell.test_bench(language) } else { cell.emit(language) }?;
        let stats = || Some(cell.netlist().ok()?.stats());
        self.destination.deliver(cell.name(), &content, stats, console)
    }
}
