//! What is known of each variable at one place in a formula.

use super::Unsendable;
use super::embedded::substitute;
use super::logic::{Atom, Link, Node};
use super::world::Domain;
use foldhash::HashMap;
use oxrdf::{Term, Variable};
use spargebra::algebra::{Expression, Function};

#[derive(Clone, Default)]
pub struct Scope {
    /// Variables that have a known value, or that are another variable.
    pub aliases: HashMap<Variable, Node>,
    /// Variables that the endpoint binds.
    pub bound: HashMap<Variable, Domain>,
}

impl Scope {
    pub fn node(&self, node: &Node) -> Node {
        node.variable().and_then(|it| self.aliases.get(it)).map_or_else(|| node.clone(), |alias| self.node(alias))
    }

    pub fn atom(&self, atom: &Atom) -> Atom {
        let link =
            if let Link::Data(predicate) = &atom.link { Link::Data(self.node(predicate)) } else { atom.link.clone() };
        Atom { subject: self.node(&atom.subject), link, object: self.node(&atom.object) }
    }

    pub fn expression(&self, expression: &Expression) -> Result<Expression, Unsendable> {
        substitute(expression, &mut |variable| match self.node(&Node::Variable(variable.clone())) {
            // Functions can tell no more of a blank node than that it is one.
            Node::Term(Term::BlankNode(_)) => Ok(Expression::FunctionCall(Function::BNode, Vec::new())),
            node => node.expression(),
        })
    }

    /// The node, if it is a variable that nothing has bound yet.
    pub fn free(&self, node: &Node) -> Option<Variable> {
        self.node(node).variable().filter(|variable| !self.bound.contains_key(variable)).cloned()
    }

    /// Whether a free variable or a term could be made the value.
    pub fn assign(&mut self, node: &Node, value: Term) -> bool {
        match self.node(node) {
            Node::Term(term) => term == value,
            Node::Variable(variable) => self.aliases.insert(variable, Node::Term(value)).is_none(),
        }
    }
}
