//! Saves a run's state, and goes on from a saved one.
//!
//! A checkpoint holds laws and sums, but no evidence. So a stored point is surveyed again, under
//! its stored laws, before more trees are added to its sums.

use super::attempt::Attempt;
use super::goal::Goal;
use super::job::{GuideKey, Surveyed};
use super::ladder::Ladder;
use super::queue::Work;
use super::track::{Role, Track};
use super::{Run, Slot};
use crate::checkpoint::format::{self, Answer, PointState, Progress, State, Sums, Target};
use crate::checkpoint::{REVISION, decode, encode};
use crate::error::invalid;
use crate::evidence::Rival;
use crate::guide::Region;
use crate::{Complex, Estimate, Result};

/// A stored point on its way back into the run.
#[derive(Clone, Debug)]
pub struct Resumed {
    stored: PointState,
    /// Whether the stored answer would do for this run, and whether it is kept as it is.
    suffices: bool,
    is_kept: bool,
    /// The stored samples that have been surveyed so far.
    attempts: Vec<(Role, Attempt)>,
}

impl Resumed {
    pub fn answer(&self) -> Option<Estimate> {
        self.stored.answer.as_ref().map(Answer::estimate)
    }

    fn next_samples(&self) -> Option<&format::Samples> {
        self.stored.progress.as_ref().filter(|_| !self.is_kept)?.samples.get(self.attempts.len())
    }

    /// `None` if the stored answer stands.
    pub fn next_work(&self) -> Option<Work> {
        let samples = self.next_samples()?;
        Some(Work::Survey(samples.guide.as_ref().map(guide_key), 0.0, Some(samples.law.law())))
    }

    /// Takes the survey that was asked for. False if the point must start again.
    pub fn surveyed(&mut self, surveyed: Surveyed) -> bool {
        match (self.next_samples(), surveyed) {
            (Some(samples), Surveyed::Ready(survey))
                if survey.recipe.guide.is_some() == samples.guide.is_some() =>
            {
                let role = match (&samples.guide, samples.is_pilot) {
                    (None, _) => Role::Plain,
                    (_, false) => Role::Guided,
                    (_, true) => Role::Trial,
                };
                let mut attempt = Attempt::new(*survey);
                attempt.sums = samples.sums.tally();
                attempt.partial = samples.partial_sums.as_ref().map(|sums| Box::new(sums.tally()));
                self.attempts.push((role, attempt));
                true
            }
            _ => {
                self.is_kept = self.suffices;
                self.is_kept
            }
        }
    }

    /// The point as it was, once all its samples have been surveyed.
    pub fn finish(&mut self) -> Option<Track> {
        if self.is_kept || self.next_samples().is_some() {
            return None;
        }
        let Progress { guide_search: search, work, dropped, .. } = self.stored.progress.as_ref()?;
        let mut track = Track {
            ladder: Ladder {
                height: search.degrees_tried,
                alone: search.on_own_region,
                best: search.least_remainder,
                misses: search.tried_since_gain,
            },
            spent: *work,
            dropped: dropped
                .map(|([re, im], stderr)| Rival { value: Complex::new(re, im), stderr }),
            ..Track::default()
        };
        for (role, attempt) in self.attempts.drain(..) {
            track.attempts[role as usize] = Some(Box::new(attempt));
        }
        Some(track)
    }
}

impl Run {
    /// What has been merged so far. Jobs under way are left out, and will be done again.
    pub fn state(&self) -> Vec<u8> {
        let point = |slot: &Slot| match slot {
            Slot::Waiting | Slot::Closed(_) => None,
            Slot::Resumed(resumed) => {
                Some(PointState { finished: resumed.suffices, ..resumed.stored.clone() })
            }
            Slot::Open(track) => Some(PointState {
                answer: track.best(&self.goal).map(|(_, estimate)| Answer::of(estimate)),
                finished: track.is_finished,
                progress: Some(progress(track, self.dim)),
            }),
        };
        let points = self.slots.iter().map(point).collect();
        encode(&State { revision: REVISION, target: Some(target(&self.goal)), points })
    }

    /// Goes on from the state of a run with the same problem, method, points and seed.
    pub fn restore(&mut self, state: &[u8]) -> Result<()> {
        let state = decode(state)?;
        if state.points.len() != self.points.len() {
            return Err(invalid!(
                "it has {} points, not {}",
                state.points.len(),
                self.points.len()
            ));
        }
        let same_target = state.target == Some(target(&self.goal));
        for (slot, stored) in self.slots.iter_mut().zip(state.points) {
            let Some(mut stored) = stored else { continue };
            let was_finished = same_target && stored.finished;
            let meets_goal = stored.answer.as_ref().is_some_and(|answer| meets(&self.goal, answer));
            if let Some(answer) = stored.answer.as_mut().filter(|_| !same_target) {
                answer.converged = meets_goal;
            }
            let suffices = was_finished || meets_goal;
            let converged = stored.answer.as_ref().is_some_and(|answer| answer.converged);
            let is_kept = stored.progress.is_none() || (was_finished && converged);
            if is_kept && !suffices {
                self.restarted += 1;
            } else {
                let attempts = Vec::new();
                *slot = Slot::Resumed(Box::new(Resumed { stored, suffices, is_kept, attempts }));
            }
        }
        self.unanswered = (0..self.points.len()).filter(|&point| !self.is_answered(point)).count();
        Ok(())
    }

    /// The number of points whose stored sums could not be continued, and were begun again.
    pub fn restarted(&self) -> usize {
        self.restarted
    }
}

fn target(goal: &Goal) -> Target {
    Target {
        samples: goal.samples,
        tolerance: goal.tolerance.map(<[f64; 2]>::from),
        until_time_limit: goal.insatiable,
    }
}

/// Whether an answer has the accuracy or the samples that were asked for by name.
fn meets(goal: &Goal, answer: &Answer) -> bool {
    let estimate = answer.estimate();
    let is_accurate = |(atol, rtol)| estimate.stderr() <= atol + rtol * estimate.value.norm();
    goal.samples.is_none_or(|samples| estimate.samples >= samples)
        && goal.tolerance.map_or(goal.samples.is_some(), is_accurate)
}

fn progress(track: &Track, dim: usize) -> Progress {
    let samples = |role| {
        let Attempt { survey, sums, partial, .. } = track.attempt(role)?;
        Some(format::Samples {
            guide: survey.recipe.guide.map(|GuideKey { region, degree }| format::Guide {
                centre: region.centre[..dim].iter().map(|z| [z.re, z.im]).collect(),
                spread: region.spread,
                time: region.time,
                degree,
            }),
            is_pilot: role == Role::Trial,
            law: format::Law::of(&survey.recipe.law),
            sums: Sums::of(sums),
            partial_sums: partial.as_deref().map(Sums::of),
        })
    };
    Progress {
        samples: [Role::Plain, Role::Guided, Role::Trial].into_iter().filter_map(samples).collect(),
        guide_search: format::GuideSearch {
            degrees_tried: track.ladder.height,
            on_own_region: track.ladder.alone,
            least_remainder: track.ladder.best,
            tried_since_gain: track.ladder.misses,
        },
        work: track.spent,
        dropped: track.dropped.map(|Rival { value, stderr }| ([value.re, value.im], stderr)),
    }
}

fn guide_key(guide: &format::Guide) -> GuideKey {
    let coordinate =
        |k: usize| guide.centre.get(k).map_or(Complex::ZERO, |&[re, im]| Complex::new(re, im));
    let region =
        Region { centre: [0, 1, 2].map(coordinate), spread: guide.spread, time: guide.time };
    GuideKey { region, degree: guide.degree }
}
