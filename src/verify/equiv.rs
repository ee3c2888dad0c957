//! Whether two netlists behave alike.

use itertools::Itertools;

use super::check::undefined_note;
use super::{Counterexample, PortValues, Property, Report, Verdict};
use crate::error::{counted, list};
use crate::keyword::keyword_enum;
use crate::logic::{Lit, Machine};
use crate::netlist::Net;
use crate::netlist::Numbering::{Ascending, Named};
use crate::prove::{Claim, prove_always};
use crate::{Bits, Error, Netlist, Options, Port, Result, Simulator};

keyword_enum! {
    /// How the ports of two circuits are paired.
    pub enum MatchBy as "way to match ports" {
        /// The same name and width or, between two chips, the same pin.
        /// Letter case counts only where it tells two ports apart.
        Name = "name",
        /// Bit by bit in the order of declaration, each port from its lowest bit.
        Order = "order",
    }
}

/// How two circuits are compared.
#[derive(Debug, Clone)]
#[must_use]
pub struct EquivOptions {
    by: MatchBy,
}

impl EquivOptions {
    /// Every output, from the initial values.
    pub fn new(by: MatchBy) -> Self {
        Self { by }
    }
}

/// [`equiv`] with more settings.
pub fn equiv_with(
    a: &Netlist,
    b: &Netlist,
    settings: &EquivOptions,
    options: &Options,
) -> Result<Report> {
    equiv(a, b, settings.by, options)
}

/// Checks that two netlists give the same outputs on every input.
///
/// With flip-flops, that is in every cycle of every run from their initial values, or else from 0.
/// A counterexample names the ports of `a`, and expects what `a` gives.
pub fn equiv(a: &Netlist, b: &Netlist, by: MatchBy, options: &Options) -> Result<Report> {
    let budget = options.start()?;
    let aligned = Netlist::aligned_by_pin(a, b).filter(|_| by == MatchBy::Name);
    let (pairing, by) = if aligned.is_some() { ("pin", MatchBy::Order) } else { (by.as_str(), by) };
    let [a, b] = aligned.as_ref().map_or([a, b], |both| both.each_ref());
    if aligned.is_none() {
        check_clocks(a, b)?;
    }
    let b_inputs = paired(a.inputs(), b.inputs(), by, "input")?;
    let b_outputs = paired(a.outputs(), b.outputs(), by, "output")?;

    let mut machine = Machine::new();
    let mut lits = [a, b].map(|netlist| vec![None; netlist.net_count()]);
    let mut partners = vec![None; a.net_count()];
    a.input_nets().zip(b_inputs).for_each(|(own, partner)| partners[own.index()] = Some(partner));
    // Interleaved from the top, an order in which words make small BDDs.
    let bits = a.inputs().iter().flat_map(|port| port.nets().iter().enumerate());
    for (_, net) in bits.sorted_by_key(|&(bit, _)| std::cmp::Reverse(bit)) {
        let lit = Some(machine.add_free(1)[0]);
        lits[0][net.index()] = lit;
        partners[net.index()].iter().for_each(|partner: &Net| lits[1][partner.index()] = lit);
    }
    let free = [(a, &lits[0]), (b, &lits[1])].map(|(netlist, lits)| {
        let lit = |net: Net| lits[net.index()].unwrap_or_else(|| machine.add_free(1)[0]);
        netlist.free_nets().into_iter().map(lit).collect_vec()
    });
    let (first, second) = (machine.add_netlist(a, &free[0]), machine.add_netlist(b, &free[1]));
    let claim = |(own, &other): (Net, &Net)| Claim::equal(second.net(other), first.net(own));
    let claims = a.output_nets().zip(&b_outputs).map(claim).collect_vec();

    let outcome = prove_always(&machine, &claims, &budget).map(|trace| {
        let position =
            |lit: &Lit| machine.free.binary_search(lit).expect("free inputs are added in order");
        let of = |lits: &Vec<Lit>| {
            trace
                .iter()
                .map(|cycle| lits.iter().map(|lit| cycle[position(lit)]).collect())
                .collect_vec()
        };
        replay(a, b, &b_outputs, free.each_ref().map(of))
    });
    let has_state = !machine.latches.is_empty();
    let statement = format!(
        "the outputs are equal {}",
        if has_state { "in every cycle of every run" } else { "on every input" }
    );
    let size = [(a.input_nets().count(), "input"), (b_outputs.len(), "output")]
        .map(|(bits, what)| counted(bits, what));
    let subject =
        format!("{} and {}, {} and {} paired by {pairing}", a.name(), b.name(), size[0], size[1]);
    let mut report =
        Report::new(subject, vec![Property::new("equal", statement, outcome, &budget)]);
    report.notes.extend(
        has_state.then(|| "Flip-flops start at their initial values, or else at 0.".to_owned()),
    );
    if report.verdict != Verdict::Pass {
        report.notes.extend(
            [(a, "The first circuit"), (b, "The second circuit")]
                .into_iter()
                .filter_map(|(netlist, subject)| undefined_note(netlist, subject)),
        );
    }
    Ok(report.resting_on(a.grounds(), options).resting_on(b.grounds(), options))
}

fn replay(
    a: &Netlist,
    b: &Netlist,
    b_outputs: &[Net],
    [a_trace, b_trace]: [Vec<Vec<bool>>; 2],
) -> Option<Counterexample> {
    let (mut first, mut second) = (Simulator::new(a), Simulator::new(b));
    (0..a_trace.len()).find_map(|cycle| {
        let expected = first.step_bits(&a_trace[cycle]);
        second.step_bits(&b_trace[cycle]);
        let mut bits = b_outputs.iter().map(|&net| second.value(net));
        let ports = a.outputs().iter().zip(expected).map(|(port, expected)| {
            (port.name(), [expected, bits.by_ref().take(port.width()).collect::<Bits>()])
        });
        let wrong = ports.filter(|(_, [expected, actual])| expected != actual).collect_vec();
        let values = [0, 1].map(|side| {
            PortValues::new(wrong.iter().map(|(name, values)| (*name, values[side].clone())))
        });
        (!wrong.is_empty()).then(|| Counterexample::new(a, &a_trace[..=cycle], cycle, values))
    })
}

fn check_clocks(a: &Netlist, b: &Netlist) -> Result<()> {
    match (a.clock(), b.clock()) {
        (Some(first), Some(second)) if first.falling != second.falling => {
            let error = Error::new(
                "one circuit takes the rising edge of its clock and the other the falling edge",
            );
            Err(error
                .with_help("circuits are compared cycle by cycle, so both must use the same edge"))
        }
        (Some(first), Some(second))
            if first.name != second.name && b.find_input(&first.name).is_ok() =>
        {
            let error = Error::new(format!(
                "the first circuit is clocked by `{}`, and the second by `{}`",
                first.name, second.name
            ));
            Err(error
                .with_help("circuits are compared cycle by cycle, so both must use the same clock"))
        }
        _ => Ok(()),
    }
}

/// For each bit of `a`, the net of `b` that goes with it.
fn paired(a: &[Port], b: &[Port], by: MatchBy, what: &str) -> Result<Vec<Net>> {
    let nets = |ports: &[Port]| ports.iter().flat_map(Port::nets).copied().collect_vec();
    if by == MatchBy::Order {
        let (first, second) = (nets(a).len(), nets(b));
        if first != second.len() {
            let message = format!(
                "the first circuit has {}, and the second has {}",
                counted(first, &format!("{what} bit")),
                second.len()
            );
            return Err(Error::new(message)
                .with_help("an input that only one of them has can be held with `--tie`"));
        }
        return Ok(second);
    }
    let is_case_blind =
        [a, b].iter().all(|ports| ports.iter().map(|port| port.name().to_lowercase()).all_unique());
    let key = |port: &Port| {
        (
            if is_case_blind { port.name().to_lowercase() } else { port.name().to_owned() },
            port.width(),
        )
    };
    let [first, second] = [a, b].map(|ports| {
        ports.iter().map(|port| (key(port), port.clone())).collect::<indexmap::IndexMap<_, _>>()
    });
    let lone = [(&first, &second), (&second, &first)].map(|(own, other)| {
        let unpaired = own.iter().filter(|(key, _)| !other.contains_key(*key));
        unpaired.map(|(_, port)| port.declaration()).collect_vec()
    });
    if lone.iter().any(|ports| !ports.is_empty()) {
        let message = format!(
            "the {what}s differ: only in the first circuit, {}; only in the second, {}",
            list(&lone[0]),
            list(&lone[1])
        );
        return Err(Error::new(message).with_help(
            "pair the ports by position with `--by order`, or hold a spare input with `--tie`",
        ));
    }
    // Where one side has only the names of bits, `a[0]` goes with `a[0]`.
    let partners = |(key, port): (_, &Port)| {
        let other: &Port = &second[key];
        let is_reversed = matches!(
            (port.numbering(), other.numbering()),
            (Named { .. }, Ascending { .. }) | (Ascending { .. }, Named { .. })
        );
        if is_reversed {
            other.nets().iter().rev().copied().collect()
        } else {
            other.nets().to_vec()
        }
    };
    Ok(first.iter().flat_map(partners).collect())
}
