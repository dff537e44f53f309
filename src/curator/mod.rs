//! What the owner of a reference-data library needs to know before changing it.

mod bind;
mod check;
mod diff;
mod hierarchy;
mod owners;
mod usage;

pub use bind::propose_bindings;
pub use check::check;
pub use diff::{Data, Side, diff};
pub use usage::{Filter, Usage};
