//! The few triples around each result that its message needs.

use super::forms::triple;
use super::generate::{Check, Generator, World};
use super::paging::{list, select_distinct};
use super::results::Row;
use super::vocabulary::{CHUNK, iris, is_sendable};
use super::{Endpoint, RemoteError};
use crate::graph::Triples;
use crate::graph::vocab::plcs;
use foldhash::HashSet;
use oxrdf::{NamedNode, Term, Triple, Variable};

/// How far above a blank node a named one is looked for.
const MAX_ROUTE: usize = 6;

/// The query that gave some results. A blank node can be asked about only by finding it again.
pub struct Source<'a> {
    pub endpoint: &'a Endpoint,
    pub variables: &'a [Variable],
    pub pattern: &'a str,
}

/// The own triples of the IRIs among the terms.
pub fn of_named(
    endpoint: &Endpoint,
    world: &World<'_>,
    terms: impl Iterator<Item = Term>,
) -> Result<Vec<Triple>, RemoteError> {
    endpoint.outgoing(&iris(terms.filter(|term| !world.is_described(term))).collect())
}

impl Source<'_> {
    /// Adds to `triples`, and returns the rows with the labels that their blank nodes have there.
    pub fn explain(
        &self,
        mut rows: Vec<Row>,
        generator: &Generator<'_>,
        check: &Check,
        triples: &mut Vec<Triple>,
    ) -> Result<Vec<Row>, RemoteError> {
        let has_blanks = |column: usize| rows.iter().any(|row| matches!(row[column], Some(Term::BlankNode(_))));
        // An OPTIONAL on an unbound variable would match every triple.
        let is_bound = |column: usize| rows.iter().all(|row| row[column].is_some());
        let columns: Vec<_> = (0..self.variables.len()).filter(|it| has_blanks(*it) && is_bound(*it)).take(2).collect();
        if !columns.is_empty() {
            rows = self.with_own_triples(rows, &columns, triples)?;
        }
        if columns.contains(&0) {
            triples.extend(self.routes()?);
        }
        let mut named: Vec<_> = iris(rows.iter().filter_map(|row| row[0].clone())).filter(is_sendable).collect();
        named.sort();
        named.dedup();
        for chain in chains(generator, check) {
            for chunk in named.chunks(CHUNK) {
                triples.extend(self.along(chunk, &chain)?);
            }
        }
        Ok(rows)
    }

    fn with_own_triples(
        &self,
        rows: Vec<Row>,
        columns: &[usize],
        triples: &mut Vec<Triple>,
    ) -> Result<Vec<Row>, RemoteError> {
        let (mut pattern, mut variables) = (self.subquery(), self.variables.to_vec());
        for column in columns {
            let (node, predicate, object) = (&self.variables[*column], name("p", *column), name("o", *column));
            pattern += &format!(" OPTIONAL {{ {node} {predicate} {object} FILTER (isBlank({node})) }}");
            variables.extend([predicate, object]);
        }
        let (mut seen, mut again) = (HashSet::default(), Vec::new());
        for mut row in self.endpoint.distinct(&variables, &pattern)? {
            let edges = row.split_off(self.variables.len());
            let edges = columns.iter().zip(edges.chunks(2));
            triples.extend(
                edges.filter_map(|(at, edge)| triple(row[*at].as_ref()?, edge[0].as_ref()?, edge[1].as_ref()?)),
            );
            again.extend(seen.insert(row.clone()).then_some(row));
        }
        // Better a poorer message than a result lost or doubled between the two answers.
        Ok(if again.len() == rows.len() { again } else { rows })
    }

    /// The triples that lead down to blank focus nodes from the nearest named ones.
    fn routes(&self) -> Result<Vec<Triple>, RemoteError> {
        let (mut pattern, mut below, mut triples) = (self.subquery(), self.variables[0].clone(), Vec::new());
        for depth in 0..MAX_ROUTE {
            let (owner, link) = (name("s", depth), name("p", depth));
            pattern += &format!(" {owner} {link} {below} . FILTER (isBlank({below}))");
            let rows = self.endpoint.distinct(&[owner.clone(), link, below], &pattern)?;
            triples.extend(rows.iter().filter_map(|row| super::vocabulary::statement(row)));
            if !rows.iter().any(|row| matches!(row[0], Some(Term::BlankNode(_)))) {
                break;
            }
            below = owner;
        }
        Ok(triples)
    }

    fn along(&self, starts: &[NamedNode], chain: &[NamedNode]) -> Result<Vec<Triple>, RemoteError> {
        let nodes: Vec<_> = (0..=chain.len()).map(|at| name("n", at)).collect();
        let steps = chain.iter().zip(nodes.windows(2)).map(|(link, ends)| format!("{} {link} {} .", ends[0], ends[1]));
        let rows =
            self.endpoint.distinct(&nodes, &format!("VALUES {} {{ {} }} {}", nodes[0], list(starts), list(steps)))?;
        let steps = rows.iter().flat_map(|row| chain.iter().zip(row.windows(2)));
        Ok(steps
            .filter_map(|(link, ends)| triple(ends[0].as_ref()?, &link.clone().into(), ends[1].as_ref()?))
            .collect())
    }

    fn subquery(&self) -> String {
        format!("{{ {} }}", select_distinct(self.variables, self.pattern))
    }
}

/// The paths of several steps that a finding's notes follow from its focus node.
fn chains(generator: &Generator<'_>, check: &Check) -> Vec<Vec<NamedNode>> {
    let shapes = generator.shapes;
    let own = shapes[check.shape].path.as_ref().and_then(|path| Some(path.chain()?.into_iter().copied().collect()));
    let holders = shapes.annotation_holders(check.shape, generator.constraint(check));
    let allowed = holders.into_iter().find_map(|holder| shapes.graph.list(shapes.graph.value(holder, plcs::ALLOWED)?));
    let spell = |chain: Vec<_>| iris(chain.into_iter().map(|id| shapes.graph.key(id).to_term())).collect::<Vec<_>>();
    own.into_iter().chain(allowed).map(spell).filter(|chain| chain.len() > 1).collect()
}

fn name(stem: &str, number: usize) -> Variable {
    Variable::new_unchecked(format!("plcs_{stem}{number}"))
}
