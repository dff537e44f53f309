//! From a proxy or a part, up to the template instances that it belongs to.

use crate::graph::vocab::rdf;
use crate::graph::{Edge, TermId, Triples};
use crate::rdl::Kind;
use crate::template::Catalogue;
use foldhash::{HashMap, HashSet};

/// Parts nest only a few levels, and faulty data must not make that endless.
const MAX_DEPTH: usize = 6;

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Proxy,
    Part,
    Block,
    Template,
}

/// An instance, and its property that the use lies under.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Owner {
    pub node: TermId,
    pub template: Option<TermId>,
    pub property: TermId,
}

pub struct Owners<'a> {
    graph: &'a dyn Triples,
    type_: TermId,
    roles: HashMap<TermId, Role>,
    /// The predicates that lead from a proxy to its term, with the term's kind; or else to another proxy.
    keys: Vec<(TermId, Option<Kind>)>,
}

impl<'a> Owners<'a> {
    pub fn new(graph: &'a dyn Triples, catalogue: &Catalogue) -> Self {
        let (mut roles, mut keys) = (HashMap::default(), Vec::new());
        for template in catalogue.iter() {
            let role = match template {
                _ if template.key.is_some() => Role::Proxy,
                _ if template.short_for.is_some() => Role::Part,
                _ if template.is_block() => Role::Block,
                _ => Role::Template,
            };
            roles.extend(graph.find(&template.iri).map(|class| (class, role)));
            keys.extend(template.key.as_ref().and_then(|(key, kind)| Some((graph.find(key)?, *kind))));
        }
        Self { graph, type_: graph.find(rdf::TYPE).unwrap_or(TermId::ABSENT), roles, keys }
    }

    /// The node's template, or failing that any type, and its role.
    fn class(&self, node: TermId) -> (Option<TermId>, Role) {
        let types = self.graph.objects(node, self.type_);
        let known = types.iter().find_map(|edge| Some((Some(edge.node), *self.roles.get(&edge.node)?)));
        known.unwrap_or((types.first().map(|edge| edge.node), Role::Template))
    }

    /// Whether it is a template instance, as opposed to a PSM block that one expands into.
    pub fn is_instance(&self, owner: &Owner) -> bool {
        owner.template.and_then(|class| self.roles.get(&class)) != Some(&Role::Block)
    }

    /// Each proxy with the term that it names, and as what.
    pub fn proxies(&self) -> Vec<(TermId, TermId, Kind)> {
        let named = |(key, kind): &(TermId, Option<Kind>)| {
            kind.map(|kind| self.graph.pairs(*key).iter().map(|pair| (pair.0, pair.1, kind)).collect::<Vec<_>>())
        };
        self.keys.iter().filter_map(named).flatten().collect()
    }

    /// The triples that point at a proxy, or at a unit that it defines.
    pub fn uses(&self, proxy: TermId) -> Vec<[TermId; 3]> {
        let (mut uses, mut pending, mut seen) = (Vec::new(), vec![proxy], HashSet::default());
        while let Some(proxy) = pending.pop() {
            for &Edge { predicate, node } in self.graph.incoming(proxy).iter() {
                if self.keys.contains(&(predicate, None)) && self.class(node).1 == Role::Proxy {
                    pending.extend(seen.insert(node).then_some(node));
                } else {
                    uses.push([node, predicate, proxy]);
                }
            }
        }
        uses
    }

    /// Appends the owners of a triple with this subject and predicate.
    pub fn of_triple(&self, subject: TermId, predicate: TermId, owners: &mut Vec<Owner>) {
        self.climb(subject, predicate, MAX_DEPTH, owners);
    }

    fn climb(&self, node: TermId, property: TermId, depth: usize, owners: &mut Vec<Owner>) {
        let (template, role) = self.class(node);
        let holders = if role == Role::Part && depth > 0 { self.graph.incoming(node) } else { Default::default() };
        if holders.is_empty() {
            owners.push(Owner { node, template, property });
        }
        holders.iter().for_each(|edge| self.climb(edge.node, edge.predicate, depth - 1, owners));
    }

    /// The instances that are at fault if this node is: those that use it, or else itself.
    pub fn of_node(&self, node: TermId) -> Vec<TermId> {
        let mut owners = Vec::new();
        match self.class(node).1 {
            Role::Proxy => self
                .uses(node)
                .into_iter()
                .for_each(|[subject, predicate, _]| self.of_triple(subject, predicate, &mut owners)),
            _ => self.of_triple(node, self.type_, &mut owners),
        }
        let instances: Vec<_> = owners.iter().filter(|owner| self.is_instance(owner)).map(|owner| owner.node).collect();
        if instances.is_empty() { vec![node] } else { instances }
    }
}
