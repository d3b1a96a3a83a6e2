//! A known function of (z, t), differentiated like the solution, at the point being solved.

use super::jets::{Jets, SPAN, point_inputs};
use super::kernel::Columns;
use crate::equation::Point;
use crate::formula::{Evaluator, Expr, Kind, Tape, Variable, difference_nesting, substitute};
use crate::{Complex, Result};

#[derive(Debug)]
pub struct Tip {
    tape: Tape,
    /// Whether the value is free of differences.
    pub exact: bool,
}

impl Tip {
    pub fn new(function: &Expr, jets: &Jets) -> Tip {
        let stretched =
            substitute(std::slice::from_ref(function), &[(Variable::TIME, jets.stretch() * SPAN)]);
        let outputs = [jets.highest(stretched[0].clone(), 0)];
        Tip {
            tape: Tape::compile(&outputs, &jets.kinds(false, 0, Kind::Real)),
            exact: difference_nesting(&outputs) == 0,
        }
    }

    pub fn at(&self, z: &Point, t: f64, evaluator: &mut Evaluator) -> Result<Complex> {
        let mut columns = Columns::default();
        self.tape.evaluate(evaluator, &point_inputs(z, t), &mut columns.outputs(1, 1))?;
        let [re, im] = columns.first(1);
        Ok(Complex::new(re[0], im[0]))
    }
}
