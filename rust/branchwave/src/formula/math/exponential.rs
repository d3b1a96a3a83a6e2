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

struct Reduced {
    /// The low bits hold k, in two's complement.
    k: u64,
    sinh: f64,
    cosh_minus_one: f64,
}

#[inline(always)]
fn reduce(x: f64) -> Reduced {
    let rounded = x.mul_add(LOG2_E, ROUNDER);
    let k = rounded - ROUNDER;
    let r = k.mul_add(-LN_2_TAIL, k.mul_add(-LN_2, x));
    let square = r * r;
    Reduced {
        k: rounded.to_bits(),
        sinh: (r * square).mul_add(polynomial(square, SINH), r),
        cosh_minus_one: square * square.mul_add(polynomial(square, COSH), 0.5),
    }
}

/// Two factors of 2ᵏ, each of which is a normal number even where 2ᵏ is not.
#[inline(always)]
fn power_of_two(k: u64) -> (f64, f64) {
    let biased = k.wrapping_add(2 * EXPONENT_BIAS);
    let half = biased >> 1;
    (f64::from_bits(half << 52), f64::from_bits((biased - half) << 52))
}

/// eˣ, for every x.
#[inline(always)]
pub fn exp(x: f64) -> f64 {
    let Reduced { k, sinh, cosh_minus_one } = reduce(x.clamp(-SATURATION, SATURATION));
    let (first, second) = power_of_two(k);
    (sinh + cosh_minus_one).mul_add(first, first) * second
}

/// sinh x and cosh x, by the addition theorems on k·ln 2 and r.
#[inline(always)]
pub fn sinh_cosh(x: f64) -> [f64; 2] {
    let Reduced { k, sinh, cosh_minus_one } = reduce(x);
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

/// sinh x, cosh x and 1, each times 2e^−|x|: their ratios are found without overflow.
#[inline(always)]
pub fn scaled_sinh_cosh(x: f64) -> [f64; 3] {
    let size = if x.abs() > SATURATION { SATURATION } else { x.abs() };
    let Reduced { k, sinh, cosh_minus_one } = reduce(-size);
    let (first, second) = power_of_two(k);
    // e^−|x| = 2ᵏ(1 + p), so e^−2|x| = 4ᵏ(1 + q).
    let p = sinh + cosh_minus_one;
    let q = p.mul_add(p, p + p);
    let scale = first * second;
    let square = scale * scale;
    [
        (-square).mul_add(q, 1.0 - square).copysign(x),
        square.mul_add(q, 1.0 + square),
        p.mul_add(first, first) * (second + second),
    ]
}
