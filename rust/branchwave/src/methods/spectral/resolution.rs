//! What error a march allows itself, and which grid that needs.

use super::grid::{AXES, Decay, Grid};
use super::march::March;
use super::stepper::{Measures, Stepper};
use super::tuning::{
    DRIVEN_SIZE, FAINT, FINE_SHARE, GRID_GROWTH, GRID_SHRINK, MOST_WALLED_NODES, ROUNDING_ULPS,
};

impl March<'_> {
    pub(super) fn size(&self, measures: &Measures) -> f64 {
        let background = if self.derivative.is_empty() { measures.background } else { 0.0 };
        let faint = (FAINT * self.layout.size).max(DRIVEN_SIZE * self.layout.wall_size)
            / self.layout.duration.powi(self.derivative.len() as i32);
        (measures.squares.sqrt() * self.layout.unit() + background).max(faint)
    }

    /// The least tolerance that the sums over modes can show to be met.
    pub(super) fn rounding(&self, measures: &Measures, stepper: &Stepper) -> f64 {
        let highest = stepper.highest_frequency().max(1.0 / self.layout.duration);
        let field = self
            .layout
            .size
            .min(measures.total * self.layout.duration.powi(self.derivative.len() as i32));
        let level = measures
            .total
            .max((field + measures.background) * highest.powi(self.derivative.len() as i32));
        // Each coefficient has its own noise, and the tail sums many.
        f64::EPSILON
            * (ROUNDING_ULPS * level
                + (stepper.grid.points() as f64).sqrt() * self.size(measures).min(level))
    }

    pub(super) fn omitted_by_axis(
        &self,
        measures: &Measures,
        stepper: &Stepper,
    ) -> impl Iterator<Item = f64> {
        let along = |axis: usize| Decay(&measures.along[axis]).omitted(stepper.grid.nodes[axis]);
        self.layout.axes().map(along)
    }

    pub(super) fn omitted(&self, measures: &Measures, stepper: &Stepper) -> f64 {
        self.omitted_by_axis(measures, stepper).fold(0.0, f64::max)
    }

    fn wanted(&self, measures: &Measures, stepper: &Stepper) -> f64 {
        self.tolerance.of(self.size(measures)).max(self.rounding(measures, stepper))
    }

    pub(super) fn allowed(&self, measures: &Measures, stepper: &Stepper) -> f64 {
        // Steps need not be much more accurate than the grid is.
        let of_grid = if self.layout.is_fixed {
            Decay(&measures.along[0]).omitted(stepper.grid.nodes[0])
        } else if self.layout.axes().any(|axis| self.is_capped(stepper, measures, axis)) {
            self.omitted(measures, stepper)
        } else {
            0.0
        };
        self.wanted(measures, stepper).max(FINE_SHARE * of_grid)
    }

    /// The nodes at which an axis of a box with walls stops growing. On a rough field the coarse
    /// twin stops at half as many, so that their distance still shows the error.
    fn cap(&self, grid: &Grid, decay: Decay, axis: usize) -> usize {
        if !grid.has_walls() {
            usize::MAX
        } else if decay.is_slow(grid.nodes[axis]) {
            self.layout.rough_nodes[axis] * (1 + grid.twin) / 2
        } else {
            MOST_WALLED_NODES
        }
    }

    pub(super) fn is_capped(&self, stepper: &Stepper, measures: &Measures, axis: usize) -> bool {
        let (decay, now) = (Decay(&measures.along[axis]), stepper.grid.nodes[axis]);
        now >= self.cap(&stepper.grid, decay, axis)
            && decay.omitted(now) > self.wanted(measures, stepper)
            && !decay.is_noise(now)
    }

    pub(super) fn nodes_wanted(&self, stepper: &Stepper, measures: &Measures) -> [usize; AXES] {
        let (allowed, grid) = (self.allowed(measures, stepper), &stepper.grid);
        let mut nodes = grid.nodes;
        for axis in self.layout.axes().filter(|_| !self.layout.is_fixed) {
            let (decay, now) = (Decay(&measures.along[axis]), nodes[axis]);
            if decay.omitted(now) > allowed && !decay.is_noise(now) {
                let [least, most] =
                    [GRID_GROWTH.0, GRID_GROWTH.1].map(|growth| growth * now as f64);
                let wanted = decay.nodes_beyond(now, allowed).min(most).max(least) as usize;
                let cap = self.cap(grid, decay, axis);
                nodes[axis] = if now < cap { grid.size_for(wanted.min(cap)) } else { now };
            } else if let Some(fewer) = decay.nodes_for(now, GRID_SHRINK.1 * allowed)
                && fewer as f64 <= GRID_SHRINK.0 * now as f64
                && !self.system.force.reads_position
                && !grid.has_walls()
            {
                nodes[axis] = fewer;
            }
        }
        nodes
    }
}
