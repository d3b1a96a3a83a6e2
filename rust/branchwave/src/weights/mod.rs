//! What the trees carry: the expressions at their leaves and branches, compiled and evaluated.

mod diagnose;
mod initial;
mod inputs;
mod jets;
mod leaf;
mod majorant;
mod model;
mod point_value;
mod probe;
mod probe_sites;
mod record;
mod scales;
mod sizes;
mod weigher;

pub use initial::Initial;
pub use majorant::Majorant;
pub use model::{Model, Style};
pub use point_value::PointValue;
pub use probe::Probe;
pub use record::{Record, RecordedNode};
pub use sizes::Sizes;
pub use weigher::{Values, Weigher};
