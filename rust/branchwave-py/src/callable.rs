//! Python callables as the engine's data.

use std::sync::Arc;

use branchwave::internal::{BatchFunction, batch_data};
use branchwave::{Complex, Data};
use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use crate::exit::call_python;

#[pyclass(frozen, module = "branchwave._core")]
pub struct Opaque(Data);

#[pymethods]
impl Opaque {
    #[new]
    #[pyo3(signature = (function, gradient=None))]
    fn new(function: Py<PyAny>, gradient: Option<Vec<Py<PyAny>>>) -> Opaque {
        Opaque(batch_data(
            batched(function),
            gradient.map(|parts| parts.into_iter().map(batched).collect()),
        ))
    }
}

fn batched(function: Py<PyAny>) -> BatchFunction {
    Arc::new(move |columns| {
        let call = |py: Python| {
            let arrays =
                PyTuple::new(py, columns.into_iter().map(|column| PyArray1::from_vec(py, column)))?;
            let values = function.bind(py).call1(arrays)?;
            Ok(values.extract::<PyReadonlyArray1<Complex>>()?.as_array().to_vec())
        };
        call_python(call)
    })
}

#[derive(FromPyObject)]
pub enum FormulaOrOpaque {
    Formula(String),
    Opaque(Py<Opaque>),
}

impl From<FormulaOrOpaque> for Data {
    fn from(given: FormulaOrOpaque) -> Data {
        match given {
            FormulaOrOpaque::Formula(text) => text.into(),
            FormulaOrOpaque::Opaque(opaque) => opaque.get().0.clone(),
        }
    }
}

/// One function, or one for each of the unknowns that it names.
#[derive(FromPyObject)]
pub enum ByUnknown {
    One(FormulaOrOpaque),
    Each(Vec<(String, FormulaOrOpaque)>),
}

impl From<ByUnknown> for Data {
    fn from(given: ByUnknown) -> Data {
        match given {
            ByUnknown::One(function) => function.into(),
            ByUnknown::Each(functions) => Data::by_unknown(functions),
        }
    }
}
