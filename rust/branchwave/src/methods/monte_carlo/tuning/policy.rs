//! When to stop, and when to try a guide.

use crate::methods::WORK_PER_SECOND;

/// The samples after which a tolerance is first looked at: independent ones, and Sobol points.
pub const FIRST_ROUND: (u64, u64) = (2048, 512);
/// Independent samples are looked at this often while their number doubles.
pub const ROUNDS_A_DOUBLING: u64 = 8;
/// The error of Sobol points falls as n^(−1/this), even with the deep nodes left to chance.
pub const QMC_EXPONENT: f64 = 1.8;
/// Sampling stops at this multiple of the floor, which it could only approach.
pub const FLOOR_MARGIN: f64 = 2.0;

/// Until this many samples, a heavy tail may be an accident.
pub const PATIENCE: u64 = 1 << 15;
/// After this many, more samples will not cure it.
pub const DESPAIR: u64 = 1 << 20;
/// Equal samples of a random estimator are believed after this many.
pub const CONVICTION: u64 = 1 << 16;

/// A point that needs this many budgets is given up once it has had this share of one.
pub const HOPELESS: (f64, f64) = (64.0, 1.0 / 16.0);

/// Below this much remaining work, the automatic method does not bother with a guide.
pub const NOT_WORTH_A_GUIDE: f64 = 0.05 * WORK_PER_SECOND;
/// Guides that cost less than this may be tried however little has been spent.
pub const CHEAP_GUIDE: f64 = 0.5 * WORK_PER_SECOND;
/// A guide is a gamble. Its stake is kept to this share of what it could save, and to this
/// multiple of what has been spent already.
pub const STAKE: (f64, f64) = (0.5, 8.0);
/// With the samples fixed, a guide is tried where unseen trees are this share of the error bar,
/// and this share of the value.
pub const MOSTLY_UNSEEN: (f64, f64) = (0.9, 1e-3);
