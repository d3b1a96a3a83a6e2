//! Drives any method to its end, on threads or on a cluster, and reports on the result.

mod remedy;
mod report;
mod state;
mod tasks;
mod threads;

pub use remedy::find_remedy;
pub use state::Run;
pub use tasks::RemoteWorker;
pub use threads::drive;
