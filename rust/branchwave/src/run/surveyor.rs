//! Prepares a point: inspects its cone, tunes its trees and gathers the evidence for their mean.

use std::sync::{Arc, OnceLock};

use super::job::{GuideKey, Recipe, Survey, Surveyed};
use super::setting::Setting;
use crate::equation::{Equation, Point};
use crate::error::invalid;
use crate::evidence::{Evidence, Tails, Unseen};
use crate::formula::{Evaluator, Expr, difference_error};
use crate::inspect::{Finding, Inspector, NoiseMeter, Places};
use crate::trees::{Law, Offspring, classic, qmc};
use crate::weights::{Initial, Sizes, Tip};
use crate::{Complex, Derivative, Estimate, Estimator, Method, Options, Result};

/// A guide that leaves the trees more than this share of the solution is of no use.
const USELESS_REMAINDER: f64 = 0.5;
/// Below this share, the equation of a guide's error is as good as linear.
const LINEAR_REMAINDER: f64 = 1e-3;
/// Where f is this many times the solution just beside a guide, its series cannot be summed.
const WILD_FORCE: f64 = 1e30;
/// The largest damping·t for which e^(damping·t/2) is far from overflow.
const MOST_DAMPING: f64 = 1000.0;
/// The relative error of a limit at a removable singularity, and its growth with each derivative.
const LIMIT_ERROR: (f64, f64) = (1e-9, 10.0);
/// A value that needs no sampling counts as exact while its noise is below this many ulps.
const ORDINARY_NOISE: f64 = 128.0;

pub struct Surveyor {
    /// For the equation itself, without a guide.
    pub setting: Arc<Setting>,
    with_limits: OnceLock<Result<Arc<Setting>>>,
    equation: Equation,
    derivative: Vec<Derivative>,
    rate: Option<f64>,
    offspring: Option<Offspring>,
    inspector: Inspector,
    noise: NoiseMeter,
    initial: OnceLock<Initial>,
    approximation: Option<Tip>,
    /// The relative error of differentiating opaque data; 0 if there is none.
    difference_error: f64,
}

impl Surveyor {
    pub fn new(
        equation: &Equation,
        options: &Options,
        approximation: Option<&Expr>,
    ) -> Result<Surveyor> {
        let derivative = &options.derivative;
        if derivative.len() > 2 {
            return Err(invalid!(
                "derivative takes at most two directions, not {}",
                derivative.len()
            ));
        }
        if let Some(axis) = derivative
            .iter()
            .filter_map(|direction| direction.axis())
            .find(|&axis| axis >= equation.dim)
        {
            return Err(invalid!(
                "derivative: there is no coordinate with index {axis} in dim = {}",
                equation.dim
            ));
        }
        let (estimator, classic) = match &options.method {
            Method::Classic(classic) => (Estimator::Classic, classic.clone()),
            _ => (Estimator::Qmc, Default::default()),
        };
        if let Some(rate) = classic.rate.filter(|rate| !(rate.is_normal() && *rate > 0.0)) {
            return Err(invalid!("rate must be positive and finite, not {rate}"));
        }
        let setting = Arc::new(Setting::new(equation, estimator, derivative)?);
        let offspring =
            classic.offspring.map(|law| checked_offspring(&law, &setting, equation)).transpose()?;
        let nesting = setting.model.difference_nesting();
        Ok(Surveyor {
            equation: equation.clone(),
            derivative: derivative.clone(),
            rate: classic.rate,
            offspring,
            inspector: Inspector::new(equation, derivative),
            noise: NoiseMeter::new(equation),
            with_limits: OnceLock::new(),
            initial: OnceLock::new(),
            approximation: approximation.map(|function| Tip::new(function, &setting.model.jets)),
            difference_error: if nesting == 0 { 0.0 } else { difference_error(nesting) },
            setting,
        })
    }

    /// The setting without a guide.
    pub fn unguided(&self, limits: bool) -> Result<Arc<Setting>> {
        if !limits {
            return Ok(self.setting.clone());
        }
        let (estimator, derivative) = (self.setting.model.estimator, &self.derivative);
        let build = || Setting::new(&self.equation.with_limits(), estimator, derivative);
        self.with_limits.get_or_init(|| build().map(Arc::new)).clone()
    }

    pub fn recipe(
        &self,
        (z, t): (&Point, f64),
        limits: bool,
        evaluator: &mut Evaluator,
    ) -> Result<(Recipe, Sizes)> {
        let probe = &self.unguided(limits)?.probe;
        let sizes = probe.measure(z, t, evaluator)?;
        let law = match self.setting.model.estimator {
            Estimator::Classic => Law::Classic(classic::Law::tuned(
                &sizes,
                &probe.present,
                self.rate,
                self.offspring.as_ref(),
            )),
            _ => Law::Qmc(qmc::Law::tuned(&sizes, &probe.present, false)),
        };
        let real_point = z.iter().all(|coordinate| coordinate.im == 0.0);
        Ok((Recipe { time: t, guide: None, law, real_point, limits }, sizes))
    }

    /// The survey without a guide, and where the data may have narrow features.
    pub fn plain(
        &self,
        (z, t): (&Point, f64),
        law: Option<&Law>,
        evaluator: &mut Evaluator,
    ) -> Result<(Surveyed, Places)> {
        let approximation =
            self.approximation.as_ref().filter(|tip| tip.exact).map(|tip| tip.at(z, t, evaluator));
        let approximation = approximation.transpose()?.filter(|value| value.is_finite());
        if t == 0.0 {
            let exact = self.at_start(z, approximation, evaluator)?;
            return Ok((Surveyed::Exact(exact), Places::default()));
        }
        let damping = self.equation.damping.re.abs() * t;
        if damping > MOST_DAMPING {
            return Err(invalid!(
                "damping*t is {damping:.1e}, and may be at most {MOST_DAMPING}: the trees carry \
                 e^(damping*t/2), which would overflow; ask for a shorter time"
            ));
        }
        let finding = self.inspector.inspect(evaluator, z, t)?;
        let (mut recipe, sizes) = self.recipe((z, t), finding.removable, evaluator)?;
        if let Some(law) = law {
            recipe.law = law.clone();
        }
        let setting = self.unguided(recipe.limits)?;
        let model = &setting.model;
        let size = sizes.answer * model.jets.magnification(t);
        let evidence = Evidence {
            constant: model.is_deterministic(),
            size,
            rounding: 2.0 * f64::EPSILON * size,
            data_error: self.data_error(&finding, &sizes, z, evaluator)?,
            rough: finding.rough,
            unseen: self.unseen(&setting, &sizes, &recipe.law, (z, &finding.places), evaluator)?,
            rarest_root: match &recipe.law {
                Law::Classic(law) if law.rate > 0.0 => {
                    law.branching_chance() * self.offspring.as_ref().map_or(1.0, Offspring::rarest)
                }
                _ => 1.0,
            },
            tails: Tails::expected(&sizes, model.estimator),
            defect: finding.defect.map(|(_, explanation)| explanation),
        };
        let cost = setting.kernel(&recipe).cost(&recipe.law);
        let estimator = model.estimator;
        let survey = Survey { recipe, estimator, cost, remainder: 1.0, approximation, evidence };
        Ok((Surveyed::Ready(Box::new(survey)), finding.places))
    }

    /// The error of differences, of limits and of noise in the data, in units of the answer.
    fn data_error(
        &self,
        finding: &Finding,
        sizes: &Sizes,
        z: &Point,
        evaluator: &mut Evaluator,
    ) -> Result<f64> {
        // The inspection measures the error of differences, except across a kink.
        let mut error = finding.difference_error;
        if finding.rough {
            error += self.difference_error * sizes.answer;
        }
        if finding.removable {
            error +=
                LIMIT_ERROR.0 * LIMIT_ERROR.1.powi(self.derivative.len() as i32) * sizes.answer;
        } else {
            let noise =
                self.noise.measure(evaluator, (z, sizes.time), sizes.answer, finding.rough)?;
            let is_exact = self.setting.model.is_deterministic()
                && noise <= ORDINARY_NOISE * f64::EPSILON * sizes.answer;
            if !is_exact {
                error += noise;
            }
        }
        let magnification = self.setting.model.jets.magnification(sizes.time);
        Ok(if error == 0.0 { 0.0 } else { error * magnification })
    }

    fn unseen(
        &self,
        setting: &Setting,
        sizes: &Sizes,
        law: &Law,
        (z, places): (&Point, &Places),
        evaluator: &mut Evaluator,
    ) -> Result<Unseen> {
        let measure =
            || setting.features.measure(evaluator, (z, sizes.time), places, sizes.solution);
        let features = (!places.is_empty()).then(measure).transpose()?;
        let magnification = setting.model.jets.magnification(sizes.time);
        Ok(Unseen::new(sizes, features.as_ref(), law, self.equation.dim, magnification))
    }

    /// The survey with a guide, from the one without.
    pub fn guided(
        &self,
        plain: Survey,
        (key, setting): (GuideKey, &Setting),
        law: Option<&Law>,
        (z, places): (&Point, &Places),
        evaluator: &mut Evaluator,
    ) -> Result<Surveyed> {
        let (t, unguided) = (plain.recipe.time, plain.evidence);
        let offset = setting.guide_value(z, t, evaluator)?;
        let sizes = setting.probe.measure(z, t, evaluator)?;
        let left = sizes.answer * setting.model.jets.magnification(t);
        let size = unguided.size.max(offset.norm());
        let remainder = if left == 0.0 { 0.0 } else { left / size };
        // The residual is a difference of terms as large as f, and the equation amplifies its error.
        let relative_rounding = 8.0
            * f64::EPSILON
            * (1.0 + sizes.growth.powi(2))
            * 16f64.powi(self.derivative.len() as i32);
        let amplified = (sizes.amplification - 0.5 * t * self.equation.damping.re).exp();
        let rounding = relative_rounding * size.max(unguided.size * amplified);
        let built = self.approximation.is_none();
        let useful = rounding <= USELESS_REMAINDER * size
            && (remainder <= USELESS_REMAINDER || !built)
            && t * t * setting.probe.largest_on_circle(z, t, 0.5 * size, evaluator)?
                <= WILD_FORCE * size.max(1.0);
        if !(useful && offset.is_finite() && left.is_finite()) {
            return Ok(Surveyed::NoGuide);
        }
        let tuned = || Law::Qmc(qmc::Law::tuned(&sizes, &setting.probe.present, true));
        let law = law.cloned().unwrap_or_else(tuned);
        let mut unseen = self.unseen(setting, &sizes, &law, (z, places), evaluator)?;
        if unguided.rough {
            // A smooth guide passes over a jump, and leaves all of it in a sliver of the cone.
            unseen.step = unseen.step.max(unguided.size);
        }
        let is_linear = built && unseen.bound < LINEAR_REMAINDER * size;
        let recipe = Recipe { guide: Some(key), law, ..plain.recipe };
        Ok(Surveyed::Ready(Box::new(Survey {
            estimator: Estimator::Guided,
            cost: setting.kernel(&recipe).cost(&recipe.law),
            recipe,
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

    fn at_start(
        &self,
        z: &Point,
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
            estimator: self.setting.model.estimator,
            guide_error: approximation.map(|approximation| approximation - value),
        })
    }
}

/// The paper's condition: q is a law, and q_k > 0 exactly where a_k ≠ 0.
fn checked_offspring(
    law: &[(usize, f64)],
    setting: &Setting,
    equation: &Equation,
) -> Result<Offspring> {
    let Some(degree) = setting.model.degree else {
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
    let needed: Vec<usize> = (0..=degree).filter(|&k| setting.probe.present[k]).collect();
    if given != needed {
        let note =
            if equation.damping == Complex::ZERO { "" } else { " (damping adds one of degree 1)" };
        return Err(invalid!(
            "offspring does not match f: it gives probability to {given:?} children, but f has \
             terms of degree {needed:?}{note}. Give exactly those, or leave offspring out"
        ));
    }
    let weight = |k: usize| law.iter().filter(|(count, _)| *count == k).map(|(_, q)| q).sum();
    Ok(Offspring::new(&(0..=degree).map(weight).collect::<Vec<f64>>(), 0.0, degree))
}
