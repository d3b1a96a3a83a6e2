//! The formula compiler: text → expression graph → tape → values on batches of points.

mod calculus;
mod expr;
mod external;
mod parse;
mod scalar;
mod tape;

pub use calculus::{Degree, degree, differentiate, substitute, taylor};
pub use expr::{Expr, Function, Op, Variable, post_order};
pub use external::{BatchFunction, Column, External, opaque};
pub use parse::{Scope, parse};
pub use tape::{Evaluator, Input, Kind, Output, Tape};
