//! A rust-hdl design that uses outvote's voters, and is then checked and hardened by outvote.
//!
//! `cargo run --features rust-hdl --example rust_hdl` needs Yosys.

use outvote::rust_hdl::Majority;
use outvote::{CellKind, CellOptions, HardenOptions, Options, PortMap};
use rust_hdl::prelude::*;

/// Votes on three sensors, and holds the result in a register.
#[derive(LogicBlock)]
struct Sampler {
    pub clock: Signal<In, Clock>,
    pub left: Signal<In, Bits<8>>,
    pub middle: Signal<In, Bits<8>>,
    pub right: Signal<In, Bits<8>>,
    pub sample: Signal<Out, Bits<8>>,
    voter: Majority<3, 8>,
    held: DFF<Bits<8>>,
}

impl Logic for Sampler {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, held);
        self.voter.x[0].next = self.left.val();
        self.voter.x[1].next = self.middle.val();
        self.voter.x[2].next = self.right.val();
        self.held.d.next = self.voter.y.val();
        self.sample.next = self.held.q.val();
    }
}

fn main() -> outvote::Result<()> {
    let (clock, left, middle, right, sample, held) = Default::default();
    let mut sampler = Sampler { clock, left, middle, right, sample, voter: Majority::new()?, held };
    let (netlist, options) = (outvote::rust_hdl::read(&mut sampler)?, Options::default());
    println!(
        "{}\n",
        outvote::check(
            &netlist,
            &CellOptions::new(CellKind::Majority),
            &PortMap::default(),
            &options
        )?
    );
    println!("{}", outvote::harden(&netlist, &HardenOptions::default(), &options)?);
    Ok(())
}
