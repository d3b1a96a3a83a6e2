//! Chebyshev polynomials on [−1, 1], and interpolation at their roots.

use std::f64::consts::PI;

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

/// The cosine of `steps`/`right_angle` right angles, reduced without rounding.
fn cosine(steps: usize, right_angle: usize) -> f64 {
    let turned = steps % (4 * right_angle);
    let folded = turned.min(4 * right_angle - turned);
    libm::sin(PI * (right_angle as f64 - folded as f64) / (2 * right_angle) as f64)
}
