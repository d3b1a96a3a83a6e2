//! The kinds of tree that matter to the mean but that a law seldom draws.
//!
//! For the [`Majorant`], the mean m(T) and the second moment M(T) of a node with time T left solve
//! Volterra equations, whatever the law. Samples of mean m and second moment M show that mean about
//! as well as they would an event of probability m²/M.

use serde::{Deserialize, Serialize};

use super::still_unseen;
use crate::trees::Law;
use crate::weights::Majorant;

/// Steps of the Volterra equations, for errors that grow by less and by more than e³.
const STEPS: (usize, usize) = (8, 32);
const SLOW_GROWTH: f64 = 3.0;
/// Past this growth the finer steps fail, and no affordable sample sees the deep trees.
const HOPELESS_GROWTH: f64 = 40.0;
/// Above this chance the samples' own tail is a better guide to deep trees than the majorant.
const COMMON: f64 = 1.0 / 16.0;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct RareTrees {
    /// The probability that one sample is such a tree.
    pub chance: f64,
    /// A bound on what they add to the mean.
    pub worth: f64,
}

impl RareTrees {
    pub(super) fn magnified(self, factor: f64) -> RareTrees {
        RareTrees { worth: self.worth * factor, ..self }
    }

    /// All of their worth while none is expected, then the error of counting a few.
    pub(super) fn unseen(self, samples: f64) -> f64 {
        let hits = samples * self.chance;
        match still_unseen(hits) {
            0.0 => 0.0,
            _ if self.worth.is_nan() => f64::INFINITY,
            doubt => doubt * self.worth / hits.max(1.0).sqrt(),
        }
    }
}

/// The deep trees that carry linear growth, if they are rare, and those that draw each term of f
/// of degree 2 and up.
pub fn rare_trees(majorant: &Majorant, law: &Law) -> (Option<RareTrees>, Vec<RareTrees>) {
    if majorant.terms.iter().skip(1).all(|&term| term == 0.0) {
        return (None, Vec::new());
    }
    let chances = chances(majorant, law);
    let whole = chances[chances.len() - 1];
    let deep = (whole < COMMON).then(|| RareTrees { chance: whole, worth: majorant.bound() });

    // A term of degree k grows as T^(kβ), and so matters only in a window of early branchings.
    let (reach, exponent) = (majorant.reach(), majorant.exponent());
    let term = |(k, &size): (usize, &f64)| {
        let power = k as f64 * exponent;
        let (lifetime, window) = (2.0 / (power + 3.0), 2.0 / (power + 2.0));
        let child = chances[((1.0 - lifetime) * (chances.len() - 1) as f64).round() as usize];
        let branching = (law.branching_density(1.0, lifetime) * window).min(1.0);
        let mean = size * reach.powi(k as i32) / ((power + 1.0) * (power + 2.0));
        RareTrees {
            chance: branching * law.term_chance(k) * child.powi(k as i32),
            worth: mean * majorant.amplification(),
        }
    };
    let terms = majorant.terms.iter().enumerate().skip(2).filter(|(_, size)| **size != 0.0);
    (deep, terms.map(term).filter(|trees| trees.worth != 0.0).collect())
}

/// m²/M at equal steps of T, for the linear part of the majorant. The unit of time is t.
fn chances(majorant: &Majorant, law: &Law) -> Vec<f64> {
    let unit = majorant.start + majorant.speed + majorant.terms[0];
    if !(majorant.growth <= HOPELESS_GROWTH && unit.is_finite()) {
        return vec![0.0];
    }
    // With no data in sight, the trees are judged as they would carry a constant.
    let [start, speed, source] = if unit > 0.0 {
        [majorant.start, majorant.speed, majorant.terms[0]].map(|part| part / unit)
    } else {
        [1.0, 0.0, 0.0]
    };
    let slope = majorant.growth.powi(2);
    let steps = if majorant.growth <= SLOW_GROWTH { STEPS.0 } else { STEPS.1 };
    let step = 1.0 / steps as f64;
    let decay: Vec<f64> =
        (0..=steps).map(|k| (-majorant.damping * step * k as f64).exp()).collect();
    let per_draw = |square: f64, k| if square > 0.0 { square / law.term_chance(k) } else { 0.0 };
    let mut moments = vec![(start, start * start)];
    for now in 1..=steps {
        let left = now as f64 * step;
        let (mut branch, mut square) = (0.0, 0.0);
        for (then, &(mean, second)) in moments.iter().enumerate() {
            let lifetime = left - then as f64 * step;
            let (weight, width) = (lifetime * decay[now - then], if then == 0 { 0.5 } else { 1.0 });
            let force = source + slope * mean;
            let force_squared = match law {
                Law::Classic(_) => {
                    per_draw(source * source, 0) + per_draw(slope * slope * second, 1)
                }
                Law::Qmc(law) => {
                    force * force + slope * slope * (second - mean * mean) / law.children()
                }
            };
            branch += width * step * weight * force;
            square += width * step * weight * weight * force_squared
                / law.branching_density(left, lifetime);
        }
        let leaf = (start + speed * left) * decay[now];
        let with_leaf = match law {
            Law::Classic(law) => leaf * leaf / law.leaf_chance(left),
            Law::Qmc(_) => leaf * (leaf + 2.0 * branch),
        };
        moments.push((leaf + branch, (with_leaf + square).max((leaf + branch).powi(2))));
    }
    let chance = |&(mean, second): &(f64, f64)| match second {
        0.0 => 1.0,
        _ => (mean * mean / second).max(0.0),
    };
    moments.iter().map(chance).collect()
}
