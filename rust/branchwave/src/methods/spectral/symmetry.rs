//! The symmetries that show in the formulas, by how the coordinates enter them.

use std::f64::consts::TAU;

use crate::Complex;
use crate::equation::Equation;
use crate::equations::Equations;
use crate::formula::Function::{self, Cos, Cosh, Exp, Sin, Sinh};
use crate::formula::{Expr, Op, Variable, fold_graph};

/// Wavenumbers are multiples of one if they differ from that by no more than rounding makes them.
const COMMENSURATE: f64 = 4.0 * f64::EPSILON;
/// The longest wave may fit this often into a period.
const MOST_REPEATS: usize = 12;

/// A period in y along a coordinate, if all functions have it through sines and cosines.
pub fn period(equations: &Equations, coordinate: usize) -> Option<f64> {
    let mut wavenumbers = Vec::new();
    for (gradient, function) in equations.iter().flat_map(affine_parts) {
        let slope = gradient[coordinate] * equations[0].c;
        match function {
            _ if slope == Complex::ZERO => {}
            Some(Sin | Cos) if slope.im == 0.0 => wavenumbers.push(slope.re.abs()),
            Some(Exp | Sinh | Cosh) if slope.re == 0.0 => wavenumbers.push(slope.im.abs()),
            _ => return None,
        }
    }
    let least = wavenumbers.iter().copied().reduce(f64::min)?;
    let divides = |base: &f64| {
        wavenumbers.iter().map(|k| k / base).all(|n| (n - n.round()).abs() <= COMMENSURATE * n)
    };
    (1..=MOST_REPEATS).map(|repeats| least / repeats as f64).find(divides).map(|base| TAU / base)
}

/// The gradients of the largest parts of the functions that are affine in the coordinates, each
/// with the function that it is the argument of.
pub fn affine_parts(equation: &Equation) -> Vec<(Vec<Complex>, Option<Function>)> {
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
            let function =
                if let Op::Function(function) = node.op() { Some(*function) } else { None };
            found.extend(args.iter().copied().flatten().map(|part| (part.clone(), function)));
        }
        gradient
    });
    found.extend(whole.into_iter().flatten().map(|part| (part, None)));
    found
}
