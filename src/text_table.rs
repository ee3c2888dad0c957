//! A table of text, for a terminal or for a page.

use std::fmt;

use itertools::Itertools;

#[derive(Debug, Clone)]
pub(crate) struct TextTable {
    pub header: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

impl TextTable {
    pub fn new(
        header: impl IntoIterator<Item = impl Into<String>>,
        rows: impl IntoIterator<Item = Vec<String>>,
    ) -> Self {
        Self {
            header: header.into_iter().map(Into::into).collect(),
            rows: rows.into_iter().collect(),
        }
    }

    fn lines(&self) -> impl Iterator<Item = &Vec<String>> + Clone {
        [&self.header].into_iter().chain(&self.rows)
    }

    pub fn transposed(&self) -> Self {
        let column = |index: usize| self.lines().map(|line| line[index].clone()).collect_vec();
        Self::new(column(0), (1..self.header.len()).map(column))
    }
}

impl fmt::Display for TextTable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = |column: usize| {
            self.lines().map(|line| line[column].chars().count()).max().unwrap_or(0).min(200)
        };
        let widths = (0..self.header.len()).map(width).collect_vec();
        let line = |cells: &Vec<String>| {
            cells
                .iter()
                .zip(&widths)
                .map(|(cell, &width)| format!("{cell:width$}"))
                .join("  ")
                .trim_end()
                .to_owned()
        };
        write!(f, "{}", self.lines().map(line).format("\n"))
    }
}
