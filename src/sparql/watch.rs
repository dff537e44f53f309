//! Stops a query that runs too long, and keeps the reason.
//!
//! The evaluator swallows errors inside `EXISTS` and in expressions. A result counts only if
//! [`Watch::verdict`] is fine afterwards.

use super::SparqlError;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// Steps between looks at the clock.
const STRIDE: u32 = 256;

pub struct Watch {
    limit: Option<Duration>,
    created: Instant,
    /// Microseconds after `created` at which the time started to count.
    restarted: AtomicU64,
    steps: AtomicU32,
    failure: OnceLock<SparqlError>,
}

impl Watch {
    pub fn new(limit: Option<Duration>) -> Self {
        Self {
            limit,
            created: Instant::now(),
            restarted: AtomicU64::new(0),
            steps: AtomicU32::new(0),
            failure: OnceLock::new(),
        }
    }

    pub fn restart(&self) {
        self.restarted.store(self.created.elapsed().as_micros() as u64, Relaxed);
    }

    pub fn fail(&self, error: SparqlError) {
        self.failure.get_or_init(|| error);
    }

    #[inline]
    pub fn step(&self) -> Result<(), SparqlError> {
        // One thread steps, so this need not be one atomic operation.
        let steps = self.steps.load(Relaxed).wrapping_add(1);
        self.steps.store(steps, Relaxed);
        if steps.is_multiple_of(STRIDE)
            && let Some(limit) = self.limit
            && self.created.elapsed().saturating_sub(Duration::from_micros(self.restarted.load(Relaxed))) > limit
        {
            self.fail(SparqlError::Timeout(limit));
        }
        self.verdict()
    }

    #[inline]
    pub fn verdict(&self) -> Result<(), SparqlError> {
        self.failure.get().map_or(Ok(()), |error| Err(error.clone()))
    }
}
