//! The trees of Chan and Privault (Algorithms 1 to 3).
//!
//! A node with time T left lives for τ ~ Exp(λ). If τ ≥ T it is a leaf of weight e^(λT).
//! Otherwise it moves by X(τ) and has J ~ q children, with weight e^(λτ)·τ/(λ·q_J).
//!
//! The uniform behind τ is e^(−λτ), and a child's e^(λT) is its parent's times that. So no node
//! needs an exponential, and only branches need a logarithm.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::forest::{Scratch, gather, inherit, sized};
use super::random::Random;
use super::{Block, Forest, Offspring, marks, rounded};
use crate::Result;
use crate::formula::math::{exp, ln};
use crate::weights::Sizes;

/// The most trees in a block.
pub const BLOCK: usize = 2048;
/// Past this the counts of trees would overflow.
pub const MOST_SAMPLES: u64 = 1 << 62;
/// The default λt is at least this, so that a small sample sees branches.
const FEWEST_EVENTS: f64 = 0.125;
/// And at most this.
const MOST_EVENTS: f64 = 8.0;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Law {
    /// λ. Zero when f = 0: the trees then never branch.
    pub rate: f64,
    pub offspring: Offspring,
    /// λt.
    pub events: f64,
}

impl Law {
    /// The user's rate and q, or defaults under which each term of f is drawn about as often as it
    /// matters. `present[k]` says whether f has a term of degree k.
    pub fn tuned(
        sizes: &Sizes,
        present: &[bool],
        rate: Option<f64>,
        offspring: Option<&Offspring>,
    ) -> Law {
        let size = if sizes.solution > 0.0 { sizes.solution } else { 1.0 };
        let reach = if sizes.degree.is_none() { sizes.deviation } else { size };
        let terms = sizes.terms(reach);
        let total: f64 = terms.iter().sum();
        let offspring = offspring.cloned().unwrap_or_else(|| {
            // A floor for each term, since the probes may have missed where it is large.
            let floor = 0.125 / present.iter().filter(|&&there| there).count() as f64;
            let share = |term: f64| if total.is_normal() { term / total } else { 0.0 };
            let weight =
                |(&term, &there)| if there { rounded(share(term) + floor, 1.0) } else { 0.0 };
            let weights: Vec<f64> = terms.iter().zip(present).map(weight).collect();
            match sizes.degree {
                _ if !present.contains(&true) => Offspring::new(&[1.0], 0.0, 0),
                Some(degree) => Offspring::new(&weights, 0.0, degree),
                None => Offspring::new(
                    &[weights[0], weights[1], weights[2..].iter().sum()],
                    0.5,
                    usize::MAX,
                ),
            }
        });
        let rate = match rate {
            _ if !present.contains(&true) => 0.0,
            Some(rate) => rate,
            None => {
                // Branches carry about t²f(U)/2 of the mean and leaves U: draw them in proportion.
                let share = if total.is_nan() { 0.0 } else { 0.5 * total / size };
                let wanted = share.clamp(FEWEST_EVENTS, MOST_EVENTS);
                // But large trees multiply many noisy weights: hold their mean size below e^1.5.
                let growth = wanted * (offspring.mean() - 1.0).max(0.0);
                rounded(wanted / (1.0 + growth / 1.5), 2.0) / sizes.time.max(1e-300)
            }
        };
        Law { rate, offspring, events: rate * sizes.time }
    }

    /// The chance that the root branches.
    pub fn branching_chance(&self) -> f64 {
        -(-self.events).exp_m1()
    }

    /// The chance that a node is a leaf, with this share of t left.
    pub fn leaf_chance(&self, left: f64) -> f64 {
        (-self.events * left).exp()
    }

    pub(super) fn branching_density(&self, lifetime: f64) -> f64 {
        self.events * self.leaf_chance(lifetime)
    }

    pub(super) fn census(&self) -> (f64, f64) {
        let growth = self.events * (self.offspring.mean() - 1.0);
        let branches = self.events * if growth == 0.0 { 1.0 } else { growth.exp_m1() / growth };
        (growth.exp().min(1e12), branches.min(1e12))
    }

    #[inline(always)]
    pub(super) fn grow(&self, block: Block, forest: &mut Forest) -> Result<()> {
        let mut random = Random::new(block.scrambles.seed, block.first);
        sized(&mut forest.scratch.growths, block.trees).fill(exp(self.rate * block.time));
        let mut generation = 0..block.trees;
        while !generation.is_empty() {
            self.live(generation, forest, &mut random);
            let (broods, branches) = forest.branch()?;
            self.weigh(broods.clone(), branches.start, forest);
            for column in &mut forest.scratch.uniforms[..marks::uniforms(block.dim)] {
                random.fill(sized(column, branches.len()));
            }
            forest.travel(branches.start);
            let Scratch { growths, branch_growths, .. } = &mut forest.scratch;
            inherit(growths, branch_growths, &forest.broods[broods.clone()], branches.start);
            generation = forest.bear_children(broods);
        }
        finish_leaves(forest, &mut random);
        Ok(())
    }

    /// Draws a generation's lifetimes, and parts it into leaves and parents.
    #[inline(always)]
    fn live(&self, generation: Range<usize>, forest: &mut Forest, random: &mut Random) {
        let survivals = &mut sized(&mut forest.survivals, generation.end)[generation.start..];
        random.fill(survivals);

        // Each node is written to both lists and kept in one: a branch here would be mispredicted.
        let (scratch, old_leaves) = (&mut forest.scratch, forest.leaf_nodes.len());
        let leaves =
            &mut sized(&mut forest.leaf_nodes, old_leaves + generation.len())[old_leaves..];
        let parents = sized(&mut scratch.parents, generation.len());
        let mut dead = 0;
        let growths = &scratch.growths[generation.clone()];
        for (k, (survival, growth)) in survivals.iter().zip(growths).enumerate() {
            let node = (generation.start + k) as u32;
            (parents[dead], leaves[k - dead]) = (node, node);
            dead += usize::from(survival * growth > 1.0);
        }
        forest.leaf_nodes.truncate(old_leaves + generation.len() - dead);
        scratch.parents.truncate(dead);

        let uniforms = sized(&mut scratch.uniforms[0], dead);
        random.fill(uniforms);
        for (count, &uniform) in sized(&mut scratch.counts, dead).iter_mut().zip(&*uniforms) {
            *count = self.offspring.draw(uniform);
        }
    }

    /// Sets the lifetimes, weights and growths of the branches from `first` on.
    #[inline(always)]
    fn weigh(&self, broods: Range<usize>, first: usize, forest: &mut Forest) {
        let Scratch { lifetimes, growths, branch_growths, .. } = &mut forest.scratch;
        let parents = &forest.branch_nodes[first..];
        lifetimes.clear();
        branch_growths.clear();
        gather(lifetimes, &forest.survivals, parents, 0);
        gather(branch_growths, growths, parents, forest.trees);

        let (n, mean) = (parents.len(), 1.0 / self.rate);
        let (weights, times) =
            (&mut forest.branch_weights[first..][..n], &forest.branches.time[first..][..n]);
        let (lifetimes, branch_growths) = (&mut lifetimes[..n], &mut branch_growths[..n]);
        for k in 0..n {
            let survival = lifetimes[k];
            let tau = -ln(survival) * mean;
            // Rounding must not take a lifetime past the time that is left.
            lifetimes[k] = if tau < times[k] { tau } else { times[k] };
            weights[k] = lifetimes[k] * mean / survival;
            branch_growths[k] *= survival;
        }
        for brood in &forest.broods[broods] {
            let odds = 1.0 / self.offspring.probability(brood.children);
            forest.branch_weights[brood.branches.clone()]
                .iter_mut()
                .for_each(|weight| *weight *= odds);
        }
    }
}

#[inline(always)]
fn finish_leaves(forest: &mut Forest, random: &mut Random) {
    let (dim, count) = (forest.dim, forest.leaf_nodes.len());
    forest.leaves.gather(dim, &mut forest.nodes, &forest.leaf_nodes, forest.trees);
    gather(&mut forest.leaf_weights, &forest.scratch.growths, &forest.leaf_nodes, forest.trees);
    for column in &mut forest.scratch.uniforms[..marks::uniforms(dim)] {
        random.fill(sized(column, count));
    }
    forest.leaf_marks[..dim].iter_mut().for_each(|column| column.resize(count, 0.0));
    marks::add(dim, &forest.leaves.time, &forest.scratch.uniforms, &mut forest.leaf_marks, 0);
}
