//! The units of work. Each is a pure function of itself, the problem, the method and the seed.

use serde::{Deserialize, Serialize};

use crate::evidence::Evidence;
use crate::guide::Region;
use crate::inspect::Finding;
use crate::points::Points;
use crate::stats::Tally;
use crate::trees::Law;
use crate::{Complex, Estimate, Estimator};

/// Names a guide; whoever needs it builds it, to the same bits.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct GuideKey {
    pub region: Region,
    pub degree: usize,
}

/// Which trees to grow and how to weigh them. Points with one proposal share their trees.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Proposal {
    pub dim: usize,
    pub time: f64,
    pub guide: Option<GuideKey>,
    pub law: Law,
    pub real_point: bool,
    /// Whether formulas are replaced by their limits at removable singularities.
    pub limits: bool,
}

impl Proposal {
    pub fn block_size(&self) -> u64 {
        self.law.block_size(self.dim)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum TreeJob {
    /// Plan for these points, with or without a guide. Those without a finding are inspected, and
    /// the law is tuned unless it is given.
    Plan {
        guide: Option<GuideKey>,
        law: Option<Law>,
        points: Points,
        findings: Vec<Option<Finding>>,
    },
    /// Tally the trees with these numbers at each point.
    Sample { proposal: Proposal, points: Points, first: u64, end: u64 },
}

/// What a job returns for each of its points.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum TreeOutcome {
    Planned(Vec<(Planned, Finding)>),
    Sampled { first: u64, tallies: Vec<Tally> },
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Planned {
    /// At t = 0 there is nothing to sample.
    Exact(Estimate),
    Ready(Box<Plan>),
    /// The guide broke down, or is no better than none.
    NoGuide,
}

/// All that is known of a point before its first tree.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Plan {
    pub proposal: Proposal,
    pub estimator: Estimator,
    /// Multiply-adds for one tree.
    pub cost: f64,
    /// The share of the answer's size left for the trees: 1 without a guide.
    pub remainder: f64,
    /// The value of the approximation whose error is to be reported.
    pub approximation: Option<Complex>,
    pub evidence: Evidence,
}
