//! Findings that a project has accepted.
//!
//! An entry holds no file, line, message or blank node label, so it outlives edits elsewhere in the data.

use super::{Finding, Report};
use crate::graph::read::{Fault, Input, ReadError, decode_text};
use oxrdf::Term;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::io::{self, Write};

const VERSION: u32 = 1;

/// Each entry accepts one finding.
#[derive(Debug, Serialize, Deserialize)]
pub struct Baseline {
    version: u32,
    accepted: Vec<Entry>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Entry {
    rule: String,
    /// For a blank node, the named node above it and the predicates that lead down.
    focus: String,
    path: Option<String>,
    value: Option<String>,
}

impl Entry {
    pub fn of(finding: &Finding) -> Self {
        let spell = |term: &Term| if term.is_blank_node() { "[]".to_owned() } else { term.to_string() };
        let route = finding
            .route
            .as_ref()
            .map(|(named, steps)| steps.iter().fold(named.to_string(), |route, step| format!("{route} {step}")));
        Self {
            rule: finding.rule().to_owned(),
            focus: route.unwrap_or_else(|| spell(&finding.focus)),
            path: finding.path().map(str::to_owned),
            value: finding.value.as_ref().map(spell),
        }
    }

    pub fn fingerprint(&self) -> String {
        [&self.rule, &self.focus]
            .into_iter()
            .chain(&self.path)
            .chain(&self.value)
            .map(String::as_str)
            .collect::<Vec<_>>()
            .join(" ")
    }
}

impl Baseline {
    pub fn of(report: &Report) -> Self {
        let mut accepted: Vec<_> = report.findings.iter().map(Entry::of).collect();
        accepted.sort();
        Self { version: VERSION, accepted }
    }

    pub fn read(input: &Input) -> Result<Self, ReadError> {
        let document = input.open()?;
        let source = decode_text(&document.name, document.bytes)?;
        let baseline: Self = serde_json::from_str(&source.text).map_err(|error| {
            let offset = source.text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
            Fault::new(offset, format!("this is not a baseline: {error}")).locate(&source)
        })?;
        if baseline.version > VERSION {
            return Err(ReadError::unusable(
                source.name,
                format!("this baseline has version {}, which needs a newer plcs", baseline.version),
            ));
        }
        Ok(baseline)
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        serde_json::to_writer_pretty(&mut *out, self)?;
        writeln!(out)
    }

    /// Takes the accepted findings out. Returns how many entries matched none.
    pub fn apply(&self, report: &mut Report) -> usize {
        let mut open: BTreeMap<&Entry, usize> = BTreeMap::new();
        self.accepted.iter().for_each(|entry| *open.entry(entry).or_default() += 1);
        let before = report.findings.len();
        report.findings.retain(|finding| {
            let left = open.get_mut(&Entry::of(finding)).filter(|left| **left > 0);
            left.map(|left| *left -= 1).is_none()
        });
        report.accepted += before - report.findings.len();
        open.values().sum()
    }
}
