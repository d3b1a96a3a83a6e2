//! What a run aims at, and how much counted work it may spend on it.
//!
//! Work is counted in multiply-adds, never by the clock, so that a seed fixes every decision.

use super::attempt::Attempt;
use crate::error::invalid;
use crate::trees::{MOST_SAMPLES, classic};
use crate::{Doubt, Estimate, Estimator, Method, Options, Result};

/// The counted work that one core does in a second, roughly.
pub const WORK_PER_SECOND: f64 = 5e9;

/// Core-seconds: for a whole call, and the least and most of it for one point.
const DEFAULT_BUDGET: (f64, f64, f64) = (30.0, 0.02, 4.0);
const TOLERANCE_BUDGET: (f64, f64, f64) = (600.0, 0.2, 60.0);

/// Until this many samples, a heavy tail may be an accident.
const PATIENCE: u64 = 1 << 15;
/// After this many, more samples will not cure it.
const DESPAIR: u64 = 1 << 20;
/// Equal samples of a random estimator are believed after this many.
const CONVICTION: u64 = 1 << 16;

#[derive(Clone, Copy, Debug)]
pub struct Goal {
    pub samples: Option<u64>,
    /// (atol, rtol).
    pub tolerance: Option<(f64, f64)>,
    /// Whether to go on past the default tolerance, while there is time.
    pub insatiable: bool,
    /// For each point.
    pub budget: f64,
}

impl Goal {
    pub fn new(options: &Options, points: usize) -> Result<Goal> {
        for (name, value) in [("atol", options.atol), ("rtol", options.rtol)] {
            if let Some(value) = value.filter(|value| !(*value >= 0.0 && value.is_finite())) {
                return Err(invalid!("{name} must be finite and at least 0, not {value}"));
            }
        }
        let is_classic = matches!(options.method, Method::Classic(_));
        let most = if is_classic { classic::MOST_SAMPLES } else { MOST_SAMPLES };
        if let Some(samples) = options.samples.filter(|samples| !(1..=most).contains(samples)) {
            return Err(invalid!("samples must be between 1 and {most}, not {samples}"));
        }
        let tolerance = options
            .atol
            .or(options.rtol)
            .map(|_| (options.atol.unwrap_or(0.0), options.rtol.unwrap_or(0.0)));
        let (whole, least, most) =
            if tolerance.is_some() { TOLERANCE_BUDGET } else { DEFAULT_BUDGET };
        let seconds = if options.max_time.is_some() {
            f64::INFINITY
        } else {
            (whole / points as f64).clamp(least, most)
        };
        Ok(Goal {
            samples: options.samples,
            tolerance,
            insatiable: tolerance.is_none() && options.max_time.is_some(),
            budget: seconds * WORK_PER_SECOND,
        })
    }

    /// The largest standard error that counts as converged.
    pub fn allowed(&self, attempt: &Attempt, estimate: &Estimate) -> f64 {
        if let Some((atol, rtol)) = self.tolerance {
            return atol + rtol * estimate.value.norm();
        }
        // Three digits; where the solution passes through zero, of what surrounds it.
        let evidence = &attempt.survey.evidence;
        let around = if attempt.survey.estimator == Estimator::Guided {
            evidence.size
        } else {
            evidence.size.min(attempt.deviation())
        };
        5e-4 * estimate.value.norm()
            + 5e-5 * around.max(evidence.feature_mass())
            + (2.0 * evidence.floor()).min(5e-5 * evidence.size)
    }

    pub fn estimate(&self, attempt: &Attempt) -> Estimate {
        let estimate = attempt.estimate();
        let converged = match (self.samples, self.tolerance) {
            (Some(samples), None) => attempt.samples() >= samples,
            _ => {
                estimate.stderr() <= self.allowed(attempt, &estimate)
                    && estimate.stderr().is_finite()
            }
        };
        Estimate { converged, ..estimate }
    }

    /// The work that this attempt still needs: 0 if none, infinite if none would do.
    pub fn remaining(&self, attempt: &Attempt) -> f64 {
        let (survey, estimate) = (&attempt.survey, attempt.estimate());
        let allowed = if self.insatiable { 0.0 } else { self.allowed(attempt, &estimate) };
        let aim = allowed.max(2.0 * survey.evidence.floor());
        let done = estimate.samples as f64 * survey.cost;
        let needed = if estimate.stderr() <= aim {
            0.0
        } else {
            done * (growth(&estimate, aim) - 1.0).min(1e30)
        };
        match estimate.doubt {
            None if attempt.deviation() == 0.0
                && !survey.evidence.constant
                && survey.estimator != Estimator::Guided
                && estimate.samples < CONVICTION =>
            {
                needed.max(done)
            }
            None => needed,
            // The mean is wrong, so its digits are not worth much work.
            Some(Doubt::Data(_)) if estimate.samples >= CONVICTION => 0.0,
            Some(Doubt::Data(_)) => needed,
            Some(Doubt::TooFewSamples) => needed.max(done),
            Some(Doubt::HeavyTails | Doubt::Disagreement) if estimate.samples < PATIENCE => {
                needed.max(done)
            }
            Some(Doubt::RareTrees) => {
                let samples = survey.evidence.samples_for_rare_trees(2.0 * estimate.samples as f64);
                needed.max(samples * survey.cost - done)
            }
            Some(_) => f64::INFINITY,
        }
    }

    /// Whether another round of this attempt is worth its work, with `spent` gone already.
    pub fn affords_round(&self, attempt: &Attempt, spent: f64) -> bool {
        let end = attempt.round_end(attempt.settled() + 1);
        let round = (end - attempt.settled()) as f64 * attempt.survey.cost;
        let remaining = self.remaining(attempt);
        let futile = match attempt.estimate().doubt {
            Some(Doubt::Overflow) => true,
            Some(Doubt::HeavyTails | Doubt::Disagreement) => attempt.settled() >= DESPAIR,
            Some(Doubt::RareTrees) => remaining.is_infinite() || remaining > self.budget,
            _ => remaining > 64.0 * self.budget && spent > self.budget / 16.0,
        };
        !futile && end <= attempt.survey.recipe.law.most_samples() && spent + round <= self.budget
    }
}

/// By what factor the samples must grow to bring the error to `aim`.
pub fn growth(estimate: &Estimate, aim: f64) -> f64 {
    // Sobol points do a little better than 1/√n, even with the deep nodes left to chance.
    (estimate.stderr() / aim).powf(if estimate.estimator == Estimator::Classic { 2.0 } else { 1.8 })
}
