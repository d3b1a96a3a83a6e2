//! A run as bytes: tasks for other processes, their results, and the state for a checkpoint.

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::goal::WORK_PER_SECOND;
use super::job::{Job, Outcome};
use super::queue::Ticket;
use super::{Run, Sampler, Slot};
use crate::Result;
use crate::cancel::Cancel;
use crate::error::invalid;

/// Leads every message. Checkpoints hold `Slot`s: a change to any type in one needs a new version,
/// and a reader for the old.
const VERSION: u8 = 1;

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
            && let Some((ticket, job, cost)) = self.next_job()
        {
            jobs.push((ticket, job));
            work += cost;
        }
        (!jobs.is_empty()).then(|| encode(&jobs))
    }

    pub fn give(&mut self, result: &[u8]) -> Result<()> {
        for (ticket, outcome) in decode::<Vec<(Ticket, Outcome)>>("result", result)? {
            self.absorb(ticket, outcome);
        }
        Ok(())
    }

    /// What has been merged so far. Jobs under way are left out, and will be done again.
    pub fn state(&self) -> Vec<u8> {
        encode(&self.slots)
    }

    /// Goes on from the state of a run with the same problem, method, points and seed.
    pub fn restore(&mut self, state: &[u8]) -> Result<()> {
        let slots: Vec<Slot> = decode("checkpoint", state)?;
        if slots.len() != self.points.len() {
            return Err(invalid!(
                "the checkpoint has {} points, not {}",
                slots.len(),
                self.points.len()
            ));
        }
        self.slots = slots;
        self.unanswered = (0..self.points.len()).filter(|&point| !self.is_answered(point)).count();
        Ok(())
    }
}

impl Sampler {
    /// Executes a task from [`Run::take`] on one thread.
    pub fn execute_task(&self, task: &[u8]) -> Result<Vec<u8>> {
        let jobs: Vec<(Ticket, Job)> = decode("task", task)?;
        let execute =
            |(ticket, job): &(Ticket, Job)| Ok((*ticket, self.execute(job, &Cancel::default())?));
        let outcomes = super::threads::pool(Some(1))?
            .install(|| jobs.iter().map(execute).collect::<Result<Vec<_>>>())?;
        Ok(encode(&outcomes))
    }
}
