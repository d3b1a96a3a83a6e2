//! A run: every point's progress, the jobs that advance it, and the answers so far.
//!
//! The run hands out jobs and takes their outcomes in any order. Threads, clusters and
//! checkpoints all use just that, and all get the same bits.

mod attempt;
mod goal;
mod job;
mod ladder;
mod queue;
mod recording;
mod regions;
mod remedy;
mod report;
mod resume;
mod sampler;
mod setting;
mod surveyor;
mod threads;
mod track;
mod wire;

use std::sync::Arc;
use std::time::{Duration, Instant};

pub use recording::record_trees;
pub use remedy::find_remedy;
pub use sampler::Sampler;
pub use threads::drive;

use goal::Goal;
use job::{Outcome, Surveyed};
use ladder::Footing;
use queue::{Assignment, Queue, Ticket, Work};
use regions::Regions;
use report::Shortfall;
use resume::Resumed;
use track::{Guiding, Step, Track};

use crate::equation::Point;
use crate::guide::Region;
use crate::problem::equation_of;
use crate::{Estimate, Estimator, Method, Options, Problem, Result};

/// The points taken on at a time. Memory is needed only for those under way.
const INTAKE: usize = 256;
/// The most points in one job. Growing the trees is a small part of the work for this many.
const BATCH: usize = 64;

#[derive(Clone, Debug)]
enum Slot {
    Waiting,
    /// From a checkpoint, and not yet surveyed again.
    Resumed(Box<Resumed>),
    Open(Box<Track>),
    Closed(Box<Estimate>),
}

pub struct Run {
    problem: Problem,
    options: Options,
    sampler: Arc<Sampler>,
    points: Vec<(Point, f64)>,
    slots: Vec<Slot>,
    /// The points not yet taken on, last first. Equal times are together, to share trees.
    waiting: Vec<u32>,
    queue: Queue,
    regions: Regions,

    dim: usize,
    goal: Goal,
    guiding: Guiding,
    fitted: bool,
    /// Whether finished points keep their tallies, for a later run to go on from.
    resumable: bool,
    started: Instant,
    max_time: Option<Duration>,

    done: usize,
    /// The points that have no answer of any kind yet.
    unanswered: usize,
    shortfall: Shortfall,
    /// The points whose stored sums could not be continued.
    restarted: usize,
}

impl Run {
    /// The points come from [`checked_point`](crate::problem::checked_point).
    pub fn new(
        problem: &Problem,
        points: Vec<(Point, f64)>,
        options: &Options,
        resumable: bool,
    ) -> Result<Run> {
        let started = Instant::now();
        let goal = Goal::new(options, points.len())?;
        let guiding = match options.method {
            Method::Classic(_) | Method::Qmc => Guiding::Never,
            Method::Auto => Guiding::WhereBetter,
            Method::Guided | Method::GuidedBy(_) => Guiding::WherePossible,
        };
        let sharing = guiding != Guiding::Never && goal.samples.is_none() && points.len() > 1;
        let regions = if sharing {
            Regions::new(&points, equation_of(problem).c)
        } else {
            Regions::default()
        };
        let mut waiting: Vec<u32> = (0..points.len() as u32).rev().collect();
        waiting.sort_by(|&a, &b| points[b as usize].1.total_cmp(&points[a as usize].1));
        Ok(Run {
            problem: problem.clone(),
            options: options.clone(),
            sampler: Arc::new(Sampler::new(problem, options)?),
            slots: vec![Slot::Waiting; points.len()],
            unanswered: points.len(),
            points,
            waiting,
            queue: Queue::default(),
            regions,
            dim: problem.dim(),
            goal,
            guiding,
            fitted: matches!(options.method, Method::GuidedBy(_)),
            resumable,
            started,
            max_time: options.max_time,
            done: 0,
            shortfall: Shortfall::default(),
            restarted: 0,
        })
    }

    fn is_late(&self) -> bool {
        self.max_time.is_some_and(|limit| self.started.elapsed() >= limit)
    }

    pub fn finished(&self) -> bool {
        self.done == self.points.len() || (self.unanswered == 0 && self.is_late())
    }

    fn is_answered(&self, point: usize) -> bool {
        match &self.slots[point] {
            Slot::Waiting => false,
            Slot::Resumed(resumed) => resumed.answer().is_some(),
            Slot::Open(track) => track.has_samples(),
            Slot::Closed(_) => true,
        }
    }

    /// The next job; `None` until more outcomes are given.
    fn next_job(&mut self) -> Option<Assignment> {
        // Against the clock, every point gets an answer first, and then they take turns.
        let timed = self.max_time.is_some();
        let urgent = |run: &Run| {
            let awaits_answer =
                |batch: &queue::Batch| !run.is_answered(batch.points[0]) && !batch.has_jobs_out();
            run.queue.front().is_some_and(|batch| !timed || awaits_answer(batch))
        };
        while !urgent(self) && !self.waiting.is_empty() {
            let intake = self.waiting.split_off(self.waiting.len().saturating_sub(INTAKE));
            self.schedule(intake.into_iter().rev().map(|point| point as usize));
        }
        if self.finished() || (self.is_late() && !urgent(self)) {
            return None;
        }
        // A first answer needs no new guide, so building one must stop in time too.
        let builds_guide = matches!(self.queue.front()?.work, Work::Survey(Some(_), _, None));
        let is_needed = urgent(self) && !builds_guide;
        let left = self.max_time.map(|limit| limit.saturating_sub(self.started.elapsed()));
        let assignment = self.queue.pop(&self.points, timed)?;
        Some(Assignment { limit: left.filter(|_| !is_needed), ..assignment })
    }

    /// Queues the next step of each point. Points with the same step go together.
    fn schedule(&mut self, points: impl IntoIterator<Item = usize>) {
        let mut groups: Vec<(Work, bool, Vec<usize>)> = Vec::new();
        for point in points {
            let Some(work) = self.next_work(point) else {
                self.close(point);
                continue;
            };
            let urgent = self.max_time.is_none() || !self.is_answered(point);
            let has_room =
                |members: &Vec<usize>| members.len() < BATCH || matches!(work, Work::Survey(..));
            match groups
                .iter_mut()
                .rfind(|group| group.0 == work && group.1 == urgent && has_room(&group.2))
            {
                Some((_, _, members)) => members.push(point),
                None => groups.push((work, urgent, vec![point])),
            }
        }
        for (work, urgent, members) in groups.into_iter().rev() {
            self.queue.push(members, work, urgent);
        }
    }

    fn next_work(&mut self, point: usize) -> Option<Work> {
        if let Slot::Waiting = self.slots[point] {
            self.slots[point] = Slot::Open(Box::default());
        }
        if let Slot::Resumed(resumed) = &mut self.slots[point] {
            let Some(track) = resumed.finish() else { return resumed.next_work() };
            self.slots[point] = Slot::Open(Box::new(track));
        }
        let is_late = self.is_late();
        let Slot::Open(track) = &mut self.slots[point] else { return None };
        let (centre, time) = self.points[point];
        let own = Region { centre, spread: 0.0, time };
        let footing =
            Footing { dim: self.dim, own, shared: self.regions.of(point), fitted: self.fitted };
        let step = if is_late && !track.has_samples() {
            track.hurried_step(&self.goal)
        } else {
            track.step(&self.goal, self.guiding, &footing)
        };
        match step {
            Step::Survey(guide, cost) => Some(Work::Survey(guide, cost, None)),
            Step::Sample(role, end) => track.attempt(role).map(|attempt| {
                let survey = &attempt.survey;
                Work::Sample {
                    role,
                    recipe: survey.recipe.clone(),
                    first: attempt.settled(),
                    end,
                    cost: survey.cost,
                }
            }),
            Step::Done => None,
        }
    }

    fn close(&mut self, point: usize) {
        self.done += 1;
        let Slot::Open(track) = &mut self.slots[point] else { return };
        track.is_finished = true;
        let (attempt, estimate) = track.best(&self.goal).expect("a finished point has samples");
        self.shortfall.note(&self.goal, attempt, &estimate);
        if !self.resumable {
            self.slots[point] = Slot::Closed(Box::new(estimate));
        }
    }

    /// Takes the outcome of a job.
    fn absorb(&mut self, ticket: Ticket, outcome: Outcome) {
        let Some(mut batch) = self.queue.batches.remove(&ticket) else { return };
        let answered = |run: &Run, points: &[usize]| {
            points.iter().filter(|&&point| run.is_answered(point)).count()
        };
        let before = answered(self, &batch.points);
        let complete = match (outcome, &batch.work) {
            (Outcome::Surveyed(surveys), &Work::Survey(_, cost, _)) => {
                for (&point, surveyed) in batch.points.iter().zip(surveys) {
                    self.absorb_survey(point, surveyed, cost);
                }
                true
            }
            (Outcome::Sampled { first, tallies }, &Work::Sample { role, .. }) => {
                for tallies in batch.due(first, tallies) {
                    for (&point, tally) in batch.points.iter().zip(tallies) {
                        if let Slot::Open(track) = &mut self.slots[point] {
                            track.sampled(role, tally);
                        }
                    }
                }
                batch.is_complete()
            }
            (Outcome::Late, Work::Survey(..)) => true,
            _ => false,
        };
        self.unanswered = self.unanswered + before - answered(self, &batch.points);
        if complete {
            self.schedule(batch.points);
        } else {
            self.queue.batches.insert(ticket, batch);
        }
    }

    fn absorb_survey(&mut self, point: usize, surveyed: Surveyed, cost: f64) {
        let estimator = self.usual_estimator();
        match (surveyed, &mut self.slots[point]) {
            (Surveyed::Exact(estimate), slot) => {
                *slot = Slot::Closed(Box::new(Estimate { estimator, ..estimate }))
            }
            (surveyed, slot @ Slot::Resumed(_)) => {
                if let Slot::Resumed(resumed) = slot
                    && !resumed.surveyed(surveyed)
                {
                    *slot = Slot::Waiting;
                    self.restarted += 1;
                }
            }
            (Surveyed::Ready(survey), Slot::Open(track)) => track.surveyed(Some(*survey), cost),
            (Surveyed::NoGuide, Slot::Open(track)) => track.surveyed(None, cost),
            _ => {}
        }
    }

    fn usual_estimator(&self) -> Estimator {
        match self.guiding {
            Guiding::WherePossible => Estimator::Guided,
            _ => self.sampler.surveyor.setting.model.estimator,
        }
    }

    /// The answers so far, in the order of the points.
    pub fn estimates(&self) -> impl ExactSizeIterator<Item = Estimate> {
        self.slots.iter().map(|slot| match slot {
            Slot::Waiting => Estimate::missing(self.usual_estimator()),
            Slot::Resumed(resumed) => {
                resumed.answer().unwrap_or_else(|| Estimate::missing(self.usual_estimator()))
            }
            Slot::Closed(estimate) => Estimate::clone(estimate),
            Slot::Open(track) => track.best(&self.goal).map_or_else(
                || Estimate::missing(self.usual_estimator()),
                |(_, estimate)| estimate,
            ),
        })
    }

    /// The share of the run that is done, roughly.
    pub fn progress(&self) -> f64 {
        // A batch's points are about equally far, so the first stands for all.
        let of_batch = |batch: &queue::Batch| match &self.slots[batch.points[0]] {
            Slot::Open(track) => track.progress(&self.goal) * batch.points.len() as f64,
            _ => 0.0,
        };
        let points = self.done as f64 + self.queue.batches.values().map(of_batch).sum::<f64>();
        let time =
            self.max_time.map_or(0.0, |limit| self.started.elapsed().div_duration_f64(limit));
        (points / self.points.len() as f64).max(time).min(1.0)
    }
}
