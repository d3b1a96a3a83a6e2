//! An equation as expression graphs: the form that every method and inspection shares.

use crate::Complex;
use crate::formula::{Expr, Variable, substitute, with_limits};

/// u_tt + damping·u_t − c²Δu = f, with u = phi and u_t = psi at t = 0.
///
/// `phi` and `psi` read the coordinates; `f` may also read [`Variable::Time`], the physical time,
/// and [`Variable::U`].
#[derive(Clone, Debug)]
pub struct Equation {
    pub dim: usize,
    pub c: Complex,
    pub damping: Complex,
    pub f: Expr,
    pub phi: Expr,
    pub psi: Expr,
    /// [low, high] along each axis of a periodic domain; `None` for all of space.
    pub periodic_box: Option<Vec<[f64; 2]>>,
}

impl Equation {
    /// The same, but finite and accurate at removable singularities, and slower to evaluate.
    pub fn with_limits(&self) -> Equation {
        let [f, phi, psi] = [&self.f, &self.phi, &self.psi].map(with_limits);
        Equation { f, phi, psi, ..self.clone() }
    }

    /// Each coordinate, with z + c·y to put in its place: the point that the real displacement
    /// `y` stands for, seen from `z`.
    pub fn displaced(
        &self,
        z: impl Fn(usize) -> Expr,
        y: impl Fn(usize) -> Expr,
    ) -> Vec<(Variable, Expr)> {
        (0..self.dim).map(|k| (Variable::Coordinate(k), y(k) * self.c + z(k))).collect()
    }

    /// The image of a point in the domain.
    pub fn folded(&self, z: &[Complex]) -> Vec<Complex> {
        let Some(sides) = &self.periodic_box else { return z.to_vec() };
        let fold = |(z, &[low, high]): (&Complex, &[f64; 2])| {
            let is_inside = (low..=high).contains(&z.re);
            if is_inside { *z } else { (low + (z.re - low).rem_euclid(high - low)).into() }
        };
        z.iter().zip(sides).map(fold).collect()
    }

    /// `expr` with its coordinates standing for displacements from `centre`.
    pub fn about(&self, centre: &[Complex], expr: &Expr) -> Expr {
        let places = self.displaced(|k| centre[k].into(), coordinate);
        substitute(std::slice::from_ref(expr), &places).remove(0)
    }
}

pub fn coordinate(axis: usize) -> Expr {
    Variable::Coordinate(axis).into()
}
