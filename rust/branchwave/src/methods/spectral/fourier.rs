//! Fourier transforms of real fields, in two halves, each fused with the work that follows it.
//!
//! Between the halves a field is *mixed*: modes along the first axis, nodes along the others. Work
//! on modes goes plane by plane and work on nodes row by row, while the data are in the cache. The
//! pieces do not depend on the number of threads, and so neither do the bits.

use std::sync::{Arc, Mutex};

use rayon::prelude::*;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};
use rustfft::{Fft, FftPlanner};

use super::grid::Grid;
use super::tuning::CHUNK;
use crate::cancel::Cancel;
use crate::formula::Evaluator;
use crate::simd::Simd;
use crate::{Complex, Result};

/// Keeps the plans of transforms, which take long to make.
pub struct Planners(Mutex<(RealFftPlanner<f64>, FftPlanner<f64>)>);

impl Default for Planners {
    fn default() -> Planners {
        Planners(Mutex::new((RealFftPlanner::new(), FftPlanner::new())))
    }
}

impl Planners {
    pub fn forward(&self, nodes: usize) -> Arc<dyn Fft<f64>> {
        self.0.lock().expect("no panic holds the lock").1.plan_fft_forward(nodes)
    }
}

/// Whether to transform before the work, and after it.
#[derive(Clone, Copy)]
pub struct Transform {
    pub before: bool,
    pub after: bool,
}

pub struct Fourier {
    grid: Grid,
    to_modes: Arc<dyn RealToComplex<f64>>,
    to_nodes: Arc<dyn ComplexToReal<f64>>,
    /// Along the second and the third axis.
    forward: [Arc<dyn Fft<f64>>; 2],
    inverse: [Arc<dyn Fft<f64>>; 2],
    simd: Simd,
    cancel: Cancel,
    spare: Mutex<Vec<Buffers>>,
}

struct Buffers {
    evaluator: Evaluator,
    values: Vec<Vec<f64>>,
    turned: Vec<Complex>,
    scratch: Vec<Complex>,
}

impl Fourier {
    pub fn new(grid: Grid, planners: &Planners, evaluator: &Evaluator) -> Fourier {
        let (real, complex) = &mut *planners.0.lock().expect("no panic holds the lock");
        Fourier {
            grid,
            to_modes: real.plan_fft_forward(grid.nodes[0]),
            to_nodes: real.plan_fft_inverse(grid.nodes[0]),
            forward: [1, 2].map(|axis| complex.plan_fft_forward(grid.nodes[axis])),
            inverse: [1, 2].map(|axis| complex.plan_fft_inverse(grid.nodes[axis])),
            simd: evaluator.simd,
            cancel: evaluator.cancel.clone(),
            spare: Mutex::default(),
        }
    }

    /// The modes that one thread takes at a time: whole planes.
    pub fn piece(&self) -> usize {
        (CHUNK / 2).next_multiple_of(self.rows())
    }

    /// `work` gets the index of a piece's first mode, its coefficients, and its part of `data`.
    /// Coefficients from a transform are too large by the number of grid points.
    pub fn on_modes<T: Send, R: Send>(
        &self,
        mixed: &mut [Complex],
        data: &mut [T],
        transform: Transform,
        work: impl Fn(usize, &mut [Complex], &mut [T]) -> R + Sync,
    ) -> Vec<R> {
        let piece = self.piece();
        let pieces = mixed.par_chunks_mut(piece).zip(data.par_chunks_mut(piece)).enumerate();
        let each = |(index, (planes, data)): (usize, (&mut [Complex], &mut [T]))| {
            self.with_buffers(|Buffers { turned, scratch, .. }| {
                let [_, second, third] = self.grid.nodes;
                let mut along = |fft: &Arc<dyn Fft<f64>>, lines: &mut [Complex], wanted: bool| {
                    if wanted && fft.len() > 1 {
                        fft.process_with_scratch(lines, scratch);
                    }
                };
                along(&self.forward[0], planes, transform.before);
                let result = if third == 1 {
                    work(index * piece, planes, data)
                } else {
                    let turned = &mut turned[..planes.len()];
                    if transform.before {
                        transpose_planes(planes, turned, second, third);
                    }
                    along(&self.forward[1], turned, transform.before);
                    let result = work(index * piece, turned, data);
                    along(&self.inverse[1], turned, transform.after);
                    if transform.after {
                        transpose_planes(turned, planes, third, second);
                    }
                    result
                };
                along(&self.inverse[0], planes, transform.after);
                result
            })
        };
        pieces.map(each).collect()
    }

    /// `work` gets the index of a piece's first row, and the values there of each of the `fields`.
    /// The first `results` of them are then taken back, with what it left there.
    pub fn on_nodes<R: Send>(
        &self,
        fields: &mut [Vec<Complex>],
        (reads_fields, results): (bool, usize),
        work: impl Fn(usize, &mut [Vec<f64>], &mut Evaluator) -> Result<R> + Sync,
    ) -> Result<Vec<R>> {
        let (length, modes, rows) = (self.grid.nodes[0], self.grid.shape()[0], self.rows());
        let at_a_time = self.rows_at_a_time();
        // For each piece: its stretch of each plane of each field.
        let mut pieces: Vec<Vec<&mut [Complex]>> = Vec::new();
        pieces.resize_with(rows.div_ceil(at_a_time), || Vec::with_capacity(fields.len() * modes));
        for plane in fields.iter_mut().flat_map(|field| field.chunks_mut(rows)) {
            pieces
                .iter_mut()
                .zip(plane.chunks_mut(at_a_time))
                .for_each(|(piece, part)| piece.push(part));
        }
        let each = |(index, mut piece): (usize, Vec<&mut [Complex]>)| {
            self.cancel.check()?;
            self.with_buffers(|Buffers { evaluator, values, turned, scratch }| {
                let count = piece[0].len();
                let lines = &mut turned[..count * modes];
                values.resize_with(piece.len() / modes, Vec::new);
                for (values, planes) in values.iter_mut().zip(piece.chunks(modes)) {
                    values.resize(count * length, 0.0);
                    if reads_fields {
                        for (mode, plane) in planes.iter().enumerate() {
                            lines
                                .chunks_exact_mut(modes)
                                .zip(&**plane)
                                .for_each(|(line, x)| line[mode] = *x);
                        }
                        for (line, row) in lines.chunks_mut(modes).zip(values.chunks_mut(length)) {
                            (line[0].im, line[modes - 1].im) = (0.0, 0.0);
                            self.to_nodes
                                .process_with_scratch(line, row, scratch)
                                .expect("the sizes match");
                        }
                    }
                }
                let result = work(index * at_a_time, values, evaluator)?;
                for (values, planes) in values.iter_mut().zip(piece.chunks_mut(modes)).take(results)
                {
                    for (line, row) in lines.chunks_mut(modes).zip(values.chunks_mut(length)) {
                        self.to_modes
                            .process_with_scratch(row, line, scratch)
                            .expect("the sizes match");
                    }
                    for (mode, plane) in planes.iter_mut().enumerate() {
                        plane
                            .iter_mut()
                            .zip(lines.chunks_exact(modes))
                            .for_each(|(x, line)| *x = line[mode]);
                    }
                }
                Ok(result)
            })
        };
        pieces.into_par_iter().enumerate().map(each).collect()
    }

    fn rows(&self) -> usize {
        self.grid.nodes[1] * self.grid.nodes[2]
    }

    /// Several, so that a piece uses whole cache lines of each plane.
    fn rows_at_a_time(&self) -> usize {
        CHUNK.div_ceil(self.grid.nodes[0]).next_multiple_of(8).min(self.rows())
    }

    fn with_buffers<R>(&self, work: impl FnOnce(&mut Buffers) -> R) -> R {
        let spare = || self.spare.lock().expect("no panic holds the lock");
        let kept = spare().pop();
        let mut buffers = kept.unwrap_or_else(|| {
            let complex =
                self.forward.iter().chain(&self.inverse).map(|fft| fft.get_inplace_scratch_len());
            let real = [self.to_modes.get_scratch_len(), self.to_nodes.get_scratch_len()];
            Buffers {
                evaluator: Evaluator::new(self.simd, self.cancel.clone()),
                values: Vec::new(),
                turned: vec![
                    Complex::ZERO;
                    self.piece().max(self.rows_at_a_time() * self.grid.shape()[0])
                ],
                scratch: vec![Complex::ZERO; complex.chain(real).fold(0, usize::max)],
            }
        });
        let result = work(&mut buffers);
        spare().push(buffers);
        result
    }
}

/// Each plane of `from` has `height` lines of `width` entries.
fn transpose_planes(from: &[Complex], to: &mut [Complex], width: usize, height: usize) {
    for (from, to) in from.chunks(width * height).zip(to.chunks_mut(width * height)) {
        transpose::transpose(from, to, width, height);
    }
}
