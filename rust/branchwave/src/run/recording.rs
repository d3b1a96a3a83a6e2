//! Stops a run at its first trees, and writes them out.

use super::queue::{Assignment, Work};
use super::threads::pool;
use super::{Run, Slot};
use crate::cancel::Cancel;
use crate::equation::Point;
use crate::weights::Record;
use crate::{Method, Options, Problem, Result};

/// The trees that a run with `samples` = `count` draws at one point.
pub fn record_trees(
    problem: &Problem,
    (z, t): (Point, f64),
    method: Method,
    seed: u64,
    count: u64,
) -> Result<Record> {
    let options = Options::new().method(method).seed(seed).samples(count);
    let mut run = Run::new(problem, vec![(z, t)], &options, false)?;
    let sampler = run.sampler.clone();
    pool(None)?.install(|| {
        while let Some(Assignment { ticket, job, .. }) = run.next_job() {
            if let Work::Sample { role, .. } = run.queue.batches[&ticket].work
                && let Slot::Open(track) = &run.slots[0]
                && let Some(attempt) = track.attempt(role)
            {
                return sampler.record(&attempt.survey.recipe, &z, count);
            }
            run.absorb(ticket, sampler.execute(&job, None, &Cancel::default())?);
        }
        // At t = 0 a run needs no trees. They would be single leaves.
        sampler.record(&sampler.recipe(&z, t)?, &z, count)
    })
}
