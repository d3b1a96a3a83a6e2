//! Partial derivatives of the unknowns, of any order, as variables of a graph.

use crate::formula::{Expr, Variable, differentiate};

/// The index of the time among the directions.
pub const TIME: usize = 3;
/// The orders along the directions are the digits of a variable's index, in this base.
const BASE: usize = 16;
const NAME: &str = "derivative";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Partial {
    pub unknown: usize,
    /// Along each coordinate, and then in time.
    pub orders: [usize; 4],
}

impl Partial {
    /// `None` for a variable that is no unknown, nor a derivative of one.
    pub fn of(variable: Variable) -> Option<Partial> {
        let plain = |unknown| Partial { unknown, orders: [0; 4] };
        match variable {
            Variable::Unknown(unknown) => Some(plain(unknown)),
            Variable::Slope(unknown, axis) => plain(unknown).along(axis.unwrap_or(TIME)),
            Variable::Auxiliary(NAME, index) => Some(Partial {
                unknown: index / BASE.pow(4),
                orders: [3, 2, 1, 0].map(|digit| index / BASE.pow(digit) % BASE),
            }),
            _ => None,
        }
    }

    pub fn variable(self) -> Variable {
        let first = self.orders.iter().position(|&order| order > 0);
        match self.order() {
            0 => Variable::Unknown(self.unknown),
            1 => Variable::Slope(self.unknown, first.filter(|&direction| direction != TIME)),
            _ => {
                let index =
                    self.orders.iter().fold(self.unknown, |index, order| index * BASE + order);
                Variable::Auxiliary(NAME, index)
            }
        }
    }

    pub fn order(self) -> usize {
        self.orders.iter().sum()
    }

    /// One derivative more; `None` past any order that is worth naming.
    pub fn along(mut self, direction: usize) -> Option<Partial> {
        self.orders[direction] += 1;
        (self.order() < BASE / 2).then_some(self)
    }

    /// "_xxt", or nothing.
    pub fn subscript(self) -> String {
        let letters = ["x", "y", "z", "t"].iter().zip(self.orders);
        let letters: String = letters.map(|(letter, order)| letter.repeat(order)).collect();
        if letters.is_empty() { letters } else { format!("_{letters}") }
    }
}

/// The variables that a subscript such as "x1t" names, one after another.
pub fn letters(subscript: &str) -> Option<Vec<&str>> {
    let (mut rest, mut found) = (subscript, Vec::new());
    while !rest.is_empty() {
        let is_variable = |name: &&str| direction(name, 3).is_some();
        let name = [2, 1].into_iter().filter_map(|end| rest.get(..end)).find(is_variable)?;
        found.push(name);
        rest = &rest[name.len()..];
    }
    (!found.is_empty()).then_some(found)
}

pub fn coordinate(name: &str, dim: usize) -> Option<usize> {
    let axis = match name {
        "z" if dim == 1 => 0,
        "x" | "x1" | "z1" => 0,
        "y" | "x2" | "z2" => 1,
        "z" | "x3" | "z3" => 2,
        _ => return None,
    };
    (axis < dim).then_some(axis)
}

pub fn direction(name: &str, dim: usize) -> Option<usize> {
    if name == "t" { Some(TIME) } else { coordinate(name, dim) }
}

/// By the chain rule through the unknowns; `None` if an order gets too high.
pub fn total_derivative(expr: &Expr, direction: usize) -> Option<Expr> {
    let own = if direction == TIME { Variable::Time } else { Variable::Coordinate(direction) };
    let mut tangents = vec![(own, 1.0.into())];
    for partial in expr.variables().into_iter().filter_map(Partial::of) {
        tangents.push((partial.variable(), partial.along(direction)?.variable().into()));
    }
    differentiate(std::slice::from_ref(expr), &tangents).pop()
}
