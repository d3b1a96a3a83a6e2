//! Drives a run on local threads.

use std::sync::{Condvar, Mutex};
use std::time::Duration;

use rayon::Scope;

use super::state::{Run, execute};
use crate::cancel::Cancel;
use crate::methods::{Job, Worker};
use crate::pool::pool;
use crate::{Error, Result};

/// How often the calling thread looks up.
const TICK: Duration = Duration::from_millis(50);

struct Threads<'a> {
    run: &'a Mutex<Run>,
    worker: &'a dyn Worker,
    threads: usize,
    cancel: Cancel,
    activity: Mutex<Activity>,
    ended: Condvar,
}

#[derive(Default)]
struct Activity {
    busy: usize,
    failure: Option<Error>,
}

/// Works until the run is finished. `tick` is called on this thread every 50 ms, with the run
/// unlocked; an error from it stops the work, and leaves the run as far as it got.
pub fn drive(
    run: &Mutex<Run>,
    threads: Option<usize>,
    mut tick: impl FnMut() -> Result<()>,
) -> Result<()> {
    let pool = pool(threads)?;
    let worker = locked(run).solver.worker();
    let threads = pool.current_num_threads();
    let driver = Threads {
        run,
        worker: &*worker,
        threads,
        cancel: Cancel::default(),
        activity: Mutex::default(),
        ended: Condvar::new(),
    };
    pool.in_place_scope(|scope| {
        driver.hand_out(scope, 0);
        loop {
            let waited =
                driver.ended.wait_timeout_while(locked(&driver.activity), TICK, |activity| {
                    activity.busy > 0
                });
            if !waited.expect("no panic holds the lock").1.timed_out()
                || driver.cancel.check().is_err()
            {
                break;
            }
            if let Err(error) = tick() {
                driver.fail(error);
            } else if locked(run).finished() {
                driver.cancel.raise();
            }
        }
    });
    locked(&driver.activity).failure.take().map_or(Ok(()), Err)
}

impl<'a> Threads<'a> {
    /// Starts a job for each free thread, `freed` of them just now.
    fn hand_out(&'a self, scope: &Scope<'a>, freed: usize) {
        let mut activity = locked(&self.activity);
        activity.busy -= freed;
        while activity.busy < self.threads && self.cancel.check().is_ok() {
            let next = locked(self.run).solver.next_job();
            let next = next.unwrap_or_else(|error| {
                activity.failure.get_or_insert(error);
                None
            });
            let Some(job) = next else { break };
            activity.busy += 1;
            scope.spawn(move |scope| {
                self.work(&job);
                self.hand_out(scope, 1);
            });
        }
        if activity.busy == 0 {
            self.ended.notify_one();
        }
    }

    fn work(&self, job: &Job) {
        /// Without it, a panic would leave the calling thread waiting for ever.
        struct CancelOnPanic<'c>(&'c Cancel);
        impl Drop for CancelOnPanic<'_> {
            fn drop(&mut self) {
                if std::thread::panicking() {
                    self.0.raise();
                }
            }
        }
        let _guard = CancelOnPanic(&self.cancel);
        let absorb = |outcome: Option<Vec<u8>>| {
            locked(self.run).solver.absorb(job.ticket, outcome.as_deref())
        };
        match execute(self.worker, job, &self.cancel).and_then(absorb) {
            Ok(()) | Err(Error::Cancelled) => {}
            Err(error) => self.fail(error),
        }
    }

    fn fail(&self, error: Error) {
        locked(&self.activity).failure.get_or_insert(error);
        self.cancel.raise();
    }
}

fn locked<T>(mutex: &Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}
