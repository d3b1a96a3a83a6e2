//! Saves a point's state, and goes on from a saved one.
//!
//! A checkpoint holds laws and sums, but no evidence. So a stored point is planned again, under
//! its stored laws, before more trees are added to its sums.

use super::guide_search::GuideSearch;
use super::job::{GuideKey, Planned};
use super::point_run::{PointRun, Role};
use super::queue::Work;
use super::sample_set::SampleSet;
use crate::checkpoint::format::{self, Answer, PointState, Progress, Sums};
use crate::evidence::Rival;
use crate::guide::Region;
use crate::methods::StoppingRule;
use crate::{Complex, Estimate};

/// A stored point on its way back into the run.
#[derive(Clone, Debug)]
pub struct Resumed {
    stored: PointState,
    /// Whether the stored answer would do for this run, and whether it is kept as it is.
    suffices: bool,
    is_kept: bool,
    /// The stored samples that have been planned so far.
    sets: Vec<(Role, SampleSet)>,
}

impl Resumed {
    /// `None` if the point must start again.
    pub fn new(mut stored: PointState, rule: &StoppingRule, same_target: bool) -> Option<Resumed> {
        let was_finished = same_target && stored.finished;
        let meets_rule =
            stored.answer.as_ref().is_some_and(|answer| rule.is_met_by(&answer.estimate()));
        if let Some(answer) = stored.answer.as_mut().filter(|_| !same_target) {
            answer.converged = meets_rule;
        }
        let suffices = was_finished || meets_rule;
        let converged = stored.answer.as_ref().is_some_and(|answer| answer.converged);
        let is_kept = stored.progress.is_none() || (was_finished && converged);
        (suffices || !is_kept).then_some(Resumed { stored, suffices, is_kept, sets: Vec::new() })
    }

    pub fn stored(&self) -> PointState {
        PointState { finished: self.suffices, ..self.stored.clone() }
    }

    pub fn answer(&self) -> Option<Estimate> {
        self.stored.answer.as_ref().map(Answer::estimate)
    }

    fn next_samples(&self) -> Option<&format::StoredSamples> {
        self.stored.progress.as_ref().filter(|_| !self.is_kept)?.samples.get(self.sets.len())
    }

    /// `None` if the stored answer stands.
    pub fn next_work(&self) -> Option<Work> {
        let samples = self.next_samples()?;
        Some(Work::Plan(samples.guide.as_ref().map(guide_key), 0.0, Some(samples.law.law())))
    }

    /// Takes the plan that was asked for. False if the point must start again.
    pub fn planned(&mut self, planned: Planned) -> bool {
        match (self.next_samples(), planned) {
            (Some(samples), Planned::Ready(plan))
                if plan.proposal.guide.is_some() == samples.guide.is_some() =>
            {
                let role = match (&samples.guide, samples.is_pilot) {
                    (None, _) => Role::Unguided,
                    (_, false) => Role::Guided,
                    (_, true) => Role::Pilot,
                };
                let mut set = SampleSet::new(*plan);
                set.sums = samples.sums.tally();
                set.partial = samples.partial_sums.as_ref().map(|sums| Box::new(sums.tally()));
                self.sets.push((role, set));
                true
            }
            _ => {
                self.is_kept = self.suffices;
                self.is_kept
            }
        }
    }

    /// The point as it was, once all its samples have been planned.
    pub fn finish(&mut self) -> Option<PointRun> {
        if self.is_kept || self.next_samples().is_some() {
            return None;
        }
        let Progress { guide_search: search, work, dropped, .. } = self.stored.progress.as_ref()?;
        let mut run = PointRun {
            guide_search: GuideSearch {
                degrees_tried: search.degrees_tried,
                alone: search.on_own_region,
                best: search.least_remainder,
                misses: search.tried_since_gain,
            },
            spent: *work,
            dropped: dropped
                .map(|([re, im], stderr)| Rival { value: Complex::new(re, im), stderr }),
            ..PointRun::default()
        };
        for (role, set) in self.sets.drain(..) {
            run.sets[role as usize] = Some(Box::new(set));
        }
        Some(run)
    }
}

pub fn store(run: &PointRun, rule: &StoppingRule, dim: usize) -> PointState {
    PointState {
        answer: run.best(rule).map(|(_, estimate)| Answer::of(estimate)),
        finished: run.is_finished,
        progress: Some(progress(run, dim)),
    }
}

fn progress(run: &PointRun, dim: usize) -> Progress {
    let samples = |role| {
        let SampleSet { plan, sums, partial, .. } = run.set(role)?;
        Some(format::StoredSamples {
            guide: plan.proposal.guide.map(|GuideKey { region, degree }| format::StoredGuide {
                centre: region.centre.iter().take(dim).map(|z| [z.re, z.im]).collect(),
                spread: region.spread,
                time: region.time,
                degree,
            }),
            is_pilot: role == Role::Pilot,
            law: format::StoredLaw::of(&plan.proposal.law),
            sums: Sums::of(sums),
            partial_sums: partial.as_deref().map(Sums::of),
        })
    };
    Progress {
        samples: [Role::Unguided, Role::Guided, Role::Pilot]
            .into_iter()
            .filter_map(samples)
            .collect(),
        guide_search: format::StoredSearch {
            degrees_tried: run.guide_search.degrees_tried,
            on_own_region: run.guide_search.alone,
            least_remainder: run.guide_search.best,
            tried_since_gain: run.guide_search.misses,
        },
        work: run.spent,
        dropped: run.dropped.map(|Rival { value, stderr }| ([value.re, value.im], stderr)),
    }
}

fn guide_key(guide: &format::StoredGuide) -> GuideKey {
    let coordinate =
        |k: usize| guide.centre.get(k).map_or(Complex::ZERO, |&[re, im]| Complex::new(re, im));
    let region =
        Region { centre: [0, 1, 2].map(coordinate), spread: guide.spread, time: guide.time };
    GuideKey { region, degree: guide.degree }
}
