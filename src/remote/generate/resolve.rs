//! Works the library out of a formula, which leaves one that needs only the endpoint's triples.

use super::Unsendable;
use super::constraints::same;
use super::logic::{Atom, Block, FALSE, Formula, Item, Link, Node};
use super::scope::Scope;
use super::stage;
use super::table::Table;
use super::ways::{Router, Step};
use super::world::{Domain, World, reach};
use crate::graph::Triples;
use crate::sparql::algebra;
use oxrdf::{Term, Variable};
use spargebra::algebra::Expression;

pub struct Resolver<'a> {
    pub world: &'a World<'a>,
    pub router: Router<'a>,
}

/// What follows a block's leading patterns.
struct Rest<'b> {
    lists: Vec<(&'b Variable, &'b Vec<Term>)>,
    /// From the first item whose place matters.
    tail: Vec<&'b Item>,
    filter: &'b Formula,
    outputs: &'b [Variable],
}

impl Resolver<'_> {
    pub fn formula(&self, formula: &Formula, scope: &Scope) -> Result<Formula, Unsendable> {
        Ok(match formula {
            Formula::Test(test) => match scope.expression(test)? {
                test if algebra::mentioned_in(&test).is_empty() => Formula::constant(self.world.evaluate(test)?),
                test => Formula::Test(test),
            },
            Formula::In(node, terms) => match scope.node(node) {
                Node::Term(term) => Formula::constant(terms.contains(&term)),
                _ if terms.is_empty() => FALSE,
                node => Formula::In(node, terms.clone()),
            },
            Formula::Exists(block) => {
                let bound = scope.bound.keys().cloned().collect();
                Formula::any(self.blocks(block, scope, &[])?.into_iter().map(|block| stage::exists(block, &bound)))
            }
            Formula::Not(inner) => self.formula(inner, scope)?.negated(),
            Formula::All(parts) | Formula::Any(parts) => {
                let is_all = matches!(formula, Formula::All(_));
                let mut resolved = Vec::new();
                for part in parts {
                    match self.formula(part, scope)? {
                        part if part == Formula::constant(!is_all) => return Ok(part),
                        part => resolved.push(part),
                    }
                }
                if is_all { Formula::all(resolved) } else { Formula::any(resolved) }
            }
        })
    }

    /// Blocks whose solutions together are this one's, as far as `outputs` go.
    pub fn blocks(&self, block: &Block, scope: &Scope, outputs: &[Variable]) -> Result<Vec<Block>, Unsendable> {
        let (mut atoms, mut scope) = (Vec::new(), scope.clone());
        let mut rest = Rest { lists: Vec::new(), tail: Vec::new(), filter: &block.filter, outputs };
        for item in &block.items {
            match item {
                Item::Bind(name, Expression::NamedNode(iri)) => {
                    drop(scope.aliases.insert(name.clone(), Node::Term(iri.clone().into())))
                }
                Item::Bind(name, Expression::Literal(text)) => {
                    drop(scope.aliases.insert(name.clone(), Node::Term(text.clone().into())))
                }
                Item::Values(name, terms) => rest.lists.push((name, terms)),
                Item::Match(atom) if rest.tail.is_empty() => atoms.extend(self.router.split(atom.clone())),
                _ => rest.tail.push(item),
            }
        }
        self.settle(&atoms, &scope, &rest)
    }

    /// Follows the atoms that start from a term of which all is known here.
    fn settle(&self, atoms: &[Atom], scope: &Scope, rest: &Rest<'_>) -> Result<Vec<Block>, Unsendable> {
        let mut atoms: Vec<_> = atoms.iter().map(|atom| scope.atom(atom)).collect();
        let mut blocks = Vec::new();
        let Some((at, matches)) =
            atoms.iter().enumerate().find_map(|(at, atom)| Some((at, self.matches(atom, scope)?)))
        else {
            for way in self.router.all(&atoms)? {
                blocks.extend(self.follow(way, scope.clone(), rest)?);
            }
            return Ok(blocks);
        };
        atoms.remove(at);
        for scope in matches {
            blocks.extend(self.settle(&atoms, &scope, rest)?);
        }
        Ok(blocks)
    }

    /// A scope for each match, if the atom can be answered here.
    fn matches(&self, atom: &Atom, scope: &Scope) -> Option<Vec<Scope>> {
        let (subject, graph) = (atom.subject.term()?, self.world.known);
        let can_take = |node: &Node| node.term().is_some() || scope.free(node).is_some();
        let with = |values: &[(&Node, Term)]| {
            let mut scope = scope.clone();
            values.iter().all(|(node, value)| scope.assign(node, value.clone())).then_some(scope)
        };
        match &atom.link {
            _ if !can_take(&atom.object) => None,
            Link::Path(path) if self.world.is_settled(subject, path) => {
                Some(reach(graph, subject, path).into_iter().filter_map(|end| with(&[(&atom.object, end)])).collect())
            }
            Link::Data(predicate) if self.world.is_described(subject) && can_take(predicate) => {
                let edges = graph.find(subject).map(|id| graph.outgoing(id)).unwrap_or_default();
                let term = |id| graph.key(id).to_term();
                Some(
                    edges
                        .iter()
                        .filter_map(|it| with(&[(predicate, term(it.predicate)), (&atom.object, term(it.node))]))
                        .collect(),
                )
            }
            _ => None,
        }
    }

    /// One way for all the atoms.
    fn follow(&self, way: Vec<Step<'_>>, mut scope: Scope, rest: &Rest<'_>) -> Result<Vec<Block>, Unsendable> {
        let (mut atoms, mut locals, mut tests, mut merged) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for step in way {
            match step {
                Step::Remote(atom) => atoms.push(atom),
                Step::Local(local) => locals.push(local),
                Step::Same(left, right) => match (scope.node(&left), scope.node(&right)) {
                    (left, right) if left == right => merged.push(left),
                    (left, right) => {
                        match (scope.free(&right).map(|it| (it, &left))).or(scope.free(&left).map(|it| (it, &right))) {
                            Some((variable, other)) => {
                                scope.aliases.insert(variable, other.clone());
                                merged.push(other.clone());
                            }
                            None => tests.push(match (left, right) {
                                (Node::Term(term), node) | (node, Node::Term(term)) => Formula::In(node, vec![term]),
                                (left, right) => Formula::Test(same(&left, &right)?),
                            }),
                        }
                    }
                },
            }
        }
        let atoms: Vec<_> = atoms.iter().map(|atom| scope.atom(atom)).collect();
        let ends = atoms.iter().flat_map(|atom| [&atom.subject, &atom.object]);
        if ends.filter_map(Node::term).any(|term| term.is_blank_node() && !self.world.may_hold(term)) {
            return Ok(Vec::new());
        }
        if atoms.iter().any(|atom| self.world.rules_out(atom)) {
            return Ok(Vec::new());
        }
        let own = self.bind(&atoms, &mut scope);
        let table = Table::join(self.world, &scope, &rest.lists, locals)?;
        if !table.rows.is_empty()
            && merged.iter().filter_map(|it| scope.free(it)).any(|it| !table.columns.contains(&it))
        {
            return Err(Unsendable::Form("a path of any length with both ends open"));
        }
        let used = rest.tail.iter().flat_map(|item| item.variables()).chain(rest.filter.variables());
        let used: Vec<_> = used.chain(rest.outputs.iter().cloned()).map(|it| scope.node(&Node::Variable(it))).collect();
        let (asked, mut given): (Vec<_>, Vec<_>) =
            table.columns.iter().cloned().partition(|it| scope.bound.contains_key(it));
        given.retain(|variable| used.iter().any(|node| node.variable() == Some(variable)));
        let mut blocks = Vec::new();
        for (values, condition) in table.conditions(&given, &asked)? {
            let mut scope = scope.clone();
            scope.aliases.extend(given.iter().cloned().zip(values.into_iter().map(Node::Term)));
            let filter = Formula::all(tests.iter().cloned().chain([condition, rest.filter.clone()]));
            blocks.extend(self.finish(&atoms, &own, filter, scope, rest)?);
        }
        Ok(blocks)
    }

    /// Notes the variables that the atoms are the first to bind, and returns them.
    fn bind(&self, atoms: &[Atom], scope: &mut Scope) -> Vec<Variable> {
        let mut own = Vec::new();
        for atom in atoms {
            let mut places = vec![(&atom.subject, Domain::Any), (&atom.object, self.world.objects_of(atom))];
            if let Link::Data(predicate @ Node::Variable(_)) = &atom.link {
                places.push((predicate, self.world.predicates()));
            }
            for (variable, domain) in places.into_iter().filter_map(|(node, domain)| Some((node.variable()?, domain))) {
                own.extend((!scope.bound.contains_key(variable)).then(|| variable.clone()));
                if own.contains(variable) && !matches!(scope.bound.get(variable), Some(Domain::Among(_))) {
                    scope.bound.insert(variable.clone(), domain);
                }
            }
        }
        own
    }

    fn finish(
        &self,
        atoms: &[Atom],
        own: &[Variable],
        filter: Formula,
        mut scope: Scope,
        rest: &Rest<'_>,
    ) -> Result<Option<Block>, Unsendable> {
        let later: Vec<_> = rest.tail.iter().flat_map(|item| item.variables()).collect();
        let mut conjuncts = filter.conjuncts();
        for variable in own {
            self.narrow(variable, &mut conjuncts, &mut scope, &later);
            let only = conjuncts.iter().find_map(|conjunct| match conjunct {
                Formula::In(Node::Variable(name), terms) if name == variable && terms.len() == 1 => Some(&terms[0]),
                _ => None,
            });
            scope
                .aliases
                .extend(only.filter(|it| it.is_named_node()).map(|it| (variable.clone(), Node::Term(it.clone()))));
        }
        if conjuncts.contains(&FALSE) {
            return Ok(None);
        }
        let mut items: Vec<_> = atoms.iter().map(|atom| Item::Match(scope.atom(atom))).collect();
        if items.is_empty() && !rest.outputs.is_empty() {
            // Virtuoso passes over the filters of a group that has only BINDs, and lets VALUES of an output leak from a UNION.
            items.push(Item::Values(self.router.fresh.variable("once"), vec![oxrdf::Literal::from(1).into()]));
        }
        // A subquery uses its own names, so what is known of them must be bound before it.
        let is_early = rest.tail.iter().any(|item| matches!(item, Item::Subquery(_)));
        let mut known = Vec::new();
        for output in rest.outputs.iter().filter(|output| scope.aliases.contains_key(output)) {
            known.push(Item::Bind(output.clone(), scope.node(&Node::Variable(output.clone())).expression()?));
        }
        items.extend(known.drain(..if is_early { known.len() } else { 0 }));
        for item in &rest.tail {
            items.extend(self.in_place(item, &mut scope, &Domain::Any)?);
        }
        items.extend(known);
        let filter = self.formula(&Formula::all(conjuncts), &scope)?;
        Ok((filter != FALSE).then_some(Block { items, filter }))
    }
}
