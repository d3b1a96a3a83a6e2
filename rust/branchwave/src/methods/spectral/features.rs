//! Where to look around a narrow feature. The inspection finds its middle, where it may well vanish,
//! as x·e^(−x²) does, and says nothing of its width.

use super::compiled::Compiled;
use super::grid::AXES;
use crate::formula::Evaluator;
use crate::{Complex, Result};

/// Distances shrink by this factor, so one of them meets a feature at a third of its height or more.
const SHRINK: f64 = 6.0;
/// They end near 1e-13 of the first.
const SCALES: i32 = 17;
/// A change below this share of a value may be rounding.
const NOISE: f64 = 1e-12;

/// Falling distances, from `widest` on.
fn distances(widest: f64) -> impl Iterator<Item = f64> {
    (0..SCALES).map(move |scale| widest / SHRINK.powi(scale))
}

/// 0, and all distances to either side.
pub fn offsets(widest: f64) -> impl Iterator<Item = f64> {
    distances(widest).flat_map(|distance| [-distance, distance]).chain([0.0])
}

/// The times on either side of `time` at which a pulse in the force is highest, if there is one.
pub fn flanks(
    force: &Compiled,
    (place, time, w): ([f64; AXES], f64, Complex),
    duration: f64,
    evaluator: &mut Evaluator,
) -> Result<Vec<f64>> {
    let mut found = Vec::new();
    for room in [-time, duration - time] {
        let times: Vec<f64> = distances(room).map(|distance| time + distance).collect();
        let value = |&time: &f64| Ok(force.at(&[place], (time, w), evaluator)?[0]);
        let values: Vec<Complex> = times.iter().map(value).collect::<Result<_>>()?;
        // For a smooth force, the departure from the line through the two values before only falls.
        let departure =
            |v: &[Complex]| (v[2] - v[1] - (v[1] - v[0]) / SHRINK).norm() - NOISE * v[2].norm();
        let departures: Vec<f64> = values.windows(3).map(departure).collect();
        let rises = (1..departures.len()).filter(|&k| departures[k] > departures[k - 1].max(0.0));
        found.extend(rises.map(|k| times[k + 2]));
    }
    Ok(found)
}
