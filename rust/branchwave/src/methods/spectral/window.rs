//! Fades the data and the force out, beyond the cones of the points.

use serde::{Deserialize, Serialize};

/// A smooth step from 1, on the region that can still reach a point, to 0 at `width` beyond it.
/// That region shrinks as fast as the waves travel, so nothing outside it matters.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Window {
    /// The region at t = 0. It is infinite on the side of a wall.
    pub inner: (f64, f64),
    pub width: f64,
    /// 1 if it follows that region. At 0 it stands still, and does not pile up the waves that travel
    /// with it, but leaves the equation as it is outside the cones too.
    pub speed: f64,
    /// The step is within e^(−steepness²) of 1 and of 0 at its ends.
    pub steepness: f64,
}

impl Window {
    pub fn at(&self, y: f64, t: f64) -> f64 {
        let step = |beyond: f64| match beyond / self.width {
            ..=0.0 => 1.0,
            1.0.. => 0.0,
            share => 0.5 * libm::erfc(self.steepness * (2.0 * share - 1.0)),
        };
        step(self.inner.0 + self.speed * t - y) * step(y - (self.inner.1 - self.speed * t))
    }
}
