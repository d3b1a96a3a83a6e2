//! Transforms between the nodes and the modes of a box with walls: a matrix along each axis.
//!
//! The coefficients are real. Between the two halves of an evaluation the *mixed* field holds the
//! values at the nodes, in the order of the modes.

use std::array::from_fn;
use std::collections::HashMap;
use std::f64::consts::PI;
use std::sync::{Arc, Mutex};

use nalgebra::DMatrix;
use rayon::prelude::*;

use super::basis::{Eigenbasis, terms, terms_at};
use super::fourier::Transform;
use super::grid::{AXES, Ends, Grid};
use super::tensor::Tensor;
use super::tuning::{CHUNK, KEPT_BASES};
use crate::cancel::Cancel;
use crate::formula::Evaluator;
use crate::simd::Simd;
use crate::{Complex, Result};

/// The data are read this many ulps inside a wall, lest rounding put a node outside.
const INSET: f64 = 4.0;

/// Keeps the bases, which take long to make.
#[derive(Default)]
pub struct Bases(Mutex<HashMap<(Ends, usize, usize), Arc<Eigenbasis>>>);

impl Bases {
    fn of(&self, grid: &Grid, axis: usize) -> Arc<Eigenbasis> {
        let kept = || self.0.lock().expect("no panic holds the lock");
        let key @ (ends, count, twin) = (grid.ends[axis], grid.nodes[axis], grid.twin);
        if let Some(basis) = kept().get(&key) {
            return basis.clone();
        }
        let (basis, mut kept) = (Arc::new(Eigenbasis::new(ends, count, twin)), kept());
        if kept.keys().map(|(_, count, _)| count * count).sum::<usize>() > KEPT_BASES {
            kept.clear();
        }
        kept.entry(key).or_insert(basis).clone()
    }
}

pub struct Walled {
    grid: Grid,
    bases: [Arc<Eigenbasis>; AXES],
    simd: Simd,
    cancel: Cancel,
    spare: Mutex<Vec<Evaluator>>,
}

/// A field's amplitudes in polynomials and sines, as [`Measures`](super::stepper::Measures) has them.
pub struct Amplitudes {
    pub along: [Vec<f64>; AXES],
    pub squares: f64,
    pub unit: f64,
}

impl Walled {
    pub fn new(grid: Grid, bases: &Bases, evaluator: &Evaluator) -> Walled {
        let (simd, cancel) = (evaluator.simd, evaluator.cancel.clone());
        Walled {
            grid,
            bases: from_fn(|axis| bases.of(&grid, axis)),
            simd,
            cancel,
            spare: Mutex::default(),
        }
    }

    pub fn nodes(&self, axis: usize) -> Vec<f64> {
        let (low, half) = (self.grid.low[axis], self.half(axis));
        let inset = INSET * f64::EPSILON * (low.abs() + 2.0 * half);
        let node = |x: &f64| low + (half * (1.0 + x)).clamp(inset, 2.0 * half - inset);
        self.bases[axis].nodes.iter().map(node).collect()
    }

    /// What a flux of 1 through a wall adds to the force at its nodes.
    pub fn flux_density(&self, axis: usize) -> f64 {
        1.0 / (self.bases[axis].wall_weight * self.half(axis))
    }

    /// The eigenvalue of each mode; infinite for one that a wall prescribes.
    pub fn squares(&self) -> Vec<f64> {
        let along =
            |axis: usize, mode: usize| self.bases[axis].squares[mode] / self.half(axis).powi(2);
        self.indices().map(|modes| (0..AXES).map(|axis| along(axis, modes[axis])).sum()).collect()
    }

    /// The index along each axis, of each mode and of each node of the mixed field.
    pub fn indices(&self) -> impl Iterator<Item = [usize; AXES]> + use<> {
        let [first, second, third] = self.grid.nodes;
        (0..first)
            .flat_map(move |a| (0..second).flat_map(move |b| (0..third).map(move |c| [a, b, c])))
    }

    /// As [`Fourier::on_modes`](super::fourier::Fourier::on_modes). A force gains the pull of the walls.
    pub fn on_modes<T: Send, R: Send>(
        &self,
        mixed: &mut [Complex],
        data: &mut [T],
        (transform, is_force): (Transform, bool),
        work: impl Fn(usize, &mut [Complex], &mut [T]) -> R + Sync,
    ) -> Vec<R> {
        if transform.before {
            self.transform(mixed, |basis| Some(&basis.to_modes));
            if is_force {
                (0..AXES).for_each(|axis| self.pull(axis, mixed));
            }
        }
        let pieces = mixed.par_chunks_mut(CHUNK).zip(data.par_chunks_mut(CHUNK)).enumerate();
        let results =
            pieces.map(|(index, (modes, data))| work(index * CHUNK, modes, data)).collect();
        if transform.after {
            self.transform(mixed, |basis| Some(&basis.to_nodes));
        }
        results
    }

    /// As [`Fourier::on_nodes`](super::fourier::Fourier::on_nodes).
    pub fn on_nodes<R: Send>(
        &self,
        fields: &mut [Vec<Complex>],
        results: usize,
        work: impl Fn(usize, &mut [Vec<f64>], &mut Evaluator) -> Result<R> + Sync,
    ) -> Result<Vec<R>> {
        let [length, second, third] = self.grid.nodes;
        let (rows, at_a_time) = (second * third, CHUNK.div_ceil(length));
        let places = |first: usize| {
            let starts = (first..rows.min(first + at_a_time))
                .map(move |row| row % second * third + row / second);
            starts.map(move |start| (start..).step_by(rows).take(length))
        };
        let each = |first: usize| {
            self.cancel.check()?;
            let gather = |field: &Vec<Complex>| {
                let mut values = Vec::with_capacity(at_a_time * length);
                places(first).for_each(|row| values.extend(row.map(|place| field[place].re)));
                values
            };
            let mut values: Vec<Vec<f64>> = fields.iter().map(gather).collect();
            let result = self.with_evaluator(|evaluator| work(first, &mut values, evaluator))?;
            Ok((first, values, result))
        };
        let pieces: Vec<_> =
            (0..rows).into_par_iter().step_by(at_a_time).map(each).collect::<Result<_>>()?;
        for (first, values, _) in &pieces {
            for (field, values) in fields.iter_mut().zip(values).take(results) {
                for (row, values) in places(*first).zip(values.chunks(length)) {
                    row.zip(values).for_each(|(place, value)| field[place] = value.into());
                }
            }
        }
        Ok(pieces.into_iter().map(|(_, _, result)| result).collect())
    }

    pub fn with_evaluator<R>(&self, work: impl FnOnce(&mut Evaluator) -> R) -> R {
        let spare = || self.spare.lock().expect("no panic holds the lock");
        let kept = spare().pop();
        let mut evaluator = kept.unwrap_or_else(|| Evaluator::new(self.simd, self.cancel.clone()));
        let result = work(&mut evaluator);
        spare().push(evaluator);
        result
    }

    /// Multiplies a field by a function along each axis, given at the nodes.
    pub fn multiply(&self, modes: &mut [Complex], [first, second, third]: &[Vec<f64>; AXES]) {
        self.transform(modes, |basis| Some(&basis.to_nodes));
        for (value, [a, b, c]) in modes.iter_mut().zip(self.indices()) {
            *value *= first[a] * second[b] * third[c];
        }
        self.transform(modes, |basis| Some(&basis.to_modes));
    }

    /// Takes values at the nodes along an axis to the derivative there.
    pub fn differentiation(&self, axis: usize) -> DMatrix<f64> {
        let (basis, count) = (&self.bases[axis], self.grid.nodes[axis]);
        let slopes = basis.nodes.iter().flat_map(|&x| terms(self.grid.ends[axis], count, x, 1));
        let of_terms = DMatrix::from_row_iterator(count, count, slopes) / self.half(axis);
        basis.to_terms.iter().fold(of_terms, |matrix, to_terms| matrix * to_terms) * &basis.to_modes
    }

    /// Applies a matrix along one axis of a field.
    pub fn along(&self, axis: usize, matrix: &DMatrix<f64>, field: &mut [Complex]) {
        let tensor = self.tensor(field).along(axis, matrix);
        field.iter_mut().zip(&tensor.entries).for_each(|(entry, value)| *entry = value.into());
    }

    /// Replaces the coefficients of modes by those of polynomials and sines.
    pub fn to_terms(&self, coefficients: &mut [Complex]) {
        self.transform(coefficients, |basis| basis.to_terms.as_ref());
    }

    /// The modes decay slowly unless the field fits the walls, so its smoothness shows in its terms.
    /// Each is weighted by the `gain` of its wavenumber squared.
    pub fn add_amplitudes(
        &self,
        mut modes: Vec<Complex>,
        gain: impl Fn(f64) -> f64,
        sums: &mut Amplitudes,
    ) {
        self.to_terms(&mut modes);
        // For each term: its waves in the box, its wavenumber squared, and its root mean square.
        let tables: [Vec<(usize, f64, f64)>; AXES] = from_fn(|axis| {
            let term = |k: usize| match self.grid.ends[axis] {
                Ends::Joined => {
                    (k.div_ceil(2), (PI * k.div_ceil(2) as f64 / self.half(axis)).powi(2), 1.0)
                }
                _ => (
                    k / 2,
                    (k as f64 / self.half(axis)).powi(2),
                    (2.0 * k as f64 + 1.0).sqrt().recip(),
                ),
            };
            (0..self.grid.nodes[axis]).map(term).collect()
        });
        for (indices, coefficient) in self.indices().zip(modes) {
            let [a, b, c] = from_fn(|axis| tables[axis][indices[axis]]);
            let size = coefficient.re.abs() * a.2 * b.2 * c.2 * gain(a.1 + b.1 + c.1);
            sums.squares += (size / sums.unit).powi(2);
            for (along, (waves, _, _)) in sums.along.iter_mut().zip([a, b, c]) {
                along[waves] += 2.0 * size;
            }
        }
    }

    /// The coefficients of the same function, on this grid instead of `old`.
    ///
    /// At a kink of Dirichlet data the wall's rate jumps before any node has moved. Interpolation
    /// would spread that over a coarse cell, so a rate is taken from the other nodes alone.
    pub fn resampled(&self, old: &Walled, coefficients: &[Complex], is_rate: bool) -> Vec<Complex> {
        let mut terms = coefficients.to_vec();
        old.to_terms(&mut terms);
        let onto = |tensor: Tensor, axis: usize| {
            let basis = &self.bases[axis];
            let at_nodes = terms_at(old.grid.ends[axis], old.grid.nodes[axis], &basis.nodes);
            let tensor = match is_rate.then(|| old.bases[axis].ignoring_walls()).flatten() {
                Some(projection) => tensor.along(axis, &projection),
                None => tensor,
            };
            tensor.along(axis, &at_nodes).along(axis, &basis.to_modes)
        };
        (0..AXES).fold(old.tensor(&terms), onto).entries.iter().map(Complex::from).collect()
    }

    /// Adds to the force on the free modes what the prescribed ones along an axis exert.
    fn pull(&self, axis: usize, force: &mut [Complex]) {
        let [_, second, third] = self.grid.nodes;
        let (strides, scale) = ([second * third, third, 1], self.half(axis).powi(-2));
        let free = |axis: usize| 0..self.grid.nodes[axis] - self.bases[axis].pulls.len();
        let [across, beyond] = [1, 2].map(|turn| (axis + turn) % AXES);
        for (wall, pull) in &self.bases[axis].pulls {
            for (a, b) in free(across).flat_map(|a| free(beyond).map(move |b| (a, b))) {
                let line = &mut force[a * strides[across] + b * strides[beyond]..];
                let value = scale * line[wall * strides[axis]].re;
                line.iter_mut()
                    .step_by(strides[axis])
                    .zip(pull)
                    .for_each(|(force, pull)| force.re += pull * value);
            }
        }
    }

    fn transform(
        &self,
        field: &mut [Complex],
        matrix: impl Fn(&Eigenbasis) -> Option<&DMatrix<f64>>,
    ) {
        let mut tensor = self.tensor(field);
        for (axis, basis) in self.bases.iter().enumerate() {
            if let Some(matrix) = matrix(basis) {
                tensor = tensor.along(axis, matrix);
            }
        }
        field.iter_mut().zip(&tensor.entries).for_each(|(entry, value)| *entry = value.into());
    }

    fn tensor(&self, field: &[Complex]) -> Tensor {
        Tensor { shape: self.grid.nodes, entries: field.iter().map(|entry| entry.re).collect() }
    }

    fn half(&self, axis: usize) -> f64 {
        0.5 * self.grid.period[axis]
    }
}
