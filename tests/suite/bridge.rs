//! The blocks for rust-hdl.

use outvote::rust_hdl::{Disagreement, ErrorDetector, Majority, Switch};
use outvote::{CellKind, CellOptions, Options, PortMap, TruthTable, Verdict};
use rust_hdl::prelude::*;

use crate::needs;
use crate::support::Folder;

/// `apply` sets the inputs of a row, and `read` gives the outputs.
fn agrees<B: Block>(
    mut block: B,
    cell: CellOptions,
    apply: impl Fn(&mut B, &[u64]),
    read: impl Fn(&B) -> Vec<u64>,
) {
    let netlist = cell.width(2).build().unwrap().netlist().unwrap();
    for row in TruthTable::new(&netlist).unwrap().rows() {
        let row: Vec<u64> = row.iter().map(|value| value.to_u64().unwrap()).collect();
        apply(&mut block, &row);
        assert!(simulate(&mut block, 10));
        assert_eq!(read(&block), row[netlist.inputs().len()..]);
    }
}

#[test]
fn its_simulator_agrees_with_every_truth_table() {
    let cell = CellOptions::new;
    let replicas = |x: &mut [Signal<In, Bits<2>>], row: &[u64]| {
        x.iter_mut().zip(row).for_each(|(x, &value)| x.next = value.into())
    };
    agrees(
        Majority::<5, 2>::new().unwrap(),
        cell(CellKind::Majority).n(5),
        |b, row| replicas(&mut b.x, row),
        |b| vec![b.y.val().to_u64()],
    );
    agrees(
        ErrorDetector::<3, 2>::new().unwrap(),
        cell(CellKind::ErrorDetector),
        |b, row| replicas(&mut b.x, row),
        |b| vec![b.y.val().to_u64(), b.err.val().to_u64()],
    );
    let switch = |b: &mut Switch<2>, row: &[u64]| {
        (b.x.next, b.spare.next, b.sel.next) = (row[0].into(), row[1].into(), row[2] == 1)
    };
    agrees(Switch::new().unwrap(), cell(CellKind::Switch), switch, |b| vec![b.y.val().to_u64()]);
    let detector = |b: &mut Disagreement<2>, row: &[u64]| {
        (b.x.next, b.vote.next) = (row[0].into(), row[1].into())
    };
    agrees(Disagreement::new().unwrap(), cell(CellKind::Disagreement), detector, |b| {
        vec![b.y.val().to_u64()]
    });
    assert!(Majority::<4, 2>::new().is_err());
}

#[derive(LogicBlock)]
struct Chain {
    pub a: Signal<In, Bits<4>>,
    pub b: Signal<In, Bits<4>>,
    pub c: Signal<In, Bits<4>>,
    pub y: Signal<Out, Bits<4>>,
    first: Majority<3, 4>,
    second: Majority<3, 4>,
    last: Majority<3, 4>,
}

impl Logic for Chain {
    #[hdl_gen]
    fn update(&mut self) {
        self.first.x[0].next = self.a.val();
        self.first.x[1].next = self.b.val();
        self.first.x[2].next = self.c.val();
        self.second.x[0].next = self.c.val();
        self.second.x[1].next = self.a.val();
        self.second.x[2].next = self.b.val();
        self.last.x[0].next = self.first.y.val();
        self.last.x[1].next = self.second.y.val();
        self.last.x[2].next = self.a.val();
        self.y.next = self.last.y.val();
    }
}

#[test]
fn three_instances_of_one_voter_pass_yosys_and_the_checker() {
    needs!("yosys");
    let ((a, b, c, y), voter) = (Default::default(), || Majority::new().unwrap());
    let mut chain = Chain { a, b, c, y, first: voter(), second: voter(), last: voter() };
    let netlist = outvote::rust_hdl::read(&mut chain).unwrap();
    let report = outvote::check(
        &netlist,
        &CellOptions::new(CellKind::Majority),
        &PortMap::default(),
        &Options::default(),
    )
    .unwrap();
    assert_eq!(report.verdict, Verdict::Pass);
    Folder::with("top.v", generate_verilog(&chain)).yosys(
        "read_verilog top.v; synth_ice40 -top top; select -assert-count 3 t:outvote_majority*",
    );
}
