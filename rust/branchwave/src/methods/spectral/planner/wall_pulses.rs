//! A short pulse of boundary data travels on as a narrow wave. Grids that are too coarse for it drop
//! it alike, so the twins cannot show that error.

use std::f64::consts::PI;

use super::BoxPlanner;
use crate::domain::Condition;
use crate::formula::Evaluator;
use crate::methods::spectral::grid::fast_size;
use crate::methods::spectral::layout::Layout;
use crate::methods::spectral::outline::Position;
use crate::methods::spectral::system::WallData;
use crate::methods::spectral::tuning::{LINES, MOST_FEATURES, MOST_WALLED_NODES};
use crate::{Complex, Result};

/// Widths are halved this often, to about 1e-13 of the duration.
const HALVINGS: i32 = 43;
/// A departure below this share of the data may be rounding.
const NOISE: f64 = 1e-9;

impl BoxPlanner<'_> {
    /// Gives the grids the nodes for each such wave, or else adds its height to the error.
    pub(super) fn allow_for_wall_pulses(
        &self,
        layout: &mut Layout,
        evaluator: &mut Evaluator,
    ) -> Result<()> {
        let mut places = self.scatter(&self.outline.cones, LINES);
        places.extend(self.features.iter().take(MOST_FEATURES));
        let mut times = self.stops.clone();
        times.sort_by(f64::total_cmp);
        times.dedup();
        for wall in self.system.walls.iter().filter(|wall| wall.data.reads_time) {
            let axis = wall.axis;
            let most = if layout.is_fixed { layout.nodes[1][axis] } else { MOST_WALLED_NODES };
            for &time in &times {
                let Some((width, height)) = self.pulse(wall, (&places, time), evaluator)? else {
                    continue;
                };
                // The cells in the middle are then two widths across.
                let needed = 0.25 * PI * layout.period[axis] / width;
                if needed > most as f64 {
                    layout.lost_waves.push((time - width, height));
                } else if !layout.is_fixed {
                    for (nodes, share) in layout.nodes.iter_mut().zip([0.5, 1.0]) {
                        nodes[axis] = nodes[axis].max(fast_size((share * needed) as usize));
                    }
                }
            }
        }
        Ok(())
    }

    /// The width of the narrowest pulse or jump at this time, and its height in the answer.
    fn pulse(
        &self,
        wall: &WallData,
        (places, time): (&[Position], f64),
        evaluator: &mut Evaluator,
    ) -> Result<Option<(f64, f64)>> {
        let duration = self.outline.duration;
        let mut at =
            |time: f64| wall.data.at(places, (time.clamp(0.0, duration), Complex::ZERO), evaluator);
        let (middle, mut size, mut departures) = (at(time)?, 0.0f64, Vec::new());
        for width in (0..HALVINGS).rev().map(|halvings| duration * 0.5f64.powi(halvings)) {
            let (before, after, mut departure) = (at(time - width)?, at(time + width)?, 0.0f64);
            for ((before, middle), after) in before.iter().zip(&middle).zip(after) {
                departure = departure.max((middle - 0.5 * (before + after)).norm());
                size = size.max(middle.norm()).max(after.norm());
            }
            departures.push((width, departure));
        }
        let power = i32::from(wall.condition == Condition::Neumann) - self.order;
        // Over four times the width a smooth function departs 16 times as far, and a kink 4 times.
        Ok(departures.windows(3).find_map(|scales| {
            let [(width, near), _, (_, far)] = scales[..] else { return None };
            let height = near.max(far) * width.powi(power);
            let is_pulse = near > (0.5 * far).max(NOISE * size) && height > self.tolerance();
            is_pulse.then_some((width, height))
        }))
    }
}
