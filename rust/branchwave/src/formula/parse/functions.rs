//! The functions that a formula can call, each spelled with the graph's operations.

use std::f64::consts::{FRAC_PI_2, LN_2, LN_10};

use super::spelling::canonical;
use crate::Complex;
use crate::formula::Function::{self, *};
use crate::formula::{Expr, Op};
use Rule::{Binary, Chain, Logic, OfReciprocal, Optional, Plain, Ternary, Unary};

/// How a function turns its arguments into a graph.
#[derive(Clone, Copy)]
pub enum Rule {
    Plain(Function),
    OfReciprocal(Function),
    Unary(fn(&Expr) -> Expr),
    Binary(fn(&Expr, &Expr) -> Expr),
    Ternary(fn(&Expr, &Expr, &Expr) -> Expr),
    /// Of one argument or of two.
    Optional(Function, fn(&Expr, &Expr) -> Expr),
    /// Combines two or more arguments from the left.
    Chain(fn(&Expr, &Expr) -> Expr),
    /// Gives a condition. The bounds are on the number of arguments.
    Logic(usize, usize, fn(&[Expr]) -> Expr),
    /// The product of a step in each argument.
    Steps(fn(&Expr) -> Expr),
    /// Has a syntax of its own.
    Piecewise,
}

#[rustfmt::skip]
const RULES: &[(&[&str], Rule)] = &[
    (&["sin"], Plain(Sin)), (&["cos"], Plain(Cos)), (&["tan"], Plain(Tan)),
    (&["cot"], Plain(Cot)), (&["sec"], Plain(Sec)), (&["csc", "cosec"], Plain(Csc)),
    (&["sinh"], Plain(Sinh)), (&["cosh"], Plain(Cosh)), (&["tanh"], Plain(Tanh)),
    (&["coth"], Plain(Coth)), (&["sech"], Plain(Sech)), (&["csch", "cosech"], Plain(Csch)),
    (&["asin", "arcsin"], Plain(Asin)),
    (&["acos", "arccos"], Plain(Acos)),
    (&["atan", "arctan"], Optional(Atan, angle)),
    (&["acot", "arccot"], Unary(|z| z.select((one() / z).apply(Atan), FRAC_PI_2))),
    (&["asec", "arcsec"], OfReciprocal(Acos)),
    (&["acsc", "arccsc"], OfReciprocal(Asin)),
    (&["asinh", "arcsinh", "arsinh"], Plain(Asinh)),
    (&["acosh", "arccosh", "arcosh"], Plain(Acosh)),
    (&["atanh", "arctanh", "artanh"], Plain(Atanh)),
    (&["acoth", "arccoth", "arcoth"], OfReciprocal(Atanh)),
    (&["asech", "arcsech", "arsech"], OfReciprocal(Acosh)),
    (&["acsch", "arccsch", "arcsch"], OfReciprocal(Asinh)),
    (&["exp"], Plain(Exp)),
    (&["expm1"], Unary(exp_minus_one)),
    (&["log1p"], Unary(log_of_one_plus)),
    (&["log", "ln"], Optional(Log, |z, base| z.apply(Log) / base.apply(Log))),
    (&["log10"], Unary(|z| z.apply(Log) / LN_10)),
    (&["log2"], Unary(|z| z.apply(Log) / LN_2)),
    (&["sqrt"], Plain(Sqrt)),
    (&["cbrt", "cuberoot"], Unary(cube_root)),
    (&["pow", "power"], Binary(Expr::pow)),
    (&["square"], Unary(|z| z.powi(2))),
    (&["hypot"], Binary(|x, y| (x.powi(2) + y.powi(2)).apply(Sqrt))),
    (&["rational"], Binary(|p, q| p / q)),
    (&["complex"], Binary(|re, im| re + im * Complex::I)),
    (&["abs", "absolute", "fabs"], Plain(Abs)),
    (&["re", "real"], Plain(Re)),
    (&["im", "imag"], Plain(Im)),
    (&["conj", "conjugate"], Plain(Conj)),
    (&["arg", "angle"], Unary(|z| angle(&z.apply(Im), &z.apply(Re)))),
    (&["atan2", "arctan2"], Binary(angle)),
    (&["sign", "sgn"], Plain(Sign)),
    (&["heaviside"], Optional(Heaviside, step_through)),
    (&["heavisidetheta"], Rule::Steps(|z| z.apply(Heaviside))),
    (&["unitstep"], Rule::Steps(|z| compare("<=", &0.0.into(), z))),
    (&["min", "minimum"], Chain(minimum)),
    (&["max", "maximum"], Chain(maximum)),
    (&["clip"], Ternary(|z, low, high| minimum(&maximum(z, low), high))),
    (&["where", "if"], Ternary(|test, yes, no| test.select(yes, no))),
    (&["piecewise"], Rule::Piecewise),
    (&["boole"], Unary(|test| test.select(1.0, 0.0))),
    (&["eq"], Logic(2, 2, |args| compare("==", &args[0], &args[1]))),
    (&["ne"], Logic(2, 2, |args| compare("!=", &args[0], &args[1]))),
    (&["not", "logical_not"], Logic(1, 1, |args| args[0].select(0.0, 1.0))),
    (&["and", "logical_and"], Logic(2, usize::MAX, |args| args.iter().fold(one(), |all, a| a.select(all, 0.0)))),
    (&["or", "logical_or"], Logic(2, usize::MAX, |args| args.iter().fold(0.0.into(), |any, a| a.select(1.0, any)))),
];

/// The function of this name, in any case.
pub fn find(name: &str) -> Option<Rule> {
    let name = canonical(name).to_lowercase();
    RULES.iter().find(|entry| entry.0.contains(&&*name)).map(|entry| entry.1)
}

pub fn names<'a>() -> impl Iterator<Item = &'a str> {
    RULES.iter().flat_map(|entry| entry.0.iter().copied())
}

impl Rule {
    /// The graph, or how many arguments the function takes.
    pub fn apply(self, args: &[Expr]) -> Result<Expr, &'static str> {
        Ok(match (self, args) {
            (Plain(function) | Optional(function, _), [z]) => z.apply(function),
            (OfReciprocal(function), [z]) => (one() / z).apply(function),
            (Unary(build), [z]) => build(z),
            (Binary(build) | Optional(_, build), [a, b]) => build(a, b),
            (Ternary(build), [a, b, c]) => build(a, b, c),
            (Chain(join), [a, b, rest @ ..]) => rest.iter().fold(join(a, b), |a, b| join(&a, b)),
            (Logic(least, most, build), _) if (least..=most).contains(&args.len()) => build(args),
            (Rule::Steps(step), _) => args.iter().fold(one(), |product, z| product * step(z)),
            (Plain(_) | OfReciprocal(_) | Unary(_) | Logic(1, ..), _) => {
                return Err("one argument");
            }
            (Binary(_) | Logic(_, 2, _), _) => return Err("two arguments"),
            (Ternary(_), _) => return Err("three arguments"),
            (Optional(..), _) => return Err("one or two arguments"),
            (Chain(_) | Logic(..), _) => return Err("two or more arguments"),
            (Rule::Piecewise, _) => return Err("pairs of a value and a condition"),
        })
    }
}

/// 1 where `a relation b` holds, else 0.
pub fn compare(relation: &str, a: &Expr, b: &Expr) -> Expr {
    let node = |op, a: &Expr, b: &Expr| Expr::new(op, vec![a.clone(), b.clone()]);
    match relation {
        "<" => node(Op::Less, a, b),
        ">" => node(Op::Less, b, a),
        "<=" => node(Op::LessEqual, a, b),
        ">=" => node(Op::LessEqual, b, a),
        "==" => node(Op::Equal, a, b),
        _ => one() - node(Op::Equal, a, b),
    }
}

fn maximum(a: &Expr, b: &Expr) -> Expr {
    Expr::new(Op::Max, vec![a.clone(), b.clone()])
}

fn minimum(a: &Expr, b: &Expr) -> Expr {
    Expr::new(Op::Min, vec![a.clone(), b.clone()])
}

fn one() -> Expr {
    1.0.into()
}

fn angle(y: &Expr, x: &Expr) -> Expr {
    (x + y * Complex::I).apply(Log).apply(Im)
}

/// eᶻ − 1. As a product it keeps its digits near 0, but far to the left that is 0·∞.
fn exp_minus_one(z: &Expr) -> Expr {
    let (exp, half) = (z.apply(Exp), z * 0.5);
    let product = half.apply(Exp) * (half.apply(Sinh) * 2.0);
    // f may not compare u with anything, so there the product serves until eᶻ underflows.
    let near = if z.has_fields() { exp.clone() } else { compare(">", z, &-one()) };
    near.select(product, exp - 1.0)
}

/// log(1 + z), corrected to first order for what the sum rounds away.
fn log_of_one_plus(z: &Expr) -> Expr {
    let sum = z + 1.0;
    let lost = z - (&sum - 1.0);
    sum.apply(Log) + sum.select(lost / &sum, 0.0)
}

/// Real on the whole real axis, like NumPy's.
fn cube_root(z: &Expr) -> Expr {
    let sign = compare("<", z, &0.0.into()).select(-1.0, 1.0);
    (z * &sign).pow(&(1.0 / 3.0).into()) * sign
}

fn step_through(z: &Expr, at_zero: &Expr) -> Expr {
    z.apply(Re).select(z.apply(Heaviside), at_zero)
}
