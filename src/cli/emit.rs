//! `plcs emit`.

use super::Outcome;
use super::options::{InputOptions, RuleOptions};
use super::output::{self, Failure};
use crate::graph::read::Syntax;
use clap::Args;
use std::path::PathBuf;

/// Turn JSON records or tables into RDF, with their expansion into PSM blocks
#[derive(Args)]
#[command(after_help = "\
Examples:
  plcs emit delivery.xlsx -o delivery.ttl
  plcs emit parts.csv --template PartDefinition --base https://example.org/parts/
  plcs emit records.json --rdl library.owl --rdl bindings.ttl --format ntriples")]
pub struct Emit {
    /// JSON, CSV, TSV, xlsx or ods files, or folders of them; - is standard input
    #[arg(value_name = "INPUT", required = true)]
    inputs: Vec<PathBuf>,
    /// The RDF syntax [default: turtle, or as the extension of -o says]
    #[arg(long, short)]
    format: Option<Syntax>,
    /// Write to a file, which is replaced only once it is whole
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    input: InputOptions,
    #[command(flatten)]
    rules: RuleOptions,
}

impl Emit {
    pub fn run(self) -> Result<Outcome, Failure> {
        let validator = self.input.apply(self.rules.builder(&self.rules.config()?)).build()?;
        let file = self.output.as_deref();
        let syntax = self.format.or_else(|| Syntax::from_extension(&output::extension(file))).unwrap_or(Syntax::Turtle);
        let inputs = self.input.inputs(&self.inputs);
        let notices = output::write(file, |out| Ok(validator.emit(inputs, syntax, out)?))?;
        output::warn(&notices);
        Ok(Outcome::Passed)
    }
}
