//! Tests through the command and the public API, in one binary to keep linking short.
//!
//! Those that need `../shared`, Python, a browser or a server are ignored here and run by `.ci/run`.

mod support;
mod w3c_shacl;
