//! Boxes, and the conditions on their walls, as the methods see them.

use serde::{Deserialize, Serialize};

use crate::error::invalid;
use crate::formula::{Expr, Fold, FoldMap, Variable};
use crate::text::{short, show};
use crate::{Complex, Result};

/// A point this share of a side past a wall, or this many ulps, counts as on it.
const ROUNDING: (f64, f64) = (1e-10, 16.0);

#[derive(Clone, Debug)]
pub struct Domain {
    /// One for each coordinate.
    pub sides: Vec<Side>,
}

#[derive(Clone, Debug)]
pub struct Side {
    /// Low and high. An end is infinite unless it has a wall or the side is periodic.
    pub ends: [f64; 2],
    pub is_periodic: bool,
    pub walls: [Option<Wall>; 2],
}

#[derive(Clone, Debug)]
pub struct Wall {
    pub condition: Condition,
    /// In the coordinates and the time: u, or its outward derivative.
    pub data: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Condition {
    Dirichlet,
    Neumann,
}

/// A wall with its place. `end` is 0 for the low end of the axis, and 1 for the high one.
#[derive(Clone, Debug)]
pub struct Face {
    pub axis: usize,
    pub end: usize,
    pub position: f64,
    pub condition: Condition,
    /// Free of the coordinate along `axis`.
    pub data: Expr,
}

impl Domain {
    pub fn faces(&self) -> impl Iterator<Item = Face> {
        self.sides.iter().enumerate().flat_map(|(axis, side)| side.faces(axis))
    }

    pub fn map_data(&self, change: impl Fn(&Expr) -> Expr) -> Domain {
        let mut domain = self.clone();
        for wall in domain.sides.iter_mut().flat_map(|side| &mut side.walls).flatten() {
            wall.data = change(&wall.data);
        }
        domain
    }

    /// With only the ends that `keep(axis, end)` names; `None` if that leaves all of space.
    pub fn with_ends(&self, keep: impl Fn(usize, usize) -> bool) -> Option<Domain> {
        let mut domain = self.clone();
        for (axis, side) in domain.sides.iter_mut().enumerate() {
            side.is_periodic &= keep(axis, 0) || keep(axis, 1);
            for end in (0..2).filter(|&end| !keep(axis, end)) {
                if !side.is_periodic {
                    (side.ends[end], side.walls[end]) = (outward(end) * f64::INFINITY, None);
                }
            }
        }
        domain.sides.iter().any(Side::is_bounded).then_some(domain)
    }

    /// Each coordinate, with its image in the box to put in its place.
    pub fn images(&self) -> Vec<(Variable, Expr)> {
        let image = |(axis, side): (usize, &Side)| {
            let map = if side.is_periodic { FoldMap::Wrapped } else { FoldMap::Reflected };
            (Variable::Coordinate(axis), side.fold(axis, map))
        };
        let bounded = self.sides.iter().enumerate().filter(|(_, side)| side.is_bounded());
        bounded.map(image).collect()
    }

    /// ±1, which flips at each Dirichlet wall and at each of its images.
    pub fn sign(&self) -> Expr {
        let mut sign = Expr::constant(1.0);
        for (axis, side) in self.sides.iter().enumerate() {
            let flips = side.conditions().map(|condition| condition == Some(Condition::Dirichlet));
            if flips.contains(&true) {
                sign = sign * side.fold(axis, FoldMap::Sign(flips));
            }
        }
        sign
    }

    /// Moves a point into the box, if it is outside by whole periods or by rounding alone.
    pub fn place(&self, z: &mut [Complex]) -> Result<()> {
        if z.iter().any(|coordinate| coordinate.im != 0.0) {
            return Err(invalid!(
                "z must be real in a domain, not {}: walls have no meaning off the real axes. Use \
                 real points, or leave out domain and boundary",
                show(z)
            ));
        }
        for (axis, side) in self.sides.iter().enumerate() {
            let (x, [low, high]) = (z[axis].re, side.ends);
            let (wall, length) = (x.clamp(low, high), high - low);
            let scale = if length.is_finite() { length } else { 1.0 };
            let slack = (ROUNDING.0 * scale).max(ROUNDING.1 * f64::EPSILON * wall.abs());
            if !side.is_periodic && (x - wall).abs() > slack {
                return Err(invalid!(
                    "z = {} is outside the domain, past {}; choose a point with that coordinate in \
                     [{}, {}], or widen the domain",
                    show(z),
                    wall_name(self.sides.len(), axis, usize::from(x > high), wall),
                    short(low),
                    short(high)
                ));
            }
            z[axis].re = if side.is_periodic { side.image(x) } else { wall };
        }
        Ok(())
    }
}

impl Side {
    pub fn is_bounded(&self) -> bool {
        self.ends.iter().any(|end| end.is_finite())
    }

    pub fn length(&self) -> f64 {
        self.ends[1] - self.ends[0]
    }

    pub fn conditions(&self) -> [Option<Condition>; 2] {
        self.walls.each_ref().map(|wall| Some(wall.as_ref()?.condition))
    }

    pub fn faces(&self, axis: usize) -> impl Iterator<Item = Face> {
        (0..2).filter_map(move |end| {
            let (Wall { condition, data }, position) = (self.walls[end].as_ref()?, self.ends[end]);
            let data = data.with(Variable::Coordinate(axis), position);
            Some(Face { axis, end, position, condition: *condition, data })
        })
    }

    /// Where a coordinate lands in the box, by periods or reflections.
    pub fn image(&self, x: f64) -> f64 {
        let ([low, high], length) = (self.ends, self.length());
        let wall = x.clamp(low, high);
        let image = if x == wall {
            x
        } else if self.is_periodic {
            low + (x - low).rem_euclid(length)
        } else if length.is_finite() {
            high - ((x - low).rem_euclid(2.0 * length) - length).abs()
        } else {
            2.0 * wall - x
        };
        image.clamp(low, high)
    }

    fn fold(&self, axis: usize, map: FoldMap) -> Expr {
        let [low, high] = self.ends;
        Expr::from(Variable::Coordinate(axis)).folded(Fold { low, high, map })
    }
}

impl Face {
    pub fn coordinate(&self) -> Variable {
        Variable::Coordinate(self.axis)
    }

    /// The distance from the wall, inwards.
    pub fn depth(&self) -> Expr {
        (Expr::from(self.position) - self.coordinate()) * outward(self.end)
    }

    /// The outward derivative of this order on the wall. See [`Expr::partial`] for the `unit`.
    pub fn trace(&self, expr: &Expr, order: usize, unit: f64) -> Expr {
        let along = |expr: Expr, _| expr.partial(self.coordinate(), unit) * outward(self.end);
        (0..order).fold(expr.clone(), along).with(self.coordinate(), self.position)
    }

    /// The order of the derivative that the data give.
    pub fn order(&self) -> usize {
        usize::from(self.condition == Condition::Neumann)
    }
}

/// The direction out of the box at an end.
pub fn outward(end: usize) -> f64 {
    [-1.0, 1.0][end]
}

/// "the low wall of axis 2 (y = 0)".
pub fn wall_name(dim: usize, axis: usize, end: usize, position: f64) -> String {
    let (end, coordinate) = (["low", "high"][end], ["x", "y", "z"][axis]);
    let of_axis = if dim == 1 { String::new() } else { format!(" of axis {}", axis + 1) };
    format!("the {end} wall{of_axis} ({coordinate} = {})", short(position))
}
