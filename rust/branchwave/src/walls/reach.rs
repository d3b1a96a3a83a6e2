//! The part of a domain that one light cone meets. Walls beyond it cannot matter, and are left out.

use crate::domain::outward;
use crate::equation::Equation;
use crate::equations::Equations;
use crate::error::invalid;
use crate::formula::hazards::may_be_rough;
use crate::{Complex, Result};

/// A cone that misses a wall by less than this share of its radius may round past it.
const MARGIN: f64 = 1e-9;
/// Each reflection of rough data is a term of a formula.
const MOST_ECHOES: f64 = 500.0;

/// Points with one reach have one equation on all of space.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Reach {
    /// Two bits for each axis.
    ends: u64,
    /// The height of the cone, if the lift depends on it.
    pub time: Option<f64>,
}

impl Reach {
    /// `is_steep` is from [`Steepness`](super::Steepness).
    pub fn of(equations: &Equations, (z, t): (&[Complex], f64), is_steep: [bool; 2]) -> Reach {
        let equation = &equations[0];
        let Some(domain) = equation.domain.as_ref().filter(|_| t > 0.0) else {
            return Reach::default();
        };
        let mut reach = Reach::default();
        for (axis, (side, z)) in domain.sides.iter().zip(z).enumerate() {
            let radius = (1.0 + MARGIN) * equation.c.re * t + f64::EPSILON * z.re.abs();
            for end in (0..2).filter(|&end| outward(end) * (side.ends[end] - z.re) <= radius) {
                reach.ends |= 1 << (2 * axis + end);
                let domains = equations.iter().flat_map(|own| &own.domain);
                let mut walls = domains.flat_map(|own| &own.sides[axis].walls[end]);
                let is_rough = walls.any(|wall| may_be_rough(&wall.data));
                if is_rough || (is_steep[end] && equation.c.re * t <= MOST_ECHOES * side.length()) {
                    reach.time = Some(t);
                }
            }
        }
        reach
    }

    pub fn restricted(self, equations: &Equations) -> Equations {
        equations.with_ends(|axis, end| self.ends >> (2 * axis + end) & 1 == 1)
    }
}

/// Refuses more reflections of rough boundary data than a formula should hold.
pub fn check_reflections(equation: &Equation, t: f64) -> Result<()> {
    let Some(domain) = equation.domain.as_ref().filter(|_| equation.dim == 1) else {
        return Ok(());
    };
    let crossings = equation.c.re * t / domain.sides[0].length();
    if crossings > MOST_ECHOES && domain.faces().any(|face| may_be_rough(&face.data)) {
        return Err(invalid!(
            "waves cross the domain {crossings:.0} times, and trees follow rough boundary data for \
             at most {MOST_ECHOES}; use the method \"spectral\", or a shorter time"
        ));
    }
    Ok(())
}
