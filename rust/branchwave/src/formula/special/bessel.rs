//! J, Y, I and K of real order, by Amos's algorithm. The cut is the negative real axis.

use complex_bessel::{Error, besseli, besselj, besselk, bessely};

use crate::Complex;
use crate::formula::SpecialFunction::{self, BesselI, BesselJ, BesselK, BesselY};

/// Amos's algorithm loses digits as the argument grows, and as the order does: sooner if that is no
/// multiple of ½.
const MOST_ARGUMENT: f64 = 1e6;
pub const MOST_ORDER: (f64, f64) = (20.0, 8.0);

pub fn is_accurate(order: f64) -> bool {
    order.abs() <= if (2.0 * order).fract() == 0.0 { MOST_ORDER.0 } else { MOST_ORDER.1 }
}

pub fn bessel(kind: SpecialFunction, order: f64, z: Complex) -> Complex {
    let is_real = z.im == 0.0 && (z.re >= 0.0 || kind.is_entire(order));
    // Adding 0 puts −0 above the cut.
    let z = z + Complex::ZERO;
    let found = match (kind, order) {
        _ if z.is_nan() => return f64::NAN.into(),
        (BesselJ, 0.0) if is_real => return libm::j0(z.re).into(),
        (BesselJ, 1.0 | -1.0) if is_real => return (order * libm::j1(z.re)).into(),
        (BesselY, 0.0) if is_real => return libm::y0(z.re).into(),
        (BesselY, 1.0 | -1.0) if is_real => return (order * libm::y1(z.re)).into(),
        (BesselK, _) if z.re > MOST_ARGUMENT => return Complex::ZERO,
        _ if z.norm() > MOST_ARGUMENT => return f64::NAN.into(),
        (BesselJ, _) => besselj(order, z),
        (BesselY, _) => bessely(order, z),
        (BesselI, _) => besseli(order, z),
        _ => besselk(order, z),
    };
    match found {
        Ok(value) if is_real => value.re.into(),
        Ok(value) => value,
        Err(Error::Overflow) => f64::INFINITY.into(),
        Err(_) if z == Complex::ZERO => f64::INFINITY.into(),
        Err(_) => f64::NAN.into(),
    }
}
