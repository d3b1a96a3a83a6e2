//! The groups of points under way, the jobs that advance them, and the answers so far.

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::group::{Geometry, Group};
use super::layout::Layout;
use super::plane_wave::along_its_line;
use super::rounds::{Round, first_tolerance};
use super::tolerance::Tolerance;
use super::tuning::{
    FINE_SHARE, JOB_WORK, MEMORY_LIMIT, MOST_WALLED_NODES, ROUGH_WORK, TURN, UNIFORM_FINE_SHARE,
};
use super::twins::Twin;
use super::worker::{SpectralJob, SpectralOutcome, SpectralWorker};
use crate::checkpoint::format::{Answer, MethodState, PointState, State};
use crate::error::invalid;
use crate::methods::{
    Job, Request, Shortfall, Solver, Ticket, WORK_PER_SECOND, Worker, from_bytes, keep_best,
    no_answer, to_bytes,
};
use crate::{Doubt, Error, Estimate, Result};

/// Names the way that a saved march is laid out and continued. Raise it when that changes.
const SPECTRAL_REVISION: u32 = 3;
/// The most points at t = 0 in one job.
const AT_START: usize = 4096;
/// The counted work of a plan, and of a value at t = 0.
const SMALL_WORK: (f64, f64) = (1e7, 1e3);

#[derive(Clone, Debug, Serialize, Deserialize)]
enum Task {
    Start(Vec<u32>),
    Plan(Group),
    March(Group, Box<Round>),
}

pub struct Spectral {
    request: Request,
    /// The direction of a plane wave, whose request is in one dimension; else empty.
    line: Vec<f64>,
    worker: Arc<SpectralWorker>,
    answers: Vec<Option<Estimate>>,
    /// By number. A ticket is twice that, plus the twin.
    tasks: BTreeMap<u64, Task>,
    next_number: u64,
    out: HashSet<Ticket>,
    restarted: usize,
}

impl Solver for Spectral {
    fn worker(&self) -> Arc<dyn Worker> {
        self.worker.clone()
    }

    fn next_job(&mut self) -> Result<Option<Job>> {
        let is_late = self.request.is_late();
        let is_due = |&(ticket, task): &(Ticket, &Task)| {
            let twin = ticket as usize % 2;
            let has_work = match task {
                Task::Start(_) => twin == 0,
                Task::Plan(_) => twin == 0 && !is_late,
                Task::March(_, round) => !round.twins[twin].has_ended && !is_late,
            };
            has_work && !self.out.contains(&ticket)
        };
        // The newest first, so that few marches are in memory at once; and the twin that is behind.
        let tasks = self.tasks.iter().rev().flat_map(|(number, task)| {
            let is_ahead = matches!(task, Task::March(_, round) if round.twins[1].time() > round.twins[0].time());
            if is_ahead { [0, 1] } else { [1, 0] }.map(|twin| (2 * number + twin, task))
        });
        let Some((ticket, task)) = tasks.into_iter().find(is_due) else { return Ok(None) };
        let (job, work) = self.job(task, ticket as usize % 2);
        let limit = self.request.time_left().filter(|_| !matches!(task, Task::Start(_)));
        self.out.insert(ticket);
        Ok(Some(Job { ticket, body: to_bytes(&job), work, limit }))
    }

    fn absorb(&mut self, ticket: Ticket, outcome: Option<&[u8]>) -> Result<()> {
        self.out.remove(&ticket);
        let Some(outcome) = outcome.map(from_bytes).transpose()? else { return Ok(()) };
        let Some(task) = self.tasks.remove(&(ticket / 2)) else { return Ok(()) };
        match (task, outcome) {
            (Task::Start(points), SpectralOutcome::Started(values)) => {
                for (point, (value, error)) in points.into_iter().zip(values) {
                    self.answers[point as usize] =
                        Some(Estimate::without_samples(value, error, true, None));
                }
            }
            (Task::Plan(group), SpectralOutcome::Planned(layout)) => {
                let is_first = group.excess.is_infinite() && group.splits == 0;
                let is_too_large = layout.bytes() > MEMORY_LIMIT || layout.is_too_long();
                if is_too_large && is_first {
                    return Err(refusal(&layout));
                }
                if is_too_large || layout.work() > if is_first { group.stake } else { group.budget }
                {
                    self.give_up(&group, Doubt::Unfinished);
                    let is_early = |&point: &u32| {
                        self.request.points.t(point as usize) <= 0.5 * layout.duration
                    };
                    let members: Vec<u32> =
                        group.members.iter().copied().filter(is_early).collect();
                    if !members.is_empty() {
                        self.add(Task::Plan(Group { members, ..group }));
                    }
                } else {
                    let (samples, points) = self.geometry().samples(&group.members);
                    let round =
                        Round { layout: *layout, samples, points, twins: Default::default() };
                    self.tasks.insert(ticket / 2, Task::March(group, Box::new(round)));
                }
            }
            (Task::Plan(group), SpectralOutcome::Defective(mut explanation)) => {
                if !self.line.is_empty() {
                    explanation += &format!(" (here z is the distance along {:.3?})", self.line);
                }
                self.halve_or_give_up(&group, Doubt::Data(explanation));
            }
            (Task::March(group, mut round), SpectralOutcome::Marched(leg)) => {
                let answered = round.passed();
                let twin = &mut round.twins[ticket as usize % 2];
                twin.absorb(*leg);
                twin.has_ended |= twin.work > group.budget;
                if round.twins.iter().all(|twin| twin.has_ended) {
                    self.conclude(&group, &round, answered);
                } else {
                    let answers = &mut self.answers;
                    round.answer_new(&self.request.rule, answered, |point, estimate| {
                        keep_best(&mut answers[point as usize], estimate)
                    });
                    self.tasks.insert(ticket / 2, Task::March(group, round));
                }
            }
            (Task::Plan(group) | Task::March(group, _), _) => {
                self.give_up(&group, Doubt::Data(UNREADABLE.into()))
            }
            (Task::Start(_), _) => {}
        }
        Ok(())
    }

    fn is_finished(&self) -> bool {
        let can_wait = |task: &Task| !matches!(task, Task::Start(_));
        self.tasks.is_empty()
            || (self.request.is_late() && self.out.is_empty() && self.tasks.values().all(can_wait))
    }

    fn estimate(&self, point: usize) -> Estimate {
        self.answers[point].clone().unwrap_or_else(|| no_answer(Doubt::Unfinished))
    }

    fn progress(&self) -> f64 {
        let left = |task: &Task| match task {
            Task::Start(_) => 0.0,
            Task::Plan(group) => group.members.len() as f64,
            Task::March(group, round) => {
                let time = |twin: &Twin| (twin.time() / round.layout.duration).min(1.0);
                group.members.len() as f64 * (1.0 - round.twins.iter().map(time).sum::<f64>() / 2.0)
            }
        };
        1.0 - self.tasks.values().map(left).sum::<f64>() / self.answers.len().max(1) as f64
    }

    fn shortfall(&self) -> Option<Shortfall> {
        let is_short = |answer: &Option<Estimate>| {
            answer.as_ref().is_some_and(|answer| answer.reliable() && !answer.converged)
        };
        let errors =
            self.answers.iter().filter(|answer| is_short(answer)).flatten().map(Estimate::stderr);
        let (missed, worst) =
            errors.fold((0, 0.0), |(count, worst), error| (count + 1, error.max(worst)));
        let advice = if self.request.is_late() {
            "allow more time"
        } else {
            "the spectral method gains too little from more work, because the solution is rough or \
             the equation amplifies rounding. Loosen the tolerance"
        };
        (missed > 0).then(|| Shortfall {
            points: missed,
            worst: format!("has an error of {worst:.1e}; {advice}"),
        })
    }

    fn save(&self) -> State {
        let mut points: Vec<Option<PointState>> = self
            .answers
            .iter()
            .map(|answer| Some(PointState::answered(Answer::of(answer.clone()?))))
            .collect();
        for &point in self.tasks.values().flat_map(Task::members) {
            points[point as usize].iter_mut().for_each(|stored| stored.finished = false);
        }
        let spectral = MethodState::of(SPECTRAL_REVISION, &self.tasks.values().collect::<Vec<_>>());
        State { spectral: Some(spectral), ..State::new(Some(self.request.rule.target()), points) }
    }

    fn restore(&mut self, state: State) -> Result<()> {
        let same_target = state.target == Some(self.request.rule.target());
        let tasks: Option<Vec<Task>> =
            state.spectral.filter(|_| same_target).and_then(|saved| saved.read(SPECTRAL_REVISION));
        let mut open = Vec::new();
        for (point, stored) in state.points.into_iter().enumerate() {
            let finished = stored.as_ref().is_some_and(|stored| stored.finished && same_target);
            let mut answer =
                stored.and_then(|stored| stored.answer).map(|answer| answer.estimate());
            if let Some(answer) = answer.as_mut().filter(|_| !same_target) {
                answer.converged = self.request.rule.is_met_by(answer);
            }
            if !finished && !answer.as_ref().is_some_and(Estimate::is_settled) {
                open.push(point as u32);
            }
            self.answers[point] = answer;
        }
        self.tasks.clear();
        match tasks {
            Some(tasks) => tasks.into_iter().for_each(|task| self.add(task)),
            None => {
                self.restarted = if same_target { open.len() } else { 0 };
                self.begin(open);
            }
        }
        Ok(())
    }

    fn restarted(&self) -> usize {
        self.restarted
    }
}

const UNREADABLE: &str = "a callable fails just outside the light cone, where the spectral method \
                          also reads it; extend it a little further, or use trees";

impl Spectral {
    pub fn new(request: Request) -> Result<Spectral> {
        if request.rule.samples.is_some() {
            return Err(invalid!(
                "the spectral method draws no samples; give atol or rtol instead, or use the method \"qmc\""
            ));
        }
        let (request, line) = along_its_line(&request).unwrap_or((request, Vec::new()));
        let mut solver = Spectral {
            line,
            worker: Arc::new(SpectralWorker::new(
                request.problem.equations(),
                &request.options.derivative,
            )?),
            answers: vec![None; request.points.len()],
            tasks: BTreeMap::new(),
            next_number: 0,
            out: HashSet::new(),
            restarted: 0,
            request,
        };
        solver.begin((0..solver.answers.len() as u32).collect());
        Ok(solver)
    }

    fn begin(&mut self, points: Vec<u32>) {
        let (at_start, later): (Vec<u32>, Vec<u32>) =
            points.into_iter().partition(|&point| self.request.points.t(point as usize) == 0.0);
        let rule = &self.request.rule;
        let mut tolerance = first_tolerance(rule);
        if self.request.options.max_time.is_some() && rule.tolerance.is_some() {
            // Against the clock, every point gets a rough answer first.
            tolerance = Tolerance { absolute: f64::INFINITY, ..tolerance };
        }
        let all = Group {
            members: later,
            tolerance,
            budget: rule.whole_budget,
            stake: rule.stake,
            rough_work: ROUGH_WORK.0,
            splits: 0,
            narrowing: 0,
            excess: f64::INFINITY,
            spent: 0.0,
        };
        at_start.chunks(AT_START).for_each(|points| self.add(Task::Start(points.to_vec())));
        for members in self.geometry().neighbourhoods(all.members.clone()) {
            let group = all.part(members);
            if group.stake < SMALL_WORK.0 {
                self.give_up(&group, Doubt::Unfinished);
            } else {
                self.add(Task::Plan(group));
            }
        }
    }

    fn job(&self, task: &Task, twin: usize) -> (SpectralJob, f64) {
        match task {
            Task::Start(points) => {
                let points: Vec<usize> = points.iter().map(|&point| point as usize).collect();
                (
                    SpectralJob::Start(self.request.points.select(&points)),
                    SMALL_WORK.1 * points.len() as f64,
                )
            }
            Task::Plan(group) => (SpectralJob::Plan(self.geometry().outlines(group)), SMALL_WORK.0),
            Task::March(group, round) => {
                // Against the clock the twins take short turns, since an answer needs both.
                let seconds =
                    self.request.time_left().map_or(f64::INFINITY, |left| left.as_secs_f64());
                let work = JOB_WORK.min((TURN.0 * seconds).max(TURN.1) * WORK_PER_SECOND);
                let share = match twin {
                    0 => 1.0,
                    _ if round.layout.axes().is_empty() => UNIFORM_FINE_SHARE,
                    _ => FINE_SHARE,
                };
                let job = SpectralJob::March {
                    work,
                    layout: Box::new(round.layout.clone()),
                    tolerance: group.tolerance.times(share),
                    twin,
                    state: round.twins[twin].state.clone().map(Box::new),
                    samples: round.samples.from(round.twins[twin].values.len()),
                };
                (job, work.min(round.layout.work()))
            }
        }
    }

    fn conclude(&mut self, group: &Group, round: &Round, answered: usize) {
        let Spectral { request, answers, .. } = self;
        let geometry = Geometry::new(&request.points, request.problem.equations());
        let next =
            round.conclude(group, (&request.rule, &geometry), answered, |point, estimate| {
                keep_best(&mut answers[point as usize], estimate)
            });
        next.into_iter().for_each(|group| self.add(Task::Plan(group)));
    }

    fn halve_or_give_up(&mut self, group: &Group, doubt: Doubt) {
        let halves = self.geometry().halves(&group.members);
        if halves.len() < 2 {
            return self.give_up(group, doubt);
        }
        halves.into_iter().for_each(|members| self.add(Task::Plan(group.part(members))));
    }

    fn give_up(&mut self, group: &Group, doubt: Doubt) {
        for &point in &group.members {
            keep_best(&mut self.answers[point as usize], no_answer(doubt.clone()));
        }
    }

    fn add(&mut self, task: Task) {
        self.tasks.insert(self.next_number, task);
        self.next_number += 1;
    }

    fn geometry(&self) -> Geometry<'_> {
        Geometry::new(&self.request.points, self.request.problem.equations())
    }
}

impl Task {
    fn members(&self) -> &[u32] {
        match self {
            Task::Start(points) => points,
            Task::Plan(group) | Task::March(group, _) => &group.members,
        }
    }
}

fn refusal(layout: &Layout) -> Error {
    let nodes: Vec<String> = layout.axes().map(|axis| layout.nodes[1][axis].to_string()).collect();
    let limit = if layout.is_too_long() {
        format!("and between walls may have {MOST_WALLED_NODES} along an axis")
    } else {
        format!("or {:.1} GB, and may use {} GB", layout.bytes() / 1e9, MEMORY_LIMIT / 1e9)
    };
    invalid!(
        "the spectral method would need a grid of {} nodes, {limit}; loosen the tolerance, ask for a \
         shorter time or a smaller region, or use trees for a few points",
        nodes.join(" × ")
    )
}
