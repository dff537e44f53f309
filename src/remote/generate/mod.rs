//! From compiled shapes to standard SPARQL that finds their results. Knows nothing of PLCS.
//!
//! A constraint first becomes a formula over the library and the data as one graph (`constraints`, `embedded`).
//! All that the library decides is then worked out here (`resolve`), which leaves plain patterns and lists of terms.

mod check;
mod constraints;
mod embedded;
mod in_place;
mod literals;
mod logic;
mod narrow;
mod resolve;
mod scope;
mod spell;
mod stage;
mod table;
mod ways;
mod world;

pub use check::{Check, Generator};
pub use spell::bracket_operands;
pub use world::World;

/// Why a constraint cannot be put to an endpoint.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Unsendable {
    #[error("it refers to itself, and SPARQL has no recursion")]
    Recursive,
    #[error("its query would be too large")]
    TooLarge,
    #[error("it depends on a blank node, which a query cannot name")]
    BlankNode,
    #[error("it depends on {0:?}, which is not a valid IRI")]
    InvalidIri(String),
    #[error("it uses {0}, which cannot be put into a query for all nodes at once")]
    Form(&'static str),
    #[error("it needs the library's triples {0}, where they cannot be listed")]
    Library(&'static str),
}
