//! Batches of points that take a step together, handed out as jobs and merged back in order.

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::attempt::span_end;
use super::job::{GuideKey, Job, Recipe};
use super::track::Role;
use crate::equation::Point;
use crate::stats::Tally;
use crate::trees::Law;

/// Names the batch that a job belongs to.
pub type Ticket = u64;

#[derive(Debug, Serialize, Deserialize)]
pub struct Assignment {
    pub ticket: Ticket,
    pub job: Job,
    /// Counted, in multiply-adds.
    pub work: f64,
    /// How long it may take, if the run can end without it.
    pub limit: Option<Duration>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Work {
    /// With each point's share of the cost, and the law if a checkpoint fixes it.
    Survey(Option<GuideKey>, f64, Option<Law>),
    Sample {
        role: Role,
        recipe: Recipe,
        first: u64,
        end: u64,
        cost: f64,
    },
}

#[derive(Debug)]
pub struct Batch {
    pub points: Vec<usize>,
    /// For sampling, `first` moves on as jobs are handed out.
    pub work: Work,
    /// The tree that the next tallies to merge start with, and those that came early.
    merged: u64,
    early: BTreeMap<u64, Vec<Tally>>,
}

impl Batch {
    /// Files a job's tallies, and returns all that are now due, in order.
    pub fn due(&mut self, first: u64, tallies: Vec<Tally>) -> Vec<Vec<Tally>> {
        self.early.insert(first, tallies);
        let mut due = Vec::new();
        while let Some(tallies) = self.early.remove(&self.merged) {
            self.merged += tallies[0].count();
            due.push(tallies);
        }
        due
    }

    pub fn has_jobs_out(&self) -> bool {
        matches!(self.work, Work::Sample { first, .. } if first > self.merged)
    }

    pub fn is_complete(&self) -> bool {
        matches!(self.work, Work::Sample { end, .. } if self.merged == end)
    }
}

#[derive(Debug, Default)]
pub struct Queue {
    pub batches: HashMap<Ticket, Batch>,
    /// The batches that have jobs left to hand out.
    ready: VecDeque<Ticket>,
    next_ticket: Ticket,
}

impl Queue {
    pub fn push(&mut self, points: Vec<usize>, work: Work, urgent: bool) {
        let merged = if let Work::Sample { first, .. } = work { first } else { 0 };
        self.next_ticket += 1;
        self.batches
            .insert(self.next_ticket, Batch { points, work, merged, early: BTreeMap::new() });
        self.line_up(self.next_ticket, urgent);
    }

    fn line_up(&mut self, ticket: Ticket, urgent: bool) {
        if urgent { self.ready.push_front(ticket) } else { self.ready.push_back(ticket) }
    }

    pub fn front(&self) -> Option<&Batch> {
        self.ready.front().map(|ticket| &self.batches[ticket])
    }

    /// The next job with its counted work. With `in_turn`, its batch then goes to the back.
    pub fn pop(&mut self, points: &[(Point, f64)], in_turn: bool) -> Option<Assignment> {
        /// Inspecting and tuning a point.
        const SURVEY_COST: f64 = 5e4;
        let ticket = self.ready.pop_front()?;
        let batch = self.batches.get_mut(&ticket).expect("a ready batch is unfinished");
        let (members, count) =
            (batch.points.iter().map(|&point| points[point]), batch.points.len() as f64);
        match &mut batch.work {
            Work::Survey(guide, cost, law) => {
                let job =
                    Job::Survey { guide: *guide, law: law.clone(), points: members.collect() };
                Some(Assignment { ticket, job, work: (*cost + SURVEY_COST) * count, limit: None })
            }
            Work::Sample { recipe, first, end, cost, .. } => {
                let stop = span_end(*first, recipe.law.block_size()).min(*end);
                let job = Job::Sample {
                    recipe: recipe.clone(),
                    points: members.map(|(z, _)| z).collect(),
                    first: *first,
                    end: stop,
                };
                let work = (stop - *first) as f64 * *cost * count;
                *first = stop;
                if stop < *end {
                    self.line_up(ticket, !in_turn);
                }
                Some(Assignment { ticket, job, work, limit: None })
            }
        }
    }
}
