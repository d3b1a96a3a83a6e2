//! One implicit time step of the linear wave equation, on Chebyshev coefficients.
//!
//! With v = P w the equation is the pair P w = v, (P + 1 + damping·L) v = Δ_ξ w + L²·source.
//! Neither ξ·∇ nor Δ_ξ raises a degree, so the coefficients can be found one by one from the
//! top, each from two scalar equations in time. No stability limit ties the step to the degree.

use super::grid::CubeGrid;
use super::lanes::{add_scaled, combine, zip};
use super::radau::{Matrix, RADAU, STAGES, Stages};
use crate::Result;
use crate::formula::Evaluator;
use crate::simd::{Simd, vectorised};

/// The unknowns w and v.
pub type Pair<T> = [T; 2];

pub struct LinearStep<'a> {
    grid: &'a CubeGrid,
    pub times: Stages,
    pub half_widths: Stages,
    /// By total degree.
    equations: Vec<Pair<Scalar>>,
}

/// The equation L·x′ + decay·x = r.
struct Scalar {
    decay: Stages,
    solver: Matrix,
}

/// Sums over the degrees p > k along one axis that have the parity of k.
#[derive(Clone, Copy, Default)]
struct Above {
    /// Σ p·w_p: half of what ξ·∂/∂ξ passes down to degree k.
    w: Stages,
    /// Σ p·v_p.
    v: Stages,
    /// Σ p·(p² − k²)·w_p: what ∂²/∂ξ² passes down.
    curvature: Stages,
}

impl Scalar {
    #[inline(always)]
    fn solve(&self, start: f64, mut right_side: Stages) -> Stages {
        add_scaled(&mut right_side, -start, &self.decay);
        zip(&combine(&right_side, &self.solver), &[start; STAGES], |change, start| start + change)
    }
}

impl<'a> LinearStep<'a> {
    pub fn new(grid: &'a CubeGrid, damping: f64, start: f64, length: f64, simd: Simd) -> Self {
        let times = RADAU.nodes.map(|node| start + length * node);
        let half_widths = times.map(|t| grid.cube.half_width(t));
        let speed = half_widths.map(|half_width| half_width / length);
        let scalar =
            |decay| Scalar { decay, solver: vectorised!(simd, RADAU.solver(&speed, &decay)) };
        let pair = |degree: f64| {
            [[degree; STAGES], half_widths.map(|width| degree + 1.0 + damping * width)].map(scalar)
        };
        let equations = (0..=grid.cube.dim * (grid.side - 1)).map(|k| pair(k as f64)).collect();
        LinearStep { grid, times, half_widths, equations }
    }

    /// Fills `stages` with the solution that begins at `start`.
    pub fn solve(
        &self,
        start: Pair<&[[f64; 1]]>,
        source: &[Stages],
        stages: Pair<&mut [Stages]>,
        evaluator: &Evaluator,
    ) -> Result<()> {
        vectorised!(evaluator.simd, self.substitute_back(start, source, stages, evaluator))
    }

    #[inline(always)]
    fn substitute_back(
        &self,
        [start_w, start_v]: Pair<&[[f64; 1]]>,
        source: &[Stages],
        [w, v]: Pair<&mut [Stages]>,
        evaluator: &Evaluator,
    ) -> Result<()> {
        let grid = self.grid;
        let squares = zip(&self.half_widths, &self.half_widths, |left, right| left * right);
        let strides: Vec<usize> = (0..grid.cube.dim).map(|axis| grid.stride(axis)).collect();
        let mut sums: Vec<_> = strides.iter().map(|s| vec![Above::default(); 2 * s]).collect();
        for (index, from_top) in (0..grid.size()).rev().zip(grid.positions()) {
            evaluator.cancel.check()?;
            let mut right_w = [0.0; STAGES];
            let mut right_v = zip(&source[index], &squares, |source, square| source * square);
            let mut degree = 0;
            for ((sums, stride), depth) in sums.iter_mut().zip(&strides).zip(from_top) {
                let k = grid.side - 1 - depth;
                degree += k;
                let above = &mut sums[index % (2 * stride)];
                if depth < 2 {
                    *above = Above::default();
                    continue;
                }
                add_scaled(&mut above.w, (k + 2) as f64, &w[index + 2 * stride]);
                add_scaled(&mut above.v, (k + 2) as f64, &v[index + 2 * stride]);
                add_scaled(&mut above.curvature, (4 * (k + 1)) as f64, &above.w);
                let share = if k == 0 { 0.5 } else { 1.0 };
                add_scaled(&mut right_w, -2.0 * share, &above.w);
                add_scaled(&mut right_v, -2.0 * share, &above.v);
                add_scaled(&mut right_v, share, &above.curvature);
            }
            let [for_w, for_v] = &self.equations[degree];
            v[index] = for_v.solve(start_v[index][0], right_v);
            add_scaled(&mut right_w, 1.0, &v[index]);
            w[index] = for_w.solve(start_w[index][0], right_w);
        }
        Ok(())
    }
}
