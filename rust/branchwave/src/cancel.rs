//! A flag by which one thread stops the work of others.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::{Error, Result};

/// Clones share the flag. Long loops check it every few milliseconds.
#[derive(Clone, Debug, Default)]
pub struct Cancel {
    raised: Arc<AtomicBool>,
    deadline: Option<Instant>,
}

impl Cancel {
    pub fn raise(&self) {
        self.raised.store(true, Ordering::Relaxed);
    }

    /// The same flag, which also counts as raised once `limit` has passed.
    pub fn within(&self, limit: Option<Duration>) -> Cancel {
        let deadline = limit.and_then(|limit| Instant::now().checked_add(limit));
        Cancel { raised: self.raised.clone(), deadline }
    }

    pub fn check(&self) -> Result<()> {
        let is_late = self.deadline.is_some_and(|deadline| Instant::now() >= deadline);
        if is_late || self.raised.load(Ordering::Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }
}
