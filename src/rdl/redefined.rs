//! The rule `rdl-redefined`. SHACL cannot say it, since it does not know which graph a triple came from.

use super::Library;
use crate::graph::vocab::{owl, plcs, rdf, rdfs};
use crate::graph::{TermId, Triples};
use crate::report::{Finding, Names, Rules};
use oxrdf::{NamedNode, NamedNodeRef};
use std::sync::Arc;

pub const RULE: &str = "rdl-redefined";

/// Each guarded predicate, what it adds, and whether it says the same both ways.
pub const GUARDED: [(NamedNodeRef<'_>, &str, bool); 7] = [
    (rdfs::SUB_CLASS_OF, "superclass", false),
    (rdf::TYPE, "type", false),
    (owl::EQUIVALENT_CLASS, "equivalent class", true),
    (owl::SAME_AS, "identity", true),
    (plcs::PROPERTY, "property", false),
    (plcs::MEMBER, "member", false),
    (plcs::NARROWS, "narrowing", false),
];

/// A finding for each of `triples`, or of all in the graph, that changes a library term.
pub fn redefinitions(
    library: &Library,
    names: Names<'_>,
    rules: &Rules,
    triples: Option<&[[TermId; 3]]>,
) -> Vec<Finding> {
    let data = names.graph;
    let in_library = |term| Some(data.key(term)).and_then(|key| library.graph.id(key.as_str()));
    let is_defined = |term| in_library(term).is_some_and(|term| library.defines(term));
    let is_stated = |triple: [TermId; 3]| matches!(triple.map(in_library), [Some(s), Some(p), Some(o)] if library.graph.contains([s, p, o]));
    let defined: Vec<_> = match triples {
        Some(_) => Vec::new(),
        None => library
            .graph
            .dictionary()
            .ids()
            .filter_map(|term| data.id(library.graph.key(term).as_str()))
            .filter(|term| !data.is_background(*term) && is_defined(*term))
            .collect(),
    };
    let mut findings = Vec::new();
    for (iri, addition, is_symmetric) in GUARDED {
        let Some(predicate) = data.find(iri) else { continue };
        let mut candidates: Vec<_> =
            triples.unwrap_or_default().iter().copied().filter(|triple| triple[1] == predicate).collect();
        for &term in &defined {
            candidates.extend(data.matching([Some(term), Some(predicate), None]));
            candidates
                .extend(is_symmetric.then(|| data.matching([None, Some(predicate), Some(term)])).into_iter().flatten());
        }
        candidates.sort_unstable();
        candidates.dedup();
        for triple @ [subject, _, object] in candidates {
            let (focus, other) =
                if is_defined(subject) || !is_symmetric { (subject, object) } else { (object, subject) };
            if !is_defined(focus) || is_stated(triple) || is_symmetric && is_stated([object, predicate, subject]) {
                continue;
            }
            let message = format!(
                "the data gives the library term {} a new {addition}, {}",
                names.labelled(focus),
                names.value(other)
            );
            let check = Arc::new(rules.check(RULE, Some(NamedNode::from(iri))));
            let mut finding = Finding::new(check, data.key(focus).to_term(), message);
            (finding.value, finding.location) = (Some(data.key(other).to_term()), data.locate(triple));
            findings.push(finding);
        }
    }
    findings
}
