//! Blocks as SPARQL text.

use super::Unsendable;
use super::literals::guard_cast;
use super::logic::{Atom, Block, Formula, Item, Link, Node, TRUE};
use crate::remote::vocabulary::{CHUNK, is_sendable};
use crate::sparql::algebra;
use oxrdf::Term;
use spargebra::algebra::{Expression, GraphPattern};

type Text = Result<String, Unsendable>;

pub fn union(blocks: &[Block]) -> Text {
    match blocks {
        [only] => block(only),
        _ => join(blocks.iter().map(|it| Ok(braces(&block(it)?))), " UNION "),
    }
    .map(|text| indent(&text))
}

fn block(block: &Block) -> Text {
    let filters = block.filter.clone().conjuncts();
    let filters = filters.iter().map(|filter| Ok(format!("FILTER ({})", formula(filter)?)));
    join(block.items.iter().map(item).chain(filters), "\n")
}

fn item(item: &Item) -> Text {
    Ok(match item {
        Item::Match(inner) => atom(inner)?,
        Item::Values(variable, terms) => format!("VALUES {variable} {{ {} }}", join(terms.iter().map(term), " ")?),
        Item::Optional(inner) => format!("OPTIONAL {}", braces(&block(inner)?)),
        Item::Bind(variable, value) => format!("BIND ({} AS {variable})", expression(value)?),
        Item::Subquery(pattern) => {
            let mut pattern = pattern.clone();
            bracket_operands(&mut pattern);
            braces(&spargebra::Query::Select { dataset: None, pattern, base_iri: None }.to_string())
        }
    })
}

fn atom(atom: &Atom) -> Text {
    let link = match &atom.link {
        Link::Path(path) => path.to_sparql(&ToString::to_string),
        Link::Data(predicate) => node(predicate)?,
    };
    Ok(format!("{} {link} {} .", node(&atom.subject)?, node(&atom.object)?))
}

fn formula(whole: &Formula) -> Text {
    let list = |parts: &[Formula], operator| Ok(format!("({})", join(parts.iter().map(formula), operator)?));
    match whole {
        Formula::All(parts) | Formula::Any(parts) if parts.is_empty() => Ok((*whole == TRUE).to_string()),
        Formula::All(parts) => list(parts, " && "),
        // Virtuoso's planner runs out of stack on a table of terms, unless it cannot see into it.
        Formula::Any(parts) if parts.iter().all(is_lists) => {
            Ok(format!("COALESCE({}, false)", list(parts, "\n    || ")?))
        }
        Formula::Any(parts) => list(parts, "\n    || "),
        Formula::Test(test) => expression(test),
        Formula::In(value, terms) => membership(&node(value)?, terms),
        Formula::Exists(inner) => Ok(format!("EXISTS {}", braces(&block(inner)?))),
        Formula::Not(inner) => match &**inner {
            Formula::Exists(_) => Ok(format!("NOT {}", formula(inner)?)),
            Formula::In(_, terms) if terms.iter().all(Term::is_named_node) => Ok(format!("!{}", formula(inner)?)),
            _ => Ok(format!("!COALESCE({}, false)", formula(inner)?)),
        },
    }
}

fn is_lists(formula: &Formula) -> bool {
    match formula {
        Formula::All(parts) | Formula::Any(parts) => parts.iter().all(is_lists),
        other => matches!(other, Formula::In(..)),
    }
}

/// `IN` compares literals by value, and Virtuoso's `sameTerm` fails on them, so they are compared part by part.
fn membership(value: &str, terms: &[Term]) -> Text {
    let (literals, others): (Vec<_>, Vec<_>) = terms.iter().partition(|term| term.is_literal());
    let lists =
        others.chunks(CHUNK).map(|terms| Ok(format!("{value} IN ({})", join(terms.iter().copied().map(term), ", ")?)));
    let literals = literals.into_iter().filter_map(|term| {
        let Term::Literal(literal) = term else { return None };
        let kind = match literal.language() {
            Some(tag) => format!("LCASE(LANG({value})) = {}", oxrdf::Literal::from(tag.to_ascii_lowercase())),
            None => format!("DATATYPE({value}) = {}", literal.datatype()),
        };
        // By value where that is defined, since an engine may have rewritten the text.
        let is_same = match literal.language() {
            Some(_) => format!("STR({value}) = {}", oxrdf::Literal::from(literal.value())),
            None => format!("(STR({value}) = {} || {value} = {literal})", oxrdf::Literal::from(literal.value())),
        };
        Some(Ok(format!("isLiteral({value}) && {kind} && {is_same}")))
    });
    Ok(format!("({})", join(lists.chain(literals), " || ")?))
}

fn expression(expression: &Expression) -> Text {
    for part in algebra::subexpressions(expression) {
        if let Expression::NamedNode(iri) = part {
            term(&iri.clone().into())?;
        }
    }
    let mut expression = expression.clone();
    algebra::rewrite_expression(&mut expression, &mut bracket);
    algebra::rewrite_expression(&mut expression, &mut guard_cast);
    Ok(expression.to_string())
}

/// `spargebra` prints `(a + b) * c` as `a + b * c`. A `COALESCE` of one operand changes nothing but gives it brackets.
pub fn bracket_operands(pattern: &mut GraphPattern) {
    algebra::rewrite(pattern, &mut |pattern| {
        // It also lets a filter on the left of a join run on into the right side. On the right, one gets braces.
        if let GraphPattern::Join { left, .. } | GraphPattern::LeftJoin { left, .. } | GraphPattern::Minus { left, .. } =
            pattern
            && matches!(**left, GraphPattern::Filter { .. })
        {
            **left = algebra::join(algebra::empty(), algebra::take(left));
        }
        algebra::parts_mut(pattern).1.into_iter().for_each(|it| algebra::rewrite_expression(it, &mut bracket));
    });
}

fn bracket(expression: &mut Expression) {
    use Expression as E;
    let is_bare = |it: &E| {
        matches!(
            it,
            E::Add(..)
                | E::Subtract(..)
                | E::Multiply(..)
                | E::Divide(..)
                | E::UnaryPlus(_)
                | E::UnaryMinus(_)
                | E::Not(_)
        )
    };
    if is_bare(expression) {
        for operand in algebra::operands_mut(expression).into_iter().filter(|operand| is_bare(operand)) {
            *operand = E::Coalesce(vec![operand.clone()]);
        }
    }
}

fn node(node: &Node) -> Text {
    match node {
        Node::Variable(variable) => Ok(variable.to_string()),
        Node::Term(inner) => term(inner),
    }
}

fn term(term: &Term) -> Text {
    let iri = match term {
        Term::BlankNode(_) => return Err(Unsendable::BlankNode),
        Term::NamedNode(iri) => iri.clone(),
        Term::Literal(literal) => literal.datatype().into_owned(),
    };
    if is_sendable(&iri) { Ok(term.to_string()) } else { Err(Unsendable::InvalidIri(iri.into_string())) }
}

fn join(parts: impl Iterator<Item = Text>, separator: &str) -> Text {
    Ok(parts.collect::<Result<Vec<_>, _>>()?.join(separator))
}

fn braces(text: &str) -> String {
    if text.contains('\n') { format!("{{\n{}\n}}", indent(text)) } else { format!("{{ {text} }}") }
}

/// No literal holds a line break: they are escaped.
fn indent(text: &str) -> String {
    format!("  {}", text.replace('\n', "\n  "))
}
