//! Polynomial interpolation on a box, through the extrema of Chebyshev polynomials.

use std::f64::consts::PI;

use crate::Complex;

#[derive(Clone, Debug)]
pub struct ChebyshevGrid {
    /// (low, high) along each axis. One of no width has a single node.
    pub sides: Vec<(f64, f64)>,
    pub degree: usize,
}

impl ChebyshevGrid {
    /// The first axis varies slowest.
    pub fn nodes(&self) -> Vec<Vec<f64>> {
        let extended = |nodes: Vec<Vec<f64>>, axis: usize| {
            let along = self.along(axis);
            nodes
                .iter()
                .flat_map(|node| along.iter().map(move |&x| [&node[..], &[x]].concat()))
                .collect()
        };
        (0..self.sides.len()).fold(vec![Vec::new()], extended)
    }

    pub fn interpolate(&self, values: &[Complex], z: &[Complex]) -> Complex {
        let mut values = values.to_vec();
        for (axis, z) in z.iter().enumerate().rev() {
            let nodes = self.along(axis);
            let weights: Vec<f64> = match nodes.iter().position(|&node| node == z.re) {
                Some(hit) => (0..nodes.len()).map(|k| f64::from(k == hit)).collect(),
                None => {
                    nodes.iter().enumerate().map(|(k, node)| self.sign(k) / (z.re - node)).collect()
                }
            };
            let total: f64 = weights.iter().sum();
            let mean = |line: &[Complex]| {
                line.iter().zip(&weights).map(|(value, weight)| value * weight).sum::<Complex>()
                    / total
            };
            values = values.chunks(nodes.len()).map(mean).collect();
        }
        values[0]
    }

    /// The largest of the last two coefficients on any line along an axis, added over the axes. While
    /// the coefficients fall, it exceeds the error.
    pub fn last_terms(&self, values: &[Complex]) -> f64 {
        let (count, mut stride, mut sum) = (self.degree + 1, 1, 0.0);
        for _ in self.sides.iter().rev().filter(|(low, high)| high > low) {
            let of_line = |first: usize| {
                let term = |weight: &dyn Fn(usize) -> f64| {
                    (0..count)
                        .map(|k| values[first + k * stride] * self.sign(k) * weight(k))
                        .sum::<Complex>()
                        .norm()
                };
                let cosine = |k: usize| 2.0 * (PI * k as f64 / self.degree as f64).cos();
                (term(&|_| 1.0) + term(&cosine)) / self.degree as f64
            };
            let firsts = (0..values.len()).filter(|first| (first / stride) % count == 0);
            sum += firsts.map(of_line).fold(0.0, f64::max);
            stride *= count;
        }
        sum
    }

    fn along(&self, axis: usize) -> Vec<f64> {
        let (low, high) = self.sides[axis];
        let node = |k: usize| {
            low + (high - low) * (0.5 * PI * k as f64 / self.degree as f64).sin().powi(2)
        };
        (0..=if high > low { self.degree } else { 0 }).map(node).collect()
    }

    /// The barycentric weight of a node.
    fn sign(&self, k: usize) -> f64 {
        (if k.is_multiple_of(2) { 1.0 } else { -1.0 })
            * if k == 0 || k == self.degree { 0.5 } else { 1.0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_terms_bound_the_error() {
        let exact = |x: &[f64]| Complex::new(3.0 * x[0], x[1] + x[2]).sin();
        for degree in [6, 12] {
            let grid = ChebyshevGrid { sides: vec![(0.0, 1.0), (0.5, 0.5), (-1.0, 2.0)], degree };
            let values: Vec<Complex> = grid.nodes().iter().map(|node| exact(node)).collect();
            let x = [0.123, 0.5, 1.777];
            let error = (grid.interpolate(&values, &x.map(Complex::from)) - exact(&x)).norm();
            assert!(error < grid.last_terms(&values) && grid.last_terms(&values) < 1e4 * error);
        }
    }
}
