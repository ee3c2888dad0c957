//! Assignments at a variable index that old releases of Yosys misread.

use super::declarations::{Declarations, ends};
use crate::formats::frontend::verilog::yosys_tree::Tree;

/// What is wrong with an assignment, and how to write it instead.
pub(super) struct Hazard {
    pub construct: &'static str,
    pub fix: &'static str,
}

pub(super) fn hazard(assignment: &Tree, declared: &Declarations) -> Option<Hazard> {
    let [target, value] = &assignment.children[..] else { return None };
    let range = target
        .children
        .first()
        .filter(|range| range.kind() == "RANGE" && declared.is_dynamic(range))?;
    match &range.children[..] {
        [_, _] if may_extend_sign(value, declared) => Some(Hazard {
            construct: "a signed value or `'1` that is assigned to a part at a variable index",
            fix: "give the value the width of the part",
        }),
        // The tree of `[i -: w]` has a subtraction for its low end.
        [_, low] if low.kind() == "SUB" && !low.walk().any(|node| node.kind() == "MUL") => {
            Some(Hazard {
                construct: "an assignment to a part that is counted down from a variable index",
                fix: "count it up, with `+:`",
            })
        }
        [index] if may_wrap(target, index, declared) == Some(true) => Some(Hazard {
            construct: "a write past the end of an array",
            fix: "make the index no wider than the array needs",
        }),
        _ => None,
    }
}

fn may_extend_sign(value: &Tree, declared: &Declarations) -> bool {
    let mut leaves = value.walk_except(&["RANGE", "CONCAT", "REPLICATE"]);
    !value.is(&["CONCAT", "REPLICATE"])
        && leaves.any(|node| match node.kind() {
            "TO_SIGNED" => true,
            "IDENTIFIER" => declared.is_signed(node.name()) && declared.is_dynamic(node),
            "CONSTANT" => {
                (node.has("signed") || node.has("unsized"))
                    && node.bits().is_some_and(|bits| bits.starts_with('1'))
            }
            _ => false,
        })
}

/// The top bits of an index that is too wide are dropped, where the write should do nothing.
fn may_wrap(target: &Tree, index: &Tree, declared: &Declarations) -> Option<bool> {
    let memory = declared.find(target.name()).filter(|own| own.kind() == "MEMORY")?;
    let highest = ends(memory.children.get(1)?)?.into_iter().max()?;
    Some(declared.width(index)? > u64::from(highest.max(1).ilog2() + 1))
}
