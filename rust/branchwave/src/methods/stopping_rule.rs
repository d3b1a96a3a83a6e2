//! What a run aims at, and how much counted work it may spend on it.
//!
//! Work is counted in multiply-adds, never by the clock, so that a seed fixes every decision.

use crate::checkpoint::format::Target;
use crate::error::invalid;
use crate::{Estimate, Options, Result};

/// The counted work that one core does in a second, roughly.
pub const WORK_PER_SECOND: f64 = 5e9;

/// Core-seconds: for a whole call, and the least and most of it for one point.
const DEFAULT_BUDGET: (f64, f64, f64) = (30.0, 0.02, 4.0);
const TOLERANCE_BUDGET: (f64, f64, f64) = (600.0, 0.2, 60.0);

/// The default tolerance is three digits: this share of the value, and this share of what
/// surrounds it, for where the solution passes through zero.
const DEFAULT_TOLERANCE: (f64, f64) = (5e-4, 5e-5);

#[derive(Clone, Copy, Debug)]
pub struct StoppingRule {
    pub samples: Option<u64>,
    /// (atol, rtol).
    pub tolerance: Option<(f64, f64)>,
    /// Whether to go on past the default tolerance, while there is time.
    pub until_time_limit: bool,
    /// For each point, and for the whole call.
    pub budget: f64,
    pub whole_budget: f64,
    /// The most work that a method may foresee and still begin.
    pub stake: f64,
}

impl StoppingRule {
    pub fn new(options: &Options, points: usize) -> Result<StoppingRule> {
        for (name, value) in [("atol", options.atol), ("rtol", options.rtol)] {
            if let Some(value) = value.filter(|value| !(*value >= 0.0 && value.is_finite())) {
                return Err(invalid!("{name} must be finite and at least 0, not {value}"));
            }
        }
        let tolerance = options
            .atol
            .or(options.rtol)
            .map(|_| (options.atol.unwrap_or(0.0), options.rtol.unwrap_or(0.0)));
        let (whole, least, most) =
            if tolerance.is_some() { TOLERANCE_BUDGET } else { DEFAULT_BUDGET };
        let seconds = if options.max_time.is_some() {
            f64::INFINITY
        } else {
            (whole / points as f64).clamp(least, most)
        };
        let whole_budget = if seconds.is_finite() { whole } else { seconds } * WORK_PER_SECOND;
        Ok(StoppingRule {
            samples: options.samples,
            tolerance,
            until_time_limit: tolerance.is_none() && options.max_time.is_some(),
            budget: seconds * WORK_PER_SECOND,
            whole_budget,
            stake: whole_budget,
        })
    }

    /// Whether an answer has the accuracy or the samples that were asked for by name.
    pub fn is_met_by(&self, estimate: &Estimate) -> bool {
        let is_accurate = |(atol, rtol)| estimate.stderr() <= atol + rtol * estimate.value.norm();
        self.samples.is_none_or(|samples| estimate.samples >= samples)
            && self.tolerance.map_or(self.samples.is_some(), is_accurate)
    }

    /// As a checkpoint stores it.
    pub fn target(&self) -> Target {
        Target {
            samples: self.samples,
            tolerance: self.tolerance.map(<[f64; 2]>::from),
            until_time_limit: self.until_time_limit,
        }
    }

    /// The largest standard error that counts as converged, for a value of this magnitude. The
    /// default needs the size of what is `around` it, and allows for a `floor` of rounding while
    /// that is small beside the `size` of the data.
    pub fn allowed(&self, magnitude: f64, around: f64, (floor, size): (f64, f64)) -> f64 {
        let (of_value, of_around) = DEFAULT_TOLERANCE;
        match self.tolerance {
            Some((atol, rtol)) => atol + rtol * magnitude,
            None => of_value * magnitude + of_around * around + floor.min(of_around * size),
        }
    }
}
