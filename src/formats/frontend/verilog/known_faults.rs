//! Finds the constructs that Yosys's own reader is known to misread.
//!
//! A sampled second opinion can miss a fault that shows on few inputs, so each is looked for by name.

use rustc_hash::{FxHashMap, FxHashSet};

use super::yosys_tree::Tree;
use crate::Error;
use crate::formats::frontend::stage::{Stage, pattern};
use crate::formats::frontend::warnings;
use crate::formats::yosys::{Design, Version};

/// Matches every source whose syntax tree may hold a known fault, a parameter or a struct.
pub(super) const NEEDS_TREE: &str = r"\b(initial|parameter|localparam|struct|for|signed|integer|int)\b|\b(reg|logic|bit|var)\b[^;()]*=";
/// Matches a literal with an unknown digit.
pub(super) const NEEDS_PROCESSES: &str = r"'[sS]?[bBoOdDhH]?\s*[0-9a-fA-F_]*[xXzZ?]";

/// The oldest release that was tested and found free of the faults of 0.23.
const MENDED: Version = Version { major: 0, minor: 71 };

pub(super) struct Fault {
    /// With its place and a way round it.
    pub error: Error,
    /// If not, an exhaustive second opinion may still clear the reading.
    pub is_certain: bool,
}

/// What one run of Yosys showed.
pub(super) struct Evidence<'a> {
    pub design: &'a Design,
    pub log: &'a str,
    pub trees: &'a [Tree<'a>],
    /// The dump of its processes, in which parameters have their values.
    pub processes: &'a str,
}

pub(super) fn find(stage: &Stage, evidence: &Evidence) -> Vec<Fault> {
    let mut search = Search { stage, author: evidence.design.creator(), faults: Vec::new() };
    let is_old = evidence.design.version() < MENDED;
    search.in_warnings(evidence.log);
    if is_old {
        search.unknown_case_items(evidence.processes);
    }
    let used = evidence.design.source_modules();
    for module in evidence.trees.iter().filter(|tree| used.contains(tree.name())) {
        let declared = Declarations::of(module);
        for node in module.walk() {
            match node.kind() {
                "INITIAL" => search.initial_values(node, module),
                "FOR" if is_old => search.loop_variable(node, &declared),
                _ => {}
            }
        }
    }
    search.faults
}

/// The variables and parameters of a module and of all its blocks, by name.
struct Declarations<'a>(FxHashMap<&'a str, &'a Tree<'a>>);

impl<'a> Declarations<'a> {
    fn of(module: &'a Tree<'a>) -> Self {
        let nodes = module.walk().filter(|node| node.is(&["WIRE", "MEMORY"]));
        Self(nodes.map(|node| (node.name(), node)).collect())
    }

    fn is_signed(&self, name: &str) -> bool {
        self.0.get(name).is_some_and(|declaration| declaration.has("signed"))
    }
}

struct Search<'a> {
    stage: &'a Stage,
    author: String,
    faults: Vec<Fault>,
}

impl Search<'_> {
    /// `line` is any text that names the place.
    fn certain(&mut self, line: &str, message: String, help: &str) {
        let error = self.stage.at_first_place(line, Error::new(message).with_help(help));
        self.faults.push(Fault { error, is_certain: true });
    }

    fn possible(&mut self, line: &str, construct: &str, fix: &str) {
        let error = Error::new(format!("{} can misread {construct}", self.author))
            .with_help(format!("{fix}, or get a newer front end with `outvote tools install`"));
        self.faults
            .push(Fault { error: self.stage.at_first_place(line, error), is_certain: false });
    }

    fn in_warnings(&mut self, log: &str) {
        let hierarchical = pattern(r"Identifier `\\?([^']*\.[^']*)' is implicitly declared");
        for line in warnings::of_yosys(log) {
            if let Some(found) = hierarchical.captures(line) {
                let message = format!("{} takes `{}` for a new wire", self.author, &found[1]);
                self.certain(
                    line,
                    message,
                    "names that reach into another module are not supported; use a port",
                );
            } else if line.contains("Ignoring assignment to constant bits") {
                let message = format!("{} drops an assignment to a constant", self.author);
                self.certain(line, message, "assign only to nets and variables");
            }
        }
    }

    /// No input equals an `x`, but the reader takes it to match both values and drops later items.
    fn unknown_case_items(&mut self, processes: &str) {
        let mut place = "";
        for line in processes.lines().map(str::trim_start) {
            if line.starts_with("attribute \\src") && !line.contains(":0.0") {
                place = line;
            }
            let Some(items) = line.strip_prefix("case ") else { continue };
            let mut constants =
                items.split(' ').filter(|word| word.starts_with(|c: char| c.is_ascii_digit()));
            if constants.any(|constant| constant.contains('x')) {
                let fix = "in `case` and `casez` an `x` matches no 0 and no 1; write `?` in a `casez` for a bit that does not matter";
                self.possible(place, "a case item with an `x`", fix);
            }
        }
    }

    /// `logic v = a & b;` sets `v` once, at time 0, but the reader takes it as `wire v = a & b;`.
    fn initial_values(&mut self, block: &Tree, module: &Tree) {
        let mut assigned = FxHashSet::default();
        for assignment in block.walk().filter(|node| node.is(&["ASSIGN_EQ", "ASSIGN_LE"])) {
            let [target, value] = &assignment.children[..] else { continue };
            for read in reads(value).into_iter().filter(|read| !assigned.contains(read.name())) {
                if module.children_of(&["WIRE", "MEMORY"]).any(|own| own.name() == read.name())
                    && !is_filled_at_start(module, read.name())
                {
                    let message = "an initial value reads a signal, so it is set once and never follows that signal";
                    self.certain(
                        read.line,
                        message.to_owned(),
                        "use `assign`, or declare it as a `wire`",
                    );
                }
            }
            assigned.insert(target.name());
        }
    }

    /// The reader gives a loop variable the sign of the value last assigned, not of its declaration.
    fn loop_variable(&mut self, for_loop: &Tree, declared: &Declarations) {
        let [start, _, step, ..] = &for_loop.children[..] else { return };
        let Some(variable) = start.children.first().map(Tree::name) else { return };
        let values = [start, step].map(|assignment| assignment.children.get(1));
        let mut operands = values.iter().flatten().flat_map(|value| value.walk());
        let is_mistyped = if declared.is_signed(variable) {
            operands
                .any(|node| node.is(&["CONCAT", "TO_UNSIGNED"]) || is_unsigned_leaf(node, variable))
        } else {
            values[0].is_some_and(|first| {
                !first.walk().any(|node| node.kind() == "CONSTANT" && !node.has("signed"))
            })
        };
        if is_mistyped && for_loop.walk().any(|node| depends_on_sign(node, variable, declared)) {
            let fix = format!(
                "declare `{variable}` as an `integer`, and start and step it with plain decimal numbers"
            );
            self.possible(
                start.children[0].line,
                &format!("the sign of the loop variable `{variable}`"),
                &fix,
            );
        }
    }
}

/// The identifiers whose values an expression reads. `$bits` and the like read only types.
fn reads<'a>(expression: &'a Tree<'a>) -> Vec<&'a Tree<'a>> {
    const OF_TYPES: [&str; 6] = ["$bits", "$size", "$high", "$low", "$left", "$right"];
    let (mut open, mut found) = (vec![expression], Vec::new());
    while let Some(node) = open.pop() {
        match node.kind() {
            "FCALL" if OF_TYPES.contains(&node.name()) => continue,
            "IDENTIFIER" => found.push(node),
            _ => {}
        }
        open.extend(&node.children);
    }
    found
}

/// Whether a memory is loaded from a file.
fn is_filled_at_start(module: &Tree, name: &str) -> bool {
    let mut calls = module.walk().filter(|node| node.name().starts_with("$readmem"));
    calls.any(|call| call.children.iter().any(|argument| argument.name() == name))
}

/// A constant without a sign, or a name other than `variable`, whose sign is not known here.
fn is_unsigned_leaf(node: &Tree, variable: &str) -> bool {
    match node.kind() {
        "CONSTANT" => !node.has("signed"),
        "IDENTIFIER" => node.name() != variable,
        _ => false,
    }
}

/// Whether an operator has `variable` among its operands, and one that may be negative.
fn depends_on_sign(operator: &Tree, variable: &str, declared: &Declarations) -> bool {
    let compares = operator.is(&["LT", "LE", "GT", "GE", "DIV", "MOD", "SHIFT_SRIGHT"]);
    if !compares
        && !operator
            .is(&["EQ", "NE", "ADD", "SUB", "MUL", "TERNARY", "BIT_AND", "BIT_OR", "BIT_XOR"])
    {
        return false;
    }
    let (mut has_variable, mut may_be_negative) = (false, false);
    for node in operator.walk_except(&["RANGE", "CONCAT"]) {
        match node.kind() {
            "IDENTIFIER" if node.name() == variable => has_variable = true,
            "IDENTIFIER" => may_be_negative |= declared.is_signed(node.name()),
            "TO_SIGNED" => may_be_negative = true,
            "NEG" | "SUB" => may_be_negative |= compares,
            _ => {}
        }
    }
    has_variable && may_be_negative
}
