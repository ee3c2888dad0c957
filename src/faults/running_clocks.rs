//! Whether an upset is latent, in a design whose clocks are inputs.
//!
//! Any upset stays for as long as its clock stands still, which says nothing of the design. So the
//! question is put to the runs in which all clocks keep ticking.

use super::finding::Finding;
use super::investigate::Investigation;
use super::judge::Judge;
use super::list::FaultSet;
use super::options::{FaultModel, FaultOptions};
use super::roles::Roles;
use crate::assumption::{Assumption, AssumptionKind};
use crate::error::{Result, list};
use crate::netlist::draft::WholeCycles;
use crate::netlist::{Fault, Netlist, Site};
use crate::options::Budget;

/// None if the question does not arise.
pub(super) fn assumption(netlist: &Netlist, options: &FaultOptions) -> Option<Assumption> {
    let clocks = &netlist.steps()?.clocks;
    let text = format!("for whether an upset is latent, {} keeps running", list(clocks));
    let text = if clocks.len() > 1 {
        text.replace(" keeps running", " keep running, and tick together")
    } else {
        text
    };
    let is_asked =
        options.model == FaultModel::Upset && options.follows_upsets && !clocks.is_empty();
    is_asked.then(|| Assumption::given(AssumptionKind::Clock, text).about(clocks))
}

/// Leaves it open for faults in gates, and where there are memories.
pub(super) fn follow_upsets(
    netlist: &Netlist,
    roles: &Roles,
    options: &FaultOptions,
    sets: &[&FaultSet],
    findings: &mut [Finding],
    budget: &Budget,
) -> Result<()> {
    for finding in findings.iter_mut() {
        finding.is_latent = None;
    }
    if assumption(netlist, options).is_none()
        || options.simulate_only
        || !netlist.memories().is_empty()
    {
        return Ok(());
    }
    let WholeCycles { netlist: cycles, counterparts } = netlist.in_whole_cycles()?;
    let moved = |fault: &Fault| {
        Some(Fault { site: Site::Net(counterparts[fault.site.node()?.index()]?), ..*fault })
    };
    let (mut positions, mut moved_sets) = (Vec::new(), Vec::new());
    for (position, set) in sets.iter().enumerate() {
        if let Some(set) = set.iter().map(moved).collect::<Option<FaultSet>>() {
            positions.push(position);
            moved_sets.push(set);
        }
    }
    let form = roles.form(&cycles, Judge::new(&cycles, &[], 0, &[])?);
    let investigation = Investigation { setup: &form.setup(), options, stimulus: None };
    let moved_sets: Vec<&FaultSet> = moved_sets.iter().collect();
    for (position, is_latent) in
        positions.into_iter().zip(investigation.latencies(&moved_sets, budget))
    {
        findings[position].is_latent = is_latent;
    }
    Ok(())
}
