//! Real operations, simplified only in ways that cost no accuracy.

use super::code::{Code, Value};
use super::kernel::Kernel;
use crate::formula::math::is_moderate;

impl Code<'_> {
    pub(super) fn add(&mut self, a: Value, b: Value) -> Value {
        if a.is_zero() || b.is_zero() {
            return if a.is_zero() { b } else { a };
        }
        match (a.negated, b.negated) {
            (false, true) => self.compute(Kernel::Sub, [a, -b]),
            (true, false) => self.compute(Kernel::Sub, [b, -a]),
            _ => self.compute(Kernel::Add, ordered(a, b)).negated_if(a.negated),
        }
    }

    pub(super) fn mul(&mut self, a: Value, b: Value) -> Value {
        let size = match ordered(a, b) {
            [Value::ZERO, _] => Value::ZERO,
            [Value::ONE, other] => other,
            factors => self.compute(Kernel::Mul, factors),
        };
        size.negated_if(a.negated != b.negated)
    }

    /// ab, but 0 where b is 0, even if a is infinite: a real number that overflows stays real.
    pub(super) fn mul_or_zero(&mut self, a: Value, b: Value) -> Value {
        if self.as_constant(a).is_some() || self.as_constant(b).is_some() {
            return self.mul(a, b);
        }
        let size = self.compute(Kernel::MulOrZero, [a.unsigned(), b.unsigned()]);
        size.negated_if(a.negated != b.negated)
    }

    /// ab + cd.
    pub(super) fn dot(&mut self, [a, b]: [Value; 2], [c, d]: [Value; 2]) -> Value {
        let (first, second) = (self.mul(a, b), self.mul(c, d));
        self.add(first, second)
    }

    pub(super) fn scale(&mut self, factor: f64, x: Value) -> Value {
        let factor = self.constant(factor);
        self.mul(factor, x)
    }

    pub(super) fn div(&mut self, a: Value, b: Value) -> Value {
        if a.is_zero() {
            return a;
        }
        let negated = a.negated != b.negated;
        let (a, b) = (a.unsigned(), b.unsigned());
        let size = match self.as_constant(b).filter(|&divisor| is_moderate(divisor)).map(reciprocal)
        {
            Some([high, 0.0]) => self.scale(high, a),
            Some(parts) if !self.quantities[a.id].uniform => {
                let [high, low] = parts.map(|part| self.constant(part));
                self.compute(Kernel::Dot, [high, a, low, a])
            }
            _ => self.compute(Kernel::Div, [a, b]),
        };
        size.negated_if(negated)
    }

    pub(super) fn abs(&mut self, x: Value) -> Value {
        let x = x.unsigned();
        if self.bounds(x).low >= 0.0 { x } else { self.compute(Kernel::Abs, [x]) }
    }

    pub(super) fn less(&mut self, a: Value, b: Value) -> Value {
        if self.bounds(a).low >= self.bounds(b).high {
            return Value::ZERO;
        }
        self.compute(Kernel::Less, [a, b])
    }

    pub(super) fn select(&mut self, test: Value, yes: Value, no: Value) -> Value {
        match self.as_constant(test) {
            Some(0.0) => no,
            Some(_) => yes,
            None if yes == no => yes,
            None => self.compute(Kernel::Select, [test.unsigned(), yes, no]),
        }
    }

    /// A kernel whose first result is odd in x and whose others are even, as with sin and cos.
    pub(super) fn odd_even<const M: usize>(&mut self, kernel: Kernel, x: Value) -> [Value; M] {
        let mut results = self.apply(kernel, [x.unsigned()]);
        results[0] = results[0].negated_if(x.negated);
        results
    }
}

/// Without signs and in a fixed order, so that ab and −ba share one product.
fn ordered(a: Value, b: Value) -> [Value; 2] {
    if a.id < b.id { [a, b] } else { [b, a] }.map(Value::unsigned)
}

/// 1/x as a sum of two parts: multiplying by them is as accurate as dividing, and faster.
/// Neither is negative, so that ∞/x stays ∞.
fn reciprocal(x: f64) -> [f64; 2] {
    let rest = |high: f64| high.mul_add(-x, 1.0) / x;
    let high = if rest(1.0 / x) < 0.0 { (1.0 / x).next_down() } else { 1.0 / x };
    [high, rest(high)]
}
