//! erf and erfc, for |Im z| up to 10⁶, through the Faddeeva function w(z) = e^(−z²)·erfc(−iz).

use errorfunctions::ComplexErrorFunctions;
use twofloat::TwoFloat;

use crate::Complex;

/// Past this the phase of e^(−z²) needs more than twice the precision.
const MOST_IMAGINARY: f64 = 1e6;
/// Within this radius 1 − erfc would cancel.
const SMALL: f64 = 1.0;

pub fn erf(z: Complex) -> Complex {
    match z {
        _ if z.im == 0.0 => libm::erf(z.re).into(),
        _ if z.norm() < SMALL => series(z),
        _ if z.re < 0.0 => -erf(-z),
        // It is imaginary there, also where it overflows.
        _ if z.re == 0.0 => Complex::new(0.0, -erfc(z).im),
        _ => 1.0 - erfc(z),
    }
}

pub fn erfc(z: Complex) -> Complex {
    match z {
        _ if z.im == 0.0 => libm::erfc(z.re).into(),
        _ if z.im.abs() > MOST_IMAGINARY || z.is_nan() => f64::NAN.into(),
        _ if z.re < 0.0 => 2.0 - erfc(-z),
        _ if z.re > 2.0 * MOST_IMAGINARY => Complex::ZERO,
        _ => gaussian(z) * (z * Complex::I).w(),
    }
}

/// 2/√π·Σ (−1)ⁿ·z²ⁿ⁺¹/(n!·(2n + 1)).
fn series(z: Complex) -> Complex {
    const TERMS: u32 = 19;
    let inner =
        |sum: Complex, n: u32| (2.0 * f64::from(n) + 1.0).recip() - z * z * sum / f64::from(n + 1);
    (0..TERMS).rev().fold(Complex::ZERO, inner) * z * std::f64::consts::FRAC_2_SQRT_PI
}

/// e^(−z²). Rounding the square would cost |z|² ulps.
fn gaussian(Complex { re: x, im: y }: Complex) -> Complex {
    let (growth, phase) =
        (TwoFloat::new_mul(y, y) - TwoFloat::new_mul(x, x), TwoFloat::new_mul(-2.0 * x, y));
    let turn = |angle: f64| Complex::new(libm::cos(angle), libm::sin(angle));
    turn(phase.hi()) * turn(phase.lo()) * (libm::exp(growth.hi()) * (1.0 + growth.lo()))
}
