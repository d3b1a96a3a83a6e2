//! Decides from its structure whether f is a polynomial in u, a power series or neither.

use crate::Result;
use crate::error::invalid;
use crate::formula::Function::{Cos, Cosh, Exp, Sin, Sinh};
use crate::formula::{Expr, Function, Op, Variable, fold_graph};

const MAX_DEGREE: usize = 64;

/// How an expression grows in one variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Degree {
    Polynomial(usize),
    Entire,
}

const FREE: Degree = Degree::Polynomial(0);

/// The degree of f in u, or why f is not entire in u.
pub fn degree(f: &Expr) -> Result<Degree> {
    let mut found = fold_graph(std::slice::from_ref(f), |node, args: &[&Growth]| {
        let args: std::result::Result<Vec<_>, _> = args.iter().copied().cloned().collect();
        match (node.op(), node.args()) {
            // An exponential is never zero: the other branch only stands in where it underflows.
            (Op::Select, [test, ..]) if matches!(test.op(), Op::Function(Exp)) => {
                Ok(args?.into_iter().max().unwrap_or(FREE))
            }
            (op, _) => growth(op, &args?),
        }
    });
    match found.remove(0) {
        Ok(Degree::Polynomial(degree)) if degree > MAX_DEGREE => {
            Err(invalid!("f has degree {degree} in u; the degree can be at most {MAX_DEGREE}"))
        }
        Ok(degree) => Ok(degree),
        Err(reason) => Err(invalid!(
            "f is not entire in u: {reason}. The trees need a power series in u that converges \
             everywhere; build f from polynomials, exp, sin, cos, sinh and cosh of u"
        )),
    }
}

/// A degree, or the reason why there is none.
type Growth = std::result::Result<Degree, String>;

fn growth(op: &Op, args: &[Degree]) -> Growth {
    use Degree::{Entire, Polynomial};
    let highest = args.iter().copied().max().unwrap_or(FREE);
    Ok(match (op, args) {
        (Op::Variable(Variable::U), _) => Polynomial(1),
        _ if highest == FREE => FREE,
        (Op::Mul, [Polynomial(a), Polynomial(b)]) => Polynomial(a.saturating_add(*b)),
        (Op::Powi(n @ 0..), [Polynomial(a)]) => Polynomial(a.saturating_mul(*n as usize)),
        (Op::Add | Op::Sub | Op::Neg | Op::Mul | Op::Powi(0..), _)
        | (Op::Div, [_, FREE])
        | (Op::Select, [FREE, ..]) => highest,
        (Op::Pow, [FREE, _]) | (Op::Function(Exp | Sin | Cos | Sinh | Cosh), _) => Entire,
        _ => return Err(obstacle(op)),
    })
}

fn obstacle(op: &Op) -> String {
    use Function::*;
    match op {
        Op::Div | Op::Powi(_) => "it divides by a term that depends on u".into(),
        Op::Pow => "it raises u to a power that is not a small whole number".into(),
        Op::Function(function) => {
            let fault = match function {
                _ if function.has_poles() => "has poles",
                Abs | Re | Im | Conj | Sign | Heaviside => "is not holomorphic",
                _ => "has a branch point",
            };
            format!("{} {fault}", format!("{function:?}").to_lowercase())
        }
        Op::Call(_) => "it passes u to a function that cannot be expanded".into(),
        _ => "it switches on the value of u".into(),
    }
}
