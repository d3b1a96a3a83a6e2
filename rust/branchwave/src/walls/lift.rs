//! A function that meets the boundary data, and is a polynomial across the box.
//!
//! One axis after another, it gains what it still lacks on the two walls, times a polynomial in the
//! depth that leaves the opposite wall alone. That keeps the earlier walls right as long as the data
//! agree where walls meet.

use crate::domain::{Condition, Domain, Face};
use crate::equations::{Equations, unknown_of};
use crate::formula::Expr;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Smoothness {
    /// The lift meets the data. The force of v then jumps at a Dirichlet wall.
    Plain,
    /// It also has the curvature there that the equation implies, so that the force is continuous.
    Curved,
}

/// Opaque data are differenced on the scale of this `time`.
pub fn lift(
    equations: &Equations,
    (unknown, domain): (usize, &Domain),
    smoothness: Smoothness,
    time: f64,
) -> Expr {
    let unit = equations[0].c.re * time;
    let mut lift = Expr::constant(0.0);
    for (axis, side) in domain.sides.iter().enumerate() {
        let before = lift.clone();
        for face in side.faces(axis) {
            let (opposite, length) = (side.conditions()[1 - face.end], side.length());
            let lacking = &face.data - face.trace(&before, face.order(), unit);
            lift = lift + lacking * profile(&face, opposite, length);
            if smoothness == Smoothness::Curved && face.condition == Condition::Dirichlet {
                let lacking =
                    curvature(equations, unknown, &face, time) - face.trace(&before, 2, unit);
                lift = lift + lacking * bend(&face, opposite, length);
            }
        }
    }
    lift
}

/// The second derivative of u across a Dirichlet wall.
fn curvature(equations: &Equations, unknown: usize, face: &Face, time: f64) -> Expr {
    let on_wall = |field| {
        let mut faces = equations[unknown_of(field)].faces();
        let same = faces.find(|own| (own.axis, own.end) == (face.axis, face.end));
        same.expect("the unknowns share their walls").data
    };
    let equation = &equations[unknown];
    let force = equation.f.with(face.coordinate(), face.position).with_fields(on_wall);
    (equation.wave_operator(&face.data, time) - force) / equation.c.powi(2)
}

/// Has data 1 on this wall, and 0 on the opposite one.
fn profile(face: &Face, opposite: Option<Condition>, length: f64) -> Expr {
    use Condition::{Dirichlet, Neumann};
    let depth = face.depth();
    match (face.condition, opposite) {
        (Dirichlet, Some(Dirichlet)) => Expr::from(1.0) - depth / length,
        (Dirichlet, _) => 1.0.into(),
        (Neumann, Some(Dirichlet)) => Expr::from(length) - depth,
        // With a mean of zero.
        (Neumann, Some(Neumann)) => (depth - length).powi(2) / (2.0 * length) - length / 6.0,
        (Neumann, None) => -depth,
    }
}

/// Has data 0 on both walls, and curvature 1 on this one, but 0 on an opposite Dirichlet wall.
fn bend(face: &Face, opposite: Option<Condition>, length: f64) -> Expr {
    let depth = face.depth();
    match opposite {
        Some(Condition::Dirichlet) => {
            (&depth - length) * (&depth - 2.0 * length) * depth / (-6.0 * length)
        }
        Some(Condition::Neumann) => (&depth * 0.5 - length) * depth,
        None => depth.powi(2) * 0.5,
    }
}
