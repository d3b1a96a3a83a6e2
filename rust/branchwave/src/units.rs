//! The unit in which trees measure u.
//!
//! They need the Taylor coefficients of f. That of (u/U)ᵏ is U⁻ᵏ, which under- or overflows long
//! before f does. For w = u/U it is 1.

use crate::equation::{Equation, unrelated_share};
use crate::equations::Equations;
use crate::formula::{Degree, Expr, Function, Op, Variable, degree, post_order};

/// A unit within this many binary digits of 1 has a normal 64th power, the highest that f may have.
const HARMLESS_DIGITS: f64 = 12.0;

impl Equations {
    /// A power of two, so that dividing by it is exact: about the least u at which f bends.
    pub fn natural_unit(&self) -> f64 {
        let forces: Vec<Expr> = self.iter().map(|equation| equation.f.clone()).collect();
        let slopes = post_order(&forces).into_iter().flat_map(bent_arguments).filter_map(slope);
        match slopes.reduce(f64::max).map(|slope| -slope.log2().round()) {
            Some(digits) if digits.abs() > HARMLESS_DIGITS => digits.exp2(),
            _ => 1.0,
        }
    }

    /// The equations of the unknowns divided by `unit`.
    pub fn in_units_of(&self, unit: f64) -> Equations {
        self.map(|_, own| Equation {
            f: own.f.with_fields(|field| Expr::from(field) * unit) / unit,
            phi: &own.phi / unit,
            psi: &own.psi / unit,
            domain: own.domain.as_ref().map(|domain| domain.map_data(|data| data / unit)),
            unit: own.unit * unit,
            ..own.clone()
        })
    }
}

/// Those in which a node is not linear.
fn bent_arguments(node: &Expr) -> &[Expr] {
    match node.op() {
        Op::Function(Function::Re | Function::Im | Function::Conj) => &[],
        Op::Powi(_) | Op::Pow | Op::Function(_) | Op::Special(_) => node.args(),
        Op::Mul if node.args().iter().all(Expr::has_fields) => node.args(),
        _ => &[],
    }
}

/// The size of the slope in an unknown, at an arbitrary place, if `expr` is linear in its fields.
fn slope(expr: &Expr) -> Option<f64> {
    let unknown = expr.fields().next().filter(|field| matches!(field, Variable::Unknown(_)))?;
    if degree(expr).ok()? != Some(Degree::Polynomial(1)) {
        return None;
    }
    let place = expr.variables().into_iter().zip(1..).map(|(x, k)| (x, unrelated_share(k).into()));
    let slope = expr.partial(unknown, 1.0).with_all(&place.collect::<Vec<_>>());
    Some(slope.as_constant()?.norm()).filter(|size| size.is_normal())
}
