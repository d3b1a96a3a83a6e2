#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod cancel;
mod checkpoint;
mod equation;
#[warn(missing_docs)]
mod error;
#[warn(missing_docs)]
mod estimate;
mod evidence;
mod formula;
mod guide;
mod inspect;
#[warn(missing_docs)]
mod options;
mod problem;
mod run;
mod simd;
#[warn(missing_docs)]
mod solve;
mod stats;
mod trees;
mod weights;

pub use error::{Error, Result};
pub use estimate::{Doubt, Estimate, Estimator};
pub use options::{Classic, Derivative, Method, Options};
pub use problem::{Data, Problem, ProblemBuilder};
pub use solve::{remedy, solve, solve_many};

/// The complex numbers used throughout.
pub type Complex = num_complex::Complex64;

/// What the Python bindings need. No part of the crate's interface: it changes without notice.
#[doc(hidden)]
pub mod internal {
    pub use crate::cancel::Cancel;
    pub use crate::equation::{Equation, Point};
    pub use crate::formula::*;
    pub use crate::inspect::Inspector;
    pub use crate::problem::{batch_data, checked_point, equation_of};
    pub use crate::run::{Run, Sampler, drive, record_trees};
    pub use crate::simd::Simd;
    pub use crate::trees::Law;
    pub use crate::weights::{Node, Record};
}
