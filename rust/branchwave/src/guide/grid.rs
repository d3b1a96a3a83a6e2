//! Chebyshev nodes in the cube, and the transforms between values there and coefficients.

use rayon::prelude::*;

use super::cube::{Cube, compile};
use super::{chebyshev, lanes};
use crate::Result;
use crate::equation::Equation;
use crate::formula::{Column, Evaluator, Expr, Input, Output, Tape, Variable};
use crate::simd::vectorised;

/// The real and the imaginary part of a function at N times, for every node or every
/// coefficient. The last axis varies fastest.
pub type Field<const N: usize> = [Vec<[f64; N]>; 2];

/// Some rows of both parts of a field.
type Parts<'a, const N: usize> = (&'a mut [[f64; N]], &'a mut [[f64; N]]);

/// The most rows given to a tape at once.
const BATCH: usize = 4096;
/// A grid of this many nodes is worth sharing among threads, so many lines at a time.
const SHARED_SIZE: usize = 1024;
const COLUMNS: usize = 8;

pub struct CubeGrid {
    pub cube: Cube,
    /// The number of nodes, and of coefficients, along an axis. It is even.
    pub side: usize,
    nodes: Vec<f64>,
    to_values: Vec<[f64; 2]>,
    to_coefficients: Vec<[f64; 2]>,
}

/// Expressions in z, t and some fields, ready to be sampled.
pub struct GridFunction {
    tape: Tape,
    outputs: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Direction {
    ToValues,
    ToCoefficients,
}

impl CubeGrid {
    pub fn new(cube: Cube, degree: usize) -> CubeGrid {
        let side = side(degree);
        // T_k(−x) = ±T_k(x), so each matrix splits into an even and an odd one of half the side.
        let halves = |entry: &dyn Fn(usize, usize, usize) -> f64| {
            let pair = |row, column| [entry(row, column, 0), entry(row, column, 1)];
            (0..side * side / 4).map(|at| pair(at / (side / 2), at % (side / 2))).collect()
        };
        CubeGrid {
            cube,
            side,
            nodes: chebyshev::nodes(side),
            to_values: halves(&|node, k, odd| chebyshev::at_node(2 * k + odd, node, side)),
            to_coefficients: halves(&|k, node, odd| chebyshev::weight(2 * k + odd, node, side)),
        }
    }

    pub fn size(&self) -> usize {
        self.stride(0) * self.side
    }

    /// How far apart neighbours along an axis are stored.
    pub fn stride(&self, axis: usize) -> usize {
        self.side.pow((self.cube.dim - 1 - axis) as u32)
    }

    /// The position along each axis of every entry of a field, in order.
    pub fn positions(&self) -> impl Iterator<Item = [usize; 3]> + use<> {
        let [a, b, c] = [0, 1, 2].map(|axis| if axis < self.cube.dim { self.side } else { 1 });
        (0..a).flat_map(move |i| (0..b).flat_map(move |j| (0..c).map(move |k| [i, j, k])))
    }

    /// Whether a coefficient is among the last even and odd ones along some axis.
    /// Their size shows how well the grid resolves a function.
    pub fn is_tail(&self, position: [usize; 3]) -> bool {
        position.iter().any(|&k| k + 2 >= self.side)
    }

    /// An error in time that does not matter, given the largest coefficient and the largest in
    /// the tail. It is far below the tail, because the residual differentiates it twice.
    pub fn negligible(&self, scale: f64, tail: f64) -> f64 {
        (tail / self.side.pow(3) as f64).max(4e-15 * scale)
    }

    pub fn zeros<const N: usize>(&self) -> Field<N> {
        [(); 2].map(|()| vec![[0.0; N]; self.size()])
    }

    pub fn function(
        &self,
        equation: &Equation,
        exprs: &[Expr],
        fields: &[Variable],
    ) -> GridFunction {
        let about = |expr| equation.about(&self.cube.region.centre, expr);
        let tape = compile(&exprs.iter().map(about).collect::<Vec<_>>(), fields);
        GridFunction { tape, outputs: exprs.len() }
    }

    /// From the coefficients of the function's `fields` at `times`, puts those of its expressions in
    /// place of the first.
    pub fn apply<const N: usize>(
        &self,
        function: &GridFunction,
        times: &[f64; N],
        fields: &mut [Field<N>],
        evaluator: &mut Evaluator,
    ) -> Result<()> {
        fields
            .iter_mut()
            .try_for_each(|field| self.transform(Direction::ToValues, field, evaluator))?;
        self.sample(function, times, fields, evaluator)?;
        let mut results = fields[..function.outputs].iter_mut();
        results.try_for_each(|field| self.transform(Direction::ToCoefficients, field, evaluator))
    }

    fn sample<const N: usize>(
        &self,
        function: &GridFunction,
        times: &[f64; N],
        fields: &mut [Field<N>],
        evaluator: &mut Evaluator,
    ) -> Result<()> {
        let batch = self.size().min(BATCH / N);
        let half_widths = times.map(|t| self.cube.half_width(t));
        let times = vec![*times; batch];
        let sample_batch = |evaluator: &mut Evaluator, (index, parts): (usize, Vec<Parts<N>>)| {
            evaluator.cancel.check()?;
            let count = parts[0].0.len();
            let along = |axis: usize| -> Vec<[f64; N]> {
                let node =
                    |row: usize| self.nodes[(index * batch + row) / self.stride(axis) % self.side];
                let rows = 0..if axis < self.cube.dim { count } else { 0 };
                rows.map(node).map(|node| half_widths.map(|half_width| half_width * node)).collect()
            };
            let offsets = [0, 1, 2].map(along);
            let [y1, y2, y3] = offsets.each_ref().map(|rows| Input::Real(rows.as_flattened()));
            let t = Input::Real(times[..count].as_flattened());
            let flat = parts
                .into_iter()
                .map(|(re, im)| Output { re: re.as_flattened_mut(), im: im.as_flattened_mut() });
            let mut outputs: Vec<Output> = flat.collect();
            let values: Vec<_> =
                outputs.iter().map(|own| (own.re.to_vec(), own.im.to_vec())).collect();
            let values = values.iter().map(|(re, im)| Input::Complex(Column { re, im }));
            let inputs: Vec<Input> = [y1, y2, y3, t].into_iter().chain(values).collect();
            function.tape.evaluate(evaluator, &inputs, &mut outputs[..function.outputs])
        };
        let mut batches: Vec<Vec<Parts<N>>> =
            (0..self.size().div_ceil(batch)).map(|_| Vec::new()).collect();
        for [re, im] in fields {
            let parts = re.chunks_mut(batch).zip(im.chunks_mut(batch));
            batches.iter_mut().zip(parts).for_each(|(batch, parts)| batch.push(parts));
        }
        if batch == self.size() {
            return sample_batch(evaluator, (0, batches.remove(0)));
        }
        let own = || Evaluator::new(evaluator.simd, evaluator.cancel.clone());
        batches.into_par_iter().enumerate().try_for_each_init(own, sample_batch)
    }

    fn transform<const N: usize>(
        &self,
        direction: Direction,
        field: &mut Field<N>,
        evaluator: &Evaluator,
    ) -> Result<()> {
        // All lines along one axis of a block whose neighbours along it are `stride` apart.
        let along = |block: &mut [[f64; N]], stride: usize| {
            evaluator.cancel.check()?;
            let mut pairs = vec![[[0.0; N]; 2]; self.side / 2];
            for lines in block.chunks_mut(stride * self.side) {
                for first in 0..stride {
                    vectorised!(
                        evaluator.simd,
                        self.line(direction, &mut lines[first..], stride, &mut pairs)
                    );
                }
            }
            Ok(())
        };
        let plane = self.stride(0);
        for part in field.iter_mut().filter(|part| !is_zero(part)) {
            if self.size() < SHARED_SIZE {
                (0..self.cube.dim).try_for_each(|axis| along(part, self.stride(axis)))?;
                continue;
            }
            // Along the first axis, each thread copies out a few columns of every plane.
            let mut columns: Vec<Vec<&mut [[f64; N]]>> =
                (0..plane.div_ceil(COLUMNS)).map(|_| Vec::new()).collect();
            for plane in part.chunks_mut(plane) {
                columns
                    .iter_mut()
                    .zip(plane.chunks_mut(COLUMNS))
                    .for_each(|(column, piece)| column.push(piece));
            }
            columns.into_par_iter().try_for_each(|mut pieces| {
                let (mut block, width) = (pieces.concat(), pieces[0].len());
                along(&mut block, width)?;
                pieces
                    .iter_mut()
                    .zip(block.chunks(width))
                    .for_each(|(piece, done)| piece.copy_from_slice(done));
                Ok(())
            })?;
            part.par_chunks_mut(plane).try_for_each(|plane| {
                (1..self.cube.dim).try_for_each(|axis| along(plane, self.stride(axis)))
            })?;
        }
        Ok(())
    }

    /// Transforms every `stride`th entry of `line`. `pairs` is scratch space.
    #[inline(always)]
    fn line<const N: usize>(
        &self,
        direction: Direction,
        line: &mut [[f64; N]],
        stride: usize,
        pairs: &mut [[[f64; N]; 2]],
    ) {
        let mirrored = |k: usize| [k * stride, (self.side - 1 - k) * stride];
        let adjacent = |k: usize| [2 * k * stride, (2 * k + 1) * stride];
        if direction == Direction::ToValues {
            for (k, pair) in pairs.iter_mut().enumerate() {
                *pair = [line[adjacent(k)[0]], line[adjacent(k)[1]]];
            }
            for (k, row) in self.to_values.chunks(pairs.len()).enumerate() {
                let [even, odd] = combine_pairs(row, pairs);
                [line[mirrored(k)[0]], line[mirrored(k)[1]]] = butterfly(&even, &odd);
            }
        } else {
            for (k, pair) in pairs.iter_mut().enumerate() {
                *pair = butterfly(&line[mirrored(k)[0]], &line[mirrored(k)[1]]);
            }
            for (k, row) in self.to_coefficients.chunks(pairs.len()).enumerate() {
                [line[adjacent(k)[0]], line[adjacent(k)[1]]] = combine_pairs(row, pairs);
            }
        }
    }
}

/// The nodes along an axis of the grid of this degree.
pub fn side(degree: usize) -> usize {
    degree.max(4).next_multiple_of(2)
}

/// The widest margin of a cube at which its outermost nodes are still within the region.
pub fn margin_within(degree: usize) -> f64 {
    (1.0 - 1e-9) / chebyshev::at_node(1, 0, side(degree)) - 1.0
}

/// Real problems skip half the work by this test.
pub fn is_zero<const N: usize>(part: &[[f64; N]]) -> bool {
    part.iter().all(|entry| lanes::largest(*entry) == 0.0)
}

#[inline(always)]
fn butterfly<const N: usize>(left: &[f64; N], right: &[f64; N]) -> [[f64; N]; 2] {
    [lanes::zip(left, right, |a, b| a + b), lanes::zip(left, right, |a, b| a - b)]
}

#[inline(always)]
fn combine_pairs<const N: usize>(row: &[[f64; 2]], pairs: &[[[f64; N]; 2]]) -> [[f64; N]; 2] {
    let (mut even, mut odd) = ([0.0; N], [0.0; N]);
    for (factors, pair) in row.iter().zip(pairs) {
        lanes::add_scaled(&mut even, factors[0], &pair[0]);
        lanes::add_scaled(&mut odd, factors[1], &pair[1]);
    }
    [even, odd]
}
