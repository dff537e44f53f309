//! What a new version of a library changes, and what that does to the data.

use super::hierarchy::{Hierarchy, Term};
use super::owners::Owners;
use super::usage::bare;
use crate::graph::vocab::{rdfs, skos};
use crate::graph::{Graph, GraphBuilder, TermId, Triples};
use crate::report::{Baseline, Report, Rows, Severity};
use crate::{Error, Validator};
use serde_json::{Value, json};
use std::collections::{BTreeMap, BTreeSet};

/// One version of the library.
pub struct Side<'a> {
    validator: &'a Validator,
    hierarchy: Hierarchy,
}

impl<'a> Side<'a> {
    pub fn new(validator: &'a Validator) -> Self {
        Self { validator, hierarchy: Hierarchy::new(&validator.library.graph, &validator.options.language) }
    }

    fn terms(&self) -> BTreeMap<&str, (TermId, &Term)> {
        self.hierarchy.terms.iter().map(|(id, term)| (term.iri.as_str(), (*id, term))).collect()
    }

    /// By IRI, with the name to show.
    fn related(&self, ids: &[TermId]) -> BTreeMap<String, String> {
        ids.iter().map(|id| &self.hierarchy.terms[id]).map(|term| (term.iri.clone(), term.name().to_owned())).collect()
    }

    fn labels(&self, id: TermId) -> BTreeMap<String, String> {
        let graph = &self.validator.library.graph;
        let labels = [skos::PREF_LABEL, rdfs::LABEL].into_iter().flat_map(|predicate| graph.values(id, predicate));
        labels.map(|label| graph.key(label).term().to_string()).map(|label| (label.to_string(), label)).collect()
    }

    fn judge(&self, data: &GraphBuilder) -> Result<(Graph, Report), Error> {
        let graph = self.validator.lay_over_library(data);
        let mut report = self.validator.pool.install(|| self.validator.judge(&graph, graph.prefixes()))?;
        report.findings.retain(|finding| finding.severity == Severity::Violation);
        Ok((graph, report))
    }

    /// Each instance that a finding makes invalid, with the first such finding in words.
    fn instances(&self, graph: &Graph, report: &Report) -> BTreeMap<String, String> {
        let (owners, mut instances) = (Owners::new(graph, self.validator.catalogue()), BTreeMap::new());
        for finding in report.findings() {
            for instance in graph.find(&finding.focus).map(|focus| owners.of_node(focus)).unwrap_or_default() {
                instances
                    .entry(bare(graph, instance))
                    .or_insert_with(|| format!("{}: {}", finding.rule(), finding.message()));
            }
        }
        instances
    }
}

/// The changes, and whether any instance would break.
pub fn diff(old: &Side<'_>, new: &Side<'_>, data: Option<&GraphBuilder>) -> Result<(Rows, bool), Error> {
    let mut rows = term_changes(old, new);
    let mut is_breaking = false;
    if let Some(data) = data {
        let ((old_graph, before), (new_graph, mut after)) = (old.judge(data)?, new.judge(data)?);
        let still_invalid = new.instances(&new_graph, &after);
        Baseline::of(&before).apply(&mut after);
        let broken = new.instances(&new_graph, &after);
        is_breaking = !broken.is_empty();
        let mended = old
            .instances(&old_graph, &before)
            .into_iter()
            .filter(|(instance, _)| !still_invalid.contains_key(instance));
        let row =
            |change, (instance, detail)| json!({ "change": change, "term": instance, "label": null, "detail": detail });
        rows.extend(
            mended
                .map(|entry| row("becomes-valid", entry))
                .chain(broken.into_iter().map(|entry| row("becomes-invalid", entry))),
        );
    }
    Ok((Rows { columns: vec!["change", "term", "label", "detail"], rows }, is_breaking))
}

fn term_changes(old: &Side<'_>, new: &Side<'_>) -> Vec<Value> {
    let (before, after, mut rows) = (old.terms(), new.terms(), Vec::new());
    for iri in before.keys().chain(after.keys()).collect::<BTreeSet<_>>() {
        let mut add = |change: &str, term: &Term, detail: Option<String>| {
            rows.push(json!({ "change": change, "term": iri, "label": term.label, "detail": detail }))
        };
        match (before.get(iri), after.get(iri)) {
            (Some((old_id, was)), Some((new_id, is))) => {
                for (change, from, to) in [
                    ("moved", old.related(&was.parents), new.related(&is.parents)),
                    ("rebound", old.related(&was.equals), new.related(&is.equals)),
                    ("relabelled", old.labels(*old_id), new.labels(*new_id)),
                ] {
                    if !from.keys().eq(to.keys()) {
                        add(change, is, Some(format!("from {} to {}", list(from), list(to))));
                    }
                }
                if was.is_deprecated != is.is_deprecated {
                    add(if is.is_deprecated { "deprecated" } else { "restored" }, is, None);
                }
            }
            (Some((_, was)), None) => add("removed", was, None),
            (None, Some((_, is))) => add("added", is, Some(format!("under {}", list(new.related(&is.parents))))),
            (None, None) => {}
        }
    }
    rows.sort_by_cached_key(|row| row["change"].to_string());
    rows
}

fn list(names: BTreeMap<String, String>) -> String {
    if names.is_empty() { "nothing".to_owned() } else { names.into_values().collect::<Vec<_>>().join(" and ") }
}
