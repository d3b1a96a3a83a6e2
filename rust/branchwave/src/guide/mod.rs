//! Approximate solutions on a light cone, for the trees to correct.
//!
//! w(y, t) = u(centre + c·y, t) solves the wave equation of speed 1 in real y, whatever c is.
//! A guide is a Chebyshev series for w in a shrinking `cube`. `collocate` or `fit` finds a
//! full `spectrum` of coefficients, `prune` keeps those that pay, and `remainder` derives
//! the exact equation of what they miss, in terms of `series` that tapes can call.

mod chebyshev;
mod collocate;
mod cube;
mod exact;
mod fit;
mod grid;
mod lanes;
mod linear;
mod polynomial;
mod prune;
mod radau;
mod remainder;
mod series;
mod spectrum;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

use self::cube::Cube;
use self::grid::CubeGrid;
use crate::equation::MOST_REAL_DIMENSIONS;
use crate::equations::Equations;
use crate::error::unless_it_always_fails;
use crate::formula::{Evaluator, Expr};
use crate::{Complex, Result};

/// The points z = centre + c·y, y real, with every |y_k| ≤ spread + (time − t), for 0 ≤ t ≤ time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Region {
    /// Coordinates past the dimension are zero.
    pub centre: [Complex; 3],
    pub spread: f64,
    pub time: f64,
}

impl Region {
    /// The light cone of one point. Above three dimensions one guide serves all, and needs no region.
    pub fn cone(z: &[Complex], t: f64) -> Region {
        if z.len() > MOST_REAL_DIMENSIONS {
            return Region::default();
        }
        let centre = std::array::from_fn(|axis| z.get(axis).copied().unwrap_or_default());
        Region { centre, spread: 0.0, time: t }
    }
}

/// A smooth function g on a region, and the equation of the error v = u − g.
#[derive(Debug)]
pub struct Guide {
    /// g for the first unknown, in the coordinates and the time.
    pub value: Expr,
    /// The equation of v, with the same c and damping. Its f is
    /// f(g + v) − (g_tt + damping·g_t − c²Δg), for exactly the g of `value`.
    pub remainder: Equations,
    /// The memory that the guide holds.
    pub bytes: usize,
}

impl Guide {
    /// Solves the equation on the region by Chebyshev collocation, or fits a series to
    /// `approximation`, an expression in the coordinates and the time for a single unknown. `None` if
    /// that breaks down. Derivatives in f need d = 1.
    pub fn build(
        equations: &Equations,
        approximation: Option<&Expr>,
        region: &Region,
        degree: usize,
        evaluator: &mut Evaluator,
    ) -> Result<Option<Guide>> {
        if equations[0].is_high_dimensional() {
            return Ok(approximation.map(|g| exact::guide(&equations[0], g)));
        }
        let usual = if approximation.is_some() { fit::MARGIN } else { collocate::margin(degree) };
        let mut with_margin = |margin: f64| {
            let Some(cube) = Cube::around(&equations[0], region, margin) else { return Ok(None) };
            let grid = CubeGrid::new(cube, degree);
            let spectra = match approximation {
                Some(approximation) => {
                    Some(vec![fit::interpolate(&equations[0], approximation, &grid, evaluator)?])
                }
                None => collocate::solve(equations, &grid, evaluator)?,
            };
            let Some(spectra) = spectra else { return Ok(None) };
            prune::best_guide(equations, &grid, &spectra, evaluator)
        };
        let functions =
            equations.iter().flat_map(|own| [&own.phi, &own.psi, &own.f]).chain(approximation);
        if !functions.into_iter().any(Expr::is_opaque) {
            return with_margin(usual);
        }
        // A table may end just past the cone, and then fail or give NaN.
        for margin in [usual, grid::margin_within(degree)] {
            if let Some(guide) = unless_it_always_fails(|| with_margin(margin))?.flatten() {
                return Ok(Some(guide));
            }
        }
        Ok(None)
    }

    /// The degrees worth trying, in order. Building the last takes less than 1 GB.
    pub fn degrees(dim: usize) -> &'static [usize] {
        match dim {
            1 => &[8, 12, 16, 24, 32, 48, 64, 96, 128, 180, 256],
            2 => &[8, 12, 16, 22, 30, 40, 54, 72, 96, 128],
            3 => &[6, 8, 12, 16, 20, 26, 34, 42, 52],
            _ => &[0],
        }
    }

    /// Multiply-adds that building a guide takes, roughly, in the units of `Tape::cost`.
    pub fn building_cost(dim: usize, degree: usize) -> f64 {
        if dim > MOST_REAL_DIMENSIONS {
            return 0.0;
        }
        let side = grid::side(degree);
        let nodes = side.pow(dim as u32) * spectrum::time_nodes(side);
        // Timed against the evaluation of a series. Real problems take about half as long.
        1e7 + 1.2e4 * nodes as f64
    }
}
