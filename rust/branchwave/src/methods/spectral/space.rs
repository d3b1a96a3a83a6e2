//! The transforms of one grid, of whichever kind it is.

use std::array::from_fn;

use super::fourier::{Fourier, Planners, Transform};
use super::grid::{AXES, Grid, distinct};
use super::tuning::CHUNK;
use super::walled::{Bases, Walled};
use crate::formula::Evaluator;
use crate::{Complex, Result};

/// What takes long to make, and serves many grids.
#[derive(Default)]
pub struct Plans {
    pub fourier: Planners,
    bases: Bases,
}

pub enum Space {
    Fourier(Fourier),
    Walled(Walled),
}

impl Space {
    pub fn new(grid: Grid, plans: &Plans, evaluator: &Evaluator) -> Space {
        if grid.has_walls() {
            Space::Walled(Walled::new(grid, &plans.bases, evaluator))
        } else {
            Space::Fourier(Fourier::new(grid, &plans.fourier, evaluator))
        }
    }

    pub fn walled(&self) -> Option<&Walled> {
        if let Space::Walled(walled) = self { Some(walled) } else { None }
    }

    /// The positions along each axis.
    pub fn nodes(&self, grid: &Grid) -> [Vec<f64>; AXES] {
        from_fn(|axis| match self {
            Space::Fourier(_) => {
                (0..grid.nodes[axis]).map(|index| grid.node(axis, index)).collect()
            }
            Space::Walled(walled) => walled.nodes(axis),
        })
    }

    /// As [`Grid::shells`]. The index of a mode that a wall prescribes is two past the values.
    pub fn shells(&self, grid: &Grid) -> (Vec<f64>, Vec<u32>) {
        let Space::Walled(walled) = self else { return grid.shells() };
        let (mut squares, mut shells) = distinct(&walled.squares());
        if squares.pop_if(|square| square.is_infinite()).is_some() {
            shells
                .iter_mut()
                .for_each(|shell| *shell += u32::from(*shell as usize == squares.len()));
        }
        (squares, shells)
    }

    /// The modes that one thread takes at a time.
    pub fn piece(&self, grid: &Grid) -> usize {
        match self {
            Space::Fourier(fourier) => fourier.piece(),
            Space::Walled(_) => CHUNK.next_multiple_of(grid.nodes[1] * grid.nodes[2]),
        }
    }

    /// What the coefficients from a transform must be multiplied by.
    pub fn scale(&self, grid: &Grid) -> f64 {
        if self.walled().is_some() { 1.0 } else { 1.0 / grid.points() as f64 }
    }

    pub fn on_modes<T: Send, R: Send>(
        &self,
        mixed: &mut [Complex],
        data: &mut [T],
        (transform, is_force): (Transform, bool),
        work: impl Fn(usize, &mut [Complex], &mut [T]) -> R + Sync,
    ) -> Vec<R> {
        match self {
            Space::Fourier(fourier) => fourier.on_modes(mixed, data, transform, work),
            Space::Walled(walled) => walled.on_modes(mixed, data, (transform, is_force), work),
        }
    }

    pub fn on_nodes<R: Send>(
        &self,
        fields: &mut [Vec<Complex>],
        (reads_fields, results): (bool, usize),
        work: impl Fn(usize, &mut [Vec<f64>], &mut Evaluator) -> Result<R> + Sync,
    ) -> Result<Vec<R>> {
        match self {
            Space::Fourier(fourier) => fourier.on_nodes(fields, (reads_fields, results), work),
            Space::Walled(walled) => walled.on_nodes(fields, results, work),
        }
    }
}
