//! From sample values to an error bar, and to whether it can be believed.

mod tail;
mod tally;

pub use tail::Tail;
pub use tally::Tally;
