//! Decides here what depends only on a variable with few values: a class, a predicate, a term that a proxy names.

use super::logic::{FALSE, Formula, Node, TRUE};
use super::resolve::Resolver;
use super::scope::Scope;
use super::world::Domain;
use foldhash::HashSet;
use oxrdf::{Term, Variable};

impl Resolver<'_> {
    /// Leaves in `scope` the values of `variable` that may pass, and drops the conjuncts that all of them pass.
    ///
    /// `later` are the variables that the block has yet to bind.
    pub(super) fn narrow(
        &self,
        variable: &Variable,
        conjuncts: &mut Vec<Formula>,
        scope: &mut Scope,
        later: &[Variable],
    ) {
        let Some(Domain::Among(all)) = scope.bound.get(variable).cloned() else { return };
        if all.iter().any(Term::is_blank_node) {
            return;
        }
        let is_about_it = |conjunct: &Formula| {
            let nodes = conjunct.variables().into_iter().map(|it| scope.node(&Node::Variable(it)));
            let mut free = nodes
                .filter_map(|it| it.variable().cloned())
                .filter(|it| scope.bound.contains_key(it) || later.contains(it));
            free.next().is_some_and(|first| first == *variable && free.all(|other| other == first))
        };
        let (mut kept, mut trial) = (all.to_vec(), scope.clone());
        conjuncts.retain(|conjunct| {
            if !is_about_it(conjunct) {
                return true;
            }
            let mut is_undecided = false;
            kept.retain(|value| {
                trial.aliases.insert(variable.clone(), Node::Term(value.clone()));
                let verdict = self.formula(conjunct, &trial).ok();
                is_undecided |= verdict != Some(TRUE) && verdict != Some(FALSE);
                verdict != Some(FALSE)
            });
            is_undecided
        });
        let node = Node::Variable(variable.clone());
        // Virtuoso's planner runs out of stack on a list of wanted predicates.
        let is_predicate = matches!(self.world.predicates(), Domain::Among(predicates) if predicates == all);
        if kept.len() > 1 && (is_predicate || kept.len() * 2 > all.len()) {
            let set: HashSet<_> = kept.iter().collect();
            let others: Vec<_> = all.iter().filter(|value| !set.contains(value)).cloned().collect();
            conjuncts.extend((!others.is_empty()).then(|| Formula::In(node, others).negated()));
        } else {
            conjuncts.push(if kept.is_empty() { FALSE } else { Formula::In(node, kept.clone()) });
        }
        scope.bound.insert(variable.clone(), Domain::Among(kept.into()));
    }
}
