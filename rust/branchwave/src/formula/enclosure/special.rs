//! Encloses a special function by its value in the middle, and a bound on how far it can move.

use std::f64::consts::FRAC_2_SQRT_PI;

use super::{Interval, PLANE, Rectangle, SLACK, real};
use crate::Complex;
use crate::formula::SpecialFunction::{self, BesselI, Cn, Dn, Sn};
use crate::formula::special::bessel::bessel;
use crate::formula::special::error_function::{erf, erfc};
use crate::formula::{Expr, Function};

impl Rectangle {
    pub(super) fn error_function(self, function: Function) -> Rectangle {
        let Rectangle { re: x, im: y } = self;
        match (function, y.is_zero()) {
            (Function::Erf, true) => real(x.map(libm::erf)),
            (_, true) => real((-x).map(|x| libm::erfc(-x))),
            _ => {
                let middle = if function == Function::Erf {
                    erf(self.middle())
                } else {
                    erfc(self.middle())
                };
                let steepest = FRAC_2_SQRT_PI * (y.square() + -x.square()).1.exp();
                near(middle, steepest * self.radius(), false)
            }
        }
    }

    pub(super) fn special(self, function: SpecialFunction, parameter: f64) -> Rectangle {
        if function.is_elliptic() {
            self.jacobi(function, parameter)
        } else {
            self.bessel(function, parameter)
        }
    }

    /// Each derivative is a product of the other two, so y′ = max(1, |m|)·y² bounds all three.
    fn jacobi(self, function: SpecialFunction, m: f64) -> Rectangle {
        let at =
            |own| Expr::from(self.middle()).special(own, m).as_constant().expect("constants fold");
        if self.im.is_zero() {
            let (most, steepest) =
                ((1.0 - m).max(1.0).sqrt(), m.abs().max(1.0) * (1.0 - m).max(1.0).sqrt());
            return near(at(function), steepest * self.radius(), true)
                .meet(real(Interval(-most, most)));
        }
        let largest = [Sn, Cn, Dn].map(|own| at(own).norm()).into_iter().fold(0.0, f64::max);
        let growth = m.abs().max(1.0) * largest * self.radius();
        if growth < 1.0 {
            near(at(function), largest * growth / (1.0 - growth), false)
        } else {
            PLANE
        }
    }

    fn bessel(self, function: SpecialFunction, order: f64) -> Rectangle {
        let Rectangle { re: x, im: y } = self;
        let at = |order: f64| bessel(function, order, self.middle());
        let is_entire = function.is_entire(order);
        let keeps_real = y.is_zero() && (is_entire || x.0 >= 0.0);
        let mut range = PLANE;
        if is_entire {
            // Bessel's integral bounds the function and its derivative alike.
            let most = if function == BesselI { x.abs().1 } else { y.abs().1 }.exp();
            range = near(at(order), most * self.radius(), keeps_real).meet(near(
                Complex::ZERO,
                most,
                keeps_real,
            ));
        }
        if x.0 > 0.0 || y.excludes_zero() || (is_entire && self.excludes_zero()) {
            // Gronwall's lemma, on Bessel's equation for the value and the derivative over `rate`.
            let (nearest, [lower, higher]) = (self.magnitudes().0, function.neighbours());
            let (rate, slope) =
                ((order / nearest).hypot(1.0), at(order - 1.0) * lower + at(order + 1.0) * higher);
            let growth = ((rate + nearest.recip()) * self.radius()).exp_m1();
            range = range.meet(near(
                at(order),
                at(order).norm().max(slope.norm() / rate) * growth,
                keeps_real,
            ));
        }
        range
    }

    /// The greatest distance from the middle.
    fn radius(self) -> f64 {
        0.5 * (self.re.1 - self.re.0).hypot(self.im.1 - self.im.0)
    }
}

/// The values within this `distance` of one.
fn near(value: Complex, distance: f64, is_real: bool) -> Rectangle {
    let distance = distance + SLACK * value.norm();
    let all = Rectangle::around(value, Complex::new(distance, distance));
    if is_real { real(all.re) } else { all }
}

#[cfg(test)]
mod tests {
    use super::super::Enclosure;
    use super::*;
    use crate::formula::SpecialFunction::{BesselJ, BesselK, BesselY};
    use crate::formula::Variable;

    #[test]
    fn enclosures_hold_the_values_and_shrink_with_the_box() {
        let x = Expr::from(Variable::Time);
        let mut functions = vec![x.apply(Function::Erf), x.apply(Function::Erfc)];
        for kind in [BesselJ, BesselY, BesselI, BesselK, Sn, Cn, Dn] {
            functions.extend([-3.0, 0.7, 2.0].map(|parameter| x.special(kind, parameter)));
        }
        let centres = [(0.4, 0.0), (-2.5, 0.0), (6.0, 0.0), (1.1, 0.6), (-0.8, -2.1)];
        for (function, (re, im)) in functions.iter().flat_map(|own| centres.map(|at| (own, at))) {
            let enclosure = Enclosure::new(std::slice::from_ref(function));
            for size in [1.0, 0.1, 1e-5] {
                let reach = Complex::new(size, if im == 0.0 { 0.0 } else { size });
                let cell = Rectangle::around(Complex::new(re, im), reach);
                let range = enclosure.on(&|_| cell).next().unwrap();
                for (a, b) in [(1.0, 1.0), (-1.0, 1.0), (1.0, -1.0), (-1.0, -1.0), (0.3, 0.0)] {
                    let z = Complex::new(re + a * reach.re, im + b * reach.im);
                    let value = function.with(Variable::Time, z).as_constant().unwrap();
                    let gap = range + -Rectangle::around(value, Complex::ZERO);
                    assert!(
                        !gap.excludes_zero(),
                        "{function:?} at {z}: {value} is outside {range:?}"
                    );
                    let is_on_a_cut = re < 0.0 && im == 0.0;
                    assert!(
                        size > 1e-5 || is_on_a_cut || range.width() < 0.01 * (1.0 + value.norm())
                    );
                }
            }
        }
    }
}
