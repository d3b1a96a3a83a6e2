//! A compiled problem, and what the theory tools ask of it.

use std::collections::{BTreeMap, HashMap};

use branchwave::internal::{
    Cancel, Degree, Evaluator, Expr, Kind, Law, Op, Point, Sampler, Simd, Tape, Variable,
    checked_point, degree, equation_of, post_order, record_trees, taylor,
};
use branchwave::{Complex, Options};
use numpy::{PyArray1, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::callable::FormulaOrOpaque;
use crate::errors::{OrRaise, ProblemError};
use crate::method::Method;

#[pyclass(frozen, module = "branchwave._core")]
pub struct Problem(pub branchwave::Problem);

#[pymethods]
impl Problem {
    #[new]
    #[pyo3(signature = (*, f, phi, psi, c, dim, damping, params))]
    fn new(
        f: String,
        phi: FormulaOrOpaque,
        psi: FormulaOrOpaque,
        c: Complex,
        dim: usize,
        damping: Complex,
        params: BTreeMap<String, Complex>,
    ) -> PyResult<Problem> {
        let builder =
            branchwave::Problem::builder().f(f).phi(phi).psi(psi).c(c).dim(dim).damping(damping);
        let builder =
            params.iter().fold(builder, |builder, (name, &value)| builder.param(name, value));
        builder.build().map(Problem).or_raise()
    }

    #[getter]
    fn degree(&self) -> PyResult<Option<usize>> {
        Ok(match degree(self.part("f")).or_raise()? {
            Degree::Polynomial(degree) => Some(degree),
            Degree::Entire => None,
        })
    }

    #[getter]
    fn coefficients(&self) -> PyResult<Option<Vec<Complex>>> {
        let series =
            self.degree()?.map(|degree| taylor(self.part("f"), Variable::U, &0.0.into(), degree));
        Ok(series.and_then(|series| series.iter().map(Expr::as_constant).collect()))
    }

    fn evaluate<'py>(
        &self,
        py: Python<'py>,
        part: &str,
        z: PyReadonlyArray2<Complex>,
        t: PyReadonlyArray1<f64>,
        u: PyReadonlyArray1<Complex>,
    ) -> PyResult<Bound<'py, PyArray1<Complex>>> {
        let (z, t, u) = (z.as_array(), t.as_array(), u.as_array());
        if z.dim() != (t.len(), self.0.dim()) || u.len() != t.len() {
            return Err(ProblemError::new_err("z, t and u must have one row for each point"));
        }
        let tape = Tape::compile(
            std::slice::from_ref(self.part(part)),
            &[Kind::Complex, Kind::Complex, Kind::Complex, Kind::Real, Kind::Complex],
        );
        let coordinate = |row: usize, k: usize| z.get((row, k)).copied().unwrap_or_default();
        let row = |row: usize| {
            vec![coordinate(row, 0), coordinate(row, 1), coordinate(row, 2), t[row].into(), u[row]]
        };
        let mut evaluator = Evaluator::new(Simd::chosen().or_raise()?, Cancel::default());
        Ok(PyArray1::from_vec(
            py,
            tape.evaluate_rows(&mut evaluator, t.len(), row).or_raise()?.remove(0),
        ))
    }

    fn graph(&self, part: &str) -> Vec<(String, Vec<usize>, Complex)> {
        let nodes = post_order(std::slice::from_ref(self.part(part)));
        let index: HashMap<_, _> =
            nodes.iter().enumerate().map(|(index, node)| (node.id(), index)).collect();
        let describe = |node: &&Expr| {
            let (name, number) = match node.op() {
                Op::Constant(value) => ("constant".into(), *value),
                Op::Powi(exponent) => ("powi".into(), f64::from(*exponent).into()),
                Op::Variable(variable) => {
                    (["z1", "z2", "z3", "t", "u"][variable.0].into(), Complex::ZERO)
                }
                Op::Call(_) => ("call".into(), Complex::ZERO),
                Op::Function(function) => (format!("{function:?}"), Complex::ZERO),
                other => (format!("{other:?}"), Complex::ZERO),
            };
            (name.to_lowercase(), node.args().iter().map(|arg| index[&arg.id()]).collect(), number)
        };
        nodes.iter().map(describe).collect()
    }

    fn classic_law(
        &self,
        method: &Method,
        z: PyReadonlyArray1<Complex>,
        t: f64,
    ) -> PyResult<(f64, BTreeMap<usize, f64>)> {
        let (z, t) = self.point(z, t)?;
        let recipe = Sampler::new(&self.0, &method.options(&[], 0))
            .and_then(|sampler| sampler.recipe(&z, t))
            .or_raise()?;
        let (Law::Classic(law), Some(degree)) = (recipe.law, self.degree()?) else {
            return Err(ProblemError::new_err(
                "only the classic method on a polynomial has such a law",
            ));
        };
        let table = (0..=degree.max(1)).map(|k| (k, law.offspring.probability(k)));
        Ok((law.rate, table.filter(|&(_, q)| q > 0.0).collect()))
    }

    fn guide_value(
        &self,
        py: Python,
        z: PyReadonlyArray1<Complex>,
        t: f64,
        degree: usize,
    ) -> PyResult<Option<Complex>> {
        let (z, t) = self.point(z, t)?;
        py.detach(|| Sampler::new(&self.0, &Options::new())?.guide_value(&z, t, degree)).or_raise()
    }

    fn sample_trees<'py>(
        &self,
        py: Python<'py>,
        method: &Method,
        z: PyReadonlyArray1<Complex>,
        t: f64,
        seed: u64,
        count: u64,
    ) -> PyResult<Bound<'py, PyDict>> {
        let point = self.point(z, t)?;
        let record =
            py.detach(|| record_trees(&self.0, point, method.0.clone(), seed, count)).or_raise()?;
        crate::table::nodes(py, record, self.0.dim())
    }
}

impl Problem {
    fn part(&self, name: &str) -> &Expr {
        let equation = equation_of(&self.0);
        match name {
            "phi" => &equation.phi,
            "psi" => &equation.psi,
            _ => &equation.f,
        }
    }

    fn point(&self, z: PyReadonlyArray1<Complex>, t: f64) -> PyResult<(Point, f64)> {
        checked_point(&self.0, &z.as_array().to_vec(), t).or_raise()
    }
}
