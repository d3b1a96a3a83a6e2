//! A graph as straight-line code that runs on batches.

use super::{Column, Expr};
use crate::cancel::Cancel;
use crate::simd::Simd;
use crate::{Complex, Result};

/// How a variable is supplied. A scalar is the same on every row of a batch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Real,
    Complex,
    RealScalar,
    ComplexScalar,
}

/// The values of one variable, matching its [`Kind`].
#[derive(Clone, Copy, Debug)]
pub enum Input<'a> {
    Real(&'a [f64]),
    Complex(Column<'a>),
    /// For both scalar kinds, and as a filler for a variable that the tape does not use.
    Scalar(Complex),
}

/// Where one output goes. All outputs have one length, which is the number of rows.
#[derive(Debug)]
pub struct Output<'a> {
    pub re: &'a mut [f64],
    pub im: &'a mut [f64],
}

/// One thread's scratch space, good for any tape.
#[derive(Debug)]
pub struct Evaluator {
    pub simd: Simd,
    pub cancel: Cancel,
}

impl Evaluator {
    pub fn new(simd: Simd, cancel: Cancel) -> Evaluator {
        Evaluator { simd, cancel }
    }
}

#[derive(Debug)]
pub struct Tape {}

impl Tape {
    /// `kinds[k]` describes `Variable(k)`.
    pub fn compile(outputs: &[Expr], kinds: &[Kind]) -> Tape {
        let _ = (outputs, kinds);
        todo!()
    }

    /// Whether an output is real whatever the inputs. Its `im` is then filled with zeros.
    pub fn is_real(&self, output: usize) -> bool {
        let _ = output;
        todo!()
    }

    /// Multiply-adds a row, roughly. It feeds decisions that must not depend on the clock.
    pub fn cost(&self) -> f64 {
        todo!()
    }

    /// A row's result depends on that row alone, to the bit. NaN and infinity are passed on.
    pub fn evaluate(
        &self,
        evaluator: &mut Evaluator,
        inputs: &[Input],
        outputs: &mut [Output],
    ) -> Result<()> {
        let _ = (evaluator, inputs, outputs);
        todo!()
    }

    /// The outputs on a few rows, for code that is not hot. `row(k)` gives every variable.
    pub fn evaluate_rows(
        &self,
        evaluator: &mut Evaluator,
        rows: usize,
        row: impl FnMut(usize) -> Vec<Complex>,
    ) -> Result<Vec<Vec<Complex>>> {
        let _ = (evaluator, rows, row);
        todo!()
    }
}
