//! A forest and its values, written out node by node.

use super::{Kernel, Values};
use crate::equation::Point;
use crate::formula::Evaluator;
use crate::trees::Forest;
use crate::{Complex, Result};

/// What a node did. Marks are NaN where the node has no such part.
#[derive(Clone, Debug)]
pub struct Node {
    pub tree: usize,
    /// A row of the same record.
    pub parent: Option<usize>,
    pub time: f64,
    pub position: [f64; 3],
    pub lifetime: f64,
    pub offspring: Option<usize>,
    pub branch_mark: [f64; 3],
    pub leaf_mark: [f64; 3],
    pub leaf_term: Complex,
    pub value: Complex,
}

/// Parents come before their children, and elder children first.
#[derive(Clone, Debug, Default)]
pub struct Record {
    pub nodes: Vec<Node>,
    /// Each tree's sample of the solution.
    pub estimates: Vec<Complex>,
}

impl Record {
    /// Appends a forest, evaluated by the steps of [`Kernel::samples`].
    pub fn add(
        &mut self,
        kernel: &Kernel,
        forest: &Forest,
        lifetimes: &[f64],
        z: &Point,
        t: f64,
        evaluator: &mut Evaluator,
    ) -> Result<()> {
        let (first_row, first_tree) = (self.nodes.len(), self.estimates.len());
        let vector = |columns: &[Vec<f64>; 3], row: usize| {
            [0, 1, 2].map(|k| columns[k].get(row).copied().unwrap_or(0.0))
        };
        let complex = |[re, im]: [&[f64]; 2]| {
            re.iter().zip(im).map(|(&re, &im)| Complex::new(re, im)).collect::<Vec<_>>()
        };
        let mut values = Values::default();
        kernel.leaves(forest, z, t, evaluator, &mut values)?;
        let leaf_terms = complex(values.nodes.first(forest.size()));
        kernel.climb(forest, z, t, evaluator, &mut values)?;
        let subtrees = complex(values.nodes.first(forest.size()));
        self.estimates.extend(complex(kernel.roots(forest, z, t, evaluator, &mut values)?));

        self.nodes.extend((0..forest.size()).map(|node| Node {
            tree: first_tree + node,
            parent: None,
            time: forest.nodes.time[node],
            position: vector(&forest.nodes.position, node),
            lifetime: lifetimes.get(node).copied().unwrap_or(f64::INFINITY),
            offspring: None,
            branch_mark: [f64::NAN; 3],
            leaf_mark: [f64::NAN; 3],
            leaf_term: leaf_terms[node],
            value: subtrees[node],
        }));
        let nodes = &mut self.nodes[first_row..];
        for leaf in 0..forest.leaf_weights.len() {
            let node = forest.leaf_nodes.get(leaf).map_or(leaf, |&node| node as usize);
            nodes[node].leaf_mark = vector(&forest.leaf_marks, leaf);
        }
        for brood in &forest.broods {
            for (offset, branch) in brood.branches.clone().enumerate() {
                let parent = forest.branch_nodes[branch] as usize;
                let (node, end) = (&mut nodes[parent], vector(&forest.branches.position, branch));
                node.offspring = Some(brood.children);
                node.branch_mark = [0, 1, 2].map(|k| end[k] - node.position[k]);
                if lifetimes.is_empty() {
                    node.lifetime = node.time - forest.branches.time[branch];
                }
                let tree = node.tree;
                for rank in 0..brood.children {
                    let child = &mut nodes[brood.child(rank).start + offset];
                    (child.tree, child.parent) = (tree, Some(first_row + parent));
                }
            }
        }
        Ok(())
    }
}
