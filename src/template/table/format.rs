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

/// Each character of the section for positive numbers, and whether quotes or a backslash make it plain text.
fn characters(format: &str) -> impl Iterator<Item = (char, bool)> {
    let (mut characters, mut is_quoted) = (format.chars(), false);
    std::iter::from_fn(move || {
        loop {
            match characters.next()? {
                '"' => is_quoted = !is_quoted,
                character if is_quoted => return Some((character, true)),
                ';' => return None,
                '\\' => return Some(characters.next().map_or(('\\', false), |escaped| (escaped, true))),
                code => return Some((code, false)),
            }
        }
    })
}

/// The marks of that section, unless it has any that we do not know.
fn marks(format: &str) -> Option<Vec<Mark>> {
    let marks = characters(format).map(|(character, is_text)| match (character, is_text) {
        (_, true) | ('-' | ' ' | '(' | ')', _) => Some(Mark::Text(character)),
        ('0' | '#', _) => Some(Mark::Digit { is_padded: character == '0' }),
        ('.', _) => Some(Mark::Point),
        _ => None,
    });
    marks.collect()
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

/// How a number's format makes it say more, or something else, than its value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Look {
    Plain,
    /// With letters that the cell's text has too, as in `P-0001`.
    Labelled,
    /// With a unit or a percent sign that the cell's text lacks.
    Unit,
    Fraction,
    Exponent,
}

impl Look {
    /// From Excel's format. `is_shown` says whether [`shown`] could follow it.
    pub fn of_format(format: &str, is_shown: bool) -> Self {
        let is_added = |(character, is_text): &(char, bool)| *is_text || *character == '%';
        let codes: String = characters(format).filter(|it| !is_added(it)).map(|(code, _)| code).collect();
        match characters(format).filter(is_added).any(|(character, _)| is_unit_mark(character)) {
            _ if codes.contains("E+") || codes.contains("E-") => Self::Exponent,
            _ if codes.contains("?/") => Self::Fraction,
            true if is_shown => Self::Labelled,
            true => Self::Unit,
            false => Self::Plain,
        }
    }

    /// From the text that a cell shows.
    pub fn of_text(shown: &str, number: f64) -> Self {
        let digits: String = shown.chars().filter(char::is_ascii_digit).collect();
        match shown.contains(is_unit_mark) {
            _ if shown.contains("E+") || shown.contains("E-") && digits.parse() != Ok(number) => Self::Exponent,
            true if digits.parse() == Ok(number) => Self::Labelled,
            true => Self::Unit,
            false if shown.contains('/') => Self::Fraction,
            false => Self::Plain,
        }
    }

    /// Whether typed text has become this number, as `12E3`, `1/2` and `50%` do. A long whole one only looks odd.
    pub fn hides_text(self, number: f64) -> bool {
        match self {
            Self::Plain | Self::Labelled => false,
            Self::Unit | Self::Fraction => true,
            Self::Exponent => number.abs() < 1e11 || number % 1e5 == 0.0,
        }
    }
}

fn is_unit_mark(character: char) -> bool {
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
