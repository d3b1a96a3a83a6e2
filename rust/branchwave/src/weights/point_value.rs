//! A known function of (z, t), differentiated like the solution, at the point being solved.

use super::Model;
use super::inputs::{NodeInputs, SPAN};
use super::weigher::Columns;
use crate::formula::{Evaluator, Expr, Kind, Tape, Variable, difference_nesting};
use crate::{Complex, Result};

#[derive(Debug)]
pub struct PointValue {
    tape: Tape,
    /// Whether the value is free of differences.
    pub exact: bool,
}

impl PointValue {
    pub fn new(function: &Expr, model: &Model) -> PointValue {
        let jets = &model.jets;
        let stretched = function.with(Variable::Time, jets.stretch() * SPAN);
        let outputs = [jets.highest(stretched, 0)];
        PointValue {
            tape: Tape::compile(&outputs, &model.signature(false, 0, Kind::Real)),
            exact: difference_nesting(&outputs) == 0,
        }
    }

    pub fn at(&self, z: &[Complex], t: f64, evaluator: &mut Evaluator) -> Result<Complex> {
        let mut columns = Columns::default();
        self.tape.evaluate(evaluator, &NodeInputs::at_point(z, t), &mut columns.outputs(1, 1))?;
        let [re, im] = columns.first(1);
        Ok(Complex::new(re[0], im[0]))
    }
}
