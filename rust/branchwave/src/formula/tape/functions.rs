//! Spells the elementary functions of x + iy in kernels of x alone and y alone where it can.
//!
//! Functions of one argument then share their kernels, a part that is the same on every row is
//! computed once, and a part that is zero folds away.

use std::f64::consts::PI;

use super::code::{Code, Value};
use super::kernel::Kernel;
use super::lower::ComplexValue;
use crate::formula::Function;
use crate::formula::special::RowFunction;

impl Code<'_> {
    pub(super) fn function(&mut self, function: Function, z: ComplexValue) -> ComplexValue {
        use Function::*;
        match function {
            Sin => self.function(Sinh, z.swapped()).swapped(),
            Cos => self.function(Cosh, z.swapped()).conj(),
            Tan => self.function(Tanh, z.swapped()).swapped(),
            Cot => -self.function(Coth, z.swapped()).swapped(),
            Sec => self.function(Sech, z.swapped()).conj(),
            Csc => -self.function(Csch, z.swapped()).swapped(),
            Sinh | Cosh => {
                let [sinh, cosh] = self.odd_even(Kernel::SinhCosh, z.re);
                self.rotate(if function == Sinh { [sinh, cosh] } else { [cosh, sinh] }, z.im)
            }
            Tanh => self.tanh_sech(z)[0],
            Sech => self.tanh_sech(z)[1],
            Coth | Csch => {
                let [sinh, cosh, one] = self.scaled_sinh_cosh(z.re);
                let above =
                    if function == Coth { self.rotate([cosh, sinh], z.im) } else { one.into() };
                let below = self.rotate([sinh, cosh], z.im);
                self.quotient(above, below)
            }
            Asin => self.asin_acos(z)[0],
            Acos => self.asin_acos(z)[1],
            Atan => self.atanh(z.swapped()).swapped(),
            Asinh => self.asin_acos(z.swapped())[0].swapped(),
            Acosh => self.acosh(z),
            Atanh => self.atanh(z),
            Exp => {
                let size = self.compute(Kernel::Exp, [z.re]);
                self.rotate([size, size], z.im)
            }
            Erf => self.by_rows(RowFunction::Erf, z, true),
            Erfc => self.by_rows(RowFunction::Erfc, z, true),
            Floor => [z.re, z.im].map(|part| self.compute(Kernel::Floor, [part])).into(),
            Log => self.log(z),
            Sqrt => self.sqrt(z),
            Abs if z.is_real() => self.abs(z.re).into(),
            Abs if z.re.is_zero() => self.abs(z.im).into(),
            Abs => self.compute(Kernel::Modulus, [z.re.unsigned(), z.im.unsigned()]).into(),
            Re => z.re.into(),
            Im => z.im.into(),
            Conj => z.conj(),
            Sign if z.is_real() => self.compute(Kernel::Sign, [z.re]).into(),
            Sign => self.apply(Kernel::Direction, [z.re, z.im]).into(),
            Heaviside => self.compute(Kernel::Heaviside, [z.re]).into(),
        }
    }

    /// a·cos y + ib·sin y.
    fn rotate(&mut self, [a, b]: [Value; 2], y: Value) -> ComplexValue {
        let [sin, cos] = self.odd_even(Kernel::SinCos, y);
        [self.mul(a, cos), self.mul_or_zero(b, sin)].into()
    }

    fn scaled_sinh_cosh(&mut self, x: Value) -> [Value; 3] {
        let [k, r] = self.apply(Kernel::ReduceDecay, [x.unsigned()]);
        let [sinh, cosh, one] = self.apply(Kernel::ScaledSinhCosh, [x.unsigned(), k, r]);
        [sinh.negated_if(x.negated), cosh, one]
    }

    fn tanh_sech(&mut self, ComplexValue { re: x, im: y }: ComplexValue) -> [ComplexValue; 2] {
        let [sinh, cosh, one] = self.scaled_sinh_cosh(x);
        let [sin, cos] = self.odd_even(Kernel::SinCos, y);
        if y.is_zero() {
            return [self.div(sinh, cosh).into(), self.div(one, cosh).into()];
        }
        if x.is_zero() {
            return [
                ComplexValue::from(self.div(sin, cos)).times_i(),
                self.div(Value::ONE, cos).into(),
            ];
        }
        let [a, b, c, d] =
            self.apply(Kernel::TanhSech, [sinh.unsigned(), one, sin.unsigned(), cos]);
        let (flip_x, flip_y) = (sinh.negated, sin.negated);
        [
            [a.negated_if(flip_x), b.negated_if(flip_y)].into(),
            [c, d.negated_if(flip_x != flip_y)].into(),
        ]
    }

    fn log(&mut self, z: ComplexValue) -> ComplexValue {
        if !z.is_real() {
            let re = self.compute(Kernel::LnModulus, [z.re.unsigned(), z.im.unsigned()]);
            return [re, self.compute(Kernel::Angle, [z.re, z.im])].into();
        }
        let negative = self.less(z.re, Value::ZERO);
        [self.compute(Kernel::LnAbs, [z.re.unsigned()]), self.scale(PI, negative)].into()
    }

    fn sqrt(&mut self, z: ComplexValue) -> ComplexValue {
        if !z.is_real() {
            return self.apply(Kernel::ComplexSqrt, [z.re, z.im]).into();
        }
        let root = self.compute(Kernel::SqrtAbs, [z.re.unsigned()]);
        let negative = self.less(z.re, Value::ZERO);
        [self.select(negative, Value::ZERO, root), self.select(negative, root, Value::ZERO)].into()
    }

    /// √(1 + z).
    fn sqrt_1p(&mut self, z: ComplexValue) -> ComplexValue {
        let sum = self.sum(ComplexValue::ONE, z);
        self.sqrt(sum)
    }

    /// Kahan's formulas, from √(1 − z) and √(1 + z): neither cancels nor overflows.
    fn asin_acos(&mut self, z: ComplexValue) -> [ComplexValue; 2] {
        // Conjugating twice puts a real z above the cut, and so 1 − z below it.
        let (minus, plus) = (self.sqrt_1p(-z.conj()).conj(), self.sqrt_1p(z));
        let sinh =
            if z.re.is_zero() { z.im } else { self.dot([minus.re, plus.im], [-minus.im, plus.re]) };
        let [im] = self.odd_even(Kernel::Asinh, sinh);
        let cos = self.dot([minus.re, plus.re], [-minus.im, plus.im]);
        let asin = if z.re.is_zero() { z.re } else { self.compute(Kernel::Angle, [cos, z.re]) };
        let half_acos = self.compute(Kernel::Angle, [plus.re, minus.re]);
        [[asin, im].into(), [self.scale(2.0, half_acos), -im].into()]
    }

    fn acosh(&mut self, z: ComplexValue) -> ComplexValue {
        let shifted = self.sum(z, -ComplexValue::ONE);
        let (minus, plus) = (self.sqrt(shifted), self.sqrt_1p(z));
        let sinh = self.dot([minus.re, plus.re], [minus.im, plus.im]);
        let half_angle = if minus.is_real() {
            Value::ZERO
        } else {
            self.compute(Kernel::Angle, [plus.re, minus.im])
        };
        [self.compute(Kernel::Asinh, [sinh]), self.scale(2.0, half_angle)].into()
    }

    fn atanh(&mut self, z: ComplexValue) -> ComplexValue {
        if z.re.is_zero() {
            return ComplexValue::from(self.compute(Kernel::Angle, [Value::ONE, z.im])).times_i();
        }
        let [re, im] = self.apply(Kernel::ComplexAtanh, [z.re, z.im]);
        let off_the_cuts = z.is_real() && self.bounds(z.re).abs().high <= 1.0;
        [re, if off_the_cuts { Value::ZERO } else { im }].into()
    }
}
