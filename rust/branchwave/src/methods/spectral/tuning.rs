//! The tuning numbers of the spectral method. The error bar is measured, and rests on few of them.

use crate::methods::WORK_PER_SECOND;

// Tolerances

/// The coarse twin aims at this share of the error allowed, and the fine one at this share of that.
pub const COARSE_SHARE: f64 = 0.4;
pub const FINE_SHARE: f64 = 0.125;
/// A field that is uniform in space has one error, not many, so twins of like accuracy could agree
/// by chance. It costs little to keep them far apart.
pub const UNIFORM_FINE_SHARE: f64 = 0.002;
/// However loose the request, a march keeps this relative accuracy, lest both twins be far off.
pub const LOOSEST: f64 = 2e-4;
/// A relative tolerance is taken of the field's size, times this for values that are smaller.
pub const TYPICAL_VALUE: f64 = 0.3;
/// A field this much smaller than its data counts as zero.
pub const FAINT: f64 = 1e-6;
/// No tolerance is below this many ulps of the sum of all coefficients.
pub const ROUNDING_ULPS: f64 = 16.0;
/// That of a step is this many times as much, for each twin: with equal tolerances they would err alike.
pub const STEP_FLOORS: [f64; 2] = [4.0, 1.0];
/// An unknown is followed to its own size, down to this many times below the largest. Past that the
/// squares of its modes could underflow.
pub const MOST_EMPHASIS: f64 = 1e100;
/// A value is on a cut of f within this angle of it, and if it is this many tolerances past its end.
pub const CUT_ANGLE: f64 = 1e-2;
pub const CUT_MARGIN: f64 = 10.0;

// Steps

/// The first step turns the data's typical wave by this many radians.
pub const FIRST_PHASE: f64 = 1.5;
/// No step turns the shortest wave by more, which bounds the work of its weights.
pub const MOST_PHASE: f64 = 40.0;
/// Nor may negative damping amplify by more than e to this.
pub const MOST_GROWTH: f64 = 8.0;
/// Steps are taken from a geometric sequence with this many to a doubling, to share weights.
pub const STEPS_A_DOUBLING: f64 = 4.0;
/// After a stop, the fine twin goes at most this share of the way to the next.
pub const FIRST_PART: f64 = 0.382;
/// Weights of earlier lengths of step are kept, for this many frequencies in all.
pub const KEPT_WEIGHTS: usize = 20_000;
/// The next step is this share of the longest that would do, and within these factors of the last.
pub const STEP_SAFETY: f64 = 0.9;
pub const STEP_CHANGE: (f64, f64) = (0.25, 2.0);
/// A step is done again if its error is this many tolerances.
pub const STEP_REJECTED: f64 = 2.0;
/// Errors of steps add like a random walk, but no step gets less than this share of the tolerance.
pub const LEAST_STEP_SHARE: f64 = 0.03;
/// The error inside a step is the first omitted term of the force, integrated twice: h²/this of it.
pub const INTERIOR_GAIN: f64 = 1200.0;
/// A mode that turns by more than the first of these radians in a step begins to resonate with that
/// term, and its error is larger by up to the second.
pub const RESONANCE: (f64, f64) = (3.0, 12.0);
/// What lasts after the step falls as this power of the decay of the force's terms.
pub const LASTING_POWER: i32 = 4;
/// A step whose iteration needs more sweeps is cheaper in two halves.
pub const MOST_SWEEPS: usize = 7;
/// After this many the next step is no longer.
pub const EASY_SWEEPS: usize = 4;
/// The iteration's error is kept to this share of the step's tolerance.
pub const ITERATION_SHARE: f64 = 0.3;
/// Times this, for each twin. That error adds up to a drift of phase, which is one error, not many,
/// and it jumps with the number of sweeps. Without this gap the twins could drift alike.
pub const ITERATION_LIMITS: [f64; 2] = [1.0, 0.03];
/// A step is left at its first sweep if that is foreseen to be within this share of the tolerance.
/// Its error goes as this power of the length.
pub const PREDICTION_SHARE: f64 = 0.3;
pub const PREDICTION_ORDER: i32 = 6;
/// The first steps foresee nothing. They double in length, so the twins would misjudge them alike.
pub const WARY_STEPS: usize = 6;
/// A contraction that was not measured in a step is assumed to have worsened by this factor.
pub const CONTRACTION_AGEING: f64 = 1.5;
/// A sweep's change counts as at least this share of the tolerance. So it is measured again within
/// about eight steps, in which a force may have come to depend on the field.
pub const LEAST_MEASURED: f64 = 0.01;
/// A step below this share of the time has been swallowed by rounding.
pub const SHORTEST_STEP: f64 = 1e-14;
/// One below this share is taken whatever its error.
pub const INSTANT: f64 = 1e-13;
/// A blow-up is taken to be near when a finer grid is needed while steps have shrunk by this
/// factor and the field has grown by this one.
pub const BLOW_UP: (f64, f64) = (48.0, 2.0);

// Grids

/// The *tail* is the outermost 1/this of the wavenumbers along an axis, and at least two.
pub const TAIL_BAND: usize = 12;
pub const FEWEST_NODES: usize = 12;
/// A step is done again on a finer grid if its tail is this many tolerances.
pub const TAIL_REJECTED: f64 = 1.5;
/// Omitted modes seldom add up in phase: their error is about this share of their sum.
pub const COHERENCE: f64 = 0.6;
/// The band beyond the tail is taken to hold at least this share of it.
pub const STEEPEST_DECAY: f64 = 0.03;
/// Amplitudes that fall more slowly than this from band to band are level. If they are also below
/// this share of all, they are noise.
pub const LEVEL_DECAY: f64 = 0.85;
pub const NOISE: f64 = 1e-8;
/// An axis grows by a factor between these.
pub const GRID_GROWTH: (f64, f64) = (1.1, 1.3);
/// It shrinks if this share of its nodes would leave this share of the tolerance.
pub const GRID_SHRINK: (f64, f64) = (0.8, 0.1);
/// The most memory for the two twins.
pub const MEMORY_LIMIT: f64 = 4e9;
/// What the twins hold for each point of the finer grid and each real part of w: 96 bytes of lanes
/// each, their mixed fields, and the copies made when a grid changes or a job is handed over.
pub const BYTES_A_POINT: f64 = 400.0;
/// The grid points, or the modes, that one thread takes at a time.
pub const CHUNK: usize = 2048;

// Walls

/// The most nodes along an axis of a box with walls. Finding its modes takes their cube in work,
/// times this.
pub const MOST_WALLED_NODES: usize = 1024;
pub const BASIS_COST: f64 = 10.0;
/// Bases are kept while one matrix of each has this many entries in all.
pub const KEPT_BASES: usize = 4 << 20;
/// As [`BYTES_A_POINT`]. Here nearly every mode has a frequency, and so weights, of its own.
pub const BYTES_A_WALLED_POINT: f64 = 8000.0;
/// As [`POINT_COST`], and what each node along an axis adds to it: in one dimension, and in several,
/// where products of matrices are quicker.
pub const WALLED_POINT_COST: f64 = 150.0;
pub const MATRIX_COST: (f64, f64) = (2.0, 0.7);
/// A window needs many nodes, so in several dimensions a box that reaches to the far ends of the domain
/// is planned too, if they are within this many widths of the cones.
pub const FAR_WALL: f64 = 64.0;
/// A field that the walls drive counts as at least this share of their data, also at its start.
pub const DRIVEN_SIZE: f64 = 0.1;
/// The times at which the size of those data is read.
pub const WALL_TIMES: usize = 32;

// The box

/// Data within this share of the tolerance of their value far away count as that value.
pub const QUIET: f64 = 0.1;
/// The places at which that is tested, and the share by which the box is widened beyond them.
pub const SCATTERED: usize = 4096;
pub const SUPPORT_MARGIN: f64 = 0.03;
/// A period of the data may be the box up to this many widths of the cones. In a longer one the
/// solution could do much that the points never see.
pub const LONGEST_PERIOD: f64 = 4.0;
/// Windows are tried from half the width of the cones down to 2^−this of it.
pub const NARROWEST_WINDOW: i32 = 8;
/// The narrowest window is taken that needs at most this many times the fewest nodes.
pub const WINDOW_SLACK: f64 = 1.1;
/// A window is complete to this many e-folds below the tolerance, and this many more for each
/// derivative, which magnifies the step that is left at its ends.
pub const WINDOW_DIGITS: (f64, f64) = (2.0, 7.0);
/// Data this many times larger under a window than in the cones would cost digits.
pub const WILD_DATA: f64 = 100.0;
/// The most nodes on a line: while choosing a window, and at all.
pub const LINE_NODES: (usize, usize) = (1 << 12, 1 << 19);
/// The lines along each axis, besides those through narrow features.
pub const LINES: usize = 4;
pub const MOST_FEATURES: usize = 24;
/// An error between the nodes of up to this many tails is that of the modes left out.
pub const TAILS_LEFT_OUT: f64 = 100.0;
/// Data are far finer than a line if it misses this share of them at random places, or has it in its tail.
pub const ALIASED: f64 = 0.05;
/// Roughness is at points alone if lines this many cells beside them have this share of the tail.
pub const POINT_LIKE: (f64, f64) = (4.0, 0.1);
/// Data are rough if half as many nodes leave less than this many times the tail.
pub const SMOOTH_DECAY: f64 = 40.0;

// Effort

/// Multiply-adds for one point of the grid in one evaluation of the force, besides f itself.
pub const POINT_COST: f64 = 60.0;
/// And for the evaluation itself, however small the grid.
pub const EVALUATION_COST: f64 = 2e4;
/// Evaluations of the force for each radian of the shortest wave, and the fewest in a march.
pub const EVALUATIONS: (f64, f64) = (2.0, 100.0);
/// The counted work of one job, after which a march is handed back and can be saved.
pub const JOB_WORK: f64 = WORK_PER_SECOND;
/// Under a time limit a job takes this share of the time left, but at least these seconds.
pub const TURN: (f64, f64) = (0.1, 0.01);
/// Rough data get this much work at first, and this many times as much in each further round.
pub const ROUGH_WORK: (f64, f64) = (0.1 * WORK_PER_SECOND, 6.0);
/// Past this, trees serve rough data better.
pub const MOST_ROUGH_WORK: f64 = 4.0 * WORK_PER_SECOND;
/// A solution that the walls make rough may have this much, since trees seldom serve it.
pub const MOST_CAPPED_WORK: f64 = 25.0 * WORK_PER_SECOND;
/// The tolerance of a further round is this share of what would just do, within these factors.
pub const TIGHTENING: (f64, f64, f64) = (0.4, 1e-5, 0.25);
/// A round that leaves more than this share of the error, and of the points, is the last.
pub const LEAST_GAIN: f64 = 0.6;
/// Unless it took less than this times the work of the round before.
pub const SAME_WORK: f64 = 1.5;
/// How often a group of points is halved to keep clear of a blow-up.
pub const MOST_SPLITS: usize = 6;

// The error bar

/// The coarse twin's data get noise of this many ulps, far more than the fine one's rounding. So
/// their distance shows how much the equation amplifies rounding.
pub const PERTURBATION_ULPS: f64 = 64.0;
/// The twins' distance is the largest over times from this share of t to t.
pub const RECENT: f64 = 0.88;
/// Where the grid is too coarse for the tolerance, errors fall slowly, and the twins' distance
/// understates them by up to this factor: 1/(√2 − 1), for errors that go as the root of the spacing.
pub const SLOW_CONVERGENCE: f64 = 2.5;
/// Twins this far apart, as a share of the field, no longer measure their error.
pub const SEPARATED: f64 = 0.1;
/// The points that get probes in their cones, and the probes for each.
pub const PROBES: (usize, usize) = (8, 6);
