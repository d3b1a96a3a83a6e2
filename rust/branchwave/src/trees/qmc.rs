//! The trees of the low-variance estimator.
//!
//! Every node has a leaf. A node with time T left also branches, with probability
//! p = min(1, (T/T₀)²), after a time s that is a function of a uniform V. The branch weighs
//! s·(ds/dV)/p, which is T²/2 on average. The leaf carries a guess of the branch, weighted by T²/2
//! less the branch's weight: a control variate, of mean zero.
//!
//! Where f reads derivatives, branches have [types](super::branch_types). Those of a derivative
//! weigh T, not T²/2, and so p falls only as T/T₀.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::branch_types::{BranchType, direction};
use super::columns::sized;
use super::forest::Scratch;
use super::sobol::{Address, Uniforms};
use super::{Block, BranchTypes, Forest, Offspring, marks};
use crate::Result;
use crate::equation::MOST_REAL_DIMENSIONS;

/// When a node branches.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Timing {
    /// s/T = (1 − m)√V + mV. At m = 0 the density is the kernel's, 2s/T²; at m = 1 it is uniform.
    Haste(f64),
    /// s/T = V + V² − V³: often near t = 0, where the residual of a guide peaks.
    Ends,
}

impl Timing {
    /// s/T, and the derivative of its square in V.
    #[inline(always)]
    fn share(self, v: f64) -> (f64, f64) {
        match self {
            Timing::Haste(haste) => {
                let root = v.sqrt();
                let slope = 1.0 - haste + haste * root;
                (root * slope, slope * (slope + haste * root))
            }
            Timing::Ends => {
                // Written about V = 1, so that rounding cannot take it past 1.
                let share = 1.0 - (1.0 - v) * (1.0 - v) * (1.0 + v);
                (share, 2.0 * share * (1.0 - v) * (1.0 + 3.0 * v))
            }
        }
    }

    /// s/T and its own derivative in V, for a kernel that is as large at s = 0 as later.
    fn even_share(self, v: f64) -> (f64, f64) {
        match self {
            Timing::Haste(_) => (v, 1.0),
            Timing::Ends => (self.share(v).0, (1.0 - v) * (1.0 + 3.0 * v)),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct QmcLaw {
    /// (t/T₀)². At least 1, so that the root branches; 0 when f = 0.
    pub eagerness: f64,
    pub timing: Timing,
    /// A branch has `certain` children, then each further one with probability `ratio`.
    pub certain: usize,
    pub offspring: Offspring,
    pub types: BranchTypes,
    /// The expected numbers of nodes and branches.
    census: (f64, f64),
}

impl QmcLaw {
    pub fn new(
        (eagerness, timing): (f64, Timing),
        (certain, offspring): (usize, Offspring),
        types: BranchTypes,
    ) -> QmcLaw {
        let census = census(eagerness, timing, offspring.mean(), types);
        QmcLaw { eagerness, timing, certain, offspring, types, census }
    }

    /// The expected number of nodes in a tree.
    pub fn nodes(&self) -> f64 {
        self.census.0
    }

    /// The children over which every branch averages the linear term.
    pub fn children(&self) -> f64 {
        self.certain.max(1) as f64
    }

    /// Roughly: the density of s/T is taken as linear.
    pub(super) fn branching_density(&self, left: f64, lifetime: f64) -> f64 {
        let haste = if let Timing::Haste(haste) = self.timing { haste } else { 1.0 };
        let density = haste + (1.0 - haste) * 2.0 * lifetime / left;
        chance(left, self.eagerness.sqrt(), self.types.any()) * density / left
    }

    pub(super) fn census(&self) -> (f64, f64) {
        self.census
    }

    #[inline(always)]
    pub(super) fn grow(&self, block: Block, forest: &mut Forest) -> Result<()> {
        let mut points = Uniforms::new(block.scrambles, block.first);
        let layout = UniformOrder::new(block.dim, self.types);
        let roots = (0..block.trees as u16).map(|tree| Address { tree, dimension: 0 });
        forest.scratch.addresses.clear();
        forest.scratch.addresses.extend(roots);
        // p = (T·urgency)², up to 1.
        let urgency = self.eagerness.sqrt() / block.time.max(f64::MIN_POSITIVE);
        let mut generation = 0..block.trees;
        while !generation.is_empty() {
            grow_leaves(generation.clone(), forest, &mut points, layout);
            self.choose_parents(generation.clone(), urgency, forest, &mut points, layout);
            let (broods, branches) = forest.branch()?;

            let parents = &forest.branch_nodes[branches.clone()];
            forest.scratch.keep_addresses_of(parents, generation.start);
            if self.types.any() {
                self.send_by_type(branches.clone(), urgency, forest, &mut points, layout);
            } else {
                self.weigh(branches.clone(), urgency, forest, &mut points, layout);
                draw_branch_marks(branches.len(), forest, &mut points, layout);
            }
            forest.travel(branches.start);
            self.address_children(broods.clone(), branches.start, forest, layout);
            generation = forest.bear_children(broods);
        }
        Ok(())
    }

    #[inline(always)]
    fn choose_parents(
        &self,
        generation: Range<usize>,
        urgency: f64,
        forest: &mut Forest,
        points: &mut Uniforms,
        layout: UniformOrder,
    ) {
        let (scratch, has_types) = (&mut forest.scratch, self.types.any());
        let fates = sized(&mut scratch.uniforms[0], generation.len());
        points.fill(&scratch.addresses, layout.fate, fates);
        let weights = &mut sized(&mut forest.leaf_weights, generation.end)[generation.start..];
        for ((fate, weight), &time) in
            fates.iter_mut().zip(weights).zip(&forest.nodes.time[generation.clone()])
        {
            // Below 1 the node branches, and the quotient is again uniform.
            *fate /= chance(time, urgency, has_types);
            *weight = 0.5 * time * time;
        }
        let parents = sized(&mut scratch.parents, generation.len());
        let mut found = 0;
        for (node, fate) in generation.clone().zip(&*fates) {
            parents[found] = node as u32;
            found += usize::from(*fate < 1.0);
        }
        scratch.parents.truncate(found);
        let counts = sized(&mut scratch.counts, found);
        if self.offspring.ratio == 0.0 {
            counts.fill(self.certain as u32);
            return;
        }
        for (count, &node) in counts.iter_mut().zip(&scratch.parents) {
            *count = self.offspring.draw(fates[node as usize - generation.start]);
        }
    }

    /// Draws the lifetimes of new branches, and takes their weights out of their leaves' guesses.
    #[inline(always)]
    fn weigh(
        &self,
        branches: Range<usize>,
        urgency: f64,
        forest: &mut Forest,
        points: &mut Uniforms,
        layout: UniformOrder,
    ) {
        let lifetimes = sized(&mut forest.scratch.lifetimes, branches.len());
        points.fill(&forest.scratch.branch_addresses, layout.lifetime, lifetimes);
        let weights = &mut forest.branch_weights[branches.clone()];
        let times = &forest.branches.time[branches.clone()];
        for ((lifetime, weight), &time) in lifetimes.iter_mut().zip(&mut *weights).zip(times) {
            let (share, density) = self.timing.share(*lifetime);
            *lifetime = time * share;
            *weight = 0.5 * time * time * density / chance(time, urgency, false);
        }
        for (&node, weight) in forest.branch_nodes[branches].iter().zip(&*weights) {
            forest.leaf_weights[node as usize] -= weight;
        }
    }

    /// As [`weigh`](Self::weigh) and then [`draw_branch_marks`], for branches with types.
    fn send_by_type(
        &self,
        branches: Range<usize>,
        urgency: f64,
        forest: &mut Forest,
        points: &mut Uniforms,
        layout: UniformOrder,
    ) {
        draw_branch_marks(branches.len(), forest, points, layout);
        let (dim, scratch, [leaves, own]) =
            (forest.dim, &mut forest.scratch, &mut forest.slope_weights);
        let addresses = &scratch.branch_addresses;
        points.fill(addresses, layout.lifetime, sized(&mut scratch.lifetimes, branches.len()));
        points.fill(addresses, layout.branch_type, sized(&mut scratch.types, branches.len()));
        let is_high = dim > MOST_REAL_DIMENSIONS;
        if is_high {
            scratch.complex_marks.draw_directions(&scratch.uniforms[1]);
        }
        let known = leaves[0].len();
        leaves[0].extend(&forest.nodes.time[known..]);
        leaves.iter_mut().for_each(|column| column.resize(forest.nodes.time.len(), 0.0));
        own.iter_mut().for_each(|column| column.resize(branches.end, 0.0));
        for (k, branch) in branches.clone().enumerate() {
            let (node, time) = (forest.branch_nodes[branch] as usize, forest.branches.time[branch]);
            let odds = self.types.count() as f64 / chance(time, urgency, true);
            let (kind, uniform) = self.types.draw(scratch.types[k]);
            if kind == BranchType::Value {
                let (share, density) = self.timing.share(scratch.lifetimes[k]);
                scratch.lifetimes[k] = time * share;
                forest.branch_weights[branch] = 0.5 * time * time * density * odds;
                forest.leaf_weights[node] -= forest.branch_weights[branch];
                continue;
            }
            // It moves here, and `travel` then finds no time to pass.
            let (share, density) =
                self.timing.even_share(std::mem::take(&mut scratch.lifetimes[k]));
            let (weight, radius) = (time * density * odds, kind.radius(dim, uniform));
            let [u, v] = [0, marks::uniforms(dim) - 1].map(|column| scratch.uniforms[column][k]);
            forest.branches.time[branch] -= time * share;
            let low = direction(dim, u, v);
            for axis in 0..dim {
                let omega =
                    if is_high { scratch.complex_marks.direction(k, axis) } else { low[axis] };
                let step = radius * (time * share * omega);
                let columns = forest.branches.position.iter_mut().skip(axis).step_by(dim);
                columns.zip([step.re, step.im]).for_each(|(column, part)| column[branch] += part);
                if kind == BranchType::Gradient {
                    let weight = radius.inv() * (weight * dim as f64 * omega);
                    (own[1 + axis][branch], own[1 + dim + axis][branch]) = (weight.re, weight.im);
                }
            }
            if kind == BranchType::Rate {
                own[0][branch] = weight;
            }
            leaves.iter_mut().zip(&*own).for_each(|(leaf, own)| leaf[node] -= own[branch]);
        }
    }

    /// The certain children take Sobol dimensions breadth first, while there are any.
    fn address_children(
        &self,
        broods: Range<usize>,
        first_branch: usize,
        forest: &mut Forest,
        layout: UniformOrder,
    ) {
        let scratch = &mut forest.scratch;
        scratch.addresses.clear();
        let dimension = |parent: &Address, rank: usize| {
            let own = parent.dimension as usize * self.certain + (rank + 1) * layout.width;
            let last = Address::NO_DIMENSION;
            if rank < self.certain { own.min(last.into()) as u16 } else { last }
        };
        if scratch
            .branch_addresses
            .iter()
            .all(|parent| dimension(parent, 0) == Address::NO_DIMENSION)
        {
            return;
        }
        for brood in &forest.broods[broods] {
            let parents = &scratch.branch_addresses[brood.branches.start - first_branch..]
                [..brood.branches.len()];
            for rank in 0..brood.children {
                let children = parents
                    .iter()
                    .map(|parent| Address { dimension: dimension(parent, rank), ..*parent });
                scratch.addresses.extend(children);
            }
        }
    }
}

impl Scratch {
    fn keep_addresses_of(&mut self, parents: &[u32], first_node: usize) {
        self.branch_addresses.clear();
        if !self.addresses.is_empty() {
            let rows = parents.iter().map(|&node| node as usize - first_node);
            self.branch_addresses.extend(rows.map(|row| self.addresses[row]));
        }
    }
}

/// The uniforms from which [`Forest::travel`] makes the marks of the new branches.
#[inline(always)]
fn draw_branch_marks(
    count: usize,
    forest: &mut Forest,
    points: &mut Uniforms,
    layout: UniformOrder,
) {
    let Scratch { uniforms, branch_addresses, .. } = &mut forest.scratch;
    for (k, column) in uniforms[..marks::uniforms(forest.dim)].iter_mut().enumerate() {
        points.fill(branch_addresses, layout.branch_mark + k, sized(column, count));
    }
}

#[inline(always)]
fn chance(time: f64, urgency: f64, has_types: bool) -> f64 {
    let scaled = time * urgency;
    if scaled < 1.0 { scaled * if has_types { 1.0 } else { scaled } } else { 1.0 }
}

#[inline(always)]
fn grow_leaves(
    generation: Range<usize>,
    forest: &mut Forest,
    points: &mut Uniforms,
    layout: UniformOrder,
) {
    let (dim, scratch) = (forest.dim, &mut forest.scratch);
    let used = &mut scratch.uniforms[..marks::uniforms(dim)];
    for (k, column) in used.iter_mut().enumerate() {
        points.fill(&scratch.addresses, layout.leaf_mark + k, sized(column, generation.len()));
    }
    // A leaf averages over ±X, so half of the directions cover all of them, twice as finely.
    used[marks::uniforms(dim) - 1].iter_mut().for_each(|uniform| *uniform *= 0.5);
    forest.leaf_marks.iter_mut().for_each(|column| column.resize(generation.end, 0.0));
    let times = &forest.nodes.time[generation.clone()];
    let Scratch { uniforms, complex_marks, .. } = scratch;
    marks::add((dim, complex_marks), times, uniforms, &mut forest.leaf_marks, generation.start);
}

/// The order of a node's uniforms.
#[derive(Clone, Copy)]
struct UniformOrder {
    leaf_mark: usize,
    lifetime: usize,
    branch_mark: usize,
    fate: usize,
    branch_type: usize,
    width: usize,
}

impl UniformOrder {
    fn new(dim: usize, types: BranchTypes) -> UniformOrder {
        let mark = marks::uniforms(dim);
        UniformOrder {
            leaf_mark: 0,
            lifetime: mark,
            branch_mark: mark + 1,
            fate: 2 * mark + 1,
            branch_type: 2 * mark + 2,
            width: 2 * mark + 2 + usize::from(types.any()),
        }
    }
}

/// The expected nodes and branches, roughly: b(T) = p(T)·(1 + children·E b(T − s)).
fn census(eagerness: f64, timing: Timing, children: f64, types: BranchTypes) -> (f64, f64) {
    // On the grid T = t·2^(−j/4), each quantile of s is a fixed number of steps.
    const STEPS: usize = 40;
    let jumps = [1, 3, 5, 7, 9, 11].map(|twelfths| {
        let (share, _) = timing.share(f64::from(twelfths) / 12.0);
        (-4.0 * (1.0 - share).log2()).ceil() as usize
    });
    let mut branches = [0.0; STEPS];
    let mut chance = eagerness * 0.5f64.powi(STEPS as i32 / 2);
    for j in (0..STEPS).rev() {
        chance *= std::f64::consts::SQRT_2;
        let below: f64 = jumps.iter().filter_map(|jump| branches.get(j + jump)).sum();
        let chance = if types.any() { chance.sqrt() } else { chance };
        branches[j] = chance.min(1.0) * (1.0 + children * below / jumps.len() as f64);
    }
    (1.0 + children * branches[0], branches[0])
}
