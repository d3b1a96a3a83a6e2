//! Drives a run on local threads.

use std::cell::RefCell;
use std::num::NonZero;
use std::rc::Rc;
use std::sync::{Condvar, LazyLock, Mutex};
use std::time::Duration;

use rayon::{Scope, ThreadPool, ThreadPoolBuilder};

use super::queue::Assignment;
use super::{Run, Sampler};
use crate::cancel::Cancel;
use crate::error::invalid;
use crate::{Error, Result};

/// How often the calling thread looks up.
const TICK: Duration = Duration::from_millis(50);
const MOST_THREADS: usize = 1024;

static CORES: LazyLock<usize> =
    LazyLock::new(|| std::thread::available_parallelism().map_or(1, NonZero::get));

thread_local! {
    /// The last pool, and the process that made it. Being per thread, it needs no lock that a fork
    /// could leave held.
    static POOL: RefCell<Option<(u32, Rc<ThreadPool>)>> = const { RefCell::new(None) };
}

pub(super) fn pool(threads: Option<usize>) -> Result<Rc<ThreadPool>> {
    let (threads, process) = (threads.unwrap_or(*CORES), std::process::id());
    if !(1..=MOST_THREADS).contains(&threads) {
        return Err(invalid!("threads must be between 1 and {MOST_THREADS}, not {threads}"));
    }
    let pool = match POOL.take() {
        Some((owner, pool)) if owner == process && pool.current_num_threads() == threads => pool,
        stale => {
            // A parent's pool has no threads in a forked child, and must not be woken.
            std::mem::forget(stale.filter(|(owner, _)| *owner != process));
            let built = ThreadPoolBuilder::new().num_threads(threads).build();
            Rc::new(built.map_err(|cause| invalid!("could not start {threads} threads: {cause}"))?)
        }
    };
    POOL.set(Some((process, pool.clone())));
    Ok(pool)
}

struct Crew<'a> {
    run: &'a Mutex<Run>,
    sampler: &'a Sampler,
    threads: usize,
    cancel: Cancel,
    shift: Mutex<Shift>,
    ended: Condvar,
}

#[derive(Default)]
struct Shift {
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
    let sampler = locked(run).sampler.clone();
    let threads = pool.current_num_threads();
    let crew = Crew {
        run,
        sampler: &sampler,
        threads,
        cancel: Cancel::default(),
        shift: Mutex::default(),
        ended: Condvar::new(),
    };
    pool.in_place_scope(|scope| {
        crew.hand_out(scope, 0);
        loop {
            let waited =
                crew.ended.wait_timeout_while(locked(&crew.shift), TICK, |shift| shift.busy > 0);
            if !waited.expect("no panic holds the lock").1.timed_out()
                || crew.cancel.check().is_err()
            {
                break;
            }
            if let Err(error) = tick() {
                crew.fail(error);
            } else if locked(run).finished() {
                crew.cancel.raise();
            }
        }
    });
    locked(&crew.shift).failure.take().map_or(Ok(()), Err)
}

impl<'a> Crew<'a> {
    /// Starts a job for each free thread, `freed` of them just now.
    fn hand_out(&'a self, scope: &Scope<'a>, freed: usize) {
        let mut shift = locked(&self.shift);
        shift.busy -= freed;
        while shift.busy < self.threads && self.cancel.check().is_ok() {
            let Some(assignment) = locked(self.run).next_job() else { break };
            shift.busy += 1;
            scope.spawn(move |scope| {
                self.work(&assignment);
                self.hand_out(scope, 1);
            });
        }
        if shift.busy == 0 {
            self.ended.notify_one();
        }
    }

    fn work(&self, assignment: &Assignment) {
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
        match self.sampler.execute(&assignment.job, assignment.limit, &self.cancel) {
            Ok(outcome) => locked(self.run).absorb(assignment.ticket, outcome),
            Err(Error::Cancelled) => {}
            Err(error) => self.fail(error),
        }
    }

    fn fail(&self, error: Error) {
        locked(&self.shift).failure.get_or_insert(error);
        self.cancel.raise();
    }
}

fn locked<T>(mutex: &Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}
