//! Evaluates formulas at and near their removable singularities.
//!
//! There (1 − cos z)/z² is 0/0, or rounding error. Such a value is interpolated instead, from
//! points on a line through it that are just far enough away to be accurate.

use std::sync::{Arc, LazyLock};

use super::{
    Column, Evaluator, Expr, External, Input, Kind, Op, Output, Signature, Tape, Variable,
    differentiate, fold_graph, jittered, post_order,
};
use crate::cancel::Cancel;
use crate::simd::Simd;
use crate::{Complex, Result};

/// A value is left alone if jitter changes it by less than this share.
const ACCURATE: f64 = 1e-10;
/// An interpolation is believed if its error is below this share of the values around.
const CONVERGED: f64 = 1e-4;
/// Interpolation magnifies noise by less than this.
const NOISE_GAIN: f64 = 4.0;
/// In steps from the point. They have no symmetry, so that the two sides of a pole cannot cancel.
const NODES: [f64; 10] = [1.0, -1.1, 2.05, -2.2, 3.1, -3.3, 4.15, -4.4, 5.2, -5.5];
/// Steps rise by this factor, from the first.
const GROWTH: f64 = 2.5;
const FIRST_STEP: f64 = 1e-30;
const STEPS: usize = 150;
/// Noise that fails to fall with the step this often does not come from a denominator.
const MOST_STALLS: usize = 3;
/// With more variables than this, one derivative along all of them is cheaper than one along each.
const MOST_PARTIALS: usize = 4;
/// The line's direction in the first coordinates, and in t: along no axis or diagonal.
const SLANT: ([f64; 3], f64) = ([1.0, 0.618, 0.414], 0.732);

fn slant(variable: Variable) -> f64 {
    match variable {
        Variable::Coordinate(axis) => SLANT.0[axis % 3] / (1.0 + (axis / 3) as f64).sqrt(),
        _ => SLANT.1,
    }
}

/// The relative error of a limit, and of its derivatives up to this order.
pub fn limit_error(order: usize) -> f64 {
    10f64.powi(order as i32 + 1) * ACCURATE
}

/// `expr`, with its limit wherever a quotient of functions of z and t is 0/0 or nearly so.
pub fn with_limits(expr: &Expr) -> Expr {
    // Each term is a function of u times one of z and t, and only the latter can be interpolated.
    let (mut source, mut rest) = (Expr::constant(0.0), Expr::constant(0.0));
    let mut terms = vec![(expr.clone(), Expr::constant(1.0))];
    while let Some((term, factor)) = terms.pop() {
        match (term.op(), term.args()) {
            _ if !term.has_fields() => source = source + term * factor,
            (Op::Add, [a, b]) => terms.extend([(a.clone(), factor.clone()), (b.clone(), factor)]),
            (Op::Sub, [a, b]) => terms.extend([(a.clone(), factor.clone()), (b.clone(), -factor)]),
            (Op::Neg, [a]) => terms.push((a.clone(), -factor)),
            (Op::Mul, [a, b] | [b, a]) if !b.has_fields() => terms.push((a.clone(), factor * b)),
            (Op::Div, [a, b]) if !b.has_fields() => terms.push((a.clone(), factor / b)),
            _ => rest = rest + limits_inside(&term) * Limit::of(&factor),
        }
    }
    Limit::of(&source) + rest
}

/// `expr`, with limits taken in its largest parts that are free of u.
fn limits_inside(expr: &Expr) -> Expr {
    let mut rebuilt = fold_graph(std::slice::from_ref(expr), |node, args: &[&(Expr, bool)]| {
        if !args.iter().any(|(_, holds_u)| *holds_u) {
            return (node.clone(), node.is_field());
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
    /// The variables that its arguments stand for.
    variables: Vec<Variable>,
}

impl Limit {
    fn of(expr: &Expr) -> Expr {
        let roots = std::slice::from_ref(expr);
        let denominator = |node: &Expr| match (node.op(), node.args()) {
            (Op::Div, [_, a]) | (Op::Powi(..0), [a]) | (Op::Pow, [a, _]) => Some(a.clone()),
            (Op::Function(function), _) if function.has_poles() => Some(node.clone()),
            _ => None,
        };
        let denominators = post_order(roots).into_iter().filter_map(denominator);
        let denominators: Vec<Expr> = denominators.filter(|a| a.as_constant().is_none()).collect();
        if denominators.is_empty() || expr.is_opaque() {
            return expr.clone();
        }
        let variables = Vec::from_iter(expr.variables());
        let along_line: Vec<_> = variables.iter().map(|&v| (v, slant(v).into())).collect();
        let slopes = differentiate(&denominators, &along_line);
        let distances: Vec<Expr> = denominators.iter().zip(slopes).map(|(a, da)| a / da).collect();
        let args = variables.iter().map(|&variable| variable.into()).collect();
        let signature = Signature::default().with(variables.iter().copied(), Kind::Complex);
        let tape = Tape::compile(&[roots, &jittered(roots)].concat(), &signature);
        let distances = Tape::compile(&distances, &signature);
        Expr::new(
            Op::Call(Arc::new(Limit { expr: expr.clone(), tape, distances, variables })),
            args,
        )
    }

    /// The value at each point and its error, from the step that gives the least; `None` at a pole.
    fn interpolate(
        &self,
        points: &[Vec<Complex>],
        evaluator: &mut Evaluator,
    ) -> Result<Vec<Option<(Complex, f64)>>> {
        let distances =
            self.distances.evaluate_rows(evaluator, points.len(), |row| points[row].clone())?;
        let first_step = |(row, point): (usize, &Vec<Complex>)| {
            let resolution = 1e3 * f64::EPSILON * point.iter().map(|x| x.l1_norm()).sum::<f64>();
            let distance = |of: &Vec<Complex>| if of[row].is_nan() { 0.0 } else { of[row].norm() };
            let nearest = distances.iter().map(distance).fold(f64::MAX, f64::min);
            StepSearch::new(nearest.max(resolution).max(FIRST_STEP))
        };
        let mut searches: Vec<StepSearch> = points.iter().enumerate().map(first_step).collect();
        let mut open: Vec<usize> = (0..points.len()).collect();
        for _ in 0..STEPS {
            let node = |index: usize| {
                let row = open[index / NODES.len()];
                let distance = searches[row].step * NODES[index % NODES.len()];
                points[row].iter().zip(&self.variables).map(move |(x, &v)| x + distance * slant(v))
            };
            let found = self.tape.evaluate_rows(evaluator, open.len() * NODES.len(), node)?;
            let mut lines = found[0].chunks(NODES.len()).zip(found[1].chunks(NODES.len()));
            open.retain(|&row| lines.next().is_some_and(|line| searches[row].goes_on(line)));
            if open.is_empty() {
                break;
            }
        }
        Ok(searches.into_iter().map(|search| search.best).collect())
    }
}

/// The search for the best step at one point.
struct StepSearch {
    step: f64,
    /// A value and its error.
    best: Option<(Complex, f64)>,
    least_noise: f64,
    stalls: usize,
}

impl StepSearch {
    fn new(step: f64) -> StepSearch {
        StepSearch { step, best: None, least_noise: f64::INFINITY, stalls: 0 }
    }

    /// Takes the values at the nodes, as they are and jittered. Whether a longer step may do better.
    fn goes_on(&mut self, (values, jittered): (&[Complex], &[Complex])) -> bool {
        let at_zero = |weights: &[f64]| values.iter().zip(weights).map(|(a, b)| a * b).sum();
        let [value, coarser]: [Complex; 2] = WEIGHTS.each_ref().map(|weights| at_zero(weights));
        let noise: f64 = values.iter().zip(jittered).map(|(a, b)| (a - b).l1_norm()).sum();
        let error = (value - coarser).l1_norm() + noise;
        let size = values.iter().map(|value| value.l1_norm()).fold(0.0, f64::max);
        if self.best.is_some_and(|(_, least)| error.is_nan() || error > least) {
            return false;
        }
        if error < CONVERGED * size {
            self.best = Some((value, error));
        }
        self.stalls += usize::from(noise > 0.5 * self.least_noise);
        self.least_noise = self.least_noise.min(noise);
        self.step *= GROWTH;
        let is_accurate = error < ACCURATE * size;
        // Only noise falls with a longer step.
        let is_noise = (value - coarser).l1_norm() <= NOISE_GAIN * noise || !error.is_finite();
        !is_accurate && is_noise && self.stalls <= MOST_STALLS
    }
}

/// Lagrange's weights for the value at 0, from all [`NODES`] and from all but the last two.
static WEIGHTS: LazyLock<[Vec<f64>; 2]> = LazyLock::new(|| {
    [&NODES[..], &NODES[..NODES.len() - 2]].map(|nodes| {
        let others = |node: f64| nodes.iter().filter(move |&&other| other != node);
        nodes
            .iter()
            .map(|&node| others(node).map(|other| other / (other - node)).product())
            .collect()
    })
});

impl External for Limit {
    fn evaluate(&self, simd: Simd, args: &[Column], out: Output) -> Result<()> {
        let mut evaluator = Evaluator::new(simd, Cancel::default());
        let inputs: Vec<Input> = args.iter().copied().map(Input::Complex).collect();
        let (mut jittered_re, mut jittered_im) = (out.re.to_vec(), out.im.to_vec());
        let mut outputs = [out, Output { re: &mut jittered_re, im: &mut jittered_im }];
        self.tape.evaluate(&mut evaluator, &inputs, &mut outputs)?;
        let [out, jittered] = outputs;
        let mut doubtful = Vec::new();
        for row in 0..out.re.len() {
            let value = Complex::new(out.re[row], out.im[row]);
            let noise = (value - Complex::new(jittered.re[row], jittered.im[row])).l1_norm();
            if !(noise <= ACCURATE * value.l1_norm() && value.is_finite()) {
                doubtful.push((row, noise));
            }
        }
        let point = |&(row, _): &(usize, f64)| {
            args.iter().map(|Column { re, im }| Complex::new(re[row], im[row])).collect()
        };
        let points: Vec<_> = doubtful.iter().map(point).collect();
        for ((row, noise), found) in
            doubtful.into_iter().zip(self.interpolate(&points, &mut evaluator)?)
        {
            if let Some((limit, _)) =
                found.filter(|&(_, error)| !noise.is_finite() || error < noise)
            {
                (out.re[row], out.im[row]) = (limit.re, limit.im);
            }
        }
        Ok(())
    }

    fn derivative(self: Arc<Self>, args: &[Expr], tangents: &[Expr]) -> Expr {
        let variables = self.variables.iter().copied();
        let placed: Vec<_> = variables.clone().zip(args.iter().cloned()).collect();
        if self.variables.len() > MOST_PARTIALS {
            // The tangents become further arguments, in which the derivative is linear.
            let index = |own: &Variable| {
                if let Variable::Auxiliary(_, index) = own { index + 1 } else { 0 }
            };
            let first = self.variables.iter().map(index).max().unwrap_or(0);
            let own = (first..).map(|index| Variable::Auxiliary("tangent", index));
            let moving = variables.zip(own).zip(tangents).filter(|(_, tangent)| !tangent.is_zero());
            let (along, given): (Vec<_>, Vec<_>) =
                moving.map(|((x, own), tangent)| ((x, own.into()), (own, tangent.clone()))).unzip();
            let derivative = differentiate(std::slice::from_ref(&self.expr), &along);
            return Limit::of(&derivative[0]).with_all(&[placed, given].concat());
        }
        let term = |(variable, tangent): (Variable, &Expr)| {
            Limit::of(&self.expr.along(variable, &1.0.into())).with_all(&placed) * tangent
        };
        variables.zip(tangents).filter(|(_, tangent)| !tangent.is_zero()).map(term).sum()
    }

    fn cost(&self) -> f64 {
        // A few rows in a hundred are interpolated, each from some 40 values.
        3.0 * self.tape.cost()
    }
}
