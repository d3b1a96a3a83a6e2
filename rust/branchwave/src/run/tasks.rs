//! Drives a run from other processes: jobs go out in tasks, and their outcomes come back.

use std::sync::{Arc, Mutex};
use std::time::Instant;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::state::{Run, execute};
use crate::cancel::Cancel;
use crate::error::invalid;
use crate::methods::{Job, Ticket, WORK_PER_SECOND, Worker, from_bytes, to_bytes};
use crate::points::Points;
use crate::pool::pool;
use crate::{Options, Problem, Result};

/// Leads every message. Raise it with any change to a type in one.
const VERSION: u8 = 3;

type Outcomes = Vec<(Ticket, Option<Vec<u8>>)>;

impl Run {
    /// A task of about this many core-seconds; `None` until more results are given.
    pub fn take(&mut self, seconds: f64) -> Result<Option<Vec<u8>>> {
        let (mut jobs, mut work) = (Vec::new(), 0.0);
        while (jobs.is_empty() || work < seconds * WORK_PER_SECOND)
            && let Some(job) = self.solver.next_job()?
        {
            work += job.work;
            jobs.push(job);
        }
        Ok((!jobs.is_empty()).then(|| encode(&jobs)))
    }

    pub fn give(&mut self, result: &[u8]) -> Result<()> {
        for (ticket, outcome) in decode::<Outcomes>("result", result)? {
            self.solver.absorb(ticket, outcome.as_deref())?;
        }
        Ok(())
    }
}

/// Executes the tasks of one run, in any process.
pub struct RemoteWorker {
    worker: Arc<dyn Worker>,
    /// When the run's time is up, by this machine's clock.
    deadline: Mutex<Option<Instant>>,
}

impl RemoteWorker {
    pub fn new(problem: &Problem, options: &Options) -> Result<RemoteWorker> {
        let run = Run::new(problem, Points::new(problem.dim()), options, false)?;
        Ok(RemoteWorker { worker: run.solver.worker(), deadline: Mutex::default() })
    }

    /// Executes a task from [`Run::take`] on one thread.
    pub fn execute(&self, task: &[u8]) -> Result<Vec<u8>> {
        let jobs: Vec<Job> = decode("task", task)?;
        // A task may have waited in a queue, so the deadline is the earliest that any has implied.
        let deadline = {
            let mut known = self.deadline.lock().expect("no panic holds the lock");
            let implied = jobs.iter().filter_map(|job| Instant::now().checked_add(job.limit?));
            *known = implied.chain(*known).min();
            *known
        };
        let outcome = |job: Job| {
            let limit =
                job.limit.and(deadline).map(|end| end.saturating_duration_since(Instant::now()));
            Ok((job.ticket, execute(&*self.worker, &Job { limit, ..job }, &Cancel::default())?))
        };
        let outcomes: Result<Outcomes> =
            pool(Some(1))?.install(|| jobs.into_iter().map(outcome).collect());
        Ok(encode(&outcomes?))
    }
}

fn encode(message: &impl Serialize) -> Vec<u8> {
    to_bytes(&(VERSION, message))
}

fn decode<T: DeserializeOwned>(what: &str, bytes: &[u8]) -> Result<T> {
    match bytes.split_first() {
        Some((&VERSION, body)) => from_bytes(body),
        _ => Err(invalid!(
            "the {what} comes from another version of branchwave; use the same version everywhere"
        )),
    }
}
