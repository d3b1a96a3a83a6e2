//! The state that the field is close to, which the march takes out, and the size of the field.

use std::f64::consts::SQRT_2;

use super::{BoxPlanner, TYPICAL_U};
use crate::domain::Condition;
use crate::equation::unrelated_share;
use crate::equations::Equations;
use crate::formula::Evaluator;
use crate::methods::spectral::outline::Position;
use crate::methods::spectral::system::System;
use crate::methods::spectral::tuning::WALL_TIMES;
use crate::{Complex, Result};

/// Enough for a median.
const PLACES: usize = 129;
/// The slope of f is taken over this share of the field: if f is entire, and if it may have a cusp.
const NUDGE: (f64, f64) = (1e-6, 0.3);

impl BoxPlanner<'_> {
    /// A background is the data's median, and the mass is the least that f restores one with.
    pub(super) fn take_out_equilibrium(
        &mut self,
        equations: &Equations,
        evaluator: &mut Evaluator,
    ) -> Result<()> {
        let mut places = self.scatter(&self.outline.cones, PLACES);
        places.extend(
            self.features.iter().filter(|place| self.is_within(place, &self.outline.cones)),
        );
        let (duration, unknowns) = (self.outline.duration, 0..equations.len());
        let phi = self.system.data[0].each_at(&places, (0.0, &[]), evaluator)?;
        let psi = self.system.data[1].each_at(&places, (0.0, &[]), evaluator)?;
        let middle = |phi: &Vec<Complex>| {
            Complex::new(median(phi.iter().map(|z| z.re)), median(phi.iter().map(|z| z.im)))
        };
        self.frame.backgrounds = phi.iter().map(middle).collect();
        let sources = self.largest_forces(&places, &self.frame.backgrounds, evaluator)?;
        let size_after = |k: usize, time: f64| {
            largest(&phi[k]) + time * (largest(&psi[k]) + 0.5 * time * sources[k])
        };

        let share = if equations.obstacle_to_series().is_none() { NUDGE.0 } else { NUDGE.1 };
        self.frame.mass = f64::INFINITY;
        for k in unknowns.clone() {
            let size = largest(&phi[k]) + 1e-3 * size_after(k, duration).min(1.0);
            let mass = self.mass(&places, (k, share * size.max(f64::MIN_POSITIVE)), evaluator)?;
            self.frame.mass = self.frame.mass.min(mass);
        }
        // A restoring force turns a push back.
        let reach = duration.min(2.0 / self.frame.mass.sqrt());
        let on_walls = self.sizes_on_walls(&places, reach, evaluator)?;
        self.frame.sizes.0 = unknowns.clone().map(|k| size_after(k, reach) + on_walls[k]).collect();
        self.size = self.frame.sizes.largest();
        self.allow_for_coupling(&places, reach, evaluator)?;
        self.wall_size =
            self.frame.sizes.level(&on_walls.iter().map(Complex::from).collect::<Vec<_>>());
        self.system = System::new(equations, &self.frame);
        Ok(())
    }

    /// An unknown with small data of its own grows as far as the others push it.
    fn allow_for_coupling(
        &mut self,
        places: &[Position],
        reach: f64,
        evaluator: &mut Evaluator,
    ) -> Result<()> {
        let count = self.frame.backgrounds.len();
        // Each pass follows a chain of unknowns one link further.
        for k in (1..count).flat_map(|_| 0..count) {
            let each = self.frame.backgrounds.iter().zip(&self.frame.sizes.0).enumerate();
            let mut fields: Vec<Complex> = each
                .map(|(rank, (middle, size))| middle + TYPICAL_U * unrelated_share(rank) * size)
                .collect();
            fields[k] = self.frame.backgrounds[k];
            let pushed = 0.5 * reach * reach * self.largest_forces(places, &fields, evaluator)?[k];
            self.frame.sizes.0[k] = self.frame.sizes.0[k].max(pushed.min(self.size));
        }
        // One that nothing was seen to move may come to be no more than the rounding of the others.
        self.frame
            .sizes
            .0
            .iter_mut()
            .filter(|size| **size == 0.0)
            .for_each(|size| *size = self.size);
        Ok(())
    }

    fn largest_forces(
        &self,
        places: &[Position],
        fields: &[Complex],
        evaluator: &mut Evaluator,
    ) -> Result<Vec<f64>> {
        let mut found = vec![0.0f64; fields.len()];
        for time in self.times() {
            let forces = self.system.force.each_at(places, (time, fields), evaluator)?;
            found
                .iter_mut()
                .zip(forces)
                .for_each(|(most, force)| *most = most.max(largest(&force)));
        }
        Ok(found)
    }

    fn mass(
        &self,
        places: &[Position],
        (unknown, nudge): (usize, f64),
        evaluator: &mut Evaluator,
    ) -> Result<f64> {
        let mut force = |shift: f64| {
            let mut fields = self.frame.backgrounds.clone();
            fields[unknown] += shift;
            self.system
                .force
                .each_at(places, (0.0, &fields), evaluator)
                .map(|mut each| each.swap_remove(unknown))
        };
        let pairs = force(-nudge)?.into_iter().zip(force(nudge)?);
        Ok(median(pairs.map(|(below, above)| (below - above).re / (2.0 * nudge))).max(0.0))
    }

    fn sizes_on_walls(
        &self,
        places: &[Position],
        reach: f64,
        evaluator: &mut Evaluator,
    ) -> Result<Vec<f64>> {
        let mut found = vec![0.0f64; self.frame.backgrounds.len()];
        let spread =
            (0..WALL_TIMES).map(|k| self.outline.duration * (k as f64 * SQRT_2).fract().powi(2));
        for time in spread.chain(self.stops.iter().copied().take(WALL_TIMES)) {
            for wall in &self.system.walls {
                let (low, high) = self.outline.cones[wall.axis];
                let depth = if wall.condition == Condition::Dirichlet {
                    1.0
                } else {
                    reach.min(high - low)
                };
                let data = wall.data.each_at(places, (time, &[]), evaluator)?;
                found
                    .iter_mut()
                    .zip(data)
                    .for_each(|(most, data)| *most = most.max(depth * largest(&data)));
            }
        }
        Ok(found)
    }
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.filter(|value| value.is_finite()).collect();
    values.sort_unstable_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(0.0)
}

fn largest(values: &[Complex]) -> f64 {
    values.iter().filter(|value| value.is_finite()).map(|value| value.norm()).fold(0.0, f64::max)
}
