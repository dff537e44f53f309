//! Words blocks so that engines plan them well. Nothing here changes what they match.

use super::logic::{Atom, Block, Formula, Item};
use crate::graph::vocab::rdf;
use crate::sparql::algebra::Variables;
use oxrdf::Term;

/// An engine looks instances up by `VALUES`, but reads all types to apply a filter.
pub fn lead_with_classes(block: &mut Block) {
    let Some(Item::Match(first)) = block.items.first() else { return };
    let (Some(class), true) = (first.object.variable().cloned(), first.predicate().is_some_and(|it| *it == rdf::TYPE))
    else {
        return;
    };
    let mut conjuncts = block.filter.clone().conjuncts();
    let is_list = |it: &Formula| matches!(it, Formula::In(node, terms) if *node == first.object && terms.iter().all(Term::is_named_node));
    if let Some(Formula::In(_, terms)) = conjuncts.iter().position(is_list).map(|at| conjuncts.remove(at)) {
        block.items.insert(0, Item::Values(class, terms));
        block.filter = Formula::all(conjuncts);
    }
}

/// An `EXISTS` as look-ups, one inside the other. `bound` are the variables that have a value outside it.
///
/// Oxigraph does not plan inside an `EXISTS`: a pattern there that shares no variable with the outside is read
/// in full for each row, which takes quadratic time.
pub fn exists(mut block: Block, bound: &Variables) -> Formula {
    // Virtuoso gives wrong answers where a filter inside an EXISTS looks only at the outside.
    let own: Variables = block.items.iter().flat_map(Item::variables).filter(|it| !bound.contains(it)).collect();
    let (outer, inner): (Vec<_>, Vec<_>) =
        block.filter.conjuncts().into_iter().partition(|it| it.variables().is_disjoint(&own));
    block.filter = Formula::all(inner);
    Formula::all(outer.into_iter().chain([nested(block, bound)]))
}

fn nested(block: Block, bound: &Variables) -> Formula {
    let Block { items, filter } = block.clone();
    let head: Vec<_> =
        items.iter().map_while(|item| if let Item::Match(atom) = item { Some(atom.clone()) } else { None }).collect();
    let tail = &items[head.len()..];
    let is_anchored = |atom: &Atom| {
        [&atom.subject, &atom.object].iter().any(|end| end.variable().is_some_and(|it| bound.contains(it)))
    };
    let (near, mut far): (Vec<_>, Vec<_>) = head.into_iter().partition(is_anchored);
    let known: Variables = near.iter().flat_map(Atom::variables).chain(bound).cloned().collect();
    if known.len() == bound.len() || far.is_empty() && tail.is_empty() {
        return block.exists();
    }
    if far.is_empty() {
        // Virtuoso needs a triple pattern before an OPTIONAL.
        far.clone_from(&near);
    }
    let mut inner = Block::new(far, filter.clone());
    inner.items.extend_from_slice(tail);
    let later: Variables = inner.items.iter().flat_map(Item::variables).filter(|it| !known.contains(it)).collect();
    let (now, rest): (Vec<_>, Vec<_>) =
        filter.conjuncts().into_iter().partition(|it| it.variables().is_disjoint(&later));
    inner.filter = Formula::all(rest);
    Block::new(near, Formula::all(now.into_iter().chain([nested(inner, &known)]))).exists()
}
