//! The unknowns of a system may differ in size by any factor, and a small one may steer a large one.
//! So errors are judged as if each were as large as the largest.

use serde::{Deserialize, Serialize};

use super::tuning::MOST_EMPHASIS;
use crate::Complex;

/// The largest that each unknown has been, or is expected to be.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Peaks(pub Vec<f64>);

impl Peaks {
    pub fn largest(&self) -> f64 {
        self.0.iter().copied().fold(0.0, f64::max)
    }

    /// What an unknown's errors are multiplied by: 1 for the largest, and for one of no known size.
    pub fn emphasis(&self, unknown: usize) -> f64 {
        let ratio = self.largest() / self.0[unknown];
        if ratio.is_finite() { ratio.min(MOST_EMPHASIS) } else { 1.0 }
    }

    /// The largest of one value for each unknown, with emphasis.
    pub fn level(&self, values: &[Complex]) -> f64 {
        let each = values.iter().enumerate().map(|(k, value)| value.norm() * self.emphasis(k));
        each.fold(0.0, f64::max)
    }
}
