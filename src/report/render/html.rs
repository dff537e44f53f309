//! One self-contained page. `maud` escapes all text, and the page can load nothing.

use super::printable;
use crate::graph::Location;
use crate::report::{Finding, Report};
use foldhash::HashMap;
use maud::{DOCTYPE, Markup, PreEscaped, html};

pub const STYLE: &str = include_str!("report.css");
pub const SCRIPT: &str = include_str!("report.js");

pub fn page(report: &Report) -> Markup {
    html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";
                title { "Validation report" }
                style { (PreEscaped(STYLE)) }
            }
            body {
                main { h1 { "Validation report" } (summary(report)) (findings(report, false)) }
                script { (PreEscaped(SCRIPT)) }
            }
        }
    }
}

/// The verdict, and the count of each rule.
pub fn summary(report: &Report) -> Markup {
    let groups = report.by_rule();
    let worst =
        groups.first().map_or(if report.focus_nodes == Some(0) { "warning" } else { "passed" }, |group| group.0.name());
    html! {
        p.verdict.(worst) role="status" { (report.verdict()) }
        @for notice in &report.notices { p.caveat { "Warning: " (printable(&notice.to_string())) } }
        @for caveat in report.caveats() { p.caveat { "Note: " (caveat) "." } }
        @if !groups.is_empty() {
            table.rules {
                thead { tr { th { "Rule" } th.number { "Count" } th { "What it means, and how to mend it" } } }
                tbody { @for (severity, name, findings) in &groups {
                    tr {
                        td { button.rule.(severity) type="button" data-filter=(name) title={ "Show only this " (severity) } { (name) } }
                        td.number { (findings.len()) }
                        td { @if let Some(rule) = report.rules.get(name) { (rule.summary) " " span.muted { (rule.help.as_deref().unwrap_or_default()) } } }
                    }
                }}
            }
        }
    }
}

/// The findings by instance, under a filter. With `is_linked`, each place links to its line's [`anchor`].
pub fn findings(report: &Report, is_linked: bool) -> Markup {
    html! {
        @if !report.conforms() {
            p.filter {
                label for="filter" { "Filter" }
                input #filter type="search" placeholder="rule, instance, file or any text";
                output #shown for="filter" {}
            }
            @for (name, findings) in by_instance(report) {
                section.instance {
                    h2 { (printable(&name)) }
                    @for finding in findings { (article(report, finding, is_linked)) }
                }
            }
        }
    }
}

/// In the order of each instance's first finding.
fn by_instance(report: &Report) -> Vec<(String, Vec<&Finding>)> {
    let (mut groups, mut places) = (Vec::new(), HashMap::default());
    for finding in &report.findings {
        let place = *places.entry(finding.instance()).or_insert_with_key(|instance| {
            groups.push((report.prefixes.term(instance.as_ref()), Vec::new()));
            groups.len() - 1
        });
        groups[place].1.push(finding);
    }
    groups
}

fn article(report: &Report, finding: &Finding, is_linked: bool) -> Markup {
    html! {
        article.finding.(finding.severity) {
            p { span.rule.(finding.severity) { (finding.severity) ": " (finding.rule()) } " " (printable(&finding.message)) }
            @if let Some(place) = finding.location() { (excerpt(place, is_linked)) }
            @if let Some(route) = super::route(report, finding) { p.muted { "Reached by " (printable(&route)) } }
            @for note in finding.notes.iter().chain(&finding.suggestion) { p.muted { (printable(note)) } }
            (details(finding))
        }
    }
}

pub fn anchor(file: &str, sheet: Option<&str>, line: u32) -> String {
    let name = [file, sheet.unwrap_or_default()].concat();
    format!("line-{}-{line}", name.replace(|character: char| !character.is_alphanumeric(), ""))
}

fn excerpt(place: &Location, is_linked: bool) -> Markup {
    let Location { excerpt, span, .. } = place;
    html! {
        @let name = printable(&place.to_string());
        p.place { @if is_linked { a href={ "#" (anchor(&place.file, place.sheet.as_deref(), place.line)) } { (name) } } @else { (name) } }
        pre { (printable(excerpt[..span.start].trim_start())) mark { (printable(&excerpt[span.clone()])) } (printable(&excerpt[span.end..])) }
    }
}

fn details(finding: &Finding) -> Markup {
    html! {
        @if !finding.details.is_empty() {
            ul { @for detail in &finding.details { li { "because " (printable(&detail.message)) (details(detail)) } } }
        }
    }
}
