//! From sample values to their mean, their spread and the weight of their tail.

mod tail;
mod tally;

pub use tail::Tail;
pub use tally::Tally;
