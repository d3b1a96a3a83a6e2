//! Real polynomials in up to four variables, as ragged arrays of Chebyshev coefficients.

use super::lanes;

/// The number of axes. A polynomial in fewer variables uses the last ones.
pub const AXES: usize = 4;

/// `p[i][j][k][l]` multiplies T_i·T_j·T_k·T_l. Coefficients past the end of a row are zero.
pub type Polynomial = Vec<Vec<Vec<Vec<f64>>>>;

/// The number of points that are evaluated together. Their sums fill eight AVX2 registers.
pub const BLOCK: usize = 32;

pub type BlockValues = [f64; BLOCK];

/// One T_k on a block of points. Loading these is what limits the speed, hence the alignment.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Basis(pub BlockValues);

/// A linear map that acts on one variable x.
#[derive(Clone, Copy)]
pub enum Map {
    Derivative,
    TimesX,
}

/// A number, or a Chebyshev series whose coefficients are `Terms` in the later variables.
pub trait Terms: Clone + Default {
    fn add_scaled(&mut self, factor: f64, other: &Self);

    fn map(&self, axis: usize, map: Map) -> Self;

    /// The number of coefficients.
    fn count(&self) -> usize;

    /// Raises `lengths[axis]` to the longest row along each axis.
    fn measure(&self, lengths: &mut [usize]);

    /// The value of `series` on a block of points, where `bases[axis][k]` holds T_k.
    fn sum(series: &[Self], bases: &[Vec<Basis>]) -> BlockValues;

    fn plus(mut self, factor: f64, other: &Self) -> Self {
        self.add_scaled(factor, other);
        self
    }

    fn times(&self, factor: f64) -> Self {
        Self::default().plus(factor, self)
    }
}

impl Terms for f64 {
    fn add_scaled(&mut self, factor: f64, other: &f64) {
        *self += factor * other;
    }

    fn map(&self, _: usize, _: Map) -> f64 {
        unreachable!("a number has no axes")
    }

    fn count(&self) -> usize {
        1
    }

    fn measure(&self, _: &mut [usize]) {}

    #[inline(always)]
    fn sum(series: &[f64], bases: &[Vec<Basis>]) -> BlockValues {
        let mut total = BlockValues::default();
        for (&term, Basis(basis)) in series.iter().zip(&bases[0]) {
            lanes::add_scaled(&mut total, term, basis);
        }
        total
    }
}

impl<Inner: Terms> Terms for Vec<Inner> {
    fn add_scaled(&mut self, factor: f64, other: &Self) {
        self.resize_with(self.len().max(other.len()), Inner::default);
        for (sum, term) in self.iter_mut().zip(other) {
            sum.add_scaled(factor, term);
        }
    }

    fn map(&self, axis: usize, map: Map) -> Self {
        match (axis, map) {
            (0, Map::Derivative) => derivative(self),
            (0, Map::TimesX) => times_x(self),
            _ => self.iter().map(|inner| inner.map(axis - 1, map)).collect(),
        }
    }

    fn count(&self) -> usize {
        self.iter().map(Inner::count).sum()
    }

    fn measure(&self, lengths: &mut [usize]) {
        lengths[0] = lengths[0].max(self.len());
        self.iter().for_each(|inner| inner.measure(&mut lengths[1..]));
    }

    #[inline(always)]
    fn sum(series: &[Self], bases: &[Vec<Basis>]) -> BlockValues {
        let mut total = BlockValues::default();
        for (inner, Basis(basis)) in series.iter().zip(&bases[0]) {
            let factor = Inner::sum(inner, &bases[1..]);
            for lane in 0..BLOCK {
                total[lane] = factor[lane].mul_add(basis[lane], total[lane]);
            }
        }
        total
    }
}

/// b_k = b_(k+2) + 2(k + 1)·a_(k+1), with b_0 halved.
fn derivative<Inner: Terms>(series: &[Inner]) -> Vec<Inner> {
    let mut result = vec![Inner::default(); series.len().saturating_sub(1)];
    for k in (0..result.len()).rev() {
        let above = result.get(k + 2).cloned().unwrap_or_default();
        result[k] = above.plus(2.0 * (k + 1) as f64, &series[k + 1]);
    }
    if let Some(first) = result.first_mut() {
        *first = first.times(0.5);
    }
    result
}

/// x·T_k = (T_(k+1) + T_|k−1|)/2.
fn times_x<Inner: Terms>(series: &[Inner]) -> Vec<Inner> {
    let mut result = vec![Inner::default(); series.len() + usize::from(!series.is_empty())];
    for (k, term) in series.iter().enumerate() {
        result[k + 1].add_scaled(0.5, term);
        result[k.abs_diff(1)].add_scaled(0.5, term);
    }
    result
}

/// The polynomial in one variable fewer that results from setting the last to −1.
pub fn at_start(polynomial: &Polynomial) -> Polynomial {
    let alternate = |row: &Vec<f64>| row.iter().rev().fold(0.0, |tail, term| term - tail);
    let plane = |plane: &Vec<Vec<f64>>| plane.iter().map(alternate).collect();
    vec![polynomial.iter().map(|solid| solid.iter().map(plane).collect()).collect()]
}
