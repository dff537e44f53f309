//! Who uses each term. `queries/rdl-usage.rq` counts the direct uses on any endpoint; a test holds this to it.

use super::hierarchy::{Hierarchy, Term};
use super::owners::{Owner, Owners};
use crate::Validator;
use crate::graph::{Graph, TermId, Triples};
use crate::rdl::Kind;
use crate::remote::{Endpoint, RemoteError};
use crate::report::Rows;
use crate::template::Catalogue;
use foldhash::HashMap;
use serde_json::{Value, json};
use std::collections::BTreeMap;

/// Indentation stops growing here, or a long chain would print mostly spaces.
const MAX_INDENT: usize = 30;

#[derive(Default)]
pub struct Count {
    pub direct: usize,
    pub total: usize,
    /// The direct uses by template and property.
    pub split: BTreeMap<(Option<TermId>, TermId), usize>,
    /// The template instances that use it directly, sorted.
    pub instances: Vec<Owner>,
}

/// The kind of term to list; all, if none is set.
#[derive(Clone, Copy, Default, clap::Args)]
#[group(multiple = false)]
pub struct Filter {
    /// Only terms that nothing uses, directly or through those below them
    #[arg(long)]
    pub unused: bool,
    /// Only deprecated terms that are still used
    #[arg(long)]
    pub deprecated: bool,
    /// Only terms that are used but that nothing declares
    #[arg(long)]
    pub undeclared: bool,
}

pub struct Usage {
    pub hierarchy: Hierarchy,
    counts: HashMap<TermId, Count>,
}

impl Usage {
    pub fn new(graph: &dyn Triples, catalogue: &Catalogue, language: &str) -> Self {
        let (owners, mut found) = (Owners::new(graph, catalogue), Vec::new());
        let mut counts: HashMap<_, (Kind, Count)> = HashMap::default();
        for (proxy, term, kind) in owners.proxies() {
            let (_, count) = counts.entry(term).or_insert_with(|| (kind, Count::default()));
            for [subject, predicate, _] in owners.uses(proxy) {
                count.direct += 1;
                owners.of_triple(subject, predicate, &mut found);
                for owner in found.drain(..) {
                    *count.split.entry((owner.template, owner.property)).or_default() += 1;
                    count.instances.extend(owners.is_instance(&owner).then_some(owner));
                }
            }
        }
        Self::from_counts(graph, language, counts)
    }

    /// The counts alone, from the engine that holds the data; and the library with that engine's terms.
    pub fn at_endpoint(validator: &Validator, endpoint: &Endpoint) -> Result<(Self, Graph), RemoteError> {
        let mut builder = validator.library.builder();
        let census = endpoint.vocabulary(&validator.shapes, &mut builder)?;
        let keys = validator.catalogue().iter().filter_map(|template| template.key.as_ref());
        let kinds: HashMap<_, _> = keys
            .filter_map(|(key, kind)| Some((census.objects.get(key)?, (*kind)?)))
            .flat_map(|(terms, kind)| terms.iter().map(move |term| (term, kind)))
            .collect();
        let mut counts = HashMap::default();
        for row in endpoint.select(include_str!("../../queries/rdl-usage.rq"))?.1 {
            if let (Some(term @ oxrdf::Term::NamedNode(_)), Some(oxrdf::Term::Literal(direct))) =
                (row.get("term"), row.get("direct"))
            {
                let direct = direct.value().parse().map_err(|_| endpoint.malformed("a count is no number"))?;
                let kind = kinds.get(term).copied().unwrap_or(Kind::Class);
                counts.insert(builder.term(term), (kind, Count { direct, ..Count::default() }));
            }
        }
        let graph = builder.build();
        Ok((Self::from_counts(&graph, &validator.options.language, counts), graph))
    }

    fn from_counts(graph: &dyn Triples, language: &str, direct: HashMap<TermId, (Kind, Count)>) -> Self {
        let mut hierarchy = Hierarchy::new(graph, language);
        let mut counts: HashMap<_, _> = hierarchy.terms.keys().map(|id| (*id, Count::default())).collect();
        for (id, (kind, mut count)) in direct {
            let undeclared = || Term {
                is_declared: false,
                parents: Vec::new(),
                equals: Vec::new(),
                ..Term::new(graph, id, kind, language)
            };
            hierarchy.terms.entry(id).or_insert_with(undeclared);
            count.instances.sort_unstable();
            count.instances.dedup();
            let uses = count.direct;
            let own = counts.entry(id).or_default();
            *own = Count { total: own.total, ..count };
            hierarchy.above(id).into_iter().for_each(|above| counts.entry(above).or_default().total += uses);
        }
        Self { hierarchy, counts }
    }

    pub fn count(&self, term: TermId) -> &Count {
        &self.counts[&term]
    }

    /// The most used first.
    pub fn ranking(&self, filter: Filter) -> Vec<TermId> {
        let mut ids = self.hierarchy.sorted();
        ids.retain(|id| {
            let (term, is_used) = (&self.hierarchy.terms[id], self.count(*id).total > 0);
            match filter {
                Filter { unused: true, .. } => !is_used,
                Filter { deprecated: true, .. } => term.is_deprecated && is_used,
                Filter { undeclared: true, .. } => !term.is_declared,
                _ => true,
            }
        });
        ids.sort_by_key(|id| std::cmp::Reverse(self.count(*id).total));
        ids
    }

    /// The instances that use the term or one below it, each with the term that it uses.
    pub fn instances(&self, term: TermId) -> Vec<(Owner, TermId)> {
        let uses = self
            .hierarchy
            .below(term)
            .into_iter()
            .flat_map(|used| self.count(used).instances.iter().map(move |owner| (*owner, used)));
        let mut uses: Vec<_> = uses.collect();
        uses.sort_unstable();
        uses
    }

    fn row(&self, id: TermId) -> Value {
        let (term, count) = (&self.hierarchy.terms[&id], self.count(id));
        json!({
            "term": term.iri, "label": term.label, "kind": term.kind.name(), "direct": count.direct, "total": count.total,
            "deprecated": term.is_deprecated, "declared": term.is_declared,
        })
    }

    /// Without `is_split`, only the counts are known.
    pub fn rows(&self, graph: &dyn Triples, filter: Filter, is_split: bool) -> Rows {
        let row = |id| {
            let (mut row, count) = (self.row(id), self.count(id));
            if is_split {
                let split = count.split.iter().map(|((template, property), uses)| json!({ "template": template.map(|id| bare(graph, id)), "property": bare(graph, *property), "uses": uses }));
                let mut split: Vec<_> = split.collect();
                split.sort_by_cached_key(Value::to_string);
                (row["instances"], row["split"]) =
                    (count.instances.chunk_by(|first, second| first.node == second.node).count().into(), split.into());
            }
            row
        };
        let columns = ["term", "label", "kind", "direct", "total", "instances", "split"];
        Rows {
            columns: columns[..if is_split { 7 } else { 5 }].to_vec(),
            rows: self.ranking(filter).into_iter().map(row).collect(),
        }
    }

    pub fn instance_rows(&self, graph: &dyn Triples, term: TermId) -> Rows {
        let row = |(owner, used): (Owner, TermId)| {
            let (mut row, place) = (self.row(used), graph.locate_node(owner.node));
            (row["instance"], row["property"]) = (bare(graph, owner.node).into(), bare(graph, owner.property).into());
            (row["template"], row["place"]) =
                (owner.template.map(|id| bare(graph, id)).into(), place.map(|place| place.to_string()).into());
            row
        };
        Rows {
            columns: vec!["instance", "template", "property", "term", "label", "place"],
            rows: self.instances(term).into_iter().map(row).collect(),
        }
    }

    /// With `is_drawn`, indentation shows the depth.
    pub fn tree_rows(&self, root: Option<TermId>, is_drawn: bool) -> Rows {
        let roots = root.map_or_else(|| self.hierarchy.roots(), |root| vec![root]);
        let rows = self.hierarchy.walk(&roots).into_iter().map(|(id, depth, parent)| {
            let (mut row, term) = (self.row(id), &self.hierarchy.terms[&id]);
            (row["depth"], row["parent"]) =
                (depth.into(), parent.map(|parent| self.hierarchy.terms[&parent].iri.as_str()).into());
            if is_drawn {
                let mark = if term.kind == Kind::Individual { "· " } else { "" };
                row["label"] = format!(
                    "{}{mark}{}{}",
                    "  ".repeat(depth.min(MAX_INDENT)),
                    term.name(),
                    if term.is_deprecated { " (deprecated)" } else { "" }
                )
                .into();
            }
            row
        });
        let columns = if is_drawn {
            vec!["label", "direct", "total", "term"]
        } else {
            vec!["term", "label", "kind", "depth", "parent", "direct", "total"]
        };
        Rows { columns, rows: rows.collect() }
    }
}

/// An IRI without brackets, or `_:label`.
pub fn bare(graph: &dyn Triples, id: TermId) -> String {
    let key = graph.key(id);
    key.text().map_or_else(|| key.term().to_string(), str::to_owned)
}
