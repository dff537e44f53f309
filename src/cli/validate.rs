//! `plcs validate`.

use super::Outcome;
use super::endpoint::EndpointOptions;
use super::options::{InputOptions, PolicyOptions, RuleOptions};
use super::output::{self, Failure};
use super::progress::Bar;
use crate::graph::read::Input;
use crate::report::render::{self, TextStyle};
use crate::report::{Baseline, Format, Report, Severity, count};
use crate::store::{Place, Rules, Store};
use clap::Args;
use std::path::PathBuf;

/// Check RDF, JSON records or tables against the templates' rules
#[derive(Args)]
#[command(after_help = "\
Examples:
  plcs validate delivery.ttl --rdl library.owl --rdl bindings.ttl
  plcs validate delivery.xlsx -o report.html
  plcs validate dimensions.csv items.ttl --template DimensionInformation
  plcs validate --no-builtin --shapes shapes.ttl data/ --format sarif")]
pub struct Validate {
    /// Files or folders, checked as one population; - is standard input
    #[arg(value_name = "INPUT", required_unless_present_any = ["store", "endpoint"], conflicts_with = "endpoint")]
    inputs: Vec<PathBuf>,
    /// Check everything in this store instead
    #[arg(long, value_name = "DIR", conflicts_with_all = ["inputs", "endpoint"])]
    store: Option<PathBuf>,
    #[command(flatten)]
    endpoint: EndpointOptions,
    #[command(flatten)]
    report: ReportOptions,
    #[command(flatten)]
    rules: RuleOptions,
    #[command(flatten)]
    input: InputOptions,
    #[command(flatten)]
    policy: PolicyOptions,
    /// Leave out the findings that this file accepts
    #[arg(long, value_name = "FILE", help_heading = "Policy")]
    baseline: Option<PathBuf>,
    /// Accept all present findings, by writing them to this file
    #[arg(long, value_name = "FILE", help_heading = "Policy")]
    write_baseline: Option<PathBuf>,
}

#[derive(Args)]
#[command(next_help_heading = "Report")]
pub struct ReportOptions {
    /// The report's format [default: text, or as the extension of -o says]
    #[arg(long, short)]
    format: Option<Format>,
    /// Write the report to a file
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// In text, show this many findings of each rule
    #[arg(long, value_name = "N", default_value_t = 20)]
    max_per_rule: usize,
    /// In text, show every finding
    #[arg(long)]
    all: bool,
}

impl ReportOptions {
    pub fn print(&self, report: &Report, fail_on: Severity) -> Result<Outcome, Failure> {
        let file = self.output.as_deref();
        let format = self.format.unwrap_or(match output::extension(file).as_str() {
            "json" => Format::Json,
            "ttl" => Format::Turtle,
            "nt" => Format::NTriples,
            "sarif" => Format::Sarif,
            "html" | "htm" => Format::Html,
            _ => Format::Text,
        });
        let style = TextStyle { is_coloured: output::is_coloured(file), cap: (!self.all).then_some(self.max_per_rule) };
        output::warn(report.notices());
        output::write(file, |out| Ok(render::render(report, format, &style, out)?))?;
        if file.is_some() {
            output::note(&report.verdict());
        }
        if report.unchecked > 0 {
            return Err(format!("{} not checked, so there is no verdict", count(report.unchecked, "constraint")).into());
        }
        Ok(if report.passes(fail_on) { Outcome::Passed } else { Outcome::Findings })
    }
}

impl Validate {
    pub fn run(self) -> Result<Outcome, Failure> {
        let config = self.rules.config()?;
        let baseline = self.baseline.as_ref().or(config.baseline.as_ref()).filter(|_| self.write_baseline.is_none());
        let mut baseline = baseline.map(|path| Baseline::read(&Input::path(path))).transpose()?;
        let bar = Bar::start();
        let mut builder = self.policy.apply(self.input.apply(self.rules.builder(&config)), &config);
        builder.progress = bar.listener();
        if !builder.is_builtin && builder.shapes.is_empty() && self.store.is_none() {
            return Err("--no-builtin leaves no shapes; give some with --shapes".into());
        }
        let mut report = match (&self.store, self.endpoint.endpoint()?) {
            (Some(folder), _) => Store::open(&Place::Existing(folder.clone()), builder, Rules::Add)?.validate()?,
            (_, Some(endpoint)) => builder.build()?.validate_endpoint(&endpoint).map_err(|error| error.to_string())?,
            _ => builder.build()?.validate(self.input.inputs(&self.inputs))?,
        };
        drop(bar);
        if let Some(path) = &self.write_baseline {
            let written = baseline.insert(Baseline::of(&report));
            output::write(Some(path), |out| Ok(written.write(out)?))?;
        }
        if let Some(stale @ 1..) = baseline.map(|baseline| baseline.apply(&mut report)) {
            output::note(&format!(
                "the baseline accepts {} that no longer occur; --write-baseline renews it",
                count(stale, "finding")
            ));
        }
        self.report.print(&report, self.policy.fail_on(&config))
    }
}
