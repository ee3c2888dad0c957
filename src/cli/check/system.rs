//! `check` with a kind of system after `--as`.

use outvote::SystemKind;

use super::Check;
use crate::cli::console::{Console, Result};

impl Check {
    pub(super) fn run_on_system(&self, kind: SystemKind, console: &Console) -> Result {
        let system = self.rules.options(kind, &self.cell)?;
        let netlist = self.read.read(&self.files, console)?;
        let mut check = system.check(&netlist);
        for (role, ports) in &self.map {
            check = check.map(role, ports);
        }
        for output in &self.ignore {
            check = check.ignore(output);
        }
        for copies in self.copies.groups() {
            check = check.copies(copies);
        }
        check = self.reset.iter().fold(check, |check, reset| check.reset(reset));
        let report = check.run(&console.options().engine(self.engine))?;
        self.deliver(&report, &netlist, console)
    }
}
