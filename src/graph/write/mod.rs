//! Writes a graph in any RDF syntax.

mod turtle;

use super::read::Syntax;
use super::term::decode;
use super::{Graph, TermId, Triples};
use oxjsonld::JsonLdSerializer;
use oxrdf::{GraphNameRef, NamedOrBlankNodeRef, TermRef, TripleRef};
use oxrdfxml::RdfXmlSerializer;
use std::io::{self, Write};

/// Subjects come in the order of their ids, and each one's triples in the order of their origins.
pub fn write(graph: &Graph, syntax: Syntax, out: &mut dyn Write) -> io::Result<()> {
    let mut out = io::BufWriter::with_capacity(1 << 16, out);
    match syntax {
        Syntax::Turtle | Syntax::TriG => turtle::write(graph, &mut out)?,
        Syntax::NTriples | Syntax::NQuads => {
            for triple in Triples::all(graph) {
                for id in triple {
                    write_term(decode(graph.dictionary().key(id)), &mut out)?;
                    out.write_all(b" ")?;
                }
                out.write_all(b".\n")?;
            }
        }
        Syntax::RdfXml => {
            let mut serializer = RdfXmlSerializer::new();
            for (prefix, namespace) in graph.prefixes().iter().filter(|(prefix, _)| !prefix.is_empty()) {
                serializer = serializer.with_prefix(prefix, namespace).map_err(io::Error::other)?;
            }
            let mut serializer = serializer.for_writer(&mut out);
            for triple in triples(graph) {
                refuse_in_xml(triple.object)?;
                serializer.serialize_triple(triple)?;
            }
            serializer.finish()?.write_all(b"\n")?;
        }
        Syntax::JsonLd => {
            let mut serializer = JsonLdSerializer::new().for_writer(&mut out);
            for triple in triples(graph) {
                serializer.serialize_quad(triple.in_graph(GraphNameRef::DefaultGraph))?;
            }
            serializer.finish()?.write_all(b"\n")?;
        }
    }
    out.flush()
}

fn write_term(term: TermRef<'_>, out: &mut impl Write) -> io::Result<()> {
    match term {
        // Most terms are IRIs, and the formatting machinery would double the time.
        TermRef::NamedNode(node) => {
            [b"<", node.as_str().as_bytes(), b">"].iter().try_for_each(|part| out.write_all(part))
        }
        _ => write!(out, "{term}"),
    }
}

fn refuse_in_xml(term: TermRef<'_>) -> io::Result<()> {
    let is_banned = |character: char| character < ' ' && !matches!(character, '\t' | '\n' | '\r');
    match term {
        TermRef::Literal(literal) if literal.value().contains(is_banned) => {
            Err(io::Error::other(format!("XML cannot hold the control character in {literal}; choose another format")))
        }
        _ => Ok(()),
    }
}

fn triples(graph: &Graph) -> impl Iterator<Item = TripleRef<'_>> {
    Triples::all(graph).filter_map(|triple: [TermId; 3]| {
        let [subject, TermRef::NamedNode(predicate), object] = triple.map(|id| decode(graph.dictionary().key(id)))
        else {
            return None;
        };
        let subject: NamedOrBlankNodeRef<'_> = match subject {
            TermRef::NamedNode(node) => node.into(),
            TermRef::BlankNode(node) => node.into(),
            TermRef::Literal(_) => return None,
        };
        Some(TripleRef::new(subject, predicate, object))
    })
}
