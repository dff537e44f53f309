//! The constraints of SHACL Core that need only the graph (sections 4.1 to 4.5, and 4.8).

use super::Run;
use super::batch::{Batch, Failure};
use crate::graph::{Key, TermId, Triples, xsd};
use crate::shacl::model::Kind;
use crate::sparql::regex::RegexError;
use std::cmp::Ordering;

impl Run<'_> {
    pub(super) fn value_failures(&self, kind: &Kind, batch: &Batch<'_>) -> Result<Vec<Failure>, RegexError> {
        let scope = &self.scope;
        let each_key = |passes: &dyn Fn(Key<'_>) -> bool| batch.each_value(|_, value| passes(scope.key(value)));
        let length = |key: Key<'_>| key.text().map(|text| text.chars().count());
        Ok(match kind {
            Kind::MinCount(least) => batch.each_row(|row| batch.range(row).len() >= *least),
            Kind::MaxCount(most) => batch.each_row(|row| batch.range(row).len() <= *most),
            Kind::HasValue(value) => batch.each_row(|row| batch.row(row).binary_search(&scope.import(*value)).is_ok()),
            _ if batch.values.is_empty() && !matches!(kind, Kind::Equals(_)) => Vec::new(),
            Kind::Class(class) => {
                let classes = self.subclasses(scope.import(*class));
                batch.each_value(|_, value| self.is_instance(value, &classes))
            }
            Kind::Datatype(datatype) => {
                let datatype = self.shapes.graph.key(*datatype);
                let datatype = datatype.iri();
                each_key(&|key| {
                    key.literal().is_some_and(|literal| {
                        Some(literal.datatype().as_str()) == datatype && xsd::is_well_formed(literal)
                    })
                })
            }
            Kind::NodeKind(kinds) => each_key(&|key| kinds.allows(&key)),
            Kind::Range(bound, allowed) => {
                batch.each_value(|_, value| self.compares(value, scope.import(*bound), allowed))
            }
            Kind::MinLength(least) => each_key(&|key| length(key).is_some_and(|length| length >= *least)),
            Kind::MaxLength(most) => each_key(&|key| length(key).is_some_and(|length| length <= *most)),
            Kind::Pattern(regex) => {
                let matches = batch
                    .values
                    .iter()
                    .map(|value| scope.key(*value).text().map_or(Ok(false), |text| regex.is_match(text)));
                let matches = matches.collect::<Result<Vec<_>, _>>()?;
                batch.each_value(|at, _| matches[at])
            }
            Kind::LanguageIn(ranges) => each_key(&|key| {
                key.literal()
                    .and_then(|literal| literal.language())
                    .is_some_and(|tag| ranges.iter().any(|range| language_matches(tag, range)))
            }),
            Kind::In(members) => {
                let mut members: Vec<_> = members.iter().map(|member| scope.import(*member)).collect();
                members.sort_unstable();
                batch.each_value(|_, value| members.binary_search(&value).is_ok())
            }
            Kind::UniqueLang => self.repeated_languages(batch),
            Kind::Equals(predicate) | Kind::Disjoint(predicate) | Kind::Order(predicate, _) => {
                self.pair_failures(kind, scope.import(*predicate), batch)
            }
            Kind::Closed(allowed) => self.unlisted_triples(allowed, batch),
            _ => Vec::new(),
        })
    }

    fn compares(&self, left: TermId, right: TermId, allowed: &[Ordering]) -> bool {
        let (left, right) = (self.scope.key(left), self.scope.key(right));
        let order = left.literal().zip(right.literal()).and_then(|(left, right)| xsd::compare(left, right));
        order.is_some_and(|order| allowed.contains(&order))
    }

    fn repeated_languages(&self, batch: &Batch<'_>) -> Vec<Failure> {
        let mut failures = Vec::new();
        for row in (0..batch.focus.len()).filter(|row| batch.range(*row).len() > 1) {
            let tag = |value: &TermId| Some(self.scope.key(*value).literal()?.language()?.to_ascii_lowercase());
            let mut tags: Vec<_> = batch.row(row).iter().filter_map(|value| Some((tag(value)?, *value))).collect();
            tags.sort_unstable();
            for repeats in tags.chunk_by(|first, second| first.0 == second.0).filter(|repeats| repeats.len() > 1) {
                let solution = vec![(
                    oxrdf::Variable::new_unchecked("language"),
                    oxrdf::Literal::from(repeats[0].0.as_str()).into(),
                )];
                failures.push(Failure { solution, ..Failure::of_row(row) });
            }
        }
        failures
    }

    fn pair_failures(&self, kind: &Kind, predicate: TermId, batch: &Batch<'_>) -> Vec<Failure> {
        let mut failures = Vec::new();
        for (row, focus) in batch.focus.iter().enumerate() {
            let (values, others) = (batch.row(row), self.scope.objects(*focus, predicate));
            let is_shared = |value: &TermId| others.binary_search_by_key(value, |edge| edge.node).is_ok();
            let mut fail = |value| failures.push(Failure::of_value(row, value));
            match kind {
                Kind::Order(_, allowed) => {
                    let pairs = values.iter().flat_map(|value| others.iter().map(move |other| (*value, other.node)));
                    pairs
                        .filter(|(value, other)| !self.compares(*value, *other, allowed))
                        .for_each(|(value, _)| fail(value));
                }
                Kind::Disjoint(_) => values.iter().copied().filter(is_shared).for_each(fail),
                _ => {
                    values.iter().copied().filter(|value| !is_shared(value)).for_each(&mut fail);
                    others
                        .iter()
                        .map(|edge| edge.node)
                        .filter(|other| values.binary_search(other).is_err())
                        .for_each(fail);
                }
            }
        }
        failures
    }

    fn unlisted_triples(&self, allowed: &[TermId], batch: &Batch<'_>) -> Vec<Failure> {
        let allowed: Vec<_> = allowed.iter().map(|predicate| self.scope.import(*predicate)).collect();
        let mut failures = Vec::new();
        for (value, row) in batch.values.iter().zip(&batch.rows) {
            for edge in self.scope.outgoing(*value).iter().filter(|edge| !allowed.contains(&edge.predicate)) {
                failures
                    .push(Failure { predicate: Some(edge.predicate), ..Failure::of_value(*row as usize, edge.node) });
            }
        }
        failures
    }
}

/// SPARQL's `langMatches`.
fn language_matches(tag: &str, range: &str) -> bool {
    let starts_alike = tag.get(..range.len()).is_some_and(|start| start.eq_ignore_ascii_case(range));
    range == "*" || starts_alike && matches!(tag.as_bytes().get(range.len()), None | Some(b'-'))
}
