//! The kinds of node. Each is generic in what it connects to: a draft's wire or a netlist's net.

use smallvec::SmallVec;

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Node<N> {
    Constant(bool),
    Input,
    /// An `x` in the source. Synthesis may make it anything, so a proof must cover both values.
    Undefined,
    Gate(Gate<N>),
    FlipFlop(Box<FlipFlop<N>>),
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Gate<N> {
    pub kind: GateKind,
    pub inputs: SmallVec<[N; 4]>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum GateKind {
    Buf,
    Not,
    And,
    Nand,
    Or,
    Nor,
    /// 1 when an odd number of inputs are 1.
    Xor,
    Xnor,
    /// The first input, and not the second.
    AndNot,
    /// The first input, or not the second.
    OrNot,
    /// Inputs: select, the value at 1, the value at 0. An unknown select passes equal values.
    Mux,
    Lut(TruthTable),
}

/// A function of up to six inputs. Bit `row` is its value when input `i` holds bit `i` of `row`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct TruthTable(pub u64);

impl TruthTable {
    pub const MAX_INPUTS: usize = 6;

    /// The table of each input by itself.
    pub const INPUTS: [u64; 6] = [
        0xaaaa_aaaa_aaaa_aaaa,
        0xcccc_cccc_cccc_cccc,
        0xf0f0_f0f0_f0f0_f0f0,
        0xff00_ff00_ff00_ff00,
        0xffff_0000_ffff_0000,
        0xffff_ffff_0000_0000,
    ];

    pub fn from_fn(inputs: usize, mut value: impl FnMut(usize) -> bool) -> Self {
        Self((0..1 << inputs).map(|row| u64::from(value(row)) << row).sum())
    }

    pub fn get(self, row: usize) -> bool {
        self.0 >> row & 1 == 1
    }
}

impl GateKind {
    /// The definition of each gate, against which every faster evaluator is tested.
    pub fn evaluate(self, inputs: &[bool]) -> bool {
        let ones = inputs.iter().filter(|&&input| input).count();
        match self {
            Self::Buf => inputs[0],
            Self::Not => !inputs[0],
            Self::And => ones == inputs.len(),
            Self::Nand => ones != inputs.len(),
            Self::Or => ones != 0,
            Self::Nor => ones == 0,
            Self::Xor => ones % 2 == 1,
            Self::Xnor => ones % 2 == 0,
            Self::AndNot => inputs[0] && !inputs[1],
            Self::OrNot => inputs[0] || !inputs[1],
            Self::Mux => inputs[if inputs[0] { 1 } else { 2 }],
            Self::Lut(table) => {
                table.get(inputs.iter().rev().fold(0, |row, &bit| 2 * row + usize::from(bit)))
            }
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Buf => "BUF",
            Self::Not => "NOT",
            Self::And => "AND",
            Self::Nand => "NAND",
            Self::Or => "OR",
            Self::Nor => "NOR",
            Self::Xor => "XOR",
            Self::Xnor => "XNOR",
            Self::AndNot => "ANDNOT",
            Self::OrNot => "ORNOT",
            Self::Mux => "MUX",
            Self::Lut(_) => "LUT",
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct FlipFlop<N> {
    pub data: N,
    pub enable: Option<Control<N>>,
    pub reset: Option<Reset<N>>,
    pub initial: Option<bool>,
}

/// A control pin, which acts while its signal is at `level`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Control<N> {
    pub signal: N,
    pub level: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Reset<N> {
    pub control: Control<N>,
    pub kind: ResetKind,
    pub value: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum ResetKind {
    /// Acts at the clock edge, enabled or not.
    Sync,
    /// Acts at the clock edge, and only while enabled.
    SyncWhenEnabled,
    /// Shows at the output in the same cycle.
    Async,
}

impl<N: Copy> FlipFlop<N> {
    pub fn plain(data: N, initial: Option<bool>) -> Self {
        Self { data, enable: None, reset: None, initial }
    }

    pub fn async_reset(&self) -> Option<Reset<N>> {
        self.reset.filter(|reset| reset.kind == ResetKind::Async)
    }
}

impl<N: Copy> Node<N> {
    pub fn gate(kind: GateKind, inputs: impl IntoIterator<Item = N>) -> Self {
        Self::Gate(Gate { kind, inputs: inputs.into_iter().collect() })
    }

    pub fn flip_flop(flip_flop: FlipFlop<N>) -> Self {
        Self::FlipFlop(Box::new(flip_flop))
    }

    /// What the node's value depends on within one clock cycle.
    pub fn same_cycle_inputs(&self) -> &[N] {
        match self {
            Self::Gate(gate) => &gate.inputs,
            Self::FlipFlop(flip_flop) => match &flip_flop.reset {
                Some(reset) if reset.kind == ResetKind::Async => {
                    std::slice::from_ref(&reset.control.signal)
                }
                _ => &[],
            },
            _ => &[],
        }
    }

    /// Everything the node reads. A flip-flop's order is data, enable, reset.
    pub fn pins(&self) -> SmallVec<[N; 4]> {
        let mut pins = SmallVec::new();
        self.map(|pin| pins.push(pin));
        pins
    }

    /// The same node with other connections, visited in the order of [`Self::pins`].
    pub fn map<M>(&self, mut connect: impl FnMut(N) -> M) -> Node<M> {
        match self {
            Self::Constant(value) => Node::Constant(*value),
            Self::Input => Node::Input,
            Self::Undefined => Node::Undefined,
            Self::Gate(Gate { kind, inputs }) => Node::Gate(Gate {
                kind: *kind,
                inputs: inputs.iter().map(|&pin| connect(pin)).collect(),
            }),
            Self::FlipFlop(old) => {
                let data = connect(old.data);
                let mut rewire =
                    |Control { signal, level }| Control { signal: connect(signal), level };
                let enable = old.enable.map(&mut rewire);
                let reset = old.reset.map(|Reset { control, kind, value }| Reset {
                    control: rewire(control),
                    kind,
                    value,
                });
                Node::FlipFlop(Box::new(FlipFlop { data, enable, reset, initial: old.initial }))
            }
        }
    }
}
