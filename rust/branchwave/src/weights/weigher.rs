//! Evaluates a forest at one point: all leaves at once, then the broods from the youngest up.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::{Arc, RwLock};

use super::inputs::NodeInputs;
use super::{Model, Style};
use crate::Complex;
use crate::Result;
use crate::equation::unrelated_share;
use crate::formula::{Column, Evaluator, Expr, Function, Input, Kind, Output, Tape, Variable};
use crate::trees::{Forest, Law};

/// Multiply-adds that growing a node is worth.
const NODE_COST: f64 = 40.0;
/// And each coordinate of its mark, above three dimensions.
const COORDINATE_COST: f64 = 20.0;

/// The tapes of one model and style.
#[derive(Debug)]
pub struct Weigher {
    pub model: Arc<Model>,
    pub style: Style,
    /// Whether every node's value is real.
    real: bool,
    leaf: Tape,
    /// By the number of children, compiled when first met: a power series has no largest.
    branches: RwLock<HashMap<usize, Arc<Tape>>>,
    /// From a root's jet to a sample of the solution, if they differ.
    finish: Option<Tape>,
}

/// Columns of complex numbers, one for each part of the jet of each field.
#[derive(Debug, Default)]
pub(super) struct Columns(Vec<[Vec<f64>; 2]>);

/// One thread's scratch space for the values of a forest.
#[derive(Debug, Default)]
pub struct Values {
    pub(super) nodes: Columns,
    rows: Columns,
}

impl Weigher {
    pub fn new(model: Arc<Model>, style: Style) -> Weigher {
        let (jets, leaves) = (&model.jets, model.jets_of(model.leaf(), 0));
        let on_real_sites = model.signature(style.real_point, 0, Kind::Real);
        let is_real = |tape: &Tape, outputs: usize| (0..outputs).all(|part| tape.is_real(part));
        let mut leaf = Tape::compile(&leaves, &on_real_sites);
        let has_real_mean = is_real(&leaf, leaves.len())
            && (!model.types.gradient || model.equation().c.im == 0.0)
            && {
                // Any real number will do for a field.
                let real = |field| {
                    Expr::from(Variable::U)
                        * unrelated_share(model.fields.partition_point(|own| *own < field))
                };
                let forces: Vec<Expr> =
                    model.equations.iter().map(|own| own.f.with_fields(real)).collect();
                let forces = model.jets_of(model.at_site(&forces, |_| 0.0.into()), 0);
                is_real(&Tape::compile(&forces, &on_real_sites), forces.len())
            };
        let real = has_real_mean && !model.has_complex_marks();
        if model.has_complex_marks() {
            let signature =
                model.signature_with_marks(style.real_point, (0, Kind::Real), Kind::Complex);
            leaf = Tape::compile(&leaves, &signature);
        }
        let is_changed =
            jets.order() > 0 || model.decay.as_constant().is_none() || model.equation().unit != 1.0;
        let finish = (is_changed || real != has_real_mean).then(|| {
            let root = Expr::from(jets.child(0));
            let root = if real == has_real_mean { root } else { root.apply(Function::Re) };
            let sample = jets.highest(root * &model.decay, 1);
            Tape::compile(&[sample], &model.signature(style.real_point, 1, kind(real)))
        });
        Weigher { model, style, real, leaf, branches: RwLock::default(), finish }
    }

    fn branch(&self, children: usize) -> Arc<Tape> {
        if let Some(tape) = self.branches.read().expect("no panic holds the lock").get(&children) {
            return tape.clone();
        }
        let Weigher { model, style, real, .. } = self;
        let jets = model.jets_of(model.branch(children, style.roulette.as_ref()), children);
        let marks = kind(!model.has_complex_marks());
        let signature =
            model.signature_with_marks(style.real_point, (children, kind(*real)), marks);
        let tape = Arc::new(Tape::compile(&jets, &signature));
        self.branches.write().expect("no panic holds the lock").insert(children, tape.clone());
        tape
    }

    /// Multiply-adds for one tree, roughly.
    pub fn cost(&self, law: &Law) -> f64 {
        let (leaves, branches) = law.census();
        let branch = if branches > 0.0 {
            self.branch(law.offspring().draw(0.5) as usize).cost()
        } else {
            0.0
        };
        let equation = self.model.equation();
        let coordinates = if equation.is_high_dimensional() { equation.dim as f64 } else { 0.0 };
        let node = NODE_COST + COORDINATE_COST * coordinates;
        leaves * (node + self.leaf.cost()) + branches * (node + branch)
    }

    /// One sample for each tree: the real parts and the imaginary parts.
    pub fn samples<'v>(
        &self,
        forest: &Forest,
        z: &[Complex],
        t: f64,
        evaluator: &mut Evaluator,
        values: &'v mut Values,
    ) -> Result<[&'v [f64]; 2]> {
        self.leaves(forest, z, t, evaluator, values)?;
        self.climb(forest, z, t, evaluator, values)?;
        self.roots(forest, z, t, evaluator, values)
    }

    /// Sets each node that has a leaf to its value.
    pub(super) fn leaves(
        &self,
        forest: &Forest,
        z: &[Complex],
        t: f64,
        evaluator: &mut Evaluator,
        values: &mut Values,
    ) -> Result<()> {
        let (width, count) = (self.model.width(), forest.leaf_weights.len());
        let mut inputs = NodeInputs::at_leaves(forest, z, t);
        inputs.push_slope_weights(&forest.slope_weights[0], 0..count);
        let mut nodes = values.nodes.outputs(width, forest.size());
        if forest.every_node_has_a_leaf() {
            return self.leaf.evaluate(evaluator, &inputs, &mut nodes);
        }
        self.leaf.evaluate(evaluator, &inputs, &mut values.rows.outputs(width, count))?;
        values.scatter(&forest.leaf_nodes, |_, leaf| leaf);
        Ok(())
    }

    /// Brings each branch into its node.
    pub(super) fn climb(
        &self,
        forest: &Forest,
        z: &[Complex],
        t: f64,
        evaluator: &mut Evaluator,
        values: &mut Values,
    ) -> Result<()> {
        for brood in forest.broods.iter().rev() {
            let rows = brood.branches.clone();
            let mut inputs = NodeInputs::at_branches(forest, rows.clone(), z, t);
            for rank in 0..brood.children {
                inputs.push_child(values.nodes.inputs(brood.child(rank), self.real));
            }
            inputs.push_slope_weights(&forest.slope_weights[1], rows.clone());
            let mut outputs = values.rows.outputs(self.model.width(), rows.len());
            self.branch(brood.children).evaluate(evaluator, &inputs, &mut outputs)?;
            if forest.every_node_has_a_leaf() {
                values.scatter(&forest.branch_nodes[rows], |leaf, branch| leaf + branch);
            } else {
                values.scatter(&forest.branch_nodes[rows], |_, branch| branch);
            }
        }
        Ok(())
    }

    pub(super) fn roots<'v>(
        &self,
        forest: &Forest,
        z: &[Complex],
        t: f64,
        evaluator: &mut Evaluator,
        values: &'v mut Values,
    ) -> Result<[&'v [f64]; 2]> {
        let Some(finish) = &self.finish else { return Ok(values.nodes.first(forest.trees)) };
        let mut inputs = NodeInputs::at_point(z, t);
        inputs.push_child(values.nodes.inputs(0..forest.trees, self.real));
        finish.evaluate(evaluator, &inputs, &mut values.rows.outputs(1, forest.trees))?;
        Ok(values.rows.first(forest.trees))
    }
}

fn kind(real: bool) -> Kind {
    if real { Kind::Real } else { Kind::Complex }
}

impl Columns {
    pub(super) fn outputs(&mut self, width: usize, rows: usize) -> Vec<Output<'_>> {
        self.0.resize_with(width, Default::default);
        for column in self.0.iter_mut().flatten().filter(|column| column.len() < rows) {
            column.resize(rows, 0.0);
        }
        self.0
            .iter_mut()
            .map(|[re, im]| Output { re: &mut re[..rows], im: &mut im[..rows] })
            .collect()
    }

    fn inputs(&self, rows: Range<usize>, real: bool) -> impl Iterator<Item = Input<'_>> {
        self.0.iter().map(move |[re, im]| {
            let (re, im) = (&re[rows.clone()], &im[rows.clone()]);
            if real { Input::Real(re) } else { Input::Complex(Column { re, im }) }
        })
    }

    pub(super) fn first(&self, rows: usize) -> [&[f64]; 2] {
        self.0[0].each_ref().map(|part| &part[..rows])
    }
}

impl Values {
    fn scatter(&mut self, nodes: &[u32], combine: impl Fn(f64, f64) -> f64) {
        for ([re, im], [row_re, row_im]) in self.nodes.0.iter_mut().zip(&self.rows.0) {
            let length = re.len().min(im.len());
            let (re, im) = (&mut re[..length], &mut im[..length]);
            for ((&node, &x), &y) in nodes.iter().zip(row_re).zip(row_im) {
                let node = node as usize;
                (re[node], im[node]) = (combine(re[node], x), combine(im[node], y));
            }
        }
    }
}
