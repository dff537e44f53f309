//! The items whose place in a block matters. They are sent as they are, which is right only if the library has no part in them.

use super::Unsendable;
use super::logic::{Atom, Block, Item, Link};
use super::resolve::Resolver;
use super::scope::Scope;
use super::world::Domain;
use crate::graph::path::Path;
use crate::sparql::algebra;
use spargebra::algebra::GraphPattern;
use spargebra::term::NamedNodePattern;

impl Resolver<'_> {
    pub(super) fn in_place(&self, item: &Item, scope: &mut Scope, domain: &Domain) -> Result<Vec<Item>, Unsendable> {
        let (items, bound, domain) = match item {
            Item::Match(atom) => {
                let atoms = self.router.split(self.remote_only(atom, scope)?);
                let bound = atoms.iter().flat_map(Atom::variables).cloned().collect();
                (atoms.into_iter().map(Item::Match).collect(), bound, domain)
            }
            Item::Optional(block) => {
                let items = block.items.iter().map(|item| self.in_place(item, scope, &Domain::Loose));
                let items = items.collect::<Result<Vec<_>, _>>()?.concat();
                return Ok(vec![Item::Optional(Block { items, filter: self.formula(&block.filter, scope)? })]);
            }
            Item::Bind(name, value) => {
                (vec![Item::Bind(name.clone(), scope.expression(value)?)], vec![name.clone()], &Domain::Loose)
            }
            Item::Subquery(pattern) if self.needs_library(pattern) => {
                return Err(Unsendable::Library("in a subquery or an aggregate"));
            }
            Item::Subquery(_) | Item::Values(..) => {
                (vec![item.clone()], Vec::from_iter(item.variables()), &Domain::Loose)
            }
        };
        for variable in bound {
            scope.bound.entry(variable).or_insert(domain.clone());
        }
        Ok(items)
    }

    pub(super) fn remote_only(&self, atom: &Atom, scope: &Scope) -> Result<Atom, Unsendable> {
        match &atom.link {
            Link::Path(path) if self.world.needs_library(path) => {
                Err(Unsendable::Library("in or after an OPTIONAL or a BIND"))
            }
            _ => Ok(scope.atom(atom)),
        }
    }

    fn needs_library(&self, pattern: &GraphPattern) -> bool {
        algebra::subpatterns(pattern).into_iter().any(|pattern| match pattern {
            GraphPattern::Bgp { patterns } => patterns.iter().any(|triple| match &triple.predicate {
                NamedNodePattern::NamedNode(iri) => self.world.needs_library(&Path::Forward(iri.clone())),
                NamedNodePattern::Variable(_) => false,
            }),
            GraphPattern::Path { path, .. } => {
                algebra::to_path(path).is_none_or(|path| self.world.needs_library(&path))
            }
            _ => false,
        })
    }
}
