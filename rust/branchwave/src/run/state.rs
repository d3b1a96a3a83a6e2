//! One call under way: its request, and the solver that serves it.

use crate::cancel::Cancel;
use crate::checkpoint::{decode, encode};
use crate::error::invalid;
use crate::methods::{Job, Request, Shortfall, Solver, Worker, solver_for};
use crate::points::Points;
use crate::{Error, Estimate, Options, Problem, Result};

pub struct Run {
    pub(super) request: Request,
    pub(super) solver: Box<dyn Solver>,
}

impl Run {
    /// A `resumable` run keeps what [`state`](Self::state) needs to continue finished points.
    pub fn new(
        problem: &Problem,
        points: Points,
        options: &Options,
        resumable: bool,
    ) -> Result<Run> {
        let mut request = Request::new(problem, points, options)?;
        request.resumable = resumable;
        Run::serving(request)
    }

    pub(super) fn serving(request: Request) -> Result<Run> {
        Ok(Run { solver: solver_for(request.clone())?, request })
    }

    pub fn finished(&self) -> bool {
        self.solver.is_finished()
    }

    /// The answers so far, in the order of the points.
    pub fn estimates(&self) -> impl ExactSizeIterator<Item = Estimate> {
        (0..self.request.points.len()).map(|point| self.solver.estimate(point))
    }

    /// The share of the run that is done, roughly.
    pub fn progress(&self) -> f64 {
        self.solver.progress().max(self.request.time_used()).min(1.0)
    }

    /// What it would take to meet the tolerance, if the budget or the time did not do.
    pub fn shortfall(&self) -> Option<String> {
        let (Shortfall { points, worst }, all) =
            (self.solver.shortfall()?, self.request.points.len());
        Some(format!("{points} of {all} points did not meet the tolerance. The worst {worst}."))
    }

    /// What has been computed so far, for a checkpoint.
    pub fn state(&self) -> Vec<u8> {
        encode(&self.solver.save())
    }

    /// Goes on from the state of a run with the same problem, method, points and seed.
    pub fn restore(&mut self, state: &[u8]) -> Result<()> {
        let state = decode(state)?;
        let (stored, asked) = (state.points.len(), self.request.points.len());
        if stored != asked {
            return Err(invalid!("it has {stored} points, not {asked}"));
        }
        self.solver.restore(state)
    }

    /// The number of points whose stored work could not be continued, and was begun again.
    pub fn restarted(&self) -> usize {
        self.solver.restarted()
    }
}

/// The outcome of a job; `None` if its time ran out.
pub(super) fn execute(worker: &dyn Worker, job: &Job, cancel: &Cancel) -> Result<Option<Vec<u8>>> {
    match worker.execute(&job.body, &cancel.within(job.limit)) {
        Err(Error::Cancelled) if job.limit.is_some() && cancel.check().is_ok() => Ok(None),
        outcome => outcome.map(Some),
    }
}
