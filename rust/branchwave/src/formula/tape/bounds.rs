//! Intervals that hold a value whatever the inputs. They show that √(1 + x²) is real.

use std::f64::consts::PI;
use std::ops::Neg;

use super::kernel::Kernel;

/// A value is in `low..=high`, up to rounding, or is NaN.
#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    pub low: f64,
    pub high: f64,
}

impl Bounds {
    pub const ANY: Bounds = Bounds::new(f64::NEG_INFINITY, f64::INFINITY);
    const NONNEGATIVE: Bounds = Bounds::new(0.0, f64::INFINITY);
    const UNIT: Bounds = Bounds::new(-1.0, 1.0);

    pub const fn new(low: f64, high: f64) -> Bounds {
        Bounds { low, high }
    }

    /// The bounds of result number `result` of `kernel`.
    pub fn of(kernel: Kernel, result: usize, args: &[Bounds]) -> Bounds {
        use Kernel::*;
        match (kernel, result, args) {
            (Add, _, &[a, b]) => Bounds::new(a.low + b.low, a.high + b.high),
            (Sub, _, &[a, b]) => Bounds::new(a.low - b.high, a.high - b.low),
            (Mul, _, &[a, b]) => a.corners(b, |a, b| a * b),
            (Dot, _, &[a, b, c, d]) => {
                Bounds::of(Add, 0, &[Bounds::of(Mul, 0, &[a, b]), Bounds::of(Mul, 0, &[c, d])])
            }
            (Div, _, &[a, b]) if b.low > 0.0 => a.corners(b, |a, b| a / b),
            (Div, _, &[a, b]) if a.low >= 0.0 && b.low >= 0.0 => Bounds::NONNEGATIVE,
            (Min, _, &[a, b]) => Bounds::new(a.low.min(b.low), a.high.min(b.high)),
            (Select, _, &[_, a, b]) => Bounds::new(a.low.min(b.low), a.high.max(b.high)),
            (Abs, _, &[x]) => x.abs(),
            (SqrtAbs, _, &[x]) => Bounds::new(x.abs().low.sqrt(), x.abs().high.sqrt()),
            (Exp, _, &[x]) if x.high <= 0.0 => Bounds::new(0.0, 1.0),
            (LnAbs, _, &[x]) if x.low >= 1.0 => Bounds::NONNEGATIVE,
            (Heaviside | Less | LessEqual | Equal, ..) => Bounds::new(0.0, 1.0),
            (Sign | Direction | SinCos | SinCosTurns, ..) | (ScaledSinhCosh, 0, _) => Bounds::UNIT,
            (SinhCosh, 1, _) => Bounds::new(1.0, f64::INFINITY),
            (ScaledSinhCosh, 1, _) => Bounds::new(1.0, 2.0),
            (ScaledSinhCosh, 2, _) => Bounds::new(0.0, 2.0),
            (Exp | PowAbs | Modulus | PowModulus, ..) | (ComplexSqrt, 0, _) => Bounds::NONNEGATIVE,
            (Angle, ..) => Bounds::new(-PI, PI),
            _ => Bounds::ANY,
        }
    }

    pub fn abs(self) -> Bounds {
        Bounds::new(self.low.max(-self.high).max(0.0), self.high.max(-self.low))
    }

    /// For a function that is monotone in each argument. `min` and `max` skip the NaN of 0·∞.
    fn corners(self, other: Bounds, function: fn(f64, f64) -> f64) -> Bounds {
        let [a, b] = [other.low, other.high].map(|end| function(self.low, end));
        let [c, d] = [other.low, other.high].map(|end| function(self.high, end));
        Bounds::new(a.min(b).min(c).min(d), a.max(b).max(c).max(d))
    }
}

impl Neg for Bounds {
    type Output = Bounds;
    fn neg(self) -> Bounds {
        Bounds::new(-self.high, -self.low)
    }
}
