//! The query of a SPARQL constraint or target, as blocks that can follow a pattern for the focus nodes.

use super::Unsendable;
use super::constraints::{Breaches, Translator};
use super::literals::guard_datatype;
use super::logic::{Atom, Block, Formula, Fresh, Item, Node, TRUE};
use crate::graph::path::Path;
use crate::shacl::ShapeId;
use crate::shacl::model::Query;
use crate::sparql::algebra::{self, Variables, certain, in_scope, mentioned, mentioned_in};
use foldhash::HashMap;
use oxrdf::Variable;
use spargebra::algebra::{Expression, GraphPattern};
use spargebra::term::{NamedNodePattern, TermPattern};

const MAX_BRANCHES: usize = 64;

pub struct Embedder<'a> {
    fresh: &'a Fresh,
    /// What each variable and blank node of the query has become.
    names: HashMap<String, Node>,
    prebound: Variables,
}

impl<'a> Embedder<'a> {
    fn new(translator: &Translator<'a>, shape: ShapeId, query: &Query, this: &Node) -> Result<Self, Unsendable> {
        let (prebound, used) = (&query.prebound, mentioned(&query.prebound.pattern));
        if used.contains(&Variable::new_unchecked("shapesGraph")) {
            return Err(Unsendable::Form("$shapesGraph"));
        }
        let current = (Variable::new_unchecked("currentShape"), translator.shapes[shape].node);
        let mut names = HashMap::default();
        for (variable, value) in query.parameters.iter().chain([&current]).filter(|it| used.contains(&it.0)) {
            names.insert(variable.as_str().to_owned(), translator.node(*value)?);
        }
        names.insert("this".to_owned(), this.clone());
        let prebound = prebound.columns.iter().chain(&prebound.fixed).cloned().collect();
        Ok(Self { fresh: translator.fresh, names, prebound })
    }

    pub fn ask(
        translator: &Translator<'a>,
        shape: ShapeId,
        query: &Query,
        this: &Node,
        value: &Node,
    ) -> Result<Formula, Unsendable> {
        let mut embedder = Self::new(translator, shape, query, this)?;
        embedder.names.insert("value".to_owned(), value.clone());
        embedder.exists(&query.prebound.pattern)
    }

    pub fn select(
        translator: &Translator<'a>,
        shape: ShapeId,
        query: &Query,
        this: &Node,
        is_reported: bool,
    ) -> Result<Breaches, Unsendable> {
        let (mut embedder, whole) = (Self::new(translator, shape, query, this)?, &query.prebound.pattern);
        let mut outputs: Vec<_> = in_scope(whole).into_iter().collect();
        outputs.retain(|variable| is_reported && !embedder.names.contains_key(variable.as_str()));
        outputs.sort();
        embedder.names.extend(outputs.iter().map(|it| (it.as_str().to_owned(), Node::Variable(it.clone()))));
        let mut pattern = whole;
        while let GraphPattern::Distinct { inner } | GraphPattern::Reduced { inner } = pattern {
            pattern = inner;
        }
        if let GraphPattern::Project { inner, .. } = pattern {
            pattern = inner;
        }
        let blocks = match embedder.blocks(pattern) {
            Err(Unsendable::Form(_)) if is_reported && embedder.can_stand_alone(whole) => {
                vec![Block { items: vec![Item::Subquery(whole.clone())], filter: TRUE }]
            }
            blocks => blocks?,
        };
        Ok(Breaches { blocks, outputs })
    }

    /// Whether joining the query's solutions to the focus nodes gives what pre-binding `$this` gives.
    fn can_stand_alone(&self, whole: &GraphPattern) -> bool {
        let this = Variable::new_unchecked("this");
        let binds = |pattern: &GraphPattern| certain(pattern).contains(&this);
        let is_safe = |pattern: &&GraphPattern| match (pattern, algebra::parts(pattern)) {
            (GraphPattern::Slice { .. } | GraphPattern::Graph { .. } | GraphPattern::Lateral { .. }, _) => false,
            (GraphPattern::LeftJoin { left, .. }, _) => binds(left) || !mentioned(pattern).contains(&this),
            (GraphPattern::Group { .. }, _) => binds(pattern),
            (_, (inner, tests)) => {
                inner.into_iter().all(binds) || !tests.iter().any(|it| mentioned_in(it).contains(&this))
            }
        };
        let has_parameters = mentioned(whole).iter().any(|it| *it != this && self.prebound.contains(it));
        binds(whole) && !has_parameters && algebra::subpatterns(whole).iter().all(is_safe)
    }

    /// One block for each side of a `UNION`.
    fn blocks(&mut self, pattern: &GraphPattern) -> Result<Vec<Block>, Unsendable> {
        use GraphPattern as P;
        let item = |item| vec![Block { items: vec![item], filter: TRUE }];
        let (left, right) = match pattern {
            P::Bgp { patterns } => {
                let atoms = patterns.iter().map(|triple| {
                    let (subject, object) = (self.node(&triple.subject), self.node(&triple.object));
                    match &triple.predicate {
                        NamedNodePattern::NamedNode(iri) => Atom::path(&subject, Path::Forward(iri.clone()), &object),
                        NamedNodePattern::Variable(name) => Atom::data(&subject, self.named(name), &object),
                    }
                });
                return Ok(vec![Block::new(atoms, TRUE)]);
            }
            P::Path { subject, path, object } => {
                let path = algebra::to_path(path).ok_or(Unsendable::Form("a negated property set"))?;
                return Ok(item(Item::Match(Atom::path(&self.node(subject), path, &self.node(object)))));
            }
            P::Union { left, right } => return Ok([self.blocks(left)?, self.blocks(right)?].concat()),
            P::OrderBy { inner, .. } => return self.blocks(inner),
            P::Extend { inner, variable, .. } if self.prebound.contains(variable) => return self.blocks(inner),
            P::Extend { inner, variable, expression } => {
                let Node::Variable(name) = self.named(variable) else { return Err(Unsendable::Form("this BIND")) };
                (self.blocks(inner)?, item(Item::Bind(name, self.expression(expression)?)))
            }
            P::Filter { expr, inner } => (self.blocks(inner)?, vec![Block::new([], self.formula(expr, true)?)]),
            P::Join { left, right } => {
                self.check_scopes(left, right)?;
                (self.blocks(left)?, self.blocks(right)?)
            }
            P::LeftJoin { left, right, expression } => {
                self.check_scopes(left, right)?;
                let condition = expression.as_ref().map_or(Ok(TRUE), |condition| self.formula(condition, true))?;
                let [inner] = &self.blocks(right)?[..] else { return Err(Unsendable::Form("a UNION in an OPTIONAL")) };
                (self.blocks(left)?, item(Item::Optional(inner.then(&Block::new([], condition)))))
            }
            P::Group { .. } => return Err(Unsendable::Form("an aggregate")),
            P::Slice { .. } => return Err(Unsendable::Form("LIMIT or OFFSET")),
            P::Graph { .. } => return Err(Unsendable::Form("GRAPH")),
            P::Project { .. } | P::Distinct { .. } | P::Reduced { .. } => return Err(Unsendable::Form("a subquery")),
            _ => return Err(Unsendable::Form("VALUES, MINUS or LATERAL")),
        };
        if left.len() * right.len() > MAX_BRANCHES {
            return Err(Unsendable::TooLarge);
        }
        Ok(left.iter().flat_map(|left| right.iter().map(|right| left.then(right))).collect())
    }

    /// Two groups become one, which must not show a filter or an `OPTIONAL` a variable that it could not see.
    fn check_scopes(&self, left: &GraphPattern, right: &GraphPattern) -> Result<(), Unsendable> {
        let leaks = |side: &GraphPattern, other: &GraphPattern| {
            let shared = &(&mentioned(side) - &certain(side)) & &in_scope(other);
            !shared.is_subset(&self.prebound)
        };
        let has_filter = algebra::subpatterns(left).iter().any(|it| matches!(it, GraphPattern::Filter { .. }));
        match leaks(right, left) || has_filter && leaks(left, right) {
            true => Err(Unsendable::Form("a group that does not bind a variable it shares")),
            false => Ok(()),
        }
    }

    fn exists(&mut self, pattern: &GraphPattern) -> Result<Formula, Unsendable> {
        Ok(Formula::any(self.blocks(pattern)?.into_iter().map(Block::exists)))
    }

    /// That the expression has this value. One that is an error has neither.
    fn formula(&mut self, expression: &Expression, wanted: bool) -> Result<Formula, Unsendable> {
        Ok(match expression {
            Expression::Not(inner) => self.formula(inner, !wanted)?,
            Expression::Exists(pattern) if wanted => self.exists(pattern)?,
            Expression::Exists(pattern) => self.exists(pattern)?.negated(),
            Expression::And(left, right) | Expression::Or(left, right) => {
                let parts = [self.formula(left, wanted)?, self.formula(right, wanted)?];
                if matches!(expression, Expression::And(..)) == wanted {
                    Formula::all(parts)
                } else {
                    Formula::any(parts)
                }
            }
            _ if wanted => Formula::Test(self.expression(expression)?),
            _ => Formula::Test(Expression::Not(Box::new(self.expression(expression)?))),
        })
    }

    fn expression(&mut self, expression: &Expression) -> Result<Expression, Unsendable> {
        if algebra::subexpressions(expression).iter().any(|it| matches!(it, Expression::Exists(_))) {
            return Err(Unsendable::Form("EXISTS as a value"));
        }
        let mut expression = substitute(expression, &mut |variable| self.named(variable).expression())?;
        algebra::rewrite_expression(&mut expression, &mut guard_datatype);
        Ok(expression)
    }

    fn node(&mut self, term: &TermPattern) -> Node {
        match term {
            TermPattern::NamedNode(iri) => Node::Term(iri.clone().into()),
            TermPattern::Literal(literal) => Node::Term(literal.clone().into()),
            TermPattern::Variable(variable) => self.named(variable),
            TermPattern::BlankNode(_) => {
                self.names.entry(term.to_string()).or_insert_with(|| self.fresh.node("step")).clone()
            }
        }
    }

    fn named(&mut self, variable: &Variable) -> Node {
        self.names.entry(variable.as_str().to_owned()).or_insert_with(|| self.fresh.node(variable.as_str())).clone()
    }
}

/// Puts what `lookup` gives in the place of each variable.
pub fn substitute(
    expression: &Expression,
    lookup: &mut dyn FnMut(&Variable) -> Result<Expression, Unsendable>,
) -> Result<Expression, Unsendable> {
    let (mut expression, mut outcome) = (expression.clone(), Ok(()));
    algebra::rewrite_expression(&mut expression, &mut |part| {
        let (Expression::Variable(variable) | Expression::Bound(variable)) = &*part else { return };
        match (lookup(variable), &*part) {
            (Ok(Expression::Variable(name)), Expression::Bound(_)) => *part = Expression::Bound(name),
            (Ok(_), Expression::Bound(_)) => *part = oxrdf::Literal::from(true).into(),
            (Ok(value), _) => *part = value,
            (Err(error), _) => outcome = Err(error),
        }
    });
    outcome.map(|()| expression)
}
