//! The equations of all unknowns. They share the dimension, c and the walls, but not the data there.

use std::collections::BTreeSet;
use std::ops::Deref;

use crate::Complex;
use crate::equation::{Equation, unrelated_share};
use crate::formula::{Expr, Variable, is_holomorphic_in_fields, obstacle_to_series};

/// No sum of two functions is likely to cancel with this factor between them.
pub const MIXING: f64 = 0.618;

/// Equation k is that of [`Variable::Unknown`] k. There is at least one.
#[derive(Clone, Debug)]
pub struct Equations(Vec<Equation>);

impl Equations {
    /// Each equation changed, given its unknown.
    pub fn map(&self, change: impl Fn(usize, &Equation) -> Equation) -> Equations {
        self.iter().enumerate().map(|(unknown, equation)| change(unknown, equation)).collect()
    }

    pub fn with_limits(&self) -> Equations {
        self.map(|_, equation| equation.with_limits())
    }

    pub fn with_ends(&self, keep: impl Fn(usize, usize) -> bool) -> Equations {
        self.map(|_, equation| equation.with_ends(&keep))
    }

    /// The derivatives that some f reads, in order.
    pub fn slopes(&self) -> Vec<Variable> {
        let fields = self.iter().flat_map(|equation| equation.f.fields());
        let slopes = fields.filter(|field| matches!(field, Variable::Slope(..)));
        slopes.collect::<BTreeSet<_>>().into_iter().collect()
    }

    pub fn has_slopes(&self) -> bool {
        !self.slopes().is_empty()
    }

    /// The unknowns, and then those derivatives.
    pub fn fields(&self) -> Vec<Variable> {
        (0..self.len()).map(Variable::Unknown).chain(self.slopes()).collect()
    }

    pub fn is_holomorphic(&self) -> bool {
        self.iter().all(|equation| is_holomorphic_in_fields(&equation.f))
    }

    /// Why some f has no power series, if one has none.
    pub fn obstacle_to_series(&self) -> Option<String> {
        self.iter().find_map(|equation| obstacle_to_series(&equation.f))
    }

    /// Whether f is a holomorphic function of one field, as in the paper.
    pub fn is_scalar(&self) -> bool {
        self.len() == 1 && !self.has_slopes() && self.is_holomorphic()
    }

    /// The equation of one unknown, and then those that it depends on, numbered anew.
    pub fn needed_for(&self, unknown: usize) -> Equations {
        let (mut needed, mut done) = (vec![unknown], 0);
        while let Some(&next) = needed.get(done) {
            for other in self[next].f.fields().filter_map(Variable::unknown) {
                if !needed.contains(&other) {
                    needed.push(other);
                }
            }
            done += 1;
        }
        let place = |old| needed.iter().position(|&own| own == old).expect("it is needed");
        let renumbered = |field| match field {
            Variable::Slope(old, axis) => Variable::Slope(place(old), axis).into(),
            _ => Variable::Unknown(place(unknown_of(field))).into(),
        };
        let equation =
            |&old: &usize| Equation { f: self[old].f.with_fields(renumbered), ..self[old].clone() };
        needed.iter().map(equation).collect()
    }

    /// What a field is, if the unknowns are these `functions` of z and t. An opaque one is
    /// differenced on the scale of this `time`.
    pub fn field_of(&self, field: Variable, functions: &[Expr], time: &Expr) -> Expr {
        let function = &functions[unknown_of(field)];
        let (variable, unit) = match field {
            // Along c, as everything is differentiated that need not be holomorphic.
            Variable::Slope(_, Some(axis)) => (Variable::Coordinate(axis), time * self[0].c),
            Variable::Slope(_, None) => (Variable::Time, time.clone()),
            _ => return function.clone(),
        };
        function.along(variable, &unit) / unit
    }

    /// What a field is at t = 0.
    pub fn initial(&self, field: Variable, time: &Expr) -> Expr {
        match field {
            Variable::Slope(unknown, None) => self[unknown].psi.clone(),
            _ => {
                let data: Vec<Expr> = self.iter().map(|equation| equation.phi.clone()).collect();
                self.field_of(field, &data, time)
            }
        }
    }

    /// The same, with the least damping for all. What an unknown has beyond that moves into its f.
    pub fn with_one_damping(&self) -> Equations {
        let dampings = self.iter().map(|equation| equation.damping);
        let damping = dampings.min_by(|a, b| a.re.total_cmp(&b.re)).expect("there is an equation");
        self.map(|unknown, own| {
            let f = &own.f - Expr::from(Variable::Slope(unknown, None)) * (own.damping - damping);
            Equation { f, damping, ..own.clone() }
        })
    }

    /// For inspection: a scalar equation with the data and the coefficients of one field. Waves turn
    /// u_t into c·u_x and back, so a slope has the data of both.
    pub fn stand_in_for(&self, field: Variable, time: &Expr) -> Equation {
        let own = self[unknown_of(field)].stand_in();
        let Variable::Slope(unknown, axis) = field else { return own };
        let along = |axis| self.initial(Variable::Slope(unknown, Some(axis)), time) * own.c;
        let rate = match axis {
            _ if !own.is_high_dimensional() => {
                (0..own.dim).fold(own.psi.clone(), |sum, axis| sum * MIXING + along(axis))
            }
            // Among many axes, each takes its share of u_t.
            Some(axis) => &own.psi * (MIXING / (own.dim as f64).sqrt()) + along(axis),
            None => {
                let share = |axis| along(axis) * (unrelated_share(axis) / (own.dim as f64).sqrt());
                &own.psi * MIXING + (0..own.dim).map(share).sum::<Expr>()
            }
        };
        let phi = rate / if axis.is_some() { own.c } else { Complex::ONE };
        Equation { phi, psi: 0.0.into(), ..own }
    }
}

pub fn unknown_of(field: Variable) -> usize {
    field.unknown().expect("a field belongs to an unknown")
}

impl Deref for Equations {
    type Target = [Equation];

    fn deref(&self) -> &[Equation] {
        &self.0
    }
}

impl From<Equation> for Equations {
    fn from(equation: Equation) -> Equations {
        Equations(vec![equation])
    }
}

impl FromIterator<Equation> for Equations {
    fn from_iter<All: IntoIterator<Item = Equation>>(all: All) -> Equations {
        Equations(all.into_iter().collect())
    }
}
