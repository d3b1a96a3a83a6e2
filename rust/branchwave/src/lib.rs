#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod cancel;
mod checkpoint;
#[warn(missing_docs)]
mod domain;
mod equation;
#[warn(missing_docs)]
mod error;
#[warn(missing_docs)]
mod estimate;
mod evidence;
mod formula;
#[cfg(any(test, fuzzing))]
#[doc(hidden)]
pub mod fuzzing;
mod guide;
mod inspect;
#[doc(hidden)]
pub mod internal;
mod methods;
#[warn(missing_docs)]
mod options;
mod points;
mod pool;
mod problem;
mod run;
mod simd;
#[warn(missing_docs)]
mod solve;
mod stats;
mod text;
mod trees;
mod weights;

pub use domain::Boundary;
pub use error::{Error, Result};
pub use estimate::{Doubt, Estimate, Estimator};
pub use options::{Classic, Derivative, Method, Options};
pub use problem::{Data, Problem, ProblemBuilder};
pub use solve::{remedy, solve, solve_many};

/// The complex numbers used throughout.
pub type Complex = num_complex::Complex64;
