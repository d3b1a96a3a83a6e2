//! Chebyshev polynomials on [−1, 1], and interpolation at their roots.

use std::f64::consts::PI;

use super::lanes::largest;

/// The `count` roots of T_count, in descending order.
pub fn nodes(count: usize) -> Vec<f64> {
    (0..count).map(|node| at_node(1, node, count)).collect()
}

/// T_degree at one of `count` nodes.
pub fn at_node(degree: usize, node: usize, count: usize) -> f64 {
    cosine(degree * (2 * node + 1), count)
}

/// What the value at one of `count` nodes adds to the interpolant's coefficient of T_degree.
pub fn weight(degree: usize, node: usize, count: usize) -> f64 {
    at_node(degree, node, count) * if degree == 0 { 1.0 } else { 2.0 } / count as f64
}

/// The first `length` terms of a series, adjusted so that its second derivative stays accurate.
///
/// Dropping T_n alone would change that by n⁴/3 at the ends. So the next few terms go as
/// multiples of ∬T_(n−2), which is a sum of T_n, T_(n−2) and T_(n−4) and changes it by 4n² at most.
pub fn shorten(series: &[f64], length: usize) -> Vec<f64> {
    // Noise, which the last terms show, would only be amplified.
    let noise = 4.0 * largest(series.iter().rev().take(8).copied());
    let signal = series[length..].iter().take(8).rposition(|term| term.abs() > noise);
    let mut terms = series[..length + signal.map_or(0, |last| last + 1)].to_vec();
    for degree in (length.max(5)..terms.len()).rev() {
        let (n, dropped) = (degree as f64, terms[degree]);
        terms[degree - 2] += dropped * 2.0 * n / (n - 3.0);
        terms[degree - 4] -= dropped * n * (n - 1.0) / ((n - 3.0) * (n - 4.0));
    }
    terms[..length].to_vec()
}

/// The cosine of `steps`/`right_angle` right angles, reduced without rounding.
fn cosine(steps: usize, right_angle: usize) -> f64 {
    let turned = steps % (4 * right_angle);
    let folded = turned.min(4 * right_angle - turned);
    libm::sin(PI * (right_angle as f64 - folded as f64) / (2 * right_angle) as f64)
}
