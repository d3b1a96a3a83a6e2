//! A run and its workers. The GIL is released for all of their work.

use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use branchwave::internal::{self, Points, drive};
use branchwave::{Complex, Options};
use numpy::{PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::OrRaise;
use crate::exit::call_python;
use crate::method::Method;
use crate::problem::Problem;
use crate::table::Estimates;

#[pyclass(frozen, module = "branchwave._core")]
pub struct Run(Mutex<internal::Run>);

#[pymethods]
impl Run {
    #[new]
    #[pyo3(signature = (problem, method, z, t, *, derivative, seed, samples, atol, rtol, max_time, resumable))]
    #[allow(clippy::too_many_arguments)]
    fn new(
        py: Python,
        problem: &Problem,
        method: &Method,
        z: PyReadonlyArray2<Complex>,
        t: PyReadonlyArray1<f64>,
        derivative: Vec<Option<usize>>,
        seed: u64,
        samples: Option<u64>,
        atol: Option<f64>,
        rtol: Option<f64>,
        max_time: Option<f64>,
        resumable: bool,
    ) -> PyResult<Run> {
        let mut options = method.options(&derivative, seed);
        options = samples.into_iter().fold(options, Options::samples);
        options = atol.into_iter().fold(options, Options::atol);
        options = rtol.into_iter().fold(options, Options::rtol);
        let limit =
            max_time.map(|seconds| Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX));
        options = limit.into_iter().fold(options, Options::max_time);

        let mut points = Points::new(problem.0.dim());
        for (z, &t) in z.as_array().rows().into_iter().zip(t.as_array()) {
            points.push(&z.to_vec(), t).or_raise()?;
        }
        let run =
            py.detach(|| internal::Run::new(&problem.0, points, &options, resumable)).or_raise()?;
        Ok(Run(Mutex::new(run)))
    }

    fn drive(&self, py: Python, threads: Option<usize>, tick: Py<PyAny>) -> PyResult<()> {
        // Signals are delivered only on the main thread, which is why the engine calls back.
        let look_up =
            || call_python(|py| py.check_signals().and_then(|()| tick.call0(py)).map(drop));
        py.detach(|| drive(&self.0, threads, look_up)).or_raise()
    }

    fn take(&self, py: Python, seconds: f64) -> PyResult<Option<Vec<u8>>> {
        self.with(py, |run| run.take(seconds)).or_raise()
    }

    fn give(&self, py: Python, result: &[u8]) -> PyResult<()> {
        self.with(py, |run| run.give(result)).or_raise()
    }

    fn finished(&self, py: Python) -> bool {
        self.with(py, |run| run.finished())
    }

    fn progress(&self, py: Python) -> f64 {
        self.with(py, |run| run.progress())
    }

    #[pyo3(signature = (*, remedies = false))]
    fn estimates<'py>(&self, py: Python<'py>, remedies: bool) -> PyResult<Bound<'py, PyDict>> {
        let mut look_up = || call_python(|py| py.check_signals());
        let table = self.with(py, |run| Estimates::of(run, remedies.then_some(&mut look_up)));
        table.or_raise()?.into_dict(py)
    }

    fn restarted(&self, py: Python) -> usize {
        self.with(py, |run| run.restarted())
    }

    fn state(&self, py: Python) -> Vec<u8> {
        self.with(py, |run| run.state())
    }

    fn restore(&self, py: Python, state: &[u8]) -> PyResult<()> {
        self.with(py, |run| run.restore(state)).or_raise()
    }
}

impl Run {
    fn with<R: Send>(&self, py: Python, work: impl FnOnce(&mut internal::Run) -> R + Send) -> R {
        py.detach(|| work(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner)))
    }
}

#[pyclass(frozen, module = "branchwave._core")]
pub struct Worker(internal::RemoteWorker);

#[pymethods]
impl Worker {
    #[new]
    #[pyo3(signature = (problem, method, *, derivative, seed))]
    fn new(
        problem: &Problem,
        method: &Method,
        derivative: Vec<Option<usize>>,
        seed: u64,
    ) -> PyResult<Worker> {
        internal::RemoteWorker::new(&problem.0, &method.options(&derivative, seed))
            .map(Worker)
            .or_raise()
    }

    fn execute(&self, py: Python, task: &[u8]) -> PyResult<Vec<u8>> {
        py.detach(|| self.0.execute(task)).or_raise()
    }
}
