//! Taylor coefficients, by arithmetic on truncated power series whose terms are graphs.

use super::with_args;
use crate::formula::Function::{Cos, Cosh, Exp, Log, Sin, Sinh};
use crate::formula::{Expr, Op, Variable, fold_graph};

/// Coefficients from order 0. Those past the end are zero, so low degrees cost little.
type PowerSeries = Vec<Expr>;

/// The coefficients 0 to `order` of `expr` in powers of (`variable` − `centre`).
/// `expr` must be entire in `variable`: see [`degree`](super::degree()).
pub fn taylor(expr: &Expr, variable: Variable, centre: &Expr, order: usize) -> Vec<Expr> {
    let length = order + 1;
    let expanded = fold_graph(std::slice::from_ref(expr), |node, args: &[&PowerSeries]| {
        if matches!(node.op(), Op::Variable(found) if *found == variable) {
            return [centre.clone(), 1.0.into()].into_iter().take(length).collect();
        }
        let value = with_args(node, args.iter().map(|arg| &arg[0]));
        if args.iter().all(|arg| arg.len() == 1) {
            vec![value]
        } else {
            expand(node.op(), value, args, length)
        }
    });
    (0..length).map(|k| term(&expanded[0], k)).collect()
}

/// The series of `op` on `args`, which starts with `value`.
fn expand(op: &Op, value: Expr, args: &[&PowerSeries], length: usize) -> PowerSeries {
    let longest = args.iter().map(|arg| arg.len()).max().unwrap_or(1);
    let termwise = |build: &dyn Fn(usize) -> Expr| (0..longest).map(build).collect();
    match (op, args) {
        (Op::Add, [a, b]) => termwise(&|k| term(a, k) + term(b, k)),
        (Op::Sub, [a, b]) => termwise(&|k| term(a, k) - term(b, k)),
        (Op::Neg, [a]) => termwise(&|k| -term(a, k)),
        (Op::Div, [a, b]) if b.len() == 1 => termwise(&|k| term(a, k) / &b[0]),
        (Op::Select, [test, a, b]) => termwise(&|k| test[0].select(term(a, k), term(b, k))),
        (Op::Mul, [a, b]) => product(a, b, length),
        (Op::Powi(n @ 1..), [a]) => power(a, n.unsigned_abs(), length),
        (Op::Function(Exp), [a]) => exponential(value, a, length),
        (Op::Pow, [base, a]) if base.len() == 1 => {
            exponential(value, &product(a, &[base[0].apply(Log)], length), length)
        }
        (Op::Function(Sin), [a]) => oscillation(value, a[0].apply(Cos), -1.0, a, length),
        (Op::Function(Cos), [a]) => oscillation(value, -a[0].apply(Sin), -1.0, a, length),
        (Op::Function(Sinh), [a]) => oscillation(value, a[0].apply(Cosh), 1.0, a, length),
        (Op::Function(Cosh), [a]) => oscillation(value, a[0].apply(Sinh), 1.0, a, length),
        _ => vec![f64::NAN.into(); length],
    }
}

fn term(series: &[Expr], k: usize) -> Expr {
    series.get(k).cloned().unwrap_or_else(|| 0.0.into())
}

fn product(a: &[Expr], b: &[Expr], length: usize) -> PowerSeries {
    let coefficient = |k: usize| {
        ((k + 1).saturating_sub(b.len())..a.len().min(k + 1)).map(|j| &a[j] * &b[k - j]).sum()
    };
    (0..length.min(a.len() + b.len() - 1)).map(coefficient).collect()
}

fn power(a: &[Expr], n: u32, length: usize) -> PowerSeries {
    // The binomial theorem needs n terms where squaring needs n².
    if let [head, slope] = a {
        let mut binomial = 1.0;
        let coefficient = |k: u32| {
            let term = head.powi((n - k) as i32) * (slope.powi(k as i32) * binomial);
            binomial = binomial * f64::from(n - k) / f64::from(k + 1);
            term
        };
        return (0..=n).take(length).map(coefficient).collect();
    }
    (0..n.ilog2()).rev().fold(a.to_vec(), |so_far, bit| {
        let square = product(&so_far, &so_far, length);
        if n >> bit & 1 == 1 { product(&square, a, length) } else { square }
    })
}

/// Coefficient k of ∫ g·da, from the coefficients of g below k.
fn integral(g: &[Expr], a: &[Expr], k: usize) -> Expr {
    (1..a.len().min(k + 1)).map(|j| &a[j] * (j as f64 / k as f64) * &g[k - j]).sum()
}

/// g(a), where g′ = g.
fn exponential(value: Expr, a: &[Expr], length: usize) -> PowerSeries {
    let mut g = vec![value];
    for k in 1..length {
        g.push(integral(&g, a, k));
    }
    g
}

/// g(a), where g″ = `sign`·g.
fn oscillation(value: Expr, slope: Expr, sign: f64, a: &[Expr], length: usize) -> PowerSeries {
    let (mut g, mut dg) = (vec![value], vec![slope]);
    for k in 1..length {
        g.push(integral(&dg, a, k));
        dg.push(integral(&g, a, k) * sign);
    }
    g
}
