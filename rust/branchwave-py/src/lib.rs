//! Python bindings: conversion, signals and errors, and nothing else. See `_core.pyi`.
#![forbid(unsafe_code)]

mod callable;
mod errors;
mod exit;
mod method;
mod problem;
mod run;
mod table;

use pyo3::prelude::*;

#[pymodule]
mod _core {
    use std::collections::BTreeMap;

    use branchwave::{Complex, internal};
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::callable::Opaque;
    use crate::errors::OrRaise;
    #[pymodule_export]
    use crate::method::Method;
    #[pymodule_export]
    use crate::problem::Problem;
    #[pymodule_export]
    use crate::run::{Run, Worker};

    #[pymodule_export]
    #[allow(non_upper_case_globals)]
    const __version__: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_export]
    const MOST_DIMENSIONS: usize = internal::MOST_DIMENSIONS;

    #[pymodule_init]
    fn init(module: &Bound<PyModule>) -> PyResult<()> {
        crate::exit::register(module.py())
    }

    #[pyfunction]
    fn simd() -> PyResult<&'static str> {
        internal::simd_name().or_raise()
    }

    #[pyfunction]
    fn mark_circles(dim: usize) -> Vec<(f64, f64, Vec<f64>)> {
        internal::mark_circles(dim)
    }

    /// An unknown, its f, its damping and its equation as understood.
    type Statement = (String, String, Complex, String);

    #[pyfunction]
    fn read_equations(
        texts: Vec<String>,
        dim: Option<usize>,
        likely_dim: usize,
        params: BTreeMap<String, Complex>,
    ) -> PyResult<(Vec<Statement>, Complex, usize)> {
        let (statements, dim) =
            internal::read_equations(&texts, (dim, likely_dim), &Vec::from_iter(params))
                .or_raise()?;
        let speed = statements[0].speed();
        let parts = statements.into_iter().map(|one| (one.unknown, one.f, one.damping, one.text));
        Ok((parts.collect(), speed, dim))
    }

    #[pyfunction]
    fn constant(
        text: &str,
        argument: &str,
        params: BTreeMap<String, Complex>,
    ) -> PyResult<Complex> {
        internal::constant(text, argument, &Vec::from_iter(params)).or_raise()
    }
}
