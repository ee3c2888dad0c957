//! Compares a netlist with its source. Names may not survive synthesis, so copies are matched by
//! always being equal.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use crate::Netlist;
use crate::logic::{Frame, Graph, Lit, Machine};
use crate::netlist::{Net, Node};
use crate::options::Budget;
use crate::prove::{equal_latches, patterns, prove_never};

/// More copies than this may be equal by chance, and merging those does no harm.
const ENOUGH_COPIES: usize = 3;
/// A voter is no deeper than this, so an equal net that is nearer is where the value came from.
const VOTER_DEPTH: usize = 6;
const SIGNATURE_ROUNDS: usize = 8;

/// Copies in the source of which too few are left.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct MergedGroup {
    /// Their names in the source.
    pub names: Vec<String>,
    /// How many independent ones the netlist has.
    pub left: usize,
}

#[derive(Debug, Default)]
pub(crate) struct Merges {
    pub replicas: Vec<MergedGroup>,
    pub voters: Vec<MergedGroup>,
}

/// Both netlists start at their initial values.
pub(crate) fn merges(source: &Netlist, netlist: &Netlist, budget: &Budget) -> Merges {
    let (mut machine, mut inputs) = (Machine::new(), FxHashMap::default());
    let free = [source, netlist].map(|own| {
        let names = own
            .inputs()
            .iter()
            .flat_map(|port| (0..port.width()).map(|bit| (port.name().to_lowercase(), bit)));
        let mut free = names
            .map(|name| *inputs.entry(name).or_insert_with(|| machine.add_free(1)[0]))
            .collect_vec();
        free.resize(own.free_nets().len(), Lit::FALSE);
        machine.add_netlist(own, &free);
        free
    });
    let mut leaders = equal_latches(&machine, true, budget).into_iter();
    let [before, after] = [(source, &free[0]), (netlist, &free[1])].map(|(own, free)| {
        let state = leaders.by_ref().take(own.flip_flops().count()).collect_vec();
        Copies::new(own, Frame::new(&mut machine.graph, own, free, &state), &state)
    });
    let names = source.net_names();
    let group = |nets: &[Net], left| {
        let names = nets
            .iter()
            .map(|net| names[net.index()].split('~').next().unwrap_or_default().to_owned());
        MergedGroup { names: names.unique().collect(), left }
    };
    let mut found = Merges::default();
    for (class, members) in &before.classes {
        let left = after.classes.get(class).map_or(0, Vec::len);
        if members.len() > 1 && left < members.len().min(ENOUGH_COPIES) {
            found.replicas.push(group(members, left));
        } else if left > 1 && after.has_shared_voter(*class) && !before.has_shared_voter(*class) {
            let feeding = before
                .voters(members)
                .into_iter()
                .filter(|&gate| !before.classes_fed(gate).is_empty());
            found.voters.push(group(&feeding.collect_vec(), 1));
        }
    }
    let logic = merged_logic(&mut machine.graph, &before, &after, budget);
    found.replicas.extend(logic.iter().map(|(members, left)| group(members, *left)));
    found
}

/// Gates of the source that compute one value for a voter, with how many of them the netlist has.
fn merged_logic(
    graph: &mut Graph,
    before: &Copies,
    after: &Copies,
    budget: &Budget,
) -> Vec<(Vec<Net>, usize)> {
    let rounds = (0..SIGNATURE_ROUNDS)
        .map(|round| graph.simulate(&patterns(graph.inputs().len(), round)))
        .collect_vec();
    // Synthesis may invert a net, so each is taken in the sense in which its first value is 0.
    let upright = |lit: Lit| lit ^ (lit.word(&rounds[0]) & 1 == 1);
    let signature = |lit: Lit| rounds.iter().map(|words| upright(lit).word(words)).collect_vec();
    let candidates = after.gates().into_group_map_by(|&net| signature(after.frame.net(net)));
    let alike = before.gates().into_group_map_by(|&net| upright(before.frame.net(net)));
    let mut merged = Vec::new();
    for (value, nets) in alike.into_iter().filter(|(_, nets)| nets.len() >= ENOUGH_COPIES).sorted()
    {
        let members = before.origins(&nets);
        if graph.term(value).operands().is_none()
            || members.len() < ENOUGH_COPIES
            || !nets.iter().any(|&net| before.votes_on(graph, net, &members, budget))
        {
            continue;
        }
        let is_equal = |net: &Net| {
            let differs = graph.xor(value, upright(after.frame.net(*net)));
            prove_never(graph, differs, budget).is_proved()
        };
        let equal = candidates
            .get(&signature(value))
            .into_iter()
            .flatten()
            .copied()
            .filter(is_equal)
            .collect_vec();
        let left = after.origins(&equal).len();
        merged.extend((left < ENOUGH_COPIES).then_some((members, left)));
    }
    merged
}

/// A netlist with its flip-flops in classes that are always equal. Constant ones are left out.
struct Copies<'a> {
    netlist: &'a Netlist,
    /// A cycle in which the flip-flops of a class hold one value.
    frame: Frame,
    classes: IndexMap<usize, Vec<Net>>,
    class_of: FxHashMap<Net, usize>,
    readers: Vec<Vec<Net>>,
}

impl<'a> Copies<'a> {
    fn new(netlist: &'a Netlist, frame: Frame, leaders: &[Lit]) -> Self {
        let members = netlist.flip_flops().zip(leaders).filter(|(_, leader)| !leader.is_constant());
        let members = members.map(|((net, _), leader)| (net, leader.node())).collect_vec();
        let (mut classes, mut readers) =
            (IndexMap::<_, Vec<_>>::new(), vec![Vec::new(); netlist.net_count()]);
        members.iter().for_each(|&(net, class)| classes.entry(class).or_default().push(net));
        netlist.nodes().for_each(|(net, node)| {
            node.pins().iter().for_each(|pin| readers[pin.index()].push(net))
        });
        Self { netlist, frame, classes, class_of: members.into_iter().collect(), readers }
    }

    fn gates(&self) -> impl Iterator<Item = Net> {
        self.netlist.nodes().filter(|(_, node)| matches!(node, Node::Gate(_))).map(|(net, _)| net)
    }

    /// Of some equal nets, those that do not get their value from one of the others.
    fn origins(&self, equal: &[Net]) -> Vec<Net> {
        let known: FxHashSet<&Net> = equal.iter().collect();
        let is_origin =
            |&net: &Net| !self.near_sources(net).iter().any(|source| known.contains(source));
        equal.iter().copied().filter(is_origin).collect()
    }

    /// The nets that a net is made from, as far back as a voter reaches.
    fn near_sources(&self, net: Net) -> BTreeSet<Net> {
        let feeding = |nets: &Vec<Net>| {
            Some(
                nets.iter()
                    .flat_map(|&net| self.netlist.node(net).same_cycle_inputs())
                    .copied()
                    .unique()
                    .collect_vec(),
            )
        };
        std::iter::successors(Some(vec![net]), feeding)
            .skip(1)
            .take(VOTER_DEPTH)
            .flatten()
            .collect()
    }

    /// Whether a net reads enough of the members, and stays right whichever one of them is wrong.
    /// Logic that is merely repeated has no such net.
    fn votes_on(&self, graph: &mut Graph, vote: Net, members: &[Net], budget: &Budget) -> bool {
        let sources = self.near_sources(vote);
        let read = members.iter().filter(|member| sources.contains(member)).collect_vec();
        let is_masked = |&&wrong: &&Net| {
            let mut changed = FxHashMap::from_iter([(wrong, !self.frame.net(wrong))]);
            for &net in sources.range(wrong..).skip(1).chain([&vote]) {
                if let Node::Gate(gate) = self
                    .netlist
                    .node(net)
                    .map(|pin| changed.get(&pin).copied().unwrap_or(self.frame.net(pin)))
                {
                    changed.insert(net, graph.gate(gate.kind, &gate.inputs));
                }
            }
            let differs = graph.xor(changed[&vote], self.frame.net(vote));
            prove_never(graph, differs, budget).is_proved()
        };
        read.len() >= ENOUGH_COPIES && read.iter().all(is_masked)
    }

    /// The gates in which two of the members first meet.
    fn voters(&self, members: &[Net]) -> Vec<Net> {
        // An inverter may be a LUT with its other inputs tied.
        let is_wire = |node: &Node<Net>| {
            node.pins().iter().filter(|&&pin| !self.frame.net(pin).is_constant()).unique().count()
                == 1
        };
        let reached = members.iter().flat_map(|&member| self.onward(member, is_wire));
        reached
            .filter(|&net| matches!(self.netlist.node(net), Node::Gate(_)))
            .duplicates()
            .sorted()
            .collect()
    }

    /// Whether one voter of a class feeds two copies of anything.
    fn has_shared_voter(&self, class: usize) -> bool {
        self.voters(&self.classes[&class])
            .into_iter()
            .any(|gate| !self.classes_fed(gate).iter().all_unique())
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
