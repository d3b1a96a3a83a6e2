//! Partial derivatives of the unknowns, of any order, as variables of a graph.

use crate::formula::{Expr, Variable, differentiate};

/// Each direction must be a digit in [`BASE`]. Trees cost in proportion to the dimension, so more
/// would seldom be of use.
pub const MOST_DIMENSIONS: usize = 250;
/// The index of the time among the directions.
pub const TIME: usize = MOST_DIMENSIONS;
/// A variable's index has the unknown, and then a digit for each derivative: its direction plus 1.
const BASE: usize = 256;
const HIGHEST_ORDER: usize = 6;
const NAME: &str = "derivative";
/// The coordinates, while there are no more.
pub const LETTERS: [&str; 3] = ["x", "y", "z"];

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Partial {
    pub unknown: usize,
    /// One for each derivative, in rising order.
    pub directions: Vec<usize>,
}

impl Partial {
    /// `None` for a variable that is no unknown, nor a derivative of one.
    pub fn of(variable: Variable) -> Option<Partial> {
        let (unknown, directions) = match variable {
            Variable::Unknown(unknown) => (unknown, Vec::new()),
            Variable::Slope(unknown, axis) => (unknown, vec![axis.unwrap_or(TIME)]),
            Variable::Auxiliary(NAME, index) => {
                let digit = |place: usize| index / BASE.pow(place as u32) % BASE;
                let digits = (0..HIGHEST_ORDER).rev().map(digit);
                let directions = digits.filter_map(|digit| digit.checked_sub(1));
                (index / BASE.pow(HIGHEST_ORDER as u32), directions.collect())
            }
            _ => return None,
        };
        Some(Partial { unknown, directions })
    }

    pub fn variable(&self) -> Variable {
        match self.directions[..] {
            [] => Variable::Unknown(self.unknown),
            [direction] => Variable::Slope(self.unknown, (direction != TIME).then_some(direction)),
            _ => {
                let digit = |place| self.directions.get(place).map_or(0, |own| own + 1);
                let digits = (0..HIGHEST_ORDER).map(digit);
                let index = digits.fold(self.unknown, |index, digit| index * BASE + digit);
                Variable::Auxiliary(NAME, index)
            }
        }
    }

    pub fn order(&self) -> usize {
        self.directions.len()
    }

    pub fn order_in_time(&self) -> usize {
        self.directions.iter().filter(|&&direction| direction == TIME).count()
    }

    /// One derivative more; `None` past any order that is worth naming.
    pub fn along(mut self, direction: usize) -> Option<Partial> {
        self.directions.insert(self.directions.partition_point(|&own| own < direction), direction);
        (self.order() <= HIGHEST_ORDER).then_some(self)
    }

    /// "_xxt", or nothing.
    pub fn subscript(&self, dim: usize) -> String {
        let letters: String = self.directions.iter().map(|&own| direction_name(own, dim)).collect();
        if letters.is_empty() { letters } else { format!("_{letters}") }
    }
}

pub fn direction_name(direction: usize, dim: usize) -> String {
    match direction {
        TIME => "t".into(),
        axis if dim <= LETTERS.len() => LETTERS[axis].into(),
        axis => format!("x{}", axis + 1),
    }
}

/// The variables that a subscript such as "x1t" names, one after another.
pub fn letters(subscript: &str) -> Option<Vec<&str>> {
    let (mut rest, mut found) = (subscript, Vec::new());
    while !rest.is_empty() {
        let digits = rest.bytes().skip(1).take_while(u8::is_ascii_digit).count();
        let name = rest.get(..=digits).filter(|name| is_direction(name))?;
        found.push(name);
        rest = &rest[name.len()..];
    }
    (!found.is_empty()).then_some(found)
}

/// Above three dimensions x is no coordinate, since its author may have meant all of them.
pub fn coordinate(name: &str, dim: usize) -> Option<usize> {
    let axis = match LETTERS.iter().position(|letter| *letter == name) {
        _ if name == "z" && dim == 1 => 0,
        Some(axis) if dim <= LETTERS.len() => axis,
        _ => {
            let number = name.strip_prefix(['x', 'z']).filter(|rest| !rest.starts_with('0'))?;
            number.parse::<usize>().ok()? - 1
        }
    };
    (axis < dim).then_some(axis)
}

/// Whether it is the time, or a coordinate in some dimension.
pub fn is_direction(name: &str) -> bool {
    LETTERS.contains(&name) || direction(name, MOST_DIMENSIONS).is_some()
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
