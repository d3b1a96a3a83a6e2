//! The numerics of the error, Bessel and Jacobi elliptic functions.
//!
//! Each is within 1e-13 of its size nearby, over the range that its file states, and NaN outside it.

pub mod bessel;
pub mod elliptic;
pub mod error_function;

use super::{Column, Expr, External, Output};
use crate::simd::Simd;
use crate::{Complex, Result};

use std::sync::Arc;

/// A function that a tape evaluates a row at a time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum RowFunction {
    Erf,
    Erfc,
    Bessel(super::SpecialFunction, f64),
}

impl RowFunction {
    pub fn at(self, z: Complex) -> Complex {
        match self {
            RowFunction::Erf => error_function::erf(z),
            RowFunction::Erfc => error_function::erfc(z),
            RowFunction::Bessel(kind, order) => bessel::bessel(kind, order, z),
        }
    }
}

impl External for RowFunction {
    fn evaluate(&self, _: Simd, args: &[Column], out: Output) -> Result<()> {
        for (row, (re, im)) in out.re.iter_mut().zip(out.im).enumerate() {
            let value = self.at(Complex::new(args[0].re[row], args[0].im[row]));
            (*re, *im) = (value.re, value.im);
        }
        Ok(())
    }

    fn derivative(self: Arc<Self>, _: &[Expr], _: &[Expr]) -> Expr {
        unreachable!("it is called by tapes only, and those are never differentiated")
    }

    fn cost(&self) -> f64 {
        if matches!(self, RowFunction::Bessel(..)) { 1500.0 } else { 200.0 }
    }
}
