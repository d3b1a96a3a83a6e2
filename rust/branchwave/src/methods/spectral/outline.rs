//! Where a group of points lies, as the planner of its box sees it.

use serde::{Deserialize, Serialize};

use super::grid::AXES;
use super::tolerance::Tolerance;
use crate::Complex;
use crate::domain::{Condition, Face};
use crate::equations::Equations;
use crate::formula::Variable;

/// (low, high) along each axis.
pub type Extent = [(f64, f64); AXES];
pub type Position = [f64; AXES];

/// What the planner needs to know of a group of points.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Outline {
    /// The point y = 0.
    pub origin: Vec<Complex>,
    /// For each coordinate, the ends of the domain that the box must reach to.
    pub kept_ends: Vec<[bool; 2]>,
    /// Of the points, and of the bases of their cones or else those ends.
    pub points: Extent,
    pub cones: Extent,
    pub duration: f64,
    /// A cone that holds all of theirs: its centre in y, and its height.
    pub cover: (Position, f64),
    /// That of the coarse twin.
    pub tolerance: Tolerance,
    /// The work that rough data may have, and that any may have.
    pub rough_work: f64,
    pub most_work: f64,
    /// Rises with each breakdown outside the cones: from 1 on windows move, and then they narrow.
    pub narrowing: i32,
    /// Whether a box for these points has met a breakdown, which the next should keep clear of.
    pub is_retry: bool,
}

/// The coordinates that anything depends on. The field is constant along the others.
pub fn coordinates_in_use(equations: &Equations) -> Vec<usize> {
    let faces: Vec<Face> = equations.iter().flat_map(|own| own.faces()).collect();
    let is_used = |&k: &usize| {
        let functions = equations.iter().flat_map(|own| [&own.phi, &own.psi, &own.f]);
        let is_mirror = |face: &Face| face.condition == Condition::Neumann && face.data.is_zero();
        let mut functions = functions.chain(faces.iter().map(|face| &face.data));
        functions.any(|expr| expr.depends_on(Variable::Coordinate(k)))
            || faces.iter().any(|face| face.axis == k && !is_mirror(face))
    };
    (0..equations[0].dim).filter(is_used).collect()
}
