//! CSV as spreadsheets save and open it.

use std::path::Path;

use crate::{Error, Place, Result};

/// A cell that no spreadsheet takes for a formula.
pub(crate) fn text(text: &str) -> String {
    let is_formula =
        text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r']);
    format!("{}{text}", if is_formula { "'" } else { "" })
}

#[derive(Debug, Clone)]
pub(crate) struct Row {
    pub line: usize,
    cells: Vec<String>,
}

impl Row {
    /// Empty beyond the end of the row.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(String::as_str)
    }

    /// The column with this name or, failing that, with this name in other letter case.
    pub fn column(&self, name: &str) -> Option<usize> {
        let exact = self.cells.iter().position(|cell| cell == name);
        exact.or_else(|| self.cells.iter().position(|cell| cell.eq_ignore_ascii_case(name)))
    }
}

/// A header and the rows below it, without a title, empty rows or comments.
pub(crate) struct Sheet {
    pub header: Row,
    pub rows: Vec<Row>,
}

impl Sheet {
    /// The header is the first row with the most of `names`, and the separator the one that finds it.
    pub fn parse(text: &str, file: &Path, names: &[&str]) -> Result<Self> {
        let score = |row: &Row| names.iter().filter(|name| row.column(name).is_some()).count();
        let best = b"|\t;,".iter().filter_map(|&separator| {
            let mut rows = rows(text, separator);
            let header = (0..rows.len()).rev().max_by_key(|&index| score(&rows[index]))?;
            let below = rows.split_off(header + 1);
            Some(Self { header: rows.pop()?, rows: below })
        });
        best.max_by_key(|sheet| score(&sheet.header))
            .filter(|sheet| score(&sheet.header) > 0)
            .ok_or_else(|| {
                let error = Error::new("no row names the columns").at(Place::whole(file));
                error.with_help(format!("add a header with {}", crate::error::list(names)))
            })
    }
}

fn rows(text: &str, separator: u8) -> Vec<Row> {
    let mut reader = csv::ReaderBuilder::new();
    let reader =
        reader.delimiter(separator).has_headers(false).flexible(true).from_reader(text.as_bytes());
    let row = |record: csv::StringRecord| {
        let position = record.position().cloned().unwrap_or_else(csv::Position::new);
        // A record starts where the one before it ended, which is before any empty lines.
        let empty_lines =
            text.bytes().skip(position.byte() as usize).take_while(|&byte| byte == b'\n').count();
        let cells = record
            .iter()
            .map(|cell| cell.trim().trim_start_matches('\'').trim_matches('"').to_owned());
        Row { line: position.line() as usize + empty_lines, cells: cells.collect() }
    };
    let has_content = |row: &Row| {
        row.cells.iter().any(|cell| !cell.is_empty())
            && !["# ", "```"].iter().any(|mark| row.cell(0).starts_with(mark))
    };
    reader.into_records().map_while(std::result::Result::ok).map(row).filter(has_content).collect()
}
