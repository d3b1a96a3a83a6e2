//! Approximate solutions on a light cone, for the trees to correct.

use serde::{Deserialize, Serialize};

use crate::Result;
use crate::equation::{Equation, Point};
use crate::formula::{Evaluator, Expr};

/// The points z = centre + c·y, y real, with every |y_k| ≤ spread + (time − t), for 0 ≤ t ≤ time.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Region {
    pub centre: Point,
    pub spread: f64,
    pub time: f64,
}

/// A smooth function g on a region, and the equation of the error v = u − g.
#[derive(Debug)]
pub struct Guide {
    /// g, in the coordinates and the time.
    pub value: Expr,
    /// The equation of v, with the same c and damping. Its f is
    /// f(g + v) − (g_tt + damping·g_t − c²Δg), for exactly the g of `value`.
    pub remainder: Equation,
    /// The memory that the guide holds.
    pub bytes: usize,
}

impl Guide {
    /// Solves the equation on the region by Chebyshev collocation. `None` if that breaks down.
    pub fn collocate(
        equation: &Equation,
        region: &Region,
        degree: usize,
        evaluator: &mut Evaluator,
    ) -> Result<Option<Guide>> {
        let _ = (equation, region, degree, evaluator);
        todo!()
    }

    /// Fits a Chebyshev series to `approximation`, an expression in the coordinates and the time.
    /// `None` if that is not finite on the region.
    pub fn fit(
        equation: &Equation,
        approximation: &Expr,
        region: &Region,
        degree: usize,
        evaluator: &mut Evaluator,
    ) -> Result<Option<Guide>> {
        let _ = (equation, approximation, region, degree, evaluator);
        todo!()
    }

    /// The degrees worth trying, in order, up to the memory limit.
    pub fn degrees(dim: usize) -> &'static [usize] {
        let _ = dim;
        todo!()
    }

    /// Multiply-adds that building a guide takes, roughly, in the units of `Tape::cost`.
    pub fn building_cost(dim: usize, degree: usize) -> f64 {
        let _ = (dim, degree);
        todo!()
    }
}
