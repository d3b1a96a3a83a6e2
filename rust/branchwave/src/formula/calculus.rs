//! Transformations of the graph.

use super::{Expr, Variable};
use crate::Result;

/// `roots` with all the replacements made at once. What the roots shared, the results share.
pub fn substitute(roots: &[Expr], replacements: &[(Variable, Expr)]) -> Vec<Expr> {
    let _ = (roots, replacements);
    todo!()
}

/// d/dε of each root at variable + ε·tangent, for real ε: so also right for abs, re and conj.
pub fn differentiate(roots: &[Expr], tangents: &[(Variable, Expr)]) -> Vec<Expr> {
    let _ = (roots, tangents);
    todo!()
}

/// The coefficients 0 to `order` of `expr` in powers of (`variable` − `centre`).
/// `expr` must be entire in `variable`: see [`degree`].
pub fn taylor(expr: &Expr, variable: Variable, centre: &Expr, order: usize) -> Vec<Expr> {
    let _ = (expr, variable, centre, order);
    todo!()
}

/// How an expression grows in one variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Degree {
    Polynomial(usize),
    Entire,
}

/// The degree of f in u, or why f is not entire in u.
pub fn degree(f: &Expr) -> Result<Degree> {
    let _ = f;
    todo!()
}
