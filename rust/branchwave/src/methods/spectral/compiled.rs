//! A function of y along the axes of the grid, of t and of the fields, with one value for each unknown.

use super::emphasis::Peaks;
use super::grid::AXES;
use crate::equation::unrelated_share;
use crate::equations::unknown_of;
use crate::formula::hazards::is_singular_in_fields;
use crate::formula::{Column, Evaluator, Expr, Input, Kind, Output, Signature, Tape, Variable};
use crate::{Complex, Result};

/// Added to the fields where the function is NaN, as u·log|u| is at 0. Its square does not underflow.
const NUDGE: f64 = 1e-100;

pub struct Compiled {
    tape: Tape,
    /// Of the fields.
    kind: Kind,
    pub reads_position: bool,
    pub reads_time: bool,
    /// Whether it has a pole or a branch point at some value of the fields.
    pub is_singular: bool,
    /// For [`at`](Self::at): the share of w that each field has, and the weight of each value.
    shares: Vec<f64>,
    weights: Vec<f64>,
}

impl Compiled {
    pub fn new(values: &[Expr], (fields, kind): (&[Variable], Kind), sizes: &Peaks) -> Compiled {
        let signature = Signature::default()
            .with(Variable::coordinates(AXES), Kind::Real)
            .with([Variable::Time], Kind::RealScalar)
            .with(fields.iter().copied(), kind);
        let reads = |variable| values.iter().any(|value| value.depends_on(variable));
        let share = |(rank, &field)| unrelated_share(rank) / sizes.emphasis(unknown_of(field));
        Compiled {
            tape: Tape::compile(values, &signature),
            kind,
            reads_position: Variable::coordinates(AXES).any(reads),
            reads_time: reads(Variable::Time),
            is_singular: values.iter().any(is_singular_in_fields),
            shares: fields.iter().enumerate().map(share).collect(),
            weights: (0..values.len()).map(|k| unrelated_share(k) * sizes.emphasis(k)).collect(),
        }
    }

    pub fn cost(&self) -> f64 {
        self.tape.cost()
    }

    pub fn is_real(&self) -> bool {
        (0..self.weights.len()).all(|unknown| self.tape.is_real(unknown))
    }

    /// For each unknown, `count` real parts and then as many imaginary ones. `y` may be empty unless
    /// it `reads_position`. `fields` has one part for each field, or the real and the imaginary.
    pub fn evaluate(
        &self,
        (y, t): (&[Vec<f64>; AXES], f64),
        (fields, count): (&[Vec<f64>], usize),
        evaluator: &mut Evaluator,
    ) -> Result<Vec<f64>> {
        let mut evaluate = |fields: &[Vec<f64>]| {
            let mut inputs: Vec<Input> = y.iter().map(|y| Input::Real(y)).collect();
            inputs.push(Input::Scalar(t.into()));
            inputs.extend(fields.chunks(self.parts()).map(|parts| match parts {
                [re, im] => Input::Complex(Column { re, im }),
                _ => Input::Real(&parts[0]),
            }));
            let mut found = vec![0.0; 2 * count * self.weights.len()];
            let halves = found.chunks_mut(2 * count.max(1)).map(|both| both.split_at_mut(count));
            let mut outputs: Vec<Output> = halves.map(|(re, im)| Output { re, im }).collect();
            self.tape.evaluate(evaluator, &inputs, &mut outputs).map(|()| found)
        };
        let mut found = evaluate(fields)?;
        if self.is_singular && found.iter().any(|value| value.is_nan()) {
            let mut nudged = fields.to_vec();
            nudged.iter_mut().step_by(self.parts()).flatten().for_each(|re| *re += NUDGE);
            for (value, beside) in found.iter_mut().zip(evaluate(&nudged)?) {
                *value = if value.is_nan() { beside } else { *value };
            }
        }
        Ok(found)
    }

    /// `result[unknown][place]`, for one value of each field. Those left out are 0.
    pub fn each_at(
        &self,
        places: &[[f64; AXES]],
        (t, fields): (f64, &[Complex]),
        evaluator: &mut Evaluator,
    ) -> Result<Vec<Vec<Complex>>> {
        let count = places.len();
        if count == 0 {
            return Ok(vec![Vec::new(); self.weights.len()]);
        }
        let y = [0, 1, 2].map(|axis| places.iter().map(|y| y[axis]).collect());
        let values = (0..self.shares.len()).map(|k| fields.get(k).copied().unwrap_or_default());
        let parts = values.flat_map(|w| [w.re, w.im].into_iter().take(self.parts()));
        let fields: Vec<Vec<f64>> = parts.map(|part| vec![part; count]).collect();
        let found = self.evaluate((&y, t), (&fields, count), evaluator)?;
        let joined =
            |both: &[f64]| (0..count).map(|k| Complex::new(both[k], both[count + k])).collect();
        Ok(found.chunks(2 * count).map(joined).collect())
    }

    /// A blend of all values, in which the features of each show, where the fields are about w.
    pub fn at(
        &self,
        places: &[[f64; AXES]],
        (t, w): (f64, Complex),
        evaluator: &mut Evaluator,
    ) -> Result<Vec<Complex>> {
        let fields: Vec<Complex> = self.shares.iter().map(|share| w * share).collect();
        let each = self.each_at(places, (t, &fields), evaluator)?;
        let blend =
            |k: usize| each.iter().zip(&self.weights).map(|(own, weight)| own[k] * weight).sum();
        Ok((0..places.len()).map(blend).collect())
    }

    fn parts(&self) -> usize {
        if self.kind == Kind::Complex { 2 } else { 1 }
    }
}
