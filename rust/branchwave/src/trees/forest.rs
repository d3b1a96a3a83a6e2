//! A block of trees in flat columns, a generation after another.
//!
//! A node may have a *leaf*, where the data are evaluated, and a *branch*, where f is. The roots
//! are the first nodes.

use std::ops::Range;

use super::columns::gather;
use super::complex_marks::ComplexMarks;
use super::sobol::Address;
use super::{Block, BranchTypes, marks};
use crate::Result;
use crate::equation::MOST_REAL_DIMENSIONS;
use crate::error::invalid;

/// The most nodes in a block. Blocks of large trees hold 32 trees.
const NODE_LIMIT: usize = 1 << 21;
/// And the most coordinates, in all its nodes.
const COORDINATE_LIMIT: usize = 1 << 23;

/// Points (y, time left) of the light cone. In the equation's coordinates y stands for z + c·y.
#[derive(Debug, Default)]
pub struct Sites {
    /// A column for each coordinate, and with complex marks one more for its imaginary part.
    pub position: Vec<Vec<f64>>,
    pub time: Vec<f64>,
}

impl Sites {
    fn columns(&mut self) -> impl Iterator<Item = &mut Vec<f64>> {
        self.position.iter_mut().chain([&mut self.time])
    }

    /// Appends these nodes' sites. Rows below `roots` come first, and are all alike.
    pub(super) fn gather(&mut self, from: &mut Sites, rows: &[u32], roots: usize) {
        for (to, from) in self.columns().zip(from.columns()) {
            gather(to, from, rows, roots);
        }
    }
}

/// The branches of one generation that have the same number of children.
#[derive(Clone, Debug)]
pub struct Brood {
    pub branches: Range<usize>,
    pub children: usize,
    first_child: usize,
}

impl Brood {
    /// The nodes that are child number `rank` of these branches, in the branches' order.
    pub fn child(&self, rank: usize) -> Range<usize> {
        let start = self.first_child + rank * self.branches.len();
        start..start + self.branches.len()
    }
}

#[derive(Debug, Default)]
pub struct Forest {
    pub dim: usize,
    pub trees: usize,
    /// Where each node is born.
    pub nodes: Sites,
    /// Each node's e^(−λτ), with τ its untruncated lifetime. Classic trees only.
    pub(super) survivals: Vec<f64>,

    /// The node of each leaf. Empty when every node has a leaf.
    pub leaf_nodes: Vec<u32>,
    pub(super) leaves: Sites,
    /// Above three dimensions, imaginary parts follow the real ones.
    pub leaf_marks: Vec<Vec<f64>>,
    pub leaf_weights: Vec<f64>,

    pub branch_nodes: Vec<u32>,
    /// Where the children are born.
    pub branches: Sites,
    pub branch_weights: Vec<f64>,
    /// For the leaves and for the branches, if those have types: the weight for u_t, then the real
    /// parts of those for the gradient, then their imaginary parts.
    pub slope_weights: [Vec<Vec<f64>>; 2],
    /// Parents come before their children.
    pub broods: Vec<Brood>,

    pub(super) scratch: Scratch,
}

/// Columns that live for one generation, kept to save allocating them.
#[derive(Debug, Default)]
pub(super) struct Scratch {
    /// The nodes that branch, with their numbers of children.
    pub parents: Vec<u32>,
    pub counts: Vec<u32>,
    pub uniforms: [Vec<f64>; 2],
    pub lifetimes: Vec<f64>,
    pub types: Vec<f64>,
    /// e^(λT), for every node so far and for the new branches. Classic trees only.
    pub growths: Vec<f64>,
    pub branch_growths: Vec<f64>,
    pub addresses: Vec<Address>,
    pub branch_addresses: Vec<Address>,
    pub complex_marks: ComplexMarks,
}

impl Forest {
    pub fn size(&self) -> usize {
        self.nodes.time.len()
    }

    pub fn every_node_has_a_leaf(&self) -> bool {
        self.leaf_weights.len() == self.size() && self.leaf_nodes.is_empty()
    }

    pub fn leaves(&self) -> &Sites {
        if self.every_node_has_a_leaf() { &self.nodes } else { &self.leaves }
    }

    /// Starts afresh, with roots at the apex of the cone.
    pub(super) fn plant(&mut self, block: Block, types: BranchTypes) {
        let Block { dim, trees, time, .. } = block;
        (self.dim, self.trees) = (dim, trees);
        let sites = [&mut self.nodes, &mut self.leaves, &mut self.branches];
        for sites in sites {
            sites
                .position
                .resize_with(if types.are_complex(dim) { 2 * dim } else { dim }, Vec::new);
            sites.columns().for_each(Vec::clear);
        }
        for columns in &mut self.slope_weights {
            columns.resize_with(if types.any() { 1 + 2 * dim } else { 0 }, Vec::new);
            columns.iter_mut().for_each(Vec::clear);
        }
        let is_high = dim > MOST_REAL_DIMENSIONS;
        if is_high {
            self.scratch.complex_marks.restart(block.axis, block.scrambles.seed, block.first);
        }
        self.leaf_marks.resize_with(if is_high { 2 * dim } else { dim }, Vec::new);
        self.leaf_marks.iter_mut().for_each(Vec::clear);
        self.survivals.clear();
        self.leaf_nodes.clear();
        self.leaf_weights.clear();
        self.branch_nodes.clear();
        self.branch_weights.clear();
        self.broods.clear();
        self.nodes.time.resize(trees, time);
        self.nodes.position.iter_mut().for_each(|column| column.resize(trees, 0.0));
    }

    /// Gives each of `scratch.parents` a branch, still at its birthplace, and sorts the branches
    /// into broods. Returns the new broods and the new branches.
    #[inline(always)]
    pub(super) fn branch(&mut self) -> Result<(Range<usize>, Range<usize>)> {
        let Scratch { parents, counts, .. } = &self.scratch;
        let (first_brood, first_branch) = (self.broods.len(), self.branch_nodes.len());
        let (mut end, mut next_node) = (first_branch, self.size());
        // One spare row, since a parent is written before we know whether it belongs.
        self.branch_nodes.resize(first_branch + parents.len() + 1, 0);
        let mut children = counts.iter().copied().fold(u32::MAX, u32::min);
        while children != u32::MAX {
            let start = end;
            for (&parent, &count) in parents.iter().zip(counts) {
                self.branch_nodes[end] = parent;
                end += usize::from(count == children);
            }
            let brood =
                Brood { branches: start..end, children: children as usize, first_child: next_node };
            next_node += brood.children * brood.branches.len();
            self.broods.push(brood);
            let larger =
                counts.iter().map(|&count| if count > children { count } else { u32::MAX });
            children = larger.fold(u32::MAX, u32::min);
        }
        self.branch_nodes.truncate(end);
        let limit = NODE_LIMIT.min(COORDINATE_LIMIT / self.dim);
        if next_node > limit {
            return Err(invalid!(
                "the trees grew past the node limit ({limit} nodes in a block of {} trees), and \
                 cutting them would bias the result; lower the rate, give fewer children more \
                 probability, or ask for a shorter time",
                self.trees
            ));
        }
        self.branches.gather(&mut self.nodes, &self.branch_nodes[first_branch..], self.trees);
        self.branch_weights.resize(end, 0.0);
        Ok((first_brood..self.broods.len(), first_branch..end))
    }

    /// Moves the branches from `first` on by `scratch.lifetimes`, in time and by a mark.
    #[inline(always)]
    pub(super) fn travel(&mut self, first: usize) {
        let Scratch { lifetimes, uniforms, complex_marks, .. } = &mut self.scratch;
        marks::add(
            (self.dim, complex_marks),
            lifetimes,
            uniforms,
            &mut self.branches.position,
            first,
        );
        for (time, lifetime) in self.branches.time[first..].iter_mut().zip(lifetimes) {
            *time -= *lifetime;
        }
    }

    /// Adds the children of these broods, and returns them: the next generation.
    pub(super) fn bear_children(&mut self, broods: Range<usize>) -> Range<usize> {
        let start = self.size();
        for (to, from) in self.nodes.columns().zip(self.branches.columns()) {
            inherit(to, from, &self.broods[broods.clone()], 0);
        }
        start..self.size()
    }
}

/// Gives each child of these broods its branch's entry of `from`, which starts at branch `first`.
pub(super) fn inherit(to: &mut Vec<f64>, from: &[f64], broods: &[Brood], first: usize) {
    for brood in broods {
        let entries = &from[brood.branches.start - first..brood.branches.end - first];
        (0..brood.children).for_each(|_| to.extend_from_slice(entries));
    }
}
