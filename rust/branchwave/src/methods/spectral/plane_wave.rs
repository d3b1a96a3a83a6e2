//! A problem whose functions vary along one slanting direction alone is marched along that line.

use crate::equation::{Equation, coordinate};
use crate::formula::{Expr, Op, Variable, fold_graph, substitute};
use crate::methods::Request;
use crate::points::Points;
use crate::{Complex, Result};

/// Two directions are one if they differ by no more than rounding would make them.
const PARALLEL: f64 = 8.0 * f64::EPSILON;

/// The same request in one dimension, with the direction; `None` if it is no plane wave.
pub fn along_its_line(request: &Request) -> Result<Option<(Request, Vec<f64>)>> {
    let equation = request.equation();
    let is_in_space = request.options.derivative.iter().any(|direction| direction.axis().is_some());
    let Some(direction) = direction(equation).filter(|_| equation.domain.is_none() && !is_in_space)
    else {
        return Ok(None);
    };
    let on_line =
        |(axis, &share): (usize, &f64)| (Variable::Coordinate(axis), coordinate(0) * share);
    let line: Vec<_> = direction.iter().enumerate().map(on_line).collect();
    let [f, phi, psi] = [&equation.f, &equation.phi, &equation.psi]
        .map(|expr| substitute(std::slice::from_ref(expr), &line).remove(0));
    let problem =
        request.problem.with_equation(Equation { dim: 1, f, phi, psi, ..equation.clone() });
    let mut points = Points::new(1);
    for (z, t) in request.points.iter() {
        points.push(&[z.iter().zip(&direction).map(|(z, share)| z * share).sum()], t)?;
    }
    let mut request = request.clone();
    (request.problem, request.points) = (problem, points.into());
    Ok(Some((request, direction)))
}

/// The unit vector along which all functions vary, unless that is an axis.
fn direction(equation: &Equation) -> Option<Vec<f64>> {
    let gradients = affine_parts(equation);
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

/// The gradients of the largest parts of the functions that are affine in the coordinates.
fn affine_parts(equation: &Equation) -> Vec<Vec<Complex>> {
    let roots = [&equation.f, &equation.phi, &equation.psi].map(Expr::clone);
    let mut found = Vec::new();
    let scaled =
        |gradient: &[Complex], factor: Complex| gradient.iter().map(|g| g * factor).collect();
    let whole = fold_graph(&roots, |node, args: &[&Option<Vec<Complex>>]| {
        let constant = |k: usize| node.args()[k].as_constant();
        let gradient: Option<Vec<Complex>> = match (node.op(), args) {
            (Op::Variable(own), _) => Some(
                Variable::coordinates(equation.dim).map(|x| f64::from(x == *own).into()).collect(),
            ),
            (Op::Constant(_), _) => Some(vec![Complex::ZERO; equation.dim]),
            (Op::Add, [Some(a), Some(b)]) => Some(a.iter().zip(b).map(|(a, b)| a + b).collect()),
            (Op::Sub, [Some(a), Some(b)]) => Some(a.iter().zip(b).map(|(a, b)| a - b).collect()),
            (Op::Neg, [Some(a)]) => Some(scaled(a, -Complex::ONE)),
            (Op::Mul, [Some(a), Some(b)]) => constant(1)
                .map(|factor| scaled(a, factor))
                .or(constant(0).map(|factor| scaled(b, factor))),
            (Op::Div, [Some(a), _]) => constant(1).map(|divisor| scaled(a, divisor.inv())),
            _ => None,
        };
        if gradient.is_none() {
            found.extend(args.iter().copied().flatten().cloned());
        }
        gradient
    });
    found.extend(whole.into_iter().flatten());
    found
}
