//! One cell to a record's value, unless a spreadsheet has damaged it.

use super::field::Expected;
use super::sheet::{Content, Sheet, plain};
use crate::graph::read::Fault;
use crate::graph::read::json::Value;

/// Spreadsheets keep 15 digits, and put zeros in the place of the rest.
const EXACT_BELOW: f64 = 1e15;

/// As Excel saves them to text, in English and Swedish.
const FORMULA_ERRORS: [&str; 14] = [
    "#N/A",
    "#REF!",
    "#VALUE!",
    "#DIV/0!",
    "#NAME?",
    "#NUM!",
    "#NULL!",
    "#SAKNAS!",
    "#REFERENS!",
    "#VÄRDEFEL!",
    "#DIVISION/0!",
    "#NAMN?",
    "#OGILTIGT!",
    "#SKÄRNING!",
];

pub fn value<'a>(sheet: &'a Sheet, at: usize, expected: &Expected) -> Result<Value<'a>, Fault> {
    let text = sheet.text(at);
    let damaged = |what: &str| {
        format!(
            "the spreadsheet has turned this into {what}, {text}; set the column's format to text, and type it again"
        )
    };
    let outcome = match (&sheet.contents[at], expected) {
        (Content::Unreadable(problem), _) => Err((*problem).to_owned()),
        _ if text.is_empty() => Ok(Value::Null),
        _ if FORMULA_ERRORS.contains(&text) => Err(super::ods::FORMULA_ERROR.to_owned()),
        (Content::Number { value, .. }, Expected::Number) => Ok(Value::Number(plain(*value).into())),
        (Content::Number { value, .. }, _) if value.abs() >= EXACT_BELOW => Err(damaged("a rounded number")),
        (Content::Number { value, look }, Expected::Text | Expected::Anything) if look.hides_text(*value) => {
            Err(damaged("a number"))
        }
        (Content::Number { .. }, Expected::Text) => Ok(Value::Number(text.into())),
        (Content::Date, Expected::Number | Expected::Text) => Err(damaged("a date")),
        (_, Expected::Text | Expected::Anything) if has_exponent(text) => Err(damaged("a rounded number")),
        // `="007"` is how programs keep Excel from reading a number.
        _ => Ok(Value::String(text.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"')).unwrap_or(text).into())),
    };
    outcome.map_err(|message| Fault::new(sheet.offset(at), message))
}

/// As in `1,00706E+12`, which is what Excel writes to a CSV file for a stock number that it took for a number.
fn has_exponent(text: &str) -> bool {
    let Some((mantissa, exponent)) = text.split_once(['E', 'e']) else { return false };
    // `12E4` is as likely a part number.
    (exponent.starts_with('+') || mantissa.contains([',', '.']))
        && mantissa.replace(',', ".").parse::<f64>().is_ok()
        && exponent.parse::<u8>().is_ok()
}
