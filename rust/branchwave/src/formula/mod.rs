//! The formula compiler: text → expression graph → tape → values on batches of points.

mod calculus;
mod confined;
pub mod enclosure;
mod expr;
mod external;
mod fold;
pub mod hazards;
pub mod math;
mod parse;
mod print;
mod removable;
mod rounding;
mod scalar;
mod special;
mod tape;

pub use calculus::{
    Degree, Expansion, degree, differentiate, entire_stand_in, is_holomorphic_in_fields,
    multilinear_terms, obstacle_to_series, substitute, taylor, with_args,
};
pub use confined::confined;
pub use expr::{Expr, Function, Op, SpecialFunction, Variable, fold_graph, post_order};
pub use external::{BatchFunction, Column, External, difference_error, difference_nesting, opaque};
pub use fold::{Fold, FoldMap};
pub use parse::{
    MOST_DIMENSIONS, Scope, Statement, check_params, check_unknowns, parse, read_equations,
};
use print::Printer;
pub use removable::{limit_error, with_limits};
pub use rounding::jittered;
pub use tape::{Evaluator, Input, Kind, Output, Signature, Tape};

/// The most characters in a formula, whether it is read or written.
const MAX_LENGTH: usize = 100_000;
