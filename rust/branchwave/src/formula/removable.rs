//! Evaluates formulas at and near their removable singularities.
//!
//! There (1 − cos z)/z² is 0/0, or rounding error. Such a value is interpolated instead, from
//! points on a line through it that are just far enough away to be accurate.

use std::array::from_fn;
use std::sync::Arc;

use super::{
    Column, Evaluator, Expr, External, Input, Kind, Op, Output, Tape, Variable, differentiate,
    fold_graph, jittered, post_order,
};
use crate::cancel::Cancel;
use crate::simd::Simd;
use crate::{Complex, Result};

/// A value is left alone if jitter changes it by less than this share.
const ACCURATE: f64 = 1e-10;
/// An interpolation is believed if its error is below this share of the values around.
const CONVERGED: f64 = 1e-4;
/// In steps from the point. They have no symmetry, so that the two sides of a pole cannot cancel.
const NODES: [f64; 10] = [1.0, -1.1, 2.05, -2.2, 3.1, -3.3, 4.15, -4.4, 5.2, -5.5];
/// Steps rise by this factor, from the first.
const GROWTH: f64 = 2.5;
const FIRST_STEP: f64 = 1e-30;
const STEPS: usize = 150;
/// Noise that fails to fall with the step this often does not come from a denominator.
const MOST_STALLS: usize = 3;
/// The line's direction in z and t: along no axis or diagonal.
const SLANT: [f64; 4] = [1.0, 0.618, 0.414, 0.732];
/// The coordinates and the time.
const VARIABLES: [Variable; 4] = [Variable::Z[0], Variable::Z[1], Variable::Z[2], Variable::TIME];

/// `expr`, with its limit wherever a quotient of functions of z and t is 0/0 or nearly so.
pub fn with_limits(expr: &Expr) -> Expr {
    let holds_u = |node: &Expr| node.depends_on(Variable::U);
    // Each term is a function of u times one of z and t, and only the latter can be interpolated.
    let (mut source, mut rest) = (Expr::constant(0.0), Expr::constant(0.0));
    let mut terms = vec![(expr.clone(), Expr::constant(1.0))];
    while let Some((term, factor)) = terms.pop() {
        match (term.op(), term.args()) {
            _ if !holds_u(&term) => source = source + term * factor,
            (Op::Add, [a, b]) => terms.extend([(a.clone(), factor.clone()), (b.clone(), factor)]),
            (Op::Sub, [a, b]) => terms.extend([(a.clone(), factor.clone()), (b.clone(), -factor)]),
            (Op::Neg, [a]) => terms.push((a.clone(), -factor)),
            (Op::Mul, [a, b] | [b, a]) if !holds_u(b) => terms.push((a.clone(), factor * b)),
            (Op::Div, [a, b]) => terms.push((a.clone(), factor / b)),
            _ => rest = rest + limits_inside(&term) * Limit::of(&factor),
        }
    }
    Limit::of(&source) + rest
}

/// `expr`, with limits taken in its largest parts that are free of u.
fn limits_inside(expr: &Expr) -> Expr {
    let mut rebuilt = fold_graph(std::slice::from_ref(expr), |node, args: &[&(Expr, bool)]| {
        if !args.iter().any(|(_, holds_u)| *holds_u) {
            return (node.clone(), matches!(node.op(), Op::Variable(Variable::U)));
        }
        let arg =
            |(arg, holds_u): &&(Expr, bool)| if *holds_u { arg.clone() } else { Limit::of(arg) };
        (Expr::new(node.op().clone(), args.iter().map(arg).collect()), true)
    });
    rebuilt.remove(0).0
}

/// A function of the coordinates and the time.
#[derive(Debug)]
struct Limit {
    expr: Expr,
    /// The value, and the same with its roundings exaggerated.
    tape: Tape,
    /// Newton's estimate of how far along the line each denominator vanishes.
    distances: Tape,
    /// Which of [`VARIABLES`] its arguments are.
    axes: Vec<usize>,
}

impl Limit {
    fn of(expr: &Expr) -> Expr {
        let roots = std::slice::from_ref(expr);
        let nodes = post_order(roots);
        let denominator = |node: &&Expr| match (node.op(), node.args()) {
            (Op::Div, [_, a]) | (Op::Powi(..0), [a]) | (Op::Pow, [a, _]) => Some(a.clone()),
            (Op::Function(function), _) if function.has_poles() => Some((*node).clone()),
            _ => None,
        };
        let denominators: Vec<Expr> =
            nodes.iter().filter_map(denominator).filter(|a| a.as_constant().is_none()).collect();
        if denominators.is_empty() || nodes.iter().any(|node| matches!(node.op(), Op::Call(_))) {
            return expr.clone();
        }
        let along_line: [_; 4] = from_fn(|axis| (VARIABLES[axis], SLANT[axis].into()));
        let slopes = differentiate(&denominators, &along_line);
        let distances: Vec<Expr> = denominators.iter().zip(slopes).map(|(a, da)| a / da).collect();
        let axes: Vec<usize> = (0..4).filter(|&axis| expr.depends_on(VARIABLES[axis])).collect();
        let args = axes.iter().map(|&axis| VARIABLES[axis].into()).collect();
        let tape = Tape::compile(&[roots, &jittered(roots)].concat(), &[Kind::Complex; 4]);
        let distances = Tape::compile(&distances, &[Kind::Complex; 4]);
        Expr::new(Op::Call(Arc::new(Limit { expr: expr.clone(), tape, distances, axes })), args)
    }

    /// The value at `point` and its error, from the step that gives the least; `None` at a pole.
    fn interpolate(
        &self,
        point: [Complex; 4],
        evaluator: &mut Evaluator,
    ) -> Result<Option<(Complex, f64)>> {
        let resolution = 1e3 * f64::EPSILON * point.iter().map(|x| x.l1_norm()).sum::<f64>();
        let distances = self.distances.evaluate_rows(evaluator, 1, |_| point.to_vec())?;
        let distance = |row: &Vec<Complex>| if row[0].is_nan() { 0.0 } else { row[0].norm() };
        let first = distances.iter().map(distance).fold(f64::MAX, f64::min).max(resolution);
        let mut best: Option<(Complex, f64)> = None;
        let (mut least_noise, mut stalls) = (f64::INFINITY, 0);
        for step in (0..STEPS).map(|k| first.max(FIRST_STEP) * GROWTH.powi(k as i32)) {
            let row = |k: usize| (0..4).map(|j| point[j] + step * NODES[k] * SLANT[j]).collect();
            let found = self.tape.evaluate_rows(evaluator, NODES.len(), row)?;
            let (values, jittered) = (&found[0], &found[1]);
            let value = at_zero(values);
            let noise: f64 = values.iter().zip(jittered).map(|(a, b)| (a - b).l1_norm()).sum();
            let error = (value - at_zero(&values[..NODES.len() - 2])).l1_norm() + noise;
            let size = values.iter().map(|value| value.l1_norm()).fold(0.0, f64::max);
            match best {
                Some((_, least)) if error.is_nan() || error > least => break,
                _ if error < ACCURATE * size => return Ok(Some((value, error))),
                _ if error < CONVERGED * size => best = Some((value, error)),
                _ => {}
            }
            stalls += usize::from(noise > 0.5 * least_noise);
            least_noise = least_noise.min(noise);
            if stalls > MOST_STALLS {
                break;
            }
        }
        Ok(best)
    }
}

/// The value at 0 of the polynomial that has these values at the first [`NODES`].
fn at_zero(values: &[Complex]) -> Complex {
    let nodes = &NODES[..values.len()];
    let weight = |node: &f64| {
        nodes
            .iter()
            .filter(|&other| other != node)
            .map(|other| other / (other - node))
            .product::<f64>()
    };
    values.iter().zip(nodes).map(|(value, node)| value * weight(node)).sum()
}

impl External for Limit {
    fn evaluate(&self, simd: Simd, args: &[Column], out: Output) -> Result<()> {
        let mut evaluator = Evaluator::new(simd, Cancel::default());
        let column = |axis: usize| Some(args[self.axes.iter().position(|&own| own == axis)?]);
        let inputs: [Input; 4] =
            from_fn(|axis| column(axis).map_or(Input::Scalar(Complex::ZERO), Input::Complex));
        let (mut jittered_re, mut jittered_im) = (out.re.to_vec(), out.im.to_vec());
        let mut outputs = [out, Output { re: &mut jittered_re, im: &mut jittered_im }];
        self.tape.evaluate(&mut evaluator, &inputs, &mut outputs)?;
        let [out, jittered] = outputs;
        for row in 0..out.re.len() {
            let value = Complex::new(out.re[row], out.im[row]);
            let noise = (value - Complex::new(jittered.re[row], jittered.im[row])).l1_norm();
            if noise <= ACCURATE * value.l1_norm() && value.is_finite() {
                continue;
            }
            let coordinate = |Column { re, im }: Column| Complex::new(re[row], im[row]);
            let point = from_fn(|axis| column(axis).map_or(Complex::ZERO, coordinate));
            if let Some((limit, error)) = self.interpolate(point, &mut evaluator)?
                && (!noise.is_finite() || error < noise)
            {
                (out.re[row], out.im[row]) = (limit.re, limit.im);
            }
        }
        Ok(())
    }

    fn derivative(self: Arc<Self>, args: &[Expr], tangents: &[Expr]) -> Expr {
        let variables = self.axes.iter().map(|&axis| VARIABLES[axis]);
        let placed: Vec<_> = variables.clone().zip(args.iter().cloned()).collect();
        let term = |(variable, tangent): (Variable, &Expr)| {
            let partial =
                differentiate(std::slice::from_ref(&self.expr), &[(variable, 1.0.into())]);
            super::substitute(&[Limit::of(&partial[0])], &placed).remove(0) * tangent
        };
        variables.zip(tangents).filter(|(_, tangent)| !tangent.is_zero()).map(term).sum()
    }

    fn cost(&self) -> f64 {
        self.tape.cost()
    }
}
