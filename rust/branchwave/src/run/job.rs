//! The units of work. Each is a pure function of itself, the problem, the method and the seed.

use serde::{Deserialize, Serialize};

use crate::equation::Point;
use crate::guide::Region;
use crate::stats::Tally;
use crate::trees::Law;
use crate::{Complex, Estimate, Estimator};

/// Names a guide; whoever needs it builds it, to the same bits.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct GuideKey {
    pub region: Region,
    pub degree: usize,
}

/// Which trees to grow and how to weigh them. Points with one recipe share their trees.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Recipe {
    pub time: f64,
    pub guide: Option<GuideKey>,
    pub law: Law,
    pub real_point: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Job {
    /// Inspect and tune these points, with or without a guide.
    Survey { guide: Option<GuideKey>, points: Vec<(Point, f64)> },
    /// Tally the trees with these numbers at each point.
    Sample { recipe: Recipe, points: Vec<Point>, first: u64, end: u64 },
}

/// What a job returns for each of its points.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Outcome {
    Surveyed(Vec<Surveyed>),
    Sampled { first: u64, tallies: Vec<Tally> },
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Surveyed {
    /// At t = 0 there is nothing to sample.
    Exact(Estimate),
    Ready(Survey),
    /// The guide broke down, or is no better than none.
    NoGuide,
}

/// What the equation leads one to expect of the tail of the samples.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Temper {
    /// A built guide's error: so small that its equation is linear and every moment is finite, and
    /// of either sign, so that a lopsided sample widens the error bar.
    Tame,
    Ordinary,
    /// The solution may be near a blow-up, where trees too rare to be seen carry the mean.
    Explosive,
    /// Classic trees at about the time when their mean ceases to exist.
    Wild,
}

/// All that is known of a point before its first tree.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Survey {
    pub recipe: Recipe,
    pub estimator: Estimator,
    /// Multiply-adds for one tree.
    pub cost: f64,
    /// The size that the data suggest for the answer.
    pub size: f64,
    /// The share of that size left for the trees: 1 without a guide.
    pub remainder: f64,
    /// The error that rounding and differences leave, however many the trees.
    pub floor: f64,
    /// The guide's value, which the trees correct.
    pub offset: Complex,
    /// The value of the approximation whose error is to be reported.
    pub approximation: Option<Complex>,
    /// Why the mean of the trees is not the solution.
    pub defect: Option<String>,
    /// Whether the data have a jump or a kink.
    pub rough: bool,
    /// The worth of what all trees may miss: a narrow peak, or roughness that a guide passes over.
    pub hidden: f64,
    pub temper: Temper,
    /// Whether all trees must have one value.
    pub deterministic: bool,
    /// The chance of the rarest kind of root that a sample must meet.
    pub rarest: f64,
}
