//! Applies a matrix along one axis of a three-dimensional array, whose last axis varies fastest.

use nalgebra::{DMatrix, DMatrixView, DMatrixViewMut};
use rayon::prelude::*;

use super::grid::AXES;

/// The multiply-adds that one thread takes at a time. The pieces do not depend on the number of
/// threads, and so neither do the bits.
const PIECE: usize = 1 << 20;
/// Narrower pieces would waste the matrix product's registers.
const FEWEST_COLUMNS: usize = 64;

pub struct Tensor {
    pub shape: [usize; AXES],
    pub entries: Vec<f64>,
}

impl Tensor {
    pub fn along(self, axis: usize, matrix: &DMatrix<f64>) -> Tensor {
        let (after, before) = matrix.shape();
        if (after, before) == (1, 1) {
            return self;
        }
        let inner: usize = self.shape[axis + 1..].iter().product();
        let mut entries = vec![0.0; self.entries.len() / before * after];
        let columns = |height: usize| (PIECE / (height * before)).max(FEWEST_COLUMNS);
        if inner == 1 {
            let pieces = entries.par_chunks_mut(after * columns(after));
            pieces.zip(self.entries.par_chunks(before * columns(after))).for_each(|(to, from)| {
                let count = to.len() / after;
                let from = DMatrixView::from_slice(from, before, count);
                DMatrixViewMut::from_slice(to, after, count).gemm(1.0, matrix, &from, 0.0);
            });
        } else {
            let slabs =
                entries.par_chunks_mut(inner * after).zip(self.entries.par_chunks(inner * before));
            slabs.for_each(|(to, from)| {
                let from = DMatrixView::from_slice(from, inner, before);
                to.par_chunks_mut(inner * columns(inner)).enumerate().for_each(|(piece, to)| {
                    let (rows, count) =
                        (&matrix.as_slice()[piece * columns(inner)..], to.len() / inner);
                    let transposed =
                        DMatrixView::from_slice_with_strides(rows, before, count, after, 1);
                    DMatrixViewMut::from_slice(to, inner, count).gemm(1.0, &from, &transposed, 0.0);
                });
            });
        }
        let mut shape = self.shape;
        shape[axis] = after;
        Tensor { shape, entries }
    }
}
