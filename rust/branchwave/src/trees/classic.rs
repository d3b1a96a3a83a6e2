//! The trees of Chan and Privault (Algorithms 1 to 3).
//!
//! A node with time T left lives for τ ~ Exp(λ). If τ ≥ T it is a leaf of weight e^(λT).
//! Otherwise it moves by X(τ) and has J ~ q children, with weight e^(λτ)·τ/(λ·q_J).
//!
//! The uniform behind τ is e^(−λτ), and a child's e^(λT) is its parent's times that. So no node
//! needs an exponential, and only branches need a logarithm.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::columns::{gather, sized};
use super::forest::{Scratch, inherit};
use super::random::Random;
use super::{Block, Forest, Offspring, marks};
use crate::Result;
use crate::formula::math::{exp, ln};

/// The most trees in a block.
pub const BLOCK: usize = 2048;
/// Past this the counts of trees would overflow.
pub const MOST_SAMPLES: u64 = 1 << 62;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ClassicLaw {
    /// λ. Zero when f = 0: the trees then never branch.
    pub rate: f64,
    pub offspring: Offspring,
    /// λt.
    pub events: f64,
}

impl ClassicLaw {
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
    forest.leaves.gather(&mut forest.nodes, &forest.leaf_nodes, forest.trees);
    gather(&mut forest.leaf_weights, &forest.scratch.growths, &forest.leaf_nodes, forest.trees);
    for column in &mut forest.scratch.uniforms[..marks::uniforms(dim)] {
        random.fill(sized(column, count));
    }
    forest.leaf_marks.iter_mut().for_each(|column| column.resize(count, 0.0));
    let Scratch { uniforms, complex_marks, .. } = &mut forest.scratch;
    marks::add((dim, complex_marks), &forest.leaves.time, uniforms, &mut forest.leaf_marks, 0);
}
