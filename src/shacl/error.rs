//! What can be wrong with shapes.

use crate::graph::Location;
use std::fmt;

/// A shape that is ill-formed, or that could not be evaluated. No verdict is given.
#[derive(Debug, thiserror::Error)]
#[error("{}shape {shape}: {message}", location.as_ref().map(|location| format!("{location}: ")).unwrap_or_default())]
#[non_exhaustive]
pub struct ShapeError {
    /// The shape's name, or for a blank node how to find it.
    pub shape: String,
    /// Where the fault stands.
    pub location: Option<Box<Location>>,
    /// The cause.
    pub message: String,
}

/// A warning about the run itself, such as an import that was not found. It is not a finding.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Notice {
    /// What happened, and what to do about it.
    pub message: String,
    /// The place in an input that it concerns.
    pub location: Option<Location>,
}

impl Notice {
    pub(crate) fn new(message: impl Into<String>, location: Option<Location>) -> Self {
        Self { message: message.into(), location }
    }
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.location {
            Some(location) => write!(f, "{location}: {}", self.message),
            None => f.write_str(&self.message),
        }
    }
}

impl From<ShapeError> for Notice {
    fn from(error: ShapeError) -> Self {
        Self::new(format!("shape {}: {}", error.shape, error.message), error.location.map(|location| *location))
    }
}
