//! The instruction set: functions from a few real numbers to a few real numbers.

use crate::formula::math::{circular, complex, exponential, logarithm};
use crate::simd::{Simd, vectorised};

/// No kernel has more arguments, or more results.
pub const MAX_ARITY: usize = 4;

/// [`Kernel::apply`] defines them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[rustfmt::skip]
pub enum Kernel {
    Add, Sub, Mul, MulOrZero, Div, MulAdd, MulSub, NegMulAdd, Dot, Cross,
    Broadcast, Abs, Sign, Heaviside, Min, Less, LessEqual, Equal, Select,
    SqrtAbs, LnAbs, PowAbs, Exp, SinCos, SinCosTurns, Asinh,
    SinhCosh, ReduceDecay, ScaledSinhCosh, TanhSech,
    Modulus, LnModulus, PowModulus, Angle, Direction, ComplexDiv, ComplexSqrt, ComplexAtanh,
}

/// Arguments, and room for results: one row or many.
pub trait Rows: Sized {
    /// Whether an argument is one number for all rows.
    fn is_uniform(&self, position: usize) -> bool;

    /// Applies `fast` to the rows that it `covers`, and `slow` to the others.
    /// Bit k of `UNIFORM` says that argument k is uniform.
    fn map<const UNIFORM: usize, const N: usize, const M: usize>(
        self,
        covers: impl Fn([f64; N]) -> bool,
        fast: impl Fn([f64; N]) -> [f64; M],
        slow: impl Fn([f64; N]) -> [f64; M],
    );

    /// Applies a function whose arguments may be uniform, as [`Kernel::takes_uniform`] allows.
    #[inline(always)]
    fn arithmetic<const N: usize>(self, function: impl Fn([f64; N]) -> f64) {
        let (all, function) = (|_| true, |row| [function(row)]);
        match (self.is_uniform(0), N == 2 && self.is_uniform(1), N > 2 && self.is_uniform(2)) {
            (false, false, false) => self.map::<0b000, N, 1>(all, function, function),
            (true, _, false) => self.map::<0b001, N, 1>(all, function, function),
            (false, true, _) => self.map::<0b010, N, 1>(all, function, function),
            (false, false, true) => self.map::<0b100, N, 1>(all, function, function),
            (true, _, true) => self.map::<0b101, N, 1>(all, function, function),
        }
    }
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
    #[inline(always)]
    #[rustfmt::skip]
    pub fn apply(self, rows: impl Rows) {
        use {Kernel::*, circular::*, complex::*, exponential::*, logarithm::*};
        match self {
            Add => rows.arithmetic(|[a, b]| a + b),
            Sub => rows.arithmetic(|[a, b]| a - b),
            Mul => rows.arithmetic(|[a, b]| a * b),
            MulOrZero => rows.arithmetic(|[a, b]| if b == 0.0 { 0.0 } else { a * b }),
            Div => rows.arithmetic(|[a, b]| a / b),
            MulAdd => rows.arithmetic(|[a, b, c]| a.mul_add(b, c)),
            MulSub => rows.arithmetic(|[a, b, c]| a.mul_add(b, -c)),
            NegMulAdd => rows.arithmetic(|[a, b, c]| (-a).mul_add(b, c)),
            Dot => rows.arithmetic(|[a, b, c, d]| a.mul_add(b, c * d)),
            Cross => rows.arithmetic(|[a, b, c, d]| a.mul_add(b, -(c * d))),
            Broadcast => rows.arithmetic(|[x]| x),

            Abs => map!(rows, |x| [x.abs()]),
            Sign => map!(rows, |x| [sign(x)]),
            Heaviside => map!(rows, |x| [0.5 + 0.5 * sign(x)]),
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
            TanhSech if rows.is_uniform(2) =>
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
        let mut row = args;
        vectorised!(simd, self.apply(&mut row));
        row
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
            Abs | Sign | Heaviside | Min | Less | LessEqual | Equal | Select => 1.0,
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

/// One row, whose results replace its arguments.
impl Rows for &mut [f64; MAX_ARITY] {
    #[inline(always)]
    fn is_uniform(&self, _: usize) -> bool {
        false
    }

    #[inline(always)]
    fn map<const UNIFORM: usize, const N: usize, const M: usize>(
        self,
        covers: impl Fn([f64; N]) -> bool,
        fast: impl Fn([f64; N]) -> [f64; M],
        slow: impl Fn([f64; N]) -> [f64; M],
    ) {
        let args = std::array::from_fn(|k| self[k]);
        self[..M].copy_from_slice(&if covers(args) { fast(args) } else { slow(args) });
    }
}
