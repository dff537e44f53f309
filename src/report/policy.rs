//! A project's own choices: rules to ignore, and severities to change.

use super::{Report, Severity};
use std::collections::BTreeMap;

#[derive(Clone, Debug, Default)]
pub struct Policy {
    pub ignore: Vec<String>,
    pub severities: BTreeMap<String, Severity>,
}

impl Policy {
    pub fn rules(&self) -> impl Iterator<Item = &String> {
        self.ignore.iter().chain(self.severities.keys())
    }

    pub fn apply(&self, report: &mut Report) {
        let before = report.findings.len();
        report.findings.retain(|finding| !self.ignore.iter().any(|rule| rule == finding.rule()));
        report.ignored += before - report.findings.len();
        for finding in &mut report.findings {
            finding.severity = self.severities.get(finding.rule()).copied().unwrap_or(finding.severity);
        }
    }
}
