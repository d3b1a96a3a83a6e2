//! What to tell the user about points that are short of their tolerance.

use super::sample_set::SampleSet;
use super::stopping::growth;
use super::tuning::policy::FLOOR_MARGIN;
use crate::equation::MOST_REAL_DIMENSIONS;
use crate::methods::{Shortfall, StoppingRule, WORK_PER_SECOND};
use crate::{Estimate, Estimator};

/// The points that ran out of budget, and what the worst of them would take.
#[derive(Clone, Debug, Default)]
pub struct Misses {
    points: usize,
    /// (stderr/allowed, the advice).
    worst: Option<(f64, String)>,
}

impl Misses {
    pub fn note(&mut self, rule: &StoppingRule, set: &SampleSet, estimate: &Estimate) {
        // Unless a tolerance was named, an unreliable point has been warned about enough.
        if estimate.converged || (rule.tolerance.is_none() && !estimate.reliable()) {
            return;
        }
        self.points += 1;
        let (stderr, allowed) = (estimate.stderr(), rule.allowed_for(set, estimate));
        if self.worst.as_ref().is_some_and(|(worst, _)| stderr / allowed <= *worst) {
            return;
        }
        let floor = FLOOR_MARGIN * set.plan.evidence.floor();
        let advice = if let (Some(samples), None) = (rule.samples, rule.tolerance) {
            let text =
                format!("has {} of the {samples} samples; allow more time", estimate.samples);
            self.worst = Some((stderr / allowed, text));
            return;
        } else if !estimate.reliable() {
            "its error bar is not reliable, so no number of samples is sure to help".to_owned()
        } else if allowed < floor {
            format!(
                "rounding allows no less than about {floor:.0e}, with any number of samples. Loosen the tolerance"
            )
        } else {
            let samples = estimate.samples as f64 * growth(estimate, allowed);
            let seconds = samples * set.plan.cost / WORK_PER_SECOND;
            let is_high = set.plan.proposal.dim > MOST_REAL_DIMENSIONS;
            let other = if estimate.estimator == Estimator::Guided || is_high {
                ""
            } else {
                ", try the guided method"
            };
            format!(
                "it would take about {samples:.1e} samples, or {seconds:.0e} core-seconds. Allow \
                 more with max_time or samples{other}, or loosen the tolerance"
            )
        };
        let text = format!(
            "has a standard error of {stderr:.1e} where {allowed:.1e} is allowed; {advice}"
        );
        self.worst = Some((stderr / allowed, text));
    }

    pub fn found(self) -> Option<Shortfall> {
        Some(Shortfall { points: self.points, worst: self.worst?.1 })
    }
}
