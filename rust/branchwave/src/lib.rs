//! Solves nonlinear wave equations at any point, without a grid, by averaging over random trees.
#![forbid(unsafe_code)]

mod cancel;
mod equation;
mod error;
mod formula;
mod guide;
mod inspect;
mod simd;

pub use error::{Error, Result};
/// The complex numbers used throughout.
pub type Complex = num_complex::Complex64;

/// What the Python bindings need. No part of the crate's interface: it changes without notice.
#[doc(hidden)]
pub mod internal {
    pub use crate::cancel::*;
    pub use crate::equation::*;
    pub use crate::formula::*;
    pub use crate::guide::*;
    pub use crate::inspect::*;
    pub use crate::simd::*;
}
