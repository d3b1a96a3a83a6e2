//! The state that the field is close to, which the march takes out, and the size of the field.

use std::f64::consts::SQRT_2;

use super::BoxPlanner;
use crate::domain::Condition;
use crate::equation::Equation;
use crate::formula::Evaluator;
use crate::methods::spectral::system::System;
use crate::methods::spectral::tuning::WALL_TIMES;
use crate::{Complex, Result};

impl BoxPlanner<'_> {
    /// The background is the data's median, and the mass is what f restores it with.
    pub(super) fn take_out_equilibrium(
        &mut self,
        equation: &Equation,
        evaluator: &mut Evaluator,
    ) -> Result<()> {
        /// Enough for a median.
        const PLACES: usize = 129;
        let mut places = self.scatter(&self.outline.cones, PLACES);
        places.extend(
            self.features.iter().filter(|place| self.is_within(place, &self.outline.cones)),
        );
        let (duration, at_rest) = (self.outline.duration, (0.0, Complex::ZERO));
        let phi = self.system.data[0].at(&places, at_rest, evaluator)?;
        let psi = self.system.data[1].at(&places, at_rest, evaluator)?;
        let background =
            Complex::new(median(phi.iter().map(|z| z.re)), median(phi.iter().map(|z| z.im)));
        let mut source = 0.0f64;
        for time in self.times() {
            source = source.max(largest(&self.system.force.at(
                &places,
                (time, background),
                evaluator,
            )?));
        }
        let size_after = |time: f64| largest(&phi) + time * (largest(&psi) + 0.5 * time * source);

        let nudge =
            1e-6 * (largest(&phi) + 1e-3 * size_after(duration).min(1.0)).max(f64::MIN_POSITIVE);
        let below = self.system.force.at(&places, (0.0, background - nudge), evaluator)?;
        let above = self.system.force.at(&places, (0.0, background + nudge), evaluator)?;
        let slopes =
            below.iter().zip(above).map(|(below, above)| (below - above).re / (2.0 * nudge));
        (self.frame.background, self.frame.mass) = (background, median(slopes).max(0.0));
        // A restoring force turns a push back.
        let reach = duration.min(2.0 / self.frame.mass.sqrt());
        let spread = (0..WALL_TIMES).map(|k| duration * (k as f64 * SQRT_2).fract().powi(2));
        for time in spread.chain(self.stops.iter().copied().take(WALL_TIMES)) {
            for wall in &self.system.walls {
                let (low, high) = self.outline.cones[wall.axis];
                let depth = if wall.condition == Condition::Dirichlet {
                    1.0
                } else {
                    reach.min(high - low)
                };
                let data = wall.data.at(&places, (time, Complex::ZERO), evaluator)?;
                self.wall_size = self.wall_size.max(depth * largest(&data));
            }
        }
        self.size = size_after(reach) + self.wall_size;
        self.system = System::new(equation, &self.frame);
        Ok(())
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
