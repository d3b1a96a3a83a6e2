//! Passes each job on to the worker of the method that it came from.

use std::sync::{Arc, OnceLock};

use super::policy::Family;
use crate::Result;
use crate::cancel::Cancel;
use crate::methods::{Request, Solver, Worker};

pub type Constructor = fn(Request) -> Result<Box<dyn Solver>>;

pub struct AutoWorker {
    /// Without points.
    request: Request,
    /// By [`Family`].
    constructors: [Constructor; 2],
    workers: [OnceLock<Result<Arc<dyn Worker>>>; 2],
}

impl AutoWorker {
    pub fn new(request: &Request, constructors: [Constructor; 2]) -> AutoWorker {
        AutoWorker { request: request.for_points(&[]), constructors, workers: Default::default() }
    }

    pub fn solver(&self, family: Family, request: Request) -> Result<Box<dyn Solver>> {
        let solver = self.constructors[family as usize](request)?;
        self.workers[family as usize].get_or_init(|| Ok(solver.worker()));
        Ok(solver)
    }
}

impl Worker for AutoWorker {
    /// A job ends with its family.
    fn execute(&self, job: &[u8], cancel: &Cancel) -> Result<Vec<u8>> {
        let (&family, job) = job.split_last().expect("a job is not empty");
        let build = || Ok(self.constructors[usize::from(family)](self.request.clone())?.worker());
        self.workers[usize::from(family)].get_or_init(build).clone()?.execute(job, cancel)
    }
}
