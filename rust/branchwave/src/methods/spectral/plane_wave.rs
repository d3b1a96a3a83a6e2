//! A problem whose functions vary along one slanting direction alone is marched along that line.

use super::symmetry::affine_parts;
use crate::Complex;
use crate::equation::{Equation, coordinate};
use crate::equations::Equations;
use crate::formula::{Expr, Variable};
use crate::methods::Request;

/// Two directions are one if they differ by no more than rounding would make them.
const PARALLEL: f64 = 8.0 * f64::EPSILON;

/// The same request in one dimension, with the direction; `None` if it is no plane wave.
pub fn along_its_line(request: &Request) -> Option<(Request, Vec<f64>)> {
    let equations = request.problem.equations();
    let is_in_space = request.options.derivative.iter().any(|direction| direction.axis().is_some());
    let direction =
        direction(equations).filter(|_| equations[0].domain.is_none() && !is_in_space)?;
    let mut line = Vec::new();
    for (axis, &share) in direction.iter().enumerate() {
        line.push((Variable::Coordinate(axis), coordinate(0) * share));
        let slope = |unknown: usize, axis: usize| Variable::Slope(unknown, Some(axis));
        line.extend(
            (0..equations.len()).map(|k| (slope(k, axis), Expr::from(slope(k, 0)) * share)),
        );
    }
    let problem = request.problem.with_equations(equations.map(|_, own| {
        let [f, phi, psi] = [&own.f, &own.phi, &own.psi].map(|expr| expr.with_all(&line));
        Equation { dim: 1, f, phi, psi, ..own.clone() }
    }));
    let points =
        request.points.on_line(|z| z.iter().zip(&direction).map(|(z, share)| z * share).sum());
    let mut request = request.clone();
    (request.problem, request.points) = (problem, points.into());
    Some((request, direction))
}

/// The unit vector along which all functions vary, unless that is an axis.
fn direction(equations: &Equations) -> Option<Vec<f64>> {
    let gradients: Vec<_> =
        equations.iter().flat_map(affine_parts).map(|(gradient, _)| gradient).collect();
    let vectors = gradients.iter().flat_map(|gradient| {
        [|z: &Complex| z.re, |z: &Complex| z.im]
            .map(|part| gradient.iter().map(part).collect::<Vec<f64>>())
    });
    let unit = |vector: Vec<f64>| {
        let length = vector.iter().fold(0.0, |sum: f64, x| sum.hypot(*x));
        let sign = vector.iter().find(|x| **x != 0.0)?.signum();
        Some(vector.iter().map(|x| sign * x / length).collect::<Vec<f64>>())
    };
    let mut units = vectors.filter_map(unit);
    let first = units.next().filter(|first| first.iter().filter(|x| x.abs() > 0.0).count() > 1)?;
    let is_parallel =
        |other: Vec<f64>| first.iter().zip(other).all(|(a, b)| (a - b).abs() <= PARALLEL * a.abs());
    units.all(is_parallel).then_some(first)
}
