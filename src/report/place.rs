//! Where a finding is: its place in the input, and the way to it from a named node.

use crate::graph::path::Path;
use crate::graph::{Location, TermId, Triples};
use foldhash::{HashMap, HashSet};
use oxrdf::NamedNode;
use std::collections::VecDeque;

/// Triples that one search may look at. A miss only makes the place rougher.
const EFFORT: usize = 1000;

/// The triples along `predicates` from `start` to `end`, or to anything.
pub fn trail(
    graph: &dyn Triples,
    start: TermId,
    predicates: &[TermId],
    end: Option<TermId>,
) -> Option<Vec<[TermId; 3]>> {
    fn walk(
        graph: &dyn Triples,
        node: TermId,
        predicates: &[TermId],
        end: Option<TermId>,
        effort: &mut usize,
    ) -> Option<Vec<[TermId; 3]>> {
        let Some((&predicate, rest)) = predicates.split_first() else {
            return Some(Vec::new());
        };
        if let ([], Some(end)) = (rest, end) {
            return graph.contains([node, predicate, end]).then(|| vec![[node, predicate, end]]);
        }
        graph.objects(node, predicate).iter().take(*effort).find_map(|edge| {
            *effort = effort.checked_sub(1)?;
            Some([vec![[node, predicate, edge.node]], walk(graph, edge.node, rest, end, effort)?].concat())
        })
    }
    walk(graph, start, predicates, end, &mut { EFFORT })
}

/// The triple by which a path with inverses or alternatives arrives at a value.
pub fn last_step(graph: &dyn Triples, focus: TermId, path: &Path, value: TermId) -> Option<Location> {
    let choose = |nodes: &[crate::graph::Edge]| match nodes {
        [only] => Some(only.node),
        _ => nodes.binary_search_by_key(&focus, |edge| edge.node).is_ok().then_some(focus),
    };
    match path {
        Path::Forward(predicate) => graph.locate([choose(&graph.subjects(*predicate, value))?, *predicate, value]),
        Path::Backward(predicate) => graph.locate([value, *predicate, choose(&graph.objects(value, *predicate))?]),
        Path::Sequence(paths) => last_step(graph, focus, paths.last()?, value),
        Path::Alternative(paths) => paths.iter().find_map(|path| last_step(graph, focus, path, value)),
        Path::ZeroOrMore(path) | Path::OneOrMore(path) | Path::ZeroOrOne(path) => last_step(graph, focus, path, value),
    }
}

/// The nearest named node above a blank one, and the predicates that lead down from it.
pub fn route(graph: &dyn Triples, blank: TermId) -> Option<(NamedNode, Vec<NamedNode>)> {
    let iri = |id| graph.key(id).iri().map(NamedNode::new_unchecked);
    let (mut queue, mut seen, mut below) = (VecDeque::from([blank]), HashSet::default(), HashMap::default());
    seen.insert(blank);
    while let Some(node) = queue.pop_front().filter(|_| seen.len() < EFFORT / 10) {
        // The least IRI, not the first one read, so that moving statements about changes no baseline.
        let holders = graph.incoming(node);
        let named = holders.iter().take(EFFORT).filter_map(|edge| Some((iri(edge.node)?, iri(edge.predicate)?))).min();
        if let Some((named, first)) = named {
            let rest = std::iter::successors(below.get(&node), |(_, next)| below.get(next));
            return Some((
                named,
                std::iter::once(first).chain(rest.filter_map(|(predicate, _)| iri(*predicate))).collect(),
            ));
        }
        for edge in holders.iter().take(EFFORT).filter(|edge| seen.insert(edge.node)) {
            below.insert(edge.node, (edge.predicate, node));
            queue.push_back(edge.node);
        }
    }
    None
}
