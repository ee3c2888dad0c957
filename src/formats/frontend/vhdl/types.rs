//! VHDL's types as GHDL's simulator prints them, and the bits that its synthesis gives them.
//!
//! The left element of an array takes the top bits, and the first field of a record the lowest.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::netlist::MAX_NODES;

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Type {
    Scalar(Rc<Scalar>),
    /// The length counts all dimensions, and is None until a constraint gives it.
    Array {
        length: Option<usize>,
        element: Box<Type>,
    },
    Record(Vec<(String, Type)>),
}

/// An integer or an enumeration, whose values are taken by their positions.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Scalar {
    /// A name of the base type that needs no `use` clause.
    pub base: String,
    /// Empty for an integer.
    literals: Rc<[String]>,
    left: i64,
    right: i64,
}

impl Scalar {
    /// Whether it is `std_ulogic` or one of its subtypes.
    pub fn is_logic(&self) -> bool {
        self.base == "ieee.std_logic_1164.std_ulogic"
    }

    /// The values that its bits may stand for.
    pub fn values(&self) -> std::ops::RangeInclusive<i64> {
        if self.is_logic() { 0..=1 } else { self.left.min(self.right)..=self.left.max(self.right) }
    }

    pub fn is_signed(&self) -> bool {
        *self.values().start() < 0
    }

    pub fn width(&self) -> usize {
        let (low, high) = self.values().into_inner();
        let magnitude = high.max(!low.min(0)).max(0);
        (i64::BITS - magnitude.leading_zeros()) as usize + usize::from(self.is_signed())
    }

    /// The value of an object that is declared without one. `std_logic` starts as `'U'`, which is none.
    pub fn implicit_start(&self) -> Option<i64> {
        (!self.is_logic()).then_some(self.left)
    }

    fn position(&self, literal: &str) -> Option<i64> {
        let position = self.literals.iter().position(|own| own == literal);
        position.map(|position| position as i64).or(literal.parse().ok())
    }
}

/// One scalar within a value.
#[derive(Debug, Clone, Copy)]
pub(super) struct Leaf<'a> {
    pub scalar: &'a Scalar,
    /// Its lowest bit.
    pub offset: usize,
}

impl Type {
    /// None if it is unconstrained or too large.
    pub fn width(&self) -> Option<usize> {
        let width = match self {
            Self::Scalar(scalar) => scalar.width(),
            Self::Array { length, element } => element.width()?.checked_mul((*length)?)?,
            Self::Record(fields) => {
                fields.iter().map(|(_, field)| field.width()).sum::<Option<_>>()?
            }
        };
        (width <= MAX_NODES).then_some(width)
    }

    /// Whether it is made of `std_logic` alone.
    pub fn is_logic(&self) -> bool {
        match self {
            Self::Scalar(scalar) => scalar.is_logic(),
            Self::Array { element, .. } => element.is_logic(),
            Self::Record(fields) => fields.iter().all(|(_, field)| field.is_logic()),
        }
    }

    /// From the left, as the simulator lists them.
    pub fn leaves(&self) -> Option<Vec<Leaf<'_>>> {
        let mut leaves = Vec::new();
        self.width()?;
        self.collect_leaves(0, &mut leaves).map(|()| leaves)
    }

    fn collect_leaves<'a>(&'a self, mut offset: usize, leaves: &mut Vec<Leaf<'a>>) -> Option<()> {
        match self {
            Self::Scalar(scalar) => leaves.push(Leaf { scalar, offset }),
            Self::Array { length, element } => {
                let stride = element.width()?;
                for index in (0..length.filter(|&length| length <= MAX_NODES)?).rev() {
                    element.collect_leaves(offset + index * stride, leaves)?;
                }
            }
            Self::Record(fields) => {
                for (_, field) in fields {
                    field.collect_leaves(offset, leaves)?;
                    offset += field.width()?;
                }
            }
        }
        Some(())
    }
}

/// The types in sight, by name. None stands for one that is not understood, or is ambiguous.
#[derive(Debug, Clone, Default)]
pub(super) struct Types(pub FxHashMap<String, Option<Type>>);

impl Types {
    /// What follows `is` in the declaration of the type `base`.
    pub fn definition(&self, base: &str, text: &str) -> Option<Type> {
        let base = base.to_owned();
        if let Some(list) = text.strip_prefix('(') {
            let literals: Rc<[String]> =
                list.strip_suffix(')')?.split(", ").map(str::to_owned).collect();
            let right = literals.len() as i64 - 1;
            return Some(Type::Scalar(Rc::new(Scalar { base, literals, left: 0, right })));
        }
        if let Some((array, element)) = text.split_once(") of ") {
            let (name, indices) = array.split_once(" (")?;
            let length = if name == "array" { None } else { Some(self.length(indices)?) };
            return Some(Type::Array { length, element: Box::new(self.indication(element)?) });
        }
        if text.starts_with(|c: char| c == '-' || c.is_ascii_digit()) {
            let unbounded = Scalar { base, literals: Rc::default(), left: 0, right: 0 };
            return ranged(&unbounded, text);
        }
        self.indication(text)
    }

    /// A type's name, with any constraints: `integer range 0 to 7`, `words (0 to 2) (3 downto 0)`.
    pub fn indication(&self, text: &str) -> Option<Type> {
        let (name, constraints) = text.split_once(' ').unwrap_or((text, ""));
        let mut named = self.0.get(name)?.clone()?;
        match (&named, constraints.strip_prefix("range ")) {
            (Type::Scalar(scalar), Some(range)) => ranged(scalar, range),
            _ => self.constrain(&mut named, constraints).map(|()| named),
        }
    }

    fn constrain(&self, target: &mut Type, constraints: &str) -> Option<()> {
        let Some(opened) = constraints.trim_start().strip_prefix('(') else { return Some(()) };
        let (group, rest) = split_outside_brackets(opened, ')')?;
        match target {
            Type::Array { length, element } => {
                *length = Some(self.length(group)?);
                self.constrain(element, rest)
            }
            Type::Record(fields) => {
                let mut items = group;
                while !items.is_empty() {
                    let (item, others) = split_outside_brackets(items, ',').unwrap_or((items, ""));
                    let (name, own) = item.trim_start().split_once(' ')?;
                    self.constrain(
                        &mut fields.iter_mut().find(|(field, _)| field == name)?.1,
                        own,
                    )?;
                    items = others;
                }
                Some(())
            }
            Type::Scalar(_) => None,
        }
    }

    /// The number of elements that ranges such as `0 to 1, red to blue` span.
    fn length(&self, ranges: &str) -> Option<usize> {
        let mut length: usize = 1;
        for range in ranges.split(", ") {
            let [left, direction, right] = range.split(' ').collect::<Vec<_>>()[..] else {
                return None;
            };
            let rise = match (left.parse::<i64>(), right.parse::<i64>()) {
                (Ok(left), Ok(right)) => right.checked_sub(left)?,
                _ => self.distance(left, right)?,
            };
            let span = if direction == "to" { rise } else { -rise };
            length = length.checked_mul(usize::try_from(span.checked_add(1)?).unwrap_or(0))?;
        }
        Some(length)
    }

    /// None unless all enumerations that have both literals agree.
    fn distance(&self, from: &str, to: &str) -> Option<i64> {
        let distances = self.0.values().flatten().filter_map(|known| match known {
            Type::Scalar(scalar) => Some(scalar.position(to)? - scalar.position(from)?),
            _ => None,
        });
        itertools::Itertools::all_equal_value(&mut { distances }).ok()
    }
}

fn ranged(scalar: &Scalar, range: &str) -> Option<Type> {
    let (left, right) = range.split_once(" to ").or(range.split_once(" downto "))?;
    let (left, right) = (scalar.position(left)?, scalar.position(right)?);
    Some(Type::Scalar(Rc::new(Scalar { left, right, ..scalar.clone() })))
}

/// Splits at the first `separator` that is within no bracket opened in `text`.
fn split_outside_brackets(text: &str, separator: char) -> Option<(&str, &str)> {
    let mut depth = 0;
    for (at, c) in text.char_indices() {
        match c {
            _ if c == separator && depth == 0 => return Some((&text[..at], &text[at + 1..])),
            '(' => depth += 1,
            ')' => depth -= 1,
            _ => {}
        }
    }
    None
}
