//! XPath regular expressions, which SPARQL and `sh:pattern` use, translated to Rust's dialect.

use fancy_regex::RegexBuilder;
use std::fmt::Write;
use std::iter::Peekable;
use std::str::Chars;

const NAME_START: &str = r":A-Z_a-z\x{C0}-\x{D6}\x{D8}-\x{F6}\x{F8}-\x{2FF}\x{370}-\x{37D}\x{37F}-\x{1FFF}\x{200C}-\x{200D}\x{2070}-\x{218F}\x{2C00}-\x{2FEF}\x{3001}-\x{D7FF}\x{F900}-\x{FDCF}\x{FDF0}-\x{FFFD}\x{10000}-\x{EFFFF}";
const NAME_REST: &str = r"\x{2D}.0-9\x{B7}\x{300}-\x{36F}\x{203F}-\x{2040}";
const MAX_CLASS_DEPTH: usize = 32;

#[derive(Clone, Debug, thiserror::Error)]
#[error("the pattern {pattern:?} cannot be used: {reason}")]
pub struct RegexError {
    pattern: String,
    reason: String,
}

#[derive(Clone, Debug)]
pub struct Regex {
    pub pattern: String,
    pub flags: String,
    compiled: fancy_regex::Regex,
}

impl Regex {
    pub fn new(pattern: &str, flags: &str) -> Result<Self, RegexError> {
        let error = |reason| RegexError { pattern: pattern.to_owned(), reason };
        let translated = translate(pattern, flags).map_err(error)?;
        let compiled = RegexBuilder::new(&translated).delegate_size_limit(256 << 20).build();
        let compiled = compiled.map_err(|cause| error(cause.to_string()))?;
        Ok(Self { pattern: pattern.to_owned(), flags: flags.to_owned(), compiled })
    }

    /// Fails if back-references make the search too long.
    pub fn is_match(&self, text: &str) -> Result<bool, RegexError> {
        self.compiled.is_match(text).map_err(|cause| self.error(&cause))
    }

    /// XPath's `replace`. Nothing where that is an error.
    pub fn replace(&self, text: &str, replacement: &str) -> Result<Option<String>, RegexError> {
        if self.is_match("")? {
            return Ok(None);
        }
        let (mut replaced, mut end) = (String::new(), 0);
        for captures in self.compiled.captures_iter(text) {
            let captures = captures.map_err(|cause| self.error(&cause))?;
            let whole = captures.get(0).map_or(end..end, |whole| whole.range());
            replaced.push_str(&text[end..whole.start]);
            end = whole.end;
            let mut characters = replacement.chars().peekable();
            while let Some(character) = characters.next() {
                match character {
                    _ if self.flags.contains('q') => replaced.push(character),
                    '\\' => match characters.next() {
                        Some(escaped @ ('\\' | '$')) => replaced.push(escaped),
                        _ => return Ok(None),
                    },
                    '$' => match group_number(&mut characters, captures.len()) {
                        Some(group) => replaced.extend(captures.get(group).map(|found| found.as_str())),
                        None => return Ok(None),
                    },
                    _ => replaced.push(character),
                }
            }
        }
        Ok(Some(replaced + &text[end..]))
    }

    fn error(&self, cause: &fancy_regex::Error) -> RegexError {
        RegexError { pattern: self.pattern.clone(), reason: cause.to_string() }
    }
}

/// One digit, and more for as long as they still name a group.
fn group_number(characters: &mut Peekable<Chars<'_>>, groups: usize) -> Option<usize> {
    let mut number = characters.next()?.to_digit(10)? as usize;
    while let Some(longer) =
        characters.peek().and_then(|next| next.to_digit(10)).map(|digit| number * 10 + digit as usize)
    {
        if longer >= groups {
            break;
        }
        number = longer;
        characters.next();
    }
    Some(number)
}

fn translate(pattern: &str, flags: &str) -> Result<String, String> {
    if let Some(flag) = flags.chars().find(|flag| !"smixq".contains(*flag)) {
        return Err(format!("`{flag}` is not a flag; XPath has s, m, i, x and q"));
    }
    let mut out = String::from(if flags.contains('i') { "(?i)" } else { "" });
    if flags.contains('q') {
        pattern.chars().for_each(|character| push_literal(character, &mut out));
        return Ok(out);
    }
    out.push_str(if flags.contains('m') { "(?m)" } else { "" });
    let mut characters = pattern.chars().peekable();
    let mut groups = 1;
    while let Some(character) = characters.next() {
        match character {
            ' ' | '\t' | '\n' | '\r' if flags.contains('x') => {}
            '.' => out.push_str(if flags.contains('s') { "(?s:.)" } else { r"[^\n\r]" }),
            '[' => out += &class(&mut characters, 0)?,
            '(' if characters.next_if_eq(&'?').is_some() => match characters.next() {
                Some(':') => out.push_str("(?:"),
                _ => {
                    return Err("XPath has no look-around, named groups or inline flags; give flags in sh:flags".into());
                }
            },
            '(' => {
                groups += 1;
                out.push('(');
            }
            '{' => out += &quantity(&mut characters)?,
            '\\' if characters.peek().is_some_and(|next| matches!(next, '1'..='9')) => {
                let _ = write!(out, r"(?:\{})", group_number(&mut characters, groups).unwrap_or_default());
            }
            '\\' => match escape(&mut characters)? {
                Escape::Character(character) => push_literal(character, &mut out),
                Escape::Class(class) => out += &class,
            },
            ')' | '|' | '?' | '*' | '+' | '^' | '$' => out.push(character),
            _ => push_literal(character, &mut out),
        }
    }
    Ok(out)
}

fn push_literal(character: char, out: &mut String) {
    if character.is_alphanumeric() {
        out.push(character);
    } else {
        let _ = write!(out, r"\x{{{:X}}}", u32::from(character));
    }
}

fn quantity(characters: &mut Peekable<Chars<'_>>) -> Result<String, String> {
    let text: String =
        std::iter::from_fn(|| characters.next_if(|next| next.is_ascii_digit() || *next == ',')).collect();
    let (least, most) = text.split_once(',').unwrap_or((&text, ""));
    match (least.parse::<u32>(), most.parse::<u32>(), characters.next()) {
        (Ok(least), Ok(most), Some('}')) if least <= most => Ok(format!("{{{text}}}")),
        (Ok(_), _, Some('}')) if most.is_empty() => Ok(format!("{{{text}}}")),
        _ => Err(r"`{` must open a count such as {2,5}; write `\{` for the character".into()),
    }
}

enum Escape {
    Character(char),
    Class(String),
}

fn escape(characters: &mut Peekable<Chars<'_>>) -> Result<Escape, String> {
    let letter = characters.next().ok_or("it ends with a backslash")?;
    let members = match letter {
        'n' => return Ok(Escape::Character('\n')),
        'r' => return Ok(Escape::Character('\r')),
        't' => return Ok(Escape::Character('\t')),
        _ if letter.is_ascii_punctuation() => return Ok(Escape::Character(letter)),
        'd' | 'D' => r"\p{Nd}".to_owned(),
        's' | 'S' => r"\x{20}\t\n\r".to_owned(),
        'w' | 'W' => r"\p{L}\p{M}\p{N}\p{S}".to_owned(),
        'i' | 'I' => NAME_START.to_owned(),
        'c' | 'C' => [NAME_START, NAME_REST].concat(),
        'p' | 'P' if characters.next() == Some('{') => {
            property(&characters.take_while(|next| *next != '}').collect::<String>())?
        }
        _ => return Err(format!(r"XPath has no escape `\{letter}`")),
    };
    Ok(Escape::Class(format!("[{}{members}]", if letter.is_uppercase() { "^" } else { "" })))
}

fn property(name: &str) -> Result<String, String> {
    let Some(block) = name.strip_prefix("Is") else {
        let is_category = matches!(name.len(), 1 | 2) && name.bytes().all(|byte| byte.is_ascii_alphabetic());
        return is_category
            .then(|| format!(r"\p{{{name}}}"))
            .ok_or_else(|| format!("`{name}` is not a Unicode category"));
    };
    let block = if block == "Greek" { "GreekandCoptic" } else { block };
    // Every block starts at a multiple of 16.
    let mut blocks = (0..=u32::from(char::MAX))
        .step_by(16)
        .filter_map(char::from_u32)
        .filter_map(unicode_blocks::find_unicode_block);
    let found = blocks.find(|known| known.name().chars().filter(|character| *character != ' ').eq(block.chars()));
    found
        .map(|known| format!(r"\x{{{:X}}}-\x{{{:X}}}", known.start(), known.end()))
        .ok_or_else(|| format!("`{block}` is not a Unicode block"))
}

/// The class whose `[` has just been read.
fn class(characters: &mut Peekable<Chars<'_>>, depth: usize) -> Result<String, String> {
    let mut out = String::from(if characters.next_if_eq(&'^').is_some() { "[^" } else { "[" });
    let (opening, mut can_start_range) = (out.len(), false);
    loop {
        let single = match characters.next().ok_or("a `[` is never closed")? {
            ']' if out.len() == opening => return Err("a character class is empty".into()),
            ']' => return Ok(out + "]"),
            '-' if depth < MAX_CLASS_DEPTH && characters.next_if_eq(&'[').is_some() => {
                let subtracted = class(characters, depth + 1)?;
                characters.next_if_eq(&']').ok_or("a subtraction must end its character class")?;
                return Ok(format!("[{out}]--{subtracted}]"));
            }
            '-' if can_start_range && characters.peek() != Some(&']') => {
                out.push('-');
                continue;
            }
            '[' => return Err(r"write `\[` inside a character class".into()),
            '\\' => match escape(characters)? {
                Escape::Character(character) => Some(character),
                Escape::Class(class) => {
                    out += &class;
                    None
                }
            },
            character => Some(character),
        };
        can_start_range = single.is_some() && !out.ends_with('-');
        single.into_iter().for_each(|character| push_literal(character, &mut out));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn matches_as_xpath_does() {
        for (pattern, flags, yes, no) in [
            ("^[a-z-[aeiou]]$", "", "b", "e"),
            ("^[^a-c-[x]]$", "", "y", "x"),
            (r"^\w$", "", "+", "_"),
            (r"^\i\c*$", "", "a-1", "1a"),
            (r"^\p{IsBasicLatin}+$", "", "abc", "å"),
            (r"^(a|b)\1$", "", "aa", "ab"),
            (r"^\w{1,20}$", "", "Längd", ""),
            ("^.{1,2000}$", "", "x", "\r"),
            ("^a$", "", "a", "a\n"),
            ("^a$", "m", "b\na", "ba"),
            (r"^\s$", "", "\t", "\u{A0}"),
            ("a b[ ]", "x", "ab ", "a b "),
            ("a.c", "qi", "A.C", "abc"),
            ("^[a&&b-]+$", "", "&-", "c"),
            ("^[0-9-_]+$", "", "1-_", "A"),
        ] {
            let regex = Regex::new(pattern, flags).unwrap();
            assert!(regex.is_match(yes).unwrap(), "{pattern} on {yes:?}");
            assert!(!regex.is_match(no).unwrap(), "{pattern} on {no:?}");
        }
    }

    #[test]
    fn refuses_what_xpath_lacks() {
        for pattern in ["(", "[a", "[]", r"\b", "(?=a)", "a{2,1}", "a{", r"\p{IsNowhere}", r"\2", "[z-a]"] {
            assert!(Regex::new(pattern, "").is_err(), "{pattern}");
        }
        assert!(Regex::new("a", "g").is_err());
    }

    #[test]
    fn replaces_with_groups() {
        let regex = Regex::new("(a)(b)?", "").unwrap();
        assert_eq!(regex.replace("xaby a", r"[$2\$$10]").unwrap().as_deref(), Some("x[b$a0]y [$a0]"));
        assert_eq!(Regex::new("a*", "").unwrap().replace("b", "c").unwrap(), None);
    }
}
