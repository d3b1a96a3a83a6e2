//! The loop that every kernel runs in.

use std::array::from_fn;
use std::cell::Cell;
use std::iter::zip;

use crate::simd::{Simd, vectorised};

/// No kernel has more arguments, or more results.
pub const MAX_ARITY: usize = 4;

/// A kernel's arguments, and room for its results. Entries beyond its arity are ignored.
pub struct Rows<'a> {
    pub simd: Simd,
    pub len: usize,
    /// Bit k says that argument k is a single number, which serves for all rows.
    pub uniform: usize,
    pub args: [&'a [f64]; MAX_ARITY],
    pub results: [&'a [Cell<f64>]; MAX_ARITY],
}

impl Rows<'_> {
    /// Applies `fast` to the rows that it `covers`, and `slow` to the others.
    /// `UNIFORM` is [`Rows::uniform`], known to the compiler.
    pub fn map<const UNIFORM: usize, const N: usize, const M: usize>(
        &self,
        covers: impl Fn([f64; N]) -> bool,
        fast: impl Fn([f64; N]) -> [f64; M],
        slow: impl Fn([f64; N]) -> [f64; M],
    ) {
        if !self.map_fast::<UNIFORM, N, M>(&covers, fast) {
            for i in 0..self.len {
                let row = from_fn(|k| self.args[k][if UNIFORM >> k & 1 == 1 { 0 } else { i }]);
                if !covers(row) {
                    zip(self.results, slow(row)).for_each(|(result, value)| result[i].set(value));
                }
            }
        }
    }

    /// Applies `fast` to every row, and tells whether it covers them all.
    fn map_fast<const UNIFORM: usize, const N: usize, const M: usize>(
        &self,
        covers: impl Fn([f64; N]) -> bool,
        fast: impl Fn([f64; N]) -> [f64; M],
    ) -> bool {
        debug_assert_eq!(self.uniform, UNIFORM);
        vectorised!(self.simd, {
            // The compiler drops the repeats that pad the columns to a fixed number.
            let is_column = |k: usize| k < N && UNIFORM >> k & 1 == 0;
            let column =
                |k| self.args[if is_column(k) { k } else { UNIFORM.trailing_ones() as usize }];
            let result = |k: usize| &self.results[k % M][..self.len];
            let numbers: [f64; N] = from_fn(|k| if is_column(k) { 0.0 } else { self.args[k][0] });
            let mut all_covered = true;
            for (args, results) in zip(rows_of(column), rows_of(result)) {
                let row = from_fn(|k| if is_column(k) { *args[k] } else { numbers[k] });
                all_covered &= covers(row);
                let values = fast(row);
                (0..M).for_each(|k| results[k].set(values[k]));
            }
            all_covered
        })
    }

    /// Copies a uniform to every row.
    pub fn broadcast(&self) {
        let (number, column) = (self.args[0][0], &self.results[0][..self.len]);
        vectorised!(self.simd, column.iter().for_each(|entry| entry.set(number)));
    }

    /// Applies a function of two arguments, either of which may be uniform.
    pub fn binary(&self, function: impl Fn(f64, f64) -> f64) {
        let (all, function) = (|_| true, |[a, b]: [f64; 2]| [function(a, b)]);
        match self.uniform {
            0b00 => self.map_fast::<0b00, 2, 1>(all, function),
            0b01 => self.map_fast::<0b01, 2, 1>(all, function),
            _ => self.map_fast::<0b10, 2, 1>(all, function),
        };
    }

    /// Applies a function whose first and third arguments may be uniform.
    pub fn fused<const N: usize>(&self, function: impl Fn([f64; N]) -> f64) {
        let (all, function) = (|_| true, |row| [function(row)]);
        match self.uniform {
            0b000 => self.map_fast::<0b000, N, 1>(all, function),
            0b001 => self.map_fast::<0b001, N, 1>(all, function),
            0b100 => self.map_fast::<0b100, N, 1>(all, function),
            _ => self.map_fast::<0b101, N, 1>(all, function),
        };
    }
}

/// Indexing would be simpler, but its checks leave the last rows of each loop unvectorised.
#[inline(always)]
fn rows_of<'a, T: 'a>(
    column: impl Fn(usize) -> &'a [T],
) -> impl Iterator<Item = [&'a T; MAX_ARITY]> {
    zip(zip(column(0), column(1)), zip(column(2), column(3))).map(|((a, b), (c, d))| [a, b, c, d])
}
