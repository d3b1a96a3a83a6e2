#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod boundary;
mod cancel;
mod checkpoint;
mod data;
mod domain;
mod equation;
mod equations;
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
mod units;
mod walls;
mod weights;

pub use boundary::Boundary;
pub use data::Data;
pub use error::{Error, Result};
pub use estimate::{Doubt, Estimate, Estimator};
pub use options::{Classic, Derivative, Method, Options};
pub use problem::{Problem, ProblemBuilder};
pub use solve::{remedy, solve, solve_many};

/// The complex numbers used throughout.
pub type Complex = num_complex::Complex64;
