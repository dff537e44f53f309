//! ISO dates as people type them, to the UTC form that XSDDATETIME demands.

use jiff::civil::Time;
use jiff::fmt::temporal::{DateTimeParser, Pieces};
use jiff::tz::TimeZone;

const MAX_OFFSET_SECONDS: i32 = 14 * 3600;

/// A zone by its IANA name, or an offset such as `+01:00`.
pub fn time_zone(name: &str) -> Result<TimeZone, String> {
    let unknown = |_| format!("{name:?} is not a time zone; give one such as Europe/Stockholm, UTC or +01:00");
    DateTimeParser::new().parse_time_zone(name).map_err(unknown)
}

/// A date alone is its midnight. Fractions of a second are dropped.
pub fn parse(text: &str, zone: &TimeZone) -> Result<String, String> {
    let pieces = tidy(text).ok_or_else(|| unreadable(text))?;
    let pieces = Pieces::parse(&pieces).map_err(|_| format!("{text:?} is not a real date and time"))?;
    let local = pieces.date().to_datetime(pieces.time().unwrap_or(Time::midnight()));
    let instant = match pieces.to_numeric_offset() {
        // As in `08:00-16:00`, which is a span of hours.
        Some(offset) if offset.seconds().abs() > MAX_OFFSET_SECONDS => {
            return Err(format!("{text:?} is not one time: no zone is that far from UTC"));
        }
        Some(offset) => offset.to_timestamp(local),
        None => zone.to_ambiguous_timestamp(local).unambiguous(),
    };
    let instant = instant.map_err(|_| {
        format!("{text:?} is out of range, or is skipped or repeated when the clocks change; add its offset")
    })?;
    Ok(instant.strftime("%Y-%m-%dT%H:%M:%SZ").to_string())
}

/// Evens out the separators of a date that starts with its year.
fn tidy(text: &str) -> Option<String> {
    let (date, time) = text
        .split_once(|character: char| character.is_whitespace() || matches!(character, 'T' | 't'))
        .unwrap_or((text, ""));
    let date = match date.split(['-', '/', '.']).collect::<Vec<_>>()[..] {
        [year, month, day] if year.len() == 4 => format!("{year}-{month:0>2}-{day:0>2}"),
        [compact]
            if compact.len() == 8
                && compact.bytes().all(|byte| byte.is_ascii_digit())
                && matches!(&compact[..2], "19" | "20") =>
        {
            compact.to_owned()
        }
        _ => return None,
    };
    let time: String = time.split_whitespace().collect::<String>().replace("UTC", "Z");
    // A leap second would be moved in silence.
    let is_leap = time.get(5..8) == Some(":60");
    match time.find(':') {
        _ if is_leap => Some(format!("{date}T{time}?")),
        _ if time.is_empty() => Some(date),
        Some(1) => Some(format!("{date}T0{time}")),
        _ => Some(format!("{date}T{time}")),
    }
}

fn unreadable(text: &str) -> String {
    let parts: Vec<_> = text.split(' ').next().unwrap_or(text).split(['/', '.', '-']).collect();
    if parts.len() == 3 && parts.iter().all(|part| part.parse::<u16>().is_ok()) {
        format!("{text:?} is ambiguous, since countries order day, month and year differently; write it as YYYY-MM-DD")
    } else {
        format!("{text:?} is not a date; write it as 2024-03-01 or 2024-03-01 08:00")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_one_instant_agree() {
        for text in [
            "2024-03-01T08:00:00Z",
            "2024-03-01 08:00",
            "2024-03-01 8:00:00",
            "2024/3/1 08:00 UTC",
            "2024-03-01T09:00:00+01:00",
            "2024-03-01 09:00 +0100",
            "2024-03-01T08:00:00.999Z",
        ] {
            assert_eq!(parse(text, &TimeZone::UTC).as_deref(), Ok("2024-03-01T08:00:00Z"), "{text}");
        }
    }

    #[test]
    fn a_time_without_offset_is_in_the_given_zone() {
        let zone = time_zone("Europe/Stockholm").unwrap();
        assert_eq!(parse("2024-07-01", &zone).as_deref(), Ok("2024-06-30T22:00:00Z"));
        assert!(parse("2024-10-27 02:30", &zone).unwrap_err().contains("clocks change"));
    }

    #[test]
    fn other_text_is_refused() {
        assert!(parse("03/04/2024", &TimeZone::UTC).unwrap_err().contains("ambiguous"));
        for text in
            ["2023-02-29", "2024-13-01", "45352", "24-03-01", "2024-03-01 25:00", "2024-03-01T23:59:60Z", "igår", ""]
        {
            assert!(parse(text, &TimeZone::UTC).is_err(), "{text}");
        }
    }
}
