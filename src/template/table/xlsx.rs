//! Excel workbooks, through `calamine`.

use super::Features;
use super::format::{Look, shown};
use super::sheet::{self, Content, Entry, Sheet, plain};
use calamine::{DataRef, Reader, SheetType, Xlsx, XlsxError};
use foldhash::HashMap;
use std::io::{self, Cursor};

const MAX_ROWS: u32 = 1 << 20;

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

pub fn read(file: &str, bytes: &[u8], features: Features) -> io::Result<Vec<Sheet>> {
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(io::Error::other)?;
    let worksheets = workbook.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let names: Vec<_> = worksheets.map(|sheet| sheet.name.clone()).collect();
    let sheets = names.iter().map(|name| {
        let entries = entries(&mut workbook, name, features).map_err(io::Error::other)?;
        if entries.iter().any(|entry| entry.0 >= MAX_ROWS) {
            return Err(io::Error::other(format!("the sheet {name} is past the limit of {MAX_ROWS} rows")));
        }
        Ok(sheet::from_entries(file, name, entries))
    });
    sheets.collect()
}

fn entries(workbook: &mut Workbook<'_>, name: &str, features: Features) -> Result<Vec<Entry>, XlsxError> {
    let mut entries = Vec::new();
    let mut cells = workbook.worksheet_cells_reader(name)?;
    while let Some((cell, style)) = cells.next_cell_with_style_id()? {
        let format = cells.styles().get(style).and_then(|style| style.number_format.as_ref());
        let (row, column) = cell.get_position();
        let content = content(cell.get_value(), format.map_or("", |format| &format.format_code));
        entries.extend(content.map(|(text, content)| (row, column, text, content)));
    }
    drop(cells);
    if !features.has_formulas && !features.has_merges {
        return Ok(entries);
    }
    let places: HashMap<_, _> = entries.iter().map(|entry| (entry.0, entry.1)).zip(0..).collect();
    let mut cells = workbook.worksheet_cells_reader(name)?;
    while let Some(cell) = cells.next_formula()? {
        let (row, column) = cell.get_position();
        if !cell.get_value().is_empty() && !places.contains_key(&(row, column)) {
            let problem = Content::Unreadable("this formula has no saved result; open the workbook and save it again");
            entries.push((row, column, format!("={}", cell.get_value()), problem));
        }
    }
    drop(cells);
    // A cell merged downwards shows its value on each of its rows.
    let last_row = entries.iter().map(|entry| entry.0).max().unwrap_or(0);
    for merge in workbook.merge_cells_by_sheet_name(name)? {
        if let Some((_, column, text, content)) = places.get(&merge.start).map(|at: &usize| entries[*at].clone()) {
            entries.extend(
                (merge.start.0 + 1..=merge.end.0.min(last_row)).map(|row| (row, column, text.clone(), content.clone())),
            );
        }
    }
    Ok(entries)
}

fn content(data: &DataRef<'_>, format: &str) -> Option<(String, Content)> {
    let number = |value: f64| {
        let text = shown(value, format);
        let look = Look::of_format(format, text.is_some());
        (text.unwrap_or_else(|| plain(value)), Content::Number { value, look })
    };
    Some(match data {
        DataRef::Empty => return None,
        DataRef::Int(value) => number(*value as f64),
        DataRef::Float(value) => number(*value),
        DataRef::String(text) => (text.clone(), Content::Text),
        DataRef::SharedString(text) => ((*text).to_owned(), Content::Text),
        DataRef::Bool(value) => (value.to_string(), Content::Text),
        DataRef::DateTime(time) if time.is_datetime() && time.as_f64() >= 1.0 => {
            // The serial number is binary, so a whole second can fall just short.
            let (year, month, day, hour, minute, second, milli) = time.to_ymd_hms_milli();
            let text = format!("{year:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}");
            let rounded = text
                .parse::<jiff::civil::DateTime>()
                .and_then(|time| time.checked_add(jiff::Span::new().seconds(i64::from(milli >= 500))));
            (rounded.map_or(text, |time| time.strftime("%F %T").to_string()), Content::Date)
        }
        DataRef::DateTimeIso(text) => (text.clone(), Content::Date),
        DataRef::DateTime(time) => (plain(time.as_f64()), Content::Unreadable(super::ods::TIME_ALONE)),
        DataRef::DurationIso(text) => (text.clone(), Content::Unreadable(super::ods::TIME_ALONE)),
        DataRef::Error(error) => (error.to_string(), Content::Unreadable(super::ods::FORMULA_ERROR)),
    })
}
