//! All that the Python bindings use beyond the public interface. It changes without notice.

use std::collections::HashMap;

use crate::cancel::Cancel;
use crate::formula::{
    Degree, Evaluator, Expr, Kind, Op, Scope, Signature, Tape, Variable, check_params, parse,
    post_order, taylor,
};
use crate::simd::Simd;
use crate::{Complex, Problem, Result};

pub use crate::data::batch_data;
pub use crate::formula::BatchFunction;
pub use crate::methods::monte_carlo::{classic_law, guide_value, lifted, placed, record_trees};
pub use crate::points::Points;
pub use crate::run::{RemoteWorker, Run, drive};
pub use crate::weights::{Record, RecordedNode};

/// The instruction set in use.
pub fn simd_name() -> Result<&'static str> {
    Ok(Simd::chosen()?.name())
}

/// The value of a formula without variables. `argument` names it in messages.
pub fn constant(text: &str, argument: &str, params: &[(String, Complex)]) -> Result<Complex> {
    check_params(params, 0)?;
    let expr = parse(text, Scope { argument, dim: 0, variables: &[], params })?;
    Ok(expr.as_constant().expect("a formula without variables folds"))
}

/// The degree of f in u; `None` for a power series.
pub fn degree(problem: &Problem) -> Result<Option<usize>> {
    Ok(match crate::formula::degree(&problem.equation().f)? {
        Degree::Polynomial(degree) => Some(degree),
        Degree::Entire => None,
    })
}

/// Those of f, if it is a polynomial and they are constant.
pub fn coefficients(problem: &Problem) -> Result<Option<Vec<Complex>>> {
    let expand = |degree| taylor(&problem.equation().f, Variable::U, &0.0.into(), degree);
    Ok(degree(problem)?
        .map(expand)
        .and_then(|series| series.iter().map(Expr::as_constant).collect()))
}

/// The values of "f", "phi" or "psi". `row(k)` gives the coordinates, the time and u.
pub fn evaluate(
    problem: &Problem,
    name: &str,
    rows: usize,
    row: impl FnMut(usize) -> Vec<Complex>,
) -> Result<Vec<Complex>> {
    let signature = Signature::of_field(problem.dim(), Kind::Complex, Kind::Real, Kind::Complex);
    let tape = Tape::compile(named(problem, name), &signature);
    let mut evaluator = Evaluator::new(Simd::chosen()?, Cancel::default());
    Ok(tape.evaluate_rows(&mut evaluator, rows, row)?.remove(0))
}

/// The nodes of "f", "phi" or "psi": a name, the indices of the arguments, and a number.
pub fn graph(problem: &Problem, name: &str) -> Vec<(String, Vec<usize>, Complex)> {
    let nodes = post_order(named(problem, name));
    let index: HashMap<_, _> = nodes.iter().enumerate().map(|(k, node)| (node.id(), k)).collect();
    let describe = |node: &&Expr| {
        let number = match node.op() {
            Op::Constant(value) => *value,
            Op::Powi(exponent) => f64::from(*exponent).into(),
            _ => Complex::ZERO,
        };
        (name_of(node.op()), node.args().iter().map(|arg| index[&arg.id()]).collect(), number)
    };
    nodes.iter().map(describe).collect()
}

fn name_of(op: &Op) -> String {
    let name = match op {
        Op::Variable(Variable::Coordinate(axis)) => return format!("z{}", axis + 1),
        Op::Variable(Variable::Time) => "t",
        Op::Variable(_) => "u",
        Op::Constant(_) => "constant",
        Op::Add => "add",
        Op::Sub => "sub",
        Op::Mul => "mul",
        Op::Div => "div",
        Op::Neg => "neg",
        Op::Powi(_) => "powi",
        Op::Pow => "pow",
        Op::Function(function) => function.name(),
        Op::Min => "min",
        Op::Max => "max",
        Op::Less => "less",
        Op::LessEqual => "lessequal",
        Op::Equal => "equal",
        Op::Select => "select",
        Op::Fold(_) | Op::Call(_) => "call",
    };
    name.to_owned()
}

fn named<'a>(problem: &'a Problem, name: &str) -> &'a [Expr] {
    let equation = problem.equation();
    std::slice::from_ref(match name {
        "phi" => &equation.phi,
        "psi" => &equation.psi,
        _ => &equation.f,
    })
}
