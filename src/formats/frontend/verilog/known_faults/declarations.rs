//! What the names in a module stand for, as far as its syntax tree says without being elaborated.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::formats::frontend::verilog::yosys_tree::Tree;

/// The variables of a module and of all its blocks. Of two with one name, the later is taken.
pub(super) struct Declarations<'a> {
    variables: FxHashMap<&'a str, &'a Tree<'a>>,
    /// These are constants once their loops are unrolled.
    loop_variables: FxHashSet<&'a str>,
}

impl<'a> Declarations<'a> {
    pub fn of(module: &'a Tree<'a>) -> Self {
        let variables = module.walk().filter(|node| node.is(&["WIRE", "MEMORY", "GENVAR"]));
        let loops = module.walk().filter(|node| node.is(&["FOR", "GENFOR"]));
        Self {
            variables: variables.map(|node| (node.name(), node)).collect(),
            loop_variables: loops.filter_map(variable_of).collect(),
        }
    }

    pub fn find(&self, name: &str) -> Option<&'a Tree<'a>> {
        self.variables.get(name).copied()
    }

    pub fn is_signed(&self, name: &str) -> bool {
        self.find(name).is_some_and(|declaration| declaration.has("signed"))
    }

    /// Whether an expression reads something that changes as the circuit runs.
    pub fn is_dynamic(&self, expression: &Tree) -> bool {
        let mut names =
            expression.walk().filter(|node| node.kind() == "IDENTIFIER").map(Tree::name);
        names.any(|name| self.variables.contains_key(name) && !self.loop_variables.contains(name))
    }

    /// The width of a variable or of a part of one, if plain numbers give it.
    pub fn width(&self, identifier: &Tree) -> Option<u64> {
        let declaration = self.find(identifier.name()).filter(|own| own.kind() == "WIRE")?;
        match identifier.children.first().or(declaration.children.first()) {
            Some(range) if range.children.len() == 2 => span(range),
            Some(range) => (range.kind() == "RANGE").then_some(1),
            None => Some(1),
        }
    }
}

/// The name that a loop counts with.
pub(super) fn variable_of<'a>(for_loop: &Tree<'a>) -> Option<&'a str> {
    Some(for_loop.children.first()?.children.first()?.name())
}

/// The ends of a range, if they are plain numbers.
pub(super) fn ends(range: &Tree) -> Option<[u64; 2]> {
    let [left, right] = &range.children[..] else { return None };
    Some([u64::from_str_radix(left.bits()?, 2).ok()?, u64::from_str_radix(right.bits()?, 2).ok()?])
}

fn span(range: &Tree) -> Option<u64> {
    ends(range).and_then(|[left, right]| left.abs_diff(right).checked_add(1))
}
