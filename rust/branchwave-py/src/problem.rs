//! A compiled problem, and what the theory tools ask of it.

use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, Mutex, PoisonError};

use branchwave::internal::CompiledPart;
use branchwave::{Boundary, Complex, Data, internal};
use numpy::{PyArray1, PyReadonlyArray1, PyReadonlyArray2, PyReadonlyArrayDyn};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::callable::{ByUnknown, FormulaOrOpaque};
use crate::errors::{OrRaise, ProblemError};
use crate::method::Method;

/// Its name and its data.
type Condition = (String, ByUnknown);

#[derive(FromPyObject)]
enum Damping {
    Shared(Complex),
    Each(Vec<(String, Complex)>),
}

fn condition((name, data): Condition) -> PyResult<Boundary> {
    match name.as_str() {
        "periodic" => Ok(Boundary::Periodic),
        "dirichlet" => Ok(Boundary::dirichlet(data)),
        "neumann" => Ok(Boundary::neumann(data)),
        _ => Err(ProblemError::new_err(format!("there is no boundary {name:?}"))),
    }
}

#[pyclass(frozen, module = "branchwave._core")]
pub struct Problem(pub branchwave::Problem, CompiledParts);

/// By name and unknown. The theory tools evaluate one part thousands of times.
type CompiledParts = Mutex<HashMap<(String, usize), Arc<CompiledPart>>>;

impl From<branchwave::Problem> for Problem {
    fn from(problem: branchwave::Problem) -> Problem {
        Problem(problem, CompiledParts::default())
    }
}

impl Problem {
    fn compiled(&self, name: &str, unknown: usize) -> Arc<CompiledPart> {
        let parts = || self.1.lock().unwrap_or_else(PoisonError::into_inner);
        let key = (name.to_owned(), unknown);
        let known = parts().get(&key).cloned();
        known.unwrap_or_else(|| {
            let part = Arc::new(CompiledPart::new(&self.0, name, unknown));
            parts().insert(key, part.clone());
            part
        })
    }
}

#[pymethods]
impl Problem {
    #[new]
    #[pyo3(signature = (*, f, phi, psi, c, dim, damping, params, domain=None, boundary=None))]
    #[allow(clippy::too_many_arguments)]
    fn new(
        f: ByUnknown,
        phi: ByUnknown,
        psi: ByUnknown,
        c: Complex,
        dim: usize,
        damping: Damping,
        params: BTreeMap<String, Complex>,
        domain: Option<Vec<[f64; 2]>>,
        boundary: Option<Vec<[Condition; 2]>>,
    ) -> PyResult<Problem> {
        let builder = branchwave::Problem::builder().f(f).phi(phi).psi(psi).c(c).dim(dim);
        let builder = match damping {
            Damping::Shared(damping) => builder.damping(damping),
            Damping::Each(all) => {
                all.iter().fold(builder, |builder, (name, own)| builder.damping_of(name, *own))
            }
        };
        let builder =
            params.iter().fold(builder, |builder, (name, &value)| builder.param(name, value));
        let mut builder = domain.iter().fold(builder, |builder, sides| builder.domain(sides));
        for (axis, [low, high]) in boundary.into_iter().flatten().enumerate() {
            builder = builder.walls(axis, condition(low)?, condition(high)?);
        }
        builder.build().map(Problem::from).or_raise()
    }

    #[getter]
    fn degree(&self) -> PyResult<Option<usize>> {
        internal::degree(&self.0).or_raise()
    }

    #[getter]
    fn coefficients(&self) -> PyResult<Option<Vec<Complex>>> {
        internal::coefficients(&self.0).or_raise()
    }

    #[getter]
    fn is_scalar(&self) -> bool {
        internal::is_scalar(&self.0)
    }

    #[getter]
    fn suits_trees(&self) -> bool {
        internal::suits_trees(&self.0)
    }

    #[getter]
    fn slopes(&self) -> Vec<(usize, Option<usize>)> {
        internal::slopes(&self.0)
    }

    #[pyo3(signature = (unknown, functions=None))]
    fn decoupled(
        &self,
        unknown: usize,
        functions: Option<Vec<FormulaOrOpaque>>,
    ) -> PyResult<Problem> {
        let functions: Option<Vec<Data>> =
            functions.map(|all| all.into_iter().map(Data::from).collect());
        internal::decoupled(&self.0, unknown, functions.as_deref()).map(Problem::from).or_raise()
    }

    #[pyo3(signature = (part, z, t, u, unknown=0))]
    fn evaluate<'py>(
        &self,
        py: Python<'py>,
        part: &str,
        z: PyReadonlyArray2<Complex>,
        t: PyReadonlyArray1<f64>,
        u: PyReadonlyArrayDyn<Complex>,
        unknown: usize,
    ) -> PyResult<Bound<'py, PyArray1<Complex>>> {
        let (z, t, u) = (z.as_array(), t.as_array(), u.as_array());
        if z.dim() != (t.len(), self.0.dim()) || u.shape().first() != Some(&t.len()) {
            return Err(ProblemError::new_err("z, t and u must have one row for each point"));
        }
        let (width, fields) = (u.len() / t.len().max(1), Vec::from_iter(u.iter().copied()));
        let row = |row: usize| {
            let place = z.row(row).into_iter().copied().chain([t[row].into()]);
            place.chain(fields[row * width..][..width].iter().copied())
        };
        let values = self.compiled(part, unknown).evaluate(t.len(), row);
        Ok(PyArray1::from_vec(py, values.or_raise()?))
    }

    fn graph(&self, part: &str) -> Vec<(String, Vec<usize>, Complex)> {
        internal::graph(&self.0, part)
    }

    fn placed(&self, z: PyReadonlyArray1<Complex>) -> PyResult<Vec<Complex>> {
        internal::placed(&self.0, &z.as_array().to_vec(), 0.0).or_raise()
    }

    fn lifted(&self, py: Python, z: PyReadonlyArray1<Complex>, t: f64) -> PyResult<Problem> {
        let z = z.as_array().to_vec();
        py.detach(|| internal::lifted(&self.0, (&z, t))).map(Problem::from).or_raise()
    }

    fn classic_law(
        &self,
        method: &Method,
        z: PyReadonlyArray1<Complex>,
        t: f64,
    ) -> PyResult<(f64, BTreeMap<usize, f64>)> {
        let Some(degree) = self.degree()? else {
            return Err(ProblemError::new_err("only a polynomial has such a law"));
        };
        let (z, options) = (z.as_array().to_vec(), method.options(&[], 0));
        let (rate, law) =
            internal::classic_law(&self.0, (&z, t), &options, degree.max(1)).or_raise()?;
        Ok((rate, law.into_iter().enumerate().filter(|&(_, q)| q > 0.0).collect()))
    }

    fn guide_value(
        &self,
        py: Python,
        z: PyReadonlyArray1<Complex>,
        t: f64,
        degree: usize,
    ) -> PyResult<Option<Complex>> {
        let z = z.as_array().to_vec();
        py.detach(|| internal::guide_value(&self.0, (&z, t), degree)).or_raise()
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
        let (z, options) = (z.as_array().to_vec(), method.options(&[], seed));
        let record = py.detach(|| internal::record_trees(&self.0, (&z, t), options, count));
        crate::table::nodes(py, record.or_raise()?, self.0.dim())
    }
}
