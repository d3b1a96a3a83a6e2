//! The exponential and the hyperbolic functions, from x = k·ln 2 + r with |r| ≤ ½ ln 2.

use std::f64::consts::{LN_2, LOG2_E};

use super::{LN_2_TAIL, ROUNDER, polynomial};

/// (sinh r − r)/r³ in powers of r².
const SINH: [f64; 5] = [
    0.16666666666666669,
    0.008333333333330055,
    0.00019841269863088255,
    2.7557268406190795e-06,
    2.51004110820149e-08,
];
/// (cosh r − 1 − r²/2)/r⁴ in powers of r².
const COSH: [f64; 5] = [
    0.041666666666666664,
    0.0013888888888886548,
    2.4801587317169235e-05,
    2.7557282931125736e-07,
    2.091125490208877e-09,
];

/// [`sinh_cosh`] covers |x| below this.
pub const SINH_COSH_LIMIT: f64 = 700.0;
/// The exponential is 0 or ∞ beyond this.
const SATURATION: f64 = 750.0;
const EXPONENT_BIAS: u64 = 1023;

/// k, in the low bits of the first number, and r.
#[inline(always)]
fn reduce(x: f64) -> [f64; 2] {
    let rounded = x.mul_add(LOG2_E, ROUNDER);
    let k = rounded - ROUNDER;
    [rounded, k.mul_add(-LN_2_TAIL, k.mul_add(-LN_2, x))]
}

/// eʳ − 1 − r, over r².
#[inline(always)]
fn curvature(r: f64) -> f64 {
    let ([s3, s5, s7, s9, s11], [c4, c6, c8, c10, c12]) = (SINH, COSH);
    polynomial(r, [0.5, s3, c4, s5, c6, s7, c8, s9, c10, s11, c12])
}

/// Two factors of 2ᵏ, each of which is a normal number even where 2ᵏ is not.
#[inline(always)]
fn power_of_two(k: f64) -> (f64, f64) {
    let biased = k.to_bits().wrapping_add(2 * EXPONENT_BIAS);
    let half = biased >> 1;
    (f64::from_bits(half << 52), f64::from_bits((biased - half) << 52))
}

/// eˣ, for every x.
#[inline(always)]
pub fn exp(x: f64) -> f64 {
    let [k, r] = reduce(x.clamp(-SATURATION, SATURATION));
    let (first, second) = power_of_two(k);
    (r * r).mul_add(curvature(r), r).mul_add(first, first) * second
}

/// e^(x + tail) for a tiny tail. It rounds just once, so that 10² comes out as 100.
#[inline(always)]
pub(super) fn exp_of_sum(x: f64, tail: f64) -> f64 {
    let x = x.clamp(-SATURATION, SATURATION);
    let [rounded, _] = reduce(x);
    let k = rounded - ROUNDER;
    let (r, tail) = (k.mul_add(-LN_2, x), k.mul_add(-LN_2_TAIL, tail));
    let (linear, rest) = (1.0 + r, r * r * curvature(r));
    let lost = tail.mul_add(linear + rest, (1.0 - linear) + r);
    let (first, second) = power_of_two(rounded);
    (linear + (rest + lost)) * first * second
}

/// sinh x and cosh x, by the addition theorems on k·ln 2 and r.
#[inline(always)]
pub fn sinh_cosh(x: f64) -> [f64; 2] {
    let [k, r] = reduce(x);
    let (k, square) = (k.to_bits(), r * r);
    let sinh = (r * square).mul_add(polynomial(square, SINH), r);
    let cosh_minus_one = square * square.mul_add(polynomial(square, COSH), 0.5);
    let rising = f64::from_bits((EXPONENT_BIAS - 1).wrapping_add(k) << 52);
    let falling = f64::from_bits((EXPONENT_BIAS - 1).wrapping_sub(k) << 52);
    let (sinh_k, cosh_k) = (rising - falling, rising + falling);
    [
        cosh_k.mul_add(sinh, sinh_k.mul_add(cosh_minus_one, sinh_k)),
        sinh_k.mul_add(sinh, cosh_k * cosh_minus_one) + cosh_k,
    ]
}

/// For |x| from [`SINH_COSH_LIMIT`], where e^|x| overflows before its half does.
pub fn sinh_cosh_anywhere(x: f64) -> [f64; 2] {
    let root = exp(0.5 * x.abs());
    let cosh = 0.5 * root * root;
    [cosh.copysign(x), cosh]
}

/// k and r for −|x|. This is a loop of its own because two short loops pipeline better than one.
#[inline(always)]
pub fn reduce_decay(x: f64) -> [f64; 2] {
    reduce(if x.abs() > SATURATION { -SATURATION } else { -x.abs() })
}

/// sinh x, cosh x and 1, each times 2e^−|x|: their ratios are found without overflow.
#[inline(always)]
pub fn scaled_sinh_cosh(x: f64, k: f64, r: f64) -> [f64; 3] {
    let (first, second) = power_of_two(k);
    // e^−|x| = 2ᵏ(1 + p), so e^−2|x| = 4ᵏ(1 + q).
    let p = (r * r).mul_add(curvature(r), r);
    let q = p.mul_add(p, p + p);
    let scale = first * second;
    let square = scale * scale;
    [
        (-square).mul_add(q, 1.0 - square).copysign(x),
        square.mul_add(q, 1.0 + square),
        p.mul_add(first, first) * (second + second),
    ]
}

/// The parts of tanh z and of sech z, from [`scaled_sinh_cosh`] of x and the sine and cosine of y.
///
/// tanh z = (sinh x cosh x + i sin y cos y)/D and sech z = conj(cosh z)/D, where
/// D = sinh²x + cos²y has no cancellation, even next to a pole.
#[inline(always)]
pub fn tanh_sech(sinh: f64, one: f64, sin: f64, cos: f64) -> [f64; 4] {
    let (cosh, sin, cos) = (2.0 - sinh.abs(), one * sin, one * cos);
    let inverse = 1.0 / sinh.mul_add(sinh, cos * cos);
    let (cosh, sin) = (cosh * inverse, sin * inverse);
    [sinh * cosh, cos * sin, cos * cosh, -sinh * sin]
}
