//! The logarithm and the real functions made from it.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2};

use super::exponential::exp_of_sum;
use super::{LN_2_TAIL, ROUNDER, polynomial};

/// (2 atanh s − 2s)/s³ in powers of s², for |s| ≤ 3 − 2√2.
const ATANH: [f64; 7] = [
    0.666666666666667,
    0.3999999999989931,
    0.2857142862606338,
    0.22222211120449298,
    0.1818289017031397,
    0.15331686868638428,
    0.14616878919029822,
];

/// [`pow`] covers exponents up to this size.
pub const POW_LIMIT: f64 = 64.0;

/// k and f such that x = 2ᵏ(1 + f), with 1 + f between 1/√2 and √2.
#[inline(always)]
fn reduce(x: f64) -> (f64, f64) {
    let shifted = x.to_bits().wrapping_add(1f64.to_bits() - FRAC_1_SQRT_2.to_bits());
    let k = f64::from_bits(ROUNDER.to_bits() | shifted >> 52) - (ROUNDER + 1023.0);
    let mantissa = f64::from_bits((shifted & ((1 << 52) - 1)) + FRAC_1_SQRT_2.to_bits());
    (k, mantissa - 1.0)
}

/// ln x, for positive normal x.
#[inline(always)]
pub fn ln(x: f64) -> f64 {
    let (k, f) = reduce(x);
    // ln(1 + f) = 2 atanh s, and 2s = f − sf.
    let s = f / (2.0 + f);
    let square = s * s;
    let rest = s.mul_add(square.mul_add(polynomial(square, ATANH), -f), k * LN_2_TAIL);
    k.mul_add(LN_2, f + rest)
}

/// ln(1 + x), for finite x > −1.
#[inline(always)]
pub fn ln_1p(x: f64) -> f64 {
    let sum = 1.0 + x;
    ln(sum) + (x - (sum - 1.0)) / sum
}

/// Covers x whose square is finite.
#[inline(always)]
pub fn asinh(x: f64) -> f64 {
    ln_1p(x.abs() + x * x / (1.0 + x.mul_add(x, 1.0).sqrt())).copysign(x)
}

/// xʸ for positive normal x. It carries y·ln x as a sum of two doubles.
#[inline(always)]
pub fn pow(x: f64, y: f64) -> f64 {
    let (k, f) = reduce(x);
    let inverse = 1.0 / (2.0 + f);
    let s = f * inverse;
    let s_tail = (-s).mul_add(f, s.mul_add(-2.0, f)) * inverse;
    let square = s * s;
    let series = (s * square).mul_add(polynomial(square, ATANH), s_tail * square.mul_add(2.0, 2.0));

    let whole = k * LN_2;
    let whole_tail = k.mul_add(LN_2_TAIL, k.mul_add(LN_2, -whole));
    let (head, lost) = exact_sum(whole, s + s);
    let (ln, ln_tail) = exact_sum(head, series + (lost + whole_tail));
    let product = y * ln;
    exp_of_sum(product, y.mul_add(ln_tail, y.mul_add(ln, -product)))
}

/// a + b and its rounding error, if |a| ≥ |b| or a = 0.
#[inline(always)]
fn exact_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    (sum, (a - sum) + b)
}
