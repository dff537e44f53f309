//! `ADD`, `COPY` and `MOVE`, which the parser turns into a drop and an insert that would do harm if run as they stand.

use crate::sparql::text;
use oxrdf::NamedNode;
use spargebra::GraphUpdateOperation;
use spargebra::algebra::{GraphPattern, GraphTarget};
use spargebra::term::{GraphNamePattern, NamedNodePattern, TermPattern};

/// An insert of all of one graph into another. Nothing stands for the default graph.
pub struct Transfer<'a> {
    pub from: Option<&'a NamedNode>,
    pub to: Option<&'a NamedNode>,
}

impl<'a> Transfer<'a> {
    pub fn of(operation: &'a GraphUpdateOperation) -> Option<Self> {
        let GraphUpdateOperation::DeleteInsert { delete, insert, using: None, pattern } = operation else {
            return None;
        };
        let (from, pattern) = match &**pattern {
            GraphPattern::Graph { name: NamedNodePattern::NamedNode(name), inner } => (Some(name), &**inner),
            pattern => (None, pattern),
        };
        let GraphPattern::Bgp { patterns } = pattern else { return None };
        let ([], [written], [read]) = (&delete[..], &insert[..], &patterns[..]) else { return None };
        let (TermPattern::Variable(s), NamedNodePattern::Variable(p), TermPattern::Variable(o)) =
            (&read.subject, &read.predicate, &read.object)
        else {
            return None;
        };
        let to = match &written.graph_name {
            GraphNamePattern::NamedNode(name) => Some(name),
            GraphNamePattern::DefaultGraph => None,
            GraphNamePattern::Variable(_) => return None,
        };
        let is_copy =
            (&written.subject, &written.predicate, &written.object) == (&read.subject, &read.predicate, &read.object);
        (is_copy && s != p && p != o && s != o).then_some(Self { from, to })
    }

    /// The transfer in `next`, if `operation` first empties its target, as `COPY` and `MOVE` do.
    pub fn replacing(operation: &GraphUpdateOperation, next: Option<&'a GraphUpdateOperation>) -> Option<Self> {
        let GraphUpdateOperation::Drop { silent: true, graph } = operation else { return None };
        Self::of(next?)
            .filter(|transfer| *graph == transfer.to.cloned().map_or(GraphTarget::DefaultGraph, GraphTarget::NamedNode))
    }
}

/// Whether each `COPY` and `MOVE` is `SILENT`, which the parser forgets.
pub fn silences(source: &str) -> Vec<bool> {
    let words: Vec<_> = text::tokens(source).map(|(_, word)| word).collect();
    let replacing = words.windows(2).filter(|pair| ["copy", "move"].iter().any(|it| pair[0].eq_ignore_ascii_case(it)));
    replacing.map(|pair| pair[1].eq_ignore_ascii_case("silent")).collect()
}
