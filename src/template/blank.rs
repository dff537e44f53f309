//! Sheets for a supplier to fill in.

use super::table::HELPER_MARK;
use super::{Catalogue, Property, Template, ValueType};
use crate::graph::term::local_name;
use crate::graph::vocab::{owl, plcs, rdf};
use crate::graph::write::csv_row;
use crate::graph::{Prefixes, TermId, Triples};
use crate::rdl::{Library, Terms, downward};
use oxrdf::vocab::xsd;
use rust_xlsxwriter::{
    Color, DataValidation, DataValidationErrorStyle, Format, Formula, Note, Workbook, Worksheet, XlsxError,
    column_number_to_name,
};

const LAST_ROW: u32 = (1 << 20) - 1;
/// What Excel allows in a sheet's name and in a cell's hint.
const NAME_LENGTH: usize = 31;
const HINT_LENGTH: usize = 255;

pub struct Blank<'a> {
    pub catalogue: &'a Catalogue,
    pub library: &'a Library,
    pub prefixes: &'a Prefixes,
}

struct Column {
    header: String,
    hint: String,
    format: &'static str,
    choices: Vec<String>,
    /// Whether a value may be typed that is not among the choices.
    is_open: bool,
}

impl Blank<'_> {
    /// With a byte-order mark, so that Excel reads it as UTF-8.
    pub fn csv(&self, template: &Template, delimiter: char) -> Vec<u8> {
        let columns = self.columns(template);
        format!("\u{FEFF}{}", csv_row(columns.iter().map(|column| column.header.as_str()), delimiter)).into_bytes()
    }

    pub fn xlsx(&self, templates: &[&Template]) -> Result<Vec<u8>, XlsxError> {
        let (mut workbook, mut lists, mut list_count) = (Workbook::new(), Worksheet::new(), 0);
        let lists_name = format!("{HELPER_MARK}choices");
        let heading = Format::new().set_bold().set_num_format("@").set_background_color(Color::RGB(0x00E8_ECF2));
        let mandatory = heading.clone().set_background_color(Color::RGB(0x00FF_E08A));
        for template in templates {
            let is_unambiguous =
                self.catalogue.find(template.local_name()).is_ok_and(|found| found.iri == template.iri);
            let name = if is_unambiguous { template.local_name().to_owned() } else { template.name.replace(':', ".") };
            let sheet = workbook
                .add_worksheet()
                .set_name(name.chars().take(NAME_LENGTH).collect::<String>())?
                .set_freeze_panes(1, 1)?;
            for (column, at) in self.columns(template).into_iter().zip(0..) {
                sheet.set_column_format(at, &Format::new().set_num_format(column.format))?;
                sheet.set_column_width(at, (column.header.chars().count() + 4).max(18) as f64)?;
                sheet.write_string_with_format(
                    0,
                    at,
                    &column.header,
                    if column.header.ends_with('*') { &mandatory } else { &heading },
                )?;
                sheet.insert_note(
                    0,
                    at,
                    &Note::new(&column.hint).add_author_prefix(false).set_author("plcs").set_width(320).set_height(130),
                )?;
                let mut validation = DataValidation::new()
                    .allow_any_value()
                    .set_input_message(column.hint.chars().take(HINT_LENGTH).collect::<String>())?;
                if !column.choices.is_empty() {
                    lists.write_column(0, list_count, &column.choices)?;
                    let letters = column_number_to_name(list_count);
                    validation = validation.allow_list_formula(Formula::new(format!(
                        "='{lists_name}'!${letters}$1:${letters}${}",
                        column.choices.len()
                    )));
                    validation = validation.set_error_style(if column.is_open {
                        DataValidationErrorStyle::Warning
                    } else {
                        DataValidationErrorStyle::Stop
                    });
                    list_count += 1;
                }
                sheet.add_data_validation(1, at, LAST_ROW, at, &validation)?;
            }
        }
        if list_count > 0 {
            lists.set_name(lists_name)?.set_hidden(true);
            workbook.push_worksheet(lists);
        }
        workbook.save_to_buffer()
    }

    fn columns(&self, template: &Template) -> Vec<Column> {
        let hint = "Mandatory. Your own name for this row, by which other rows refer to it.".to_owned();
        let mut columns =
            vec![Column { header: "id *".to_owned(), hint, format: "@", choices: Vec::new(), is_open: true }];
        for property in template.inputs() {
            let part = self.catalogue.of(property).filter(|part| part.short_for.is_some());
            let main = part.and_then(|part| part.inputs().find(|main| Some(&main.iri) == part.short_for.as_ref()));
            let mark = if property.least > 0 { " *" } else { "" };
            // A property called `id` is told from the row's own by its prefix.
            let name = if property.name() == "id" {
                self.prefixes.iri(property.iri.as_str())
            } else {
                property.name().to_owned()
            };
            columns.push(self.column(format!("{name}{mark}"), property, main.unwrap_or(property)));
            for inner in part.into_iter().flat_map(Template::inputs) {
                if property.needs_from_part(inner) && main.is_none_or(|main| main.iri != inner.iri) {
                    columns.push(self.column(format!("{}.{}{mark}", property.name(), inner.name()), property, inner));
                }
            }
        }
        columns
    }

    /// `leaf` is the property that the cell's value ends up in.
    fn column(&self, header: String, property: &Property, leaf: &Property) -> Column {
        let is_proxy = self.catalogue.of(leaf).is_some_and(|template| template.key.is_some());
        let is_settled = is_proxy
            && property.restrictions.iter().any(|restriction| {
                restriction.steps.first() == Some(&leaf.iri) && restriction.default_term().is_some()
            });
        let (format, kind) = match &leaf.value {
            _ if is_settled => ("@", "Yes or no, or the name of a subclass.".to_owned()),
            _ if is_proxy => ("@", "A term of the reference data: its name, label or IRI.".to_owned()),
            ValueType::Literal(datatype, _) if *datatype == xsd::DATE_TIME => {
                ("yyyy-mm-dd hh:mm:ss", "A date, as 2024-03-01 or 2024-03-01 08:00.".to_owned())
            }
            ValueType::Literal(datatype, _) if *datatype == xsd::DECIMAL => ("General", "A number.".to_owned()),
            ValueType::Literal(datatype, _) if *datatype == xsd::INTEGER => ("General", "A whole number.".to_owned()),
            ValueType::Literal(..) | ValueType::Unknown => ("@", "Text.".to_owned()),
            _ => ("@", format!("The id or IRI of: {}.", leaf.type_name(self.prefixes))),
        };
        let is_single = property.most == Some(1) || property.value == ValueType::Unknown;
        let sentences = [
            Some(if property.least > 0 { "Mandatory." } else { "Optional." }),
            property.description.as_deref(),
            Some(&kind),
            (!is_single).then_some("Put ; between several."),
        ];
        let (choices, is_closed) =
            if is_settled { (vec!["yes".to_owned(), "no".to_owned()], false) } else { self.choices(leaf) };
        Column {
            header,
            hint: sentences.into_iter().flatten().collect::<Vec<_>>().join(" "),
            format,
            choices,
            is_open: !(is_closed && is_single),
        }
    }

    /// The terms that the library offers for a property, and whether a delivery can add none.
    fn choices(&self, property: &Property) -> (Vec<String>, bool) {
        let graph = &self.library.graph;
        let arguments = property.restrictions.iter().filter_map(|restriction| restriction.argument.as_ref());
        let mut sets = arguments.filter_map(|(parameter, term)| match (parameter.as_ref(), graph.find(term)?) {
            (plcs::ONE_OF | plcs::ANY_CLASS_OF, set) => {
                Some((graph.values(set, plcs::MEMBER), *parameter == plcs::ONE_OF))
            }
            (plcs::MEMBER_OF, class) => {
                Some((self.below(class).into_iter().flat_map(|class| graph.holders(rdf::TYPE, class)).collect(), false))
            }
            (plcs::CLASS_OR_SUBCLASS, class) => Some((self.below(class), false)),
            (plcs::SUBCLASS_OF, class) => Some((
                self.below(class)
                    .into_iter()
                    .filter(|below| !self.library.equivalents(class).contains(below))
                    .collect(),
                false,
            )),
            _ => None,
        });
        let Some((members, is_closed)) = sets.next() else { return (Vec::new(), false) };
        let terms = Terms::of_library(self.library);
        let name = |term: TermId| {
            let term = self.library.is_stand_in(term).then(|| self.library.binding(term)).flatten().unwrap_or(term);
            let iri = graph.key(term).iri().filter(|_| !graph.is_true(term, owl::DEPRECATED))?.to_owned();
            let names_it = |name: &String| {
                terms
                    .resolve(name, None)
                    .ok()
                    .and_then(|found| graph.id(&format!("<{found}")))
                    .is_some_and(|found| self.library.equivalents(term).contains(&found))
            };
            graph.label(term, "en").into_iter().chain([local_name(&iri).to_owned()]).find(names_it).or(Some(iri))
        };
        let mut names: Vec<_> = members.into_iter().filter_map(name).collect();
        names.sort_by_key(|name| name.to_lowercase());
        names.dedup();
        (names, is_closed)
    }

    fn below(&self, class: TermId) -> Vec<TermId> {
        downward(&self.library.graph).reach(&self.library.graph, class)
    }
}
