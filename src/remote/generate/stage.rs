//! Words blocks so that engines plan them well. Nothing here changes what they match.

use super::logic::{Atom, Block, Formula, Item, Link, Node};
use crate::graph::vocab::rdf;
use crate::sparql::algebra::Variables;
use oxrdf::{Literal, Term};
use spargebra::algebra::Expression;

pub fn outermost(block: &mut Block) {
    lead_with_classes(block);
    hide_predicate_lists(block, &mut Variables::default());
}

/// An engine looks instances up by `VALUES`, but reads all types to apply a filter.
fn lead_with_classes(block: &mut Block) {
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

/// Virtuoso's planner runs out of stack, or picks a quadratic plan, if it sees a variable predicate in a list.
fn hide_predicate_lists(block: &mut Block, predicates: &mut Variables) {
    for item in &block.items {
        if let Item::Match(Atom { link: Link::Data(Node::Variable(predicate)), .. }) = item {
            predicates.insert(predicate.clone());
        }
    }
    let mut pending = vec![&mut block.filter];
    while let Some(formula) = pending.pop() {
        if let Formula::In(Node::Variable(variable), terms) = formula
            && predicates.contains(variable)
            && let Ok(terms) = terms.iter().map(|term| Node::Term(term.clone()).expression()).collect()
        {
            let test = Expression::In(Box::new(variable.clone().into()), terms);
            *formula = Formula::Test(Expression::Coalesce(vec![test, Literal::from(false).into()]));
        }
        match formula {
            Formula::All(parts) | Formula::Any(parts) => pending.extend(parts),
            Formula::Not(inner) => pending.extend((!matches!(**inner, Formula::In(..))).then_some(&mut **inner)),
            Formula::Exists(inner) => hide_predicate_lists(inner, predicates),
            _ => {}
        }
    }
}

/// An `EXISTS` as look-ups, one inside the other. `bound` are the variables that have a value outside it.
///
/// Oxigraph does not plan inside an `EXISTS`: a pattern there that shares no variable with the outside is read
/// in full for each row, which takes quadratic time.
pub fn exists(block: Block, bound: &Variables) -> Formula {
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
    Block::new(near, Formula::all(now.into_iter().chain([exists(inner, &known)]))).exists()
}
