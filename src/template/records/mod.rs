//! Records of template instances, from JSON and from tables.
//!
//! A table's rows are first put in the form of JSON records, so both give the same triples.

mod date;
mod mint;
mod number;

pub use date::time_zone;
pub use number::{DecimalMark, evidence};

use super::{Catalogue, Naming, Template, table};
use crate::graph::read::json::{self, Value};
use crate::graph::read::{Document, ReadError, decode_text};
use crate::graph::{GraphBuilder, TermId};
use crate::rdl::{Library, Terms};
use crate::shacl::Notice;
use jiff::tz::TimeZone;
use mint::Minter;
use std::sync::Arc;

#[derive(Clone, Debug)]
pub struct RecordOptions {
    pub base: String,
    /// For records that name none.
    pub template: Option<String>,
    /// For times that give none.
    pub time_zone: TimeZone,
    pub decimal_mark: Option<DecimalMark>,
}

impl Default for RecordOptions {
    fn default() -> Self {
        Self {
            base: "urn:plcs-validator:data:".to_owned(),
            template: None,
            time_zone: TimeZone::UTC,
            decimal_mark: None,
        }
    }
}

/// Whether files with this extension are read when their folder is given.
pub fn is_extension(extension: &str) -> bool {
    ["json", "csv", "tsv", "xlsx", "xlsm", "ods"].contains(&extension)
}

/// Reads any number of documents, and keeps all that it cannot read for the end.
pub struct Reader<'a> {
    options: &'a RecordOptions,
    catalogue: &'a Catalogue,
    minter: Minter<'a>,
    pub problems: Vec<ReadError>,
    pub notices: Vec<Notice>,
}

impl<'a> Reader<'a> {
    pub fn new(options: &'a RecordOptions, catalogue: &'a Catalogue, library: &'a Library, naming: &'a Naming) -> Self {
        let minter = Minter::new(catalogue, Terms::of_library(library), naming, &options.time_zone);
        Self { options, catalogue, minter, problems: Vec::new(), notices: Vec::new() }
    }

    /// Whether a document holds records and not RDF.
    pub fn accepts(document: &Document, has_template: bool) -> bool {
        let has = |word: &str| memchr::memmem::find(&document.bytes, word.as_bytes()).is_some();
        match document.extension.as_str() {
            _ if document.syntax.is_some() => false,
            "jsonld" => false,
            _ if table::is_workbook(&document.bytes) => true,
            "csv" | "tsv" | "tab" => true,
            extension if extension == "json" || document.is_json() => {
                // JSON-LD can do without a context, if it has keywords and whole IRIs.
                let is_linked_data = has("\"@context\"")
                    || has("\"@graph\"")
                    || (has("\"@id\"") || has("\"@type\"")) && !has("\"template\"") && !has_template;
                !is_linked_data && !has("@\0c\0o\0n\0t\0e\0x\0t")
            }
            extension => {
                crate::graph::read::Syntax::from_extension(extension).is_none()
                    && (has_template || table::looks_like_table(&document.bytes))
            }
        }
    }

    /// The instances to expand: those of templates with an expansion, and their parts.
    pub fn instances(&self) -> &[(TermId, &'a Template)] {
        &self.minter.expandable
    }

    pub fn read(&mut self, document: Document, builder: &mut GraphBuilder) {
        let outcome = if document.extension == "json" || document.is_json() {
            self.read_json(document, builder)
        } else {
            self.read_tables(document, builder)
        };
        self.problems.extend(outcome.err());
    }

    fn read_json(&mut self, document: Document, builder: &mut GraphBuilder) -> Result<(), ReadError> {
        let source = Arc::new(decode_text(&document.name, document.bytes)?);
        let json = json::parse(&source.text).map_err(|fault| fault.locate(&source))?;
        self.minter.begin(builder, Arc::clone(&source), self.options.decimal_mark.or(Some(DecimalMark::PointOnly)));
        let template = self.options.template.as_deref();
        match &json.value {
            Value::Array(records) => records.iter().for_each(|record| self.minter.record(builder, record, template)),
            _ => self.minter.record(builder, &json, template),
        }
        self.problems.extend(self.minter.faults.drain(..).map(|fault| fault.locate(&source)));
        Ok(())
    }

    fn read_tables(&mut self, document: Document, builder: &mut GraphBuilder) -> Result<(), ReadError> {
        let (name, mut has_records) = (document.name.clone(), false);
        for sheet in table::sheets(document)? {
            if sheet.is_helper() {
                let message = "this sheet has an `id` column, but is not read, since its name starts with `_`";
                self.notices
                    .extend(sheet.id_rows().next().map(|_| Notice::new(message, Some(sheet.source.location(0)))));
                continue;
            }
            let mut faults = Vec::new();
            match table::Table::new(&sheet, self.catalogue, self.options.template.as_deref(), &mut faults) {
                Some(table) => {
                    has_records = true;
                    self.notices.extend(
                        table
                            .doubts()
                            .map(|(offset, message)| Notice::new(message, Some(sheet.source.location(offset)))),
                    );
                    self.minter.begin(
                        builder,
                        Arc::clone(&sheet.source),
                        self.options.decimal_mark.or_else(|| table.decimal_mark()),
                    );
                    table.each_record(&mut faults, &mut |record, template| {
                        self.minter.record(builder, &record, Some(&template.name))
                    });
                }
                None if faults.is_empty() && !sheet.source.cells.is_empty() => {
                    let message = "this sheet is not read: its name is no template's, and it has no `id` column";
                    self.notices.push(Notice::new(message, Some(sheet.source.location(0))));
                }
                None => {}
            }
            faults.append(&mut self.minter.faults);
            faults.sort_by_key(crate::graph::read::Fault::offset);
            self.problems.extend(faults.into_iter().map(|fault| fault.locate(&sheet.source)));
        }
        if has_records || !self.problems.is_empty() {
            Ok(())
        } else {
            Err(ReadError::unusable(name, "there is no table with an `id` column in it"))
        }
    }
}
