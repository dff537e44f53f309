//! Excel's number formats, as far as people use them to make a number look like an identifier or a measure.

use super::sheet::plain;

#[derive(Clone, Copy, PartialEq)]
enum Mark {
    /// `0` always shows a digit, and `#` only one that counts.
    Digit {
        is_padded: bool,
    },
    Point,
    Text(char),
}

/// The marks of the section for positive numbers, unless it has any that we do not know.
fn marks(format: &str) -> Option<Vec<Mark>> {
    let (mut marks, mut characters) = (Vec::new(), format.chars());
    while let Some(character) = characters.next().filter(|character| *character != ';') {
        match character {
            '0' | '#' => marks.push(Mark::Digit { is_padded: character == '0' }),
            '.' => marks.push(Mark::Point),
            '"' => marks.extend(characters.by_ref().take_while(|inner| *inner != '"').map(Mark::Text)),
            '\\' => marks.push(Mark::Text(characters.next()?)),
            '-' | ' ' | '(' | ')' => marks.push(Mark::Text(character)),
            _ => return None,
        }
    }
    Some(marks)
}

/// What a cell shows under a format such as `00`, `0.00` or `"P-"0000`. Nothing if that would hide a digit.
pub fn shown(number: f64, format: &str) -> Option<String> {
    let marks = marks(format).filter(|marks| number >= 0.0 && marks.contains(&Mark::Digit { is_padded: true }))?;
    let text = plain(number);
    let (whole, fraction) = text.split_once('.').unwrap_or((&text, ""));
    let (before, after) = marks.split_at(marks.iter().position(|mark| *mark == Mark::Point).unwrap_or(marks.len()));
    let first = before.iter().position(|mark| matches!(mark, Mark::Digit { .. }))?;
    let (mut whole, mut fraction) = (whole.chars().rev(), fraction.chars());
    let mut backwards = fill(before[first..].iter().rev(), &mut whole);
    backwards.extend(whole);
    let prefix = fill(before[..first].iter(), &mut std::iter::empty());
    let rest = fill(after.iter(), &mut fraction);
    fraction.next().is_none().then(|| prefix.chars().chain(backwards.chars().rev()).chain(rest.chars()).collect())
}

/// Whether a format such as `0.0 "mm"` or `0%` makes a number say more than its value.
pub fn has_unit(format: &str) -> bool {
    let (mut added, mut characters) = (String::new(), format.chars());
    while let Some(character) = characters.next().filter(|character| *character != ';') {
        match character {
            '"' => added.extend(characters.by_ref().take_while(|inner| *inner != '"')),
            '\\' => added.extend(characters.next()),
            '%' => added.push('%'),
            _ => {}
        }
    }
    added.contains(is_unit_mark)
}

pub fn is_unit_mark(character: char) -> bool {
    character.is_alphabetic() || character == '%'
}

fn fill<'m>(marks: impl Iterator<Item = &'m Mark>, digits: &mut impl Iterator<Item = char>) -> String {
    let shown = marks.filter_map(|mark| match *mark {
        Mark::Digit { is_padded } => digits.next().or(is_padded.then_some('0')),
        Mark::Point => Some('.'),
        Mark::Text(character) => Some(character),
    });
    shown.collect()
}

#[test]
fn a_formatted_number_reads_as_the_cell_shows_it() {
    for (number, format, expected) in [
        (6.0, "00", Some("06")),
        (1007061234567.0, r"0000\-00\-000\-0000", Some("1007-06-123-4567")),
        (7.0, "000;@", Some("007")),
        (1.1, "0.00", Some("1.10")),
        (12345.0, r#""P-"0000"#, Some("P-12345")),
        (47110020.0, r"0000\.0000", Some("4711.0020")),
        (1.125, "0.00", None),
        (7.0, "General", None),
    ] {
        assert_eq!(shown(number, format).as_deref(), expected, "{format}");
    }
}
