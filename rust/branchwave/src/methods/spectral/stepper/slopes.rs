//! The derivatives of w that the force reads. Their mixed fields follow those of the unknowns.

use nalgebra::DMatrix;

use super::{Mode, Stepper};
use crate::Complex;
use crate::formula::Variable;
use crate::methods::spectral::fourier::Transform;
use crate::methods::spectral::grid::{AXES, Grid};
use crate::methods::spectral::propagator::Lanes;
use crate::methods::spectral::space::Space;
use crate::simd::vectorised;

/// How one is formed.
pub enum Slope {
    InTime,
    /// With the wavenumber of each mode along the axis.
    OfWaves(Vec<f64>),
    /// With the axis and its differentiation matrix.
    BetweenWalls(usize, DMatrix<f64>),
}

impl Slope {
    pub fn new(field: Variable, grid: &Grid, space: &Space) -> Slope {
        let Variable::Slope(_, Some(axis)) = field else { return Slope::InTime };
        let wavenumber = |waves: Option<[isize; AXES]>| {
            waves.map_or(0.0, |waves| grid.wavenumber(axis, waves[axis]))
        };
        match space.walled() {
            Some(walled) => Slope::BetweenWalls(axis, walled.differentiation(axis)),
            None => Slope::OfWaves(grid.each_mode(wavenumber)),
        }
    }
}

impl Stepper<'_> {
    /// For the field whose value and rate these weights give, once that is the mixed one.
    pub(super) fn form_slopes(&mut self, values: &[Lanes], rates: &[Lanes]) {
        let parts = self.parts_of_one();
        let (unknowns, slopes) = self.mixed.split_at_mut(self.modes.len());
        for (index, mixed) in slopes.iter_mut().enumerate() {
            let (unknown, slope) = &self.slopes[index / parts];
            let part = unknown * parts + index % parts;
            if let (Slope::BetweenWalls(axis, matrix), Some(walled)) = (slope, self.space.walled())
            {
                mixed.copy_from_slice(&unknowns[part]);
                walled.along(*axis, matrix, mixed);
                continue;
            }
            let work = |first: usize, sums: &mut [Complex], modes: &mut [Mode]| {
                let each = sums.iter_mut().zip(modes).zip(&self.shells[first..]).enumerate();
                vectorised!(self.simd, {
                    for (k, ((sum, mode), &shell)) in each {
                        *sum = match slope {
                            Slope::OfWaves(wavenumbers) => {
                                mode.sum(&values[shell as usize])
                                    * Complex::new(0.0, wavenumbers[first + k])
                            }
                            _ => mode.sum(&rates[shell as usize]),
                        };
                    }
                })
            };
            let transform = Transform { before: false, after: true };
            self.space.on_modes(mixed, &mut self.modes[part], (transform, false), work);
        }
    }
}
