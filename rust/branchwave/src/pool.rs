//! The threads that work is done on.

use std::cell::RefCell;
use std::num::NonZero;
use std::rc::Rc;
use std::sync::LazyLock;

use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::Result;
use crate::error::invalid;

const MOST_THREADS: usize = 1024;

static CORES: LazyLock<usize> =
    LazyLock::new(|| std::thread::available_parallelism().map_or(1, NonZero::get));

thread_local! {
    /// The last pool, and the process that made it. Being per thread, it needs no lock that a fork
    /// could leave held.
    static POOL: RefCell<Option<(u32, Rc<ThreadPool>)>> = const { RefCell::new(None) };
}

pub fn pool(threads: Option<usize>) -> Result<Rc<ThreadPool>> {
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
