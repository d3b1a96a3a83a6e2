//! Spells a [`Fold`] in real operations.

use super::code::{Code, Value};
use super::kernel::Kernel;
use crate::formula::{Fold, FoldMap};

impl Code<'_> {
    pub(super) fn fold_line(&mut self, Fold { low, high, map }: Fold, x: Value) -> Value {
        let length = high - low;
        let [low_end, high_end] = [low, high].map(|end| self.constant(end));
        let [is_below, is_above] = [self.less(x, low_end), self.less(high_end, x)];
        let is_outside = self.add(is_below, is_above);
        if length.is_infinite() {
            let (wall, end) = if low.is_finite() { (low, 0) } else { (high, 1) };
            let mirror = self.constant(2.0 * wall);
            return match map {
                FoldMap::Sign(flips) if flips[end] => {
                    self.select(is_outside, -Value::ONE, Value::ONE)
                }
                FoldMap::Sign(_) => Value::ONE,
                _ => {
                    let image = self.add(mirror, -x);
                    self.select(is_outside, image, x)
                }
            };
        }
        let (from_low, period) = (self.add(x, -low_end), self.constant(length));
        let cells = self.div(from_low, period);
        let cell = self.compute(Kernel::Floor, [cells]);
        // Rounding must not put a point just past the high end into cell 0.
        let at_least = -self.compute(Kernel::Min, [-cell, -Value::ONE]);
        let cell = self.select(is_above, at_least, cell);
        let cell = self.select(is_outside, cell, Value::ZERO);
        if let FoldMap::Sign(flips) = map {
            let walls = match flips {
                [false, false] => Value::ZERO,
                [true, true] => cell,
                [true, false] => self.halved(cell),
                [false, true] => {
                    let next = self.add(cell, Value::ONE);
                    self.halved(next)
                }
            };
            let is_odd = self.is_odd(walls);
            return self.select(is_odd, -Value::ONE, Value::ONE);
        }
        let start = self.scale(length, cell);
        let offset = self.add(from_low, -start);
        let mut image = self.add(low_end, offset);
        if map == FoldMap::Reflected {
            let (is_odd, mirrored) = (self.is_odd(cell), self.add(high_end, -offset));
            image = self.select(is_odd, mirrored, image);
        }
        let image = self.compute(Kernel::Min, [image, high_end]);
        let image = -self.compute(Kernel::Min, [-image, -low_end]);
        self.select(is_outside, image, x)
    }

    /// Rounded down.
    fn halved(&mut self, whole: Value) -> Value {
        let half = self.scale(0.5, whole);
        self.compute(Kernel::Floor, [half])
    }

    pub(super) fn is_odd(&mut self, whole: Value) -> Value {
        let half = self.halved(whole);
        let even = self.scale(2.0, half);
        self.add(whole, -even)
    }
}
