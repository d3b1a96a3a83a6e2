//! The instruction set: functions from a few real numbers to a few real numbers.

use std::cell::Cell;
use std::slice;

use super::rows::{MAX_ARITY, Rows};
use crate::formula::math::{circular, complex, exponential, logarithm};
use crate::simd::Simd;

/// [`Kernel::apply`] defines them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[rustfmt::skip]
pub enum Kernel {
    Add, Sub, Mul, MulOrZero, Div, MulAdd, MulSub, NegMulAdd, Dot, Cross,
    Broadcast, Abs, Sign, Heaviside, Floor, Min, Less, LessEqual, Equal, Select,
    SqrtAbs, LnAbs, PowAbs, Exp, SinCos, SinCosTurns, Asinh,
    SinhCosh, ReduceDecay, ScaledSinhCosh, TanhSech,
    Modulus, LnModulus, PowModulus, Angle, Direction, ComplexDiv, ComplexSqrt, ComplexAtanh,
}

/// `map!(rows, |x| fast, if covered, else slow)`, with all that must vectorise inlined.
macro_rules! map {
    ($rows:ident $(uniform $mask:literal)?, |$($arg:ident),+| $fast:expr) => {
        map!($rows $(uniform $mask)?, |$($arg),+| $fast, if true, else $fast)
    };
    ($rows:ident $(uniform $mask:literal)?, |$($arg:ident),+| $fast:expr,
        if $covered:expr, else $slow:expr) => {
        $rows.map::<{ 0 $(+ $mask)? }, _, _>(
            #[inline(always)]
            |[$($arg),+]| {
                let _ = ($($arg),+);
                $covered
            },
            #[inline(always)]
            |[$($arg),+]| $fast,
            |[$($arg),+]| $slow,
        )
    };
}

impl Kernel {
    #[rustfmt::skip]
    pub fn apply(self, rows: &Rows) {
        use {Kernel::*, circular::*, complex::*, exponential::*, logarithm::*};
        match self {
            Add => rows.binary(|a, b| a + b),
            Sub => rows.binary(|a, b| a - b),
            Mul => rows.binary(|a, b| a * b),
            MulOrZero => rows.binary(|a, b| if b == 0.0 { 0.0 } else { a * b }),
            Div => rows.binary(|a, b| a / b),
            MulAdd => rows.fused(|[a, b, c]| a.mul_add(b, c)),
            MulSub => rows.fused(|[a, b, c]| a.mul_add(b, -c)),
            NegMulAdd => rows.fused(|[a, b, c]| (-a).mul_add(b, c)),
            Dot => rows.fused(|[a, b, c, d]| a.mul_add(b, c * d)),
            Cross => rows.fused(|[a, b, c, d]| a.mul_add(b, -(c * d))),
            Broadcast => rows.broadcast(),

            Abs => map!(rows, |x| [x.abs()]),
            Sign => map!(rows, |x| [sign(x)]),
            Heaviside => map!(rows, |x| [0.5 + 0.5 * sign(x)]),
            Floor => map!(rows, |x| [x.floor()]),
            Min => map!(rows, |a, b| [if (b < a) | b.is_nan() { b } else { a }]),
            Less => map!(rows, |a, b| [f64::from(a < b)]),
            LessEqual => map!(rows, |a, b| [f64::from(a <= b)]),
            Equal => map!(rows, |a, b| [f64::from(a == b)]),
            Select => map!(rows, |test, yes, no| [if test == 0.0 { no } else { yes }]),

            SqrtAbs => map!(rows, |x| [x.abs().sqrt()]),
            LnAbs => map!(rows, |x| [ln(x.abs())],
                if x.is_normal(), else [libm::log(x.abs())]),
            PowAbs => map!(rows, |x, y| [pow(x.abs(), y)],
                if x.is_normal() & (y.abs() <= POW_LIMIT), else [libm::pow(x.abs(), y)]),
            Exp => map!(rows, |x| [exp(x)]),
            SinCos => map!(rows, |x| sin_cos(x).into(),
                if x.abs() < SIN_COS_LIMIT, else <[f64; 2]>::from(libm::sincos(x))),
            SinCosTurns => map!(rows, |u| sin_cos_turns(u).into(),
                if u.abs() < SIN_COS_LIMIT, else <[f64; 2]>::from(sin_cos_turns(u.fract()))),
            SinhCosh => map!(rows, |x| sinh_cosh(x),
                if x.abs() < SINH_COSH_LIMIT, else sinh_cosh_anywhere(x)),
            ReduceDecay => map!(rows, |x| reduce_decay(x)),
            ScaledSinhCosh => map!(rows, |x, k, r| scaled_sinh_cosh(x, k, r)),
            TanhSech if rows.uniform != 0 =>
                map!(rows uniform 0b1100, |sinh, one, sin, cos| tanh_sech(sinh, one, sin, cos)),
            TanhSech => map!(rows, |sinh, one, sin, cos| tanh_sech(sinh, one, sin, cos)),
            Asinh => map!(rows, |x| [asinh(x)],
                if x.abs() < 1e150, else [libm::asinh(x)]),

            Modulus => map!(rows, |x, y| [modulus(x, y)],
                if is_ordinary_or_zero(x, y), else [libm::hypot(x, y)]),
            LnModulus => map!(rows, |x, y| [ln_modulus(x, y)],
                if is_ordinary(x, y), else [ln_modulus_anywhere(x, y)]),
            PowModulus => map!(rows, |x, y, a| [pow(modulus(x, y), a)],
                if is_ordinary(x, y) & (a.abs() <= POW_LIMIT), else [pow_modulus_anywhere(x, y, a)]),
            Angle => map!(rows, |x, y| [angle(x, y)],
                if is_ordinary_or_zero(x, y), else [angle_anywhere(x, y)]),
            Direction => map!(rows, |x, y| direction(x, y),
                if is_ordinary_or_zero(x, y), else direction_anywhere(x, y)),
            ComplexDiv => map!(rows, |a, b, x, y| divide(a, b, x, y),
                if is_ordinary_or_zero(a, b) & is_ordinary(x, y), else divide_anywhere(a, b, x, y)),
            ComplexSqrt => map!(rows, |x, y| sqrt(x, y),
                if is_ordinary_or_zero(x, y), else sqrt_anywhere(x, y)),
            ComplexAtanh => map!(rows, |x, y| atanh(x, y),
                if suits_atanh(x, y), else atanh_anywhere(x, y)),
        }
    }

    /// The results on one row.
    pub fn on_numbers(self, simd: Simd, args: [f64; MAX_ARITY]) -> [f64; MAX_ARITY] {
        let results = [0.0; MAX_ARITY].map(Cell::new);
        self.apply(&Rows {
            simd,
            len: 1,
            uniform: 0,
            args: args.each_ref().map(slice::from_ref),
            results: results.each_ref().map(slice::from_ref),
        });
        results.map(Cell::into_inner)
    }

    /// Whether this argument can be one number for all rows. Any other is broadcast first.
    pub fn takes_uniform(self, position: usize) -> bool {
        use Kernel::*;
        match self {
            Add | Sub | Mul | MulOrZero | Div | Broadcast => true,
            MulAdd | MulSub | NegMulAdd | Dot | Cross => position.is_multiple_of(2),
            // The sine and the cosine: if one is uniform, so is the other.
            TanhSech => position >= 2,
            _ => false,
        }
    }

    /// Multiply-adds a row, roughly.
    pub fn cost(self) -> f64 {
        use Kernel::*;
        match self {
            Add | Sub | Mul | MulOrZero | MulAdd | MulSub | NegMulAdd | Broadcast => 1.0,
            Abs | Sign | Heaviside | Floor | Min | Less | LessEqual | Equal | Select => 1.0,
            Dot | Cross => 2.0,
            Div | ReduceDecay => 3.0,
            SqrtAbs | Modulus | TanhSech => 6.0,
            Exp | LnAbs | SinCos | SinCosTurns | SinhCosh | ScaledSinhCosh => 12.0,
            LnModulus | Angle | Direction | ComplexDiv | ComplexSqrt => 16.0,
            Asinh | ComplexAtanh | PowAbs | PowModulus => 40.0,
        }
    }
}

/// −1, 0 or 1; NaN stays NaN.
#[inline(always)]
fn sign(x: f64) -> f64 {
    if x.abs() > 0.0 { 1f64.copysign(x) } else { x }
}
