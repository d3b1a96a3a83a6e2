//! The modes along one axis of a box with walls, on [−1, 1].
//!
//! Between walls a function is a polynomial, given at Lobatto nodes. The modes are the eigenvectors
//! of its Legendre–Galerkin Laplacian, so smooth solutions converge fast whatever they do at a wall.
//! The value at a Dirichlet wall is one more "mode", which the data prescribe. A periodic axis of
//! such a box has real sines and cosines.

use std::f64::consts::{PI, SQRT_2};

use nalgebra::{DMatrix, DVector};

use super::grid::{Ends, OFFSETS};
use super::lobatto::lobatto_rule;
use crate::domain::outward;

pub struct Eigenbasis {
    pub nodes: Vec<f64>,
    pub to_modes: DMatrix<f64>,
    pub to_nodes: DMatrix<f64>,
    /// From modes to the coefficients of [`terms`], unless they are the same.
    pub to_terms: Option<DMatrix<f64>>,
    /// The eigenvalue of each mode; infinite for a prescribed one.
    pub squares: Vec<f64>,
    /// For each Dirichlet wall: its mode, and the force on all modes when that is 1.
    pub pulls: Vec<(usize, Vec<f64>)>,
    /// The quadrature weight of the node on a wall.
    pub wall_weight: f64,
}

impl Eigenbasis {
    pub fn new(ends: Ends, count: usize, twin: usize) -> Eigenbasis {
        match ends {
            Ends::Joined => Eigenbasis::periodic(count, twin),
            Ends::Walls { is_fixed } => Eigenbasis::between_walls(is_fixed, count),
        }
    }

    fn periodic(count: usize, twin: usize) -> Eigenbasis {
        let node = |k: usize| 2.0 * (k as f64 + OFFSETS[twin]) / count as f64 - 1.0;
        let nodes: Vec<f64> = (0..count).map(node).collect();
        let to_nodes = terms_at(Ends::Joined, count, &nodes);
        Eigenbasis {
            to_modes: to_nodes.transpose() / count as f64,
            to_terms: None,
            squares: (0..count).map(|term| (PI * term.div_ceil(2) as f64).powi(2)).collect(),
            pulls: Vec::new(),
            wall_weight: 0.0,
            to_nodes,
            nodes,
        }
    }

    fn between_walls(is_fixed: [bool; 2], count: usize) -> Eigenbasis {
        let (nodes, weights) = lobatto_rule(count);
        let legendre = terms_at(Ends::Walls { is_fixed }, count, &nodes);
        let free = usize::from(is_fixed[0])..count - usize::from(is_fixed[1]);
        let roots =
            DVector::from_iterator(free.len(), weights[free.clone()].iter().map(|w| w.sqrt()));

        // These columns have orthonormal slopes, so their outer product inverts the Laplacian. Its
        // eigenvectors are accurate for the long waves, as those of the Laplacian itself would not be.
        let first = usize::from(is_fixed == [true; 2]);
        let mut columns = DMatrix::from_fn(free.len(), count - 1 - first, |row, column| {
            let (node, k) = (free.start + row, column + first);
            let integral = match k {
                0 => nodes[node] + if is_fixed[0] { 1.0 } else { -1.0 },
                _ => legendre[(node, k + 1)] - legendre[(node, k - 1)],
            };
            roots[row] * integral / (4.0 * k as f64 + 2.0).sqrt()
        });
        if is_fixed == [false; 2] {
            // The constant has no inverse. It is given the eigenvalue 1, which no other mode has.
            let constant = &roots / SQRT_2;
            columns -= &constant * (constant.transpose() * &columns);
            columns = columns.insert_column(0, 0.0);
            columns.set_column(0, &constant);
        }
        let eigen = (&columns * columns.transpose()).symmetric_eigen();
        let mut squares: Vec<f64> =
            eigen.eigenvalues.iter().map(|inverse| inverse.recip()).collect();
        if is_fixed == [false; 2] {
            squares[eigen.eigenvalues.imax()] = 0.0;
        }

        // Each mode has a mean square of 1.
        let [mut to_modes, mut to_nodes] = [(); 2].map(|()| DMatrix::zeros(count, count));
        for (mode, vector) in eigen.eigenvectors.column_iter().enumerate() {
            for (row, node) in free.clone().enumerate() {
                to_modes[(mode, node)] = vector[row] * roots[row] / SQRT_2;
                to_nodes[(node, mode)] = vector[row] * SQRT_2 / roots[row];
            }
        }
        let mut pulls = Vec::new();
        for end in (0..2).filter(|&end| is_fixed[end]) {
            // At rest the wall holds up this straight line, on which the Laplacian is 0.
            let line =
                |x: &f64| if is_fixed[1 - end] { 0.5 * (1.0 + outward(end) * x) } else { 1.0 };
            let at_rest = &to_modes * DVector::from_iterator(count, nodes.iter().map(line));
            let pull = (0..free.len()).map(|mode| squares[mode] * at_rest[mode]).collect();
            let (mode, node) = (squares.len(), end * (count - 1));
            (to_modes[(mode, node)], to_nodes[(node, mode)]) = (1.0, 1.0);
            squares.push(f64::INFINITY);
            pulls.push((mode, pull));
        }
        let norm = |k: usize| 2.0 / if k == count - 1 { k as f64 } else { 2.0 * k as f64 + 1.0 };
        let analysis =
            DMatrix::from_fn(count, count, |k, node| legendre[(node, k)] * weights[node] / norm(k));
        let to_terms = Some(analysis * &to_nodes);
        Eigenbasis { nodes, to_modes, to_nodes, to_terms, squares, pulls, wall_weight: weights[0] }
    }

    /// Takes the terms of a polynomial to those of the lowest one that agrees with it everywhere
    /// but on the Dirichlet walls. `None` if there are none.
    pub fn ignoring_walls(&self) -> Option<DMatrix<f64>> {
        let (count, walls) = (self.nodes.len(), self.pulls.len());
        let on_walls = self.to_terms.as_ref().filter(|_| walls > 0)?.columns(count - walls, walls);
        let highest = on_walls.rows(count - walls, walls).into_owned().try_inverse()?;
        let mut projection = DMatrix::identity(count, count);
        let mut last = projection.columns_mut(count - walls, walls);
        last -= on_walls * highest;
        Some(projection)
    }
}

/// The derivatives of this order, at x, of the Legendre polynomials; or on a periodic axis of 1,
/// √2·cos πx, √2·sin πx, and so on, with a last term of 0 if it has no partner.
pub fn terms(ends: Ends, count: usize, x: f64, order: usize) -> Vec<f64> {
    if ends == Ends::Joined {
        let term = |k: usize| {
            let wavenumber = PI * k.div_ceil(2) as f64;
            let quarters = order as f64 - f64::from(k.is_multiple_of(2));
            match k {
                0 => f64::from(order == 0),
                _ if k + 1 == count => 0.0,
                _ => {
                    SQRT_2
                        * wavenumber.powi(order as i32)
                        * (wavenumber * x + 0.5 * PI * quarters).cos()
                }
            }
        };
        return (0..count).map(term).collect();
    }
    let mut values = vec![1.0, x];
    for k in 1..count - 1 {
        let n = k as f64;
        values.push(((2.0 * n + 1.0) * x * values[k] - n * values[k - 1]) / (n + 1.0));
    }
    for _ in 0..order {
        let mut slopes = vec![0.0, values[0]];
        for k in 1..count - 1 {
            slopes.push(slopes[k - 1] + (2 * k + 1) as f64 * values[k]);
        }
        values = slopes;
    }
    values
}

/// One row of [`terms`] for each place.
pub fn terms_at(ends: Ends, count: usize, places: &[f64]) -> DMatrix<f64> {
    DMatrix::from_row_iterator(
        places.len(),
        count,
        places.iter().flat_map(|&x| terms(ends, count, x, 0)),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_long_waves_are_those_of_the_interval() {
        for (is_fixed, lowest) in
            [([true, true], 1.0), ([true, false], 0.5), ([false, true], 0.5), ([false, false], 0.0)]
        {
            for count in [24, 50, 202] {
                let basis = Eigenbasis::new(Ends::Walls { is_fixed }, count, 0);
                let mut modes: Vec<usize> = (0..count).collect();
                modes.sort_by(|&a, &b| basis.squares[a].total_cmp(&basis.squares[b]));
                for (rank, &mode) in modes[..4].iter().enumerate() {
                    let wavenumber = 0.5 * PI * (lowest + rank as f64);
                    assert!((basis.squares[mode] - wavenumber.powi(2)).abs() < 1e-11);
                    let wave = |x: f64| {
                        (wavenumber * (x + 1.0) - if is_fixed[0] { 0.5 * PI } else { 0.0 }).cos()
                    };
                    let height = if wavenumber == 0.0 { 1.0 } else { SQRT_2 };
                    for (value, &x) in basis.to_nodes.column(mode).iter().zip(&basis.nodes) {
                        assert!(
                            (value.abs() - height * wave(x).abs()).abs() < 1e-11,
                            "{is_fixed:?}, {count}"
                        );
                    }
                }
                let product = &basis.to_modes * &basis.to_nodes;
                assert!((product - DMatrix::identity(count, count)).amax() < 1e-12);
            }
        }
    }
}
