//! Spells the special functions: Jacobi's in vector kernels, and the others as calls.

use std::f64::consts::TAU;
use std::sync::Arc;

use twofloat::TwoFloat;

use super::code::{Code, Value};
use super::kernel::Kernel;
use super::lower::ComplexValue;
use crate::Complex;
use crate::formula::SpecialFunction::{self, Cn, Sn};
use crate::formula::special::RowFunction;
use crate::formula::special::elliptic::{Lattice, MOST_PERIODS};

impl Code<'_> {
    pub(super) fn special(
        &mut self,
        function: SpecialFunction,
        z: ComplexValue,
        parameter: Value,
    ) -> ComplexValue {
        let parameter = self.as_constant(parameter).expect("the parser allows no other parameter");
        if !function.is_elliptic() {
            let is_real = function.is_entire(parameter) || self.bounds(z.re).low >= 0.0;
            return self.by_rows(RowFunction::Bessel(function, parameter), z, is_real);
        }
        let lattice = Lattice::new(parameter);
        let [sn, cn, dn] = self.jacobi(&lattice, z);
        let stretch = self.constant(lattice.stretch).into();
        match (function, parameter) {
            (Sn, ..0.0) => {
                let below = self.product(dn, stretch);
                self.quotient(sn, below)
            }
            (Cn, ..0.0) => self.quotient(cn, dn),
            (_, ..0.0) => self.quotient(ComplexValue::ONE, dn),
            (Sn, _) => self.quotient(sn, stretch),
            _ if (function == Cn) == (parameter < 1.0) => cn,
            _ => dn,
        }
    }

    /// `keeps_real` says that it is real if z is.
    pub(super) fn by_rows(
        &mut self,
        function: RowFunction,
        z: ComplexValue,
        keeps_real: bool,
    ) -> ComplexValue {
        if let (Some(re), Some(im)) = (self.as_constant(z.re), self.as_constant(z.im)) {
            return self.complex_constant(function.at(Complex::new(re, im)));
        }
        // Calls are merged only if they share their function.
        let known = self.row_functions.iter().find(|known| ***known == function).cloned();
        let function = known.unwrap_or_else(|| {
            let new = Arc::new(function);
            self.row_functions.push(new.clone());
            new
        });
        let [re, im] = self.call(&(function as _), &[z.re, z.im]);
        [re, if keeps_real && z.is_real() { Value::ZERO } else { im }].into()
    }

    /// sn, cn and dn, from the sine and the cosine by Gauss's transformation (DLMF 22.7.1 to 3).
    fn jacobi(&mut self, lattice: &Lattice, z: ComplexValue) -> [ComplexValue; 3] {
        let [along, across] = lattice.frequencies;
        let [turns, _] = self.reduced(z.re, along);
        let [sin, cos] = self.odd_even(Kernel::SinCosTurns, turns);
        // A shift by 2iK′ changes the signs of cn and dn.
        let [height, shifts] = self.reduced(z.im, across * 2.0);
        let height = self.scale(0.5 * TAU * along.hi() / across.hi(), height);
        let [sinh, cosh] = self.odd_even(Kernel::SinhCosh, height);
        let mut sn: ComplexValue = [self.mul(sin, cosh), self.mul(cos, sinh)].into();
        let mut cn: ComplexValue = [self.mul(cos, cosh), -self.mul(sin, sinh)].into();
        let mut dn = ComplexValue::ONE;
        for &(k, rest) in lattice.moduli.iter().rev() {
            let [k, rest, more] =
                [k, rest, 1.0 + k].map(|number| ComplexValue::from(self.constant(number)));
            // 1 − k·sn² is written with cn², lest it cancel.
            let [below, above] = [(ComplexValue::ONE, sn), (rest, cn)].map(|(start, own)| {
                let scaled = self.product(k, own);
                let term = self.product(scaled, own);
                self.sum(start, term)
            });
            let inverse = self.quotient(ComplexValue::ONE, below);
            let numerators = [self.product(more, sn), self.product(cn, dn), above];
            [sn, cn, dn] = numerators.map(|own| self.product(own, inverse));
        }
        let is_odd = self.is_odd(shifts);
        let sign = self.select(is_odd, -Value::ONE, Value::ONE).into();
        [sn, self.product(cn, sign), self.product(dn, sign)]
    }

    /// x·frequency less the nearest whole number, to full precision, and that number.
    fn reduced(&mut self, x: Value, frequency: TwoFloat) -> [Value; 2] {
        if x.is_zero() {
            return [x; 2];
        }
        let [high, low, half, most, nan] =
            [frequency.hi(), frequency.lo(), 0.5, MOST_PERIODS, f64::NAN]
                .map(|number| self.constant(number));
        let shifted = self.compute(Kernel::MulAdd, [high, x, half]);
        let whole = self.compute(Kernel::Floor, [shifted]);
        let rest = self.compute(Kernel::MulSub, [high, x, whole]);
        let rest = self.compute(Kernel::MulAdd, [low, x, rest]);
        let size = self.abs(whole);
        let is_known = self.less(size, most);
        [self.select(is_known, rest, nan), whole]
    }
}
