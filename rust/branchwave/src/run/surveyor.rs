//! Prepares a point: inspects its cone, tunes its trees and bounds its rounding error.

use std::sync::{Arc, OnceLock};

use super::job::{GuideKey, Recipe, Survey, Surveyed, Temper};
use super::setting::Setting;
use crate::equation::{Equation, Point};
use crate::error::invalid;
use crate::formula::{Evaluator, Expr, difference_error};
use crate::inspect::Inspector;
use crate::trees::{Law, Offspring, classic, qmc};
use crate::weights::{Initial, Sizes, Tip};
use crate::{Complex, Derivative, Estimate, Estimator, Method, Options, Result};

/// A guide that leaves the trees more than this share of the solution is of no use.
const USELESS_REMAINDER: f64 = 0.5;
const MOST_DAMPING: f64 = 1000.0;

pub struct Surveyor {
    /// For the equation itself, without a guide.
    pub setting: Arc<Setting>,
    equation: Equation,
    derivative: Vec<Derivative>,
    rate: Option<f64>,
    offspring: Option<Offspring>,
    inspector: Inspector,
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
            inspector: Inspector::new(equation, derivative.len()),
            initial: OnceLock::new(),
            approximation: approximation.map(|function| Tip::new(function, &setting.model.jets)),
            difference_error: if nesting == 0 { 0.0 } else { difference_error(nesting) },
            setting,
        })
    }

    pub fn recipe(&self, z: &Point, t: f64, evaluator: &mut Evaluator) -> Result<(Recipe, Sizes)> {
        let probe = &self.setting.probe;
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
        Ok((Recipe { time: t, guide: None, law, real_point }, sizes))
    }

    /// The survey without a guide.
    pub fn plain(&self, z: &Point, t: f64, evaluator: &mut Evaluator) -> Result<Surveyed> {
        let approximation =
            self.approximation.as_ref().filter(|tip| tip.exact).map(|tip| tip.at(z, t, evaluator));
        let approximation = approximation.transpose()?.filter(|value| value.is_finite());
        if t == 0.0 {
            return self.at_start(z, approximation, evaluator).map(Surveyed::Exact);
        }
        let damping = self.equation.damping.re.abs() * t;
        if damping > MOST_DAMPING {
            return Err(invalid!(
                "damping*t is {damping:.1e}, and may be at most {MOST_DAMPING}: the trees carry \
                 e^(damping*t/2), which would overflow; ask for a shorter time"
            ));
        }
        let finding = self.inspector.inspect(evaluator, z, t)?;
        let (recipe, sizes) = self.recipe(z, t, evaluator)?;
        let model = &self.setting.model;
        let magnification = model.jets.magnification(t);
        let size = sizes.answer * magnification;
        let rarest = match &recipe.law {
            Law::Classic(law) if law.rate > 0.0 => {
                law.branching_chance() * self.offspring.as_ref().map_or(1.0, Offspring::rarest)
            }
            _ => 1.0,
        };
        Ok(Surveyed::Ready(Survey {
            estimator: model.estimator,
            cost: self.setting.kernel(&recipe).cost(&recipe.law),
            recipe,
            size,
            remainder: 1.0,
            floor: size * (2.0 * f64::EPSILON + self.difference_error),
            offset: Complex::ZERO,
            approximation,
            defect: finding.defect.map(|(_, explanation)| explanation),
            rough: finding.rough,
            temper: temper(&sizes, model.estimator),
            hidden: self.inspector.hidden(evaluator, z, t, sizes.answer)? * magnification,
            deterministic: model.is_deterministic(),
            rarest,
        }))
    }

    /// The survey with a guide, from the one without.
    pub fn guided(
        &self,
        plain: Survey,
        key: GuideKey,
        setting: &Setting,
        z: &Point,
        evaluator: &mut Evaluator,
    ) -> Result<Surveyed> {
        let t = plain.recipe.time;
        let offset = setting.guide.as_ref().expect("a guided setting").at(z, t, evaluator)?;
        let sizes = setting.probe.measure(z, t, evaluator)?;
        let magnification = setting.model.jets.magnification(t);
        let left = sizes.answer * magnification;
        let size = plain.size.max(offset.norm());
        let remainder = if left == 0.0 { 0.0 } else { left / size };
        // The residual is a difference of terms as large as f, and the equation amplifies its error.
        let rounding = 8.0
            * f64::EPSILON
            * (1.0 + sizes.growth.powi(2))
            * 16f64.powi(self.derivative.len() as i32);
        let amplified = (sizes.amplification - 0.5 * t * self.equation.damping.re).exp();
        let floor = rounding * size.max(plain.size * amplified) + size * self.difference_error;
        let built = self.approximation.is_none();
        let useful =
            floor <= USELESS_REMAINDER * size && (remainder <= USELESS_REMAINDER || !built);
        if !(useful && offset.is_finite() && left.is_finite()) {
            return Ok(Surveyed::NoGuide);
        }
        let law = Law::Qmc(qmc::Law::tuned(&sizes, &setting.probe.present, true));
        let recipe = Recipe { guide: Some(key), law, ..plain.recipe };
        Ok(Surveyed::Ready(Survey {
            estimator: Estimator::Guided,
            cost: setting.kernel(&recipe).cost(&recipe.law),
            recipe,
            size,
            remainder,
            floor,
            temper: if built && sizes.deviation * magnification < 1e-3 * size {
                Temper::Tame
            } else {
                plain.temper
            },
            offset,
            approximation: plain.approximation.or(Some(offset)),
            hidden: if plain.rough { plain.hidden.max(plain.size) } else { plain.hidden },
            deterministic: false,
            ..plain
        }))
    }

    fn at_start(
        &self,
        z: &Point,
        approximation: Option<Complex>,
        evaluator: &mut Evaluator,
    ) -> Result<Estimate> {
        let initial = self.initial.get_or_init(|| Initial::new(&self.equation, &self.derivative));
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

/// What to expect of unguided samples, from how near a blow-up is.
fn temper(sizes: &Sizes, estimator: Estimator) -> Temper {
    // A series gives less warning: its samples look tame for longer.
    let at_hand = if sizes.degree.is_none() { 1.3 } else { 1.1 };
    match sizes.blow_up() {
        time if time < at_hand && estimator == Estimator::Classic => Temper::Wild,
        ..1.6 if sizes.amplification > 0.5 => Temper::Explosive,
        _ => Temper::Ordinary,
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
