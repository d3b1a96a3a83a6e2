//! Prepares a point: inspects its cone, tunes its trees and gathers the evidence for their mean.

mod data_error;
mod guided;
mod on_cone;

use std::sync::{Arc, OnceLock};

use self::on_cone::OnCone;
use super::high_dimension::HighDimension;
use super::integrand::Integrand;
use super::job::{Plan, Planned, Proposal};
use super::refusals::checked_offspring;
use super::tuning;
use crate::equation::Equation;
use crate::equations::Equations;
use crate::error::invalid;
use crate::evidence::{Evidence, Tails, Unseen};
use crate::formula::{Evaluator, Expr, difference_error};
use crate::inspect::Finding;
use crate::trees::{Law, Offspring};
use crate::walls::{Mismatch, Reach, Smoothness, Unfolding};
use crate::weights::{Initial, PointValue, Sizes};
use crate::{Complex, Derivative, Estimate, Estimator, Method, Options, Result};

/// A bias from the walls widens the error bar up to this share of the answer, and is a defect beyond.
const MOST_BIAS: f64 = 1e-2;

/// For one unknown, the first of its equations, at the points of one [`Reach`].
pub struct Planner {
    /// For the equation itself, without a guide.
    pub integrand: Arc<Integrand>,
    with_limits: OnceLock<Arc<Integrand>>,
    /// With the walls in reach, and how they are lifted.
    equations: Equations,
    lifting: (Option<f64>, Smoothness),
    derivative: Vec<Derivative>,
    rate: Option<f64>,
    offspring: Option<Offspring>,
    inspection: Inspection,
    initial: OnceLock<Initial>,
    approximation: Option<PointValue>,
    /// The relative error of differentiating opaque data; 0 if there is none.
    difference_error: f64,
}

/// Of the equation as it was given: limits would hide the structure of its formulas.
enum Inspection {
    OnCone(OnCone),
    /// Above three dimensions the user's guide is part of the data, and must be holomorphic too.
    OffAxes {
        data: HighDimension,
        guide: Option<HighDimension>,
    },
}

impl Planner {
    pub fn new(
        (equations, reach): (&Equations, Reach),
        options: &Options,
        approximation: Option<&Expr>,
        evaluator: &mut Evaluator,
    ) -> Result<Planner> {
        let (derivative, has_domain) = (&options.derivative, equations[0].domain.is_some());
        let is_guided = matches!(options.method, Method::Guided | Method::GuidedBy(_));
        let is_plain = derivative.is_empty() && !is_guided;
        let lifting = (reach.time, if is_plain { Smoothness::Plain } else { Smoothness::Curved });
        let equations = &reach.restricted(equations);
        let unfolding = Arc::new(Unfolding::new(equations, lifting, derivative, evaluator)?);
        let (estimator, classic) = match &options.method {
            Method::Classic(classic) => (Estimator::Classic, classic.clone()),
            _ => (Estimator::Qmc, Default::default()),
        };
        if let Some(rate) = classic.rate.filter(|rate| !(rate.is_normal() && *rate > 0.0)) {
            return Err(invalid!("rate must be positive and finite, not {rate}"));
        }
        let integrand = Arc::new(Integrand::new(unfolding.clone(), None, estimator, derivative)?);
        let offspring = classic
            .offspring
            .map(|law| checked_offspring(&law, &integrand, equations[0].damping, has_domain))
            .transpose()?;
        let as_force = |g: &Expr| {
            let (phi, psi) = (0.0.into(), 0.0.into());
            let only = Equation { f: g.clone(), phi, psi, ..equations[0].clone() };
            HighDimension::new(&only.into(), &integrand.model, &[])
        };
        let inspection = if equations[0].is_high_dimensional() {
            let data = HighDimension::new(&unfolding.equations, &integrand.model, derivative);
            Inspection::OffAxes { data, guide: approximation.map(as_force) }
        } else {
            let has_walls = equations[0].domain.is_some();
            Inspection::OnCone(OnCone::new(integrand.clone(), derivative, has_walls))
        };
        Ok(Planner {
            equations: equations.clone(),
            lifting,
            derivative: derivative.clone(),
            rate: classic.rate,
            offspring,
            inspection,
            with_limits: OnceLock::new(),
            initial: OnceLock::new(),
            approximation: approximation
                .map(|function| PointValue::new(function, &integrand.model)),
            difference_error: difference_error(integrand.model.difference_nesting()),
            integrand,
        })
    }

    /// The integrand without a guide.
    pub fn unguided(&self, limits: bool, evaluator: &mut Evaluator) -> Result<Arc<Integrand>> {
        if !limits {
            return Ok(self.integrand.clone());
        }
        let (estimator, derivative) = (self.integrand.model.estimator, &self.derivative);
        if let Some(integrand) = self.with_limits.get() {
            return Ok(integrand.clone());
        }
        let unfolding =
            Unfolding::new(&self.equations.with_limits(), self.lifting, derivative, evaluator)?;
        let integrand = Integrand::new(Arc::new(unfolding), None, estimator, derivative)?;
        Ok(self.with_limits.get_or_init(|| Arc::new(integrand)).clone())
    }

    pub fn proposal(
        &self,
        (z, t): (&[Complex], f64),
        limits: bool,
        evaluator: &mut Evaluator,
    ) -> Result<(Proposal, Sizes)> {
        let probe = &self.unguided(limits, evaluator)?.probe;
        let sizes = probe.measure(z, t, evaluator)?;
        let law = match self.integrand.model.estimator {
            Estimator::Classic => Law::Classic(tuning::classic::law(
                &sizes,
                &probe.present,
                self.rate,
                self.offspring.as_ref(),
            )),
            _ => Law::Qmc(tuning::qmc::law(
                &sizes,
                &probe.present,
                self.integrand.model.types,
                false,
            )),
        };
        let real_point = z.iter().all(|coordinate| coordinate.im == 0.0);
        Ok((Proposal { dim: z.len(), time: t, guide: None, law, real_point, limits }, sizes))
    }

    pub fn inspect(&self, (z, t): (&[Complex], f64), evaluator: &mut Evaluator) -> Result<Finding> {
        match &self.inspection {
            _ if t == 0.0 => Ok(Finding::default()),
            Inspection::OnCone(data) => data.inspect((z, t), evaluator),
            Inspection::OffAxes { data, .. } => data.inspect((z, t), evaluator),
        }
    }

    /// The plan without a guide. The law is tuned unless it is given.
    pub fn plain(
        &self,
        (z, t): (&[Complex], f64),
        finding: &Finding,
        law: Option<&Law>,
        evaluator: &mut Evaluator,
    ) -> Result<Planned> {
        let approximation = self
            .approximation
            .as_ref()
            .filter(|value| value.exact)
            .map(|value| value.at(z, t, evaluator));
        let approximation = approximation.transpose()?.filter(|value| value.is_finite());
        if t == 0.0 {
            return self.at_start(z, approximation, evaluator).map(Planned::Exact);
        }
        let (mut proposal, sizes) = self.proposal((z, t), finding.removable, evaluator)?;
        if let Some(law) = law {
            proposal.law = law.clone();
        }
        let integrand = self.unguided(proposal.limits, evaluator)?;
        let model = &integrand.model;
        let lift = integrand.guide_value(z, t, evaluator)?.norm();
        let size = sizes.answer * model.jets.magnification(t) + lift;
        let mut evidence = Evidence {
            constant: model.is_deterministic(),
            size,
            rounding: 2.0 * f64::EPSILON * size,
            data_error: self.data_error(finding, &sizes, z, evaluator)?,
            rough: finding.rough,
            unseen: self.unseen(&integrand, &sizes, &proposal.law, (z, finding), evaluator)?,
            rarest_root: match &proposal.law {
                Law::Classic(law) if law.rate > 0.0 => {
                    law.branching_chance() * self.offspring.as_ref().map_or(1.0, Offspring::rarest)
                }
                _ => 1.0,
            },
            pole: None,
            tails: Tails::expected(&sizes, model.estimator),
            defect: finding.defect.as_ref().map(|(_, explanation)| explanation.clone()),
        };
        if let Some(pole) = &finding.pole {
            evidence.allow_for(pole, &proposal.law);
        }
        let largest = sizes.solution * sizes.scales.largest();
        let mismatches = integrand.unfolding.mismatches((z, t), (finding, largest), evaluator)?;
        for (unknown, mismatch) in mismatches.into_iter().enumerate() {
            let gain = sizes.majorant.amplification() * model.jets.magnification(t);
            let gain = gain * sizes.scales.of_data(unknown);
            add_mismatch(&mut evidence, mismatch, (gain, integrand.unfolding.images(t)));
        }
        if let Inspection::OnCone(data) = &self.inspection
            && evidence.defect.is_none()
        {
            data.add_growth_off_axes(&mut evidence, (z, &sizes), evaluator)?;
        }
        let cost = integrand.weigher(&proposal).cost(&proposal.law);
        let estimator = model.estimator;
        let plan = Plan { proposal, estimator, cost, remainder: 1.0, approximation, evidence };
        Ok(Planned::Ready(Box::new(plan)))
    }

    fn unseen(
        &self,
        integrand: &Integrand,
        sizes: &Sizes,
        law: &Law,
        (z, finding): (&[Complex], &Finding),
        evaluator: &mut Evaluator,
    ) -> Result<Unseen> {
        let magnification = integrand.model.jets.magnification(sizes.time);
        if let Inspection::OffAxes { data, .. } = &self.inspection {
            let (own, places) = match &integrand.remainder {
                Some(own) => (own, &own.places_in_time((z, sizes.time), evaluator)?),
                None => (data, &finding.places_in_time),
            };
            return own.unseen((z, places), (sizes, law), magnification, evaluator);
        }
        let places = &finding.places;
        let measure = || integrand.features((z, places), sizes, evaluator);
        let images = integrand.unfolding.images(sizes.time);
        let features = (!places.is_empty()).then(measure).transpose()?;
        let features = features.map(|features| features.repeated(images));
        Ok(Unseen::new(sizes, features.as_ref(), law, self.equations[0].dim, magnification))
    }

    fn at_start(
        &self,
        z: &[Complex],
        approximation: Option<Complex>,
        evaluator: &mut Evaluator,
    ) -> Result<Estimate> {
        let initial = self
            .initial
            .get_or_init(|| Initial::new(&self.equations.with_limits(), 0, &self.derivative));
        let (value, error) = initial.at(z, evaluator)?;
        Ok(Estimate {
            value,
            stderr_real: error,
            stderr_imag: if value.im == 0.0 { 0.0 } else { error },
            degrees_of_freedom: f64::INFINITY,
            samples: 0,
            converged: true,
            doubt: None,
            tail_index: f64::INFINITY,
            estimator: self.integrand.model.estimator,
            guide_error: approximation.map(|approximation| approximation - value),
        })
    }
}

/// `gain` takes the mismatch to the answer, and the cone holds this many `images` of each wall.
fn add_mismatch(evidence: &mut Evidence, mismatch: Mismatch, (gain, images): (f64, f64)) {
    let Mismatch { bias, cause, step } = mismatch;
    if bias > 0.0 {
        evidence.data_error += bias * images * gain;
    }
    if step > 0.0 {
        evidence.unseen.step = evidence.unseen.step.max(step * gain);
    }
    if bias * images * gain > MOST_BIAS * evidence.size {
        let remedy = "change the data so that they fit, or use the method \"spectral\"";
        evidence.defect.get_or_insert(format!("{cause}; {remedy}"));
    }
}
