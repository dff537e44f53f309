//! `plcs:acyclic` at an endpoint.
//!
//! A path cannot test the links that it passes. But a link on a cycle has chains of any length before and after it,
//! and few others have even short ones. The endpoint finds those few, and the cycles among them are found here.

use super::generate::{Check, Generator, Unsendable};
use super::paging::variables;
use super::results::{Row, has_one_scope};
use super::{Endpoint, Gap};
use crate::graph::path::Path;
use crate::graph::{Components, TermId, Triples};
use crate::shacl::model::Acyclic;
use foldhash::HashMap;
use oxrdf::{NamedNode, Term, Variable};

/// The lengths of chain to try, until no more than `FEW` links have one.
const LENGTHS: [usize; 3] = [1, 2, 4];
const FEW: usize = 1_000;
/// How many links of a cycle the printed query tests.
pub const SPELT_OUT: usize = 6;

struct Links {
    from: NamedNode,
    to: NamedNode,
    unless: Option<NamedNode>,
}

impl Links {
    fn new(generator: &Generator<'_>, links: &Acyclic) -> Result<Self, Unsendable> {
        let iri = |id: TermId| NamedNode::new_unchecked(generator.shapes.graph.key(id).iri().unwrap_or_default());
        let links = Self { from: iri(links.from), to: iri(links.to), unless: links.unless.map(iri) };
        let all = [&links.from, &links.to].into_iter().chain(&links.unless).cloned().map(Path::Forward);
        match generator.world().needs_library(&Path::Alternative(all.collect())) {
            true => Err(Unsendable::Library("in a search for cycles")),
            false => Ok(links),
        }
    }

    fn link(&self, link: &str, start: &str, end: &str) -> String {
        let unless = self.unless.as_ref().map(|it| format!(" FILTER NOT EXISTS {{ {link} {it} {link}_unless }}"));
        format!("{link} {} {start} . {link} {} {end} .{}", self.from, self.to, unless.unwrap_or_default())
    }

    /// Binds `?start` and `?end` for a link with `length` more before it and after it.
    fn candidate(&self, link: &str, length: usize) -> String {
        let node = |side: &str, at| if at == 0 { format!("?{side}") } else { format!("?{side}{at}") };
        let after = (0..length).map(|at| self.link(&format!("?after{at}"), &node("end", at), &node("end", at + 1)));
        let before =
            (0..length).map(|at| self.link(&format!("?before{at}"), &node("start", at + 1), &node("start", at)));
        let links = [self.link(link, "?start", "?end")].into_iter().chain(after).chain(before);
        links.collect::<Vec<_>>().join("\n")
    }
}

/// The focus nodes, with those of their values that are links on a cycle.
pub fn find(
    endpoint: &Endpoint,
    generator: &Generator<'_>,
    check: &Check,
    links: &Acyclic,
) -> Result<(Vec<Variable>, Vec<Row>), Gap> {
    let (links, outputs) = (Links::new(generator, links)?, variables(["this", "value"]).to_vec());
    let (Some(focus), value) = generator.values(check)? else { return Ok((outputs, Vec::new())) };
    let (names, mut length) = (variables(["this", "link", "start", "end"]), 0);
    for next in LENGTHS {
        length = next;
        match endpoint.count_distinct(&names[1..], &links.candidate("?link", length))? {
            0 => return Ok((outputs, Vec::new())),
            1..=FEW => break,
            _ => {}
        }
    }
    // One query, so that a blank link has one label. A link that is no focus node's may still close a cycle.
    let checked = format!("{{ {focus} }} {} BIND ({value} AS ?link)", links.candidate(&value.to_string(), length));
    let rows =
        endpoint.distinct(&names, &format!("{{ {checked} }} UNION {{ {} }}", links.candidate("?link", length)))?;
    if !has_one_scope(&rows) {
        return Err(endpoint.incomplete("it came in pages, each with its own labels for blank nodes").into());
    }
    let mut successors: HashMap<(bool, &Term), Vec<(bool, &Term)>> = HashMap::default();
    for row in &rows {
        if let [_, Some(link), Some(start), Some(end)] = &row[..] {
            successors.entry((false, start)).or_default().push((true, link));
            successors.entry((true, link)).or_default().push((false, end));
        }
    }
    let (mut components, mut found) = (Components::default(), foldhash::HashSet::default());
    for row in &rows {
        if let [Some(_), Some(link), ..] = &row[..]
            && components.cycle_of((true, link), |it| successors.get(&it).cloned().unwrap_or_default()).is_some()
        {
            found.insert(row[..2].to_vec());
        }
    }
    Ok((outputs, found.into_iter().collect()))
}

/// A pattern that stands alone. It misses no cycle, and is exact for those of up to [`SPELT_OUT`] links.
pub fn pattern(generator: &Generator<'_>, check: &Check, links: &Acyclic) -> Result<Option<String>, Unsendable> {
    let (links, (focus, value)) = (Links::new(generator, links)?, generator.values(check)?);
    let mut closes = format!("EXISTS {{ ?end{SPELT_OUT} (^{}/{})+ ?start }}", links.from, links.to);
    for at in (1..SPELT_OUT).rev() {
        let (link, next) =
            (links.link(&format!("?link{at}"), &format!("?end{at}"), &format!("?end{}", at + 1)), at + 1);
        closes = format!("EXISTS {{\n    {link}\n    FILTER (sameTerm(?end{next}, ?start) || {closes}) }}");
    }
    let first = links.link(&value.to_string(), "?start", "?end1");
    Ok(focus.map(|focus| format!("  {{\n{focus}\n  }}\n  {first}\n  FILTER (sameTerm(?end1, ?start) || {closes})")))
}
