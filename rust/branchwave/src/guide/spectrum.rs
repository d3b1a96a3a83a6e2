//! All the Chebyshev coefficients of a function of ξ and t, gathered a few times at a time.

use rayon::prelude::*;

use super::chebyshev;
use super::grid::{CubeGrid, Field, is_zero};
use super::lanes::{add_scaled, combine, largest};
use super::polynomial::Polynomial;
use super::radau::{Matrix, STAGES, Stages};
use crate::Result;
use crate::formula::Evaluator;
use crate::simd::vectorised;

/// The fewest series that are worth a thread.
const SERIES_AT_A_TIME: usize = 512;

pub struct Spectrum {
    /// The Chebyshev nodes in time.
    times: Vec<f64>,
    /// For the real and the imaginary part, a series in time for each of the grid's coefficients.
    /// Empty while the part is zero.
    parts: [Vec<Stages>; 2],
}

/// The nodes in time that go with a grid. They must follow even its shortest waves, which run
/// along the diagonal: those are errors, but add to the residual only if they are cut off.
pub fn time_nodes(side: usize) -> usize {
    (3 * side + 4).next_multiple_of(STAGES)
}

impl Spectrum {
    pub fn new(grid: &CubeGrid) -> Spectrum {
        let nodes = chebyshev::nodes(time_nodes(grid.side));
        let times = nodes.into_iter().map(|x| grid.cube.time_at(x)).collect();
        Spectrum { times, parts: Default::default() }
    }

    pub fn times(&self) -> &[f64] {
        &self.times
    }

    /// Takes in the function at some of the times. For those, `weights(index, time)` says how
    /// to combine the stages of `field`. Every time must be taken in once.
    pub fn absorb(
        &mut self,
        field: &Field<STAGES>,
        weights: impl Fn(usize, f64) -> Option<Stages>,
        evaluator: &Evaluator,
    ) -> Result<()> {
        let count = self.times.len();
        let mut matrices = vec![Matrix::default(); count / STAGES];
        for (node, &time) in self.times.iter().enumerate() {
            let Some(weights) = weights(node, time) else { continue };
            for (block, matrix) in matrices.iter_mut().enumerate() {
                let shares =
                    std::array::from_fn(|j| chebyshev::weight(block * STAGES + j, node, count));
                for (column, weight) in matrix.iter_mut().zip(weights) {
                    add_scaled(column, weight, &shares);
                }
            }
        }
        for (part, field) in self.parts.iter_mut().zip(field).filter(|(_, field)| !is_zero(field)) {
            part.resize(field.len() * matrices.len(), Stages::default());
            let all = part.par_chunks_mut(matrices.len()).zip(field).with_min_len(SERIES_AT_A_TIME);
            all.try_for_each(|(series, stages)| {
                vectorised!(evaluator.simd, {
                    for (block, matrix) in series.iter_mut().zip(&matrices) {
                        add_scaled(block, 1.0, &combine(stages, matrix));
                    }
                });
                evaluator.cancel.check()
            })?;
        }
        Ok(())
    }

    fn series(&self, part: usize) -> impl Iterator<Item = &[f64]> {
        self.parts[part].as_flattened().chunks(self.times.len())
    }

    /// The largest coefficient. It is not finite if any is not.
    pub fn scale(&self) -> f64 {
        largest(self.parts.iter().map(|part| largest(part.as_flattened().iter().copied())))
    }

    /// The largest coefficient among the last along any axis, time included.
    pub fn tail(&self, grid: &CubeGrid) -> f64 {
        let all = (0..2).flat_map(|part| self.series(part).zip(grid.positions()));
        largest(all.map(|(series, position)| {
            let first = if grid.is_tail(position) { 0 } else { series.len() - 2 };
            largest(series[first..].iter().copied())
        }))
    }

    /// The length of each series in time, up to its last coefficient above `threshold`.
    pub fn lengths(&self, threshold: f64) -> [Vec<usize>; 2] {
        let length = |series: &[f64]| {
            series.iter().rposition(|term| term.abs() > threshold).map_or(0, |last| last + 1)
        };
        [0, 1].map(|part| self.series(part).map(length).collect())
    }

    /// Both parts, with each series in time cut to its length.
    pub fn truncated(&self, grid: &CubeGrid, lengths: &[Vec<usize>; 2]) -> [Polynomial; 2] {
        [0, 1].map(|part| {
            let mut polynomial = Polynomial::new();
            let rows = self.series(part).zip(&lengths[part]).zip(grid.positions());
            for ((series, &length), mut position) in rows.filter(|((_, length), _)| **length > 0) {
                position.rotate_left(grid.cube.dim);
                let [i, j, k] = position;
                *entry(entry(entry(&mut polynomial, i), j), k) = chebyshev::shorten(series, length);
            }
            polynomial
        })
    }
}

/// The entry at `index` of a row that grows as needed.
fn entry<T: Default>(row: &mut Vec<T>, index: usize) -> &mut T {
    row.resize_with(row.len().max(index + 1), T::default);
    &mut row[index]
}
