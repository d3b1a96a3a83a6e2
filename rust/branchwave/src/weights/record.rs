//! A forest and its values, written out node by node.

use super::{Values, Weigher};
use crate::formula::Evaluator;
use crate::trees::Forest;
use crate::{Complex, Result};

/// What a node did. Marks are NaN where the node has no such part.
#[derive(Clone, Debug)]
pub struct RecordedNode {
    pub tree: usize,
    /// A row of the same record.
    pub parent: Option<usize>,
    pub time: f64,
    pub position: Vec<Complex>,
    pub lifetime: f64,
    pub offspring: Option<usize>,
    pub branch_mark: Vec<Complex>,
    pub leaf_mark: Vec<Complex>,
    pub leaf_term: Complex,
    pub value: Complex,
}

/// Parents come before their children, and elder children first.
#[derive(Clone, Debug, Default)]
pub struct Record {
    pub nodes: Vec<RecordedNode>,
    /// Each tree's sample of the solution.
    pub estimates: Vec<Complex>,
}

impl Record {
    /// Appends a forest, evaluated by the steps of [`Weigher::samples`].
    pub fn add(
        &mut self,
        weigher: &Weigher,
        forest: &Forest,
        lifetimes: &[f64],
        z: &[Complex],
        t: f64,
        evaluator: &mut Evaluator,
    ) -> Result<()> {
        let (first_row, first_tree) = (self.nodes.len(), self.estimates.len());
        let vector = |columns: &[Vec<f64>], row: usize| -> Vec<Complex> {
            let part = |column: usize| columns.get(column).map_or(0.0, |column| column[row]);
            (0..z.len()).map(|axis| Complex::new(part(axis), part(z.len() + axis))).collect()
        };
        let complex = |[re, im]: [&[f64]; 2]| {
            re.iter().zip(im).map(|(&re, &im)| Complex::new(re, im)).collect::<Vec<_>>()
        };
        let (mut values, unit) = (Values::default(), weigher.model.equation().unit);
        weigher.leaves(forest, z, t, evaluator, &mut values)?;
        let leaf_terms = complex(values.nodes.first(forest.size()));
        weigher.climb(forest, z, t, evaluator, &mut values)?;
        let subtrees = complex(values.nodes.first(forest.size()));
        self.estimates.extend(complex(weigher.roots(forest, z, t, evaluator, &mut values)?));

        self.nodes.extend((0..forest.size()).map(|node| RecordedNode {
            tree: first_tree + node,
            parent: None,
            time: forest.nodes.time[node],
            position: vector(&forest.nodes.position, node),
            lifetime: lifetimes.get(node).copied().unwrap_or(f64::INFINITY),
            offspring: None,
            branch_mark: vec![f64::NAN.into(); z.len()],
            leaf_mark: vec![f64::NAN.into(); z.len()],
            leaf_term: leaf_terms[node] * unit,
            value: subtrees[node] * unit,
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
                node.branch_mark =
                    end.iter().zip(&node.position).map(|(to, from)| to - from).collect();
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
