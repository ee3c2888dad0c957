//! CSV as spreadsheets save and open it.

use std::path::Path;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::error::{Error, Place, Result};

/// A cell that no spreadsheet takes for a formula.
pub(crate) fn text(text: &str) -> String {
    let is_formula =
        text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r']);
    format!("{}{text}", if is_formula { "'" } else { "" })
}

#[derive(Debug, Clone)]
pub(crate) struct Row {
    pub line: usize,
    record: csv::StringRecord,
}

impl Row {
    /// Empty beyond the end of the row.
    pub fn cell(&self, column: usize) -> &str {
        self.record.get(column).map_or("", bare)
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        self.record.iter().map(bare)
    }

    /// The column with this name or, failing that, with this name in other letter case.
    pub fn column(&self, name: &str) -> Option<usize> {
        let exact = self.cells().position(|cell| cell == name);
        exact.or_else(|| self.cells().position(|cell| cell.eq_ignore_ascii_case(name)))
    }

    /// Refuses what would put values in the wrong columns, or lose rows.
    fn check_shape(&self, columns: usize, separator: char) -> Result<()> {
        if (columns..self.record.len()).any(|column| !self.cell(column).is_empty()) {
            return Err(Error::new("this row has more cells than the header")
                .with_help("put a cell that holds the separator in quotes"));
        }
        // Prose has a space after its commas.
        let is_row = |line: &str| {
            line.split(separator).count() == columns
                && line.split(separator).skip(1).any(|cell| !cell.starts_with(' '))
        };
        let has_line_break = self.record.as_slice().contains('\n');
        if has_line_break && self.record.iter().any(|cell| cell.lines().skip(1).any(is_row)) {
            return Err(Error::new("a quote opens here, and takes the rows below into one cell")
                .with_help("close the quote on this line, or remove it"));
        }
        Ok(())
    }
}

fn bare(cell: &str) -> &str {
    if matches!(cell.as_bytes(), [only] if only.is_ascii_digit()) {
        return cell;
    }
    cell.trim().trim_start_matches('\'').trim_matches('"')
}

/// A header and the rows below it, without a title, empty rows or comments.
pub(crate) struct Sheet {
    pub header: Row,
    pub rows: Vec<Row>,
}

impl Sheet {
    /// The header is the first row with the most of `names`, and the separator the one that finds it.
    pub fn parse(text: &str, file: &Path, names: &[&str]) -> Result<Self> {
        let wanted = names.iter().map(|name| name.to_ascii_lowercase()).collect::<FxHashSet<_>>();
        let score = |row: &Row| {
            let cells = row.cells().map(str::to_ascii_lowercase);
            cells.filter(|cell| wanted.contains(cell)).unique().count()
        };
        let (mut best, mut most) = (None, 0);
        'search: for separator in *b",;\t|" {
            for (index, row) in rows(text, separator).enumerate() {
                let found = score(&row);
                if found > most {
                    (most, best) = (found, Some((separator, index, row)));
                }
                if most == wanted.len() {
                    break 'search;
                }
            }
        }
        let (separator, index, header) = best.ok_or_else(|| {
            let error = Error::new("no row names the columns").at(Place::whole(file));
            error.with_help(format!("add a header with {}", crate::error::list(names)))
        })?;
        let checked = |row: Row| {
            let shape = row.check_shape(header.record.len(), separator.into());
            shape.map_err(|error| error.at(Place::line(file, row.line))).map(|()| row)
        };
        let rows = rows(text, separator).skip(index + 1).map(checked).try_collect()?;
        Ok(Self { header, rows })
    }
}

fn rows(text: &str, separator: u8) -> impl Iterator<Item = Row> {
    let mut reader = csv::ReaderBuilder::new();
    let reader =
        reader.delimiter(separator).has_headers(false).flexible(true).from_reader(text.as_bytes());
    let row = |record: csv::StringRecord| {
        let position = record.position().cloned().unwrap_or_else(csv::Position::new);
        // A record starts where the one before it ended, which is before any empty lines.
        let empty_lines = text.as_bytes()[position.byte() as usize..]
            .iter()
            .take_while(|&&byte| byte == b'\n')
            .count();
        Row { line: position.line() as usize + empty_lines, record }
    };
    let has_content = |row: &Row| {
        row.cells().any(|cell| !cell.is_empty())
            && !["# ", "```"].iter().any(|mark| row.cell(0).starts_with(mark))
    };
    reader.into_records().map_while(std::result::Result::ok).map(row).filter(has_content)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn names(rows: &str) -> Result<String> {
        let sheet =
            Sheet::parse(&format!("name,length,note\n{rows}"), Path::new("t.csv"), &["name"])?;
        Ok(sheet.rows.iter().map(|row| row.cell(0)).join(" "))
    }

    #[test]
    fn no_row_or_cell_is_lost_without_a_word() {
        assert_eq!(names("a,1,\"first,\nthen b, c, and d\"\nb,2,x,,\n").unwrap(), "a b");
        for (rows, cause) in [
            ("a,1,\"\nb,2,x\nc,3,\"\nd,1,x\n", "a quote opens here"),
            ("a,1,\"open\nb,2,x\n", "a quote opens here"),
            ("a,1,5,x\n", "more cells than the header"),
        ] {
            assert!(names(rows).unwrap_err().message().contains(cause), "{rows}");
        }
    }
}
