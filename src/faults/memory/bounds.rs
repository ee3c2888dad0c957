//! The most harm that each upset can do, proved on one word of each memory.
//!
//! The good and the faulty circuit read the same from the other words. That is true for as long as
//! their memories are given the same, so a bound counts only for an upset that is proved never to
//! change what goes into a memory.

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::error::Result;
use crate::faults::finding::Finding;
use crate::faults::harm::Harm;
use crate::faults::investigate::Investigation;
use crate::faults::judge::Judge;
use crate::faults::list::FaultSet;
use crate::faults::options::FaultOptions;
use crate::faults::roles::Roles;
use crate::faults::runs::Run;
use crate::faults::setup::Setup;
use crate::netlist::draft::{MEMORY_PORTS, OneWord};
use crate::netlist::{Fault, Net, Netlist, Site};
use crate::options::Budget;
use crate::prove::equal_latches;

#[derive(Clone)]
pub(super) struct Bound {
    /// None if no output ever changes.
    pub harm: Option<Harm>,
    /// Whether the upset is proved not to be latent.
    pub is_flushed: bool,
    /// A run in which one word does that harm, and the real memory may.
    pub run: Option<Run>,
}

pub(super) fn find(
    setup: &Setup,
    roles: &Roles,
    options: &FaultOptions,
    faults: &[Fault],
    budget: &Budget,
) -> Result<Vec<Option<Bound>>> {
    let abstraction = abstraction(setup.netlist, roles, budget)?;
    let cells: FxHashMap<[usize; 2], Net> =
        abstraction.tracked.iter().map(|own| ([own.memory, own.bit], own.flip_flop)).collect();
    let mut distinct: IndexSet<FaultSet> = IndexSet::new();
    let mut positions = Vec::new();
    for fault in faults {
        let net = match fault.site {
            Site::Stored(place) => {
                let contents = &setup.netlist.memories()[place.memory as usize].contents;
                cells.get(&[place.memory as usize, place.bit(contents)]).copied()
            }
            site => site.node().and_then(|net| abstraction.counterparts[net.index()]),
        };
        positions.push(
            net.map(|net| {
                distinct.insert_full([Fault { site: Site::Net(net), ..*fault }].into()).0
            }),
        );
    }
    let sets = distinct.iter().collect_vec();
    let contained = contained(
        &abstraction.netlist,
        roles,
        options,
        &sets,
        &budget.limited(budget.remaining() / 2),
    )?;
    let form = roles.form(&abstraction.netlist, setup.judge.clone());
    let asked = contained.iter().map(|&position| sets[position]).collect_vec();
    let findings =
        Investigation { setup: &form.setup(), options, stimulus: None }.run(&asked, budget);
    let mut bounds = vec![None; sets.len()];
    for (position, finding) in contained.into_iter().zip(findings) {
        bounds[position] = bound(setup.netlist, finding);
    }
    let mut found = Vec::new();
    for (fault, position) in faults.iter().zip(positions) {
        let mut bound: Option<Bound> = position.and_then(|position| bounds[position].clone());
        if let (Some(bound), Site::Stored(_)) = (&mut bound, fault.site) {
            bound.run = None;
        }
        found.push(bound);
    }
    Ok(found)
}

fn bound(netlist: &Netlist, finding: Finding) -> Option<Bound> {
    let (inputs, free) = (netlist.input_nets().count(), netlist.free_nets().len());
    let real =
        |cycle: &Vec<bool>| cycle[..inputs].iter().copied().pad_using(free, |_| false).collect();
    let run = finding.worst.as_ref().map(|own| {
        Run::new(own.run.inputs[..=own.cycle].iter().map(real).collect(), own.run.strike)
    });
    let harm = finding.worst.map(|witness| witness.harm);
    finding.is_settled.then_some(Bound { harm, is_flushed: finding.is_latent == Some(false), run })
}

/// The positions of the upsets that never change what goes into a memory.
fn contained(
    netlist: &Netlist,
    roles: &Roles,
    options: &FaultOptions,
    sets: &[&FaultSet],
    budget: &Budget,
) -> Result<Vec<usize>> {
    let others = netlist
        .outputs()
        .iter()
        .map(|port| port.name().to_owned())
        .filter(|name| name != MEMORY_PORTS);
    let ports = netlist.without_outputs(&others.collect_vec());
    let form = roles.form(&ports, Judge::new(&ports, &[], 0, &[])?);
    let options = &options.clone().follow_upsets(false);
    let findings =
        Investigation { setup: &form.setup(), options, stimulus: None }.run(sets, budget);
    Ok(findings.iter().positions(|finding| finding.is_settled && finding.worst.is_none()).collect())
}

/// Memories with the same contents are first taken as copies, and told apart where that is not proved.
fn abstraction(netlist: &Netlist, roles: &Roles, budget: &Budget) -> Result<OneWord> {
    let memories = netlist.memories();
    let first_alike =
        |number: usize| memories.iter().position(|own| own.contents == memories[number].contents);
    let mut twins =
        (0..memories.len()).map(|number| first_alike(number).unwrap_or(number)).collect_vec();
    loop {
        let abstraction = netlist.with_one_word(&twins)?;
        let (machine, _) = roles.environment(&abstraction.netlist).run(&abstraction.netlist);
        let flip_flops = abstraction.netlist.flip_flops().map(|(net, _)| net);
        let classes: FxHashMap<_, _> =
            flip_flops.zip(equal_latches(&machine, true, budget)).collect();
        let classes_of = |memory: usize| {
            let own = abstraction.tracked.iter().filter(|own| own.memory == memory);
            own.sorted_by_key(|own| own.bit)
                .map(|own| (own.bit, classes[&own.flip_flop]))
                .collect_vec()
        };
        let first_equal = |number: usize| {
            (0..number)
                .find(|&own| twins[own] == twins[number] && classes_of(own) == classes_of(number))
        };
        let proved =
            (0..memories.len()).map(|number| first_equal(number).unwrap_or(number)).collect_vec();
        if proved == twins {
            return Ok(abstraction);
        }
        twins = proved;
    }
}
