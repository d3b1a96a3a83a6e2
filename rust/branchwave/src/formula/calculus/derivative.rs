//! Derivatives along a real direction, by the chain rule.

use std::f64::consts::FRAC_2_SQRT_PI;

use super::assigned;
use crate::formula::Function::{self, *};
use crate::formula::{Expr, FoldMap, Op, SpecialFunction, Variable, fold_graph};

/// Past this size 1 + a² is a², whose derivatives would soon overflow.
const HUGE: f64 = 1e20;

/// d/dε of each root at variable + ε·tangent, for real ε: so also right for abs, re and conj.
pub fn differentiate(roots: &[Expr], tangents: &[(Variable, Expr)]) -> Vec<Expr> {
    fold_graph(roots, |node, slopes: &[&Expr]| {
        if slopes.iter().all(|slope| slope.is_zero()) {
            return assigned(node, tangents).unwrap_or(0.0.into());
        }
        chain_rule(node, slopes)
    })
}

fn chain_rule(node: &Expr, slopes: &[&Expr]) -> Expr {
    match (node.op(), node.args(), slopes) {
        (Op::Add, _, &[da, db]) => da + db,
        (Op::Sub, _, &[da, db]) => da - db,
        (Op::Neg, _, &[da]) => -da,
        (Op::Mul, [a, b], &[da, db]) => da * b + a * db,
        (Op::Div, [_, b], &[da, db]) => (da - node * db) / b,
        (Op::Powi(n), [a], &[da]) => a.powi(n - 1) * f64::from(*n) * da,
        (Op::Pow, [a, b], &[da, db]) => {
            let along_base = b * a.pow(&(b - 1.0)) * da;
            let finite_at_zero = b.as_constant().is_some_and(|b| b.re > 1.0);
            let along_base =
                if finite_at_zero { along_base } else { zero_at_apex(a, da, along_base) };
            along_base + a.select(node * a.apply(Log) * db, 0.0)
        }
        (Op::Function(function), [a], &[da]) => elementary(*function, node, a, da),
        (Op::Special(function), [a, parameter], &[da, _]) => special(*function, a, parameter) * da,
        (Op::Min, [a, b], &[da, db]) => less(b, a).select(db, da),
        (Op::Max, [a, b], &[da, db]) => less(a, b).select(db, da),
        (Op::Select, [test, ..], &[_, yes, no]) => test.select(yes, no),
        (Op::Fold(fold), [a], &[da]) => match fold.map {
            FoldMap::Wrapped => da.clone(),
            FoldMap::Reflected => a.folded(fold.orientation()) * da,
            FoldMap::Sign(_) => 0.0.into(),
        },
        (Op::Call(external), args, _) => {
            let tangents: Vec<Expr> = slopes.iter().copied().cloned().collect();
            external.clone().derivative(args, &tangents)
        }
        _ => 0.0.into(), // Comparisons are constant between their jumps.
    }
}

/// The derivative of `value` = `function`(`a`).
fn elementary(function: Function, value: &Expr, a: &Expr, da: &Expr) -> Expr {
    let along = |direction: &Expr| (direction.apply(Conj) * da).apply(Re);
    match function {
        Sin => a.apply(Cos) * da,
        Cos => -a.apply(Sin) * da,
        Tan => a.apply(Sec).powi(2) * da,
        Cot => -a.apply(Csc).powi(2) * da,
        Sec => value * a.apply(Tan) * da,
        Csc => -value * a.apply(Cot) * da,
        Sinh => a.apply(Cosh) * da,
        Cosh => a.apply(Sinh) * da,
        Tanh => a.apply(Sech).powi(2) * da,
        Coth => -a.apply(Csch).powi(2) * da,
        Sech => -value * a.apply(Tanh) * da,
        Csch => -value * a.apply(Coth) * da,
        // In terms of the value, these are on its side of the cut, which a square root need not be.
        Asin => value.apply(Sec) * da,
        Acos => -value.apply(Csc) * da,
        Asinh => value.apply(Sech) * da,
        Acosh => value.apply(Csch) * da,
        Atan => less(&HUGE.into(), &a.apply(Abs)).select(da / a / a, da / (a.powi(2) + 1.0)),
        Atanh => da / (Expr::constant(1.0) - a) / (a + 1.0),
        Exp => value * da,
        Log => da / a,
        Sqrt => zero_at_apex(a, da, da / (value * 2.0)),
        Abs => along(&a.apply(Sign)),
        Re | Im | Conj => da.apply(function),
        Sign => a.select((da - value * along(value)) / a.apply(Abs), 0.0),
        Erf => (-a.powi(2)).apply(Exp) * FRAC_2_SQRT_PI * da,
        Erfc => (-a.powi(2)).apply(Exp) * -FRAC_2_SQRT_PI * da,
        Heaviside | Floor => 0.0.into(),
    }
}

fn special(function: SpecialFunction, a: &Expr, parameter: &Expr) -> Expr {
    use SpecialFunction::{Cn, Dn, Sn};
    let product = |first, second| a.special(first, parameter) * a.special(second, parameter);
    match function {
        Sn => product(Cn, Dn),
        Cn => -product(Sn, Dn),
        Dn => -product(Sn, Cn) * parameter,
        _ => {
            let [lower, higher] = function.neighbours();
            a.special(function, parameter - 1.0) * lower
                + a.special(function, parameter + 1.0) * higher
        }
    }
}

/// `slope`, but 0 for the 0/0 of a root like √(x² + y²) at the origin, as for abs.
fn zero_at_apex(a: &Expr, da: &Expr, slope: Expr) -> Expr {
    a.select(&slope, da.select(&slope, 0.0))
}

fn less(a: &Expr, b: &Expr) -> Expr {
    Expr::new(Op::Less, vec![a.clone(), b.clone()])
}
