//! Finds the redundancy that synthesis removed.

use std::fmt;

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use crate::error::{counted, list};
use crate::logic::{Lit, Machine};
use crate::netlist::{Net, Node};
use crate::options::Budget;
use crate::prove::equal_latches;
use crate::verify::reset_state;
use crate::{Campaign, FaultClass, FaultModel, FaultOptions, Netlist, Options, Result, Verdict};

/// More copies than this may be equal by chance, and merging those does no harm.
const ENOUGH_COPIES: usize = 3;

/// Copies in the source of which too few are left.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct MergedGroup {
    /// Their names in the source.
    pub names: Vec<String>,
    /// How many independent ones the netlist has.
    pub left: usize,
}

/// What is left of a design's redundancy. It prints as the command line shows it.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
#[must_use]
pub struct Audit {
    /// A failure if anything is unprotected or merged.
    pub verdict: Verdict,
    /// The flip-flops of the netlist.
    pub flip_flops: usize,
    /// Those whose upset can corrupt data with no flag raised.
    pub unprotected: Vec<String>,
    /// Those for which that was not settled.
    pub undecided: Vec<String>,
    /// Flip-flops of the source that are always equal.
    pub merged_replicas: Vec<MergedGroup>,
    /// Voters of the source that each fed one replica, and now are one that feeds several.
    pub merged_voters: Vec<MergedGroup>,
}

/// Audits a netlist from after synthesis. With its `source`, it also finds what was merged.
/// `faults` gives the flags and any sites to leave out; its model is taken to be upsets.
pub fn audit(
    netlist: &Netlist,
    source: Option<&Netlist>,
    faults: &FaultOptions,
    options: &Options,
) -> Result<Audit> {
    let upsets = faults.clone().with_model(FaultModel::Upset).follow_upsets(false);
    let results = match netlist.clock() {
        Some(_) => Campaign::new(netlist, &upsets)?.run(options)?.results,
        None => Vec::new(),
    };
    let sites = |class| {
        results
            .iter()
            .filter(|result| result.class == class)
            .map(|result| result.sites.join(", "))
            .collect_vec()
    };
    let (unprotected, undecided, budget) =
        (sites(FaultClass::Silent), sites(FaultClass::Undecided), options.start()?);
    let [merged_replicas, merged_voters] =
        source.map(|source| merges(source, netlist, &budget)).unwrap_or_default();
    let verdict = match () {
        () if !unprotected.is_empty() => Verdict::Fail,
        () if !undecided.is_empty() || budget.is_spent() => Verdict::Undecided,
        () if merged_replicas.is_empty() && merged_voters.is_empty() => Verdict::Pass,
        () => Verdict::Fail,
    };
    Ok(Audit {
        verdict,
        flip_flops: netlist.flip_flops().count(),
        unprotected,
        undecided,
        merged_replicas,
        merged_voters,
    })
}

/// Names may not survive synthesis, so flip-flops are matched by always being equal.
pub(crate) fn merges(
    source: &Netlist,
    netlist: &Netlist,
    budget: &Budget,
) -> [Vec<MergedGroup>; 2] {
    let (mut machine, mut inputs) = (Machine::new(), FxHashMap::default());
    for own in [source, netlist] {
        let names = own
            .inputs()
            .iter()
            .flat_map(|port| (0..port.width()).map(|bit| (port.name().to_lowercase(), bit)));
        let mut free = names
            .map(|name| *inputs.entry(name).or_insert_with(|| machine.add_free(1)[0]))
            .collect_vec();
        free.resize(own.free_nets().len(), Lit::FALSE);
        // Synthesis may give a flip-flop without an initial value any, so both start from reset.
        let mut started = own.clone();
        started.override_initial_values(&reset_state(own));
        machine.add_netlist(&started, &free);
    }
    let mut leaders = equal_latches(&machine, true, budget).into_iter().map(Lit::node);
    let [before, after] = [source, netlist].map(|own| {
        Replicas::new(own, own.flip_flops().map(|(net, _)| net).zip(leaders.by_ref()).collect())
    });
    let names = source.net_names();
    let named = |nets: &[Net]| {
        nets.iter()
            .map(|net| names[net.index()].split('~').next().unwrap_or_default().to_owned())
            .unique()
            .collect_vec()
    };
    let (mut replicas, mut voters) = (Vec::new(), Vec::new());
    for (class, members) in &before.classes {
        let left = after.classes.get(class).map_or(0, Vec::len);
        if members.len() > 1 && left < members.len().min(ENOUGH_COPIES) {
            replicas.push(MergedGroup { names: named(members), left });
        } else if left > 1 && after.has_shared_voter(*class) && !before.has_shared_voter(*class) {
            let feeding = before
                .voters(*class)
                .into_iter()
                .filter(|&gate| !before.classes_fed(gate).is_empty());
            voters.push(MergedGroup { names: named(&feeding.collect_vec()), left: 1 });
        }
    }
    [replicas, voters]
}

/// The flip-flops of a netlist, in classes that are always equal. Constant ones are left out.
struct Replicas<'a> {
    netlist: &'a Netlist,
    classes: IndexMap<usize, Vec<Net>>,
    class_of: FxHashMap<Net, usize>,
    readers: Vec<Vec<Net>>,
}

impl<'a> Replicas<'a> {
    fn new(netlist: &'a Netlist, mut members: Vec<(Net, usize)>) -> Self {
        members.retain(|&(_, class)| class != Lit::FALSE.node());
        let (mut classes, mut readers) =
            (IndexMap::<_, Vec<_>>::new(), vec![Vec::new(); netlist.net_count()]);
        members.iter().for_each(|&(net, class)| classes.entry(class).or_default().push(net));
        netlist.nodes().for_each(|(net, node)| {
            node.pins().iter().for_each(|pin| readers[pin.index()].push(net))
        });
        Self { netlist, classes, class_of: members.into_iter().collect(), readers }
    }

    /// The gates in which two members of a class first meet.
    fn voters(&self, class: usize) -> Vec<Net> {
        let reached = self.classes[&class]
            .iter()
            .flat_map(|&member| self.onward(member, |node| node.pins().len() == 1));
        reached
            .filter(|&net| matches!(self.netlist.node(net), Node::Gate(_)))
            .duplicates()
            .sorted()
            .collect()
    }

    /// Whether one of them feeds two copies of anything.
    fn has_shared_voter(&self, class: usize) -> bool {
        self.voters(class).into_iter().any(|gate| !self.classes_fed(gate).iter().all_unique())
    }

    fn classes_fed(&self, gate: Net) -> Vec<usize> {
        self.onward(gate, |_| true)
            .iter()
            .filter_map(|net| self.class_of.get(net))
            .copied()
            .collect()
    }

    /// The nodes that a net reaches within a cycle, through the gates that it `passes`.
    fn onward(&self, from: Net, passes: impl Fn(&Node<Net>) -> bool) -> FxHashSet<Net> {
        let (mut reached, mut pending) = (FxHashSet::default(), vec![from]);
        while let Some(net) = pending.pop() {
            let new =
                self.readers[net.index()].iter().copied().filter(|&reader| reached.insert(reader));
            pending.extend(new.filter(
                |&reader| matches!(self.netlist.node(reader), node @ Node::Gate(_) if passes(node)),
            ));
        }
        reached
    }
}

impl fmt::Display for Audit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "{}, of which {} unprotected",
            counted(self.flip_flops, "flip-flop"),
            self.unprotected.len()
        )?;
        self.unprotected.iter().try_for_each(|name| writeln!(f, "  unprotected: {name}"))?;
        self.undecided.iter().try_for_each(|name| writeln!(f, "  undecided: {name}"))?;
        for (what, groups) in [("replicas", &self.merged_replicas), ("voters", &self.merged_voters)]
        {
            groups.iter().try_for_each(|group| {
                writeln!(f, "  merged {what}: {}; {} left", list(&group.names), group.left)
            })?;
        }
        write!(f, "verdict: {}", self.verdict)
    }
}
