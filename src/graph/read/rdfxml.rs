//! RDF/XML, through `oxrdfxml`, after checks that it does not make.

use super::limits::{self, ENTITY_ALLOWANCE, ENTITY_RATIO};
use super::{Fault, Sink};
use foldhash::{HashMap, HashMapExt};
use oxrdf::GraphName;
use oxrdfxml::RdfXmlParser;
use quick_xml::events::Event;

pub fn read(text: &str, base: Option<&str>, mut sink: Sink<'_>) -> Result<(), Fault> {
    check_entities(text)?;
    check_elements(text)?;
    // The text is decoded already, and the parser refuses a declaration of any other encoding.
    let start = if text.starts_with("<?xml") { text.find("?>").map_or(0, |end| end + 2) } else { 0 };
    let mut parser = RdfXmlParser::new();
    if let Some(base) = base {
        parser = parser.with_base_iri(base).map_err(|error| Fault::new(0, error))?;
    }
    let mut parser = parser.for_slice(&text[start..]);
    let mut is_first = true;
    let mut tag = (0, 0);
    while let Some(triple) = parser.next() {
        let end = start + parser.buffer_position() as usize;
        if end != tag.1 {
            tag = (tag_before(text, end), end);
        }
        let triple = triple.map_err(|error| Fault::new(tag.0, format!("invalid RDF/XML: {error}")))?;
        if std::mem::take(&mut is_first) {
            sink.builder.prefixes.extend(parser.prefixes());
        }
        sink.push(&triple.in_graph(GraphName::DefaultGraph), tag.0)?;
    }
    Ok(())
}

/// The start of the tag that ends at `end`; for a closing tag after text, of the tag that it closes.
fn tag_before(text: &str, end: usize) -> usize {
    let open = |end: usize| memchr::memrchr(b'<', &text.as_bytes()[..end.min(text.len())]).unwrap_or(0);
    let tag = open(end);
    let closed = text[tag..].strip_prefix("</").and_then(|rest| rest.split('>').next());
    closed
        .map(|name| (open(tag), name))
        .filter(|(start, name)| text[start + 1..].starts_with(name))
        .map_or(tag, |(start, _)| start)
}

/// The parser takes a file that breaks off for a whole one, which would lose data in silence.
fn check_elements(text: &str) -> Result<(), Fault> {
    let mut reader = quick_xml::Reader::from_str(text);
    let (mut depth, mut has_root) = (0_usize, false);
    loop {
        let offset = reader.buffer_position() as usize;
        match reader.read_event() {
            Ok(Event::Start(tag) | Event::Empty(tag))
                if depth == 0
                    && tag.local_name().as_ref() == b"Ontology"
                    && tag.name().prefix().is_none()
                    && text.contains("<Declaration") =>
            {
                return Err(Fault::new(
                    offset,
                    "this is OWL/XML, which is not an RDF syntax; save it as RDF/XML or Turtle",
                ));
            }
            Ok(Event::Start(_)) => {
                (depth, has_root) = (depth + 1, true);
                limits::check_nesting(depth, offset)?;
            }
            Ok(Event::Empty(_)) => has_root = true,
            Ok(Event::End(_)) => depth = depth.saturating_sub(1),
            Ok(Event::Eof) if depth == 0 && has_root => return Ok(()),
            Ok(Event::Eof) => {
                return Err(Fault::new(offset, "invalid XML: the file ends before its root element does"));
            }
            Ok(_) => {}
            Err(error) => return Err(Fault::new(reader.error_position() as usize, format!("invalid XML: {error}"))),
        }
    }
}

/// Adds up what entities would expand to, before the parser expands any.
fn check_entities(text: &str) -> Result<(), Fault> {
    let mut budget = ENTITY_ALLOWANCE + ENTITY_RATIO * text.len();
    let mut sizes: HashMap<&str, usize> = HashMap::new();
    let mut spend = |sizes: &HashMap<&str, usize>, text: &str, offset: usize| {
        let mut total = text.len();
        for reference in text.split('&').skip(1) {
            let size = reference.split(';').next().and_then(|name| sizes.get(name)).copied().unwrap_or(0);
            total += size;
            budget = budget.checked_sub(size).ok_or_else(|| {
                let limit = format!("{} MiB plus {ENTITY_RATIO} times the file's size", ENTITY_ALLOWANCE >> 20);
                Fault::new(offset, format!("XML entity expansion is past the limit of {limit}"))
            })?;
        }
        Ok::<_, Fault>(total)
    };
    let mut reader = quick_xml::Reader::from_str(text);
    // Syntax errors are left to `check_elements`.
    while let (start, Ok(event)) = (reader.buffer_position() as usize, reader.read_event()) {
        let markup = text.get(start..reader.buffer_position() as usize).unwrap_or_default();
        match event {
            Event::Eof => break,
            Event::DocType(_) => {
                for (at, keyword) in markup.match_indices("<!ENTITY") {
                    let declaration = markup[at + keyword.len()..].trim_start().trim_start_matches('%').trim_start();
                    let (name, rest) = declaration.split_once(char::is_whitespace).unwrap_or_default();
                    let rest = rest.trim_start();
                    if rest.starts_with("SYSTEM") || rest.starts_with("PUBLIC") {
                        return Err(Fault::new(
                            start + at,
                            format!("the external entity {name:?} is never fetched; put its text in the file"),
                        ));
                    }
                    let size = spend(&sizes, rest.split('"').nth(1).unwrap_or_default(), start + at)?;
                    sizes.insert(name, size);
                }
            }
            _ if !sizes.is_empty() => drop(spend(&sizes, markup, start)?),
            _ => {}
        }
    }
    Ok(())
}
