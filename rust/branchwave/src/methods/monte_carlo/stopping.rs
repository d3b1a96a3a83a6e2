//! The stopping rule applied to a set of samples: is it done, and is more work worthwhile?

use super::sample_set::SampleSet;
use super::tuning::policy::{CONVICTION, DESPAIR, FLOOR_MARGIN, HOPELESS, PATIENCE, QMC_EXPONENT};
use crate::methods::StoppingRule;
use crate::{Doubt, Estimate, Estimator};

impl StoppingRule {
    /// The largest standard error at which this set counts as converged.
    pub(super) fn allowed_for(&self, set: &SampleSet, estimate: &Estimate) -> f64 {
        let evidence = &set.plan.evidence;
        let around = if set.plan.estimator == Estimator::Guided || self.tolerance.is_some() {
            evidence.size
        } else {
            evidence.size.min(set.deviation())
        };
        let floor = (FLOOR_MARGIN * evidence.floor(), evidence.size);
        self.allowed(estimate.value.norm(), around.max(evidence.feature_mass()), floor)
    }

    pub(super) fn estimate(&self, set: &SampleSet) -> Estimate {
        let estimate = set.estimate();
        let converged = match (self.samples, self.tolerance) {
            (Some(samples), None) => set.samples() >= samples,
            _ => {
                estimate.stderr() <= self.allowed_for(set, &estimate)
                    && estimate.stderr().is_finite()
            }
        };
        Estimate { converged, ..estimate }
    }

    /// The work that this set still needs: 0 if none, infinite if none would do.
    pub(super) fn remaining(&self, set: &SampleSet) -> f64 {
        let (plan, estimate) = (&set.plan, set.estimate());
        let allowed = if self.until_time_limit { 0.0 } else { self.allowed_for(set, &estimate) };
        let aim = allowed.max(FLOOR_MARGIN * plan.evidence.floor());
        let done = estimate.samples as f64 * plan.cost;
        let needed = if estimate.stderr() <= aim {
            0.0
        } else {
            done * (growth(&estimate, aim) - 1.0).min(f64::from(f32::MAX))
        };
        match estimate.doubt {
            None if set.deviation() == 0.0
                && !plan.evidence.constant
                && plan.estimator != Estimator::Guided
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
                let samples = plan.evidence.samples_for_rare_trees(2.0 * estimate.samples as f64);
                needed.max(samples * plan.cost - done)
            }
            Some(_) => f64::INFINITY,
        }
    }

    /// Whether another round of this set is worth its work, with `spent` gone already.
    pub(super) fn affords_round(&self, set: &SampleSet, spent: f64) -> bool {
        let end = set.round_end(set.settled() + 1);
        let round = (end - set.settled()) as f64 * set.plan.cost;
        let remaining = self.remaining(set);
        let futile = match set.estimate().doubt {
            Some(Doubt::Overflow) => true,
            Some(Doubt::HeavyTails | Doubt::Disagreement) => set.settled() >= DESPAIR,
            // Until they are seen the bar is mostly an allowance for them, and foretells nothing.
            Some(Doubt::RareTrees) => {
                let samples = set.plan.evidence.samples_for_rare_trees(end as f64);
                samples.is_infinite() || samples * set.plan.cost > self.budget
            }
            _ => remaining > HOPELESS.0 * self.budget && spent > HOPELESS.1 * self.budget,
        };
        !futile && end <= set.plan.proposal.law.most_samples() && spent + round <= self.budget
    }
}

/// By what factor the samples must grow to bring the error to `aim`.
pub fn growth(estimate: &Estimate, aim: f64) -> f64 {
    (estimate.stderr() / aim).powf(if estimate.estimator == Estimator::Classic {
        2.0
    } else {
        QMC_EXPONENT
    })
}
