//! The syntax tree that `read_verilog -dump_ast1` prints, one indented line for each node.

/// Deeper nodes are left out, so that a walk cannot overflow the stack.
const MAX_DEPTH: usize = 400;

/// A node such as `AST_WIRE <file:3.5-3.9> str='\name' input signed`.
#[derive(Debug)]
pub(super) struct Tree<'a> {
    /// Without its indentation. It has the node's place.
    pub line: &'a str,
    pub children: Vec<Tree<'a>>,
}

/// The modules and packages in a log.
pub(super) fn parse(log: &str) -> Vec<Tree<'_>> {
    let mut open: Vec<(usize, Tree)> = Vec::new();
    let mut roots = Vec::new();
    for indented in log.lines() {
        let line = indented.trim_start();
        let depth = indented.len() - line.len();
        if line.starts_with("AST_") || line.starts_with("ATTR ") {
            close(&mut open, &mut roots, depth);
            if open.len() < MAX_DEPTH {
                open.push((depth, Tree { line, children: Vec::new() }));
            }
        }
    }
    close(&mut open, &mut roots, 0);
    roots
}

/// Hands each open node of at least this depth to its parent. Attributes are dropped.
fn close<'a>(open: &mut Vec<(usize, Tree<'a>)>, roots: &mut Vec<Tree<'a>>, depth: usize) {
    while let Some((_, node)) = open.pop_if(|(own, _)| *own >= depth) {
        if node.line.starts_with("AST_") {
            open.last_mut().map_or(&mut *roots, |(_, parent)| &mut parent.children).push(node);
        }
    }
}

impl<'a> Tree<'a> {
    /// `WIRE` for an `AST_WIRE`.
    pub fn kind(&self) -> &'a str {
        self.line["AST_".len()..].split(' ').next().unwrap_or_default()
    }

    pub fn is(&self, kinds: &[&str]) -> bool {
        kinds.contains(&self.kind())
    }

    /// As in the source, and empty if it has none.
    pub fn name(&self) -> &'a str {
        let name = self.quoted(" str='").unwrap_or_default();
        name.trim_start_matches("$abstract").trim_start_matches('\\')
    }

    /// The first line at or below this node that names a line of the source.
    pub fn place(&self) -> &'a str {
        self.walk().map(|node| node.line).find(|line| !line.contains(":0.0-")).unwrap_or(self.line)
    }

    /// The digits of a constant, top bit first.
    pub fn bits(&self) -> Option<&'a str> {
        self.quoted(" bits='")
    }

    /// The place of a port in its module's header, from 1.
    pub fn port_number(&self) -> Option<usize> {
        self.line.split(' ').find_map(|word| word.strip_prefix("port=")?.parse().ok())
    }

    /// Whether it has a flag such as `signed` or `input`.
    pub fn has(&self, flag: &str) -> bool {
        self.line.split(' ').any(|word| word == flag)
    }

    pub fn children_of(&self, kinds: &[&str]) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(|child| child.is(kinds))
    }

    /// This node and all below it, in the order of the source.
    pub fn walk(&self) -> impl Iterator<Item = &Self> {
        self.walk_except(&[])
    }

    /// The same, without the nodes of some kinds and all below those.
    pub fn walk_except(&self, kinds: &[&str]) -> impl Iterator<Item = &Self> {
        let mut open = vec![self];
        std::iter::from_fn(move || {
            let node = open.pop()?;
            open.extend(node.children.iter().rev().filter(|child| !child.is(kinds)));
            Some(node)
        })
    }

    fn quoted(&self, opening: &str) -> Option<&'a str> {
        self.line.split_once(opening)?.1.split('\'').next()
    }
}
