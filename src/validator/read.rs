//! Inputs of every kind to triples.

use super::Validator;
use crate::graph::read::{Input, ReadError, Syntax};
use crate::graph::{Graph, GraphBuilder};
use crate::shacl::Notice;
use crate::template::{self, Naming, Reader, RecordOptions};
use crate::{Error, builtin};
use std::sync::OnceLock;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reading {
    /// Records are not expanded, so that every triple has its cell.
    AsWritten,
    Expanded,
    OnlyRecords,
}

impl Validator {
    /// The data without the library, and with records expanded, as a store takes it in.
    pub(crate) fn read_data(
        &self,
        inputs: &[Input],
        template: Option<&str>,
    ) -> Result<(GraphBuilder, Vec<Notice>), Error> {
        self.read_alone(inputs, Reading::Expanded, template)
    }

    pub(crate) fn read_data_as_written(&self, inputs: &[Input]) -> Result<(GraphBuilder, Vec<Notice>), Error> {
        self.read_alone(inputs, Reading::AsWritten, None)
    }

    pub(crate) fn lay_over_library(&self, data: &GraphBuilder) -> Graph {
        let mut builder = self.library.builder();
        builder.absorb(data);
        self.pool.install(|| builder.build())
    }

    pub(super) fn read_alone(
        &self,
        inputs: &[Input],
        reading: Reading,
        template: Option<&str>,
    ) -> Result<(GraphBuilder, Vec<Notice>), Error> {
        let mut builder = GraphBuilder::default();
        let notices = self.pool.install(|| self.read(inputs, &mut builder, reading, template))?;
        Ok((builder, notices))
    }

    pub(super) fn read(
        &self,
        inputs: &[Input],
        builder: &mut GraphBuilder,
        reading: Reading,
        template: Option<&str>,
    ) -> Result<Vec<Notice>, Error> {
        let template = template.map(str::to_owned).or_else(|| self.options.records.template.clone());
        let (options, naming) = (&RecordOptions { template, ..self.options.records.clone() }, OnceLock::new());
        let naming = || naming.get_or_init(|| Naming::new(&options.base, &self.library));
        let (mut notices, mut records, mut seen) = (Vec::new(), None, foldhash::HashSet::default());
        for input in inputs {
            let (files, others) = input.expand_noting(&|file, extension| match extension {
                // Excel's "Unicode text" has the extension of any note.
                "txt" => file.open().is_ok_and(|document| Reader::accepts(&document, false)),
                _ => {
                    reading != Reading::OnlyRecords && Syntax::is_extension(extension)
                        || template::is_extension(extension)
                }
            })?;
            if let Some(first) = others.first() {
                let (count, name) = (crate::report::count(others.len(), "file"), first.name());
                notices.push(Notice::new(
                    format!("{count} of unknown kind not read, such as {name}; name a file to have it read"),
                    None,
                ));
            }
            // A file read twice would double its blank nodes.
            for file in files.iter().filter(|file| {
                file.as_path().and_then(|path| path.canonicalize().ok()).is_none_or(|path| seen.insert(path))
            }) {
                let document = file.open()?;
                if Reader::accepts(&document, options.template.is_some()) {
                    records
                        .get_or_insert_with(|| Reader::new(options, self.catalogue(), &self.library, naming()))
                        .read(document, builder);
                } else if reading == Reading::OnlyRecords {
                    return Err(ReadError::unusable(
                        document.name,
                        "expected JSON records or a table with an `id` column",
                    )
                    .into());
                } else {
                    builder.read_document(document)?;
                }
            }
        }
        notices.extend(builder.losses.drain(..).map(|(message, location)| Notice::new(message, Some(location))));
        let Some(mut reader) = records else { return Ok(notices) };
        match reader.problems.len() {
            0 => {}
            1 => return Err(reader.problems.remove(0).into()),
            _ => return Err(Error::Records(reader.problems)),
        }
        builder.prefixes.extend([("data", options.base.as_str()), ("proxy", builtin::PROXIES)]);
        if reading != Reading::AsWritten {
            template::expand(builder, reader.instances(), self.catalogue(), naming())?;
        }
        notices.append(&mut reader.notices);
        Ok(notices)
    }
}
