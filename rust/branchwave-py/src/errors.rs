//! The engine's errors as Python exceptions, and back.

use std::sync::Arc;

use branchwave::Error;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

pyo3::import_exception!(branchwave._errors, ProblemError);

pub trait OrRaise<T> {
    fn or_raise(self) -> PyResult<T>;
}

impl<T> OrRaise<T> for branchwave::Result<T> {
    fn or_raise(self) -> PyResult<T> {
        self.map_err(|error| match &error {
            Error::Invalid(message) => ProblemError::new_err(message.clone()),
            Error::Callback(cause) => match cause.downcast_ref::<PyErr>() {
                Some(raised) => Python::attach(|py| raised.clone_ref(py)),
                None => PyRuntimeError::new_err(error.to_string()),
            },
            _ => PyRuntimeError::new_err(error.to_string()),
        })
    }
}

/// Carries an exception through the engine, to be raised again unchanged.
pub fn carried(raised: PyErr) -> Error {
    Error::Callback(Arc::new(raised))
}
