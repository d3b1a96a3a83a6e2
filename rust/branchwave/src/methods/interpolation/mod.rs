//! Shares the work of a surface of an ill-posed problem, by interpolation in z.
//!
//! For a c that is not real, points with different real z share no light cone. But u is holomorphic
//! in z, so a few values at Chebyshev nodes give all the others. Another method finds those values.

mod chebyshev_grid;
mod solver;

pub use solver::Interpolation;
