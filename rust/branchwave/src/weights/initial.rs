//! The solution and its derivatives at t = 0, where the equation gives them outright.

use crate::equation::{Equation, Point};
use crate::error::invalid;
use crate::formula::{
    Evaluator, Expr, Kind, Tape, Variable, difference_error, difference_nesting, differentiate,
    substitute,
};
use crate::{Complex, Derivative, Result};

#[derive(Debug)]
pub struct Initial {
    /// φ, then the derivative asked for.
    tape: Tape,
    dim: usize,
    name: &'static str,
    /// Relative to the size of φ and of the value; 0 unless opaque data are differentiated.
    error: f64,
}

impl Initial {
    pub fn new(equation: &Equation, derivative: &[Derivative]) -> Initial {
        let Equation { dim, c, damping, f, phi, psi } = equation;
        // Along c, as the trees differentiate.
        let unit = c / c.norm();
        let along = |expr: Expr, axis: usize| {
            differentiate(&[expr], &[(Variable::Z[axis], unit.into())]).remove(0) / unit
        };
        let axes = derivative.iter().filter_map(|direction| direction.axis());
        let (name, in_time) = match derivative.len() - axes.clone().count() {
            0 => ("phi", phi.clone()),
            1 => ("psi", psi.clone()),
            _ => {
                let laplacian: Expr =
                    (0..*dim).map(|axis| along(along(phi.clone(), axis), axis)).sum();
                let start = [(Variable::U, phi.clone()), (Variable::TIME, 0.0.into())];
                (
                    "c²Δphi + f(phi)",
                    laplacian * (c * c) + substitute(std::slice::from_ref(f), &start).remove(0)
                        - psi * *damping,
                )
            }
        };
        let outputs = [phi.clone(), axes.fold(in_time, along)];
        let nesting = difference_nesting(&outputs);
        let error = if nesting == 0 { 0.0 } else { difference_error(nesting) };
        Initial { tape: Tape::compile(&outputs, &[Kind::Complex; 3]), dim: *dim, name, error }
    }

    /// The value, and its error.
    pub fn at(&self, z: &Point, evaluator: &mut Evaluator) -> Result<(Complex, f64)> {
        let outputs = self.tape.evaluate_rows(evaluator, 1, |_| z.to_vec())?;
        let value = outputs[1][0];
        if !value.is_finite() {
            return Err(invalid!(
                "{}",
                super::diagnose::not_finite(self.name, value, &z[..self.dim], None)
            ));
        }
        Ok((
            value,
            if self.error == 0.0 {
                0.0
            } else {
                self.error * (value.norm() + outputs[0][0].norm())
            },
        ))
    }
}
