//! Keeps a caller's function within the box on which it is defined.
//!
//! Differences and guides reach a little past a wall, where a table may end. There the function is
//! extrapolated from five points inside, so that it stays four times differentiable.

use std::sync::Arc;

use super::BatchFunction;
use crate::Complex;

/// g(−δ) from g(0), g(δ), …, g(4δ).
const EXTRAPOLATION: [f64; 5] = [5.0, -10.0, 10.0, -5.0, 1.0];

/// `bounds` has [low, high] for the first few arguments.
pub fn confined(function: BatchFunction, bounds: &[[f64; 2]]) -> BatchFunction {
    let within = |function, (axis, &ends): (usize, &[f64; 2])| confined_along(function, axis, ends);
    bounds.iter().enumerate().fold(function, within)
}

fn confined_along(function: BatchFunction, axis: usize, [low, high]: [f64; 2]) -> BatchFunction {
    Arc::new(move |mut columns| {
        let rows = columns[axis].len();
        let mut outside = Vec::new();
        for row in 0..rows {
            let x = columns[axis][row].re;
            if !(x < low || x > high) {
                continue;
            }
            let wall = x.clamp(low, high);
            // Far outside the steps level off, so that four of them stay in the box.
            let share = 4.0 * (wall - x) / (high - low);
            let step = (wall - x) / (1.0 + share.powi(4)).powf(0.25);
            columns[axis][row] = wall.into();
            for k in 1..EXTRAPOLATION.len() {
                columns.iter_mut().for_each(|column| column.push(column[row]));
                let last = columns[axis].len() - 1;
                columns[axis][last] = (wall + k as f64 * step).clamp(low, high).into();
            }
            outside.push(row);
        }
        let count = columns[axis].len();
        let mut values = function(columns)?;
        if values.len() == count {
            let inside = values.split_off(rows);
            for (row, inside) in outside.into_iter().zip(inside.chunks(EXTRAPOLATION.len() - 1)) {
                let rest: Complex =
                    inside.iter().zip(&EXTRAPOLATION[1..]).map(|(g, a)| g * a).sum();
                values[row] = values[row] * EXTRAPOLATION[0] + rest;
            }
        }
        Ok(values)
    })
}
