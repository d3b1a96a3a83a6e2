//! The methods, each in a folder of its own, behind the interface of [`solver`].

mod auto;
mod interpolation;
pub mod monte_carlo;
mod solver;
mod spectral;
mod stopping_rule;

pub use solver::{
    Constructor, Job, Request, Shortfall, Solver, Ticket, Worker, from_bytes, to_bytes,
};
pub use stopping_rule::{StoppingRule, WORK_PER_SECOND};

use crate::error::invalid;
use crate::{Method, Result};
use auto::Auto;
use monte_carlo::{Guiding, MonteCarlo};
use solver::{keep_best, no_answer};
use spectral::Spectral;

/// The one place that knows the methods by name.
pub fn solver_for(request: Request) -> Result<Box<dyn Solver>> {
    let any_trees: Constructor = |request| trees(request, Guiding::WhereBetter);
    let spectral: Constructor = |request| Ok(Box::new(Spectral::new(request)?));
    let is_high = request.equation().is_high_dimensional();
    match request.options.method {
        Method::Classic(_) | Method::Qmc => trees(request, Guiding::Never),
        Method::Guided | Method::GuidedBy(_) => trees(request, Guiding::WherePossible),
        Method::Spectral if is_high => Err(invalid!(
            "the spectral method needs a grid, and so serves dim = 1, 2 and 3 only; use the method \"qmc\""
        )),
        Method::Spectral => spectral(request),
        Method::Auto if is_high => trees(request, Guiding::Never),
        Method::Auto if request.rule.samples.is_some() => any_trees(request),
        Method::Auto => Ok(Box::new(Auto::new(request, [any_trees, spectral])?)),
    }
}

fn trees(request: Request, guiding: Guiding) -> Result<Box<dyn Solver>> {
    Ok(Box::new(MonteCarlo::new(request, guiding)?))
}
