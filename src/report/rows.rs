//! Answers that are tables.

use super::render::printable;
use crate::graph::Prefixes;
use crate::graph::write::csv_row;
use serde_json::Value;
use std::io::{self, Write};
use unicode_width::UnicodeWidthStr;

/// A column wider than this does not push the others out.
const MAX_PADDING: usize = 60;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum RowFormat {
    Table,
    Csv,
    Json,
}

/// Each row is a JSON object. JSON gives all its fields, and the other formats the columns.
pub struct Rows {
    pub columns: Vec<&'static str>,
    pub rows: Vec<Value>,
}

impl Rows {
    pub fn write(&self, format: RowFormat, prefixes: &Prefixes, out: &mut dyn Write) -> io::Result<()> {
        let cells = |prefixes| {
            self.rows
                .iter()
                .map(move |row| self.columns.iter().map(|column| text(&row[column], prefixes)).collect::<Vec<_>>())
        };
        match format {
            RowFormat::Json => serde_json::to_writer_pretty(&mut *out, &self.rows)
                .map_err(io::Error::from)
                .and_then(|()| writeln!(out)),
            RowFormat::Table => write_table(
                self.columns.iter().map(|column| (*column).to_owned()).collect(),
                cells(Some(prefixes)).collect(),
                out,
            ),
            RowFormat::Csv => {
                out.write_all(csv_row(self.columns.iter().copied(), ',').as_bytes())?;
                cells(None).try_for_each(|row| out.write_all(csv_row(row.iter().map(String::as_str), ',').as_bytes()))
            }
        }
    }
}

fn text(value: &Value, prefixes: Option<&Prefixes>) -> String {
    let join = |values: &mut dyn Iterator<Item = &Value>, separator| {
        values.map(|value| text(value, prefixes)).collect::<Vec<_>>().join(separator)
    };
    match value {
        Value::Null => String::new(),
        Value::String(text) => prefixes
            .and_then(|prefixes| prefixes.split(text))
            .map_or_else(|| text.clone(), |(prefix, local)| format!("{prefix}:{local}")),
        Value::Array(values) => join(&mut values.iter(), ", "),
        Value::Object(fields) => join(&mut fields.values(), " "),
        other => other.to_string(),
    }
}

/// Aligned columns for a terminal, with those that hold only numbers to the right.
pub fn write_table(header: Vec<String>, mut rows: Vec<Vec<String>>, out: &mut dyn Write) -> io::Result<()> {
    let is_numeric =
        |column: usize| rows.iter().all(|row| row[column].is_empty() || row[column].parse::<f64>().is_ok());
    let numeric: Vec<_> = (0..header.len()).map(is_numeric).collect();
    rows.insert(0, header);
    rows.iter_mut().flatten().for_each(|cell| *cell = printable(cell));
    let width = |column: usize| rows.iter().map(|row| row[column].width()).max().unwrap_or(0).min(MAX_PADDING);
    let widths: Vec<_> = (0..numeric.len()).map(width).collect();
    for row in &rows {
        let padded = row.iter().zip(&widths).zip(&numeric).map(|((cell, width), is_numeric)| {
            let padding = " ".repeat(width.saturating_sub(cell.width()));
            if *is_numeric { padding + cell } else { format!("{cell}{padding}") }
        });
        writeln!(out, "{}", padded.collect::<Vec<_>>().join("  ").trim_end())?;
    }
    Ok(())
}
