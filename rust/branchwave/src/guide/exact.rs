//! A formula as the guide itself, above three dimensions, where no series could be fitted to it.

use std::f64::consts::TAU;

use super::Guide;
use super::remainder::{Approximation, guide_from};
use crate::Complex;
use crate::equation::{Equation, coordinate, generic_direction};
use crate::formula::hazards::hazards;
use crate::formula::{Expr, Variable};

/// A formula such as sin(r)/r is read as its mean on a circle, of this radius in cones and with so
/// many points: it is holomorphic on the whole cone, so that is exact to the radius to that power.
const CIRCLE: (f64, usize) = (1.0 / 16.0, 14);

/// For a single unknown.
pub fn guide(equation: &Equation, g: &Expr) -> Guide {
    let part = Approximation {
        value: g.clone(),
        wave: equation.wave_operator(g, 1.0),
        start: [g, &g.partial(Variable::Time, 1.0)].map(|own| own.with(Variable::Time, 0.0)),
        bytes: 0,
    };
    let guide = guide_from(&equation.clone().into(), &[part]);
    if hazards(g).is_empty() {
        guide
    } else {
        Guide { value: mean_on_circle(equation, g), ..guide }
    }
}

fn mean_on_circle(equation: &Equation, g: &Expr) -> Expr {
    let direction = generic_direction(equation.dim, 0);
    let at = |k: usize| {
        let turn = Complex::from_polar(CIRCLE.0, TAU * k as f64 / CIRCLE.1 as f64);
        let y = |axis: usize| Expr::from(Variable::Time) * (turn * direction[axis]);
        g.with_all(&equation.displaced(coordinate, y))
    };
    (0..CIRCLE.1).map(at).sum::<Expr>() / CIRCLE.1 as f64
}
