//! Looks over a point's cone for data on which the trees would give a wrong mean in silence.
//!
//! A formula can only be irregular where one of its [`hazards`] vanishes. Interval arithmetic
//! ([`bounds`]) usually rules that out at once. Otherwise [`zeros`] finds the places, and [`probe`]
//! tests the data themselves there, so that removable singularities pass. For an opaque function,
//! [`chords`] finds the places instead. [`peaks`] looks for data that are regular, but easy to miss.

mod bounds;
mod chords;
mod cone;
mod hazards;
mod peaks;
mod probe;
mod subject;
#[cfg(test)]
mod tests;
mod zeros;

use crate::Result;
use crate::equation::{Equation, Point};
use crate::error::invalid;
use crate::formula::{Degree, Evaluator, Expr, Variable, degree, substitute, taylor};
use cone::{Cone, Shape};
use peaks::Peaks;
use subject::{Flaw, Subject};

/// A property of the data under which the mean of the trees is not the solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Defect {
    Jump,
    Pole,
    BranchCut,
    NotHolomorphic,
}

/// What the data look like on one cone.
#[derive(Clone, Debug, Default)]
pub struct Finding {
    /// With a sentence that names the function, the place and the remedy.
    pub defect: Option<(Defect, String)>,
    /// The data have a jump or a kink that is harmless to the mean, but that few samples can miss.
    pub rough: bool,
}

/// The inspection of one equation, for any number of points.
pub struct Inspector {
    /// Empty if all the data are entire.
    subjects: Vec<Subject>,
    order: usize,
    /// With the powers of t and of u by which each adds to the solution.
    peaks: Vec<(Peaks, i32, i32)>,
}

impl Inspector {
    /// For estimating a derivative of the solution of this `order`, from 0 to 2.
    pub fn new(equation: &Equation, order: usize) -> Inspector {
        let gradient = usize::from(equation.dim > 1);
        let coefficients = coefficients(&equation.f);
        let data =
            [("phi", &equation.phi, order + gradient, 0, 0), ("psi", &equation.psi, order, 1, 0)];
        let terms =
            coefficients.iter().zip(0..).map(|(a, k)| ("a coefficient of f", a, order, 2, k));
        let (mut subjects, mut peaks) = (Vec::new(), Vec::new());
        for (name, expr, derivatives, of_t, of_u) in data.into_iter().chain(terms) {
            subjects.extend(Subject::new(name, expr, derivatives, equation));
            let shape = Shape::of(expr, equation);
            peaks.extend(Peaks::new(expr, shape).map(|found| (found, of_t, of_u)));
            // A steep front is a peak of the derivative.
            if derivatives > 0 {
                let slope = (0..derivatives).fold(expr.clone(), |expr, _| shape.slope(expr));
                peaks.extend(
                    Peaks::new(&slope, shape).map(|found| (found, of_t + derivatives as i32, of_u)),
                );
            }
        }
        Inspector { subjects, order, peaks }
    }

    /// What one tree would gain by meeting the peaks that it is unlikely to meet, where the
    /// solution has this `size`.
    pub fn hidden(&self, evaluator: &mut Evaluator, z: &Point, t: f64, size: f64) -> Result<f64> {
        let mut total = 0.0;
        for (peaks, of_t, of_u) in &self.peaks {
            let height = peaks.hidden(&mut Cone::new(peaks.shape, *z, t, evaluator))?;
            if height > 0.0 {
                total += height * t.powi(*of_t) * size.max(total).powi(*of_u);
            }
        }
        Ok(total)
    }

    /// Fails if the data are too rough for the derivative.
    pub fn inspect(&self, evaluator: &mut Evaluator, z: &Point, t: f64) -> Result<Finding> {
        let mut finding = Finding::default();
        // At t = 0 the solution is phi, whatever that is.
        if t == 0.0 && self.order == 0 {
            return Ok(finding);
        }
        for subject in &self.subjects {
            let mut cone = Cone::new(subject.shape, *z, t, evaluator);
            if let Some(flaw) = subject.examine(&mut cone, &mut finding.rough)? {
                finding.defect = Some((flaw.defect, self.explain(subject, &flaw, &cone)?));
                break;
            }
        }
        Ok(finding)
    }

    /// The sentence for a flaw, as an error if the flaw rules out the derivative.
    fn explain(&self, subject: &Subject, flaw: &Flaw, cone: &Cone) -> Result<String> {
        let part = ["", "the first derivative of ", "the second derivative of "];
        let fault = match flaw.defect {
            Defect::Jump => "jumps",
            Defect::Pole => "has a pole or is unbounded",
            Defect::BranchCut => "has a branch cut",
            Defect::NotHolomorphic => "is not holomorphic",
        };
        let found = format!(
            "{}{} {fault} near {}, in the light cone",
            part[flaw.derivative.unwrap_or(0)],
            subject.name,
            cone.describe(&flaw.spot)
        );
        let avoid = "choose z and t so that the cone, z + c*y with |y| <= t, avoids it";
        if self.order > 0 && flaw.derivative.is_some() {
            return Err(invalid!(
                "derivative: the data are too rough for a derivative of order {}: {found}, so \
                 differentiating along the trees would be biased; smooth the data, or {avoid}",
                self.order
            ));
        }
        Ok(match (flaw.defect, flaw.derivative) {
            (Defect::Pole, _) => format!("{found}, so the mean need not exist; {avoid}"),
            (_, None) => format!(
                "{found}, and with a c that is not real the mean then does not solve the \
                 equation; use holomorphic data (no abs, re, conj, steps or cuts), or {avoid}"
            ),
            _ => format!(
                "{found}; in 2 and 3 dimensions the trees sample the gradient of phi and miss a \
                 jump, so the mean is wrong; smooth the jump (with tanh, say), or {avoid}"
            ),
        })
    }
}

/// Functions of z and t that are irregular wherever f is.
fn coefficients(f: &Expr) -> Vec<Expr> {
    let expand = |order| taylor(f, Variable::U, &0.0.into(), order);
    if let Ok(Degree::Polynomial(degree)) = degree(f) {
        return expand(degree);
    }
    // The value at an arbitrary u stands for the rest of a series.
    let rest = substitute(std::slice::from_ref(f), &[(Variable::U, 0.618.into())]);
    [expand(1), rest].concat()
}
