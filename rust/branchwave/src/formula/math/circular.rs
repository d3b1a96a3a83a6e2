//! Sine, cosine and the angle of a point.

use std::f64::consts::{FRAC_2_PI, FRAC_PI_2, FRAC_PI_4, SQRT_2, TAU};

use super::{ROUNDER, polynomial, sorted_sizes};

/// (sin r − r)/r³ in powers of r², for |r| ≤ π/4.
const SIN: [f64; 6] = [
    -0.16666666666666666,
    0.008333333333330946,
    -0.000198412698367539,
    2.7557316100128336e-06,
    -2.5051131339848143e-08,
    1.5918092905114907e-10,
];
/// (cos r − 1 + r²/2)/r⁴ in powers of r², for |r| ≤ π/4.
const COS: [f64; 6] = [
    0.041666666666666664,
    -0.0013888888888887395,
    2.4801587298762765e-05,
    -2.755731727021332e-07,
    2.0876145952384525e-09,
    -1.1382609660408365e-11,
];
/// (atan r − r)/r³ in powers of r², for |r| ≤ tan(π/8).
const ATAN: [f64; 11] = [
    -0.3333333333333333,
    0.19999999999995505,
    -0.1428571428466294,
    0.1111111101496664,
    -0.09090904566354399,
    0.07692182917461161,
    -0.06664507597561675,
    0.05858115476299884,
    -0.050852748016420944,
    0.03922660551087136,
    -0.01917070039374299,
];
/// π/2 as a sum, to 160 bits.
const QUARTER_TURN: [f64; 3] = [FRAC_PI_2, 6.123233995736766e-17, -1.4973849048591698e-33];

/// [`sin_cos`] and [`sin_cos_turns`] cover arguments below this in size.
pub const SIN_COS_LIMIT: f64 = 1e9;

/// The sine and cosine of r + k·π/2, where the low bits of `quarters` hold k.
#[inline(always)]
fn rotated(r: f64, quarters: u64) -> (f64, f64) {
    let square = r * r;
    let sin = (r * square).mul_add(polynomial(square, SIN), r);
    let cos = square.mul_add(square.mul_add(polynomial(square, COS), -0.5), 1.0);
    let (sin, cos) = if quarters & 1 == 0 { (sin, cos) } else { (cos, -sin) };
    let sign = (quarters & 2) << 62;
    (f64::from_bits(sin.to_bits() ^ sign), f64::from_bits(cos.to_bits() ^ sign))
}

#[inline(always)]
pub fn sin_cos(x: f64) -> (f64, f64) {
    let rounded = x.mul_add(FRAC_2_PI, ROUNDER);
    let k = ROUNDER - rounded;
    let [high, middle, low] = QUARTER_TURN;
    rotated(k.mul_add(low, k.mul_add(middle, k.mul_add(high, x))), rounded.to_bits())
}

/// sin 2πu and cos 2πu, exact at quarter turns.
#[inline(always)]
pub fn sin_cos_turns(u: f64) -> (f64, f64) {
    let rounded = u.mul_add(4.0, ROUNDER);
    rotated(TAU * (rounded - ROUNDER).mul_add(-0.25, u), rounded.to_bits())
}

/// The argument of x + iy, in (−π, π]: the sign of a zero is ignored. Covers |x| + |y| < ∞.
#[inline(always)]
pub fn angle(x: f64, y: f64) -> f64 {
    let (small, large) = sorted_sizes(x, y);
    // Measure from the nearest multiple of π/4.
    let diagonal = small > (SQRT_2 - 1.0) * large;
    let (rise, run) = if diagonal { (small - large, small + large) } else { (small, large) };
    let r = rise / if run == 0.0 { 1.0 } else { run };
    let square = r * r;
    let rest = (r * square).mul_add(polynomial(square, ATAN), r);

    let eighths = if diagonal { 1.0 } else { 0.0 };
    let (eighths, rest) = if x.abs() < y.abs() { (2.0 - eighths, -rest) } else { (eighths, rest) };
    let (eighths, rest) = if x < 0.0 { (4.0 - eighths, -rest) } else { (eighths, rest) };
    let size = f64::mul_add(eighths, FRAC_PI_4, eighths.mul_add(0.5 * QUARTER_TURN[1], rest));
    if y < 0.0 { -size } else { size }
}

pub fn angle_anywhere(x: f64, y: f64) -> f64 {
    libm::atan2(y + 0.0, x + 0.0)
}
