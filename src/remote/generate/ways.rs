//! The ways in which a path can run through two graphs, one of them here and one at the endpoint.

use super::Unsendable;
use super::logic::{Atom, Fresh, Link, Node, predicates, steps};
use super::world::World;
use crate::graph::Graph;
use crate::graph::path::Path;
use crate::remote::vocabulary::relations;
use oxrdf::NamedNode;

const MAX_WAYS: usize = 256;

#[derive(Clone)]
pub enum Step<'a> {
    Remote(Atom),
    Local(Local<'a>),
    Same(Node, Node),
}

#[derive(Clone)]
pub struct Local<'a> {
    pub graph: &'a Graph,
    pub subject: Node,
    pub path: Path<NamedNode>,
    pub object: Node,
    /// Whether another way covers the case that both ends are one node.
    pub is_proper: bool,
}

/// Alternatives, each a conjunction.
pub type Ways<'a> = Vec<Vec<Step<'a>>>;

pub struct Router<'a> {
    pub world: &'a World<'a>,
    pub fresh: &'a Fresh,
}

impl<'a> Router<'a> {
    /// An atom for each step of a sequence. Neighbours that are both local stay together.
    pub fn split(&self, atom: Atom) -> Vec<Atom> {
        let Link::Path(Path::Sequence(paths)) = &atom.link else { return vec![atom] };
        if paths.iter().all(|path| self.world.is_local(path)) {
            return vec![atom];
        }
        let flat: Vec<_> = paths.iter().flat_map(flatten).collect();
        let runs: Vec<_> =
            flat.chunk_by(|first, second| self.world.is_local(first) && self.world.is_local(second)).collect();
        let (mut atoms, mut subject) = (Vec::new(), atom.subject.clone());
        for (at, run) in runs.iter().enumerate() {
            let object = if at + 1 == runs.len() { atom.object.clone() } else { self.fresh.node("step") };
            let path = if let [only] = run { only.clone() } else { Path::Sequence(run.to_vec()) };
            atoms.push(Atom::path(&subject, path, &object));
            subject = object;
        }
        atoms
    }

    pub fn all(&self, atoms: &[Atom]) -> Result<Ways<'a>, Unsendable> {
        let ways = atoms.iter().try_fold(vec![Vec::new()], |ways, atom| product(&ways, &self.ways(atom)?))?;
        Ok(if self.world.is_surveyed() { ways } else { ways.into_iter().filter_map(stay_in_library).collect() })
    }

    fn ways(&self, atom: &Atom) -> Result<Ways<'a>, Unsendable> {
        let (Atom { subject, link, object }, world) = (atom, self.world);
        let remote = vec![Step::Remote(atom.clone())];
        let path = match link {
            Link::Data(_) if atom.predicate().is_some_and(|it| world.is_absent(it)) => return Ok(Vec::new()),
            Link::Data(_) => return Ok(vec![remote]),
            Link::Path(path) => path,
        };
        let along = |path: &Path<NamedNode>| self.ways(&Atom::path(subject, path.clone(), object));
        let same = || vec![vec![Step::Same(subject.clone(), object.clone())]];
        Ok(match path {
            Path::Sequence(paths) if paths.is_empty() => same(),
            _ if world.is_local(path) => local(world.known, subject, path, object),
            Path::Backward(predicate) => self.ways(&Atom::path(object, Path::Forward(predicate.clone()), subject))?,
            Path::Sequence(_) => self.all(&self.split(atom.clone()))?,
            Path::Alternative(paths) => paths.iter().map(along).collect::<Result<Vec<_>, _>>()?.concat(),
            Path::ZeroOrOne(inner) => [same(), along(inner)?].concat(),
            // Engines differ on a path of no steps from a term that they do not hold.
            Path::ZeroOrMore(inner) if subject.term().is_some() && !world.needs_library(path) => {
                [same(), along(&Path::OneOrMore(inner.clone()))?].concat()
            }
            _ if !world.needs_library(path) => vec![remote],
            Path::Forward(_) => [vec![remote], local(world.library, subject, path, object)].concat(),
            Path::OneOrMore(inner) => along(&Path::Sequence(vec![(**inner).clone(), Path::ZeroOrMore(inner.clone())]))?,
            Path::ZeroOrMore(_) => self.upward(subject, path, object)?,
        })
    }

    /// The data may not relate a library term to another, so such a path leaves the data once and for all.
    fn upward(&self, subject: &Node, path: &Path<NamedNode>, object: &Node) -> Result<Ways<'a>, Unsendable> {
        if !is_relation(path) {
            return Err(Unsendable::Library("in a path of any length"));
        }
        let all = steps(path);
        if all.iter().any(|step| matches!(step, Path::Backward(_)) && !all.contains(&&step.inverse())) {
            return match all.iter().any(|step| matches!(step, Path::Forward(_)) && !all.contains(&&step.inverse())) {
                true => Err(Unsendable::Library("in a path that goes both up and down")),
                false => self.upward(object, &path.inverse(), subject),
            };
        }
        if subject.term().is_some_and(|term| self.world.is_in_library(term)) {
            return Ok(local(self.world.library, subject, path, object));
        }
        let border = self.fresh.node("term");
        let climb = vec![Step::Remote(Atom::path(subject, path.clone(), &border))];
        let mut ways = product(&vec![climb], &local(self.world.library, &border, path, object))?;
        ways.extend(subject.term().map(|_| vec![Step::Same(subject.clone(), object.clone())]));
        Ok(ways)
    }
}

/// Once a way has come to a library term, no relation in the data leads on from it. Nothing if the way needs one.
fn stay_in_library(mut way: Vec<Step<'_>>) -> Option<Vec<Step<'_>>> {
    let mut reached = Vec::new();
    for step in &mut way {
        if let Step::Remote(Atom { subject, link: Link::Path(path), object }) = step
            && reached.contains(subject)
            && is_relation(path)
        {
            *step = path.can_be_empty().then(|| Step::Same(subject.clone(), object.clone()))?;
        }
        match step {
            Step::Local(local) => reached.push(local.object.clone()),
            Step::Same(from, to) if reached.contains(from) => reached.push(to.clone()),
            _ => {}
        }
    }
    Some(way)
}

fn is_relation(path: &Path<NamedNode>) -> bool {
    predicates(path).all(|predicate| relations().any(|relation| relation == *predicate))
}

fn local<'a>(graph: &'a Graph, subject: &Node, path: &Path<NamedNode>, object: &Node) -> Ways<'a> {
    let is_proper = path.can_be_empty() && subject.term().is_none() && object.term().is_none();
    let step = Local { graph, subject: subject.clone(), path: path.clone(), object: object.clone(), is_proper };
    let same = is_proper.then(|| vec![Step::Same(subject.clone(), object.clone())]);
    same.into_iter().chain([vec![Step::Local(step)]]).collect()
}

fn product<'a>(left: &Ways<'a>, right: &Ways<'a>) -> Result<Ways<'a>, Unsendable> {
    if left.len() * right.len() > MAX_WAYS {
        return Err(Unsendable::TooLarge);
    }
    Ok(left.iter().flat_map(|left| right.iter().map(move |right| [&left[..], right].concat())).collect())
}

fn flatten(path: &Path<NamedNode>) -> Vec<Path<NamedNode>> {
    if let Path::Sequence(paths) = path { paths.iter().flat_map(flatten).collect() } else { vec![path.clone()] }
}
