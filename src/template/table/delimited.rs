//! CSV and TSV.
//!
//! The splitting is ours: the `csv` crate tells no field's place, and takes a quote that is never
//! closed as a field to the end of the file, which drops rows in silence.

use super::sheet::{Content, Sheet};
use crate::graph::read::{Document, Fault, ReadError, decode_table};
use crate::graph::{Cell, Source};
use std::sync::Arc;

const DELIMITERS: [u8; 4] = [b',', b';', b'\t', b'|'];
/// The header is looked for in this much of the file.
const OPENING: usize = 1 << 16;

/// Whether a file of no telling extension has a header with an `id` column and more.
pub fn looks_like_table(bytes: &[u8]) -> bool {
    let opening: String =
        bytes.iter().take(OPENING).filter(|byte| (1..128).contains(*byte)).map(|byte| char::from(*byte)).collect();
    DELIMITERS.iter().any(|delimiter| header_width(&opening, 0, *delimiter) > 1)
}

pub fn read(document: Document) -> Result<Sheet, ReadError> {
    let mut source = decode_table(&document.name, document.bytes)?;
    let (start, delimiter) = declared_delimiter(&source.text).unwrap_or_else(|| {
        let opening = &source.text[..source.text.floor_char_boundary(OPENING)];
        let widest = DELIMITERS.into_iter().rev().max_by_key(|delimiter| header_width(opening, 0, *delimiter));
        (0, widest.unwrap_or(b','))
    });
    let (mut cells, mut contents) = (Vec::new(), Vec::new());
    let outcome = split(&source.text, start, delimiter, &mut cells, &mut contents);
    source.cells = cells;
    outcome.map_err(|fault| fault.locate(&source))?;
    Ok(Sheet { source: Arc::new(source), contents, delimiter: Some(delimiter) })
}

/// Excel's `sep=;` line: where the table starts, and the delimiter.
fn declared_delimiter(text: &str) -> Option<(usize, u8)> {
    let line = text.split(['\n', '\r']).next()?;
    let declaration = line.trim_start_matches('"');
    let delimiter = *declaration
        .as_bytes()
        .get(4)
        .filter(|byte| byte.is_ascii() && declaration.as_bytes()[..4].eq_ignore_ascii_case(b"sep="))?;
    Some((line.len() + line_break(&text.as_bytes()[line.len()..]), delimiter))
}

fn header_width(text: &str, start: usize, delimiter: u8) -> usize {
    let (mut cells, mut contents) = (Vec::new(), Vec::new());
    // The opening may end inside quotes, and what was split before a fault is enough here.
    let _ = split(text, start, delimiter, &mut cells, &mut contents);
    let mut source = Source::new("", text);
    source.cells = cells;
    let sheet = Sheet { source: Arc::new(source), contents, delimiter: None };
    sheet.id_rows().next().map_or(0, |row| row.len())
}

fn line_break(bytes: &[u8]) -> usize {
    match bytes {
        [b'\r', b'\n', ..] => 2,
        [b'\r' | b'\n', ..] => 1,
        _ => 0,
    }
}

fn split(
    text: &str,
    mut at: usize,
    delimiter: u8,
    cells: &mut Vec<Cell>,
    contents: &mut Vec<Content>,
) -> Result<(), Fault> {
    let bytes = text.as_bytes();
    let field_end =
        |from: usize| from + memchr::memchr3(delimiter, b'\n', b'\r', &bytes[from..]).unwrap_or(bytes.len() - from);
    let (mut row, mut column) = (0, 0);
    while at < bytes.len() || column > 0 {
        let opening = at + bytes[at..].iter().take_while(|byte| **byte == b' ').count();
        let mut end = field_end(at);
        let mut content = Ok(Content::Text);
        if bytes.get(opening) == Some(&b'"') {
            content = match closing_quote(bytes, opening + 1) {
                None => Err("this quotation mark is never closed"),
                Some(closing) if text[closing + 1..field_end(closing)].trim().is_empty() => {
                    end = field_end(closing);
                    Ok(Content::Decoded(
                        text[opening + 1..closing]
                            .replace("\"\"", "\"")
                            .replace("\r\n", "\n")
                            .replace('\r', "\n")
                            .into(),
                    ))
                }
                // As in `"Bosse" pump`, where the marks are part of the text.
                Some(closing) if closing < end => Ok(Content::Text),
                Some(_) => Err(
                    "this quotation mark is closed in the middle of a later cell; double a mark that belongs to the text",
                ),
            };
        }
        cells.push(Cell { span: at as u32..end as u32, row, column });
        contents.push(content.clone().unwrap_or(Content::Text));
        content.map_err(|message| Fault::new(opening, message))?;
        if bytes.get(end) == Some(&delimiter) {
            (at, column) = (end + 1, column + 1);
        } else {
            (at, row, column) = (end + line_break(&bytes[end..]), row + 1, 0);
        }
    }
    Ok(())
}

fn closing_quote(bytes: &[u8], mut from: usize) -> Option<usize> {
    loop {
        from += memchr::memchr(b'"', &bytes[from..])?;
        if bytes.get(from + 1) != Some(&b'"') {
            return Some(from);
        }
        from += 2;
    }
}
