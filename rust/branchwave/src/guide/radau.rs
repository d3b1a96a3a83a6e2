//! Radau collocation in time: an implicit method of order 31 that damps what it cannot resolve.

use std::array::from_fn;
use std::sync::LazyLock;

use super::lanes;

pub const STAGES: usize = 16;

/// One number for each stage of a step.
pub type Stages = [f64; STAGES];

/// A matrix on the stages, by columns.
pub type Matrix = [Stages; STAGES];

pub static RADAU: LazyLock<Radau> = LazyLock::new(Radau::new);

pub struct Radau {
    /// The stages' places in a step from 0 to 1. The last is 1.
    pub nodes: Stages,
    /// 1/Π(node − other node).
    barycentric: Stages,
    /// From values to slopes, for a polynomial that vanishes at 0.
    derivative: Matrix,
}

impl Radau {
    fn new() -> Radau {
        let nodes: Stages = from_fn(node);
        let others = |i: usize| (0..STAGES).filter(move |&j| j != i);
        let gaps = |i: usize| others(i).map(move |j| nodes[i] - nodes[j]);
        let barycentric: Stages = from_fn(|i| gaps(i).product::<f64>().recip());
        let slope = |i: usize, j: usize| {
            if i == j {
                gaps(i).map(f64::recip).sum::<f64>() + nodes[i].recip()
            } else {
                barycentric[j] * nodes[i] / (barycentric[i] * nodes[j] * (nodes[i] - nodes[j]))
            }
        };
        Radau { nodes, barycentric, derivative: from_fn(|j| from_fn(|i| slope(i, j))) }
    }

    /// The weights that interpolate the stages at x.
    pub fn interpolation(&self, x: f64) -> Stages {
        let product = |i| (0..STAGES).filter(move |&j| j != i).map(|j| x - self.nodes[j]);
        let weights: Stages = from_fn(|i| self.barycentric[i] * product(i).product::<f64>());
        let total: f64 = weights.iter().sum();
        weights.map(|weight| weight / total)
    }

    /// The last Chebyshev coefficient of the polynomial through the stages.
    pub fn last_coefficient(&self, values: &Stages) -> f64 {
        let rise = |i: usize| self.barycentric[i] * (values[i] - values[0]);
        (0..STAGES).map(rise).sum::<f64>() / f64::from(1 << (2 * STAGES - 3))
    }

    /// The matrix from r to the solution of speed·x′ + decay·x = r with x(0) = 0.
    #[inline(always)]
    pub fn solver(&self, speed: &Stages, decay: &Stages) -> Matrix {
        let mut matrix = self.derivative;
        for (stage, column) in matrix.iter_mut().enumerate() {
            *column = lanes::zip(column, speed, |slope, speed| slope * speed);
            column[stage] += decay[stage];
        }
        inverse(matrix)
    }
}

/// A root of P_STAGES − P_(STAGES−1), moved to [0, 1], by bisection between Chebyshev nodes.
fn node(index: usize) -> f64 {
    if index == STAGES - 1 {
        return 1.0;
    }
    let is_positive = |x: f64| {
        let legendre = |(older, old): (f64, f64), k: usize| {
            (old, ((2 * k + 1) as f64 * x * old - k as f64 * older) / (k + 1) as f64)
        };
        let (older, old) = (1..STAGES).fold((1.0, x), legendre);
        old > older
    };
    let [mut low, mut high] = [index, index + 1].map(|k| -super::chebyshev::at_node(1, k, STAGES));
    for _ in 0..f64::MANTISSA_DIGITS {
        let middle = (low + high) / 2.0;
        *(if is_positive(middle) == is_positive(low) { &mut low } else { &mut high }) = middle;
    }
    (1.0 + low) / 2.0
}

/// Gauss–Jordan elimination on columns, with pivoting.
#[inline(always)]
fn inverse(mut matrix: Matrix) -> Matrix {
    let mut result: Matrix = from_fn(|j| from_fn(|i| f64::from(i == j)));
    for k in 0..STAGES {
        let pivot = (k..STAGES).max_by_key(|&j| matrix[j][k].abs().to_bits()).unwrap_or(k);
        matrix.swap(k, pivot);
        result.swap(k, pivot);
        let scale = [matrix[k][k].recip()];
        let (left, right) =
            (lanes::combine(&scale, &matrix[k..]), lanes::combine(&scale, &result[k..]));
        for j in 0..STAGES {
            let factor = -matrix[j][k];
            lanes::add_scaled(&mut matrix[j], factor, &left);
            lanes::add_scaled(&mut result[j], factor, &right);
        }
        (matrix[k], result[k]) = (left, right);
    }
    result
}
