//! Functions of x + iy that need care against overflow or cancellation. A zero y counts as +0.

use std::f64::consts::{FRAC_PI_2, LN_2};

use super::circular::angle;
use super::logarithm::{ln, ln_1p};
use super::{is_moderate, sorted_sizes};

/// Whether the fast functions of this module cover x + iy.
#[inline(always)]
pub fn is_ordinary(x: f64, y: f64) -> bool {
    is_moderate(x.abs() + y.abs())
}

#[inline(always)]
pub fn is_ordinary_or_zero(x: f64, y: f64) -> bool {
    is_ordinary(x, y) | (x.abs() + y.abs() == 0.0)
}

/// An ordinary number, and the even k for which 2ᵏ times it is the finite x + iy.
fn normalised(x: f64, y: f64) -> (f64, f64, i32) {
    let k = libm::frexp(sorted_sizes(x, y).1).1 & !1;
    (libm::scalbn(x, -k), libm::scalbn(y, -k), k)
}

/// A number is infinite if one part is, even if the other is NaN: ∞·0 makes such numbers.
fn is_infinite(x: f64, y: f64) -> bool {
    x.is_infinite() || y.is_infinite()
}

#[inline(always)]
pub fn modulus(x: f64, y: f64) -> f64 {
    x.mul_add(x, y * y).sqrt()
}

/// z/|z|, and 0 at 0.
#[inline(always)]
pub fn direction(x: f64, y: f64) -> [f64; 2] {
    let size = modulus(x, y);
    let size = if size == 0.0 { 1.0 } else { size };
    [x / size, y / size]
}

pub fn direction_anywhere(x: f64, y: f64) -> [f64; 2] {
    if is_infinite(x, y) {
        let unit = |part: f64| if part.is_infinite() { part.signum() } else { 0.0 * part };
        return direction(unit(x), unit(y));
    }
    let (x, y, _) = normalised(x, y);
    direction(x, y)
}

/// (a + ib)/(x + iy) by Smith's method, which on real numbers is plain division.
#[inline(always)]
pub fn divide(a: f64, b: f64, x: f64, y: f64) -> [f64; 2] {
    let (a, b, x, y) = if x.abs() < y.abs() { (b, -a, y, -x) } else { (a, b, x, y) };
    let slope = y / x;
    let size = y.mul_add(slope, x);
    [b.mul_add(slope, a) / size, (-a).mul_add(slope, b) / size]
}

pub fn divide_anywhere(a: f64, b: f64, x: f64, y: f64) -> [f64; 2] {
    if is_infinite(x, y) && a.is_finite() && b.is_finite() {
        return [0.0; 2];
    }
    if y == 0.0 {
        let x = x + 0.0;
        return [
            if a == 0.0 && b != 0.0 { 0.0 * b } else { a / x },
            if b == 0.0 { b } else { b / x },
        ];
    }
    let ((a, b, above), (x, y, below)) = (normalised(a, b), normalised(x, y));
    divide(a, b, x, y).map(|part| libm::scalbn(part, above - below))
}

#[inline(always)]
pub fn sqrt(x: f64, y: f64) -> [f64; 2] {
    let large = (0.5 * (x.abs() + modulus(x, y))).sqrt();
    let small = y.abs() / if large == 0.0 { 1.0 } else { large + large };
    let (re, im) = if x < 0.0 { (small, large) } else { (large, small) };
    [re, if y < 0.0 { -im } else { im }]
}

pub fn sqrt_anywhere(x: f64, y: f64) -> [f64; 2] {
    if y.is_infinite() {
        return [f64::INFINITY, y];
    }
    let (re, im, k) = normalised(x, y);
    let [re, im] = sqrt(re, im).map(|part| libm::scalbn(part, k / 2));
    // Scaling may have flushed y to zero, and it chooses the side of the cut.
    [re, im.copysign(y + 0.0)]
}

/// ln|z|.
#[inline(always)]
pub fn ln_modulus(x: f64, y: f64) -> f64 {
    let (small, large) = sorted_sizes(x, y);
    let square = large.mul_add(large, small * small);
    // Near the unit circle, restore what rounding the square lost.
    let lost = small.mul_add(small, large.mul_add(large, -1.0)) - (square - 1.0);
    let correction = if (square - 1.0).abs() < 0.5 { lost / square } else { 0.0 };
    0.5 * (ln(square) + correction)
}

pub fn ln_modulus_anywhere(x: f64, y: f64) -> f64 {
    let (x, y, k) = normalised(x, y);
    f64::from(k).mul_add(LN_2, libm::log(libm::hypot(x, y)))
}

/// |z|ᵃ, also where |z| itself would overflow or lose digits to underflow.
pub fn pow_modulus_anywhere(x: f64, y: f64, a: f64) -> f64 {
    let scale = match libm::hypot(x, y) {
        f64::INFINITY => 0.5,
        size if size.is_subnormal() => 1.0 / f64::EPSILON,
        _ => 1.0,
    };
    libm::pow(libm::hypot(scale * x, scale * y), a) * libm::pow(scale, -a)
}

/// Whether [`atanh`] covers x + iy: it is neither huge nor next to ±1.
#[inline(always)]
pub fn suits_atanh(x: f64, y: f64) -> bool {
    is_ordinary(1.0 - x.abs(), y)
}

#[inline(always)]
pub fn atanh(x: f64, y: f64) -> [f64; 2] {
    let gap = 1.0 - x.abs();
    let re = 0.25 * ln_1p(4.0 * x.abs() / gap.mul_add(gap, y * y));
    [re.copysign(x), 0.5 * angle((-y).mul_add(y, (-x).mul_add(x, 1.0)), y + y)]
}

pub fn atanh_anywhere(x: f64, y: f64) -> [f64; 2] {
    if x.abs() == 1.0 && y.abs() < 1.0 {
        return [0.5 * x * (LN_2 - libm::log(y.abs())), 0.5 * angle(0.0, y)];
    }
    // Far out, atanh z = 1/z ± iπ/2.
    let [re, im] = divide_anywhere(1.0, 0.0, x, y);
    [re, if y < 0.0 { im - FRAC_PI_2 } else { im + FRAC_PI_2 }]
}
