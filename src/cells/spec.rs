//! A cell's ports and parameters: all that is needed to say what it must do.

use std::fmt;

use super::{CellKind, Flag};

/// The reset input of a registered cell.
pub(crate) const RESET_PORT: &str = "rst";

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Spec {
    pub kind: CellKind,
    pub n: usize,
    /// How many replicas carry a vote. More than half, except in a `threshold`.
    pub k: usize,
    pub width: usize,
    pub signed: bool,
    pub ignore_low: usize,
    pub reduce: bool,
    pub flags: Vec<Flag>,
    /// Narrows `err` to the bit of this replica.
    pub only_replica: Option<usize>,
}

/// What a port is for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Role {
    /// Counted from 0, where users count from `x1`.
    Replica(usize),
    Enable,
    Spare,
    Select,
    Vote,
    Result,
    Flag(Flag),
}

impl Role {
    pub fn is_input(self) -> bool {
        !matches!(self, Self::Result | Self::Flag(_))
    }

    pub fn is_called(self, name: &str) -> bool {
        [self.to_string(), self.port_name()].iter().any(|own| crate::keyword::same_word(own, name))
    }

    /// The name of the port in a generated cell.
    pub fn port_name(self) -> String {
        // `select` is a reserved word in VHDL.
        if self == Self::Select { "sel".to_owned() } else { self.to_string() }
    }
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Replica(index) => return write!(f, "x{}", index + 1),
            Self::Enable => "enable",
            Self::Spare => "spare",
            Self::Select => "select",
            Self::Vote => "vote",
            Self::Result => "y",
            Self::Flag(flag) => flag.as_str(),
        })
    }
}

impl CellKind {
    /// The inputs that follow the replicas.
    pub(crate) fn other_inputs(self) -> &'static [Role] {
        match self {
            Self::MaskedVoter => &[Role::Enable],
            Self::Switch => &[Role::Spare, Role::Select],
            Self::Disagreement => &[Role::Vote],
            _ => &[],
        }
    }
}

impl Spec {
    pub fn inputs(&self) -> Vec<Role> {
        (0..self.n).map(Role::Replica).chain(self.kind.other_inputs().iter().copied()).collect()
    }

    pub fn outputs(&self) -> Vec<Role> {
        [Role::Result].into_iter().chain(self.flags.iter().map(|&flag| Role::Flag(flag))).collect()
    }

    /// The replicas that `err` has a bit for.
    pub fn watched(&self) -> std::ops::Range<usize> {
        self.only_replica.map_or(0..self.n, |replica| replica..replica + 1)
    }

    pub fn width_of(&self, role: Role) -> usize {
        match role {
            Role::Result if self.kind == CellKind::Disagreement => {
                self.n * if self.reduce { 1 } else { self.width }
            }
            Role::Replica(_) | Role::Spare | Role::Vote | Role::Result => self.width,
            Role::Enable => self.n,
            Role::Flag(Flag::Err) => self.watched().len(),
            Role::Select | Role::Flag(_) => 1,
        }
    }
}
