//! A run as bytes: tasks for other processes, and their results.

use std::time::Instant;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::goal::WORK_PER_SECOND;
use super::job::Outcome;
use super::queue::{Assignment, Ticket};
use super::{Run, Sampler};
use crate::Result;
use crate::cancel::Cancel;
use crate::error::invalid;

/// Leads every message. Raise it with any change to a type in one.
const VERSION: u8 = 2;

fn encode(message: &impl Serialize) -> Vec<u8> {
    postcard::to_extend(message, vec![VERSION]).expect("a vector always has room")
}

fn decode<T: DeserializeOwned>(what: &str, bytes: &[u8]) -> Result<T> {
    match bytes.split_first() {
        Some((&VERSION, body)) => {
            postcard::from_bytes(body).map_err(|cause| invalid!("the {what} is damaged: {cause}"))
        }
        _ => Err(invalid!(
            "the {what} comes from another version of branchwave; use the same version everywhere"
        )),
    }
}

impl Run {
    /// A task of about this many core-seconds; `None` until more results are given.
    pub fn take(&mut self, seconds: f64) -> Option<Vec<u8>> {
        let (mut jobs, mut work) = (Vec::new(), 0.0);
        while (jobs.is_empty() || work < seconds * WORK_PER_SECOND)
            && let Some(assignment) = self.next_job()
        {
            work += assignment.work;
            jobs.push(assignment);
        }
        (!jobs.is_empty()).then(|| encode(&jobs))
    }

    pub fn give(&mut self, result: &[u8]) -> Result<()> {
        for (ticket, outcome) in decode::<Vec<(Ticket, Outcome)>>("result", result)? {
            self.absorb(ticket, outcome);
        }
        Ok(())
    }
}

impl Sampler {
    /// Executes a task from [`Run::take`] on one thread.
    pub fn execute_task(&self, task: &[u8]) -> Result<Vec<u8>> {
        let jobs: Vec<Assignment> = decode("task", task)?;
        // A task may have waited in a queue, so the deadline is the earliest that any has implied.
        let deadline = {
            let mut known = self.deadline.lock().expect("no panic holds the lock");
            let implied = jobs.iter().filter_map(|job| Instant::now().checked_add(job.limit?));
            *known = implied.chain(*known).min();
            *known
        };
        let execute = |Assignment { ticket, job, limit, .. }: &Assignment| {
            let limit =
                limit.and(deadline).map(|end| end.saturating_duration_since(Instant::now()));
            Ok((*ticket, self.execute(job, limit, &Cancel::default())?))
        };
        let outcomes = super::threads::pool(Some(1))?
            .install(|| jobs.iter().map(execute).collect::<Result<Vec<_>>>())?;
        Ok(encode(&outcomes))
    }
}
