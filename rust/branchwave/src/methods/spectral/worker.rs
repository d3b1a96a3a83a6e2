//! Executes the jobs of the spectral method.

use std::sync::OnceLock;

use serde::{Deserialize, Serialize};

use super::layout::Layout;
use super::march::{Leg, March, MarchState};
use super::outline::{Outline, coordinates_in_use};
use super::outputs::Samples;
use super::planner::BoxPlanner;
use super::space::Plans;
use super::system::System;
use super::tolerance::Tolerance;
use crate::cancel::Cancel;
use crate::equation::Equation;
use crate::equations::{Equations, unknown_of};
use crate::error::unless_it_always_fails;
use crate::formula::{Evaluator, Expr, limit_error};
use crate::inspect::{Inspector, NoiseMeter};
use crate::methods::{Worker, from_bytes, to_bytes};
use crate::points::Points;
use crate::simd::Simd;
use crate::weights::Initial;
use crate::{Complex, Derivative, Error, Result};

const FAILING_CALLABLE: &str = "a callable fails in or near the light cone, where the spectral \
                                method reads it; define it on the whole domain, or use trees";

#[derive(Serialize, Deserialize)]
pub enum SpectralJob {
    /// The values at t = 0, which the equation gives outright.
    Start(Points),
    /// The cheapest layout for any of these.
    Plan(Vec<Outline>),
    March {
        layout: Box<Layout>,
        tolerance: Tolerance,
        twin: usize,
        /// After this much counted work the march is handed back.
        work: f64,
        state: Option<Box<MarchState>>,
        samples: Samples,
    },
}

#[derive(Serialize, Deserialize)]
pub enum SpectralOutcome {
    /// Each value with its error.
    Started(Vec<(Complex, f64)>),
    Planned(Box<Layout>),
    /// The data have a defect, in the cone of the one point or somewhere around the several.
    Defective(String),
    /// A callable fails just outside the cones.
    Unreadable,
    Marched(Box<Leg>),
}

pub struct SpectralWorker {
    equations: Equations,
    derivative: Vec<Derivative>,
    simd: Simd,
    plans: Plans,
    /// For cones that meet no end of a domain.
    inspector: OnceLock<Inspector>,
    initial: OnceLock<Vec<Initial>>,
}

impl Worker for SpectralWorker {
    fn execute(&self, job: &[u8], cancel: &Cancel) -> Result<Vec<u8>> {
        let evaluator = &mut Evaluator::new(self.simd, cancel.clone());
        let outcome = match from_bytes(job)? {
            SpectralJob::Start(points) => {
                let initial = self.initial.get_or_init(|| {
                    let equations = self.equations.with_limits();
                    (0..equations.len())
                        .map(|k| Initial::new(&equations, k, &self.derivative))
                        .collect()
                });
                let value = |k: usize| initial[points.unknown(k)].at(points.z(k), evaluator);
                Some(SpectralOutcome::Started((0..points.len()).map(value).collect::<Result<_>>()?))
            }
            SpectralJob::Plan(outlines) => {
                let plans = outlines.iter().map(|outline| self.plan(outline, evaluator));
                let cost = |plan: &Option<SpectralOutcome>| match plan {
                    Some(SpectralOutcome::Planned(layout)) => layout.cost(),
                    _ => f64::INFINITY,
                };
                let plans = plans.collect::<Result<Vec<_>>>()?.into_iter();
                plans
                    .reduce(|best, plan| if cost(&plan) < cost(&best) { plan } else { best })
                    .flatten()
            }
            SpectralJob::March { layout, tolerance, twin, work, state, samples } => {
                let march = March {
                    system: &System::new(&self.equations, &layout.frame),
                    layout: &layout,
                    derivative: &self.derivative,
                    speed: self.equations[0].c,
                    tolerance,
                    plans: &self.plans,
                    evaluator,
                };
                let leg = unless_it_always_fails(|| {
                    march.advance((twin, work), state.as_deref(), &samples)
                })?;
                leg.map(Box::new).map(SpectralOutcome::Marched)
            }
        };
        Ok(to_bytes(&outcome.unwrap_or(SpectralOutcome::Unreadable)))
    }
}

impl SpectralWorker {
    pub fn new(equations: &Equations, derivative: &[Derivative]) -> Result<SpectralWorker> {
        Ok(SpectralWorker {
            equations: equations.clone(),
            derivative: derivative.to_vec(),
            simd: Simd::chosen()?,
            plans: Plans::default(),
            inspector: OnceLock::new(),
            initial: OnceLock::new(),
        })
    }

    fn plan(
        &self,
        outline: &Outline,
        evaluator: &mut Evaluator,
    ) -> Result<Option<SpectralOutcome>> {
        let (mut centre, height) = (outline.origin.clone(), outline.cover.1);
        for (k, y) in coordinates_in_use(&self.equations).into_iter().zip(outline.cover.0) {
            centre[k] += self.equations[0].c * y;
        }
        let equations = self.equations.with_ends(|axis, end| outline.kept_ends[axis][end]);
        let found = if equations[0].domain.is_some() {
            // Within a domain, a defect shows as data that no grid resolves.
            let inspector = Inspector::new(&equations.map(|_, own| all_data(own)), &[]);
            unless_it_always_fails(|| inspector.features(evaluator, &centre, height))?
        } else {
            let inspector =
                self.inspector.get_or_init(|| Inspector::new(&equations, &self.derivative));
            if height <= outline.duration * (1.0 + f64::EPSILON) {
                Some(inspector.inspect(evaluator, &centre, height)?)
            } else {
                // The cover of several cones reaches places that do not matter.
                unless_it_always_fails(|| match inspector.inspect(evaluator, &centre, height) {
                    Err(Error::Invalid(_)) => Ok(None),
                    found => found.map(Some),
                })?
                .flatten()
            }
        };
        let finding = match found {
            Some(finding) if finding.defect.is_none() => finding,
            _ => {
                let explanation = found.and_then(|finding| finding.defect).map(|(_, text)| text);
                let explanation = explanation.unwrap_or_else(|| FAILING_CALLABLE.into());
                return Ok(Some(SpectralOutcome::Defective(explanation)));
            }
        };
        let layout = unless_it_always_fails(|| {
            let order = self.derivative.len();
            let mut layout = BoxPlanner::new(
                &self.equations,
                (outline, &finding),
                order,
                &self.plans.fourier,
                evaluator,
            )?
            .layout(evaluator)?;
            if finding.removable {
                layout.noise = limit_error(order);
            } else {
                // Both twins may round a formula that cancels in the same way.
                let typical = layout.size.min(1.0 + layout.frame.background());
                for (unknown, own) in equations.iter().enumerate() {
                    let (sizes, emphasis) =
                        (&layout.frame.sizes, layout.frame.sizes.emphasis(unknown));
                    // The meter gives all fields one size.
                    let f = own.f.with_fields(|field| {
                        Expr::from(field) * (emphasis / sizes.emphasis(unknown_of(field)))
                    });
                    let meter = NoiseMeter::new(&all_data(&Equation { f, ..own.clone() }));
                    let noise = meter.measure(
                        evaluator,
                        (&centre, outline.duration),
                        typical / emphasis,
                        true,
                    )?;
                    layout.noise =
                        layout.noise.max(noise * emphasis / layout.size.max(f64::MIN_POSITIVE));
                }
            }
            Ok(layout)
        })?;
        Ok(layout.map(Box::new).map(SpectralOutcome::Planned))
    }
}

/// An equation on all of space that has every feature of the data in the box and on its walls.
fn all_data(equation: &Equation) -> Equation {
    let f = equation.faces().fold(equation.f.clone(), |sum, face| sum + face.data);
    let [f, phi, psi] = [&f, &equation.phi, &equation.psi].map(|expr| equation.at_images(expr));
    Equation { f, phi, psi, domain: None, ..equation.clone() }
}
