//! The methods, each in a folder of its own, behind the interface of [`solver`].

pub mod monte_carlo;
mod solver;
mod stopping_rule;

pub use solver::{Job, Request, Solver, Ticket, Worker, from_bytes, to_bytes};
pub use stopping_rule::{StoppingRule, WORK_PER_SECOND};

use crate::{Method, Result};
use monte_carlo::{Guiding, MonteCarlo};

/// The one place that knows the methods by name.
pub fn solver_for(request: Request) -> Result<Box<dyn Solver>> {
    Ok(match request.options.method {
        Method::Classic(_) | Method::Qmc => Box::new(MonteCarlo::new(request, Guiding::Never)?),
        Method::Guided | Method::GuidedBy(_) => {
            Box::new(MonteCarlo::new(request, Guiding::WherePossible)?)
        }
        Method::Auto => Box::new(MonteCarlo::new(request, Guiding::WhereBetter)?),
    })
}
