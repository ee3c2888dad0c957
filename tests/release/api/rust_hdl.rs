// Written by record/api.py.

use super::Portable;
use ::rust_hdl::prelude::{Bit, Bits, Block, In, Logic, Out, Signal};
use outvote::rust_hdl::{Disagreement, ErrorDetector, Majority, Switch};
use outvote::{Netlist, Result};

#[test]
fn disagreement() {
    implements!(Disagreement<8>: Block + Logic + Portable);
    fields! { Disagreement<8>:
        x: Signal<In, Bits<8>>,
        vote: Signal<In, Bits<8>>,
        y: Signal<Out, Bits<8>>,
    }
    let _: fn() -> Result<Disagreement<8>> = Disagreement::<8>::new;
}

#[test]
fn error_detector() {
    implements!(ErrorDetector<3, 8>: Block + Logic + Portable);
    fields! { ErrorDetector<3, 8>:
        x: [Signal<In, Bits<8>>; 3],
        y: Signal<Out, Bits<8>>,
        err: Signal<Out, Bits<3>>,
    }
    let _: fn() -> Result<ErrorDetector<3, 8>> = ErrorDetector::<3, 8>::new;
}

#[test]
fn majority() {
    implements!(Majority<3, 8>: Block + Logic + Portable);
    fields! { Majority<3, 8>:
        x: [Signal<In, Bits<8>>; 3],
        y: Signal<Out, Bits<8>>,
    }
    let _: fn() -> Result<Majority<3, 8>> = Majority::<3, 8>::new;
}

#[test]
fn switch() {
    implements!(Switch<8>: Block + Logic + Portable);
    fields! { Switch<8>:
        x: Signal<In, Bits<8>>,
        spare: Signal<In, Bits<8>>,
        sel: Signal<In, Bit>,
        y: Signal<Out, Bits<8>>,
    }
    let _: fn() -> Result<Switch<8>> = Switch::<8>::new;
}

fn read(block: &mut impl Block) -> Result<Netlist> {
    outvote::rust_hdl::read(block)
}
