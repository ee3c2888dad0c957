//! The gates that a solver has touched, and what follows from the values on their pins.

use smallvec::SmallVec;

use super::variables::{Assignment, Gate, Literal, Reason};

/// Pins of one gate that are all true, and cannot be.
pub(super) type Clash = [Literal; 3];

/// A gate, as kept in the list of each of its operands.
#[derive(Clone, Copy)]
struct Reader {
    /// For an XOR this is inverted, which no output of a gate otherwise is.
    output: Literal,
    /// The operand in whose list this is.
    own: Literal,
    other: Literal,
}

#[derive(Default)]
pub(super) struct Gates {
    gates: Vec<Gate>,
    readers: Vec<SmallVec<[Reader; 2]>>,
}

impl Gates {
    pub fn add_variable(&mut self, gate: Gate) {
        self.gates.push(gate);
        self.readers.push(SmallVec::new());
    }

    #[inline(always)]
    pub fn of(&self, variable: usize) -> Gate {
        self.gates[variable]
    }

    pub fn wake(&mut self, variable: usize, gate: Gate) {
        self.gates[variable] = gate;
        let (Gate::And(a, b) | Gate::Xor(a, b)) = gate else { return };
        let output = Literal::of(variable) ^ matches!(gate, Gate::Xor(..));
        self.readers[a.variable()].push(Reader { output, own: a, other: b });
        self.readers[b.variable()].push(Reader { output, own: b, other: a });
    }

    /// Draws the consequences of a literal that has become true, at its gate and at its readers.
    #[inline(always)]
    pub fn propagate(&self, literal: Literal, assignment: &mut Assignment) -> Result<(), Clash> {
        match self.gates[literal.variable()] {
            Gate::And(a, b) if !literal.is_inverted() => {
                imply(assignment, a, literal, Literal::TRUE)?;
                imply(assignment, b, literal, Literal::TRUE)?;
            }
            Gate::And(a, b) if assignment.value(a) == Some(true) => {
                imply(assignment, !b, literal, a)?;
            }
            Gate::And(a, b) if assignment.value(b) == Some(true) => {
                imply(assignment, !a, literal, b)?;
            }
            Gate::Xor(a, b) => imply_parity(assignment, literal, a, b)?,
            _ => {}
        }
        for &Reader { output, own, other } in &self.readers[literal.variable()] {
            if output.is_inverted() {
                imply_parity(assignment, literal, !output, other)?;
            } else if own != literal {
                imply(assignment, !output, literal, Literal::TRUE)?;
            } else if assignment.value(other) == Some(true) {
                imply(assignment, output, literal, other)?;
            } else if assignment.value(output) == Some(false) {
                imply(assignment, !other, literal, !output)?;
            }
        }
        Ok(())
    }

    /// The operands of a gate that has a value which they do not yet explain.
    #[inline(always)]
    pub fn unjustified(&self, variable: usize, assignment: &Assignment) -> Option<[Literal; 2]> {
        let (Gate::And(a, b) | Gate::Xor(a, b)) = self.gates[variable] else { return None };
        // Once propagation has ended, a value on either operand has settled the matter.
        let is_open = assignment.value(a).is_none() && assignment.value(b).is_none();
        (is_open && assignment.value(Literal::of(variable)).is_some()).then_some([a, b])
    }
}

/// Makes `literal` true, because the two others are.
#[inline(always)]
fn imply(
    assignment: &mut Assignment,
    literal: Literal,
    first: Literal,
    second: Literal,
) -> Result<(), Clash> {
    match assignment.value(literal) {
        Some(true) => {}
        Some(false) => return Err([!literal, first, second]),
        None => assignment.assign(literal, Reason::Pins(first, second)),
    }
    Ok(())
}

/// Any pin of an XOR is the parity of the other two. `known` is true, and the others are not inverted.
#[inline(always)]
fn imply_parity(
    assignment: &mut Assignment,
    known: Literal,
    a: Literal,
    b: Literal,
) -> Result<(), Clash> {
    let (source, value, target) = match (assignment.value(a), assignment.value(b)) {
        (Some(value), _) => (a, value, b),
        (None, Some(value)) => (b, value, a),
        (None, None) => return Ok(()),
    };
    let parity = value == known.is_inverted();
    imply(assignment, target ^ !parity, known, source ^ !value)
}
