//! The part of a graph that some literals depend on.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Graph, Lit, Term};

/// A graph of its own, cut out of a larger one. Slices that are built alike give equal cones.
#[derive(Debug, Clone)]
pub(crate) struct Cone {
    pub graph: Graph,
    pub roots: Vec<Lit>,
    /// For each input, its position among the inputs of the larger graph.
    pub sources: Vec<usize>,
}

impl Graph {
    /// Takes time by the size of the cone, not of the graph.
    pub fn cone(&self, roots: &[Lit]) -> Cone {
        let mut nodes = self.walk(roots).collect::<Vec<_>>();
        nodes.sort_unstable();
        let (mut graph, mut sources) = (Graph::new(), Vec::new());
        let mut copies =
            FxHashMap::<usize, Lit>::with_capacity_and_hasher(nodes.len(), Default::default());
        for node in nodes {
            let copy = match self.terms()[node] {
                Term::Input(index) => {
                    sources.push(index as usize);
                    graph.add_input()
                }
                gate => graph.copy_gate(gate, |lit| copies[&lit.node()] ^ lit.is_inverted()),
            };
            copies.insert(node, copy);
        }
        let roots = roots.iter().map(|lit| copies[&lit.node()] ^ lit.is_inverted()).collect();
        Cone { graph, roots, sources }
    }

    /// The logic between `cut` and `roots`, with an input for each literal of the cut. None if the
    /// roots also depend on something else.
    pub fn above(&self, cut: &[Lit], roots: &[Lit]) -> Option<(Graph, Vec<Lit>)> {
        let cut: FxHashMap<usize, Lit> = cut.iter().map(|&lit| (lit.node(), lit)).collect();
        let mut nodes = self.walk_until(roots, |node| cut.contains_key(&node)).collect::<Vec<_>>();
        nodes.sort_unstable();
        let (mut graph, mut copies) = (Graph::new(), FxHashMap::<usize, Lit>::default());
        for node in nodes {
            let copy = match (self.terms()[node], cut.get(&node)) {
                (Term::False, _) => Lit::FALSE,
                (_, Some(lit)) => graph.add_input() ^ lit.is_inverted(),
                (Term::Input(_), None) => return None,
                (gate, None) => {
                    graph.copy_gate(gate, |lit| copies[&lit.node()] ^ lit.is_inverted())
                }
            };
            copies.insert(node, copy);
        }
        Some((graph, roots.iter().map(|lit| copies[&lit.node()] ^ lit.is_inverted()).collect()))
    }

    /// What `roots` become if some nodes are replaced. The old logic stays in the graph.
    pub fn replaced(&mut self, roots: &[Lit], stand_ins: &[(Lit, Lit)]) -> Vec<Lit> {
        let mut copies: FxHashMap<usize, Lit> =
            stand_ins.iter().map(|&(old, new)| (old.node(), new ^ old.is_inverted())).collect();
        let mut nodes: Vec<_> = self.walk_until(roots, |node| copies.contains_key(&node)).collect();
        nodes.retain(|node| !copies.contains_key(node));
        nodes.sort_unstable();
        for node in nodes {
            let copy = match self.terms()[node] {
                Term::Input(_) => Lit::of(node),
                gate => self.copy_gate(gate, |lit| copies[&lit.node()] ^ lit.is_inverted()),
            };
            copies.insert(node, copy);
        }
        roots.iter().map(|lit| copies[&lit.node()] ^ lit.is_inverted()).collect()
    }

    /// The positions of the inputs that `roots` depend on, lazily and depth first.
    pub fn support(&self, roots: &[Lit]) -> impl Iterator<Item = usize> + use<'_> {
        self.walk(roots).filter_map(|node| match self.terms()[node] {
            Term::Input(index) => Some(index as usize),
            _ => None,
        })
    }

    /// For each node, whether `roots` depend on it. It takes time by the size of the graph.
    pub fn cone_flags(&self, roots: &[Lit]) -> Vec<bool> {
        let mut is_inside = vec![false; self.terms().len()];
        for root in roots {
            is_inside[root.node()] = true;
        }
        for (node, term) in self.terms().iter().enumerate().rev() {
            if let Some([a, b]) = term.operands().filter(|_| is_inside[node]) {
                (is_inside[a.node()], is_inside[b.node()]) = (true, true);
            }
        }
        is_inside
    }

    /// Each node under `roots` once, depth first.
    pub fn walk(&self, roots: &[Lit]) -> impl Iterator<Item = usize> + use<'_> {
        self.walk_until(roots, |_| false)
    }

    /// The same, but not below the nodes at which to `stop`.
    pub fn walk_until<Stop: Fn(usize) -> bool>(
        &self,
        roots: &[Lit],
        stop: Stop,
    ) -> impl Iterator<Item = usize> + use<'_, Stop> {
        let mut seen = FxHashSet::default();
        let mut pending: Vec<usize> = roots.iter().map(|lit| lit.node()).collect();
        std::iter::from_fn(move || {
            let node = std::iter::from_fn(|| pending.pop()).find(|&node| seen.insert(node))?;
            pending.extend(self.terms()[node].operand_nodes().filter(|_| !stop(node)));
            Some(node)
        })
    }

    /// The literals whose AND is `root`, through any number of AND nodes.
    pub fn conjuncts(&self, root: Lit) -> Vec<Lit> {
        let (mut seen, mut pending, mut found) = (FxHashSet::default(), vec![root], Vec::new());
        while let Some(lit) = pending.pop() {
            match self.term(lit) {
                _ if !seen.insert(lit) => {}
                Term::And(a, b) if !lit.is_inverted() => pending.extend([b, a]),
                _ => found.push(lit),
            }
        }
        found
    }
}
