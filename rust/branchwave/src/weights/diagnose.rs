//! Finds out which function, at which point, made a sample NaN or infinite.

use super::Model;
use super::inputs::{NodeInputs, displacement, mark};
use super::weigher::Columns;
use crate::equation::{Equation, coordinate};
use crate::error::invalid;
use crate::formula::{Evaluator, Expr, Input, Kind, Tape, Variable};
use crate::text::{short, show};
use crate::trees::Forest;
use crate::{Complex, Result};

impl Model {
    /// Fails if the data are not finite somewhere in the forest. If they are, products overflowed.
    pub fn diagnose(
        &self,
        forest: &Forest,
        z: &[Complex],
        t: f64,
        evaluator: &mut Evaluator,
    ) -> Result<()> {
        // Off the real axes the inspection has found the data finite.
        let mut equations = self.equations.iter().filter(|_| !self.has_complex_marks());
        equations.try_for_each(|equation| self.diagnose_one(equation, forest, (z, t), evaluator))
    }

    fn diagnose_one(
        &self,
        equation: &Equation,
        forest: &Forest,
        (z, t): (&[Complex], f64),
        evaluator: &mut Evaluator,
    ) -> Result<()> {
        let at_leaves = NodeInputs::at_leaves(forest, z, t);
        let mut check =
            |name, expr: &Expr, shift: &dyn Fn(usize) -> Expr, inputs: &[Input], rows| {
                self.check(name, expr, shift, inputs, rows, evaluator)
            };
        let leaves = forest.leaf_weights.len();
        if equation.dim == 1 {
            for end in [1.0, -1.0] {
                check(
                    "phi",
                    &equation.phi,
                    &|_| Expr::from(Variable::Time) * end,
                    &at_leaves,
                    leaves,
                )?;
            }
        }
        for &sign in self.mark_signs() {
            let marked = |k: usize| Expr::from(mark(k)) * sign;
            if equation.dim > 1 {
                check("phi", &equation.phi, &marked, &at_leaves, leaves)?;
                check(
                    "the gradient of phi",
                    &self.along_mark(&equation.phi),
                    &marked,
                    &at_leaves,
                    leaves,
                )?;
            }
            check("psi", &equation.psi, &marked, &at_leaves, leaves)?;
        }
        let branches = forest.branch_weights.len();
        let at_branches = NodeInputs::at_branches(forest, 0..branches, z, t);
        let source = equation.f.with_fields(|_| 1e-300.into());
        check("f", &source, &|_| 0.0.into(), &at_branches, branches)?;
        if self.is_centred() {
            check("phi", &equation.phi, &|_| 0.0.into(), &at_branches, branches)?;
            check("psi", &equation.psi, &|_| 0.0.into(), &at_branches, branches)?;
        }
        Ok(())
    }

    fn check(
        &self,
        name: &str,
        expr: &Expr,
        shift: &dyn Fn(usize) -> Expr,
        inputs: &[Input],
        rows: usize,
        evaluator: &mut Evaluator,
    ) -> Result<()> {
        let dim = self.equation().dim;
        let place = self.equation().displaced(coordinate, |k| shift(k) + displacement(k));
        let mut outputs = self.jets.of(expr.with_all(&place), 0);
        let width = outputs.len();
        outputs.extend(place.into_iter().map(|(_, z)| z).chain([Variable::Time.into()]));
        let mut columns = Columns::default();
        let mut found = columns.outputs(outputs.len(), rows);
        Tape::compile(&outputs, &self.signature(false, 0, Kind::Real))
            .evaluate(evaluator, inputs, &mut found)?;
        let value =
            |output: usize, row: usize| Complex::new(found[output].re[row], found[output].im[row]);
        for part in 0..width {
            if let Some(row) = (0..rows).find(|&row| !value(part, row).is_finite()) {
                let point: Vec<_> = (0..dim).map(|k| value(width + k, row)).collect();
                let time = (name == "f").then(|| value(width + dim, row).re);
                let name =
                    if part == 0 { name.to_owned() } else { format!("a derivative of {name}") };
                return Err(invalid!("{}", not_finite(&name, value(part, row), &point, time)));
            }
        }
        Ok(())
    }
}

pub(super) fn not_finite(name: &str, value: Complex, z: &[Complex], time: Option<f64>) -> String {
    let what = if value.re.is_infinite() || value.im.is_infinite() { "infinite" } else { "NaN" };
    let time = time.map(|time| format!(", t = {}", short(time))).unwrap_or_default();
    format!(
        "{name} is {what} at z = {}{time}; the data must be finite on the whole light cone \
         (fill a removable singularity with where(...), keep a special function within its range, \
         or move the point)",
        show(z)
    )
}
