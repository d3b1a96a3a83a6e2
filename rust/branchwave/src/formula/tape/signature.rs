//! Which variables a tape takes, in what order, and how each is supplied.

use crate::formula::Variable;

/// How a variable is supplied. A scalar is the same on every row of a batch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Real,
    Complex,
    RealScalar,
    ComplexScalar,
}

#[derive(Clone, Debug, Default)]
pub struct Signature(Vec<(Variable, Kind)>);

impl Signature {
    /// For a function of the coordinates, the time and u, in that order.
    pub fn of_field(dim: usize, coordinates: Kind, time: Kind, u: Kind) -> Signature {
        Signature(Vec::with_capacity(dim + 2))
            .with(Variable::coordinates(dim), coordinates)
            .with([Variable::Time], time)
            .with([Variable::U], u)
    }

    /// With these variables after the others.
    pub fn with(mut self, variables: impl IntoIterator<Item = Variable>, kind: Kind) -> Signature {
        self.0.extend(variables.into_iter().map(|variable| (variable, kind)));
        self
    }

    /// Where a variable stands among the inputs, and its kind.
    pub(super) fn find(&self, variable: Variable) -> (usize, Kind) {
        let place = self.0.iter().position(|(known, _)| *known == variable);
        let place = place.unwrap_or_else(|| panic!("{variable:?} is not in the tape's signature"));
        (place, self.0[place].1)
    }

    pub(super) fn kinds(&self) -> Vec<Kind> {
        self.0.iter().map(|&(_, kind)| kind).collect()
    }
}
