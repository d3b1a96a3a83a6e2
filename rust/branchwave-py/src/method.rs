//! The method and the options that go with it.

use std::collections::BTreeMap;

use branchwave::{Classic, Derivative, Options};
use pyo3::prelude::*;

use crate::callable::FormulaOrOpaque;
use crate::errors::ProblemError;

#[pyclass(frozen, module = "branchwave._core")]
pub struct Method(pub branchwave::Method);

#[pymethods]
impl Method {
    #[new]
    #[pyo3(signature = (name, *, rate=None, offspring=None, guide=None))]
    fn new(
        name: &str,
        rate: Option<f64>,
        offspring: Option<BTreeMap<usize, f64>>,
        guide: Option<FormulaOrOpaque>,
    ) -> PyResult<Method> {
        Ok(Method(match (name, guide) {
            ("auto", _) => branchwave::Method::Auto,
            ("spectral", _) => branchwave::Method::Spectral,
            ("qmc", _) => branchwave::Method::Qmc,
            ("guided", None) => branchwave::Method::Guided,
            ("guided", Some(guide)) => branchwave::Method::GuidedBy(guide.into()),
            ("classic", _) => {
                let classic = rate.into_iter().fold(Classic::new(), Classic::rate);
                let law = offspring.map(Vec::from_iter);
                branchwave::Method::Classic(
                    law.iter().fold(classic, |classic, law| classic.offspring(law)),
                )
            }
            _ => return Err(ProblemError::new_err(format!("there is no method {name:?}"))),
        }))
    }
}

impl Method {
    /// `derivative` has the index of a coordinate, or `None` for the time.
    pub fn options(&self, derivative: &[Option<usize>], seed: u64) -> Options {
        let direction =
            |axis: &Option<usize>| axis.map_or(Derivative::Time, Derivative::Coordinate);
        let directions: Vec<_> = derivative.iter().map(direction).collect();
        Options::new().method(self.0.clone()).derivative(&directions).seed(seed)
    }
}
