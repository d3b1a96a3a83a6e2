//! All that the Python bindings use beyond the public interface. It changes without notice.

use std::collections::HashMap;

use crate::cancel::Cancel;
use crate::equation::Equation;
use crate::equations::MIXING;
use crate::formula::{
    Degree, Evaluator, Expr, Kind, Op, Scope, Signature, Tape, Variable, check_params, parse,
    post_order, taylor,
};
use crate::methods::monte_carlo::check_kind;
use crate::simd::Simd;
use crate::trees::BranchTypes;
use crate::{Complex, Data, Method, Problem, Result};

pub use crate::data::batch_data;
pub use crate::formula::{BatchFunction, MOST_DIMENSIONS, Statement, read_equations};
pub use crate::methods::monte_carlo::{classic_law, guide_value, lifted, placed, record_trees};
pub use crate::points::Points;
pub use crate::run::{RemoteWorker, Run, drive};
pub use crate::weights::{Record, RecordedNode};

/// The centre and the radius of the circle on which R² lies, and the chances of its evenly spaced
/// points: for u, u_t and the gradient, as far as their marks are complex.
pub fn mark_circles(dim: usize) -> Vec<(f64, f64, Vec<f64>)> {
    let circles = BranchTypes { rate: true, gradient: true }.circles(dim.clamp(1, MOST_DIMENSIONS));
    circles.map(|circle| (circle.centre, circle.radius, circle.chances.clone())).collect()
}

/// The instruction set in use.
pub fn simd_name() -> Result<&'static str> {
    Ok(Simd::chosen()?.name())
}

/// The value of a formula without variables. `argument` names it in messages.
pub fn constant(text: &str, argument: &str, params: &[(String, Complex)]) -> Result<Complex> {
    check_params(params, 0)?;
    let expr = parse(text, Scope { argument, dim: 0, variables: &[], unknowns: &[], params })?;
    Ok(expr.as_constant().expect("a formula without variables folds"))
}

/// Whether f is a holomorphic function of one field, as in the paper.
pub fn is_scalar(problem: &Problem) -> bool {
    problem.equations().is_scalar()
}

/// Whether [`Method::Qmc`] takes an f of this kind.
pub fn suits_trees(problem: &Problem) -> bool {
    check_kind(problem, &Method::Qmc).is_ok()
}

/// The degree of f in u; `None` unless it is a polynomial in u alone.
pub fn degree(problem: &Problem) -> Result<Option<usize>> {
    Ok(match crate::formula::degree(&problem.equation().f)? {
        Some(Degree::Polynomial(degree)) if is_scalar(problem) => Some(degree),
        _ => None,
    })
}

/// Those of f, if it is a polynomial and they are constant.
pub fn coefficients(problem: &Problem) -> Result<Option<Vec<Complex>>> {
    let expand = |degree| taylor(&problem.equation().f, Variable::U, &0.0.into(), degree);
    Ok(degree(problem)?
        .map(expand)
        .and_then(|series| series.iter().map(Expr::as_constant).collect()))
}

/// The derivatives that f reads: the unknown, and the axis or else the time.
pub fn slopes(problem: &Problem) -> Vec<(usize, Option<usize>)> {
    let parts = |field| {
        if let Variable::Slope(unknown, axis) = field { Some((unknown, axis)) } else { None }
    };
    problem.equations().slopes().into_iter().filter_map(parts).collect()
}

/// The equation of one unknown by itself. Its f has these functions of z and t in place of the
/// other unknowns and of all derivatives; or else blends of the initial data, which have their features.
pub fn decoupled(problem: &Problem, unknown: usize, functions: Option<&[Data]>) -> Result<Problem> {
    let equations = problem.equations();
    let functions: Vec<Expr> = match functions {
        Some(given) => {
            given.iter().map(|data| problem.compile_guide(data)).collect::<Result<_>>()?
        }
        None => equations.iter().map(|own| &own.phi + &own.psi * MIXING).collect(),
    };
    let f = equations[unknown].f.with_fields(|field| match field {
        Variable::Unknown(own) if own == unknown => Variable::U.into(),
        _ => equations.field_of(field, &functions, &1.0.into()),
    });
    Ok(problem.with_equations(Equation { f, ..equations[unknown].clone() }.into()))
}

/// The "f", "phi" or "psi" of an unknown, compiled.
pub struct CompiledPart(Tape);

impl CompiledPart {
    pub fn new(problem: &Problem, name: &str, unknown: usize) -> CompiledPart {
        let signature =
            Signature::of_field(problem.dim(), Kind::Complex, Kind::Real, Kind::Complex)
                .with(problem.equations().fields().into_iter().skip(1), Kind::Complex);
        CompiledPart(Tape::compile(named(&problem.equations()[unknown], name), &signature))
    }

    /// `row(k)` gives the coordinates, the time, the unknowns and the [`slopes`].
    pub fn evaluate<Row: IntoIterator<Item = Complex>>(
        &self,
        rows: usize,
        row: impl FnMut(usize) -> Row,
    ) -> Result<Vec<Complex>> {
        let mut evaluator = Evaluator::new(Simd::chosen()?, Cancel::default());
        Ok(self.0.evaluate_rows(&mut evaluator, rows, row)?.remove(0))
    }
}

/// The nodes of "f", "phi" or "psi": a name, the indices of the arguments, and a number.
pub fn graph(problem: &Problem, name: &str) -> Vec<(String, Vec<usize>, Complex)> {
    let nodes = post_order(named(problem.equation(), name));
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
        Op::Special(function) => function.name(),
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

fn named<'a>(equation: &'a Equation, name: &str) -> &'a [Expr] {
    std::slice::from_ref(match name {
        "phi" => &equation.phi,
        "psi" => &equation.psi,
        _ => &equation.f,
    })
}
