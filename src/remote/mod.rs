//! Someone else's SPARQL endpoint: reading from it, and having it run the shapes' checks.

mod client;
mod cycles;
mod error;
mod evidence;
mod forms;
mod generate;
mod paging;
pub mod queries;
mod results;
mod validate;
mod vocabulary;

pub use client::Endpoint;
pub use error::RemoteError;
pub use forms::spell_query;
pub use generate::{Check, Generator, World};
pub use validate::{Gap, Outcome};
