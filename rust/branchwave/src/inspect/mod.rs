//! Looks over a point's cone for data on which the trees would give a wrong mean in silence.
//!
//! A formula can only be irregular where one of its [hazards](crate::formula::hazards) vanishes.
//! Interval arithmetic usually rules that out at once. Otherwise [`zeros`] finds the places, and [`probe`]
//! tests the data themselves there, so that removable singularities pass. For an opaque function,
//! [`chords`] finds the places instead. Data that are regular can still be easy to miss:
//! [`locate`] finds where they may have narrow features, and [`features`] measures those.

mod chords;
mod cone;
mod features;
mod holomorphy;
mod locate;
mod noise;
mod off_axes;
mod probe;
mod subject;
#[cfg(test)]
mod tests;
mod zeros;

use serde::{Deserialize, Serialize};

use crate::equation::Equation;
use crate::error::invalid;
use crate::formula::{Degree, Evaluator, Expr, Variable, degree, taylor};
use crate::{Complex, Derivative, Result};
use cone::{Cone, Shape, Spot};
pub use features::{FeatureMeter, Features, Profile, Profiles, SCALES, radius};
pub use holomorphy::Holomorphy;
use locate::Locator;
pub use noise::NoiseMeter;
pub use off_axes::{LargeValues, MarkCircle, MarkInspector, ReachablePole, principal_axis, reach};
use subject::{Blemishes, Flaw, Subject};

/// A property of the data under which the mean of the trees is not the solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Defect {
    Jump,
    Pole,
    BranchCut,
    NotHolomorphic,
}

/// What the data look like on one cone.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Finding {
    /// With a sentence that names the function, the place and the remedy.
    pub defect: Option<(Defect, String)>,
    /// The data have a jump or a kink that is harmless to the mean, but that few samples can miss.
    pub rough: bool,
    /// A denominator vanishes, but the formula has a limit there.
    pub removable: bool,
    pub places: Places,
    /// Above three dimensions, those in the time alone: one for each f that may have a pulse.
    pub places_in_time: Vec<Places>,
    /// The error in u, in units of the cone, of differentiating opaque data by differences.
    pub difference_error: f64,
    /// A singularity that complex marks can reach, but seldom.
    pub pole: Option<ReachablePole>,
}

/// Where each function may have a narrow feature. Those of f are in the solid cone.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Places {
    phi: Vec<Spot>,
    psi: Vec<Spot>,
    f: Vec<Spot>,
}

#[derive(Clone, Copy)]
enum Part {
    Phi,
    Psi,
    F,
}

impl Places {
    pub fn is_empty(&self) -> bool {
        self.phi.is_empty() && self.psi.is_empty() && self.f.is_empty()
    }

    /// Each as y/t, and for those of f the time over t.
    pub fn all(&self, dim: usize) -> impl Iterator<Item = (&[f64], Option<f64>)> {
        let of_data = self.phi.iter().chain(&self.psi).map(move |spot| (&spot[..dim], None));
        of_data.chain(self.f.iter().map(move |spot| (&spot[..dim], Some(spot[dim]))))
    }

    /// For a derivative of u, which starts with the features of both φ and ψ.
    pub fn of_slope(&self) -> Places {
        Places { phi: [&self.phi[..], &self.psi].concat(), psi: Vec::new(), f: self.f.clone() }
    }

    fn of(&mut self, part: Part) -> &mut Vec<Spot> {
        match part {
            Part::Phi => &mut self.phi,
            Part::Psi => &mut self.psi,
            Part::F => &mut self.f,
        }
    }
}

/// The inspection of one equation, for any number of points.
pub struct Inspector {
    /// Empty if all the data are entire.
    subjects: Vec<(Part, Subject)>,
    locators: Vec<(Part, Locator)>,
    order: usize,
}

impl Inspector {
    /// For estimating this derivative of the solution.
    pub fn new(equations: &[Equation], derivative: &[Derivative]) -> Inspector {
        let mut fields = equations.iter().flat_map(|equation| equation.f.fields());
        let has_slopes = fields.any(|field| matches!(field, Variable::Slope(..)));
        let mut all =
            Inspector { subjects: Vec::new(), locators: Vec::new(), order: derivative.len() };
        for equation in equations.iter().map(Equation::stand_in) {
            let Equation { dim, c, f, phi, psi, .. } = &equation;
            let coefficients = coefficients(f);
            let data =
                [(Part::Phi, "phi", phi, *dim > 1 || has_slopes), (Part::Psi, "psi", psi, false)];
            let terms = coefficients.iter().map(|a| (Part::F, "a coefficient of f", a, false));
            let subject = |(part, name, expr, gradient)| {
                Some((part, Subject::new(name, expr, derivative, gradient, &equation)?))
            };
            let locator = |(part, expr, solid)| {
                Some((part, Locator::new(expr, Shape { dim: *dim, c: *c, solid })?))
            };
            let functions = [(Part::Phi, phi, false), (Part::Psi, psi, false), (Part::F, f, true)];
            all.subjects.extend(data.into_iter().chain(terms).filter_map(subject));
            all.locators.extend(functions.into_iter().filter_map(locator));
        }
        all
    }

    /// Finds a defect wherever the boundary data in `lift` have a jump or a kink.
    pub fn for_kinks(lift: &Expr, equation: &Equation) -> Inspector {
        let subject = Subject::new("the lift", lift, &[Derivative::Time; 2], false, equation);
        let subjects = Vec::from_iter(subject.map(|subject| (Part::F, subject)));
        Inspector { subjects, locators: Vec::new(), order: 0 }
    }

    /// As [`inspect`](Self::inspect), but it goes on past any defect, and reports none.
    pub fn features(&self, evaluator: &mut Evaluator, z: &[Complex], t: f64) -> Result<Finding> {
        let mut finding = Finding::default();
        for (part, subject) in &self.subjects {
            let mut seen = Blemishes::default();
            let flaw =
                subject.examine(&mut Cone::new(subject.shape, z, t, evaluator), &mut seen)?;
            finding.removable |= seen.removable;
            finding
                .places
                .of(*part)
                .extend(seen.places.into_iter().chain(flaw.map(|flaw| flaw.spot)));
        }
        self.locate(evaluator, (z, t), &mut finding.places)?;
        Ok(finding)
    }

    fn locate(
        &self,
        evaluator: &mut Evaluator,
        (z, t): (&[Complex], f64),
        places: &mut Places,
    ) -> Result<()> {
        for (part, locator) in &self.locators {
            places.of(*part).extend(locator.places(&mut Cone::new(
                locator.shape,
                z,
                t,
                evaluator,
            ))?);
        }
        Ok(())
    }

    /// Fails if the data are too rough for the derivative.
    pub fn inspect(&self, evaluator: &mut Evaluator, z: &[Complex], t: f64) -> Result<Finding> {
        let mut finding = Finding::default();
        // At t = 0 the solution is phi, whatever that is.
        if t == 0.0 && self.order == 0 {
            return Ok(finding);
        }
        for (part, subject) in &self.subjects {
            let mut cone = Cone::new(subject.shape, z, t, evaluator);
            let mut seen = Blemishes::default();
            let flaw = subject.examine(&mut cone, &mut seen)?;
            finding.rough |= seen.rough;
            if let Some(flaw) = flaw {
                let defect = Some((flaw.defect, self.explain(subject, &flaw, &cone)?));
                return Ok(Finding { defect, rough: finding.rough, ..Finding::default() });
            }
            finding.removable |= seen.removable;
            finding.places.of(*part).extend(seen.places);
            // Differences smear a kink, but keep the mean across it.
            if !seen.rough {
                let weight = if matches!(part, Part::Psi) { t } else { 1.0 };
                finding.difference_error += weight * subject.difference_error(&mut cone)?;
            }
        }
        self.locate(evaluator, (z, t), &mut finding.places)?;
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
                "{found}; in 2 and 3 dimensions, or with derivatives in f, the trees sample the \
                 gradient of phi and miss a jump, so the mean is wrong; smooth the jump (with tanh, say), or {avoid}"
            ),
        })
    }
}

/// What a unit of φ, of ψ and of f adds to u.
fn effects(t: f64) -> [f64; 3] {
    [1.0, t, 0.5 * t * t]
}

fn reads_position(expr: &Expr) -> bool {
    expr.variables().iter().any(|variable| matches!(variable, Variable::Coordinate(_)))
}

/// Functions of z and t that are irregular wherever f is.
fn coefficients(f: &Expr) -> Vec<Expr> {
    let expand = |order| taylor(f, Variable::U, &0.0.into(), order);
    if let Ok(Some(Degree::Polynomial(degree))) = degree(f) {
        return expand(degree);
    }
    // The value at an arbitrary u stands for the rest of a series.
    [expand(1), vec![f.with(Variable::U, 0.618)]].concat()
}
