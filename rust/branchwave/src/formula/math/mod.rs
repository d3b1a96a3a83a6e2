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

/// Horner's rule; the constant term comes first.
#[inline(always)]
fn polynomial<const N: usize>(x: f64, coefficients: [f64; N]) -> f64 {
    let mut sum = coefficients[N - 1];
    for k in (0..N - 1).rev() {
        sum = sum.mul_add(x, coefficients[k]);
    }
    sum
}

/// The smaller and the larger of |x| and |y|. A NaN ends up in one of them.
#[inline(always)]
fn sorted_sizes(x: f64, y: f64) -> (f64, f64) {
    let (x, y) = (x.abs(), y.abs());
    if x < y { (x, y) } else { (y, x) }
}
