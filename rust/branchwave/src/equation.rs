//! An equation as expression graphs: the form that estimators, guides and inspections share.

use crate::Complex;
use crate::formula::Expr;

/// A point of ℂ^d. Coordinates past the dimension are zero.
pub type Point = [Complex; 3];

/// u_tt + damping·u_t − c²Δu = f, with u = phi and u_t = psi at t = 0.
#[derive(Clone, Debug)]
pub struct Equation {
    pub dim: usize,
    pub c: Complex,
    pub damping: Complex,
    /// In the coordinates, the time and u. Entire in u.
    pub f: Expr,
    /// In the coordinates.
    pub phi: Expr,
    /// In the coordinates.
    pub psi: Expr,
}
