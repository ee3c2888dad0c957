//! Reads the user's inputs, cycle by cycle, from VCD or CSV.

use std::path::Path;

use itertools::Itertools;
use rustc_hash::FxHashMap;
use vcd::{Command, IdCode, Parser, ReferenceIndex, Value};

use crate::logic::Trace;
use crate::spreadsheet::Sheet;
use crate::{Bits, Error, Netlist, Place, Port, Result, files};

const MAX_BITS: usize = 1 << 28;

/// An undefined value of the netlist is 0 throughout.
pub(super) fn read(file: &Path, netlist: &Netlist) -> Result<Trace> {
    let (text, free) = (files::read_text(file)?, netlist.free_nets().len());
    let mut trace = Vec::new();
    let add = |inputs: &[Bits]| {
        if (trace.len() + 1) * free > MAX_BITS {
            return Err(Error::new(format!(
                "the stimulus has more than the limit of {MAX_BITS} input bits"
            )));
        }
        trace.push(inputs.iter().flat_map(Bits::iter).pad_using(free, |_| false).collect());
        Ok(())
    };
    let read = if text.contains("$enddefinitions") {
        from_vcd(&format!("{text}\n"), file, netlist, add)
    } else {
        from_csv(&text, file, netlist, add)
    };
    let is_empty = || {
        Error::new("the stimulus has no cycles")
            .with_help("give a row of values, or an edge of the clock, for each")
    };
    read.and_then(|()| if trace.is_empty() { Err(is_empty()) } else { Ok(trace) })
        .map_err(|error| error.at(Place::whole(file)))
}

fn missing(name: &str, what: &str) -> Error {
    Error::new(format!("the stimulus has no {what} for `{name}`"))
        .with_help("add it, or hold that input with `--tie`")
}

fn from_csv(
    text: &str,
    file: &Path,
    netlist: &Netlist,
    mut add: impl FnMut(&[Bits]) -> Result<()>,
) -> Result<()> {
    let names = netlist.inputs().iter().map(Port::name).collect_vec();
    let Sheet { header, rows } = Sheet::parse(text, file, &names)?;
    let columns: Vec<usize> = names
        .iter()
        .map(|name| header.column(name).ok_or_else(|| missing(name, "column")))
        .try_collect()?;
    for row in rows {
        let value = |(port, &column): (&Port, &usize)| {
            let cell = row.cell(column);
            let bits = match cell {
                "0" | "1" => Ok(Bits::from(cell == "1")),
                _ if cell.contains(['x', 'X', 'b', 'B', '\'']) => cell.parse(),
                _ => format!("0b{cell}").parse(),
            };
            bits.ok().and_then(|bits| bits.resized(port.width())).ok_or_else(|| {
                let error =
                    Error::new(format!("`{cell}` is no value for `{}`", port.declaration()))
                        .at(Place::line(file, row.line));
                error.with_help("write it in binary, as 0101, or in hexadecimal, as 0x5")
            })
        };
        add(&netlist.inputs().iter().zip(&columns).map(value).try_collect::<_, Vec<_>, _>()?)?;
    }
    Ok(())
}

/// Where the bits of a variable go: a port, and its lowest bit there. The clock is the last port.
type Target = (usize, usize, usize);

/// Takes the values just before each active clock edge or, without a clock, at each time stamp.
fn from_vcd(
    text: &str,
    file: &Path,
    netlist: &Netlist,
    mut add: impl FnMut(&[Bits]) -> Result<()>,
) -> Result<()> {
    let mut parser = Parser::new(text.as_bytes());
    let mut next = || {
        let unreadable = |cause, line| {
            Error::new(format!("this is not VCD: {cause}")).at(Place::line(file, line))
        };
        parser.next().transpose().map_err(|cause| unreadable(cause, parser.line() as usize))
    };
    let targets = declarations(&mut next, netlist)?;
    let ports = netlist.inputs().len();
    let mut values = netlist.inputs().iter().map(|port| vec![false; port.width()]).collect_vec();
    let (mut settled, mut clock, mut has_changed) = (values.clone(), Value::X, false);
    let mut emit = |values: &[Vec<bool>]| {
        add(&values.iter().map(|bits| bits.iter().copied().collect()).collect_vec())
    };
    loop {
        let (code, digits) = match next()? {
            Some(Command::ChangeScalar(code, value)) => (code, vec![value]),
            Some(Command::ChangeVector(code, vector)) => (code, vector.iter().collect()),
            command @ (Some(Command::Timestamp(_)) | None) => {
                if std::mem::take(&mut has_changed) && netlist.clock().is_none() {
                    emit(&values)?;
                }
                settled.clone_from(&values);
                if command.is_some() { continue } else { return Ok(()) }
            }
            _ => continue,
        };
        for &(port, lowest, width) in targets.get(&code).into_iter().flatten() {
            if port < ports {
                let bits = digits
                    .iter()
                    .rev()
                    .map(|&digit| digit == Value::V1)
                    .pad_using(width, |_| false);
                values[port][lowest..][..width]
                    .iter_mut()
                    .zip(bits)
                    .for_each(|(value, bit)| *value = bit);
                has_changed = true;
            } else if let (Some(own), Some(&level)) = (netlist.clock(), digits.last())
                && (std::mem::replace(&mut clock, level), level)
                    == (own.falling.into(), (!own.falling).into())
            {
                emit(&settled)?;
            }
        }
    }
}

/// Each input takes the outermost variable of its name, or those of its single bits.
fn declarations(
    next: &mut impl FnMut() -> Result<Option<Command>>,
    netlist: &Netlist,
) -> Result<FxHashMap<IdCode, Vec<Target>>> {
    let (mut depth, mut variables) = (0, Vec::new());
    while let Some(command) = next()?.filter(|command| *command != Command::Enddefinitions) {
        match command {
            Command::ScopeDef(..) => depth += 1,
            Command::Upscope => depth -= 1,
            Command::VarDef(_, width, code, name, index) => {
                let name = name.trim_start_matches('\\');
                let name = match index {
                    Some(ReferenceIndex::BitSelect(bit)) => format!("{name}[{bit}]"),
                    _ => name
                        .rsplit_once('[')
                        .filter(|(_, range)| range.contains(':'))
                        .map_or(name, |(stem, _)| stem)
                        .to_owned(),
                };
                variables.push((depth, name, width as usize, code));
            }
            _ => {}
        }
    }
    variables.sort_by_key(|&(depth, ..)| depth);
    let find = |name: &str, width| {
        let fitting = || variables.iter().filter(move |variable| variable.2 == width);
        let exact = fitting().find(|variable| variable.1 == name);
        exact
            .or_else(|| fitting().find(|variable| variable.1.eq_ignore_ascii_case(name)))
            .map(|variable| variable.3)
    };
    let mut targets: FxHashMap<IdCode, Vec<Target>> = FxHashMap::default();
    for (index, port) in netlist.inputs().iter().enumerate() {
        let whole =
            find(port.name(), port.width()).map(|code| vec![(code, (index, 0, port.width()))]);
        let bits = || {
            (0..port.width())
                .map(|bit| Some((find(&port.bit_name(bit), 1)?, (index, bit, 1))))
                .collect()
        };
        let found = whole.or_else(bits).ok_or_else(|| missing(&port.declaration(), "variable"))?;
        found.into_iter().for_each(|(code, target)| targets.entry(code).or_default().push(target));
    }
    if let Some(clock) = netlist.clock() {
        let code = find(&clock.name, 1)
            .ok_or_else(|| Error::new(format!("the stimulus has no clock `{}`", clock.name)))?;
        targets.entry(code).or_default().push((netlist.inputs().len(), 0, 1));
    }
    Ok(targets)
}
