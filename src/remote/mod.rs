//! Someone else's SPARQL endpoint: reading from it, and having it run the shapes' checks.

mod client;
mod error;
mod forms;
mod paging;
mod results;
mod vocabulary;

pub use client::Endpoint;
pub use error::RemoteError;
