//! Prepares a point: inspects its cone, tunes its trees and gathers the evidence for their mean.

use std::sync::{Arc, OnceLock};

use super::integrand::Integrand;
use super::job::{GuideKey, Plan, Planned, Proposal};
use super::tuning;
use super::tuning::guided::{LINEAR_REMAINDER, RESIDUAL_ROUNDING, USELESS_REMAINDER, WILD_FORCE};
use crate::equation::Equation;
use crate::error::invalid;
use crate::evidence::{Evidence, Tails, Unseen};
use crate::formula::{Evaluator, Expr, difference_error, limit_error};
use crate::inspect::{Defect, Finding, Inspector, NoiseMeter, Places};
use crate::trees::{Law, Offspring};
use crate::walls::{Mismatch, Reach, Smoothness, Unfolding, check_reflections};
use crate::weights::{Initial, PointValue, Sizes};
use crate::{Complex, Derivative, Error, Estimate, Estimator, Method, Options, Result};

/// The largest damping·t for which e^(damping·t/2) is far from overflow.
const MOST_DAMPING: f64 = 1000.0;
/// A value that needs no sampling counts as exact while its noise is below this many ulps.
const ORDINARY_NOISE: f64 = 128.0;
/// A bias from the walls widens the error bar up to this share of the answer, and is a defect beyond.
const MOST_BIAS: f64 = 1e-2;

/// For the points of one [`Reach`].
pub struct Planner {
    /// For the equation itself, without a guide.
    pub integrand: Arc<Integrand>,
    with_limits: OnceLock<Arc<Integrand>>,
    /// With the walls in reach, and how they are lifted.
    equation: Equation,
    lifting: (Option<f64>, Smoothness),
    derivative: Vec<Derivative>,
    rate: Option<f64>,
    offspring: Option<Offspring>,
    inspector: Inspector,
    noise: NoiseMeter,
    /// For a derivative in time that needs no sampling: the two terms of d'Alembert's may cancel.
    noise_of_terms: Option<NoiseMeter>,
    initial: OnceLock<Initial>,
    approximation: Option<PointValue>,
    /// The relative error of differentiating opaque data; 0 if there is none.
    difference_error: f64,
}

impl Planner {
    pub fn new(
        (equation, reach): (&Equation, Reach),
        options: &Options,
        approximation: Option<&Expr>,
        evaluator: &mut Evaluator,
    ) -> Result<Planner> {
        let (derivative, has_domain) = (&options.derivative, equation.domain.is_some());
        let is_guided = matches!(options.method, Method::Guided | Method::GuidedBy(_));
        let is_plain = derivative.is_empty() && !is_guided;
        let lifting = (reach.time, if is_plain { Smoothness::Plain } else { Smoothness::Curved });
        let equation = &reach.restricted(equation);
        let unfolding = Arc::new(Unfolding::new(equation, lifting, derivative, evaluator)?);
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
            .map(|law| checked_offspring(&law, &integrand, equation.damping, has_domain))
            .transpose()?;
        let nesting = integrand.model.difference_nesting();
        let may_cancel =
            integrand.model.is_deterministic() && derivative.contains(&Derivative::Time);
        Ok(Planner {
            noise_of_terms: may_cancel
                .then(|| NoiseMeter::of_terms(&unfolding.equation, derivative)),
            equation: equation.clone(),
            lifting,
            derivative: derivative.clone(),
            rate: classic.rate,
            offspring,
            inspector: Inspector::new(&unfolding.equation, derivative),
            noise: NoiseMeter::new(&unfolding.equation),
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
            Unfolding::new(&self.equation.with_limits(), self.lifting, derivative, evaluator)?;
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
            _ => Law::Qmc(tuning::qmc::law(&sizes, &probe.present, false)),
        };
        let real_point = z.iter().all(|coordinate| coordinate.im == 0.0);
        Ok((Proposal { time: t, guide: None, law, real_point, limits }, sizes))
    }

    pub fn inspect(&self, (z, t): (&[Complex], f64), evaluator: &mut Evaluator) -> Result<Finding> {
        if t == 0.0 {
            return Ok(Finding::default());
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
        match self.inspector.inspect(evaluator, z, t) {
            // Walls can make smooth data rough, and then another method may still serve.
            Err(Error::Invalid(explanation)) if self.equation.domain.is_some() => {
                Ok(defective(explanation))
            }
            finding => finding,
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
            tails: Tails::expected(&sizes, model.estimator),
            defect: finding.defect.as_ref().map(|(_, explanation)| explanation.clone()),
        };
        if self.equation.domain.is_some() {
            let mismatch =
                integrand.unfolding.mismatch((z, t), (finding, sizes.solution), evaluator)?;
            let gain = sizes.majorant.amplification() * model.jets.magnification(t);
            add_mismatch(&mut evidence, mismatch, (gain, integrand.unfolding.images(t)));
        }
        let cost = integrand.weigher(&proposal).cost(&proposal.law);
        let estimator = model.estimator;
        let plan = Plan { proposal, estimator, cost, remainder: 1.0, approximation, evidence };
        Ok(Planned::Ready(Box::new(plan)))
    }

    /// The error of differences, of limits and of noise in the data, in units of the answer.
    fn data_error(
        &self,
        finding: &Finding,
        sizes: &Sizes,
        z: &[Complex],
        evaluator: &mut Evaluator,
    ) -> Result<f64> {
        // The inspection measures the error of differences, except across a kink.
        let mut error = finding.difference_error;
        if finding.rough {
            error += self.difference_error * sizes.answer;
        }
        if finding.removable {
            error += limit_error(self.derivative.len()) * sizes.answer;
        } else {
            let may_jump = finding.rough || self.equation.domain.is_some();
            let noise = self.noise.measure(evaluator, (z, sizes.time), sizes.answer, may_jump)?;
            let is_exact = self.integrand.model.is_deterministic()
                && noise <= ORDINARY_NOISE * f64::EPSILON * sizes.answer;
            if !is_exact {
                error += noise;
            }
        }
        let magnification = self.integrand.model.jets.magnification(sizes.time);
        let of_terms = |meter: &NoiseMeter| meter.measure(evaluator, (z, sizes.time), 0.0, true);
        let of_terms = self.noise_of_terms.as_ref().map_or(Ok(0.0), of_terms)?;
        Ok(of_terms + if error == 0.0 { 0.0 } else { error * magnification })
    }

    fn unseen(
        &self,
        integrand: &Integrand,
        sizes: &Sizes,
        law: &Law,
        (z, places): (&[Complex], &Places),
        evaluator: &mut Evaluator,
    ) -> Result<Unseen> {
        let measure =
            || integrand.features.measure(evaluator, (z, sizes.time), places, sizes.solution);
        let images = integrand.unfolding.images(sizes.time);
        let features = (!places.is_empty()).then(measure).transpose()?;
        let features = features.map(|features| features.repeated(images));
        let magnification = integrand.model.jets.magnification(sizes.time);
        Ok(Unseen::new(sizes, features.as_ref(), law, self.equation.dim, magnification))
    }

    /// The plan with a guide, from the one without.
    pub fn guided(
        &self,
        plain: Plan,
        (key, integrand): (GuideKey, &Integrand),
        law: Option<&Law>,
        (z, places): (&[Complex], &Places),
        evaluator: &mut Evaluator,
    ) -> Result<Planned> {
        let (t, unguided) = (plain.proposal.time, plain.evidence);
        let offset = integrand.guide_value(z, t, evaluator)?;
        let sizes = integrand.probe.measure(z, t, evaluator)?;
        let left = sizes.answer * integrand.model.jets.magnification(t);
        let size = unguided.size.max(offset.norm());
        let remainder = if left == 0.0 { 0.0 } else { left / size };
        let rounding = self.residual_rounding(&sizes, size, unguided.size);
        let built = self.approximation.is_none();
        let useful = rounding <= USELESS_REMAINDER * size
            && (remainder <= USELESS_REMAINDER || !built)
            && t * t * integrand.probe.largest_on_circle(z, t, 0.5 * size, evaluator)?
                <= WILD_FORCE * size.max(1.0);
        if !(useful && offset.is_finite() && left.is_finite()) {
            return Ok(Planned::NoGuide);
        }
        let tuned = || Law::Qmc(tuning::qmc::law(&sizes, &integrand.probe.present, true));
        let law = law.cloned().unwrap_or_else(tuned);
        let mut unseen = self.unseen(integrand, &sizes, &law, (z, places), evaluator)?;
        if self.equation.domain.is_some() {
            unseen.step = unseen.step.max(unguided.unseen.step);
        }
        if unguided.rough {
            // A smooth guide passes over a jump, and leaves all of it in a sliver of the cone.
            unseen.step = unseen.step.max(unguided.size);
        }
        let is_linear = built && unseen.bound < LINEAR_REMAINDER * size;
        let proposal = Proposal { guide: Some(key), law, ..plain.proposal };
        Ok(Planned::Ready(Box::new(Plan {
            estimator: Estimator::Guided,
            cost: integrand.weigher(&proposal).cost(&proposal.law),
            proposal,
            remainder,
            approximation: plain.approximation.or(Some(offset)),
            evidence: Evidence {
                constant: false,
                size,
                rounding,
                unseen,
                tails: if is_linear { Tails::Light } else { unguided.tails },
                ..unguided
            },
        })))
    }

    /// The error that rounding leaves in a guided answer of this `size`. The residual is a
    /// difference of terms as large as f, and the equation amplifies its error.
    fn residual_rounding(&self, sizes: &Sizes, size: f64, size_of_data: f64) -> f64 {
        let (stiffness, rate) = (sizes.growth.powi(2), sizes.amplification);
        let net_rate = rate - 0.5 * sizes.time * self.equation.damping.re;
        // Only the earliest errors of a source grow in full: ∫₀¹ e^(−ds)·sinh(as)/a ds is less
        // than e^(a − d)/(a·(a − d)).
        let early_share = 1.0 / (rate * net_rate).max(1.0);
        let amplified = size_of_data * net_rate.exp() * (1.0 + stiffness * early_share);
        let ulps = RESIDUAL_ROUNDING.0 * RESIDUAL_ROUNDING.1.powi(self.derivative.len() as i32);
        ulps * f64::EPSILON * amplified.max(size * (1.0 + stiffness))
    }

    fn at_start(
        &self,
        z: &[Complex],
        approximation: Option<Complex>,
        evaluator: &mut Evaluator,
    ) -> Result<Estimate> {
        let initial = self
            .initial
            .get_or_init(|| Initial::new(&self.equation.with_limits(), &self.derivative));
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

/// Refuses what trees cannot serve, up to time t.
pub fn check_reach(equation: &Equation, t: f64) -> Result<()> {
    check_reflections(equation, t)?;
    let damping = equation.damping.re.abs() * t;
    if damping > MOST_DAMPING {
        return Err(invalid!(
            "damping*t is {damping:.1e}, and for trees may be at most {MOST_DAMPING}: they carry \
             e^(damping*t/2), which would overflow; use the method \"spectral\", or a shorter time"
        ));
    }
    Ok(())
}

/// The paper's condition: q is a law, and q_k > 0 exactly where a_k ≠ 0. In a domain the terms
/// depend on the walls in reach, so there may be more.
fn checked_offspring(
    law: &[(usize, f64)],
    integrand: &Integrand,
    damping: Complex,
    has_domain: bool,
) -> Result<Offspring> {
    let Some(degree) = integrand.model.degree else {
        return Err(invalid!(
            "offspring cannot be set when f is a power series, which needs every number of children; leave it out"
        ));
    };
    if let Some((k, q)) = law.iter().find(|(_, q)| !(0.0..=1.0).contains(q)) {
        return Err(invalid!("offspring[{k}] must be a probability, not {q}"));
    }
    let total: f64 = law.iter().map(|(_, q)| q).sum();
    if (total - 1.0).abs() > 1e-9 {
        return Err(invalid!("the probabilities in offspring must add up to 1, not {total}"));
    }
    let mut given: Vec<usize> = law.iter().filter(|(_, q)| *q > 0.0).map(|&(k, _)| k).collect();
    given.sort_unstable();
    let needed: Vec<usize> = (0..=degree).filter(|&k| integrand.probe.present[k]).collect();
    let is_enough = needed.iter().all(|k| given.contains(k)) && given.iter().all(|&k| k <= degree);
    if given != needed && !(has_domain && is_enough) {
        let note = match damping {
            _ if !integrand.unfolding.lift.is_zero() => " (boundary data add lower ones)",
            Complex::ZERO => "",
            _ => " (damping adds one of degree 1)",
        };
        return Err(invalid!(
            "offspring does not match f: it gives probability to {given:?} children, but f has \
             terms of degree {needed:?}{note}. Give exactly those, or leave offspring out"
        ));
    }
    let weight = |k: usize| law.iter().filter(|(count, _)| *count == k).map(|(_, q)| q).sum();
    Ok(Offspring::new(&(0..=degree).map(weight).collect::<Vec<f64>>(), 0.0, degree))
}
