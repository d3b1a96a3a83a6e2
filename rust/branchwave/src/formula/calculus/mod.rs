//! Transformations of the graph. None recurses, and what the roots shared, the results share.

mod degree;
mod derivative;
mod series;
#[cfg(test)]
mod tests;

pub use degree::{Degree, degree, entire_stand_in, is_holomorphic_in_fields, obstacle_to_series};
pub use derivative::differentiate;
pub use series::{Expansion, multilinear_terms, taylor};

use super::{Expr, Op, Variable, fold_graph};

/// `roots` with all the replacements made at once.
pub fn substitute(roots: &[Expr], replacements: &[(Variable, Expr)]) -> Vec<Expr> {
    fold_graph(roots, |node, args: &[&Expr]| {
        assigned(node, replacements).unwrap_or_else(|| with_args(node, args.iter().copied()))
    })
}

/// What `table` assigns to `node`, if that is one of its variables.
fn assigned(node: &Expr, table: &[(Variable, Expr)]) -> Option<Expr> {
    let Op::Variable(variable) = node.op() else { return None };
    table.iter().find(|entry| entry.0 == *variable).map(|entry| entry.1.clone())
}

/// The operation of `node` on other arguments; `node` itself if they are the same.
pub fn with_args<'a>(node: &Expr, args: impl Iterator<Item = &'a Expr>) -> Expr {
    let args: Vec<Expr> = args.cloned().collect();
    let same = args.iter().map(Expr::id).eq(node.args().iter().map(Expr::id));
    if same { node.clone() } else { Expr::new(node.op().clone(), args) }
}

impl Expr {
    /// This, with one variable replaced.
    pub fn with(&self, variable: Variable, value: impl Into<Expr>) -> Expr {
        self.with_all(&[(variable, value.into())])
    }

    /// This, with all the replacements made at once.
    pub fn with_all(&self, replacements: &[(Variable, Expr)]) -> Expr {
        substitute(std::slice::from_ref(self), replacements).remove(0)
    }

    /// This, with what `value` gives in place of each of its fields.
    pub fn with_fields(&self, value: impl Fn(Variable) -> Expr) -> Expr {
        self.with_all(&self.fields().map(|field| (field, value(field))).collect::<Vec<_>>())
    }

    /// The derivative along one variable. An opaque function is differenced on the scale of `unit`.
    pub fn partial(&self, variable: Variable, unit: f64) -> Expr {
        self.along(variable, &unit.into()) / unit
    }

    /// The derivative along a real multiple of `tangent`.
    pub fn along(&self, variable: Variable, tangent: &Expr) -> Expr {
        differentiate(std::slice::from_ref(self), &[(variable, tangent.clone())]).remove(0)
    }
}
