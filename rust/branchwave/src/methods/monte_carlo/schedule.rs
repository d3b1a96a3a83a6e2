//! Every point's state, the jobs that advance it, and the answers so far.

use std::sync::Arc;

use super::guide_search::{GuideRegions, relative_cost};
use super::job::{Planned, TreeOutcome};
use super::point_run::{Guiding, PointRun, Step};
use super::queue::{Batch, Queue, Work};
use super::refusals::check_reach;
use super::regions::Regions;
use super::resume::{self, Resumed};
use super::shortfall::Misses;
use super::worker::TreeWorker;
use crate::checkpoint::format::State;
use crate::error::invalid;
use crate::guide::Region;
use crate::inspect::Finding;
use crate::methods::{Job, Request, Shortfall, Solver, Ticket, Worker, from_bytes, to_bytes};
use crate::trees::{MOST_SAMPLES, classic};
use crate::{Estimate, Estimator, Method, Result};

/// The points taken on at a time. Memory is needed only for those under way.
const INTAKE: usize = 256;
/// The most points in one job. Growing the trees is a small part of the work for this many.
const BATCH: usize = 64;

#[derive(Clone, Debug)]
pub(super) enum Slot {
    Waiting,
    /// From a checkpoint, and not yet planned again.
    Resumed(Box<Resumed>),
    Open(Box<PointRun>),
    Closed(Box<Estimate>),
}

pub struct MonteCarlo {
    request: Request,
    guiding: Guiding,
    pub(super) worker: Arc<TreeWorker>,
    pub(super) slots: Vec<Slot>,
    /// The points not yet taken on, last first. Equal times are together, to share trees.
    waiting: Vec<u32>,
    pub(super) queue: Queue,
    regions: Regions,
    guide_cost: f64,

    done: usize,
    /// The points that have no answer of any kind yet.
    unanswered: usize,
    shortfall: Misses,
    restarted: usize,
}

impl Solver for MonteCarlo {
    fn worker(&self) -> Arc<dyn Worker> {
        self.worker.clone()
    }

    fn next_job(&mut self) -> Result<Option<Job>> {
        // Against the clock, every point gets an answer first, and then they take turns.
        let timed = self.request.options.max_time.is_some();
        let urgent = |solver: &Self| {
            let awaits_answer =
                |batch: &Batch| !solver.is_answered(batch.points[0]) && !batch.has_jobs_out();
            solver.queue.front().is_some_and(|batch| !timed || awaits_answer(batch))
        };
        while !urgent(self) && !self.waiting.is_empty() {
            let intake = self.waiting.split_off(self.waiting.len().saturating_sub(INTAKE));
            self.schedule(intake.into_iter().rev().map(|point| point as usize));
        }
        if self.is_finished() || (self.request.is_late() && !urgent(self)) {
            return Ok(None);
        }
        // A first answer needs no new guide, so building one must stop in time too.
        let builds_guide =
            matches!(self.queue.front(), Some(Batch { work: Work::Plan(Some(_), _, None), .. }));
        let is_needed = urgent(self) && !builds_guide;
        let finding = |point: usize| match &self.slots[point] {
            Slot::Open(run) => run.finding.clone(),
            _ => None,
        };
        let limit = self.request.time_left().filter(|_| !is_needed);
        let next = self.queue.pop(&self.request.points, finding, timed);
        Ok(next.map(|(ticket, job, work)| Job { ticket, body: to_bytes(&job), work, limit }))
    }

    fn absorb(&mut self, ticket: Ticket, outcome: Option<&[u8]>) -> Result<()> {
        let outcome = outcome.map(from_bytes).transpose()?;
        let Some(mut batch) = self.queue.batches.remove(&ticket) else { return Ok(()) };
        let answered = |solver: &Self, points: &[usize]| {
            points.iter().filter(|&&point| solver.is_answered(point)).count()
        };
        let before = answered(self, &batch.points);
        let complete = match (outcome, &batch.work) {
            (Some(TreeOutcome::Planned(plans)), &Work::Plan(_, cost, _)) => {
                for (&point, (planned, finding)) in batch.points.iter().zip(plans) {
                    self.absorb_plan(point, planned, finding, cost);
                }
                true
            }
            (Some(TreeOutcome::Sampled { first, tallies }), &Work::Sample { role, .. }) => {
                for tallies in batch.due(first, tallies) {
                    for (&point, tally) in batch.points.iter().zip(tallies) {
                        if let Slot::Open(run) = &mut self.slots[point] {
                            run.sampled(role, tally);
                        }
                    }
                }
                batch.is_complete()
            }
            (None, Work::Plan(..)) => true,
            _ => false,
        };
        self.unanswered = self.unanswered + before - answered(self, &batch.points);
        if complete {
            self.schedule(batch.points);
        } else {
            self.queue.batches.insert(ticket, batch);
        }
        Ok(())
    }

    fn is_finished(&self) -> bool {
        self.done == self.slots.len() || (self.unanswered == 0 && self.request.is_late())
    }

    fn estimate(&self, point: usize) -> Estimate {
        let estimate = match &self.slots[point] {
            Slot::Waiting => None,
            Slot::Resumed(resumed) => resumed.answer(),
            Slot::Open(run) => run.best(&self.request.rule).map(|(_, estimate)| estimate),
            Slot::Closed(estimate) => Some(Estimate::clone(estimate)),
        };
        estimate.unwrap_or_else(|| Estimate::missing(self.usual_estimator()))
    }

    fn progress(&self) -> f64 {
        // A batch's points are about equally far, so the first stands for all.
        let of_batch = |batch: &Batch| match &self.slots[batch.points[0]] {
            Slot::Open(run) => run.progress(&self.request.rule) * batch.points.len() as f64,
            _ => 0.0,
        };
        let points = self.done as f64 + self.queue.batches.values().map(of_batch).sum::<f64>();
        points / self.slots.len() as f64
    }

    fn shortfall(&self) -> Option<Shortfall> {
        let (rule, mut shortfall) = (&self.request.rule, self.shortfall.clone());
        for &point in self.queue.batches.values().flat_map(|batch| &batch.points) {
            if let Slot::Open(run) = &self.slots[point]
                && let Some((set, estimate)) = run.best(rule)
            {
                shortfall.note(rule, set, &estimate);
            }
        }
        shortfall.found()
    }

    fn save(&self) -> State {
        let (rule, dim) = (&self.request.rule, self.request.problem.dim());
        let point = |slot: &Slot| match slot {
            Slot::Waiting | Slot::Closed(_) => None,
            Slot::Resumed(resumed) => Some(resumed.stored()),
            Slot::Open(run) => Some(resume::store(run, rule, dim)),
        };
        let points = self.slots.iter().map(point).collect();
        State::new(Some(rule.target()), points)
    }

    fn restore(&mut self, state: State) -> Result<()> {
        let rule = &self.request.rule;
        let same_target = state.target == Some(rule.target());
        for (slot, stored) in self.slots.iter_mut().zip(state.points) {
            match stored.map(|stored| Resumed::new(stored, rule, same_target)) {
                Some(Some(resumed)) => *slot = Slot::Resumed(Box::new(resumed)),
                Some(None) => self.restarted += 1,
                None => {}
            }
        }
        self.unanswered = (0..self.slots.len()).filter(|&point| !self.is_answered(point)).count();
        Ok(())
    }

    fn restarted(&self) -> usize {
        self.restarted
    }
}

impl MonteCarlo {
    pub fn new(request: Request, guiding: Guiding) -> Result<MonteCarlo> {
        let Request { problem, options, points, rule, .. } = &request;
        let latest = points.latest_time();
        problem.equations().iter().try_for_each(|equation| check_reach(equation, latest))?;
        let is_classic = matches!(options.method, Method::Classic(_));
        let most = if is_classic { classic::MOST_SAMPLES } else { MOST_SAMPLES };
        if let Some(samples) = rule.samples.filter(|samples| !(1..=most).contains(samples)) {
            return Err(invalid!("samples must be between 1 and {most}, not {samples}"));
        }
        let has_regions = guiding != Guiding::Never && !problem.equation().is_high_dimensional();
        let sharing = has_regions && rule.samples.is_none() && points.len() > 1;
        let mut waiting: Vec<u32> = (0..points.len() as u32).rev().collect();
        waiting.sort_by(|&a, &b| points.t(b as usize).total_cmp(&points.t(a as usize)));
        Ok(MonteCarlo {
            guiding,
            worker: Arc::new(TreeWorker::new(problem, options)?),
            slots: vec![Slot::Waiting; points.len()],
            waiting,
            queue: Queue::default(),
            regions: if sharing {
                Regions::new(points, request.equation().c)
            } else {
                Regions::default()
            },
            guide_cost: relative_cost(problem.equations()),
            done: 0,
            unanswered: points.len(),
            shortfall: Misses::default(),
            restarted: 0,
            request,
        })
    }

    fn is_answered(&self, point: usize) -> bool {
        match &self.slots[point] {
            Slot::Waiting => false,
            Slot::Resumed(resumed) => resumed.answer().is_some(),
            Slot::Open(run) => run.has_samples(),
            Slot::Closed(_) => true,
        }
    }

    /// Queues the next step of each point. Points with the same step go together.
    fn schedule(&mut self, points: impl IntoIterator<Item = usize>) {
        let mut groups: Vec<(Work, bool, Vec<usize>)> = Vec::new();
        for point in points {
            let Some(work) = self.next_work(point) else {
                self.close(point);
                continue;
            };
            let urgent = self.request.options.max_time.is_none() || !self.is_answered(point);
            let has_room =
                |members: &Vec<usize>| members.len() < BATCH || matches!(work, Work::Plan(..));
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
            let Some(run) = resumed.finish() else { return resumed.next_work() };
            self.slots[point] = Slot::Open(Box::new(run));
        }
        let is_late = self.request.is_late();
        let Slot::Open(run) = &mut self.slots[point] else { return None };
        let Request { points, problem, options, .. } = &self.request;
        let regions = GuideRegions {
            dim: problem.dim(),
            relative_cost: self.guide_cost,
            own: Region::cone(points.z(point), points.t(point)),
            shared: self.regions.of(point),
            fitted: matches!(options.method, Method::GuidedBy(_)),
        };
        let step = if is_late && !run.has_samples() {
            run.hurried_step(&self.request.rule)
        } else {
            run.step(&self.request.rule, self.guiding, &regions)
        };
        match step {
            Step::Plan(guide, cost) => Some(Work::Plan(guide, cost, None)),
            Step::Sample(role, end) => run.set(role).map(|set| {
                let plan = &set.plan;
                Work::Sample {
                    role,
                    proposal: plan.proposal.clone(),
                    first: set.settled(),
                    end,
                    cost: plan.cost,
                }
            }),
            Step::Done => None,
        }
    }

    fn close(&mut self, point: usize) {
        self.done += 1;
        let Slot::Open(run) = &mut self.slots[point] else { return };
        run.is_finished = true;
        let (set, estimate) = run.best(&self.request.rule).expect("a finished point has samples");
        self.shortfall.note(&self.request.rule, set, &estimate);
        if !self.request.resumable {
            self.slots[point] = Slot::Closed(Box::new(estimate));
        }
    }

    fn absorb_plan(&mut self, point: usize, planned: Planned, finding: Finding, cost: f64) {
        let (estimator, slot) = (self.usual_estimator(), &mut self.slots[point]);
        match (planned, &mut *slot) {
            (Planned::Exact(estimate), _) => {
                *slot = Slot::Closed(Box::new(Estimate { estimator, ..estimate }))
            }
            (planned, Slot::Resumed(resumed)) => {
                let goes_on = resumed.planned(planned);
                if !goes_on {
                    *slot = Slot::Waiting;
                    self.restarted += 1;
                }
            }
            (planned, Slot::Open(run)) => {
                run.finding = Some(finding);
                run.planned(
                    if let Planned::Ready(plan) = planned { Some(*plan) } else { None },
                    cost,
                );
            }
            _ => {}
        }
    }

    fn usual_estimator(&self) -> Estimator {
        match self.guiding {
            Guiding::WherePossible => Estimator::Guided,
            _ => self.worker.estimator(),
        }
    }
}
