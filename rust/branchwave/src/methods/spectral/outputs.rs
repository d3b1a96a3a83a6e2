//! The field's values at the points asked for, summed from its modes one axis at a time.
//!
//! Points that share a coordinate share the sum along that axis, so a grid of points costs little.

use std::collections::HashMap;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::basis::terms;
use super::grid::{AXES, Grid};
use super::layout::Layout;
use super::stepper::Stepper;
use crate::formula::math::sin_cos_turns;
use crate::simd::{Simd, vectorised};
use crate::{Complex, Derivative};

/// The most numbers kept in tables of e^(iky).
const KEPT_WAVES: usize = 1 << 21;

/// Places y along the axes of the grid, in order of time, and then of y.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Samples {
    pub places: Vec<[f64; AXES]>,
    pub times: Vec<f64>,
    pub unknowns: Vec<usize>,
}

impl Samples {
    pub fn len(&self) -> usize {
        self.times.len()
    }

    pub fn from(&self, first: usize) -> Samples {
        Samples {
            places: self.places[first..].to_vec(),
            times: self.times[first..].to_vec(),
            unknowns: self.unknowns[first..].to_vec(),
        }
    }
}

/// Complex numbers as their real parts and their imaginary parts.
type Split = [Vec<f64>; 2];

pub struct Outputs<'a> {
    samples: &'a Samples,
    layout: &'a Layout,
    /// How often the derivative is taken along each axis, and in time.
    orders: ([usize; AXES], usize),
    /// 1/c for each derivative in space; 0 if the field does not depend on that coordinate.
    factor: Complex,
    /// β, the imaginary part of the damping.
    turning: f64,
    /// For the grid that they were made on: (ik)ⁿ·e^(iky), by the bits of y.
    waves: (Option<Grid>, [HashMap<u64, Split>; AXES]),
}

impl<'a> Outputs<'a> {
    pub fn new(
        samples: &'a Samples,
        layout: &'a Layout,
        (derivative, speed): (&[Derivative], Complex),
        turning: f64,
    ) -> Outputs<'a> {
        let (mut orders, mut factor) = (([0; AXES], 0), Complex::ONE);
        for direction in derivative {
            match direction.axis().map(|coordinate| layout.frame.axis(coordinate)) {
                None => orders.1 += 1,
                Some(None) => factor = Complex::ZERO,
                Some(Some(axis)) => (orders.0[axis], factor) = (orders.0[axis] + 1, factor / speed),
            }
        }
        Outputs { samples, layout, orders, factor, turning, waves: Default::default() }
    }

    /// Appends the values of the samples within a step, and returns how many distinct times they have.
    pub fn read(
        &mut self,
        stepper: &mut Stepper,
        (start, length, end): (f64, f64, f64),
        values: &mut Vec<Complex>,
    ) -> usize {
        let (mut times, unknowns, parts) = (0, &self.samples.unknowns, stepper.parts_of_one());
        while let Some(&time) = self.samples.times.get(values.len()).filter(|&&time| time <= end) {
            let (first, past) =
                (values.len(), self.samples.times.partition_point(|&other| other <= time));
            values.resize(past, Complex::ZERO);
            // Leibniz's rule for u = e^(−iβt/2)·(background + w).
            let (turn, in_time) = (Complex::new(0.0, -0.5 * self.turning), self.orders.1);
            for order in if self.turning == 0.0 { in_time } else { 0 }..=in_time {
                let ways = if order == 1 { in_time as f64 } else { 1.0 };
                let factor =
                    self.factor * ways * turn.powi((in_time - order) as i32) * (turn * time).exp();
                if order == 0 && self.orders.0 == [0; AXES] {
                    for (value, &unknown) in values.iter_mut().zip(unknowns).skip(first) {
                        *value += factor * self.layout.frame.backgrounds[unknown];
                    }
                }
                let rows =
                    stepper.propagator.weights(length, ((time - start) / length).min(1.0), order);
                for (index, part) in stepper.terms(&rows).into_iter().enumerate() {
                    let (unknown, unit) =
                        (index / parts, [Complex::ONE, Complex::I][index % parts]);
                    let split =
                        [part.iter().map(|z| z.re).collect(), part.iter().map(|z| z.im).collect()];
                    let mut add = |sample: usize, sum: f64| {
                        if unknowns[sample] == unknown {
                            values[sample] += factor * unit * sum
                        }
                    };
                    stepper.work +=
                        self.sum((&stepper.grid, stepper.simd), 0, &split, first..past, &mut add);
                }
            }
            times += 1;
        }
        times
    }

    /// Sums `modes` from `axis` on, for samples that agree along the axes before. Returns the work.
    fn sum(
        &mut self,
        (grid, simd): (&Grid, Simd),
        axis: usize,
        [re, im]: &Split,
        samples: Range<usize>,
        add: &mut impl FnMut(usize, f64),
    ) -> f64 {
        let (places, inner) = (&self.samples.places, re.len() / grid.shape()[axis]);
        let (mut first, mut work) = (samples.start, 0.0);
        while first < samples.end {
            let y = places[first][axis];
            let end = first
                + places[first..samples.end].iter().take_while(|place| place[axis] == y).count();
            let [cos, sin] = self.waves((grid, simd), axis, y);
            work += re.len() as f64;
            if inner == 1 {
                let sum = vectorised!(simd, dot(cos, re) - dot(sin, im));
                (first..end).for_each(|sample| add(sample, sum));
            } else {
                let [mut sum_re, mut sum_im] = [(); 2].map(|()| vec![0.0; inner]);
                vectorised!(simd, {
                    for ((re, im), (cos, sin)) in
                        re.chunks(inner).zip(im.chunks(inner)).zip(cos.iter().zip(sin))
                    {
                        for ((sum_re, sum_im), (re, im)) in
                            sum_re.iter_mut().zip(&mut sum_im).zip(re.iter().zip(im))
                        {
                            *sum_re += cos.mul_add(*re, -sin * im);
                            *sum_im += cos.mul_add(*im, sin * re);
                        }
                    }
                });
                work += self.sum((grid, simd), axis + 1, &[sum_re, sum_im], first..end, add);
            }
            first = end;
        }
        work
    }

    fn waves(&mut self, (grid, simd): (&Grid, Simd), axis: usize, y: f64) -> &Split {
        if self.waves.0 != Some(*grid) || self.waves.1[axis].len() * grid.nodes[axis] > KEPT_WAVES {
            self.waves = (Some(*grid), Default::default());
        }
        self.waves.1[axis].entry(y.to_bits()).or_insert_with(|| {
            if grid.has_walls() {
                let (half, order) = (0.5 * grid.period[axis], self.orders.0[axis]);
                let x = (y - grid.low[axis]) / half - 1.0;
                let mut terms = terms(grid.ends[axis], grid.nodes[axis], x, order);
                terms.iter_mut().for_each(|term| *term /= half.powi(order as i32));
                return [terms, vec![0.0; grid.nodes[axis]]];
            }
            let turns = ((y - grid.node(axis, 0)) / grid.period[axis]).fract();
            let wave = |waves: Option<isize>| {
                let Some(waves) = waves else { return (0.0, 0.0) };
                let (sin, cos) = sin_cos_turns(waves as f64 * turns);
                let images = if axis == 0 && waves > 0 { 2.0 } else { 1.0 };
                let slope = Complex::new(0.0, grid.wavenumber(axis, waves));
                let wave = (0..self.orders.0[axis])
                    .fold(Complex::new(cos, sin) * images, |wave, _| wave * slope);
                (wave.re, wave.im)
            };
            let parts: (Vec<f64>, Vec<f64>) =
                vectorised!(simd, grid.waves(axis).into_iter().map(wave).unzip());
            parts.into()
        })
    }
}

#[inline(always)]
fn dot(left: &[f64], right: &[f64]) -> f64 {
    let ((left, left_rest), (right, right_rest)) = (left.as_chunks::<8>(), right.as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (left, right) in left.iter().zip(right) {
        for k in 0..8 {
            sums[k] = left[k].mul_add(right[k], sums[k]);
        }
    }
    sums.iter().sum::<f64>() + left_rest.iter().zip(right_rest).map(|(a, b)| a * b).sum::<f64>()
}
