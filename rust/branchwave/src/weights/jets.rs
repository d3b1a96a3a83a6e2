//! The variables of the tapes, and derivatives carried along a tree.
//!
//! A *jet* is a value with its derivatives: [h], [h, ∂₁h] or [h, ∂₁h, ∂₂h, ∂₁∂₂h]. The directions
//! are free of units: z moves by c·t along an axis, and time stretches the whole tree by θ, which
//! makes it a tree for time θt.

use crate::equation::Point;
use crate::formula::{Expr, Input, Kind, Variable, differentiate, substitute};
use crate::{Complex, Derivative};

const FREE: usize = Variable::FIRST_FREE;
/// A site is (POSITION, `Variable::TIME`); `Variable::Z` is the point being solved.
pub const POSITION: [Variable; 3] = [Variable(FREE), Variable(FREE + 1), Variable(FREE + 2)];
pub const MARK: [Variable; 3] = [Variable(FREE + 3), Variable(FREE + 4), Variable(FREE + 5)];
pub const WEIGHT: Variable = Variable(FREE + 6);
/// The time t of the point being solved.
pub const SPAN: Variable = Variable(FREE + 7);
const STRETCH: Variable = Variable(FREE + 8);
const FIRST_CHILD: usize = FREE + 9;

#[derive(Clone, Debug)]
pub struct Jets {
    directions: Vec<Derivative>,
    c: Complex,
}

impl Jets {
    pub fn new(directions: &[Derivative], c: Complex) -> Jets {
        Jets { directions: directions.to_vec(), c }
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
        Variable(FIRST_CHILD + rank * self.width())
    }

    /// The jet of an expression in a node's variables and the values of its `children`.
    pub fn of(&self, expr: Expr, children: usize) -> Vec<Expr> {
        let mut jet = vec![expr];
        for direction in &self.directions {
            let mut tangents = vec![match direction.axis() {
                Some(axis) => (Variable::Z[axis], Expr::from(SPAN) * self.c),
                None => (STRETCH, 1.0.into()),
            }];
            for rank in 0..children {
                let parts = self.child(rank).0..self.child(rank).0 + jet.len();
                tangents
                    .extend(parts.map(|part| (Variable(part), Variable(part + jet.len()).into())));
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
        self.directions.iter().fold(last, |derivative, direction| derivative / unit(direction))
    }

    /// How large that derivative is for a function of size 1 that varies across the cone.
    pub fn magnification(&self, t: f64) -> f64 {
        let length =
            |direction: &Derivative| if direction.axis().is_some() { t * self.c.norm() } else { t };
        self.directions.iter().map(length).product::<f64>().recip()
    }

    pub fn kinds(&self, real_point: bool, children: usize, child: Kind) -> Vec<Kind> {
        let mut kinds = vec![Kind::Real; FIRST_CHILD];
        kinds[..3].fill(if real_point { Kind::RealScalar } else { Kind::ComplexScalar });
        kinds[SPAN.0] = Kind::RealScalar;
        kinds.resize(self.child(children).0, child);
        kinds
    }
}

/// Starts a tape's inputs with the point being solved. Children are pushed after.
pub fn point_inputs<'a>(z: &Point, t: f64) -> Vec<Input<'a>> {
    let mut inputs = Vec::with_capacity(2 * FIRST_CHILD);
    inputs.extend(z.map(Input::Scalar));
    inputs.resize(FIRST_CHILD, Input::Scalar(Complex::ZERO));
    inputs[SPAN.0] = Input::Scalar(t.into());
    inputs
}
