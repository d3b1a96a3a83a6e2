//! Taylor coefficients, by arithmetic on truncated power series whose terms are graphs.
//!
//! With several variables, the term of order k is a form in k steps. Given J steps it is kept for
//! each *window* of k consecutive ones, counted round a circle. A product hands the first part of a
//! window to one factor and the rest to the other, so no step meets itself: if the steps are
//! independent with one mean, the term is an unbiased estimate of that along the mean.

use std::f64::consts::FRAC_2_SQRT_PI;
use std::iter::Sum;

use super::with_args;
use crate::formula::Function::{Conj, Cos, Cosh, Erf, Erfc, Exp, Im, Log, Re, Sin, Sinh};
use crate::formula::{Expr, Op, SpecialFunction, Variable, fold_graph};

/// The term of order k is averaged over this many windows, divided by k². That is all of them for a
/// cubic. High terms of a series cost the most, and add little to the variance.
const AVERAGED: usize = 20;

/// A variable, the centre of its expansion, and its part in each step.
pub type Expansion = (Variable, Expr, Vec<Expr>);

/// A coefficient for each window, by its first step; a single one if they are all the same.
#[derive(Clone)]
struct Windows(Vec<Expr>);

/// Coefficients from order 0. Those past the end are zero, so low degrees cost little.
type PowerSeries = Vec<Windows>;

/// The coefficients 0 to `order` of `expr` in powers of (`variable` − `centre`), for real steps.
/// `expr` must have a series in `variable`: see [`degree`](super::degree()).
pub fn taylor(expr: &Expr, variable: Variable, centre: &Expr, order: usize) -> Vec<Expr> {
    multilinear_terms(expr, &[(variable, centre.clone(), vec![1.0.into()])], order)
}

/// The terms 0 to `order` of `expr`, each averaged over some of its windows.
pub fn multilinear_terms(expr: &Expr, directions: &[Expansion], order: usize) -> Vec<Expr> {
    let length = order + 1;
    let expanded = fold_graph(std::slice::from_ref(expr), |node, args: &[&PowerSeries]| {
        let is_node = |variable| matches!(node.op(), Op::Variable(found) if *found == variable);
        if let Some((_, centre, steps)) = directions.iter().find(|entry| is_node(entry.0)) {
            return [centre.clone().into(), Windows(steps.clone())]
                .into_iter()
                .take(length)
                .collect();
        }
        let value = with_args(node, args.iter().map(|arg| head(arg)));
        if args.iter().all(|arg| arg.len() == 1) {
            vec![value.into()]
        } else {
            expand(node.op(), value, args, length)
        }
    });
    let mean = |k: usize| {
        let Windows(all) = term(&expanded[0], k);
        let count = AVERAGED.div_ceil((k * k).max(1)).min(all.len());
        let spread = (0..count).map(|window| all[window * all.len() / count].clone());
        spread.sum::<Expr>() * (count as f64).recip()
    };
    (0..length).map(mean).collect()
}

/// The series of `op` on `args`, which starts with `value`.
fn expand(op: &Op, value: Expr, args: &[&PowerSeries], length: usize) -> PowerSeries {
    let longest = args.iter().map(|arg| arg.len()).max().unwrap_or(1);
    let termwise = |a: &[Windows], b: &[Windows], build: &dyn Fn(&Expr, &Expr) -> Expr| {
        (0..longest).map(|k| term(a, k).zip(&term(b, k), 0, build)).collect()
    };
    match (op, args) {
        (Op::Add, [a, b]) => termwise(a, b, &|a, b| a + b),
        (Op::Sub, [a, b]) => termwise(a, b, &|a, b| a - b),
        (Op::Neg, [a]) => termwise(a, a, &|a, _| -a),
        (Op::Function(part @ (Re | Im | Conj)), [a]) => termwise(a, a, &|a, _| a.apply(*part)),
        (Op::Div, [a, b]) if b.len() == 1 => termwise(a, a, &|a, _| a / head(b)),
        (Op::Select, [test, a, b]) => termwise(a, b, &|a, b| head(test).select(a, b)),
        (Op::Mul, [a, b]) => product(a, b, length),
        (Op::Powi(n @ 1..), [a]) => power(a, n.unsigned_abs(), length),
        (Op::Function(Exp), [a]) => exponential(value, a, length),
        (Op::Pow, [base, a]) if base.len() == 1 => {
            exponential(value, &product(a, &[head(base).apply(Log).into()], length), length)
        }
        (Op::Function(Sin), [a]) => oscillation(value, head(a).apply(Cos), -1.0, a, length),
        (Op::Function(Cos), [a]) => oscillation(value, -head(a).apply(Sin), -1.0, a, length),
        (Op::Function(Sinh), [a]) => oscillation(value, head(a).apply(Cosh), 1.0, a, length),
        (Op::Function(Cosh), [a]) => oscillation(value, head(a).apply(Sinh), 1.0, a, length),
        (Op::Function(function @ (Erf | Erfc)), [a]) => {
            let square = product(a, a, length);
            let exponent: PowerSeries = square.iter().map(|term| term.map(|own| -own)).collect();
            let slope = exponential(head(&exponent).apply(Exp), &exponent, length);
            let factor = if *function == Erf { FRAC_2_SQRT_PI } else { -FRAC_2_SQRT_PI };
            let terms = (1..length).map(|k| integral(&slope, a, k).map(|term| term * factor));
            [value.into()].into_iter().chain(terms).collect()
        }
        (Op::Special(function), [a, order]) => bessel(*function, head(order), a, length),
        _ => vec![Expr::from(f64::NAN).into(); length],
    }
}

fn head(series: &[Windows]) -> &Expr {
    &series[0].0[0]
}

fn term(series: &[Windows], k: usize) -> Windows {
    series.get(k).cloned().unwrap_or_else(|| Expr::from(0.0).into())
}

fn product(a: &[Windows], b: &[Windows], length: usize) -> PowerSeries {
    let coefficient = |k: usize| {
        let orders = (k + 1).saturating_sub(b.len())..a.len().min(k + 1);
        orders.map(|j| a[j].zip(&b[k - j], j, |a, b| a * b)).sum()
    };
    (0..length.min(a.len() + b.len() - 1)).map(coefficient).collect()
}

fn power(a: &[Windows], n: u32, length: usize) -> PowerSeries {
    // The binomial theorem needs n terms where squaring needs n².
    if let [_, slope] = a {
        let (mut binomial, mut steps) = (1.0, Windows::from(Expr::from(1.0)));
        let coefficient = |k: u32| {
            let rest = head(a).powi((n - k) as i32);
            let term = steps.map(|steps| &rest * (steps * binomial));
            binomial = binomial * f64::from(n - k) / f64::from(k + 1);
            steps = match &slope.0[..] {
                [only] => only.powi(k as i32 + 1).into(),
                _ => steps.zip(slope, k as usize, |a, b| a * b),
            };
            term
        };
        return (0..=n).take(length).map(coefficient).collect();
    }
    (0..n.ilog2()).rev().fold(a.to_vec(), |so_far, bit| {
        let square = product(&so_far, &so_far, length);
        if n >> bit & 1 == 1 { product(&square, a, length) } else { square }
    })
}

/// Coefficient k of ∫ g·da, from the coefficients of g below k. Those take the start of the window, so
/// that one window of all orders costs no more than a series in one variable.
fn integral(g: &[Windows], a: &[Windows], k: usize) -> Windows {
    let part = |j: usize| g[k - j].zip(&a[j], k - j, |g, a| a * (j as f64 / k as f64) * g);
    (1..a.len().min(k + 1)).map(part).sum()
}

/// g(a), where g′ = g.
fn exponential(value: Expr, a: &[Windows], length: usize) -> PowerSeries {
    let mut g = vec![value.into()];
    for k in 1..length {
        g.push(integral(&g, a, k));
    }
    g
}

/// g(a), where g″ = `sign`·g.
fn oscillation(value: Expr, slope: Expr, sign: f64, a: &[Windows], length: usize) -> PowerSeries {
    let (mut g, mut dg) = (vec![value.into()], vec![slope.into()]);
    for k in 1..length {
        g.push(integral(&dg, a, k));
        dg.push(integral(&g, a, k).map(|term| term * sign));
    }
    g
}

/// Each derivative of a Bessel function brings in the orders on both sides.
fn bessel(function: SpecialFunction, order: &Expr, a: &[Windows], length: usize) -> PowerSeries {
    let (middle, [lower, higher]) = (length - 1, function.neighbours());
    let start = |index: usize| {
        vec![head(a).special(function, order + (index as f64 - middle as f64)).into()]
    };
    let mut orders: Vec<PowerSeries> = (0..=2 * middle).map(start).collect();
    for k in 1..length {
        for index in k..=2 * middle - k {
            let [below, above] = [index - 1, index + 1].map(|other| integral(&orders[other], a, k));
            orders[index].push(below.zip(&above, 0, |below, above| below * lower + above * higher));
        }
    }
    orders.swap_remove(middle)
}

impl Windows {
    fn map(&self, change: impl Fn(&Expr) -> Expr) -> Windows {
        Windows(self.0.iter().map(change).collect())
    }

    /// Joins each window with that of `other` which starts `later` steps on.
    fn zip(&self, other: &Windows, later: usize, join: impl Fn(&Expr, &Expr) -> Expr) -> Windows {
        let (own, other) = (&self.0, &other.0);
        let window = |k: usize| join(&own[k % own.len()], &other[(k + later) % other.len()]);
        Windows((0..own.len().max(other.len())).map(window).collect())
    }
}

impl From<Expr> for Windows {
    fn from(coefficient: Expr) -> Windows {
        Windows(vec![coefficient])
    }
}

impl Sum for Windows {
    fn sum<Terms: Iterator<Item = Windows>>(terms: Terms) -> Windows {
        terms.fold(Expr::from(0.0).into(), |sum, term| sum.zip(&term, 0, |a, b| a + b))
    }
}
