//! The plan for marching one group of points: the box, its windows, and the first grid.

use std::array::from_fn;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::grid::{AXES, Ends, Grid, fast_size};
use super::system::Frame;
use super::tuning::{
    BASIS_COST, BYTES_A_POINT, BYTES_A_WALLED_POINT, EVALUATION_COST, EVALUATIONS, MEMORY_LIMIT,
    MOST_WALLED_NODES,
};
use super::window::Window;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Layout {
    pub frame: Frame,
    pub low: [f64; AXES],
    pub period: [f64; AXES],
    pub ends: [Ends; AXES],
    /// Along the axes where the data do not fit the box as they are.
    pub windows: [Option<Window>; AXES],
    /// A window makes boundary data disagree with the initial data, which sends out a kink. It never
    /// reaches the points, so the resolution is judged through these, which stay ahead of it.
    pub inner_windows: [Option<Window>; AXES],
    /// For the coarse twin and for the fine one.
    pub nodes: [[usize; AXES]; 2],
    /// Whether the grids stay as they are, because the data are too rough for the tolerance.
    pub is_fixed: bool,
    /// Walls can make a solution rough whose data are smooth. The fine grid then stops at these
    /// nodes, and the coarse one at half as many.
    pub rough_nodes: [usize; AXES],
    /// The latest time, and earlier ones at which f may change abruptly.
    pub duration: f64,
    pub stops: Vec<f64>,
    /// The size that the data suggest for u.
    pub size: f64,
    /// That of the boundary data alone.
    pub wall_size: f64,
    /// What the data do between the nodes can change u by this much.
    pub between_nodes: f64,
    /// If that is confined to points, the width around them; else infinite.
    pub point_width: f64,
    /// The times and heights of waves from the walls that are narrower than any cell.
    pub lost_waves: Vec<(f64, f64)>,
    /// The share of `size` that noise in the data can change.
    pub noise: f64,
    /// Whether they have a feature between the nodes that those give no sign of.
    pub hides_feature: bool,
    /// The real parts of all unknowns, and the counted work of the force at one point.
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
        Grid { ends: self.ends, low: self.low, period: self.period, nodes: self.nodes[twin], twin }
    }

    /// A power of two near the size of u, in which squares neither overflow nor underflow.
    pub fn unit(&self) -> f64 {
        if self.size.is_normal() { self.size.log2().floor().exp2() } else { 1.0 }
    }

    /// What the nodes miss at time t. A wave from a point spreads, until it fills the box.
    pub fn between_nodes_at(&self, t: f64) -> f64 {
        let radius = self.axes().map(|axis| 0.5 * self.period[axis]).fold(t, f64::min);
        let sent = self.lost_waves.iter().filter(|(time, _)| *time <= t);
        self.between_nodes * (self.point_width / radius).sqrt().min(1.0)
            + sent.fold(0.0, |most, (_, height)| height.max(most))
    }

    pub fn has_walls(&self) -> bool {
        self.grid(0).has_walls()
    }

    pub fn fits(&self, nodes: [usize; AXES], parts: usize) -> bool {
        self.bytes_of(nodes, parts) <= MEMORY_LIMIT && points(nodes) <= self.most_points
    }

    pub fn bytes(&self) -> f64 {
        self.bytes_of(self.nodes[1], self.parts)
    }

    /// Whether an axis has more nodes than a box with walls may have.
    pub fn is_too_long(&self) -> bool {
        self.has_walls() && self.nodes[1].iter().any(|&nodes| nodes > MOST_WALLED_NODES)
    }

    /// Of both twins, if the solution needs no finer grid than its data.
    pub fn work(&self) -> f64 {
        self.nodes.map(|nodes| self.work_on(nodes)).iter().sum()
    }

    /// Of two layouts, the one with less of this is taken. Fixed grids all tie: the smaller box is better.
    pub fn cost(&self) -> f64 {
        let is_possible = self.bytes() <= MEMORY_LIMIT && !self.is_too_long();
        if self.is_fixed || !is_possible { f64::MAX } else { self.work() }
    }

    fn work_on(&self, nodes: [usize; AXES]) -> f64 {
        let grid = Grid { nodes, ..self.grid(0) };
        let highest = self.axes().map(|axis| grid.highest_wavenumber(axis)).fold(0.0, f64::max);
        let evaluations = EVALUATIONS.0 * self.duration * (highest + self.frame.mass.sqrt());
        let of_point = grid.point_cost() * self.parts as f64 + self.force_cost;
        let bases = nodes
            .iter()
            .filter(|_| self.has_walls())
            .map(|&nodes| BASIS_COST * (nodes as f64).powi(3));
        (evaluations + EVALUATIONS.1) * (EVALUATION_COST + points(nodes) * of_point)
            + bases.sum::<f64>()
    }

    fn bytes_of(&self, nodes: [usize; AXES], parts: usize) -> f64 {
        let of_parts = parts as f64 * BYTES_A_POINT;
        points(nodes)
            * if self.has_walls() { BYTES_A_WALLED_POINT.max(2.0 * of_parts) } else { of_parts }
    }

    /// Lets a rough solution have about this much work, and at least twice the first coarse grid.
    pub fn allow_roughness(&mut self, work: f64) {
        /// Fine enough to use most of the work.
        const GROWTH: f64 = 1.1;
        let widest = self.axes().map(|axis| self.period[axis]).fold(0.0, f64::max);
        let with = |along_widest: f64| {
            from_fn(|axis| {
                if !self.axes().contains(&axis) {
                    return 1;
                }
                let even = (along_widest * self.period[axis] / widest) as usize;
                fast_size(even.max(2 * self.nodes[0][axis])).min(MOST_WALLED_NODES)
            })
        };
        let affordable = |&nodes: &f64| {
            nodes < GROWTH * MOST_WALLED_NODES as f64
                && self.work_on(with(nodes)) <= work
                && self.fits(with(nodes), self.parts)
        };
        let growing = std::iter::successors(Some(1.0), |nodes| Some(GROWTH * nodes));
        self.rough_nodes = with(growing.take_while(affordable).last().unwrap_or(1.0));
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
            if (self.work() <= work && self.bytes() <= MEMORY_LIMIT && !self.is_too_long())
                || widest < 1.0
            {
                return;
            }
            wanted = wanted.map(|nodes| nodes.min(SHRINK * widest));
        }
    }
}

fn points(nodes: [usize; AXES]) -> f64 {
    nodes.iter().map(|&nodes| nodes as f64).product()
}
