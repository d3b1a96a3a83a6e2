//! The engine's results as dictionaries of NumPy columns.

use branchwave::internal::{Record, RecordedNode, Run};
use branchwave::{Complex, Estimator, Result};
use numpy::{IntoPyArray, PyArray1, PyArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PyDict;

/// The columns of a run's estimates, gathered without the GIL.
#[derive(Default)]
pub struct Estimates {
    value: Vec<Complex>,
    stderr_real: Vec<f64>,
    stderr_imag: Vec<f64>,
    degrees_of_freedom: Vec<f64>,
    samples: Vec<i64>,
    reliable: Vec<bool>,
    converged: Vec<bool>,
    tail_index: Vec<f64>,
    method: Vec<u8>,
    guide_error: Vec<Complex>,
    doubts: Vec<String>,
    shortfall: Option<String>,
}

impl Estimates {
    /// With `tick`, remedies are sought for the doubts.
    pub fn of(run: &Run, tick: Option<&mut dyn FnMut() -> Result<()>>) -> Result<Estimates> {
        let mut table = Estimates::default();
        let doubts = run.estimates().enumerate().filter_map(|(point, estimate)| {
            table.value.push(estimate.value);
            table.stderr_real.push(estimate.stderr_real);
            table.stderr_imag.push(estimate.stderr_imag);
            table.degrees_of_freedom.push(estimate.degrees_of_freedom);
            table.samples.push(estimate.samples as i64);
            table.reliable.push(estimate.reliable());
            table.converged.push(estimate.converged);
            table.tail_index.push(estimate.tail_index);
            table.method.push(match estimate.estimator {
                Estimator::Classic => 0,
                Estimator::Qmc => 1,
                Estimator::Guided => 2,
                _ => 3,
            });
            table
                .guide_error
                .push(estimate.guide_error.unwrap_or(Complex::new(f64::NAN, f64::NAN)));
            Some((point, estimate.doubt?))
        });
        let doubts = run.doubts(doubts, tick)?;
        Ok(Estimates { doubts, shortfall: run.shortfall(), ..table })
    }

    pub fn into_dict(self, py: Python<'_>) -> PyResult<Bound<'_, PyDict>> {
        let dict = PyDict::new(py);
        macro_rules! columns {
            ($($name:ident),*) => { $(dict.set_item(stringify!($name), self.$name.into_pyarray(py))?;)* };
        }
        columns!(value, stderr_real, stderr_imag, degrees_of_freedom, samples);
        columns!(reliable, converged, tail_index, method, guide_error);
        dict.set_item("doubts", self.doubts)?;
        dict.set_item("shortfall", self.shortfall)?;
        Ok(dict)
    }
}

pub fn nodes(
    py: Python<'_>,
    Record { nodes, estimates }: Record,
    dim: usize,
) -> PyResult<Bound<'_, PyDict>> {
    let dict = PyDict::new(py);
    let index = |of: fn(&RecordedNode) -> Option<usize>| {
        PyArray1::from_iter(py, nodes.iter().map(|node| of(node).map_or(-1, |k| k as i64)))
    };
    let vectors = |of: fn(&RecordedNode) -> &[Complex]| {
        PyArray1::from_iter(py, nodes.iter().flat_map(|node| of(node).iter().copied()))
            .reshape([nodes.len(), dim])
    };
    dict.set_item("tree", index(|node| Some(node.tree)))?;
    dict.set_item("parent", index(|node| node.parent))?;
    dict.set_item("offspring", index(|node| node.offspring))?;
    dict.set_item("position", vectors(|node| &node.position)?)?;
    dict.set_item("branch_mark", vectors(|node| &node.branch_mark)?)?;
    dict.set_item("leaf_mark", vectors(|node| &node.leaf_mark)?)?;
    macro_rules! columns {
        ($($name:ident),*) => { $(dict.set_item(stringify!($name), PyArray1::from_iter(py, nodes.iter().map(|node| node.$name)))?;)* };
    }
    columns!(time, lifetime, leaf_term, value);
    dict.set_item("estimate", estimates.into_pyarray(py))?;
    Ok(dict)
}
