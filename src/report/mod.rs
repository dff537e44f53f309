//! From SHACL results to findings that a person can act on, and those in every format.

mod baseline;
mod describe;
mod finding;
mod message;
mod names;
mod place;
mod policy;
pub mod render;
mod rows;
mod rules;
mod suggest;

pub use baseline::Baseline;
pub use describe::Describer;
pub use finding::{Finding, Severity};
pub use message::fill;
pub use names::Names;
pub use policy::Policy;
pub use render::Format;
pub use rows::{RowFormat, Rows, write_table};
pub use rules::{Rule, Rules};

use crate::graph::Prefixes;
use crate::shacl::Notice;
use std::collections::BTreeMap;
use std::io::{self, Write};
use std::sync::Arc;

/// The outcome of a validation.
#[derive(Clone, Debug, Default)]
pub struct Report {
    pub(crate) findings: Vec<Finding>,
    pub(crate) notices: Vec<Notice>,
    /// How many nodes some shape applied to; nothing where that was not counted.
    pub(crate) focus_nodes: Option<usize>,
    /// Stand-ins that the verdict rests on and that no library term is bound to.
    pub(crate) unbound: Vec<String>,
    /// Findings that were left out because of `--ignore`, and because of the baseline.
    pub(crate) ignored: usize,
    pub(crate) accepted: usize,
    /// Constraints that an endpoint did not check. Each has a notice.
    pub(crate) unchecked: usize,
    pub(crate) prefixes: Prefixes,
    pub(crate) rules: Arc<Rules>,
}

impl Report {
    /// SHACL's verdict: there is no finding of any severity.
    pub fn conforms(&self) -> bool {
        self.findings.is_empty() && self.unchecked == 0
    }

    /// Whether no finding is as severe as `fail_on`, or more.
    pub fn passes(&self, fail_on: Severity) -> bool {
        self.unchecked == 0 && self.findings.iter().all(|finding| finding.severity < fail_on)
    }

    /// The findings, in the order of file and line.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// Warnings about the run itself, such as that no shape matched any node.
    pub fn notices(&self) -> &[Notice] {
        &self.notices
    }

    /// Writes the whole report.
    ///
    /// # Errors
    /// If `out` fails.
    pub fn write(&self, format: Format, mut out: impl Write) -> io::Result<()> {
        render::render(self, format, &render::TextStyle::default(), &mut out)
    }

    pub(crate) fn sort(&mut self) {
        self.findings.sort_by(Finding::order);
    }

    /// The findings of each severity and rule, the most severe first.
    pub(crate) fn by_rule(&self) -> Vec<(Severity, &str, Vec<&Finding>)> {
        let mut groups: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for finding in &self.findings {
            groups.entry((std::cmp::Reverse(finding.severity), finding.rule())).or_default().push(finding);
        }
        groups.into_iter().map(|((severity, rule), findings)| (severity.0, rule, findings)).collect()
    }

    /// One line, such as "2 violations and 1 warning in 40 nodes".
    pub(crate) fn verdict(&self) -> String {
        let total = |severity| self.findings.iter().filter(|finding| finding.severity == severity).count();
        let totals =
            [Severity::Violation, Severity::Warning, Severity::Info].map(|severity| (severity, total(severity)));
        let parts: Vec<_> = totals
            .iter()
            .filter(|(_, total)| *total > 0)
            .map(|(severity, total)| count(*total, severity.name()))
            .collect();
        let found = if parts.is_empty() { "no findings".to_owned() } else { parts.join(", ") };
        match self.focus_nodes {
            _ if self.unchecked > 0 => {
                format!("INCOMPLETE: {} not checked; {found}", count(self.unchecked, "constraint"))
            }
            Some(0) if parts.is_empty() => "NOTHING WAS CHECKED: no shape matched any node".to_owned(),
            Some(nodes @ 1..) => format!("{found} in {} checked", count(nodes, "node")),
            _ => found,
        }
    }

    /// What a reader must know to weigh the verdict.
    pub(crate) fn caveats(&self) -> Vec<String> {
        let mut caveats = Vec::new();
        if self.ignored > 0 {
            caveats.push(format!("{} of ignored rules left out", count(self.ignored, "finding")));
        }
        if self.accepted > 0 {
            caveats.push(format!("{} accepted by the baseline left out", count(self.accepted, "finding")));
        }
        if !self.unbound.is_empty() {
            let names: Vec<_> = self.unbound.iter().map(|iri| self.prefixes.iri(iri)).collect();
            caveats.push(format!(
                "this verdict rests on {} for FMV's reference data ({}); bind them to the real library with --rdl",
                count(names.len(), "unbound stand-in"),
                names::listing(names.into_iter(), 3)
            ));
        }
        caveats
    }
}

pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
