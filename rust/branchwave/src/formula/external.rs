//! Functions that the graph calls but cannot look into.

use std::fmt::Debug;
use std::sync::Arc;

use super::{Expr, Output};
use crate::simd::Simd;
use crate::{Complex, Result};

/// Complex numbers, stored as their two parts.
#[derive(Clone, Copy, Debug)]
pub struct Column<'a> {
    pub re: &'a [f64],
    pub im: &'a [f64],
}

/// A function evaluated a batch at a time, which knows how to differentiate itself.
///
/// A tape merges calls that have the same `Arc` and the same arguments.
pub trait External: Debug + Send + Sync {
    fn evaluate(&self, simd: Simd, args: &[Column], out: Output) -> Result<()>;

    /// d/dε of the function at `args` + ε·`tangents`, for real ε.
    fn derivative(self: Arc<Self>, args: &[Expr], tangents: &[Expr]) -> Expr;

    /// Multiply-adds a point, roughly. It feeds decisions that must not depend on the clock.
    fn cost(&self) -> f64;
}

/// A caller's function: takes one vector for each argument, returns the values.
pub type BatchFunction = Arc<dyn Fn(Vec<Vec<Complex>>) -> Result<Vec<Complex>> + Send + Sync>;

/// A call of `function` on `args`. Its derivatives use `gradient`, one function for each
/// argument, or else differences.
pub fn opaque(
    function: BatchFunction,
    gradient: Option<Vec<BatchFunction>>,
    args: Vec<Expr>,
) -> Expr {
    let _ = (function, gradient, args);
    todo!()
}
