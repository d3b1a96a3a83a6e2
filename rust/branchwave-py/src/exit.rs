//! Keeps the engine out of Python while the interpreter shuts down.
//!
//! Python ends a thread that wants the GIL then by unwinding its stack, and unwinding through the
//! engine aborts the process. So the calls under way are finished first, and new ones are refused.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicIsize};
use std::time::{Duration, Instant};

use pyo3::exceptions::PySystemExit;
use pyo3::prelude::*;
use pyo3::types::IntoPyDict;

use crate::errors::carried;

/// A call that takes longer is taken to be blocked, and must not keep the process alive.
const PATIENCE: Duration = Duration::from_secs(10);
const POLL: Duration = Duration::from_millis(1);

// Atomics, since a fork could leave a lock held.
static EXITING: AtomicBool = AtomicBool::new(false);
static CALLS: AtomicIsize = AtomicIsize::new(0);

/// Runs `call` with the GIL. At exit it fails with `SystemExit`, which ends a thread in silence.
pub fn call_python<T>(call: impl FnOnce(Python) -> PyResult<T>) -> branchwave::Result<T> {
    struct UnderWay;
    impl Drop for UnderWay {
        fn drop(&mut self) {
            CALLS.fetch_sub(1, SeqCst);
        }
    }
    CALLS.fetch_add(1, SeqCst);
    let _under_way = UnderWay;
    if EXITING.load(SeqCst) {
        return Err(carried(PySystemExit::new_err("the interpreter is shutting down")));
    }
    Python::attach(call).map_err(carried)
}

pub fn register(py: Python) -> PyResult<()> {
    py.import("atexit")?.call_method1("register", (ExitHandler { called: false },))?;
    if let Some(at_fork) = py.import("os")?.getattr_opt("register_at_fork")? {
        let hooks = [("after_in_child", wrap_pyfunction!(forget_calls, py)?)];
        at_fork.call((), Some(&hooks.into_py_dict(py)?))?;
    }
    Ok(())
}

/// A forked child has none of the threads that made them.
#[pyfunction]
fn forget_calls() {
    CALLS.store(0, SeqCst);
}

/// Acts when `atexit` drops it, after the last handler: the others may still solve, or join a
/// thread that does.
#[pyclass(module = "branchwave._core")]
struct ExitHandler {
    /// `multiprocessing` drops the handlers of a new child without calling them.
    called: bool,
}

#[pymethods]
impl ExitHandler {
    fn __call__(&mut self) {
        self.called = true;
    }
}

impl Drop for ExitHandler {
    fn drop(&mut self) {
        if self.called {
            EXITING.store(true, SeqCst);
            Python::try_attach(|py| py.detach(wait_for_calls));
        }
    }
}

fn wait_for_calls() {
    let started = Instant::now();
    while CALLS.load(SeqCst) > 0 && started.elapsed() < PATIENCE {
        std::thread::sleep(POLL);
    }
}
