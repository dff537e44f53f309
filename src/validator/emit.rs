//! Records in, RDF out.

use super::{Reading, Validator};
use crate::Error;
use crate::graph::read::{Input, Syntax};
use crate::graph::{GraphBuilder, write};
use crate::shacl::Notice;
use std::io::Write;

impl Validator {
    /// Writes the records of all the inputs as RDF: each template instance, and its expansion into PSM blocks.
    ///
    /// It leaves the rules to [`Self::validate`]. Returns warnings, such as that a sheet was not read.
    ///
    /// # Errors
    /// If a record cannot be read, in which case nothing is written, or if `out` fails.
    pub fn emit(
        &self,
        inputs: impl IntoIterator<Item = Input>,
        syntax: Syntax,
        mut out: impl Write,
    ) -> Result<Vec<Notice>, Error> {
        let inputs: Vec<_> = inputs.into_iter().collect();
        let (graph, notices) = self.pool.install(|| {
            let mut builder = GraphBuilder::default();
            let notices = self.read(&inputs, &mut builder, Reading::OnlyRecords)?;
            builder.prefixes = self.prefixes(&builder.prefixes);
            // The order of a record's keys or a table's columns must not show in the output.
            builder.number_origins();
            Ok::<_, Error>((builder.build(), notices))
        })?;
        write::write(&graph, syntax, &mut out).map_err(Error::Write)?;
        Ok([self.notices.clone(), notices].concat())
    }
}
