//! A graph as straight-line code that runs on batches.
//!
//! [`lower`] and [`functions`] spell the complex graph as real [`code`] over a small set of
//! [`kernel`]s, [`schedule`] makes a program of it, and [`run`] runs that over [`rows`].

mod bounds;
mod code;
mod folding;
mod functions;
mod kernel;
mod lower;
mod real;
mod rows;
mod run;
mod schedule;
mod signature;
mod special;
#[cfg(test)]
mod tests;

use code::Action;
pub(super) use code::Code;
use schedule::Program;
pub use signature::{Kind, Signature};

use super::{Column, Expr};
use crate::cancel::Cancel;
use crate::simd::Simd;
use crate::{Complex, Result};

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
    uniforms: Vec<f64>,
    memory: Vec<f64>,
}

impl Evaluator {
    pub fn new(simd: Simd, cancel: Cancel) -> Evaluator {
        Evaluator { simd, cancel, uniforms: Vec::new(), memory: Vec::new() }
    }
}

/// Expressions compiled for given kinds of input.
#[derive(Debug)]
pub struct Tape {
    program: Program,
    chunk_rows: usize,
    kinds: Vec<Kind>,
    real: Vec<bool>,
}

impl Tape {
    pub fn compile(outputs: &[Expr], signature: &Signature) -> Tape {
        let mut code = Code::new(signature);
        let outputs = code.lower_graph(outputs);
        let program = schedule::schedule(code, &outputs);
        Tape {
            chunk_rows: run::chunk_rows(&program),
            program,
            kinds: signature.kinds(),
            real: outputs.iter().map(|output| output.is_real()).collect(),
        }
    }

    /// Whether an output is real whatever the inputs. Its `im` is then filled with zeros.
    pub fn is_real(&self, output: usize) -> bool {
        self.real[output]
    }

    /// Multiply-adds a row, roughly. It feeds decisions that must not depend on the clock.
    pub fn cost(&self) -> f64 {
        let steps = self.program.steps.iter().map(|step| match &step.action {
            Action::Kernel(kernel) => kernel.cost(),
            Action::Call(function) => function.cost(),
        });
        steps.sum::<f64>() + 2.0 * self.real.len() as f64
    }

    /// A row's result depends on that row alone, to the bit. NaN and infinity are passed on.
    pub fn evaluate(
        &self,
        evaluator: &mut Evaluator,
        inputs: &[Input],
        outputs: &mut [Output],
    ) -> Result<()> {
        assert_eq!(outputs.len(), self.real.len(), "one output for each compiled expression");
        run::run(&self.program, self.chunk_rows, evaluator, inputs, outputs)
    }

    /// `result[output][row]`, for code that is not hot. `row(k)` gives every variable;
    /// scalars are read from the first row.
    pub fn evaluate_rows<Row: IntoIterator<Item = Complex>>(
        &self,
        evaluator: &mut Evaluator,
        rows: usize,
        mut row: impl FnMut(usize) -> Row,
    ) -> Result<Vec<Vec<Complex>>> {
        if rows == 0 {
            return Ok(vec![Vec::new(); self.real.len()]);
        }
        let columns = |count| vec![(vec![0.0; rows], vec![0.0; rows]); count];
        let (mut variables, mut results) = (columns(self.kinds.len()), columns(self.real.len()));
        for k in 0..rows {
            for ((re, im), value) in variables.iter_mut().zip(row(k)) {
                (re[k], im[k]) = (value.re, value.im);
            }
        }
        let inputs = variables.iter().zip(&self.kinds).map(|((re, im), kind)| match kind {
            Kind::Real => Input::Real(re),
            Kind::Complex => Input::Complex(Column { re, im }),
            Kind::RealScalar | Kind::ComplexScalar => Input::Scalar(Complex::new(re[0], im[0])),
        });
        let mut outputs: Vec<_> = results.iter_mut().map(|(re, im)| Output { re, im }).collect();
        self.evaluate(evaluator, &inputs.collect::<Vec<_>>(), &mut outputs)?;
        let joined = |Output { re, im }| (0..rows).map(|k| Complex::new(re[k], im[k])).collect();
        Ok(outputs.into_iter().map(joined).collect())
    }
}
