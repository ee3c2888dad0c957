//! The logic around a controller that is firmware: switches, voters, detectors and reset buffers.

use itertools::Itertools;

use crate::cells::at_least;
use crate::options::Budget;
use crate::rtl::{Expr, Module, Width};
use crate::systems::monitor::Monitor;
use crate::systems::options::Settings;
use crate::{Netlist, Property, Result};

pub(in crate::systems) fn module(name: &str, settings: &Settings) -> Module {
    let mut module = Module::new(name);
    module.description.push(
        "Switches, voters and detectors for processors with a spare, without the controller."
            .to_owned(),
    );
    let reset = module.input("rst", Width::Bit, "");
    let select = module.input("sel", Width::Bits(settings.n), "bit k-1 gives seat k to the spare");
    let lines = (0..settings.processors())
        .map(|index| module.input(&settings.port(index), Width::Bits(settings.width), ""))
        .collect_vec();
    let mut switch = |seat: usize| {
        module.wire(
            &format!("seat{}", seat + 1),
            select.bit(seat).select(&lines[settings.n], &lines[seat]),
        )
    };
    let seats = (0..settings.n).map(&mut switch).collect_vec();
    let vote = at_least(&mut module, "", &seats, settings.majority());
    let y = module.port(crate::rtl::Direction::Output, "y", vote.width, "");
    module.assign(&y, vote);
    let detectors = (0..settings.width)
        .cartesian_product(&lines)
        .map(|(line, word)| word.bit(line) ^ y.bit(line));
    module.output("differs", Expr::concat(detectors), "for each line, a bit for each processor");
    module.output("restart", reset.repeat(select.width), "a copy of rst for each seat");
    module
}

pub(in crate::systems) fn properties(
    netlist: &Netlist,
    settings: &Settings,
    budget: &Budget,
) -> Result<Vec<Property>> {
    let (n, each) = (settings.n, settings.processors());
    let m =
        &mut Monitor::new(netlist, settings, &[("sel", n), ("differs", each * settings.width)])?;
    let (is_bad, right, y) = (m.is_bad.clone(), m.right.clone(), m.word("y"));
    let bad_seats = m
        .word("sel")
        .into_iter()
        .zip(&is_bad)
        .map(|(select, &own)| m.logic().mux(select, is_bad[n], own))
        .collect_vec();
    let misvote = [!m.logic().at_least(&bad_seats, settings.majority()), m.differs("y", &right)];
    let misvote = m.all(misvote);
    let differs = m.word("differs");
    let mut misreport = |(bit, shown): (usize, _)| {
        let own = m.word(&settings.port(bit % each))[bit / each];
        m.logic().parity([shown, own, y[bit / each]])
    };
    let misreports = differs.into_iter().enumerate().map(&mut misreport).collect_vec();
    Ok(vec![
        m.never(
            "masking",
            "y is right while most seats hold a right word".to_owned(),
            &[misvote],
            budget,
        ),
        m.never(
            "detection",
            "each bit of differs is its processor's line against y".to_owned(),
            &misreports,
            budget,
        ),
    ])
}
