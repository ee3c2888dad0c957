//! A stimulus as a table, with a column for each input and a row for each cycle.

use std::path::Path;

use itertools::Itertools;

use super::errors::{check_size, missing};
use crate::bits::Bits;
use crate::error::{Error, Place, Result};
use crate::logic::Trace;
use crate::netlist::{Netlist, Port};
use crate::spreadsheet::{Row, Sheet};

pub(super) fn read(text: &str, file: &Path, netlist: &Netlist) -> Result<Trace> {
    let names = netlist.inputs().iter().map(Port::name).collect_vec();
    let Sheet { header, rows } = Sheet::parse(text, file, &names)?;
    let columns: Vec<_> =
        names.iter().map(|name| columns_of(name, &header, &names)).try_collect()?;
    check_size(rows.len(), netlist)?;
    let mut trace = Vec::new();
    for row in rows {
        let mut cycle = Vec::with_capacity(names.len());
        for (port, columns) in netlist.inputs().iter().zip(&columns) {
            // Most cells of a long stimulus are single bits, which need no parsing.
            if let (1, &[column]) = (port.width(), &columns[..])
                && let bit @ ("0" | "1") = row.cell(column)
            {
                cycle.push(bit == "1");
                continue;
            }
            let value = agreed_value(port, &row, columns);
            cycle.extend(value.map_err(|error| error.at(Place::line(file, row.line)))?.iter());
        }
        trace.push(cycle);
    }
    Ok(trace)
}

/// Those with exactly this name or else, unless another input has that spelling, in any letter case.
fn columns_of(name: &str, header: &Row, inputs: &[&str]) -> Result<Vec<usize>> {
    let mut columns = header.cells().positions(|cell| cell == name).collect_vec();
    if columns.is_empty() {
        let cells = header.cells();
        columns.extend(
            cells.positions(|cell| cell.eq_ignore_ascii_case(name) && !inputs.contains(&cell)),
        );
    }
    if columns.is_empty() { Err(missing(name, "column")) } else { Ok(columns) }
}

fn agreed_value(port: &Port, row: &Row, columns: &[usize]) -> Result<Bits> {
    let first = value(port, row.cell(columns[0]))?;
    for &other in &columns[1..] {
        if value(port, row.cell(other))? != first {
            let (name, first, other) = (port.name(), columns[0] + 1, other + 1);
            let message = format!("columns {first} and {other} are both `{name}`, and differ here");
            return Err(Error::new(message).with_help("rename or remove one of them"));
        }
    }
    Ok(first)
}

fn value(port: &Port, cell: &str) -> Result<Bits> {
    let bits = match cell {
        "0" | "1" => Ok(Bits::from(cell == "1")),
        _ if cell.contains(['x', 'X', 'b', 'B', '\'']) => cell.parse(),
        _ => format!("0b{cell}").parse(),
    };
    bits.ok().and_then(|bits| bits.resized(port.width())).ok_or_else(|| {
        Error::new(format!("`{cell}` is no value for `{}`", port.declaration()))
            .with_help("write it in binary, as 0101, or in hexadecimal, as 0x5")
    })
}
