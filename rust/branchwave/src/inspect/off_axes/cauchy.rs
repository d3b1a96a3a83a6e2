//! Cauchy's test: round a circle, a holomorphic function has no Fourier modes of negative order.

use std::f64::consts::TAU;

use crate::Complex;

/// One mode is read for so many points. Higher ones could be positive modes in disguise.
const POINTS_A_MODE: usize = 4;

/// Evenly spaced on the unit circle. With half a step to begin, none is real.
pub fn turn(index: usize, count: usize) -> Complex {
    Complex::cis(TAU * (index as f64 + 0.5) / count as f64)
}

/// The largest negative mode of values at the [`turn`]s; infinite if one is not finite.
pub fn negative_modes(values: &[Complex]) -> f64 {
    let mut sums = vec![Complex::ZERO; values.len() / POINTS_A_MODE];
    for (index, &value) in values.iter().enumerate() {
        let (turn, mut term) = (turn(index, values.len()), value);
        for sum in &mut sums {
            term *= turn;
            *sum += term;
        }
    }
    largest(sums) / values.len() as f64
}

/// Infinite if any is NaN.
pub fn largest(values: impl IntoIterator<Item = Complex>) -> f64 {
    let size = |value: Complex| if value.is_nan() { f64::INFINITY } else { value.l1_norm() };
    values.into_iter().map(size).fold(0.0, f64::max)
}
