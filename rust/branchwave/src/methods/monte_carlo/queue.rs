//! Batches of points that take a step together, handed out as jobs and merged back in order.

use super::job::{GuideKey, Proposal, TreeJob};
use super::point_run::Role;
use super::sample_set::span_end;
use crate::inspect::Finding;
use crate::methods::Ticket;
use crate::points::Points;
use crate::stats::Tally;
use crate::trees::Law;
use std::collections::{BTreeMap, HashMap, VecDeque};

#[derive(Clone, Debug, PartialEq)]
pub enum Work {
    /// With each point's share of the cost, and the law if a checkpoint fixes it.
    Plan(Option<GuideKey>, f64, Option<Law>),
    Sample {
        role: Role,
        proposal: Proposal,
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
    pub fn pop(
        &mut self,
        points: &Points,
        finding: impl Fn(usize) -> Option<Finding>,
        in_turn: bool,
    ) -> Option<(Ticket, TreeJob, f64)> {
        /// Inspecting and tuning a point.
        const PLANNING_COST: f64 = 5e4;
        let ticket = self.ready.pop_front()?;
        let batch = self.batches.get_mut(&ticket).expect("a ready batch is unfinished");
        let (members, count) = (points.select(&batch.points), batch.points.len() as f64);
        match &mut batch.work {
            Work::Plan(guide, cost, law) => {
                let findings = batch.points.iter().copied().map(finding).collect();
                let job =
                    TreeJob::Plan { guide: *guide, law: law.clone(), points: members, findings };
                Some((ticket, job, (*cost + PLANNING_COST) * count))
            }
            Work::Sample { proposal, first, end, cost, .. } => {
                let stop = span_end(*first, proposal.block_size()).min(*end);
                let job = TreeJob::Sample {
                    proposal: proposal.clone(),
                    points: members,
                    first: *first,
                    end: stop,
                };
                let work = (stop - *first) as f64 * *cost * count;
                *first = stop;
                if stop < *end {
                    self.line_up(ticket, !in_turn);
                }
                Some((ticket, job, work))
            }
        }
    }
}
