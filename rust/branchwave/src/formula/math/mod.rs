//! Elementary functions without branches, so that loops over them vectorise.
//!
//! Those that cover only ordinary arguments have a slow `_anywhere` companion for the rest.
//! Coefficients are Chebyshev interpolants (mpmath's `chebyfit`) on the reduced range.

pub(super) mod circular;
pub(super) mod complex;
pub(super) mod exponential;
pub(super) mod logarithm;

pub use circular::sin_cos_turns;
pub use exponential::exp;
pub use logarithm::ln;

/// 1.5·2⁵². Adding it rounds to an integer, and leaves that integer in the low bits.
const ROUNDER: f64 = 6_755_399_441_055_744.0;

/// ln 2 less its nearest double.
const LN_2_TAIL: f64 = 2.3190468138462996e-17;

/// Whether squares and products of numbers of this size are far from overflow and underflow.
#[inline(always)]
pub(super) fn is_moderate(size: f64) -> bool {
    (size > 1e-140) & (size < 1e140)
}

/// The constant term comes first. Horner's rule on pairs of terms halves the chain of waits.
#[inline(always)]
fn polynomial<const N: usize>(x: f64, coefficients: [f64; N]) -> f64 {
    let pair = |k: usize| match coefficients[2 * k..] {
        [constant, slope, ..] => slope.mul_add(x, constant),
        _ => coefficients[N - 1],
    };
    let last = (N - 1) / 2;
    let mut sum = pair(last);
    for k in (0..last).rev() {
        sum = sum.mul_add(x * x, pair(k));
    }
    sum
}

/// The smaller and the larger of |x| and |y|. A NaN ends up in one of them.
#[inline(always)]
fn sorted_sizes(x: f64, y: f64) -> (f64, f64) {
    let (x, y) = (x.abs(), y.abs());
    if x < y { (x, y) } else { (y, x) }
}
