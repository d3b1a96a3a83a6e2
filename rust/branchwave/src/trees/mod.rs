//! Random trees, grown a block at a time. They hold displacements only, so one block of
//! trees serves every point z.

mod branch_types;
pub mod classic;
mod columns;
mod complex_law;
mod complex_marks;
mod forest;
mod marks;
mod offspring;
pub mod qmc;
mod random;
mod sobol;

use serde::{Deserialize, Serialize};

pub use branch_types::{BranchType, BranchTypes};
pub use forest::{Forest, Sites};
pub use offspring::Offspring;
pub use sobol::{MOST_SAMPLES, REPLICATES, Scrambles};

use crate::Result;
use crate::cancel::Cancel;
use crate::simd::{Simd, vectorised};

/// The nodes that a block aims at, so that its columns stay in the cache.
const BLOCK_NODES: f64 = 16_384.0;
/// In high dimension it aims at no more coordinates than this, in all its nodes.
const BLOCK_COORDINATES: f64 = 131_072.0;

/// The law of the trees of one estimator, tuned to one problem and time.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Law {
    Classic(classic::ClassicLaw),
    Qmc(qmc::QmcLaw),
}

/// Which trees to grow: a pure function of these and the law.
#[derive(Clone, Copy, Debug)]
pub struct Block<'a> {
    pub scrambles: &'a Scrambles,
    pub dim: usize,
    /// Above three dimensions, the unit vector along which marks are stratified.
    pub axis: &'a [f64],
    pub time: f64,
    /// The number of the first tree: a multiple of [`Law::block_size`].
    pub first: u64,
    pub trees: usize,
}

impl Law {
    /// The expected numbers of leaves and of branches in a tree.
    pub fn census(&self) -> (f64, f64) {
        match self {
            Law::Classic(law) => law.census(),
            Law::Qmc(law) => law.census(),
        }
    }

    pub fn offspring(&self) -> &Offspring {
        match self {
            Law::Classic(law) => &law.offspring,
            Law::Qmc(law) => &law.offspring,
        }
    }

    /// The probability density that a node with time `left` branches after this `lifetime`.
    /// The unit of time is t.
    pub fn branching_density(&self, left: f64, lifetime: f64) -> f64 {
        match self {
            Law::Classic(law) => law.branching_density(lifetime),
            Law::Qmc(law) => law.branching_density(left, lifetime),
        }
    }

    /// The probability that a branch takes in the term of f of this degree.
    pub fn term_chance(&self, degree: usize) -> f64 {
        match self {
            Law::Classic(law) => law.offspring.probability(degree),
            Law::Qmc(law) => law.offspring.at_least(degree),
        }
    }

    /// The most trees that one point can have.
    pub fn most_samples(&self) -> u64 {
        match self {
            Law::Classic(_) => classic::MOST_SAMPLES,
            Law::Qmc(_) => MOST_SAMPLES,
        }
    }

    /// The untruncated lifetime of each node, if the law draws one.
    pub fn lifetimes(&self, forest: &Forest) -> Vec<f64> {
        match self {
            Law::Classic(law) => {
                forest.survivals.iter().map(|survival| -survival.ln() / law.rate).collect()
            }
            Law::Qmc(_) => Vec::new(),
        }
    }

    /// Trees in a block: a power of two, and at least one for each replicate.
    pub fn block_size(&self, dim: usize) -> u64 {
        let most = match self {
            Law::Classic(_) => classic::BLOCK,
            Law::Qmc(_) => sobol::BLOCK,
        };
        let (leaves, branches) = self.census();
        let fitting =
            (BLOCK_NODES.min(BLOCK_COORDINATES / dim as f64) / (leaves + branches)) as usize;
        fitting.clamp(REPLICATES, most).next_power_of_two() as u64
    }

    pub fn grow(
        &self,
        block: Block,
        forest: &mut Forest,
        simd: Simd,
        cancel: &Cancel,
    ) -> Result<()> {
        cancel.check()?;
        let types = if let Law::Qmc(law) = self { law.types } else { BranchTypes::default() };
        forest.plant(block, types);
        match self {
            Law::Classic(law) => vectorised!(simd, law.grow(block, forest)),
            Law::Qmc(law) => vectorised!(simd, law.grow(block, forest)),
        }
    }
}
