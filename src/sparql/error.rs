//! Why a query could not be run.

use super::regex::RegexError;
use std::time::Duration;

#[derive(Clone, Debug, thiserror::Error)]
pub enum SparqlError {
    #[error("the query does not parse: {0}")]
    Syntax(String),
    #[error("the query is past the limit of {0}")]
    TooLarge(String),
    /// A form that SHACL-SPARQL or this tool does not allow.
    #[error("{0}")]
    Unsupported(String),
    #[error(transparent)]
    Regex(#[from] RegexError),
    #[error("the query ran past the time limit of {} s", .0.as_secs_f64())]
    Timeout(Duration),
    #[error("the query gave more than the limit of {0} solutions for one focus node")]
    TooManySolutions(usize),
    #[error("the query was cancelled")]
    Cancelled,
    #[error("the query failed: {0}")]
    Evaluation(String),
}

impl From<spareval::QueryEvaluationError> for SparqlError {
    fn from(error: spareval::QueryEvaluationError) -> Self {
        match error {
            spareval::QueryEvaluationError::Dataset(cause) => {
                cause.downcast().map_or_else(|other| Self::Evaluation(other.to_string()), |own| *own)
            }
            other => Self::Evaluation(other.to_string()),
        }
    }
}
