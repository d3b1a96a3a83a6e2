//! Passes each job on to the worker of the method that it came from.

use std::sync::{Arc, OnceLock};

use super::policy::Family;
use crate::Result;
use crate::cancel::Cancel;
use crate::methods::interpolation::Interpolation;
use crate::methods::{Constructor, Request, Solver, Worker};

/// Leads the jobs of the spectral method. Those of trees go as they are, and never start so: a worker
/// cannot know whether the call gave `samples`, and so left the trees alone.
pub const SPECTRAL_MARK: u8 = u8::MAX;

pub struct AutoWorker {
    /// Without points.
    request: Request,
    /// For trees, and for the spectral method.
    constructors: [Constructor; 2],
    workers: [OnceLock<Result<Arc<dyn Worker>>>; 2],
}

impl AutoWorker {
    pub fn new(request: &Request, constructors: [Constructor; 2]) -> AutoWorker {
        AutoWorker { request: request.for_points(&[]), constructors, workers: Default::default() }
    }

    pub fn solver(&self, family: Family, request: Request) -> Result<Box<dyn Solver>> {
        let solver = match family {
            Family::Trees => self.constructors[0](request)?,
            Family::Spectral => self.constructors[1](request)?,
            Family::Interpolation => Box::new(Interpolation::new(request, self.constructors[0])?),
        };
        self.workers[usize::from(family == Family::Spectral)].get_or_init(|| Ok(solver.worker()));
        Ok(solver)
    }
}

impl Worker for AutoWorker {
    fn execute(&self, job: &[u8], cancel: &Cancel) -> Result<Vec<u8>> {
        let (which, job) = job.strip_prefix(&[SPECTRAL_MARK]).map_or((0, job), |job| (1, job));
        let build = || Ok(self.constructors[which](self.request.clone())?.worker());
        self.workers[which].get_or_init(build).clone()?.execute(job, cancel)
    }
}
