//! The marks X(s) = s·R·ω above three dimensions, where R has a [complex law](super::complex_law).
//!
//! ω is a normal vector over its length. Of a mark's two uniforms, which Sobol points stratify, one
//! gives R and the other the normal vector's part along a fixed axis. Any axis gives the same law.

use std::f64::consts::{SQRT_2, TAU};

use super::branch_types::BranchType;
use super::columns::sized;
use super::random::Random;
use crate::formula::math::{exp, ln, sin_cos_turns};

/// Keeps the normal vectors apart from all other numbers of a block.
const STREAM: u64 = 1 << 63;

#[derive(Debug, Default)]
pub struct ComplexMarks {
    axis: Vec<f64>,
    random: Option<Random>,
    /// A column for each coordinate, one after another.
    normals: Vec<f64>,
    /// For each row, what must be added along the axis, and then 1 over the length.
    shifts: Vec<f64>,
    scales: Vec<f64>,
    steps: [Vec<f64>; 2],
}

impl ComplexMarks {
    /// For the block of trees that starts with this one.
    pub fn restart(&mut self, axis: &[f64], seed: u64, first_tree: u64) {
        axis.clone_into(&mut self.axis);
        self.random = Some(Random::new(seed, STREAM | first_tree));
    }

    /// Adds X(s) from row `start` of `out`, which has the real parts and then the imaginary ones.
    #[inline(always)]
    pub fn add(&mut self, s: &[f64], [u, v]: &[Vec<f64>; 2], out: &mut [Vec<f64>], start: usize) {
        let (n, dim) = (s.len(), self.axis.len());
        self.draw_directions(&v[..n]);
        let law = BranchType::Value.law(dim).expect("the dimension is above three");
        let [step_re, step_im] = self.steps.each_mut().map(|column| sized(column, n));
        for k in 0..n {
            let step = law.root(u[k]) * (s[k] * self.scales[k]);
            (step_re[k], step_im[k]) = (step.re, step.im);
        }
        let ((re, im), shifts) = (out.split_at_mut(dim), &self.shifts[..n]);
        for (axis, &share) in self.axis.iter().enumerate() {
            let normals = &self.normals[axis * n..][..n];
            let (re, im) = (&mut re[axis][start..][..n], &mut im[axis][start..][..n]);
            for k in 0..n {
                let normal = shifts[k].mul_add(share, normals[k]);
                re[k] = normal.mul_add(step_re[k], re[k]);
                im[k] = normal.mul_add(step_im[k], im[k]);
            }
        }
    }

    /// One ω for each uniform.
    #[inline(always)]
    pub fn draw_directions(&mut self, uniforms: &[f64]) {
        let n = uniforms.len();
        let normals = sized(&mut self.normals, (n * self.axis.len()).next_multiple_of(2));
        fill_with_normals(self.random.as_mut().expect("a block has started"), normals);
        let (along, squares) = (sized(&mut self.shifts, n), sized(&mut self.scales, n));
        along.fill(0.0);
        squares.fill(0.0);
        for (axis, &share) in self.axis.iter().enumerate() {
            let column = &normals[axis * n..][..n];
            for k in 0..n {
                along[k] = column[k].mul_add(share, along[k]);
                squares[k] = column[k].mul_add(column[k], squares[k]);
            }
        }
        for k in 0..n {
            let (drawn, wanted) = (along[k], normal_quantile(uniforms[k]));
            along[k] = wanted - drawn;
            squares[k] = (squares[k] + (wanted - drawn) * (wanted + drawn)).sqrt().recip();
        }
    }

    /// One entry of one ω that was last drawn.
    pub fn direction(&self, row: usize, axis: usize) -> f64 {
        let normal = self.normals[axis * self.shifts.len() + row];
        self.shifts[row].mul_add(self.axis[axis], normal) * self.scales[row]
    }
}

/// Box and Muller's method, on an even number of entries.
#[inline(always)]
fn fill_with_normals(random: &mut Random, out: &mut [f64]) {
    /// Short enough to stay in the first-level cache between the passes.
    const CHUNK: usize = 1024;
    for chunk in out.chunks_mut(CHUNK) {
        random.fill(chunk);
        let (radii, angles) = chunk.split_at_mut(chunk.len() / 2);
        for radius in &mut *radii {
            *radius = (-2.0 * ln(*radius)).sqrt();
        }
        for (radius, angle) in radii.iter_mut().zip(angles) {
            let (sin, cos) = sin_cos_turns(*angle);
            (*radius, *angle) = (*radius * cos, *radius * sin);
        }
    }
}

/// Abramowitz and Stegun's 26.2.23, good to 4.5e-4, and then the Taylor series of the quantile there.
#[inline(always)]
fn normal_quantile(uniform: f64) -> f64 {
    let tail = uniform.min(1.0 - uniform).max(1e-300);
    let w = (-2.0 * ln(tail)).sqrt();
    let x = (2.515_517 + w * (0.802_853 + w * 0.010_328))
        / (1.0 + w * (1.432_788 + w * (0.189_269 + w * 0.001_308)))
        - w;
    let h = (tail - 0.5 * libm::erfc(-x / SQRT_2)) * TAU.sqrt() * exp(0.5 * x * x);
    let higher = (1.0 + 2.0 * x * x) / 6.0 + h * x * (7.0 + 6.0 * x * x) / 24.0;
    (x + h * (1.0 + h * (0.5 * x + h * higher))).copysign(uniform - 0.5)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_quantile_inverts_the_normal_law() {
        for uniform in [1e-9, 1e-4, 0.02, 0.3, 0.4999, 0.5, 0.77, 0.999] {
            let below = 0.5 * libm::erfc(-normal_quantile(uniform) / SQRT_2);
            assert!((below / uniform - 1.0).abs() < 1e-12, "{uniform}");
        }
    }
}
