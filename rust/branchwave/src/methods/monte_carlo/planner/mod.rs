//! Prepares a point: inspects its cone, tunes its trees and gathers the evidence for their mean.

mod data_error;
mod guided;

use std::sync::{Arc, OnceLock};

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
use crate::inspect::{self, Defect, Finding, Holomorphy, Inspector, NoiseMeter, Places};
use crate::trees::{Law, Offspring};
use crate::walls::{Mismatch, Reach, Smoothness, Unfolding};
use crate::weights::{Initial, PointValue, Sizes};
use crate::{Complex, Derivative, Error, Estimate, Estimator, Method, Options, Result};

/// A bias from the walls widens the error bar up to this share of the answer, and is a defect beyond.
const MOST_BIAS: f64 = 1e-2;

/// Data that are this many times larger off the real axes leave the mean to trees that are never drawn.
const MOST_GROWTH_OFF_AXES: f64 = 1e4;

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
    inspector: Inspector,
    /// For each unknown, up to three dimensions. The second is empty unless the marks are complex.
    noise: Vec<NoiseMeter>,
    holomorphy: Vec<Holomorphy>,
    /// For a derivative that needs no sampling: its terms may cancel, and in time so may d'Alembert's two.
    noise_of_terms: Option<NoiseMeter>,
    initial: OnceLock<Initial>,
    approximation: Option<PointValue>,
    /// Above three dimensions that function is part of the data, and must be holomorphic too.
    guide_inspector: Option<HighDimension>,
    /// The relative error of differentiating opaque data; 0 if there is none.
    difference_error: f64,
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
        let nesting = integrand.model.difference_nesting();
        let may_cancel = integrand.model.is_deterministic()
            && !derivative.is_empty()
            && integrand.high.is_none();
        let on_cone = if integrand.high.is_some() { &[] } else { &unfolding.equations[..] };
        let off_axes = on_cone.iter().filter(|_| integrand.model.has_complex_marks());
        let as_force = |g: &Expr| {
            let (phi, psi) = (0.0.into(), 0.0.into());
            let only = Equation { f: g.clone(), phi, psi, ..equations[0].clone() };
            HighDimension::new(&only.into(), &integrand.model, &[])
        };
        Ok(Planner {
            guide_inspector: approximation.filter(|_| integrand.high.is_some()).map(as_force),
            noise_of_terms: may_cancel
                .then(|| NoiseMeter::of_terms(&unfolding.equations[0], derivative)),
            equations: equations.clone(),
            lifting,
            derivative: derivative.clone(),
            rate: classic.rate,
            offspring,
            inspector: Inspector::new(on_cone, derivative),
            noise: on_cone.iter().map(NoiseMeter::new).collect(),
            holomorphy: off_axes.map(Holomorphy::new).collect(),
            with_limits: OnceLock::new(),
            initial: OnceLock::new(),
            approximation: approximation
                .map(|function| PointValue::new(function, &integrand.model)),
            difference_error: if nesting == 0 { 0.0 } else { difference_error(nesting) },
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
        if t == 0.0 {
            return Ok(Finding::default());
        } else if let Some(high) = &self.integrand.high {
            return high.inspect((z, t), evaluator);
        }
        let unfolding = &self.integrand.unfolding;
        let defective = |explanation| Finding {
            defect: Some((Defect::Jump, explanation)),
            ..Finding::default()
        };
        let on_walls = unfolding.defect((z, t), evaluator)?;
        if on_walls.defect.is_some() {
            return Ok(on_walls);
        } else if !self.derivative.is_empty() && unfolding.lift.is_opaque() {
            let remedy =
                "give the boundary data as smooth formulas, or use the method \"spectral\"";
            return Ok(defective(format!(
                "trees cannot differentiate these boundary data; {remedy}"
            )));
        }
        if let Some(explanation) = self.fault_for_slopes((z, t)) {
            return Ok(defective(explanation));
        }
        match self.inspector.inspect(evaluator, z, t) {
            // Walls can make smooth data rough, and then another method may still serve.
            Err(Error::Invalid(explanation)) if self.equations[0].domain.is_some() => {
                Ok(defective(explanation))
            }
            finding => finding,
        }
    }

    /// Why the trees cannot give f its derivatives on this cone, if they cannot.
    fn fault_for_slopes(&self, (z, t): (&[Complex], f64)) -> Option<String> {
        let (model, remedy) = (&self.integrand.model, "use the method \"spectral\"");
        let needs_smooth_walls = model.has_complex_marks() || !self.derivative.is_empty();
        if model.types.any() && needs_smooth_walls && self.equations[0].domain.is_some() {
            return Some(format!(
                "the light cone meets a wall, and with derivatives in f trees serve that only for u \
                 itself in one dimension; {remedy}"
            ));
        }
        let reach = inspect::reach(model.types.circles(z.len()));
        let function = self.holomorphy.iter().find_map(|own| own.fault((z, t), reach))?;
        Some(format!(
            "with derivatives in f, trees in 2 and 3 dimensions read the data at complex points, up to \
             {:.1}*c*t off the real axes, and {function} may not be holomorphic that far; {remedy}",
            reach.im
        ))
    }

    /// Complex marks seldom meet the largest values that the data have off the real axes.
    fn add_growth_off_axes(
        &self,
        evidence: &mut Evidence,
        (z, sizes): (&[Complex], &Sizes),
        evaluator: &mut Evaluator,
    ) -> Result<()> {
        let (model, t) = (&self.integrand.model, sizes.time);
        let (reach, u) =
            (inspect::reach(model.types.circles(z.len())), sizes.solution * sizes.scales.largest());
        for (unknown, own) in self.holomorphy.iter().enumerate() {
            let [real, complex] = own.sizes((z, t), (reach, u), evaluator)?;
            let excess = (complex - real) * sizes.scales.of_data(unknown);
            evidence.unseen.step = evidence.unseen.step.max(excess * model.jets.magnification(t));
            if excess > MOST_GROWTH_OFF_AXES * sizes.solution {
                let explanation = "with derivatives in f, trees in 2 and 3 dimensions read the data \
                                   at complex points, where these are huge; use the method \"spectral\"";
                evidence.defect.get_or_insert(explanation.to_owned());
            }
        }
        Ok(())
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
            unseen: self.unseen(
                &integrand,
                &sizes,
                &proposal.law,
                (z, &finding.places),
                evaluator,
            )?,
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
        if evidence.defect.is_none() {
            self.add_growth_off_axes(&mut evidence, (z, &sizes), evaluator)?;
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
        (z, places): (&[Complex], &Places),
        evaluator: &mut Evaluator,
    ) -> Result<Unseen> {
        let magnification = integrand.model.jets.magnification(sizes.time);
        // Limits hide a formula's structure, which the equation as it was given still shows.
        let given = if integrand.model.estimator == Estimator::Guided {
            integrand
        } else {
            &self.integrand
        };
        if let Some(high) = &given.high {
            return high.unseen(z, (sizes, law), magnification, evaluator);
        }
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
