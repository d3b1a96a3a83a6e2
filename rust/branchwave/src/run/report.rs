//! What to tell the user about points that are unreliable, or short of their tolerance.

use std::mem::discriminant;

use super::Run;
use super::attempt::Attempt;
use super::goal::{Goal, WORK_PER_SECOND, growth};
use crate::equation::{short, show};
use crate::{Doubt, Estimate, Estimator};

/// The points that ran out of budget, and what the worst of them would take.
#[derive(Debug, Default)]
pub struct Shortfall {
    points: usize,
    /// (stderr/allowed, the advice).
    worst: Option<(f64, String)>,
}

impl Shortfall {
    pub fn note(&mut self, goal: &Goal, attempt: &Attempt, estimate: &Estimate) {
        // Unless a tolerance was named, an unreliable point has been warned about enough.
        if estimate.converged || (goal.tolerance.is_none() && !estimate.reliable()) {
            return;
        }
        self.points += 1;
        let (stderr, allowed) = (estimate.stderr(), goal.allowed(attempt, estimate));
        if self.worst.as_ref().is_some_and(|(worst, _)| stderr / allowed <= *worst) {
            return;
        }
        let floor = 2.0 * attempt.survey.floor;
        let advice = if !estimate.reliable() {
            "its error bar is not reliable, so no number of samples is sure to help".to_owned()
        } else if allowed < floor {
            format!(
                "rounding allows no less than about {floor:.0e}, with any number of samples. Loosen the tolerance"
            )
        } else {
            let samples = estimate.samples as f64 * growth(estimate, allowed);
            let seconds = samples * attempt.survey.cost / WORK_PER_SECOND;
            let other = if estimate.estimator == Estimator::Guided {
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
}

impl Run {
    /// What it would take to meet the tolerance, if the budget did not do.
    pub fn shortfall(&self) -> Option<String> {
        let (missed, all) = (self.shortfall.points, self.points.len());
        let (_, worst) = self.shortfall.worst.as_ref()?;
        Some(format!("{missed} of {all} points did not meet the tolerance. The worst {worst}."))
    }

    /// The cause and remedy of each kind of doubt, with the first point that has it.
    pub fn doubts(&self, doubts: impl IntoIterator<Item = (usize, Doubt)>) -> Vec<String> {
        let mut kinds: Vec<(usize, Doubt)> = Vec::new();
        for (point, doubt) in doubts {
            if kinds.iter().all(|(_, known)| discriminant(known) != discriminant(&doubt)) {
                kinds.push((point, doubt));
            }
        }
        let sentence = |(point, doubt): (usize, Doubt)| {
            let (z, t) = (&self.points[point].0, short(self.points[point].1));
            format!(
                "At z = {}, t = {t}: {}.",
                show(&z[..self.dim]),
                doubt.to_string().trim_end_matches('.')
            )
        };
        kinds.into_iter().map(sentence).collect()
    }
}
