//! The one place that decides whether an error bar can be believed.
//!
//! A small spread proves nothing when the mean sits in trees that were never drawn. So a result is
//! reliable only if each of [`CHECKS`] finds its evidence, and what the samples may have missed is
//! added to the error. [`Evidence`] is gathered before the first tree; the tally adds the rest.

mod narrow_features;
mod rare_trees;
mod tails;
mod unseen;

use serde::{Deserialize, Serialize};

pub use tails::Tails;
pub use unseen::Unseen;

use crate::estimate::AGREEMENT;
use crate::inspect::ReachablePole;
use crate::stats::Tally;
use crate::trees::Law;
use crate::{Complex, Doubt};

/// Fewer samples than this cannot show their own tail.
const FEWEST_SAMPLES: u64 = 64;
/// A sample must expect this many of the rarest kind of root.
const FEWEST_ROOTS: f64 = 20.0;
/// The worth of rare trees is a first-order bound, so it holds only up to this share of the answer.
const MOST_UNSEEN: f64 = 0.25;
/// The bound on a guide's error rests on a few sites, which may have missed this much.
const BOUND_MARGIN: f64 = 8.0;
/// A pole's effect must be below this share of the error bar. The bar is widened to that end, but
/// only for an effect below that share of the answer.
const NEGLIGIBLE_POLE: (f64, f64) = (0.1, 1e-6);

/// What is known of a point's samples before any is drawn.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Evidence {
    /// Why the mean of the trees is not the solution.
    pub defect: Option<String>,
    /// A singularity that rare marks reach: a bound on its effect on the mean, and its description.
    pub pole: Option<(f64, String)>,
    /// Whether all trees are proven to have one value.
    pub constant: bool,
    /// The size that the data suggest for the answer.
    pub size: f64,
    /// The error of rounding in the trees' sums.
    pub rounding: f64,
    /// The error in the data themselves: of differences, of limits, and of their own rounding.
    pub data_error: f64,
    /// Whether the data have a jump or a kink.
    pub rough: bool,
    pub unseen: Unseen,
    /// The chance of the rarest kind of root.
    pub rarest_root: f64,
    pub tails: Tails,
}

/// The samples of one estimator at one point.
#[derive(Clone, Copy)]
pub struct Sample<'a> {
    pub tally: &'a Tally,
    /// The standard error that their spread shows.
    pub stderr: f64,
    /// The reliable results of other estimators at the same point.
    pub rivals: &'a [Rival],
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Rival {
    pub value: Complex,
    pub stderr: f64,
}

type Check = fn(&Evidence, Sample) -> bool;

/// What must be shown, and the doubt that remains where it is not.
const CHECKS: [(Check, Doubt); 5] = [
    (Evidence::is_finite, Doubt::Overflow),
    (Evidence::has_enough_samples, Doubt::TooFewSamples),
    (Evidence::tail_is_harmless, Doubt::HeavyTails),
    (Evidence::rare_trees_are_accounted_for, Doubt::RareTrees),
    (Evidence::agrees_with_rivals, Doubt::Disagreement),
];

impl Evidence {
    /// `None` if the error bar can be believed.
    pub fn doubt(&self, sample: Sample) -> Option<Doubt> {
        let failed = || CHECKS.into_iter().find(|(check, _)| !check(self, sample));
        let bar = sample.stderr.hypot(self.floor());
        let pole = self.pole.as_ref().filter(|(effect, _)| *effect > NEGLIGIBLE_POLE.0 * bar);
        let defect = self.defect.as_ref().or(pole.map(|(_, explanation)| explanation));
        defect.cloned().map(Doubt::Data).or_else(|| failed().map(|(_, doubt)| doubt))
    }

    /// A tree that has met the pole is taken to be off by about the size of the answer.
    pub fn allow_for(&mut self, pole: &ReachablePole, law: &Law) {
        let (leaves, branches) = law.census();
        let share = pole.chance * (leaves + branches);
        if share <= NEGLIGIBLE_POLE.1 {
            self.data_error += share * self.size / NEGLIGIBLE_POLE.0;
        } else if self.pole.as_ref().is_none_or(|(effect, _)| *effect < share * self.size) {
            self.pole = Some((share * self.size, pole.explanation.clone()));
        }
    }

    /// The error that no number of trees removes.
    pub fn floor(&self) -> f64 {
        self.rounding + self.data_error
    }

    /// The error that the spread of the samples cannot show.
    pub fn unseen_error(&self, tally: &Tally) -> f64 {
        if self.constant {
            return self.data_error;
        }
        let (n, largest) = (tally.count() as f64, tally.largest_deviation());
        // Every replicate can land on the same side of a jump.
        let seen_step = if largest > 0.0 { largest } else { self.size };
        let step = self.unseen.step.max(if self.rough { seen_step } else { 0.0 }) / n;
        let features =
            self.unseen.features.iter().map(|feature| feature.unseen(n)).fold(step, f64::max);
        let bound = self.bound().filter(|_| !self.tail_has_ended(tally)).unwrap_or(0.0);
        features.hypot(self.unseen_trees(n).max(BOUND_MARGIN * bound)).hypot(self.floor())
    }

    /// What the kinds of tree that `n` samples seldom meet may add to the mean.
    pub fn unseen_trees(&self, n: f64) -> f64 {
        self.unseen.rare_trees.iter().map(|trees| trees.unseen(n)).sum()
    }

    /// The fewest samples, from `n` on, that can account for the rare trees; infinite if none do.
    pub fn samples_for_rare_trees(&self, n: f64) -> f64 {
        let mut doublings = (0..64).map(|k| n * f64::from(k).exp2());
        doublings
            .find(|&n| self.unseen_trees(n) <= MOST_UNSEEN * self.size)
            .unwrap_or(f64::INFINITY)
    }

    /// What narrow features may add to the answer.
    pub fn feature_mass(&self) -> f64 {
        self.unseen.features.iter().map(|feature| feature.mass).fold(0.0, f64::max)
    }

    /// A bound on the mean that needs no samples, for a guide's error that few trees would show.
    fn bound(&self) -> Option<f64> {
        (self.tails == Tails::Light && self.unseen.is_deep).then_some(self.unseen.bound)
    }

    fn is_finite(&self, sample: Sample) -> bool {
        sample.tally.is_finite()
    }

    fn has_enough_samples(&self, Sample { tally, .. }: Sample) -> bool {
        self.constant
            || (tally.count() >= FEWEST_SAMPLES
                && tally.count() as f64 * self.rarest_root >= FEWEST_ROOTS)
    }

    fn tail_has_ended(&self, tally: &Tally) -> bool {
        // Samples that differ by rounding alone have no tail to judge; rare trees may still have one.
        tally.largest_deviation() <= self.floor() || self.tails.has_ended(tally)
    }

    fn tail_is_harmless(&self, Sample { tally, .. }: Sample) -> bool {
        self.constant || self.bound().is_some() || self.tail_has_ended(tally)
    }

    fn rare_trees_are_accounted_for(&self, Sample { tally, .. }: Sample) -> bool {
        let scale = self.size.max(tally.mean().norm());
        self.constant
            || (self.unseen_trees(tally.count() as f64) <= MOST_UNSEEN * scale
                && self.unseen_error(tally).is_finite())
    }

    fn agrees_with_rivals(&self, Sample { tally, stderr, rivals }: Sample) -> bool {
        let own = stderr.hypot(self.unseen_error(tally));
        let agrees = |rival: &Rival| {
            (rival.value - tally.mean()).norm() <= AGREEMENT * own.hypot(rival.stderr)
        };
        self.constant || rivals.iter().all(agrees)
    }
}

/// How much of an event is still in doubt once a sample expects `hits` of it. The samples' own
/// variance takes over by about 30.
fn still_unseen(hits: f64) -> f64 {
    const HITS: f64 = 16.0;
    (-(hits / HITS).powi(2)).exp()
}
