//! The fixed sites at which a [`Probe`](super::Probe) reads the data.

use std::f64::consts::TAU;

use crate::equation::{Equation, generic_direction};
use crate::trees::{BranchType, Sites};

pub const SITES: usize = 16;

/// A spiral through the unit cone, at irrational steps so that no symmetry hides the data. Above
/// three dimensions they are typical marks instead, since the trees never keep to the cone.
pub fn probe_sites(equation: &Equation) -> Sites {
    let site = |row: usize| {
        let step = |turns: f64| ((row as f64 + 0.5) * turns).fract();
        let radius = ((row as f64 + 0.7) / SITES as f64).sqrt();
        let (turn, dim) = (step(0.618_033_988_75), equation.dim);
        let position = if equation.is_high_dimensional() {
            let (length, omega) =
                (BranchType::Value.radius(dim, turn) * radius, generic_direction(dim, row));
            [length.re, length.im]
                .iter()
                .flat_map(|part| omega.iter().map(move |x| part * x))
                .collect()
        } else {
            let (sin, cos) = (TAU * turn).sin_cos();
            let height = if dim == 3 { 2.0 * step(0.414_213_562_37) - 1.0 } else { 0.0 };
            let across = radius * (1.0 - height * height).sqrt();
            let x = if dim == 1 { radius.copysign(cos) } else { across * cos };
            [x, across * sin, radius * height][..dim].to_vec()
        };
        (position, (1.0 - radius) * step(0.732_050_807_57).sqrt())
    };
    let (rows, time): (Vec<Vec<f64>>, _) = (0..SITES).map(site).unzip();
    let column = |column: usize| rows.iter().map(|row| row[column]).collect();
    Sites { position: (0..rows[0].len()).map(column).collect(), time }
}
