//! Derivatives carried along a tree.
//!
//! A *jet* is a value with its derivatives: [h], [h, ∂₁h] or [h, ∂₁h, ∂₂h, ∂₁∂₂h]. The directions
//! are free of units: z moves by c·t along an axis, and time stretches the whole tree by θ, which
//! makes it a tree for time θt.

use super::inputs::{SPAN, STRETCH, child_part};
use crate::equation::Equation;
use crate::formula::{Expr, Variable, differentiate, substitute};
use crate::{Complex, Derivative};

#[derive(Clone, Debug)]
pub struct Jets {
    directions: Vec<Derivative>,
    c: Complex,
    unit: f64,
}

impl Jets {
    pub fn new(directions: &[Derivative], &Equation { c, unit, .. }: &Equation) -> Jets {
        Jets { directions: directions.to_vec(), c, unit }
    }

    pub fn order(&self) -> usize {
        self.directions.len()
    }

    pub fn width(&self) -> usize {
        1 << self.order()
    }

    /// θ, or 1 if no derivative needs it.
    pub fn stretch(&self) -> Expr {
        if self.directions.contains(&Derivative::Time) { STRETCH.into() } else { 1.0.into() }
    }

    /// The value of a node's child. The rest of its jet follows it.
    pub fn child(&self, rank: usize) -> Variable {
        child_part(rank * self.width())
    }

    /// The jet of an expression in a node's variables and the values of its `children`.
    pub fn of(&self, expr: Expr, children: usize) -> Vec<Expr> {
        let mut jet = vec![expr];
        for direction in &self.directions {
            let mut tangents = vec![match direction.axis() {
                Some(axis) => (Variable::Coordinate(axis), Expr::from(SPAN) * self.c),
                None => (STRETCH, 1.0.into()),
            }];
            for rank in 0..children {
                let parts = rank * self.width()..rank * self.width() + jet.len();
                tangents.extend(
                    parts.map(|part| (child_part(part), child_part(part + jet.len()).into())),
                );
            }
            jet.extend(differentiate(&jet, &tangents));
        }
        if self.directions.contains(&Derivative::Time) {
            substitute(&jet, &[(STRETCH, 1.0.into())])
        } else {
            jet
        }
    }

    /// The derivative that was asked for, in the user's units.
    pub fn highest(&self, expr: Expr, children: usize) -> Expr {
        let unit = |direction: &Derivative| match direction.axis() {
            Some(_) => Expr::from(SPAN) * self.c,
            None => SPAN.into(),
        };
        let last = self.of(expr, children).swap_remove(self.width() - 1);
        let per_unit = |derivative: Expr, direction| derivative / unit(direction);
        self.directions.iter().fold(last, per_unit) * self.unit
    }

    /// How large that derivative is for a function of size 1 that varies across the cone.
    pub fn magnification(&self, t: f64) -> f64 {
        let length =
            |direction: &Derivative| if direction.axis().is_some() { t * self.c.norm() } else { t };
        self.directions.iter().map(length).product::<f64>().recip() * self.unit
    }
}
