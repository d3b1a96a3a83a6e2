//! The plan for marching one group of points: the box, its windows, and the first grid.

use std::f64::consts::PI;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::grid::{AXES, Grid, fast_size};
use super::system::{Frame, Window};
use super::tuning::{BYTES_A_POINT, EVALUATION_COST, EVALUATIONS, MEMORY_LIMIT, POINT_COST};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Layout {
    pub frame: Frame,
    pub low: [f64; AXES],
    pub period: [f64; AXES],
    /// One for each axis in use, or none if the data fit the box as they are.
    pub windows: Vec<Window>,
    /// For the coarse twin and for the fine one.
    pub nodes: [[usize; AXES]; 2],
    /// Whether the grids stay as they are, because the data are too rough for the tolerance.
    pub is_fixed: bool,
    /// The latest time, and earlier ones at which f may change abruptly.
    pub duration: f64,
    pub stops: Vec<f64>,
    /// The size that the data suggest for u.
    pub size: f64,
    /// What the data do between the nodes can change u by this much.
    pub between_nodes: f64,
    /// The share of `size` that noise in the data can change.
    pub noise: f64,
    /// Whether they have a feature between the nodes that those give no sign of.
    pub hides_feature: bool,
    /// The real parts of w, and the counted work of the force at one point.
    pub parts: usize,
    pub force_cost: f64,
    /// The most points that the grid may grow to.
    pub most_points: f64,
}

impl Layout {
    pub fn axes(&self) -> Range<usize> {
        0..self.frame.coordinates.len()
    }

    pub fn grid(&self, twin: usize) -> Grid {
        Grid { low: self.low, period: self.period, nodes: self.nodes[twin], twin }
    }

    pub fn fits(&self, nodes: [usize; AXES], parts: usize) -> bool {
        bytes(nodes, parts) <= MEMORY_LIMIT && points(nodes) <= self.most_points
    }

    pub fn bytes(&self) -> f64 {
        bytes(self.nodes[1], self.parts)
    }

    /// Of both twins, if the solution needs no finer grid than its data.
    pub fn work(&self) -> f64 {
        let of_twin = |nodes: [usize; AXES]| {
            let highest = self
                .axes()
                .map(|axis| PI * nodes[axis] as f64 / self.period[axis])
                .fold(0.0, f64::max);
            let evaluations = EVALUATIONS.0 * self.duration * (highest + self.frame.mass.sqrt());
            let of_point = POINT_COST * self.parts as f64 + self.force_cost;
            (evaluations + EVALUATIONS.1) * (EVALUATION_COST + points(nodes) * of_point)
        };
        self.nodes.map(of_twin).iter().sum()
    }

    /// Fixes the finest grids, up to the present ones, that take at most this much work. The coarse
    /// one has half the nodes along each axis.
    pub fn fix_within(&mut self, work: f64) {
        /// Fine enough to use most of the work.
        const SHRINK: f64 = 0.8;
        self.is_fixed = true;
        let mut wanted = self.nodes[1].map(|nodes| nodes as f64);
        loop {
            let halves = [0, 1, 2].map(|axis| {
                self.axes().contains(&axis).then(|| fast_size(wanted[axis] as usize / 2))
            });
            self.nodes = [1, 2].map(|times| halves.map(|half| half.map_or(1, |half| times * half)));
            let widest = wanted.iter().copied().fold(0.0, f64::max);
            if (self.work() <= work && self.bytes() <= MEMORY_LIMIT) || widest < 1.0 {
                return;
            }
            wanted = wanted.map(|nodes| nodes.min(SHRINK * widest));
        }
    }
}

fn points(nodes: [usize; AXES]) -> f64 {
    nodes.iter().map(|&nodes| nodes as f64).product()
}

fn bytes(nodes: [usize; AXES], parts: usize) -> f64 {
    points(nodes) * parts as f64 * BYTES_A_POINT
}
