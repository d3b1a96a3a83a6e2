//! The solution and its derivatives at t = 0, where the equation gives them outright.

use super::diagnose::not_finite;
use crate::equation::Equation;
use crate::equations::Equations;
use crate::error::invalid;
use crate::formula::{
    Evaluator, Expr, Kind, Signature, Tape, Variable, difference_error, difference_nesting,
    differentiate,
};
use crate::text::show;
use crate::{Complex, Derivative, Result};

/// The point itself, two steps to one side and one to the other, along no axis or diagonal.
const NUDGES: [f64; 4] = [0.0, 2.0, 1.0, -1.0];
const SLANT: [f64; 3] = [1.0, 0.618, 0.414];

#[derive(Debug)]
pub struct Initial {
    /// φ, then the derivative asked for.
    tape: Tape,
    dim: usize,
    name: &'static str,
    /// Relative to the size of φ and of the value; 0 unless opaque data are differentiated.
    error: f64,
    /// Whether formulas are differentiated in z, and the direction in which they are.
    exact_derivative: bool,
    unit: Complex,
}

impl Initial {
    pub fn new(equations: &Equations, unknown: usize, derivative: &[Derivative]) -> Initial {
        let Equation { dim, c, damping, f, phi, psi, .. } = &equations[unknown];
        // Along c, as the trees differentiate.
        let unit = c / c.norm();
        let along = |expr: Expr, axis: usize| {
            differentiate(&[expr], &[(Variable::Coordinate(axis), unit.into())]).remove(0) / unit
        };
        let axes = derivative.iter().filter_map(|direction| direction.axis());
        let (name, in_time) = match derivative.len() - axes.clone().count() {
            0 => ("phi", phi.clone()),
            1 => ("psi", psi.clone()),
            _ => {
                let laplacian: Expr =
                    (0..*dim).map(|axis| along(along(phi.clone(), axis), axis)).sum();
                let force =
                    f.with_fields(|field| equations.initial(field, &c.norm().recip().into()));
                let force = force.with(Variable::Time, 0.0);
                ("c²Δphi + f(phi)", laplacian * (c * c) + force - psi * *damping)
            }
        };
        let in_space = axes.clone().count() > 0 || derivative.len() == 2;
        let outputs = [phi.clone(), axes.fold(in_time, along)].map(|own| own * equations[0].unit);
        let nesting = difference_nesting(&outputs);
        let error = difference_error(nesting);
        let tape = Tape::compile(
            &outputs,
            &Signature::default().with(Variable::coordinates(*dim), Kind::Complex),
        );
        Initial { tape, dim: *dim, name, error, exact_derivative: in_space && nesting == 0, unit }
    }

    /// The value, and its error.
    pub fn at(&self, z: &[Complex], evaluator: &mut Evaluator) -> Result<(Complex, f64)> {
        let steps = if self.exact_derivative { &NUDGES[..] } else { &NUDGES[..1] };
        let nudge = 1e-60 + 1e-12 * z.iter().map(|z| z.norm()).sum::<f64>();
        let row = |k: usize| {
            (0..self.dim)
                .map(|axis| z[axis] + self.unit * (steps[k] * nudge * SLANT[axis % SLANT.len()]))
                .collect::<Vec<_>>()
        };
        let outputs = self.tape.evaluate_rows(evaluator, steps.len(), row)?;
        let close = |a: Complex, b: Complex| (a - b).norm() < 1e-3 * b.norm();
        let (value, error) = match outputs[1][..] {
            // The chain rule fails at the very cusp of a root or an abs, where the limit may not.
            [_, near, nearer, across] if close(near, nearer) && !close(across, nearer) => {
                return Err(invalid!(
                    "the data are too rough for this derivative: it jumps at z = {}, t = 0",
                    show(z)
                ));
            }
            [here, near, nearer, _] if close(near, nearer) && !close(here, nearer) => {
                (nearer, (near - nearer).norm())
            }
            _ if self.error == 0.0 => (outputs[1][0], 0.0),
            _ => (outputs[1][0], self.error * (outputs[1][0].norm() + outputs[0][0].norm())),
        };
        if !value.is_finite() {
            return Err(invalid!("{}", not_finite(self.name, value, z, None)));
        }
        Ok((value, error))
    }
}
