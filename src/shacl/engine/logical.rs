//! The constraints that check value nodes against other shapes (sections 4.6 and 4.7).

use super::batch::{Batch, Failure};
use super::checker::Checker;
use crate::graph::TermId;
use crate::shacl::model::{Kind, Qualified};
use crate::shacl::{ShapeError, ShapeId};

impl Checker<'_> {
    /// Nothing if the constraint is of another kind.
    pub fn logical_failures(&mut self, kind: &Kind, batch: &Batch<'_>) -> Result<Option<Vec<Failure>>, ShapeError> {
        let values = &batch.values;
        let (counts, allowed) = match kind {
            Kind::Node(shape) => (self.count_conforming(&[*shape], values, 1)?, 1),
            Kind::Not(shape) => (self.count_conforming(&[*shape], values, 1)?, 0),
            Kind::And(shapes) => (self.count_conforming(shapes, values, shapes.len())?, shapes.len()),
            Kind::Or(shapes) => (self.count_conforming(shapes, values, 1)?, 1),
            Kind::Xone(shapes) => (self.count_conforming(shapes, values, 2)?, 1),
            Kind::QualifiedMinCount(qualified, least) => {
                return self.qualified(qualified, batch, |count| count >= *least).map(Some);
            }
            Kind::QualifiedMaxCount(qualified, most) => {
                return self.qualified(qualified, batch, |count| count <= *most).map(Some);
            }
            _ => return Ok(None),
        };
        Ok(Some(batch.each_value(|at, _| counts[at] == allowed)))
    }

    /// How many of the shapes each node conforms to, counting no further than `enough`.
    fn count_conforming(
        &mut self,
        shapes: &[ShapeId],
        nodes: &[TermId],
        enough: usize,
    ) -> Result<Vec<usize>, ShapeError> {
        let mut counts = vec![0; nodes.len()];
        let mut open: Vec<_> = (0..nodes.len()).collect();
        for &shape in shapes {
            let conforms = self.conforms(shape, &open.iter().map(|at| nodes[*at]).collect::<Vec<_>>())?;
            for (at, conforms) in open.iter().zip(conforms) {
                counts[*at] += usize::from(conforms);
            }
            open.retain(|at| counts[*at] < enough);
        }
        Ok(counts)
    }

    fn qualified(
        &mut self,
        qualified: &Qualified,
        batch: &Batch<'_>,
        passes: impl Fn(usize) -> bool,
    ) -> Result<Vec<Failure>, ShapeError> {
        let conforms = self.conforms(qualified.shape, &batch.values)?;
        let siblings = self.count_conforming(&qualified.siblings, &batch.values, 1)?;
        Ok(batch.each_row(|row| passes(batch.range(row).filter(|at| conforms[*at] && siblings[*at] == 0).count())))
    }
}
