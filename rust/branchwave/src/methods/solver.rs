//! The one interface between the driver and the methods.
//!
//! A [`Solver`] lives beside the caller. It plans, hands out jobs, and turns their outcomes into
//! estimates. A [`Worker`] executes those jobs, on any thread of any process. Jobs and outcomes
//! travel as bytes, so the driver needs to know nothing of them, and one job may serve any number
//! of points.

use std::sync::Arc;
use std::time::{Duration, Instant};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::StoppingRule;
use crate::cancel::Cancel;
use crate::checkpoint::format::State;
use crate::equation::Equation;
use crate::error::invalid;
use crate::points::Points;
use crate::text::show;
use crate::{Doubt, Estimate, Estimator, Options, Problem, Result};

pub trait Solver: Send {
    /// What executes this solver's jobs. It depends on the problem and the options alone.
    fn worker(&self) -> Arc<dyn Worker>;

    /// `None` until more outcomes are given, or if it is finished.
    fn next_job(&mut self) -> Result<Option<Job>>;

    /// Takes the outcome of a job, in any order; `None` if the job's time ran out.
    fn absorb(&mut self, ticket: Ticket, outcome: Option<&[u8]>) -> Result<()>;

    fn is_finished(&self) -> bool;

    /// The answer so far, with any doubt about what its error bar rests on.
    fn estimate(&self, point: usize) -> Estimate;

    /// The share of the work that is done, roughly.
    fn progress(&self) -> f64;

    /// What it would take to meet the tolerance, if that was missed.
    fn shortfall(&self) -> Option<Shortfall>;

    /// What has been absorbed so far. Jobs under way are left out, and will be done again.
    fn save(&self) -> State;

    /// Goes on from a saved state, before any job is handed out.
    fn restore(&mut self, state: State) -> Result<()>;

    /// The number of points whose saved work could not be continued, and was begun again.
    fn restarted(&self) -> usize;
}

pub trait Worker: Send + Sync {
    /// The outcome is a pure function of the job, the problem and the options.
    fn execute(&self, job: &[u8], cancel: &Cancel) -> Result<Vec<u8>>;
}

pub type Constructor = fn(Request) -> Result<Box<dyn Solver>>;

/// Tells a solver which job an outcome belongs to.
pub type Ticket = u64;

#[derive(Debug, Serialize, Deserialize)]
pub struct Job {
    pub ticket: Ticket,
    pub body: Vec<u8>,
    /// Counted, in multiply-adds.
    pub work: f64,
    /// How long it may take, if the run can end without it.
    pub limit: Option<Duration>,
}

/// The points that missed their tolerance.
#[derive(Clone, Debug)]
pub struct Shortfall {
    pub points: usize,
    /// Ends the sentence "The worst …" with its error and the remedy.
    pub worst: String,
}

/// What one call asks for.
#[derive(Clone, Debug)]
pub struct Request {
    pub problem: Problem,
    pub options: Options,
    pub points: Arc<Points>,
    pub rule: StoppingRule,
    /// Whether finished points keep what a later run needs to go on from them.
    pub resumable: bool,
    started: Instant,
}

impl Request {
    pub fn new(problem: &Problem, mut points: Points, options: &Options) -> Result<Request> {
        let (derivative, equation) = (&options.derivative, problem.equation());
        if derivative.len() > 2 {
            return Err(invalid!(
                "derivative takes at most two directions, not {}",
                derivative.len()
            ));
        }
        if let Some(axis) = derivative
            .iter()
            .filter_map(|direction| direction.axis())
            .find(|&axis| axis >= equation.dim)
        {
            return Err(invalid!(
                "derivative: there is no coordinate with index {axis} in dim = {}",
                equation.dim
            ));
        }
        if let Some(domain) = &equation.domain {
            points.positions_mut().try_for_each(|z| domain.place(z))?;
        }
        let off_axis = points.iter().map(|(z, _)| z).find(|z| z.iter().any(|z| z.im != 0.0));
        if let Some(z) = off_axis.filter(|_| !problem.equations().is_holomorphic()) {
            return Err(invalid!(
                "f is not holomorphic in u (it has conj, abs, re, im or a switch), so z must be \
                 real, not {}",
                show(z)
            ));
        }
        let points = points.for_unknowns(problem.unknowns().len());
        Ok(Request {
            started: Instant::now(),
            rule: StoppingRule::new(options, points.len())?,
            problem: problem.clone(),
            options: options.clone(),
            points: Arc::new(points),
            resumable: false,
        })
    }

    /// The same request for some of its points, in rising order.
    pub fn for_points(&self, indices: &[usize]) -> Request {
        let is_all = indices.len() == self.points.len();
        let points =
            if is_all { self.points.clone() } else { Arc::new(self.points.select(indices)) };
        Request { points, ..self.clone() }
    }

    pub fn equation(&self) -> &Equation {
        self.problem.equation()
    }

    /// `None` if there is no limit.
    pub fn time_left(&self) -> Option<Duration> {
        self.options.max_time.map(|limit| limit.saturating_sub(self.started.elapsed()))
    }

    pub fn is_late(&self) -> bool {
        self.time_left() == Some(Duration::ZERO)
    }

    /// The share of the time limit that has passed; 0 if there is none.
    pub fn time_used(&self) -> f64 {
        self.options.max_time.map_or(0.0, |limit| self.started.elapsed().div_duration_f64(limit))
    }
}

/// Leaves in `best` the better of what it holds and a later estimate of the same value.
pub fn keep_best(best: &mut Option<Estimate>, found: Estimate) {
    *best = Some(match best.take() {
        Some(earlier) => earlier.or_better(found),
        None => found,
    });
}

/// For a point that a method without samples could not serve.
pub fn no_answer(doubt: Doubt) -> Estimate {
    Estimate { doubt: Some(doubt), ..Estimate::missing(Estimator::Spectral) }
}

pub fn to_bytes(message: &impl Serialize) -> Vec<u8> {
    postcard::to_stdvec(message).expect("a vector always has room")
}

pub fn from_bytes<T: DeserializeOwned>(bytes: &[u8]) -> Result<T> {
    postcard::from_bytes(bytes).map_err(|cause| invalid!("a message is damaged: {cause}"))
}
