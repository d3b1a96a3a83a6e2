//! What the trees carry: the expressions at their leaves and branches, compiled and evaluated.

mod diagnose;
mod initial;
mod jets;
mod kernel;
mod majorant;
mod model;
mod probe;
mod record;
mod tip;

pub use initial::Initial;
pub use kernel::{Kernel, Values};
pub use majorant::Majorant;
pub use model::{Model, Style};
pub use probe::{Probe, Sizes};
pub use record::{Node, Record};
pub use tip::Tip;
