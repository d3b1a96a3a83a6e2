//! The periods of Jacobi's elliptic functions, and the moduli of Gauss's transformation.
//!
//! Any real m but 0 and 1 is first brought between those: for m > 1 by sn(u, m) = sn(√m·u, 1/m)/√m,
//! and for m < 0 by sn(u, m) = sd(s·u, −m/s²)/s with s = √(1 − m). See DLMF 22.7 and 22.17.

use std::f64::consts::FRAC_PI_2;

use twofloat::TwoFloat;
use twofloat::consts::TAU;

/// Past this many periods their number is no longer known.
pub const MOST_PERIODS: f64 = 1e14;
/// The error that is left when the last functions are taken to be circular.
const CIRCULAR: f64 = 1e-17;

pub struct Lattice {
    /// The s or √m by which the argument is multiplied.
    pub stretch: f64,
    /// 1/4K and 1/4K′, in the units of the argument as it is given. They reduce arguments of any size,
    /// and so have twice the precision.
    pub frequencies: [TwoFloat; 2],
    /// The moduli k₁, k₂, … of the descending transformation, each with 1 − k.
    pub moduli: Vec<(f64, f64)>,
}

impl Lattice {
    pub fn new(m: f64) -> Lattice {
        let (one, m) = (TwoFloat::from(1.0), TwoFloat::from(m));
        // The squares of the stretch, and of k and k′ times that.
        let squares = match m.hi() {
            ..0.0 => [one - m, -m, one],
            ..1.0 => [one, m, one - m],
            _ => [m, one, m - one],
        };
        let [stretch, k, complement] = squares.map(TwoFloat::sqrt);
        let (mut modulus, mut other, mut moduli) =
            (k.hi() / stretch.hi(), complement.hi() / stretch.hi(), Vec::new());
        // Off the real axis the error of the last step is about (k_n/k)², not k_n².
        let least = CIRCULAR.sqrt() * modulus;
        while modulus > least {
            modulus = (modulus / (1.0 + other)).powi(2);
            moduli.push((modulus, 2.0 * other / (1.0 + other)));
            other = 2.0 * other.sqrt() / (1.0 + other);
        }
        let frequencies = [complement, k].map(|own| quotient(mean(stretch, own), TAU));
        Lattice { stretch: stretch.hi(), frequencies, moduli }
    }

    /// K and K′, in the units of the argument.
    pub fn quarter_periods(&self) -> [f64; 2] {
        self.frequencies.map(|frequency| 0.25 / frequency.hi())
    }
}

/// K(m), for m < 1.
pub fn complete_integral(m: f64) -> f64 {
    FRAC_PI_2 / mean(1.0.into(), TwoFloat::new_sub(1.0, m).sqrt()).hi()
}

/// Gauss's arithmetic-geometric one.
fn mean(mut a: TwoFloat, mut b: TwoFloat) -> TwoFloat {
    /// Enough for any ratio of two doubles.
    const STEPS: usize = 16;
    for _ in 0..STEPS {
        (a, b) = ((a + b) * 0.5, (a * b).sqrt());
    }
    a
}

fn quotient(a: TwoFloat, b: TwoFloat) -> TwoFloat {
    let first = a.hi() / b.hi();
    TwoFloat::new_add(first, (a - b * first).hi() / b.hi())
}
