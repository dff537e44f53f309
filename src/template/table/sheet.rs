//! One grid of cells, whatever file it came from.

use super::format::Look;
use crate::graph::{Cell, Source};
use std::ops::Range;
use std::sync::Arc;

/// What a cell holds.
#[derive(Clone, Debug, PartialEq)]
pub enum Content {
    /// Exactly the source's text at the cell.
    Text,
    /// Text that the source spells otherwise: in quotes, or with line breaks.
    Decoded(Box<str>),
    /// The source has the number as the sheet shows it.
    Number {
        value: f64,
        look: Look,
    },
    /// The source has it in ISO form.
    Date,
    Unreadable(&'static str),
}

pub struct Sheet {
    /// For a workbook, the text is made up: a line for each row.
    pub source: Arc<Source>,
    /// Runs parallel to the source's cells.
    pub contents: Vec<Content>,
    /// Nothing for a workbook.
    pub delimiter: Option<u8>,
}

impl Sheet {
    pub fn is_helper(&self) -> bool {
        self.source.sheet.as_ref().is_some_and(|name| name.starts_with(super::HELPER_MARK))
    }

    pub fn cell(&self, at: usize) -> &Cell {
        &self.source.cells[at]
    }

    pub fn offset(&self, at: usize) -> usize {
        self.cell(at).span.start as usize
    }

    /// Without the white space around it.
    pub fn text(&self, at: usize) -> &str {
        let text = match &self.contents[at] {
            Content::Decoded(text) => text,
            _ => &self.source.text[self.offset(at)..self.cell(at).span.end as usize],
        };
        text.trim_matches(|character: char| character.is_whitespace() || matches!(character, '\u{FEFF}' | '\u{200B}'))
    }

    pub fn is_empty(&self, at: usize) -> bool {
        self.text(at).is_empty() && !matches!(self.contents[at], Content::Unreadable(_))
    }

    /// The cells of each row that has something in it.
    pub fn rows(&self) -> impl Iterator<Item = Range<usize>> {
        let mut end = 0;
        let rows = self.source.cells.chunk_by(|first, second| first.row == second.row).map(move |row| {
            end += row.len();
            end - row.len()..end
        });
        rows.filter(|row| row.clone().any(|at| !self.is_empty(at)))
    }

    /// The rows that could be the header.
    pub fn id_rows(&self) -> impl Iterator<Item = Range<usize>> {
        self.rows().filter(|row| row.clone().any(|at| is_id_header(self.text(at))))
    }
}

/// A header without the mark of a mandatory column.
pub fn unmarked(header: &str) -> &str {
    header.trim_matches(|character: char| character == '*' || character.is_whitespace())
}

pub fn is_id_header(header: &str) -> bool {
    unmarked(header).eq_ignore_ascii_case("id")
}

/// A workbook's cell: its row, its column, its text and what it holds.
pub type Entry = (u32, u32, String, Content);

/// Empty cells get a place too, up to this column, so that a missing value can be pointed at.
const PADDED_COLUMNS: u32 = 128;

pub fn from_entries(file: &str, name: &str, mut entries: Vec<Entry>) -> Sheet {
    entries.retain(|entry| !entry.2.is_empty() || matches!(entry.3, Content::Unreadable(_)));
    entries.sort_by_key(|entry| (entry.0, entry.1));
    entries.dedup_by_key(|entry| (entry.0, entry.1));
    let width = entries.iter().map(|entry| entry.1 + 1).max().unwrap_or(0).min(PADDED_COLUMNS);
    let (mut source, mut contents, mut line) = (Source::new(file, ""), Vec::new(), 0);
    source.sheet = Some(name.to_owned());
    for cells in entries.chunk_by_mut(|first, second| first.0 == second.0) {
        let row = cells[0].0;
        source.text.extend(std::iter::repeat_n('\n', (row - std::mem::replace(&mut line, row)) as usize));
        let mut push = |column: u32, text: &str, content: Content| {
            source.text.extend((column > 0).then_some(" | "));
            let start = source.text.len() as u32;
            let has_break = text.contains(['\n', '\r']);
            source.text.extend(text.split(['\n', '\r']).flat_map(|line| ["⏎", line]).skip(1));
            source.cells.push(Cell { span: start..source.text.len() as u32, row, column });
            contents.push(if has_break && content == Content::Text {
                Content::Decoded(text.replace("\r\n", "\n").into())
            } else {
                content
            });
        };
        let mut next = 0;
        for (_, column, text, content) in cells {
            (next..width.min(*column)).for_each(|empty| push(empty, "", Content::Text));
            push(*column, &std::mem::take(text), content.clone());
            next = *column + 1;
        }
        (next..width).for_each(|empty| push(empty, "", Content::Text));
    }
    Sheet { source: Arc::new(source), contents, delimiter: None }
}

/// A number to the 15 digits that spreadsheets show, which hides their binary noise.
pub fn plain(number: f64) -> String {
    format!("{number:.14e}").parse().unwrap_or(number).to_string()
}
