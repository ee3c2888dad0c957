//! Builds a function of a few inputs from its truth table, in few gates.
//!
//! An input that only gates or inverts the rest is taken off the top, two inputs that act only
//! through one gate are joined at the bottom, and what is left is split by Shannon expansion. Adders
//! that were mapped to LUTs thus get their XORs back, which a sum of products hides from a solver.

use itertools::Itertools;

use super::{Graph, Lit};
use crate::netlist::TruthTable;

impl Graph {
    /// The function of up to six inputs that a table gives.
    pub fn table(&mut self, inputs: &[Lit], table: TruthTable) -> Lit {
        let rows = (1 << inputs.len()) - 1;
        let whole = TruthTable::from_fn(TruthTable::MAX_INPUTS, |row| table.get(row & rows));
        self.decomposed(inputs, whole.0)
    }

    fn decomposed(&mut self, inputs: &[Lit], table: u64) -> Lit {
        // A function and its complement then share their gates.
        if table & 1 == 1 {
            return !self.decomposed(inputs, !table);
        }
        let support = support(table).collect_vec();
        if let Some((inputs, table)) = self.with_pair_joined(inputs, table, &support) {
            return self.decomposed(&inputs, table);
        }
        let Some(&pin) = support.iter().min_by_key(|&&pin| cost_of_split(table, pin)) else {
            return Lit::FALSE;
        };
        let [at_zero, at_one] = cofactors(table, pin).map(|half| self.decomposed(inputs, half));
        self.mux(inputs[pin], at_one, at_zero)
    }

    /// The same function with one gate in place of two inputs, if it needs no more of them.
    fn with_pair_joined(
        &mut self,
        inputs: &[Lit],
        table: u64,
        support: &[usize],
    ) -> Option<(Vec<Lit>, u64)> {
        for (place, &a) in support.iter().enumerate() {
            for &b in &support[place + 1..] {
                let quarters = cofactors(table, a).map(|half| cofactors(half, b));
                let Some((gate, at_zero, at_one)) = self.joined([inputs[a], inputs[b]], quarters)
                else {
                    continue;
                };
                let mut inputs = inputs.to_vec();
                inputs[a] = gate;
                return Some((
                    inputs,
                    at_one & TruthTable::INPUTS[a] | at_zero & !TruthTable::INPUTS[a],
                ));
            }
        }
        None
    }

    /// If a function is one of two for all values of two inputs: the gate that chooses, and the two.
    fn joined(&mut self, [a, b]: [Lit; 2], quarters: [[u64; 2]; 2]) -> Option<(Lit, u64, u64)> {
        if quarters[0][0] == quarters[1][1] && quarters[0][1] == quarters[1][0] {
            return Some((self.xor(a, b), quarters[0][0], quarters[0][1]));
        }
        for (row, column) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            let others = quarters[1 - row][1 - column];
            if quarters[row][1 - column] == others && quarters[1 - row][column] == others {
                return Some((
                    self.and(a ^ (row == 0), b ^ (column == 0)),
                    others,
                    quarters[row][column],
                ));
            }
        }
        None
    }
}

/// The tables with one input at 0, and at 1.
fn cofactors(table: u64, pin: usize) -> [u64; 2] {
    let (low, high) = (table & !TruthTable::INPUTS[pin], table & TruthTable::INPUTS[pin]);
    [low | low << (1 << pin), high | high >> (1 << pin)]
}

fn support(table: u64) -> impl Iterator<Item = usize> {
    (0..TruthTable::MAX_INPUTS).filter(move |&pin| {
        let [at_zero, at_one] = cofactors(table, pin);
        at_zero != at_one
    })
}

/// How many inputs the functions have that are left to build after a split on this one.
fn cost_of_split(table: u64, pin: usize) -> usize {
    match cofactors(table, pin) {
        [at_zero, at_one] if at_zero == !at_one => 0,
        [0 | u64::MAX, _] | [_, 0 | u64::MAX] => 0,
        [at_zero, at_one] => support(at_zero).count() + support(at_one).count(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_is_built(inputs: usize, table: u64) {
        let mut graph = Graph::new();
        let pins = graph.add_inputs(inputs);
        let built =
            graph.table(&pins, TruthTable(table)).word(&graph.simulate(&TruthTable::INPUTS));
        assert_eq!((built ^ table) << (64 - (1 << inputs)), 0, "{table:x}");
    }

    #[test]
    fn every_table_of_four_inputs_and_many_of_six_keep_their_functions() {
        for table in 0..1 << 16 {
            assert_is_built(4, table);
        }
        let mut random = fastrand::Rng::with_seed(0);
        for _ in 0..2000 {
            // Gates of inputs make tables that come apart, which random bits do not.
            let mut tables = TruthTable::INPUTS.to_vec();
            for _ in 0..8 {
                let [a, b] = [(); 2].map(|()| tables[random.usize(..tables.len())]);
                tables.push([a & !b, a | b, a ^ b][random.usize(..3)]);
                assert_is_built(6, tables[tables.len() - 1]);
            }
            assert_is_built(6, random.u64(..));
        }
    }

    #[test]
    fn a_parity_of_six_takes_five_gates() {
        let mut graph = Graph::new();
        let pins = graph.add_inputs(6);
        graph.table(&pins, TruthTable(0x6996_9669_9669_6996));
        assert_eq!(graph.terms().len(), 1 + 6 + 5);
    }
}
