//! What the modes say of the field's size, and of the errors of the grid and of a step.

use rayon::prelude::*;

use super::{Mode, Stepper};
use crate::Complex;
use crate::methods::spectral::grid::AXES;
use crate::methods::spectral::lobatto::LOBATTO;
use crate::methods::spectral::propagator::{Lanes, padded};
use crate::methods::spectral::space::Space;
use crate::methods::spectral::tuning::{INTERIOR_GAIN, RESONANCE};
use crate::methods::spectral::walled::{Amplitudes, Walled};
use crate::simd::vectorised;

/// Sums over the modes at the end of a step. Each mode is weighted as the derivative asked for is,
/// and each unknown by its emphasis.
#[derive(Clone, Debug, Default)]
pub struct Measures {
    /// The modes' amplitudes: along each axis by their number of waves, all, and all squared in the
    /// layout's unit.
    pub along: [Vec<f64>; AXES],
    pub total: f64,
    pub squares: f64,
    pub background: f64,
    /// The last two Legendre terms of the force, the two before them, and the last two again, each
    /// times how long a mode takes to turn back.
    pub last_terms: f64,
    pub earlier_terms: f64,
    pub lasting_terms: f64,
}

impl Stepper<'_> {
    /// Of the field whose value and rate these weights give. A rate adds to an amplitude what it
    /// would add before the mode turns back, or within `reach`.
    pub fn measure(&self, values: &[Lanes], rates: &[Lanes], reach: f64) -> Measures {
        let found = match &self.space {
            Space::Fourier(_) => self.measure_waves(values, rates, reach),
            Space::Walled(walled) => self.measure_between_walls(walled, values, rates, reach),
        };
        Measures { background: self.sizes.level(&self.layout.frame.backgrounds), ..found }
    }

    /// That of each part.
    fn emphases(&self) -> impl Iterator<Item = f64> {
        (0..self.parts()).map(|part| self.sizes.emphasis(part / self.parts_of_one()))
    }

    fn measure_between_walls(
        &self,
        walled: &Walled,
        values: &[Lanes],
        rates: &[Lanes],
        reach: f64,
    ) -> Measures {
        let frequency =
            |square: f64| (square + self.layout.frame.mass).sqrt().max(1.0 / self.layout.duration);
        let gain = |square: f64| {
            if self.order == 0 { 1.0 } else { frequency(square).powi(self.order as i32) }
        };
        let mut sums = Amplitudes {
            along: self.grid.nodes.map(|n| vec![0.0; n / 2 + 1]),
            squares: 0.0,
            unit: self.layout.unit(),
        };
        let windows = self.windows_at(&self.layout.inner_windows, self.time);
        let seen = |mut part: Vec<Complex>| {
            windows.iter().for_each(|windows| walled.multiply(&mut part, windows));
            part
        };
        for (part, emphasis) in self.coefficients(values).into_iter().zip(self.emphases()) {
            walled.add_amplitudes(seen(part), |square| emphasis * gain(square), &mut sums);
        }
        // After the start, the rates of stiff modes would drown the rest.
        let rates = reach.is_infinite().then(|| self.coefficients(rates));
        for (part, emphasis) in rates.into_iter().flatten().zip(self.emphases()) {
            walled.add_amplitudes(
                seen(part),
                |square| emphasis * gain(square) / frequency(square),
                &mut sums,
            );
        }
        let Amplitudes { along, squares, .. } = sums;
        let mut found =
            Measures { total: along[0].iter().sum(), along, squares, ..Measures::default() };
        let terms = LOBATTO.last_terms.map(padded);
        for (modes, emphasis) in self.modes.iter().zip(self.emphases()) {
            vectorised!(self.simd, {
                for (mode, &shell) in modes.iter().zip(&self.shells) {
                    let (gain, lasting) = self.gains[shell as usize];
                    let square = self.propagator.squares.get(shell as usize).unwrap_or(&0.0);
                    // A stiff mode moves by its force over ω², however long the step.
                    let phase_squared = square * reach * reach;
                    let resonance = (phase_squared / RESONANCE.0.powi(2)).clamp(1.0, RESONANCE.1);
                    let weight =
                        2.0 * emphasis * gain * resonance.min(INTERIOR_GAIN / phase_squared);
                    let last = mode.sum(&terms[0]).re.abs() + mode.sum(&terms[1]).re.abs();
                    let earlier = mode.sum(&terms[2]).re.abs() + mode.sum(&terms[3]).re.abs();
                    found.last_terms += weight * last;
                    found.earlier_terms += weight * earlier;
                    found.lasting_terms += weight * lasting * last;
                }
            });
        }
        found
    }

    fn measure_waves(&self, values: &[Lanes], rates: &[Lanes], reach: f64) -> Measures {
        let (shape, piece) = (self.grid.shape(), self.space.piece(&self.grid));
        let terms = LOBATTO.last_terms.map(padded);
        let (unit, per_unit) = (self.layout.unit(), self.layout.unit().recip());
        let of_piece = |(index, modes): (usize, &[Mode])| {
            let mut found = Measures::default();
            let first = index * piece / (shape[1] * shape[2]);
            found.along =
                [modes.len() / (shape[1] * shape[2]), shape[1], shape[2]].map(|n| vec![0.0; n]);
            let mut modes = modes.iter().zip(&self.shells[index * piece..]);
            vectorised!(self.simd, {
                for a in 0..found.along[0].len() {
                    // A mode with waves along the first axis stands for its mirror image too.
                    let images = if first + a == 0 { 1.0 } else { 2.0 };
                    for b in 0..shape[1] {
                        for (c, (mode, &shell)) in modes.by_ref().take(shape[2]).enumerate() {
                            let (gain, lasting) = self.gains[shell as usize];
                            let (value, rate) = (
                                mode.sum(&values[shell as usize]),
                                mode.sum(&rates[shell as usize]),
                            );
                            let square = (value * (gain * per_unit)).norm_sqr()
                                + (rate * (gain * per_unit * lasting.min(reach))).norm_sqr();
                            let amplitude = images * square.sqrt() * unit;
                            found.along[0][a] += amplitude;
                            found.along[1][b] += amplitude;
                            found.along[2][c] += amplitude;
                            found.squares += images * square;
                            let last =
                                mode.sum(&terms[0]).l1_norm() + mode.sum(&terms[1]).l1_norm();
                            let earlier =
                                mode.sum(&terms[2]).l1_norm() + mode.sum(&terms[3]).l1_norm();
                            found.last_terms += images * gain * last;
                            found.earlier_terms += images * gain * earlier;
                            found.lasting_terms += images * gain * lasting * last;
                        }
                    }
                }
            });
            (first, found)
        };
        let mut all = Measures {
            along: self.grid.nodes.map(|n| vec![0.0; n / 2 + 1]),
            ..Measures::default()
        };
        for (modes, emphasis) in self.modes.iter().zip(self.emphases()) {
            for (first, found) in
                modes.par_chunks(piece).enumerate().map(of_piece).collect::<Vec<_>>()
            {
                for (axis, amplitudes) in found.along.iter().enumerate() {
                    let start = if axis == 0 { first } else { 0 };
                    for (k, amplitude) in (start..).zip(amplitudes) {
                        all.along[axis][k.min(self.grid.nodes[axis] - k)] += emphasis * amplitude;
                    }
                }
                all.squares += emphasis * emphasis * found.squares;
                all.last_terms += emphasis * found.last_terms;
                all.earlier_terms += emphasis * found.earlier_terms;
                all.lasting_terms += emphasis * found.lasting_terms;
            }
        }
        all.total = all.along[0].iter().sum();
        all
    }
}
