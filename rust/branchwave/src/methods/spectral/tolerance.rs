//! How accurate a march is to be.

use serde::{Deserialize, Serialize};

use super::tuning::LOOSEST;

/// The error that a march allows itself: `factor` times (`absolute` + `relative` of the field).
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Tolerance {
    pub absolute: f64,
    pub relative: f64,
    pub factor: f64,
}

impl Tolerance {
    pub fn of(&self, size: f64) -> f64 {
        self.factor * (self.absolute + self.relative * size).min(LOOSEST * size)
    }

    pub fn times(self, factor: f64) -> Tolerance {
        Tolerance { factor: self.factor * factor, ..self }
    }
}
