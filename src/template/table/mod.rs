//! Tables as suppliers keep them: CSV, TSV, xlsx and ods.

mod cell;
mod delimited;
mod doubts;
mod field;
mod format;
mod ods;
mod rows;
mod sheet;
mod xlsx;

pub use delimited::looks_like_table;
pub use rows::Table;

use crate::graph::read::{Document, ReadError, limits};
use sheet::Sheet;
use std::io::{self, Cursor, Read};
use zip::ZipArchive;

/// A sheet whose name starts so holds no records, and is passed over.
pub const HELPER_MARK: char = '_';

type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

pub fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xD0\xCF\x11\xE0")
}

pub fn sheets(document: Document) -> Result<Vec<Sheet>, ReadError> {
    let Document { name, bytes, .. } = &document;
    if !is_workbook(bytes) {
        return match document.extension.as_str() {
            "xlsx" | "xlsm" | "ods" if !looks_like_table(bytes) => {
                Err(ReadError::unusable(name, "this is not a workbook"))
            }
            _ => Ok(vec![delimited::read(document)?]),
        };
    }
    if !bytes.starts_with(b"PK") {
        return Err(ReadError::unusable(
            name,
            "this is an old .xls workbook, or one with a password; save it as .xlsx without one",
        ));
    }
    let read = || {
        let mut archive = ZipArchive::new(Cursor::new(&bytes[..]))?;
        let features = survey(&mut archive, bytes.len())?;
        match archive.index_for_name("content.xml") {
            Some(_) => ods::read(name, &mut archive),
            None => xlsx::read(name, bytes, features),
        }
    };
    read().map_err(|error| ReadError::unusable(name, format!("cannot read the workbook: {error}")))
}

/// What a workbook has that would take another pass to read.
#[derive(Clone, Copy, Default)]
struct Features {
    has_formulas: bool,
    has_merges: bool,
}

/// Unpacks everything once without keeping it, so that a bomb stops before any reader holds it.
fn survey(archive: &mut Archive<'_>, packed: usize) -> io::Result<Features> {
    let (mut features, mut unpacked) = (Features::default(), 0);
    for index in 0..archive.len() {
        let mut file = archive.by_index(index)?;
        let mut window = Vec::new();
        loop {
            window.drain(..window.len().saturating_sub(16));
            let length = file.by_ref().take(1 << 20).read_to_end(&mut window)?;
            if length == 0 {
                break;
            }
            unpacked += length;
            limits::check_unpacked(unpacked, packed)?;
            let has = |text: &str| memchr::memmem::find(&window, text.as_bytes()).is_some();
            features.has_formulas |= has("</f>") || has(":f>");
            features.has_merges |= has("mergeCell ");
        }
    }
    Ok(features)
}
