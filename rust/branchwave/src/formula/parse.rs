//! Reads a formula.

use super::{Expr, Variable};
use crate::{Complex, Result};

/// The names a formula may use.
#[derive(Clone, Copy, Debug)]
pub struct Scope<'a> {
    /// The argument that the formula was given as, for messages: "phi".
    pub argument: &'a str,
    /// The number of coordinates; 0 for a constant.
    pub dim: usize,
    /// Which of [`Variable::TIME`] and [`Variable::U`] may appear.
    pub variables: &'a [Variable],
    pub params: &'a [(String, Complex)],
}

pub fn parse(text: &str, scope: Scope) -> Result<Expr> {
    let _ = (text, scope);
    todo!()
}
