//! The variables of the tapes that weigh a tree's nodes, and the inputs that fill them.
//!
//! A *site* is a displacement y and the time left, [`Variable::Time`]. The coordinates are those of
//! the point being solved.

use std::ops::{Deref, Range};

use crate::Complex;
use crate::equation::MOST_REAL_DIMENSIONS;
use crate::formula::{Column, Input, Kind, Signature, Variable};
use crate::trees::{Forest, Sites};

pub const WEIGHT: Variable = Variable::Auxiliary("weight", 0);
/// The time t of the point being solved.
pub const SPAN: Variable = Variable::Auxiliary("t", 0);
/// θ, by which a derivative in time stretches the tree.
pub const STRETCH: Variable = Variable::Auxiliary("stretch", 0);

pub fn displacement(axis: usize) -> Variable {
    Variable::Auxiliary("y", axis)
}

pub fn mark(axis: usize) -> Variable {
    Variable::Auxiliary("mark", axis)
}

/// The weight of a leaf's guess or of a branch in a derivative: along an axis of y, or else in time.
pub fn slope_weight(axis: Option<usize>) -> Variable {
    Variable::Auxiliary("slope weight", axis.map_or(0, |axis| axis + 1))
}

/// The parts of the children's jets, one child after another.
pub fn child_part(index: usize) -> Variable {
    Variable::Auxiliary("child", index)
}

/// For a node with no children. [`NodeInputs`] has the same order.
pub fn node_signature(dim: usize, real_point: bool, [u, y]: [Kind; 2]) -> Signature {
    let point = if real_point { Kind::RealScalar } else { Kind::ComplexScalar };
    Signature::of_field(dim, point, Kind::Real, u)
        .with((0..dim).map(displacement), y)
        .with((0..dim).map(mark), if dim > MOST_REAL_DIMENSIONS { y } else { Kind::Real })
        .with([WEIGHT], Kind::Real)
        .with([SPAN], Kind::RealScalar)
}

/// What is not set is a filler, which the tape must not read.
pub struct NodeInputs<'a> {
    inputs: Vec<Input<'a>>,
    dim: usize,
}

impl<'a> NodeInputs<'a> {
    pub fn at_point(z: &[Complex], t: f64) -> Self {
        /// Room for the values of a few children.
        const SPARE: usize = 8;
        let (dim, span) = (z.len(), 3 * z.len() + 3);
        let mut inputs = Vec::with_capacity(span + SPARE);
        inputs.extend(z.iter().copied().map(Input::Scalar));
        inputs.resize(span, Input::Scalar(Complex::ZERO));
        inputs.push(Input::Scalar(t.into()));
        NodeInputs { inputs, dim }
    }

    pub fn at_leaves(forest: &'a Forest, z: &[Complex], t: f64) -> Self {
        let rows = 0..forest.leaf_weights.len();
        let mut inputs =
            Self::at_point(z, t).weighted(forest.leaves(), &forest.leaf_weights, rows.clone());
        inputs.set(2 * z.len() + 2, columns(&forest.leaf_marks, z.len(), rows));
        inputs
    }

    pub fn at_branches(forest: &'a Forest, rows: Range<usize>, z: &[Complex], t: f64) -> Self {
        Self::at_point(z, t).weighted(&forest.branches, &forest.branch_weights, rows)
    }

    pub fn with_sites(mut self, sites: &'a Sites, rows: Range<usize>) -> Self {
        self.set(self.dim + 2, columns(&sites.position, self.dim, rows.clone()));
        self.set(self.dim, [Input::Real(&sites.time[rows])]);
        self
    }

    pub fn with_u(mut self, u: Input<'a>) -> Self {
        self.inputs[self.dim + 1] = u;
        self
    }

    pub fn push_child(&mut self, jet: impl Iterator<Item = Input<'a>>) {
        self.inputs.extend(jet);
    }

    /// They follow the children, and are as complex as the marks.
    pub fn push_slope_weights(&mut self, weights: &'a [Vec<f64>], rows: Range<usize>) {
        let Some((rate, gradient)) = weights.split_first() else { return };
        let parts = if self.dim == 1 { &gradient[..1] } else { gradient };
        self.inputs.push(Input::Real(&rate[rows.clone()]));
        self.inputs.extend(columns(parts, self.dim, rows));
    }

    fn weighted(mut self, sites: &'a Sites, weights: &'a [f64], rows: Range<usize>) -> Self {
        self.set(3 * self.dim + 2, [Input::Real(&weights[rows.clone()])]);
        self.with_sites(sites, rows)
    }

    fn set(&mut self, first: usize, columns: impl IntoIterator<Item = Input<'a>>) {
        for (input, column) in self.inputs[first..].iter_mut().zip(columns) {
            *input = column;
        }
    }
}

/// From `dim` real parts, which as many imaginary ones may follow.
fn columns(parts: &[Vec<f64>], dim: usize, rows: Range<usize>) -> impl Iterator<Item = Input<'_>> {
    (0..dim).map(move |axis| {
        let re = &parts[axis][rows.clone()];
        match parts.get(dim + axis) {
            Some(im) => Input::Complex(Column { re, im: &im[rows.clone()] }),
            None => Input::Real(re),
        }
    })
}

impl<'a> Deref for NodeInputs<'a> {
    type Target = [Input<'a>];

    fn deref(&self) -> &Self::Target {
        &self.inputs
    }
}
