//! A grid, and the order of its Fourier modes if it has no walls.
//!
//! There are always three axes; those not in use have one node. Fields are real, so the first axis
//! keeps only wavenumbers from 0 up. Modes are ordered by the first axis, then the second, then the
//! third. Nodes come in *rows* along the first axis, ordered by the third axis, then the second.

use std::f64::consts::TAU;

use serde::{Deserialize, Serialize};

use super::tuning::{
    COHERENCE, FEWEST_NODES, LEVEL_DECAY, MATRIX_COST, NOISE, POINT_COST, SMOOTH_DECAY,
    STEEPEST_DECAY, TAIL_BAND, WALLED_POINT_COST,
};
use crate::Complex;

pub const AXES: usize = 3;

/// The nodes lie this share of a cell past the ends of the box: on no round number. Half a cell
/// between the twins gives their aliasing errors opposite signs.
pub const OFFSETS: [f64; 2] = [0.236, 0.736];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Ends {
    Joined,
    /// Each is a Dirichlet wall, or else free.
    Walls {
        is_fixed: [bool; 2],
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Grid {
    pub ends: [Ends; AXES],
    pub low: [f64; AXES],
    pub period: [f64; AXES],
    pub nodes: [usize; AXES],
    pub twin: usize,
}

impl Grid {
    pub fn points(&self) -> usize {
        self.nodes.iter().product()
    }

    pub fn has_walls(&self) -> bool {
        self.ends != [Ends::Joined; AXES]
    }

    /// The number of modes along each axis.
    pub fn shape(&self) -> [usize; AXES] {
        let first = if self.has_walls() { self.nodes[0] } else { self.nodes[0] / 2 + 1 };
        [first, self.nodes[1], self.nodes[2]]
    }

    /// The least usual number of nodes from `wanted` on. Between walls the nodes cannot be shifted,
    /// so the twins never have equally many: only the coarse one has multiples of four.
    pub fn size_for(&self, wanted: usize) -> usize {
        if !self.has_walls() {
            return fast_size(wanted);
        }
        let extra = 2 * self.twin;
        let mut sizes = (wanted.saturating_sub(extra)..).map(fast_size);
        sizes.find(|nodes| nodes.is_multiple_of(4)).expect("powers of two go on") + extra
    }

    /// Of the shortest wave that it can carry across the box.
    pub fn highest_wavenumber(&self, axis: usize) -> f64 {
        let waves = self.nodes[axis] as f64 / self.period[axis];
        if self.ends[axis] == Ends::Joined { 0.5 * TAU * waves } else { 2.0 * waves }
    }

    /// Multiply-adds for one point in the two transforms of an evaluation.
    pub fn point_cost(&self) -> f64 {
        let matrices = if self.nodes[1] == 1 { MATRIX_COST.0 } else { MATRIX_COST.1 };
        let sum: usize = self.nodes.iter().sum();
        if self.has_walls() { WALLED_POINT_COST + matrices * sum as f64 } else { POINT_COST }
    }

    pub fn modes(&self) -> usize {
        self.shape().iter().product()
    }

    pub fn node(&self, axis: usize, index: usize) -> f64 {
        let cells = index as f64 + OFFSETS[self.twin];
        self.low[axis] + self.period[axis] * cells / self.nodes[axis] as f64
    }

    /// The node along each axis of a point in the order of the rows.
    pub fn node_indices(&self, point: usize) -> [usize; AXES] {
        let row = point / self.nodes[0];
        [point % self.nodes[0], row % self.nodes[1], row / self.nodes[1]]
    }

    /// How many waves of each mode fit in the box. `None` for the one that alternates from node to
    /// node, which is left out.
    pub fn waves(&self, axis: usize) -> Vec<Option<isize>> {
        let nodes = self.nodes[axis] as isize;
        let waves =
            |k: isize| (2 * k != nodes).then_some(if 2 * k < nodes { k } else { k - nodes });
        (0..self.shape()[axis] as isize).map(waves).collect()
    }

    pub fn wavenumber(&self, axis: usize, waves: isize) -> f64 {
        TAU * waves as f64 / self.period[axis]
    }

    /// The distinct values of |k|², rising, and for each mode its index there. The index of a mode
    /// that is left out is one past them.
    pub fn shells(&self) -> (Vec<f64>, Vec<u32>) {
        let [first, second, third] = [0, 1, 2].map(|axis| {
            let square = |waves| self.wavenumber(axis, waves as isize).powi(2);
            (0..self.nodes[axis].div_ceil(2)).map(square).collect::<Vec<_>>()
        });
        let mut octant = Vec::with_capacity(first.len() * second.len() * third.len());
        for a in &first {
            for b in &second {
                octant.extend(third.iter().map(|c| a + b + c));
            }
        }
        let (squares, shell_of) = distinct(&octant);
        let shell = |waves: Option<[isize; AXES]>| {
            waves
                .map(|waves| waves.map(isize::unsigned_abs))
                .map_or(squares.len() as u32, |[a, b, c]| {
                    shell_of[(a * second.len() + b) * third.len() + c]
                })
        };
        let shells = self.each_mode(shell);
        (squares, shells)
    }

    /// The coefficients of the same function, on this grid instead of `old`.
    pub fn resampled(&self, old: &Grid, coefficients: &[Complex]) -> Vec<Complex> {
        // For each axis and each number of waves: the old mode, and the turn from the old first node.
        let source = [0, 1, 2].map(|axis| {
            let (shift, nodes) = (self.node(axis, 0) - old.node(axis, 0), old.nodes[axis] as isize);
            let find = |waves: isize| {
                let turn = Complex::cis(self.wavenumber(axis, waves) * shift);
                (2 * waves.abs() < nodes).then_some((waves.rem_euclid(nodes) as usize, turn))
            };
            self.waves(axis).into_iter().map(|waves| find(waves?)).collect::<Vec<_>>()
        });
        let mut resampled = Vec::with_capacity(self.modes());
        for a in &source[0] {
            for b in &source[1] {
                resampled.extend(source[2].iter().map(|c| match (a, b, c) {
                    (Some(a), Some(b), Some(c)) => {
                        coefficients[(a.0 * old.nodes[1] + b.0) * old.nodes[2] + c.0]
                            * (a.1 * b.1 * c.1)
                    }
                    _ => Complex::ZERO,
                }));
            }
        }
        resampled
    }

    pub fn each_mode<T>(&self, of: impl Fn(Option<[isize; AXES]>) -> T) -> Vec<T> {
        let [first, second, third] = [0, 1, 2].map(|axis| self.waves(axis));
        let mut all = Vec::with_capacity(self.modes());
        for a in &first {
            for b in &second {
                all.extend(
                    third.iter().map(|c| of(a.zip(*b).zip(*c).map(|((a, b), c)| [a, b, c]))),
                );
            }
        }
        all
    }
}

/// The distinct values, rising, and the index there of each of `all`.
pub fn distinct(all: &[f64]) -> (Vec<f64>, Vec<u32>) {
    let mut sorted: Vec<(f64, usize)> = all.iter().copied().zip(0..).collect();
    sorted.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let (mut values, mut indices) = (Vec::<f64>::new(), vec![0; all.len()]);
    for (value, place) in sorted {
        // Sums of the same terms in another order differ by an ulp.
        if values.last().is_none_or(|last| value > last * (1.0 + 2.0 * f64::EPSILON)) {
            values.push(value);
        }
        indices[place] = values.len() as u32 - 1;
    }
    (values, indices)
}

/// The least number of nodes, from `wanted` on, that is even and quick to transform.
pub fn fast_size(wanted: usize) -> usize {
    let is_fast = |&nodes: &usize| {
        let without = |mut rest: usize, factor: usize| {
            while rest.is_multiple_of(factor) {
                rest /= factor;
            }
            rest
        };
        matches!(without(without(nodes, 2), 3), 1 | 5 | 7 | 25)
    };
    let evens = (wanted.max(FEWEST_NODES).next_multiple_of(2)..).step_by(2);
    evens.into_iter().find(is_fast).expect("powers of two go on")
}

/// The amplitudes of a function by their number of waves along one axis.
#[derive(Clone, Copy)]
pub struct Decay<'a>(pub &'a [f64]);

impl Decay<'_> {
    /// The sum of those in the outermost band of a grid of so many nodes, and beyond.
    pub fn tail(self, nodes: usize) -> f64 {
        self.0.iter().skip(nodes / 2 - band(nodes)).sum()
    }

    /// An estimate of the error from those that such a grid lacks, from a geometric series of bands.
    pub fn omitted(self, nodes: usize) -> f64 {
        let ratio = self.ratio(nodes).min(LEVEL_DECAY);
        COHERENCE * self.tail(nodes) * ratio / (1.0 - ratio)
    }

    /// Whether they have levelled off far below their sum, as noise does. More nodes would not help.
    pub fn is_noise(self, nodes: usize) -> bool {
        self.ratio(nodes) >= LEVEL_DECAY && self.tail(nodes) <= NOISE * self.0.iter().sum::<f64>()
    }

    /// Whether they fall slowly just before this many nodes, as they do for a kink.
    pub fn is_slow(self, nodes: usize) -> bool {
        let band = |nodes: usize| Decay(&self.0[..=nodes / 2]).tail(nodes);
        band(nodes / 2) < SMOOTH_DECAY * band(nodes)
    }

    /// The fewest nodes that omit at most `tolerance`, if the amplitudes of so many show that.
    pub fn nodes_for(self, nodes: usize, tolerance: f64) -> Option<usize> {
        let mut fewest = Some(nodes).filter(|&nodes| self.omitted(nodes) <= tolerance)?;
        let mut fewer = nodes;
        while fewer > FEWEST_NODES {
            fewer = (fewer - band(fewer)).max(FEWEST_NODES) / 2 * 2;
            if self.omitted(fewer) > tolerance {
                break;
            }
            fewest = fewer;
        }
        Some(fast_size(fewest))
    }

    /// The nodes that would omit `tolerance`, if the amplitudes go on falling as they do.
    pub fn nodes_beyond(self, nodes: usize, tolerance: f64) -> f64 {
        let bands =
            (self.omitted(nodes) / tolerance).ln() / -self.ratio(nodes).ln().min(-f64::EPSILON);
        nodes as f64 + 2.0 * bands * band(nodes) as f64
    }

    /// Of the tail to the band before it.
    fn ratio(self, nodes: usize) -> f64 {
        let before: f64 = self.0[nodes / 2 - 2 * band(nodes)..][..band(nodes)].iter().sum();
        let tail = self.tail(nodes);
        if tail < before { (tail / before).max(STEEPEST_DECAY) } else { 1.0 }
    }
}

fn band(nodes: usize) -> usize {
    (nodes / 2 / TAIL_BAND).max(2)
}
