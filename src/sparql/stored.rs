//! The queries that stand directly in `queries/`, and their parameters.

use super::{SparqlError, algebra};
use crate::builtin::QUERIES;
use spargebra::Query;
use spargebra::algebra::GraphPattern;
use spargebra::term::GroundTerm;

pub struct StoredQuery {
    pub name: String,
    pub text: &'static str,
}

impl StoredQuery {
    /// Those for reading data, then the curator's checks.
    pub fn all() -> Vec<Self> {
        let named = QUERIES.files("").into_iter().filter_map(|(path, text)| {
            Some(Self { name: path.strip_prefix("queries/")?.strip_suffix(".rq")?.to_owned(), text })
        });
        let mut all: Vec<_> =
            named.filter(|query| !query.name.contains('/') || query.name.starts_with("check/")).collect();
        all.sort_by_key(|query| query.name.contains('/'));
        all
    }

    pub fn find(name: &str) -> Option<Self> {
        let name = name.trim_start_matches("queries/").trim_end_matches(".rq");
        Self::all().into_iter().find(|query| query.name == name)
    }

    /// The comment that it opens with.
    pub fn purpose(&self) -> &str {
        self.text.lines().next().unwrap_or_default().trim_start_matches("# ")
    }
}

/// A parameter is a `VALUES` block of one variable. The value goes into the parsed query, so it stays a value.
pub fn set_parameter(query: &mut Query, name: &str, value: &GroundTerm) -> Result<(), SparqlError> {
    let (_, pattern) = algebra::query_parts(query);
    let mut is_set = false;
    algebra::rewrite(pattern, &mut |pattern| {
        if let GraphPattern::Values { variables, bindings } = pattern
            && matches!(&variables[..], [only] if only.as_str() == name)
        {
            (*bindings, is_set) = (vec![vec![Some(value.clone())]], true);
        }
    });
    is_set.then_some(()).ok_or_else(|| {
        SparqlError::Unsupported(format!("the query has no parameter {name}: that is, no `VALUES ?{name} {{ … }}`"))
    })
}
