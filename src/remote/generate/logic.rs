//! The part of SPARQL that checks are put in, and that every engine runs well.

use super::Unsendable;
use crate::graph::path::Path;
use crate::sparql::algebra::{self, Variables};
use oxrdf::{NamedNode, Term, Variable};
use spargebra::algebra::{Expression, GraphPattern};
use std::cell::Cell;

#[derive(Clone, Debug, PartialEq)]
pub enum Node {
    Variable(Variable),
    Term(Term),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Link {
    /// Runs through the library and the data alike.
    Path(Path<NamedNode>),
    /// One triple of the data. Its predicate may be a variable.
    Data(Node),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Atom {
    pub subject: Node,
    pub link: Link,
    pub object: Node,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Item {
    Match(Atom),
    Values(Variable, Vec<Term>),
    Optional(Block),
    Bind(Variable, Expression),
    /// Is sent as it stands.
    Subquery(GraphPattern),
}

/// A group graph pattern.
#[derive(Clone, Debug, PartialEq)]
pub struct Block {
    pub items: Vec<Item>,
    pub filter: Formula,
}

/// A condition that is true or false, and never an error. Negation stands on the leaves only.
#[derive(Clone, Debug, PartialEq)]
pub enum Formula {
    /// False where the expression is an error.
    Test(Expression),
    In(Node, Vec<Term>),
    Exists(Box<Block>),
    Not(Box<Self>),
    All(Vec<Self>),
    Any(Vec<Self>),
}

pub const TRUE: Formula = Formula::All(Vec::new());
pub const FALSE: Formula = Formula::Any(Vec::new());

/// Gives variables that are used nowhere else.
#[derive(Default)]
pub struct Fresh(Cell<usize>);

impl Fresh {
    pub fn variable(&self, stem: &str) -> Variable {
        Variable::new_unchecked(format!("{stem}_{}", self.0.replace(self.0.get() + 1)))
    }

    pub fn node(&self, stem: &str) -> Node {
        Node::Variable(self.variable(stem))
    }

    pub fn restart(&self) {
        self.0.set(0);
    }
}

impl Node {
    pub fn variable(&self) -> Option<&Variable> {
        if let Self::Variable(variable) = self { Some(variable) } else { None }
    }

    pub fn term(&self) -> Option<&Term> {
        if let Self::Term(term) = self { Some(term) } else { None }
    }

    pub fn expression(&self) -> Result<Expression, Unsendable> {
        match self {
            Self::Variable(variable) => Ok(variable.clone().into()),
            Self::Term(Term::NamedNode(iri)) => Ok(iri.clone().into()),
            Self::Term(Term::Literal(literal)) => Ok(literal.clone().into()),
            Self::Term(Term::BlankNode(_)) => Err(Unsendable::BlankNode),
        }
    }
}

impl Atom {
    pub fn path(subject: &Node, path: Path<NamedNode>, object: &Node) -> Self {
        Self { subject: subject.clone(), link: Link::Path(path), object: object.clone() }
    }

    pub fn data(subject: &Node, predicate: Node, object: &Node) -> Self {
        Self { subject: subject.clone(), link: Link::Data(predicate), object: object.clone() }
    }

    pub fn variables(&self) -> impl Iterator<Item = &Variable> {
        let predicate = if let Link::Data(predicate) = &self.link { predicate.variable() } else { None };
        [self.subject.variable(), predicate, self.object.variable()].into_iter().flatten()
    }

    /// The predicate, if the atom is one triple with a fixed one.
    pub fn predicate(&self) -> Option<&NamedNode> {
        match &self.link {
            Link::Path(Path::Forward(predicate)) | Link::Data(Node::Term(Term::NamedNode(predicate))) => {
                Some(predicate)
            }
            _ => None,
        }
    }
}

impl Item {
    pub fn variables(&self) -> Variables {
        match self {
            Self::Match(atom) => atom.variables().cloned().collect(),
            Self::Values(variable, _) => [variable.clone()].into_iter().collect(),
            Self::Optional(block) => block.variables(),
            Self::Bind(variable, value) => algebra::mentioned_in(value).into_iter().chain([variable.clone()]).collect(),
            Self::Subquery(pattern) => algebra::in_scope(pattern),
        }
    }
}

impl Block {
    pub fn new(atoms: impl IntoIterator<Item = Atom>, filter: Formula) -> Self {
        Self { items: atoms.into_iter().map(Item::Match).collect(), filter }
    }

    pub fn then(&self, other: &Self) -> Self {
        let filter = Formula::all([self.filter.clone(), other.filter.clone()]);
        Self { items: [&self.items[..], &other.items].concat(), filter }
    }

    pub fn exists(self) -> Formula {
        if self.items.is_empty() || self.filter == FALSE { self.filter } else { Formula::Exists(Box::new(self)) }
    }

    fn variables(&self) -> Variables {
        self.items.iter().flat_map(Item::variables).chain(self.filter.variables()).collect()
    }
}

impl Formula {
    pub fn constant(is_true: bool) -> Self {
        if is_true { TRUE } else { FALSE }
    }

    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut flat = Vec::new();
        for part in parts.into_iter().flat_map(Self::conjuncts) {
            if part == FALSE {
                return FALSE;
            } else if !flat.contains(&part) {
                flat.push(part);
            }
        }
        if flat.len() == 1 { flat.remove(0) } else { Self::All(flat) }
    }

    pub fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut flat: Vec<Self> = Vec::new();
        for part in parts.into_iter().flat_map(|part| if let Self::Any(parts) = part { parts } else { vec![part] }) {
            match (flat.last_mut(), part) {
                (_, part) if part == TRUE => return TRUE,
                (Some(Self::In(last, terms)), Self::In(node, mut more)) if *last == node => {
                    let known: foldhash::HashSet<_> = terms.iter().collect();
                    more.retain(|term| !known.contains(term));
                    terms.extend(more);
                }
                (_, part) => flat.extend((!flat.contains(&part)).then_some(part)),
            }
        }
        if flat.len() == 1 { flat.remove(0) } else { Self::Any(flat) }
    }

    pub fn negated(self) -> Self {
        match self {
            Self::Not(inner) => *inner,
            Self::All(parts) => Self::any(parts.into_iter().map(Self::negated)),
            Self::Any(parts) => Self::all(parts.into_iter().map(Self::negated)),
            leaf => Self::Not(Box::new(leaf)),
        }
    }

    pub fn conjuncts(self) -> Vec<Self> {
        if let Self::All(parts) = self { parts } else { vec![self] }
    }

    pub fn variables(&self) -> Variables {
        match self {
            Self::Test(expression) => algebra::mentioned_in(expression),
            Self::In(node, _) => node.variable().cloned().into_iter().collect(),
            Self::Exists(block) => block.variables(),
            Self::Not(inner) => inner.variables(),
            Self::All(parts) | Self::Any(parts) => parts.iter().flat_map(Self::variables).collect(),
        }
    }
}

/// The single steps of a path.
pub fn steps(path: &Path<NamedNode>) -> Vec<&Path<NamedNode>> {
    match path {
        Path::Forward(_) | Path::Backward(_) => vec![path],
        Path::Sequence(paths) | Path::Alternative(paths) => paths.iter().flat_map(steps).collect(),
        Path::ZeroOrMore(path) | Path::OneOrMore(path) | Path::ZeroOrOne(path) => steps(path),
    }
}

pub fn predicates(path: &Path<NamedNode>) -> impl Iterator<Item = &NamedNode> {
    steps(path).into_iter().filter_map(|step| match step {
        Path::Forward(predicate) | Path::Backward(predicate) => Some(predicate),
        _ => None,
    })
}
