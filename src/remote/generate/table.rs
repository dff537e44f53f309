//! Joins the steps that are answered here, and words the outcome as a condition on the query's variables.

use super::Unsendable;
use super::logic::{Formula, Node, TRUE};
use super::scope::Scope;
use super::ways::Local;
use super::world::{Domain, World, path_in, reach};
use crate::graph::Triples;
use foldhash::{HashMap, HashSet};
use oxrdf::{Term, Variable};
use std::hash::Hash;

const MAX_ROWS: usize = 1_000_000;

#[derive(Default)]
pub struct Table {
    pub columns: Vec<Variable>,
    pub rows: Vec<Vec<Term>>,
}

impl Table {
    /// Rows that the endpoint is known not to match are left out, so a large library does not make large queries.
    pub fn join(
        world: &World<'_>,
        scope: &Scope,
        lists: &[(&Variable, &Vec<Term>)],
        mut steps: Vec<Local<'_>>,
    ) -> Result<Self, Unsendable> {
        let mut table = Self { columns: Vec::new(), rows: vec![Vec::new()] };
        for &(variable, terms) in lists {
            table.extend(world, scope, &scope.node(&Node::Variable(variable.clone())), |_| terms.clone())?;
        }
        while !steps.is_empty() && !table.rows.is_empty() {
            let is_known = |node: &Node| scope.node(node).variable().is_none_or(|it| table.columns.contains(it));
            let next = steps.iter().position(|step| is_known(&step.subject) || is_known(&step.object)).unwrap_or(0);
            let Local { graph, subject, mut path, object, is_proper } = steps.remove(next);
            let (mut from, mut to) = (scope.node(&subject), scope.node(&object));
            let is_open = !is_known(&from) && !is_known(&to);
            if !is_known(&from) && is_known(&to) {
                (from, to, path) = (to, from, path.inverse());
            } else if is_open {
                let own = path_in(graph, &path);
                let leads_on = |id: &_| own.reach(graph, *id).iter().any(|end| end != id || !is_proper);
                let starts: Vec<_> =
                    graph.dictionary().ids().filter(leads_on).map(|id| graph.key(id).to_term()).collect();
                table.extend(world, scope, &from, |_| starts.clone())?;
            }
            let column = from.variable().and_then(|variable| table.column(variable));
            table.extend(world, scope, &to, |row| {
                let Some(start) = column.map(|column| &row[column]).or(from.term()) else { return Vec::new() };
                reach(graph, start, &path).into_iter().filter(|end| !is_proper || end != start).collect()
            })?;
        }
        Ok(table)
    }

    fn column(&self, variable: &Variable) -> Option<usize> {
        self.columns.iter().position(|column| column == variable)
    }

    /// Lets the node be one of the terms that `values` gives for a row.
    fn extend(
        &mut self,
        world: &World<'_>,
        scope: &Scope,
        node: &Node,
        values: impl Fn(&[Term]) -> Vec<Term>,
    ) -> Result<(), Unsendable> {
        let variable = match node {
            Node::Term(term) => {
                self.rows.retain(|row| values(row).contains(term));
                return Ok(());
            }
            Node::Variable(variable) => variable,
        };
        if let Some(column) = self.column(variable) {
            self.rows.retain(|row| values(row).contains(&row[column]));
            return Ok(());
        }
        let domain = scope.bound.get(variable);
        let listed: Option<HashSet<_>> = match domain {
            Some(Domain::Loose) => return Err(Unsendable::Library("for a variable that may be unbound")),
            Some(Domain::Among(terms)) => Some(terms.iter().collect()),
            _ => None,
        };
        // A blank node's label need not be the same in two answers.
        let has_blanks = listed.iter().flatten().any(|term| term.is_blank_node());
        let fits = |term: &Term| match &listed {
            Some(listed) if term.is_blank_node() => has_blanks && world.may_hold(term) || listed.contains(term),
            Some(listed) => listed.contains(term),
            None => domain.is_none() || world.may_hold(term),
        };
        let mut rows = Vec::new();
        for row in &self.rows {
            rows.extend(values(row).into_iter().filter(fits).map(|term| row.iter().cloned().chain([term]).collect()));
            if rows.len() > MAX_ROWS {
                return Err(Unsendable::TooLarge);
            }
        }
        self.columns.push(variable.clone());
        self.rows = rows;
        Ok(())
    }

    /// For each set of values of `given`, the condition that this leaves on `asked`.
    pub fn conditions(&self, given: &[Variable], asked: &[Variable]) -> Result<Vec<(Vec<Term>, Formula)>, Unsendable> {
        let pick = |row: &[Term], names: &[Variable]| -> Vec<Term> {
            names.iter().filter_map(|name| Some(row[self.column(name)?].clone())).collect()
        };
        let groups = group(self.rows.iter().map(|row| (pick(row, given), pick(row, asked))));
        if groups.iter().flat_map(|(_, rows)| rows.iter().flatten()).any(Term::is_blank_node) {
            return Err(Unsendable::BlankNode);
        }
        Ok(groups.into_iter().map(|(values, rows)| (values, membership(asked, rows))).collect())
    }
}

/// That the variables are one of the rows.
fn membership(variables: &[Variable], rows: Vec<Vec<Term>>) -> Formula {
    let Some((first, rest)) = variables.split_first() else { return TRUE };
    let tails = group(rows.into_iter().map(|mut row| (row.remove(0), row)));
    let heads = group(tails.into_iter().map(|(head, tails)| (tails, head)));
    Formula::any(heads.into_iter().map(|(tails, heads)| {
        Formula::all([Formula::In(Node::Variable(first.clone()), heads), membership(rest, tails)])
    }))
}

/// In the order of first appearance, so that the same input gives the same query.
fn group<K: Clone + Eq + Hash, V: Clone + Eq + Hash>(pairs: impl Iterator<Item = (K, V)>) -> Vec<(K, Vec<V>)> {
    let (mut places, mut seen, mut groups) = (HashMap::default(), HashSet::default(), Vec::new());
    for (key, value) in pairs {
        let place = *places.entry(key.clone()).or_insert(groups.len());
        groups.extend((place == groups.len()).then(|| (key, Vec::new())));
        groups[place].1.extend(seen.insert((place, value.clone())).then_some(value));
    }
    groups
}
