//! Holds the files that are derived from the shapes to the shapes. `UPDATE=1 cargo test` renews them.

use super::builder::derive;
use crate::graph::read::Syntax;
use crate::graph::{GraphBuilder, write};
use crate::{Validator, builtin};

#[test]
fn derived_files_are_fresh() {
    let validator = Validator::builder().build().unwrap();
    for (query, path) in [
        ("templates.rq", "ontologies/templates.ttl"),
        ("narrows.rq", "ontologies/narrows.ttl"),
        ("targets.rq", "shapes/targets.ttl"),
    ] {
        let mut builder = GraphBuilder::default();
        builder.prefixes = builtin::prefixes();
        builder.extend(&derive(&validator.shapes, query).unwrap());
        let mut text =
            format!("# Generated from the shapes by queries/derive/{query}. To renew it: UPDATE=1 cargo test\n")
                .into_bytes();
        write::write(&builder.build(), Syntax::Turtle, &mut text).unwrap();
        if std::env::var_os("UPDATE").is_some() {
            std::fs::write(path, &text).unwrap();
        }
        assert!(std::fs::read(path).unwrap() == text, "{path} is stale; run UPDATE=1 cargo test");
    }
}
