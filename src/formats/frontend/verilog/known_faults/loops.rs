//! Yosys unrolls a loop by putting constants in place of its variable. They have the width of the
//! value last assigned and not that of the declaration, and in old releases also its sign.

use super::declarations::Declarations;
use crate::formats::frontend::verilog::yosys_tree::Tree;

/// Whether the variable gets the wrong sign, and meets a value that may be negative.
pub(super) fn may_lose_sign(for_loop: &Tree, variable: &str, declared: &Declarations) -> bool {
    let [start, _, step, ..] = &for_loop.children[..] else { return false };
    let [mut first, next] =
        [start, step].map(|assignment| assignment.children.iter().skip(1).flat_map(Tree::walk));
    let is_mistyped = if declared.is_signed(variable) {
        first.chain(next).any(|node| match node.kind() {
            "IDENTIFIER" => node.name() != variable,
            _ => is_unsigned(node),
        })
    } else {
        !first.any(is_unsigned)
    };
    let goes_negative = start.walk().any(|node| node.kind() == "NEG");
    is_mistyped
        && (goes_negative || for_loop.walk().any(|node| depends_on_sign(node, variable, declared)))
}

/// Whether the variable is narrower than an integer, and stands where its own width counts.
pub(super) fn may_lose_width(for_loop: &Tree, variable: &str, declared: &Declarations) -> bool {
    const SELF_SIZED: [&str; 6] =
        ["CONCAT", "REDUCE_AND", "REDUCE_XOR", "REDUCE_XNOR", "TO_SIGNED", "BIT_NOT"];
    let range = declared.find(variable).and_then(|own| own.children_of(&["RANGE"]).next());
    if range.and_then(super::declarations::ends) == Some([31, 0]) {
        return false;
    }
    let mut operands = for_loop
        .walk()
        .filter(|node| node.is(&SELF_SIZED))
        .flat_map(|node| node.walk_except(&["RANGE", "MULTIRANGE"]));
    operands.any(|node| node.name() == variable && node.children.is_empty())
}

fn is_unsigned(node: &Tree) -> bool {
    node.is(&["CONCAT", "TO_UNSIGNED"]) || node.kind() == "CONSTANT" && !node.has("signed")
}

/// Whether an operator has `variable` among its operands, and one that may be negative.
fn depends_on_sign(operator: &Tree, variable: &str, declared: &Declarations) -> bool {
    const EXTENDING: [&str; 9] =
        ["EQ", "NE", "ADD", "SUB", "MUL", "TERNARY", "BIT_AND", "BIT_OR", "BIT_XOR"];
    let compares = operator.is(&["LT", "LE", "GT", "GE", "DIV", "MOD", "SHIFT_SRIGHT"]);
    if !compares && !operator.is(&EXTENDING) {
        return false;
    }
    let (mut has_variable, mut may_be_negative) = (false, false);
    for node in operator.walk_except(&["RANGE", "MULTIRANGE", "CONCAT"]) {
        match node.kind() {
            "IDENTIFIER" if node.name() == variable => has_variable = true,
            "IDENTIFIER" => {
                may_be_negative |= declared.is_signed(node.name()) && declared.is_dynamic(node)
            }
            "TO_SIGNED" => may_be_negative = true,
            "NEG" => may_be_negative |= compares,
            // `i < N - 1` is left alone, but `i - 1 < 0` is not.
            "SUB" => may_be_negative |= compares && node.walk().any(|own| own.name() == variable),
            _ => {}
        }
    }
    has_variable && may_be_negative
}
