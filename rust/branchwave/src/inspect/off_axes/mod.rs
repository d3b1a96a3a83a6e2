//! Inspects the data above three dimensions, where every mark is complex.
//!
//! The mean of the trees is the solution if the data are holomorphic wherever marks reach.
//! [`singularities`] decides that for formulas. [`scan`] tests it for opaque functions, and finds how
//! large the data get.

mod cauchy;
mod circle;
mod forms;
mod scan;
mod singularities;

use serde::{Deserialize, Serialize};

pub use circle::{MarkCircle, reach};
pub use scan::LargeValues;

use super::{Defect, Finding, reads_position};
use crate::equation::Equation;
use crate::equations::Equations;
use crate::formula::Function::{Abs, Conj, Im, Re, Sign};
use crate::formula::hazards::Hazard;
use crate::formula::{Evaluator, Expr, Op, post_order};
use crate::{Complex, Result};
use forms::{Neighbourhood, forms_of};
use scan::CircleScan;
use singularities::{Regularity, Singularities};

/// The reach is widened by this factor, since a pole just outside would have wild tails.
const MARGIN: f64 = 1.02;
/// A singularity is sought wherever marks can go, and then within so many standard deviations.
const DEVIATIONS: [f64; 8] = [f64::INFINITY, 9.0, 8.0, 7.25, 6.75, 6.25, 5.75, 5.25];
/// The real and the imaginary part of a node's position must each keep within bounds, on both sides.
const TAILS: f64 = 4.0;
/// A callable may fail Cauchy's test by this share of its values, as single precision does.
const CAUCHY_TOLERANCE: f64 = 1e-6;

/// A singularity that only very rare marks reach.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ReachablePole {
    /// A bound on the probability that one node does.
    pub chance: f64,
    pub explanation: String,
}

/// For all the unknowns of a system.
pub struct MarkInspector {
    c: Complex,
    circles: Vec<&'static MarkCircle>,
    /// One of the functions that takes abs, re or the like of a position.
    not_holomorphic: Option<&'static str>,
    functions: Vec<Singularities>,
    scans: Vec<CircleScan>,
}

impl MarkInspector {
    pub fn new(equations: &Equations, circles: Vec<&'static MarkCircle>) -> MarkInspector {
        let named = |Equation { phi, psi, f, .. }| [("phi", phi), ("psi", psi), ("f", f)];
        let functions: Vec<_> = equations.iter().map(Equation::stand_in).flat_map(named).collect();
        MarkInspector {
            c: equations[0].c,
            circles,
            not_holomorphic: functions.iter().find(|own| takes_parts(&own.1)).map(|own| own.0),
            functions: functions.iter().map(|(name, own)| Singularities::new(name, own)).collect(),
            scans: (0..equations.len())
                .map(|unknown| CircleScan::new(equations, unknown))
                .collect(),
        }
    }

    pub fn inspect(&self, (z, t): (&[Complex], f64), evaluator: &mut Evaluator) -> Result<Finding> {
        let reach = reach(self.circles.iter().copied());
        let explain = |fault: String, remedy: &str| {
            format!(
                "above three dimensions the trees read the data at complex points z + c*y, with \
                 |Re y| <= {:.1}*t and |Im y| <= {:.1}*t, and {fault}; {remedy}",
                reach.re, reach.im
            )
        };
        let smooth = "use holomorphic data, with no abs, re, conj, steps or tables; of r, only even functions are";
        let not_holomorphic = match self.not_holomorphic {
            None => self.failing_callable((z, t), evaluator)?,
            known => known,
        };
        if let Some(name) = not_holomorphic {
            let explanation = explain(format!("{name} is not holomorphic there"), smooth);
            return Ok(Finding {
                defect: Some((Defect::NotHolomorphic, explanation)),
                ..Finding::default()
            });
        }
        let (mut finding, mut met) = (Finding::default(), None);
        for deviations in DEVIATIONS {
            let around = Neighbourhood { z, c: self.c, t, reach: reach * (MARGIN * t), deviations };
            let Some((name, hazard)) = self.singular_function(around, &mut finding, evaluator)?
            else {
                let forms: usize = self.functions.iter().map(Singularities::forms).sum();
                let chance = TAILS * forms as f64 * (-0.5 * deviations * deviations).exp();
                finding.pole = met.map(|(_, explanation)| ReachablePole { chance, explanation });
                return Ok(finding);
            };
            let shorter = "ask for a shorter time, or a point further from it";
            let (defect, fault, remedy) = match hazard {
                Hazard::Pole => (Defect::Pole, "a pole", shorter),
                Hazard::Switch => {
                    (Defect::NotHolomorphic, "a step or a kink, and so is not holomorphic,", smooth)
                }
                _ => (Defect::BranchCut, "a branch cut, and so is not holomorphic,", shorter),
            };
            met = Some((defect, explain(format!("{name} may have {fault} there"), remedy)));
        }
        Ok(Finding { defect: met, ..finding })
    }

    fn singular_function(
        &self,
        around: Neighbourhood,
        finding: &mut Finding,
        evaluator: &mut Evaluator,
    ) -> Result<Option<(&'static str, Hazard)>> {
        for function in &self.functions {
            match function.on(around, evaluator)? {
                Regularity::Singular(hazard) => return Ok(Some((function.name, hazard))),
                verdict => finding.removable |= verdict == Regularity::Removable,
            }
        }
        Ok(None)
    }

    fn failing_callable(
        &self,
        point: (&[Complex], f64),
        evaluator: &mut Evaluator,
    ) -> Result<Option<&'static str>> {
        for scan in self.scans.iter().filter(|scan| scan.is_opaque) {
            for circle in &self.circles {
                let residuals = scan.cauchy_residuals(point, circle, evaluator)?;
                let mut named = ["phi", "psi"].into_iter().zip(residuals);
                if let Some((name, _)) = named.find(|own| own.1 > CAUCHY_TOLERANCE) {
                    return Ok(Some(name));
                }
            }
        }
        Ok(None)
    }

    /// For each unknown.
    pub fn large_values(
        &self,
        point: (&[Complex], f64),
        evaluator: &mut Evaluator,
    ) -> Result<Vec<Vec<LargeValues>>> {
        let mut found = vec![Vec::new(); self.scans.len()];
        for (scan, found) in self.scans.iter().zip(&mut found) {
            for circle in &self.circles {
                found.extend(scan.large_values(point, circle, evaluator)?);
            }
        }
        Ok(found)
    }

    /// What rounding in its data adds to each unknown.
    pub fn noise(&self, point: (&[Complex], f64), evaluator: &mut Evaluator) -> Result<Vec<f64>> {
        self.scans.iter().map(|scan| scan.noise(point, self.circles[0], evaluator)).collect()
    }
}

/// The direction of the longest linear form in the data, or else the diagonal.
pub fn principal_axis(equation: &Equation) -> Vec<f64> {
    let (forms, dim) = (forms_of(&(&equation.phi + &equation.psi + &equation.f)), equation.dim);
    let linear = forms.iter().rev().filter_map(|form| Some((form.linear_terms()?, form)));
    let longest =
        linear.max_by_key(|(terms, _)| *terms).filter(|(terms, _)| *terms > 1 || forms.len() < dim);
    let direction = longest.and_then(|(_, form)| form.directions(&vec![Complex::ZERO; dim]).next());
    direction.unwrap_or_else(|| vec![(dim as f64).sqrt().recip(); dim])
}

/// Whether it applies a function that is nowhere holomorphic to a position.
fn takes_parts(function: &Expr) -> bool {
    post_order(std::slice::from_ref(function)).into_iter().any(|node| {
        matches!(node.op(), Op::Function(Abs | Re | Im | Conj | Sign)) && reads_position(node)
    })
}
