//! Which guides to keep, and how long to search for a better one.

use crate::methods::WORK_PER_SECOND;

/// A guide that leaves the trees more than this share of the solution is of no use.
pub const USELESS_REMAINDER: f64 = 0.5;
/// Below this share, the equation of a guide's error is as good as linear.
pub const LINEAR_REMAINDER: f64 = 1e-3;
/// Where f is this many times the solution just beside a guide, its series cannot be summed.
pub const WILD_FORCE: f64 = 1e30;
/// With the samples fixed, a guide is refined until it leaves this share, while that is cheap …
pub const FINE_REMAINDER: f64 = 1e-7;
/// … and until it leaves this share, for up to this much work.
pub const FAIR_REMAINDER: (f64, f64) = (1e-3, 20.0 * WORK_PER_SECOND);

/// A guide is a gain if it leaves at most this share of the last one's remainder.
pub const GAIN: f64 = 0.5;
/// The search ends after this many degrees without a gain. No degree cures the error of a user's
/// approximation, so a fitted guide gets fewer.
pub const MOST_MISSES: usize = 3;
pub const MOST_MISSES_FITTED: usize = 2;
/// A shared region, which may hold a blow-up or a pole, is given up after this many.
pub const MOST_MISSES_SHARED: usize = 4;

/// The rounding of a residual, in ulps, and its growth with each derivative of the series.
pub const RESIDUAL_ROUNDING: (f64, f64) = (8.0, 16.0);
