//! The shrinking cube y = L·ξ, with L = apex − t and ξ in [−1, 1]^d, that encloses a region.
//!
//! Its faces move inwards as fast as the waves, so nothing enters and no boundary condition is
//! needed. In these coordinates L·∂/∂t at fixed y becomes P = L·∂/∂t + ξ·∇, and
//! L²·(w_tt + damping·w_t − Δ_y w) = (P + 1 + damping·L)·P w − Δ_ξ w.

use super::Region;
use crate::Complex;
use crate::equation::Equation;
use crate::formula::{Expr, Function, Kind, Signature, Tape, Variable};

#[derive(Clone, Copy, Debug)]
pub struct Cube {
    pub dim: usize,
    pub c: Complex,
    pub region: Region,
    /// The time at which the cube would shrink to a point.
    pub apex: f64,
}

impl Cube {
    /// The cube that starts a fraction `margin` wider than the region.
    /// `None` if the region has no extent in time or in z.
    pub fn around(equation: &Equation, region: &Region, margin: f64) -> Option<Cube> {
        let apex = (region.spread + region.time) * (1.0 + margin);
        let proper = region.time.is_normal() && apex.is_finite() && equation.c != Complex::ZERO;
        proper.then_some(Cube { dim: equation.dim, c: equation.c, region: *region, apex })
    }

    /// L, at time t.
    pub fn half_width(&self, t: f64) -> f64 {
        self.apex - t
    }

    /// The time that x in [−1, 1] stands for.
    pub fn time_at(&self, x: f64) -> f64 {
        self.region.time * (1.0 + x) / 2.0
    }

    /// ξ, in terms of z, where the cube has this half-width.
    pub fn coordinates(&self, half_width: &Expr) -> Vec<Expr> {
        let (inverse_c, shrink) = (Expr::from(1.0) / self.c, Expr::from(1.0) / half_width);
        let y =
            |k: usize| (Expr::from(Variable::Coordinate(k)) - self.region.centre[k]) * &inverse_c;
        (0..self.dim).map(|k| y(k).apply(Function::Re) * &shrink).collect()
    }
}

/// A tape whose inputs are the three real offsets y, the time and the `fields`.
pub fn compile(outputs: &[Expr], fields: &[Variable]) -> Tape {
    let place = Variable::coordinates(3).chain([Variable::Time]);
    let signature = Signature::default().with(place, Kind::Real);
    Tape::compile(outputs, &signature.with(fields.iter().copied(), Kind::Complex))
}
