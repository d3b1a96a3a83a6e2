//! The Monte Carlo methods: classic, qmc and guided trees.
//!
//! Each point has a [`PointRun`](point_run::PointRun), which decides its next step from its own samples. Points with the
//! same step go into one job. Tallies are merged in the order of their trees, so threads, clusters
//! and checkpoints all get the same bits.

mod guide_search;
mod high_dimension;
mod integrand;
mod job;
mod planner;
mod point_run;
mod queue;
mod recording;
mod refusals;
mod regions;
mod resume;
mod sample_set;
mod schedule;
mod shortfall;
mod stopping;
mod tuning;
mod worker;

pub use point_run::Guiding;
pub use recording::{classic_law, guide_value, lifted, placed, record_trees};
pub use refusals::check_kind;
pub use schedule::MonteCarlo;
