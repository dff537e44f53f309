//! The W3C SHACL suite, with the whole report compared.

use crate::support::{MF, Manifest, file_path, node, parse, shared};
use oxrdf::Term;
use plcs_validator::{Format, Input, Validator};

const SH: &str = "http://www.w3.org/ns/shacl#";
const SHT: &str = "http://www.w3.org/ns/shacl-test#";
const COMPARED: [&str; 7] = [
    "focusNode",
    "resultPath",
    "resultSeverity",
    "sourceConstraint",
    "sourceConstraintComponent",
    "sourceShape",
    "value",
];

/// A path is spelt out. Of any other blank node only its being blank can be compared.
fn spell(graph: &Manifest, term: &Term, is_path: bool) -> String {
    if !term.is_blank_node() {
        return term.to_string();
    }
    let triples = graph.0.triples_for_subject(node(term)).filter(|_| is_path);
    let mut parts: Vec<_> = triples
        .map(|triple| format!("{} {}", triple.predicate, spell(graph, &triple.object.into_owned(), true)))
        .collect();
    parts.sort();
    format!("[{}]", parts.join("; "))
}

/// The suite compares a message only where it expects that message.
fn summary(graph: &Manifest, report: &Term, messages: &[Term]) -> Vec<String> {
    let result = |result: &Term| {
        let fields = COMPARED.iter().flat_map(|name| {
            graph
                .all(result, SH, name)
                .into_iter()
                .map(move |value| format!("{name} {}", spell(graph, &value, *name == "resultPath")))
        });
        let expected = graph.all(result, SH, "resultMessage").into_iter().filter(|message| messages.contains(message));
        fields.chain(expected.map(|message| message.to_string())).collect::<Vec<_>>().join(", ")
    };
    let mut lines: Vec<_> = graph.all(report, SH, "result").iter().map(result).collect();
    lines.push(graph.one(report, SH, "conforms").unwrap().to_string());
    lines.sort();
    lines
}

#[test]
#[ignore = "needs ../shared"]
fn every_test_of_the_suite_passes() {
    let suite = Manifest::read(shared("suites/w3c-shacl/manifest.ttl"));
    // One file of the suite is in no manifest.
    let stray = Manifest::read(shared("suites/w3c-shacl/sparql/component/nodeValidator-001.ttl"));
    let (mut failures, mut seen) = (Vec::new(), std::collections::HashSet::new());
    for (suite, entry) in
        [&suite, &stray].into_iter().flat_map(|suite| suite.entries().into_iter().map(move |entry| (suite, entry)))
    {
        if !seen.insert(entry.clone()) {
            continue;
        }
        let action = suite.one(&entry, MF, "action").unwrap();
        let file = |role| Input::path(file_path(&suite.one(&action, SHT, role).unwrap()));
        let outcome = Validator::builder()
            .no_builtin()
            .shapes(file("shapesGraph"))
            .build()
            .and_then(|validator| validator.validate([file("dataGraph")]));
        let expected = suite.one(&entry, MF, "result").unwrap();
        match (outcome, expected.is_blank_node()) {
            (Err(_), false) => {}
            (Ok(report), true) => {
                let mut turtle = Vec::new();
                report.write(Format::Turtle, &mut turtle).unwrap();
                let actual = Manifest(parse(str::from_utf8(&turtle).unwrap(), "urn:report"));
                let messages: Vec<_> = suite
                    .all(&expected, SH, "result")
                    .iter()
                    .flat_map(|result| suite.all(result, SH, "resultMessage"))
                    .collect();
                let (actual, expected) = (
                    summary(&actual, &actual.pairs(SH, "conforms")[0].0, &messages),
                    summary(suite, &expected, &messages),
                );
                failures.extend(
                    (actual != expected).then(|| format!("{entry}\n  actual {actual:#?}\n  expected {expected:#?}")),
                );
            }
            (outcome, _) => failures
                .push(format!("{entry}: {:?}", outcome.map(|_| "no failure").map_err(|error| error.to_string()))),
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    assert_eq!(seen.len(), 121);
}
