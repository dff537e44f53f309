//! A sheet's header to properties, and its rows to records.

use super::cell;
use super::field::{Expected, Field};
use super::sheet::{Content, Sheet, is_id_header, unmarked};
use crate::graph::read::Fault;
use crate::graph::read::json::{Json, Member, Value};
use crate::template::catalogue::normal;
use crate::template::records::{DecimalMark, evidence};
use crate::template::{Catalogue, Property, Template};
use std::ops::Range;

/// How far down a header is looked for on a sheet that has no `id`.
const TITLE_ROWS: usize = 10;

pub struct Table<'a> {
    pub(super) sheet: &'a Sheet,
    template: &'a Template,
    pub(super) header: Range<usize>,
    columns: foldhash::HashMap<u32, Column<'a>>,
}

enum Column<'a> {
    Id,
    Template,
    Property(Field<'a>),
    /// Its header has been reported, so its cells need not be.
    Unknown,
}

impl<'a> Table<'a> {
    /// Nothing if the sheet holds no table, or its header cannot be used; `faults` tells which.
    pub fn new(
        sheet: &'a Sheet,
        catalogue: &'a Catalogue,
        given: Option<&str>,
        faults: &mut Vec<Fault>,
    ) -> Option<Self> {
        let file = std::path::Path::new(&sheet.source.name).file_name().unwrap_or_default().to_string_lossy();
        let own_name = sheet.source.sheet.as_deref().unwrap_or_else(|| file.split('.').next().unwrap_or_default());
        let named = catalogue.find(own_name);
        let mut headers = sheet.id_rows();
        // A title may be the one word "ID".
        let is_wide = |row: &Range<usize>| row.clone().filter(|at| !sheet.is_empty(*at)).count() > 1;
        let Some(header) =
            headers.next().map(|first| if is_wide(&first) { first } else { headers.find(is_wide).unwrap_or(first) })
        else {
            let names_properties = |row: Range<usize>| {
                let headers: Vec<_> = row.map(|at| normal(unmarked(sheet.text(at)))).collect();
                let count =
                    |template: &Template| template.inputs().filter(|it| headers.contains(&normal(it.name()))).count();
                catalogue
                    .iter()
                    .any(|template| !template.is_block() && template.short_for.is_none() && count(template) >= 2)
            };
            let is_meant = sheet.delimiter.is_some()
                || sheet.rows().take(TITLE_ROWS).any(names_properties)
                || named.as_ref().map_or_else(|unknown| unknown.suggestion.is_some(), |_| true);
            let first = sheet.rows().find(is_wide).or_else(|| sheet.rows().next());
            faults.extend(first.filter(|_| is_meant).map(|row| {
                let advice = sheet.delimiter.map_or("; to have a sheet passed over, start its name with `_`", |_| "");
                Fault::new(
                    sheet.offset(row.start),
                    format!("no row has a header called `id`, which every table needs{advice}"),
                )
            }));
            return None;
        };
        let template_column =
            header.clone().find(|at| normal(sheet.text(*at)) == "template").map(|at| sheet.cell(at).column);
        let stated = sheet
            .rows()
            .find(|row| row.start >= header.end)
            .and_then(|mut row| row.find(|at| Some(sheet.cell(*at).column) == template_column));
        let template =
            match (stated.map(|at| sheet.text(at)), given, named) {
                (Some(name), ..) => catalogue.find(name).map_err(|error| error.to_string()),
                (_, _, Ok(template)) if sheet.delimiter.is_none() || given.is_none() => Ok(template),
                (_, Some(name), _) => catalogue.find(name).map_err(|error| error.to_string()),
                (_, _, Err(unknown)) if sheet.delimiter.is_none() => {
                    Err(format!("a sheet is named after its template, but {unknown}"))
                }
                _ => Err("nothing says which template this table is for; pass --template, or name the file after it"
                    .to_owned()),
            };
        let template = template
            .map_err(|message| faults.push(Fault::new(sheet.offset(stated.unwrap_or(header.start)), message)))
            .ok()?;
        let mut table = Self { sheet, template, header: header.clone(), columns: foldhash::HashMap::default() };
        for at in header.filter(|at| !sheet.is_empty(*at)) {
            let column = table.column(unmarked(sheet.text(at)), catalogue).unwrap_or_else(|message| {
                faults.push(Fault::new(sheet.offset(at), message));
                Column::Unknown
            });
            table.columns.insert(sheet.cell(at).column, column);
        }
        Some(table)
    }

    fn column(&self, header: &'a str, catalogue: &'a Catalogue) -> Result<Column<'a>, String> {
        let twice = || Err(format!("there is already a column {header:?}"));
        if is_id_header(header) {
            return if self.columns.values().any(|column| matches!(column, Column::Id)) {
                twice()
            } else {
                Ok(Column::Id)
            };
        } else if normal(header) == "template" {
            return Ok(Column::Template);
        }
        let (path, language) =
            header.split_once('@').map_or((header, None), |(path, language)| (path, Some(language.trim())));
        let (name, inner) = path.split_once('.').map_or((path, None), |(name, inner)| (name, Some(inner)));
        let property = self.template.property(name.trim())?;
        let part = catalogue
            .of(property)
            .and_then(|part| Some((part, part.inputs().find(|main| Some(&main.iri) == part.short_for.as_ref())?)));
        let (inner, is_main) = match (part, inner) {
            (Some((part, main)), Some(inner)) => {
                part.property(inner.trim()).map(|inner| (Some(inner), inner.iri == main.iri))?
            }
            (None, Some(_)) => return Err(format!("{} has no parts to spell out", property.name())),
            (part, None) => (part.map(|(_, main)| main), true),
        };
        let field = Field { property, inner, is_main, language };
        let is_same = |other: &Field<'_>| {
            std::ptr::eq(other.property, property) && other.inner.map(Property::name) == inner.map(Property::name)
        };
        let is_repeat = self.columns.values().any(|column| matches!(column, Column::Property(other) if is_same(other)));
        if is_repeat && !(is_main && field.takes_several()) { twice() } else { Ok(Column::Property(field)) }
    }

    pub(super) fn data_rows(&self) -> impl Iterator<Item = Range<usize>> {
        let texts = |row: &Range<usize>| row.clone().map(|at| self.sheet.text(at));
        // Two exports, one pasted after the other, repeat the header.
        self.sheet.rows().filter(move |row| row.start >= self.header.end && !texts(row).eq(texts(&self.header)))
    }

    fn column_of(&self, at: usize) -> Option<&Column<'a>> {
        self.columns.get(&self.sheet.cell(at).column)
    }

    pub(super) fn expects_number(&self, at: usize) -> bool {
        matches!(self.column_of(at), Some(Column::Property(field)) if field.expected() == Expected::Number)
    }

    /// What the table's own numbers show about its decimal mark.
    pub fn decimal_mark(&self) -> Option<DecimalMark> {
        use DecimalMark::{Comma, CommaOnly, Point, PointOnly};
        let is_typed_number = |at: &usize| {
            matches!(self.sheet.contents[*at], Content::Text | Content::Decoded(_)) && self.expects_number(*at)
        };
        let shown = self.data_rows().flatten().filter(is_typed_number).filter_map(|at| evidence(self.sheet.text(at)));
        let mut marks = shown
            .fold(Vec::new(), |marks, mark| if marks.contains(&mark) { marks } else { [marks, vec![mark]].concat() });
        marks.sort_by_key(|mark| *mark as u8);
        match marks[..] {
            // Semicolons are what a spreadsheet writes where the comma is decimal, so a point there may mark thousands.
            [] => (self.sheet.delimiter != Some(b';')).then_some(PointOnly),
            [only] | [only @ Comma, CommaOnly] | [only @ Point, PointOnly] => Some(only),
            _ => None,
        }
    }

    pub fn each_record(&self, faults: &mut Vec<Fault>, take: &mut dyn FnMut(Json<'a>, &Template)) {
        for row in self.data_rows() {
            let offset = self.sheet.offset(row.start);
            let mut members = vec![Member { offset, key: "id".into(), value: Json { offset, value: Value::Null } }];
            faults.extend(self.split_number(row.clone()));
            for at in row {
                faults.extend(self.read_cell(at, &mut members).err());
            }
            take(Json { offset, value: Value::Object(members) }, self.template);
        }
    }

    /// An unquoted `12,5` between commas moves the rest of its row along, into columns that may take it.
    fn split_number(&self, row: Range<usize>) -> Option<Fault> {
        let is_digits =
            |at: usize| self.sheet.contents[at] == Content::Text && self.sheet.text(at).parse::<i64>().is_ok();
        let at = (row.start..row.end - 1).find(|at| {
            self.sheet.delimiter == Some(b',') && row.len() > self.header.len() && is_digits(*at) && is_digits(at + 1)
        })?;
        Some(Fault::new(
            self.sheet.offset(at),
            "this row has more cells than the header; a number with a decimal comma must be in quotes",
        ))
    }

    fn read_cell(&self, at: usize, members: &mut Vec<Member<'a>>) -> Result<(), Fault> {
        let offset = self.sheet.offset(at);
        match self.column_of(at) {
            None if !self.sheet.is_empty(at) => return Err(Fault::new(offset, "this cell's column has no header")),
            Some(Column::Id) => {
                // An id that cannot be read is one fault, not a missing id as well.
                members[0].value = Json { offset, value: Value::String(format!("unreadable {offset}").into()) };
                members[0].value.value = cell::value(self.sheet, at, &Expected::Text)?;
            }
            Some(Column::Template)
                if !self.sheet.is_empty(at)
                    && ![self.template.local_name(), &self.template.name]
                        .iter()
                        .any(|name| normal(name) == normal(self.sheet.text(at))) =>
            {
                return Err(Fault::new(
                    offset,
                    format!("a table holds one template, and this one is for {}", self.template.local_name()),
                ));
            }
            Some(Column::Property(field)) => {
                let values = match cell::value(self.sheet, at, &field.expected())? {
                    Value::Null if field.is_main && field.property.least > 0 => vec![Value::Null],
                    // It marks the cell that a finding on the part should point at.
                    Value::Null if field.must_be_given() => vec![Value::Null],
                    Value::Null => Vec::new(),
                    Value::String(text) if field.takes_several() => {
                        let items = text.split([';', '\n']).map(str::trim).filter(|item| !item.is_empty());
                        items.map(|item| Value::String(item.to_owned().into())).collect()
                    }
                    value => vec![value],
                };
                values.into_iter().for_each(|value| field.add(Json { offset, value }, members));
            }
            _ => {}
        }
        Ok(())
    }
}
