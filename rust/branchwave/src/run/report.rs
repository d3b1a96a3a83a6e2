//! What to tell the user about points that are unreliable, or short of their tolerance.

use std::mem::discriminant;

use super::attempt::Attempt;
use super::goal::{Goal, WORK_PER_SECOND, growth};
use super::{Run, Slot, find_remedy};
use crate::equation::{short, show};
use crate::{Doubt, Estimate, Estimator, Result};

/// The points that ran out of budget, and what the worst of them would take.
#[derive(Clone, Debug, Default)]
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
        let floor = 2.0 * attempt.survey.evidence.floor();
        let advice = if let (Some(samples), None) = (goal.samples, goal.tolerance) {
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
    /// What it would take to meet the tolerance, if the budget or the time did not do.
    pub fn shortfall(&self) -> Option<String> {
        let mut shortfall = self.shortfall.clone();
        for &point in self.queue.batches.values().flat_map(|batch| &batch.points) {
            if let Slot::Open(track) = &self.slots[point]
                && let Some((attempt, estimate)) = track.best(&self.goal)
            {
                shortfall.note(&self.goal, attempt, &estimate);
            }
        }
        let (missed, all) = (shortfall.points, self.points.len());
        let (_, worst) = shortfall.worst?;
        Some(format!("{missed} of {all} points did not meet the tolerance. The worst {worst}."))
    }

    /// The cause of each kind of doubt, with the first point that has it. Given `tick`, which is
    /// as for [`drive`](super::drive), trial runs also find a remedy.
    pub fn doubts(
        &self,
        doubts: impl IntoIterator<Item = (usize, Doubt)>,
        mut tick: Option<&mut dyn FnMut() -> Result<()>>,
    ) -> Result<Vec<String>> {
        let mut kinds: Vec<(usize, Doubt)> = Vec::new();
        for (point, doubt) in doubts {
            if kinds.iter().all(|(_, known)| discriminant(known) != discriminant(&doubt)) {
                kinds.push((point, doubt));
            }
        }
        let sentences = |(point, doubt): (usize, Doubt)| {
            let (z, t) = self.points[point];
            let cause = doubt.to_string();
            let place = format!("At z = {}, t = {}", show(&z[..self.dim]), short(t));
            let mut text = format!("{place}: {}.", cause.trim_end_matches('.'));
            if let Some(tick) = &mut tick
                && let Some(remedy) =
                    find_remedy(&self.problem, (z, t), &self.options, &doubt, tick)?
            {
                text = format!("{text} {remedy}");
            }
            Ok(text)
        };
        kinds.into_iter().map(sentences).collect()
    }
}
