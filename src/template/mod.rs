//! Templates as the shapes state them, and records of their instances turned into triples.

pub mod blank;
mod catalogue;
mod describe;
mod expand;
mod naming;
mod records;
mod table;

pub use catalogue::{Catalogue, Property, PropertyList, Template, UnknownTemplate, ValueType};
pub use describe::{describe, overview};
pub use expand::expand;
pub use naming::Naming;
pub use records::{DecimalMark, Reader, RecordOptions, is_extension, time_zone};
