//! An equation as expression graphs: the form that every method and inspection shares.

use crate::Complex;
use crate::domain::{Domain, Face};
use crate::formula::{Expr, Variable, entire_stand_in, with_limits};

/// Up to this dimension the wave kernel is a probability law. Above it, marks are complex.
pub const MOST_REAL_DIMENSIONS: usize = 3;

/// u_tt + damping·u_t − c²Δu = f, with u = phi and u_t = psi at t = 0.
///
/// `phi` and `psi` read the coordinates; `f` may also read [`Variable::Time`], the physical time,
/// and the fields of its [`Equations`](crate::equations::Equations).
#[derive(Clone, Debug)]
pub struct Equation {
    pub dim: usize,
    pub c: Complex,
    pub damping: Complex,
    pub f: Expr,
    pub phi: Expr,
    pub psi: Expr,
    /// `None` for all of space. Otherwise c is positive.
    pub domain: Option<Domain>,
    /// The user's u is this multiple of the unknown here.
    pub unit: f64,
}

impl Equation {
    pub fn is_high_dimensional(&self) -> bool {
        self.dim > MOST_REAL_DIMENSIONS
    }

    /// g_tt + γ·g_t − c²Δg. An opaque g is differenced on the scale of this `time`.
    pub fn wave_operator(&self, g: &Expr, time: f64) -> Expr {
        let (rate, unit) = (g.partial(Variable::Time, time), self.c.norm() * time);
        let laplacian: Expr =
            Variable::coordinates(self.dim).map(|x| g.partial(x, unit).partial(x, unit)).sum();
        rate.partial(Variable::Time, time) + rate * self.damping - laplacian * self.c.powi(2)
    }

    /// The same, but finite and accurate at removable singularities, and slower to evaluate.
    pub fn with_limits(&self) -> Equation {
        let [f, phi, psi] = [&self.f, &self.phi, &self.psi].map(with_limits);
        let domain = self.domain.as_ref().map(|domain| domain.map_data(with_limits));
        Equation { f, phi, psi, domain, ..self.clone() }
    }

    /// With an entire function of u alone for f, which has all of f's coefficients.
    pub fn stand_in(&self) -> Equation {
        let fields: Vec<Variable> = self.f.fields().collect();
        let multiple = |field| {
            let rank = fields.iter().position(|&own| own == field).unwrap_or(0);
            Expr::from(Variable::U) * unrelated_share(rank)
        };
        Equation { f: entire_stand_in(&self.f).with_fields(multiple), ..self.clone() }
    }

    pub fn faces(&self) -> impl Iterator<Item = Face> {
        self.domain.iter().flat_map(Domain::faces)
    }

    /// With only the ends of its domain that `keep(axis, end)` names.
    pub fn with_ends(&self, keep: impl Fn(usize, usize) -> bool) -> Equation {
        let domain = self.domain.as_ref().and_then(|domain| domain.with_ends(keep));
        Equation { domain, ..self.clone() }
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

    /// `expr` on all of space, with each point standing for its image in the domain.
    pub fn at_images(&self, expr: &Expr) -> Expr {
        let images = self.domain.as_ref().map(Domain::images).unwrap_or_default();
        expr.with_all(&images)
    }

    /// `expr` with its coordinates standing for displacements from `centre`.
    pub fn about(&self, centre: &[Complex], expr: &Expr) -> Expr {
        expr.with_all(&self.displaced(|k| centre[k].into(), coordinate))
    }
}

pub fn coordinate(axis: usize) -> Expr {
    Variable::Coordinate(axis).into()
}

/// 1, and then numbers between ½ and 1 of which no simple combination cancels.
pub fn unrelated_share(rank: usize) -> f64 {
    1.0 - 0.5 * (rank as f64 * (rank as f64 + std::f64::consts::PI).sqrt()).fract()
}

/// A unit vector that no formula singles out, and another for each `index`.
pub fn generic_direction(dim: usize, index: usize) -> Vec<f64> {
    let entry = |axis: usize| 0.75 - unrelated_share(2 + axis + index * dim);
    normalised((0..dim).map(entry).collect()).expect("no entry is 0")
}

/// `None` if it has no direction.
pub fn normalised(vector: Vec<f64>) -> Option<Vec<f64>> {
    let length = vector.iter().fold(0.0, |sum: f64, x| sum.hypot(*x));
    length.is_normal().then(|| vector.iter().map(|x| x / length).collect())
}
