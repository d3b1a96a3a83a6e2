//! The automatic method: a policy over the others, which it knows only as [`Solver`](super::Solver)s.
//!
//! It goes through the stages of [`policy`]. Each gives one method a budget of counted work for the
//! points that are still open. Every point keeps the best answer that any stage gave it.

mod policy;
mod solver;
mod worker;

pub use solver::Auto;
