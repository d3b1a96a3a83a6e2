//! The stage under way, and the best answer for each point so far.

use std::sync::Arc;

use super::policy::{Effort, Family, STAGES, is_final};
use super::worker::{AutoWorker, SPECTRAL_MARK};
use crate::checkpoint::format::{Answer, PointState, Progress, State, StoredStage};
use crate::methods::interpolation::Interpolation;
use crate::methods::{
    Constructor, Job, Request, Shortfall, Solver, StoppingRule, Ticket, Worker, keep_best,
};
use crate::{Doubt, Error, Estimate, Estimator, Result};

/// A ticket has the stage's index above these bits.
const TICKET_BITS: u32 = 56;

struct Stage {
    index: usize,
    /// Rising.
    points: Vec<usize>,
    solver: Box<dyn Solver>,
}

pub struct Auto {
    request: Request,
    worker: Arc<AutoWorker>,
    /// `None` once all are over.
    stage: Option<Stage>,
    /// From the stages that are over.
    best: Vec<Option<Estimate>>,
    /// Whether the spectral method has done what it can for each point.
    was_marched: Vec<bool>,
    /// The sums of the trees, if the run is resumable, and whether they came from an earlier call.
    /// Only then are they continued, so that a checkpoint changes no bits.
    sums: Vec<Option<Box<Progress>>>,
    continues_sums: bool,
    /// By [`Family`], from its last stage.
    advice: [Option<String>; 3],
    /// Why a method would not serve. It is raised only if no other does.
    refusal: Option<Error>,
    restarted: usize,
}

impl Solver for Auto {
    fn worker(&self) -> Arc<dyn Worker> {
        self.worker.clone()
    }

    fn next_job(&mut self) -> Result<Option<Job>> {
        while let Some(stage) = &mut self.stage {
            if let Some(mut job) = stage.solver.next_job()? {
                if STAGES[stage.index].0 == Family::Spectral {
                    job.body.insert(0, SPECTRAL_MARK);
                }
                return Ok(Some(Job {
                    ticket: job.ticket | (stage.index as u64) << TICKET_BITS,
                    ..job
                }));
            } else if !stage.solver.is_finished() {
                break;
            }
            self.end_stage()?;
        }
        Ok(None)
    }

    fn absorb(&mut self, ticket: Ticket, outcome: Option<&[u8]>) -> Result<()> {
        let Some(stage) =
            self.stage.as_mut().filter(|stage| stage.index as u64 == ticket >> TICKET_BITS)
        else {
            return Ok(());
        };
        match stage.solver.absorb(ticket & ((1 << TICKET_BITS) - 1), outcome) {
            Err(refusal @ Error::Invalid(_)) => {
                self.refusal = Some(refusal);
                self.end_stage()
            }
            absorbed => absorbed,
        }
    }

    fn is_finished(&self) -> bool {
        self.stage.as_ref().is_none_or(|stage| {
            let has_value = |point| self.estimate(point).has_value();
            self.request.is_late()
                && stage.solver.is_finished()
                && (0..self.best.len()).all(has_value)
        })
    }

    fn estimate(&self, point: usize) -> Estimate {
        let latest = self.stage.as_ref().and_then(|stage| {
            let is_all = stage.points.len() == self.best.len();
            Some(stage.solver.estimate(if is_all {
                point
            } else {
                stage.points.binary_search(&point).ok()?
            }))
        });
        match (self.best[point].clone(), latest) {
            (Some(best), Some(latest)) => best.or_better(latest),
            (best, latest) => best.or(latest).unwrap_or_else(|| Estimate::missing(Estimator::Qmc)),
        }
    }

    fn progress(&self) -> f64 {
        let Some(stage) = &self.stage else { return 1.0 };
        // The pilot settles no point.
        let left = if STAGES[stage.index].1 == Effort::Pilot {
            self.best.len() as f64
        } else {
            stage.points.len() as f64 * (1.0 - stage.solver.progress())
        };
        1.0 - left / self.best.len() as f64
    }

    fn shortfall(&self) -> Option<Shortfall> {
        let was_named = self.request.rule.tolerance.is_some();
        let is_short = |estimate: &Estimate| {
            !estimate.converged && estimate.has_value() && (was_named || estimate.reliable())
        };
        let is_open = |&point: &usize| !self.best[point].as_ref().is_some_and(Estimate::is_settled);
        let open = (0..self.best.len()).filter(is_open);
        let short: Vec<Estimate> =
            open.map(|point| self.estimate(point)).filter(is_short).collect();
        let worst = short.iter().max_by(|a, b| a.stderr().total_cmp(&b.stderr()))?;
        let family =
            if worst.estimator == Estimator::Spectral { Family::Spectral } else { Family::Trees };
        let current = self.stage.as_ref().filter(|stage| STAGES[stage.index].0 == family);
        let advice = current
            .and_then(|stage| Some(stage.solver.shortfall()?.worst))
            .or(self.advice[family as usize].clone());
        let plain = || {
            format!(
                "has an error of {:.1e}; allow more time, or loosen the tolerance",
                worst.stderr()
            )
        };
        Some(Shortfall { points: short.len(), worst: advice.unwrap_or_else(plain) })
    }

    fn save(&self) -> State {
        let point = |(point, best): (usize, &Option<Estimate>)| {
            let progress = self.sums.get(point).and_then(|sums| sums.as_deref().cloned());
            let finished = best
                .as_ref()
                .is_some_and(|best| self.stage.is_none() || is_final(best, &self.request));
            let answer = best.clone().map(Answer::of);
            (answer.is_some() || progress.is_some()).then_some(PointState {
                answer,
                finished,
                progress,
            })
        };
        let stage = StoredStage {
            index: self.stage.as_ref().map_or(STAGES.len(), |stage| stage.index),
            points: self.stage.as_ref().map_or(Vec::new(), |stage| stage.points.clone()),
            state: self.stage.as_ref().map(|stage| Box::new(stage.solver.save())),
            was_marched: (0..self.best.len()).filter(|&point| self.was_marched[point]).collect(),
            continues_sums: self.continues_sums,
        };
        let points = self.best.iter().enumerate().map(point).collect();
        State { stage: Some(stage), ..State::new(Some(self.request.rule.target()), points) }
    }

    fn restore(&mut self, state: State) -> Result<()> {
        let rule = self.request.rule;
        let same_target = state.target == Some(rule.target());
        let goes_on = same_target && state.stage.is_some();
        self.stage = None;
        for (point, stored) in state.points.into_iter().enumerate() {
            self.take_stored(point, stored, (same_target, goes_on));
        }
        match state.stage {
            Some(stage) if goes_on => {
                stage.was_marched.iter().for_each(|&point| self.was_marched[point] = true);
                self.continues_sums = stage.continues_sums;
                if let Some(state) = stage.state {
                    let open = if STAGES[stage.index].1 == Effort::Pilot {
                        self.best.len()
                    } else {
                        stage.points.len()
                    };
                    let rule = STAGES[stage.index].1.rule(&rule, open).unwrap_or(rule);
                    let mut solver = self.solver(stage.index, &stage.points, rule)?;
                    solver.restore(*state)?;
                    self.stage = Some(Stage { index: stage.index, points: stage.points, solver });
                }
                return Ok(());
            }
            Some(StoredStage { points, state: Some(state), .. }) => {
                for (point, stored) in
                    points.into_iter().zip(state.points).filter(|(_, stored)| stored.is_some())
                {
                    self.take_stored(point, stored, (false, false));
                }
            }
            _ => {}
        }
        self.continues_sums = true;
        self.begin_stage(0)
    }

    fn restarted(&self) -> usize {
        self.restarted + self.stage.as_ref().map_or(0, |stage| stage.solver.restarted())
    }
}

impl Auto {
    /// With the constructors of the trees' solver and of the spectral one.
    pub fn new(request: Request, constructors: [Constructor; 2]) -> Result<Auto> {
        let count = request.points.len();
        let mut auto = Auto {
            worker: Arc::new(AutoWorker::new(&request, constructors)),
            stage: None,
            best: vec![None; count],
            was_marched: vec![false; count],
            sums: vec![None; if request.resumable { count } else { 0 }],
            continues_sums: false,
            advice: Default::default(),
            refusal: None,
            restarted: 0,
            request,
        };
        auto.begin_stage(0)?;
        Ok(auto)
    }

    fn take_stored(
        &mut self,
        point: usize,
        stored: Option<PointState>,
        (same_target, goes_on): (bool, bool),
    ) {
        let Some(PointState { answer, finished, progress }) = stored else { return };
        let mut answer = answer.map(|answer| answer.estimate());
        if let Some(answer) = answer.as_mut().filter(|_| !same_target) {
            answer.converged = self.request.rule.is_met_by(answer);
        }
        // An answer from sums that will be continued is judged again, on today's evidence.
        let is_marched = |answer: &Estimate| answer.estimator == Estimator::Spectral;
        let stands = |answer: &Estimate| {
            goes_on
                || is_marched(answer)
                || (progress.is_none() && (answer.is_settled() || (finished && same_target)))
        };
        let has_answer = answer.is_some();
        match answer.filter(stands) {
            Some(answer) => keep_best(&mut self.best[point], answer),
            None => self.restarted += usize::from(has_answer && progress.is_none()),
        }
        if let (Some(progress), Some(sums)) = (progress, self.sums.get_mut(point)) {
            *sums = Some(Box::new(progress));
        }
    }

    fn end_stage(&mut self) -> Result<()> {
        let Some(Stage { index, points, solver }) = self.stage.take() else { return Ok(()) };
        let (family, effort) = STAGES[index];
        if effort == Effort::Pilot {
            let are_cheap = solver.estimate(0).is_settled();
            return self.begin_stage(index + if are_cheap { 1 } else { 2 });
        }
        for (own, &point) in points.iter().enumerate() {
            let found = solver.estimate(own);
            self.was_marched[point] |=
                family == Family::Spectral && found.doubt != Some(Doubt::Unfinished);
            if found.has_value() || family != Family::Interpolation {
                keep_best(&mut self.best[point], found);
            }
        }
        if self.request.resumable && family == Family::Trees {
            for (&point, stored) in points.iter().zip(solver.save().points) {
                if let Some(progress) = stored.and_then(|stored| stored.progress) {
                    self.sums[point] = Some(Box::new(progress));
                }
            }
        }
        self.advice[family as usize] = solver.shortfall().map(|shortfall| shortfall.worst);
        self.restarted += solver.restarted();
        self.begin_stage(index + 1)
    }

    /// The first stage from `first` on that has something to do.
    fn begin_stage(&mut self, first: usize) -> Result<()> {
        let Request { rule, points: all, .. } = self.request.clone();
        for (index, &(family, effort)) in STAGES.iter().enumerate().skip(first) {
            let is_late = self.request.is_late();
            if family == Family::Interpolation && (is_late || !Interpolation::suits(&self.request))
            {
                continue;
            }
            let is_open = |&point: &usize| match &self.best[point] {
                _ if family == Family::Spectral && (is_late || self.was_marched[point]) => false,
                Some(best) if is_late => !best.has_value() && best.estimator == Estimator::Spectral,
                // Trees have had their chance to show that there is no blow-up.
                Some(best) if effort == Effort::Full && best.doubt == Some(Doubt::BlowUp) => false,
                Some(best) => !is_final(best, &self.request),
                None => true,
            };
            let mut points: Vec<usize> = (0..all.len()).filter(is_open).collect();
            if family == Family::Trees {
                let is_marched = |point: &usize| {
                    self.best[*point].as_ref().is_some_and(|best| {
                        best.reliable() && best.estimator == Estimator::Spectral
                    })
                };
                if !effort
                    .can_improve(&rule, points.iter().filter(|point| is_marched(point)).count())
                {
                    points.retain(|point| !is_marched(point));
                }
            }
            let Some(own_rule) = effort.rule(&rule, points.len()).filter(|_| !points.is_empty())
            else {
                continue;
            };
            let was_enough = |earlier: Effort| {
                earlier.rule(&rule, points.len()).is_some_and(|own| own.budget >= rule.budget)
            };
            match effort {
                Effort::Pilot if self.continues_sums || is_late => continue,
                Effort::Pilot => {
                    points = Vec::from_iter(
                        points.into_iter().max_by(|&a, &b| all.t(a).total_cmp(&all.t(b))),
                    )
                }
                Effort::Moderate if family == Family::Trees && was_enough(Effort::Brief) => {
                    continue;
                }
                Effort::Full if family == Family::Trees && was_enough(Effort::Moderate) => continue,
                _ => {}
            }
            match self.solver(index, &points, own_rule) {
                Ok(mut solver) => {
                    if self.continues_sums && family == Family::Trees {
                        solver.restore(self.stored_sums(&points))?;
                    }
                    self.stage = Some(Stage { index, points, solver });
                    return Ok(());
                }
                Err(refusal @ Error::Invalid(_)) => _ = self.refusal.get_or_insert(refusal),
                Err(error) => return Err(error),
            }
        }
        let is_served = |best: &Option<Estimate>| {
            best.as_ref().is_some_and(|best| best.doubt != Some(Doubt::Unfinished))
        };
        let was_refused = !self.request.is_late()
            && self.best.iter().all(|best| {
                !is_served(best) || best.as_ref().is_some_and(|best| best.stderr() == 0.0)
            });
        self.refusal
            .take()
            .filter(|_| was_refused && !self.best.iter().all(is_served))
            .map_or(Ok(()), Err)
    }

    fn solver(
        &self,
        index: usize,
        points: &[usize],
        rule: StoppingRule,
    ) -> Result<Box<dyn Solver>> {
        let mut request = self.request.for_points(points);
        request.rule = rule;
        self.worker.solver(STAGES[index].0, request)
    }

    fn stored_sums(&self, points: &[usize]) -> State {
        let stored = |&point: &usize| {
            let progress = Some(Progress::clone(self.sums.get(point)?.as_ref()?));
            Some(PointState { answer: None, finished: false, progress })
        };
        State::new(None, points.iter().map(stored).collect())
    }
}
