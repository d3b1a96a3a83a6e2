//! Boxes, and the conditions on their walls.

use crate::error::invalid;
use crate::text::{short, show};
use crate::{Complex, Result};

/// What holds at the walls of a domain.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Boundary {
    /// Opposite walls are joined, so the solution repeats with the box.
    Periodic,
}

/// The sides of a periodic box, if there is one.
pub(crate) fn checked_box(
    domain: Option<Vec<[f64; 2]>>,
    boundary: Option<Boundary>,
    dim: usize,
    c: Complex,
) -> Result<Option<Vec<[f64; 2]>>> {
    let sides = match (domain, boundary) {
        (None, None) => return Ok(None),
        (Some(sides), Some(Boundary::Periodic)) => sides,
        (Some(_), None) => return Err(invalid!("a domain needs a boundary, such as \"periodic\"")),
        (None, Some(_)) => {
            return Err(invalid!("a boundary needs a domain: [low, high] for each axis"));
        }
    };
    if sides.len() != dim {
        return Err(invalid!(
            "domain has {} axes, but dim = {dim}; give [low, high] for each",
            sides.len()
        ));
    }
    for (axis, &[low, high]) in sides.iter().enumerate() {
        let (shown, axis) = (format!("[{}, {}]", short(low), short(high)), axis + 1);
        if !(high - low).is_finite() {
            return Err(invalid!(
                "domain: axis {axis} is {shown}, but a periodic axis needs two finite ends"
            ));
        }
        if low >= high {
            return Err(invalid!("domain: axis {axis} is {shown}; low must be less than high"));
        }
    }
    if c.im != 0.0 {
        return Err(invalid!(
            "a domain needs a real c, not {}: otherwise the light cone leaves the real box. Leave out domain and boundary",
            show(&[c])
        ));
    }
    Ok(Some(sides))
}
