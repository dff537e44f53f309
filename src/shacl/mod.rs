//! SHACL Core and SHACL-SPARQL, with the SPARQL-based targets of SHACL-AF. Knows nothing of PLCS.

mod engine;
mod error;
pub mod model;
mod parse;
mod scope;
#[cfg(test)]
mod tests;

pub use engine::{NodeSet, Run, Settings, ValidationResult};
pub use error::{Notice, ShapeError};
pub use model::{ShapeId, Shapes};
pub use scope::Scope;
