//! Decides from its structure whether f is a polynomial in its fields, a power series or neither.
//!
//! conj, re and im are linear over the reals, which is all that a series along real directions needs.

use super::with_args;
use crate::Result;
use crate::error::invalid;
use crate::formula::Function::{
    Abs, Conj, Cos, Cosh, Erf, Erfc, Exp, Floor, Heaviside, Im, Re, Sign, Sin, Sinh,
};
use crate::formula::{Expr, Op, fold_graph};

const MAX_DEGREE: usize = 64;

/// How an expression grows in its fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Degree {
    Polynomial(usize),
    Entire,
}

const FREE: Degree = Degree::Polynomial(0);

/// The total degree of f in its fields; `None` if it has no power series that converges everywhere.
pub fn degree(f: &Expr) -> Result<Option<Degree>> {
    match growth_of(f) {
        Ok(Degree::Polynomial(degree)) if degree > MAX_DEGREE => {
            Err(invalid!("f has degree {degree} in u; the degree can be at most {MAX_DEGREE}"))
        }
        found => Ok(found.ok()),
    }
}

/// Why f has no such series, if it has none.
pub fn obstacle_to_series(f: &Expr) -> Option<String> {
    growth_of(f).err()
}

/// False if it takes the conjugate or the size of a field, or switches on one.
pub fn is_holomorphic_in_fields(f: &Expr) -> bool {
    let found = fold_graph(std::slice::from_ref(f), |node, args: &[&(bool, bool)]| {
        let reads_field = node.is_field() || args.iter().any(|arg| arg.0);
        let is_real_function = match node.op() {
            Op::Function(Abs | Re | Im | Conj | Sign | Heaviside | Floor) => true,
            op => matches!(op, Op::Min | Op::Max | Op::Less | Op::LessEqual),
        };
        (reads_field, args.iter().all(|arg| arg.1) && !(reads_field && is_real_function))
    });
    found[0].1
}

/// An entire and holomorphic function of the fields that has all of f's coefficients: each
/// operation that is neither gives way to the sum or the product of its arguments.
pub fn entire_stand_in(f: &Expr) -> Expr {
    let mut found = fold_graph(std::slice::from_ref(f), |node, args: &[&(Expr, Degree)]| {
        let degrees: Vec<Degree> = args.iter().map(|arg| arg.1).collect();
        let is_real_part = matches!(node.op(), Op::Function(Re | Im | Conj)) && degrees != [FREE];
        let parts = args.iter().map(|arg| &arg.0);
        match (growth(node, &degrees), node.op(), args) {
            (Ok(degree), ..) if !is_real_part => (with_args(node, parts), degree),
            (_, Op::Div, [a, b]) => (&a.0 * &b.0, Degree::Entire),
            _ => (parts.cloned().sum(), Degree::Entire),
        }
    });
    found.remove(0).0
}

fn growth_of(f: &Expr) -> Growth {
    let mut found = fold_graph(std::slice::from_ref(f), |node, args: &[&Growth]| {
        let args: std::result::Result<Vec<_>, _> = args.iter().copied().cloned().collect();
        growth(node, &args?)
    });
    found.remove(0)
}

/// A degree, or the reason why there is none.
type Growth = std::result::Result<Degree, String>;

fn growth(node: &Expr, args: &[Degree]) -> Growth {
    use Degree::{Entire, Polynomial};
    let op = node.op();
    let highest = args.iter().copied().max().unwrap_or(FREE);
    Ok(match (op, args) {
        _ if node.is_field() => Polynomial(1),
        _ if highest == FREE => FREE,
        // An exponential is never zero: the other branch only stands in where it underflows.
        (Op::Select, _) if matches!(node.args()[0].op(), Op::Function(Exp)) => highest,
        (Op::Mul, [Polynomial(a), Polynomial(b)]) => Polynomial(a.saturating_add(*b)),
        (Op::Powi(n @ 0..), [Polynomial(a)]) => Polynomial(a.saturating_mul(*n as usize)),
        (
            Op::Add | Op::Sub | Op::Neg | Op::Mul | Op::Powi(0..) | Op::Function(Re | Im | Conj),
            _,
        )
        | (Op::Div, [_, FREE])
        | (Op::Select, [FREE, ..]) => highest,
        (Op::Pow, [FREE, _]) | (Op::Function(Exp | Sin | Cos | Sinh | Cosh | Erf | Erfc), _) => {
            Entire
        }
        (Op::Special(function), _) if function.is_entire(node.args()[1].as_parameter()) => Entire,
        _ => return Err(obstacle(op)),
    })
}

fn obstacle(op: &Op) -> String {
    match op {
        Op::Div | Op::Powi(_) => "it divides by a term that depends on u".into(),
        Op::Pow => "it raises u to a power that is not a small whole number".into(),
        Op::Function(function) => {
            let fault = match function {
                _ if function.has_poles() => "has poles",
                Abs | Sign | Heaviside | Floor => "is not smooth",
                _ => "has a branch point",
            };
            format!("{} {fault}", function.name())
        }
        Op::Special(function) if function.is_elliptic() => format!("{} has poles", function.name()),
        Op::Special(function) => format!("{} has a branch point", function.name()),
        Op::Call(_) => "it passes u to a function that cannot be expanded".into(),
        _ => "it switches on the value of u".into(),
    }
}
