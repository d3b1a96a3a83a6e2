//! Spells the graph's complex operations in real ones.

use std::collections::HashMap;
use std::f64::consts::{E, TAU};
use std::ops::Neg;

use super::code::{Code, Value};
use super::kernel::Kernel;
use crate::Complex;
use crate::formula::{Expr, Function, Op, post_order};

/// Repeated squaring loses about half an ulp for each unit of the exponent; `PowAbs` does not.
const MAX_REAL_SQUARING: u32 = 8;

/// A complex value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ComplexValue {
    pub re: Value,
    pub im: Value,
}

impl ComplexValue {
    pub const ONE: ComplexValue = ComplexValue { re: Value::ONE, im: Value::ZERO };

    pub fn is_real(self) -> bool {
        self.im.is_zero()
    }

    pub fn conj(self) -> ComplexValue {
        ComplexValue { re: self.re, im: -self.im }
    }

    pub fn times_i(self) -> ComplexValue {
        ComplexValue { re: -self.im, im: self.re }
    }

    /// The mirror image in the diagonal: i·conj(z).
    pub fn swapped(self) -> ComplexValue {
        ComplexValue { re: self.im, im: self.re }
    }
}

impl Neg for ComplexValue {
    type Output = ComplexValue;
    fn neg(self) -> ComplexValue {
        ComplexValue { re: -self.re, im: -self.im }
    }
}

impl From<Value> for ComplexValue {
    fn from(re: Value) -> ComplexValue {
        ComplexValue { re, im: Value::ZERO }
    }
}

impl From<[Value; 2]> for ComplexValue {
    fn from([re, im]: [Value; 2]) -> ComplexValue {
        ComplexValue { re, im }
    }
}

impl Code<'_> {
    pub(super) fn lower_graph(&mut self, roots: &[Expr]) -> Vec<ComplexValue> {
        let nodes = post_order(roots);
        let mut lowered = HashMap::with_capacity(nodes.len());
        let mut args = Vec::new();
        for node in nodes {
            args.clear();
            args.extend(node.args().iter().map(|arg| lowered[&arg.id()]));
            lowered.insert(node.id(), self.lower(node.op(), &args));
        }
        roots.iter().map(|root| lowered[&root.id()]).collect()
    }

    pub fn lower(&mut self, op: &Op, args: &[ComplexValue]) -> ComplexValue {
        match (op, args) {
            (Op::Constant(number), []) => self.complex_constant(*number),
            (Op::Variable(variable), []) => {
                [false, true].map(|im| self.input(*variable, im)).into()
            }
            (Op::Add, &[a, b]) => self.sum(a, b),
            (Op::Sub, &[a, b]) => self.sum(a, -b),
            (Op::Mul, &[a, b]) => self.product(a, b),
            (Op::Div, &[a, b]) => self.quotient(a, b),
            (Op::Neg, &[z]) => -z,
            (Op::Powi(exponent), &[z]) => self.integer_power(z, *exponent),
            (Op::Pow, &[base, exponent]) => self.power(base, exponent),
            (Op::Function(function), &[z]) => self.function(*function, z),
            (Op::Special(function), &[z, parameter]) => self.special(*function, z, parameter.re),
            (Op::Fold(fold), &[z]) => self.fold_line(*fold, z.re).into(),
            (Op::Min, &[a, b]) => self.min(a, b),
            (Op::Max, &[a, b]) => -self.min(-a, -b),
            (Op::Less, &[a, b]) => self.less(a.re, b.re).into(),
            (Op::LessEqual, &[a, b]) => self.compute(Kernel::LessEqual, [a.re, b.re]).into(),
            (Op::Equal, &[a, b]) => {
                let re = self.compute(Kernel::Equal, [a.re, b.re]);
                let im = self.compute(Kernel::Equal, [a.im, b.im]);
                self.mul(re, im).into()
            }
            (Op::Select, &[test, yes, no]) => {
                let test = self.select(test.im, Value::ONE, test.re);
                [self.select(test, yes.re, no.re), self.select(test, yes.im, no.im)].into()
            }
            (Op::Call(function), _) => {
                let parts: Vec<Value> = args.iter().flat_map(|arg| [arg.re, arg.im]).collect();
                self.call(function, &parts).into()
            }
            _ => unreachable!("{op:?} does not take {} arguments", args.len()),
        }
    }

    pub fn complex_constant(&mut self, number: Complex) -> ComplexValue {
        [self.constant(number.re), self.constant(number.im)].into()
    }

    pub(super) fn sum(&mut self, a: ComplexValue, b: ComplexValue) -> ComplexValue {
        [self.add(a.re, b.re), self.add(a.im, b.im)].into()
    }

    pub(super) fn product(&mut self, a: ComplexValue, b: ComplexValue) -> ComplexValue {
        // Take the signs out, so that ab and (−a)b are found to be one product.
        if a.re.negated {
            return -self.product(-a, b);
        }
        if b.re.negated {
            return -self.product(a, -b);
        }
        [self.dot([a.re, b.re], [-a.im, b.im]), self.dot([a.re, b.im], [a.im, b.re])].into()
    }

    fn square(&mut self, ComplexValue { re, im }: ComplexValue) -> ComplexValue {
        let twice = self.scale(2.0, re);
        [self.dot([re, re], [-im, im]), self.mul_or_zero(twice, im)].into()
    }

    pub(super) fn quotient(&mut self, a: ComplexValue, b: ComplexValue) -> ComplexValue {
        if a == Value::ZERO.into() && a == b {
            self.constant(f64::NAN).into()
        } else if b.is_real() {
            [self.div(a.re, b.re), self.div(a.im, b.re)].into()
        } else if b.re.is_zero() {
            [self.div(a.im, b.im), self.div(-a.re, b.im)].into()
        } else {
            self.apply(Kernel::ComplexDiv, [a.re, a.im, b.re, b.im]).into()
        }
    }

    fn min(&mut self, a: ComplexValue, b: ComplexValue) -> ComplexValue {
        let second = self.less(b.re, a.re);
        [self.compute(Kernel::Min, [a.re, b.re]), self.select(second, b.im, a.im)].into()
    }

    fn integer_power(&mut self, z: ComplexValue, exponent: i32) -> ComplexValue {
        let count = exponent.unsigned_abs();
        if z.is_real() && count > MAX_REAL_SQUARING {
            let exponent = self.constant(exponent.into());
            let size = self.compute(Kernel::PowAbs, [z.re.unsigned(), exponent]);
            let sign = if count % 2 == 1 { self.compute(Kernel::Sign, [z.re]) } else { Value::ONE };
            // The sign of 0 is 0, which must not meet the ∞ of a negative power.
            let sign = self.select(sign, sign, Value::ONE);
            return self.mul(sign, size).into();
        }
        if exponent >= 0 {
            self.repeated_product(z, count)
        } else if z.is_real() {
            let power = self.repeated_product(z, count);
            self.quotient(ComplexValue::ONE, power)
        } else {
            // Invert first: a complex power that overflows can be NaN in both parts.
            let inverse = self.quotient(ComplexValue::ONE, z);
            self.repeated_product(inverse, count)
        }
    }

    fn repeated_product(&mut self, z: ComplexValue, count: u32) -> ComplexValue {
        let mut power = ComplexValue::ONE;
        for bit in (0..u32::BITS - count.leading_zeros()).rev() {
            power = self.square(power);
            if count >> bit & 1 == 1 {
                power = self.product(power, z);
            }
        }
        power
    }

    fn power(&mut self, base: ComplexValue, exponent: ComplexValue) -> ComplexValue {
        if base.is_real() && self.as_constant(base.re) == Some(E) {
            return self.function(Function::Exp, exponent);
        }
        match self.as_constant(exponent.re).filter(|_| exponent.is_real()) {
            Some(whole) if whole == f64::from(whole as i32) => {
                self.integer_power(base, whole as i32)
            }
            Some(half) if half.abs() < 2.0 && half.abs().fract() == 0.5 => {
                let root = self.function(Function::Sqrt, base);
                self.integer_power(root, (2.0 * half) as i32)
            }
            _ => self.polar_power(base, exponent),
        }
    }

    /// (r·e^iθ)^(a + ib) = rᵃ·e^(−bθ)·e^i(aθ + b ln r).
    fn polar_power(
        &mut self,
        base: ComplexValue,
        ComplexValue { re: a, im: b }: ComplexValue,
    ) -> ComplexValue {
        let log = self.function(Function::Log, base);
        // The phase is counted in turns, so that (−2)³ is exactly real. That of 0ʷ is 0.
        let turn = self.constant(TAU);
        let nonzero = self.select(base.im, Value::ONE, base.re);
        let ln_radius = self.select(nonzero, log.re, Value::ZERO);
        let (winding, spiral) = (self.div(log.im, turn), self.div(ln_radius, turn));
        let phase = self.dot([a, winding], [b, spiral]);
        let [sin, cos] = self.odd_even(Kernel::SinCosTurns, phase);

        let power = if base.is_real() {
            self.compute(Kernel::PowAbs, [base.re.unsigned(), a])
        } else {
            self.compute(Kernel::PowModulus, [base.re.unsigned(), base.im.unsigned(), a])
        };
        let decay_rate = self.mul(-b, log.im);
        let decay = self.compute(Kernel::Exp, [decay_rate]);
        let size = self.mul(power, decay);
        self.product(size.into(), [cos, sin].into())
    }
}
