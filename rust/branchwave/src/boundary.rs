//! Boxes and their conditions as the user states them, and what can be wrong with those.

use crate::data::Data;
use crate::domain::{Condition, Domain, Side, Wall, wall_name};
use crate::error::invalid;
use crate::formula::{Scope, Variable};
use crate::text::{short, show};
use crate::{Complex, Result};

/// What holds at a wall of a domain. Data are functions of the coordinates and then the time.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Boundary {
    /// Opposite walls are joined, so the solution repeats with the box.
    Periodic,
    /// The solution has this value.
    Dirichlet(Data),
    /// Its outward derivative has this value.
    Neumann(Data),
}

impl Boundary {
    /// [`Boundary::Dirichlet`], from a formula, a number or [`Data`].
    pub fn dirichlet(data: impl Into<Data>) -> Boundary {
        Boundary::Dirichlet(data.into())
    }

    /// [`Boundary::Neumann`], from a formula, a number or [`Data`].
    pub fn neumann(data: impl Into<Data>) -> Boundary {
        Boundary::Neumann(data.into())
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct DomainBuilder {
    pub sides: Option<Vec<[f64; 2]>>,
    /// For all walls, and for those of single axes. The last for an axis counts.
    pub everywhere: Option<Boundary>,
    pub by_axis: Vec<(usize, [Boundary; 2])>,
}

impl DomainBuilder {
    /// With the boundary data of one unknown; `None` for all of space.
    pub fn build(&self, scope: Scope, c: Complex, unknown: usize) -> Result<Option<Domain>> {
        let dim = scope.dim;
        let has_boundary = self.everywhere.is_some() || !self.by_axis.is_empty();
        let sides = match (&self.sides, has_boundary) {
            (None, false) => return Ok(None),
            (Some(sides), true) => sides,
            (Some(_), false) => {
                return Err(invalid!(
                    "a domain needs a boundary, such as \"dirichlet\", \"neumann\" or \"periodic\""
                ));
            }
            (None, true) => {
                return Err(invalid!("a boundary needs a domain: [low, high] for each axis"));
            }
        };
        if sides.len() != dim {
            return Err(invalid!(
                "domain has {} axes, but dim = {dim}; give [low, high] for each",
                sides.len()
            ));
        }
        if let Some((axis, _)) = self.by_axis.iter().find(|(axis, _)| *axis >= dim) {
            return Err(invalid!("walls: there is no axis with index {axis} in dim = {dim}"));
        }
        let sides =
            (0..dim).map(|axis| self.side(sides, axis, (scope, unknown))).collect::<Result<_>>()?;
        let domain = Domain { sides }.with_ends(|_, _| true);
        if c.im != 0.0 && domain.is_some() {
            return Err(invalid!(
                "a domain needs a real c, not {}: otherwise the light cone leaves the real box, and \
                 walls have no meaning. Leave out domain and boundary",
                show(&[c])
            ));
        }
        Ok(domain)
    }

    fn side(
        &self,
        sides: &[[f64; 2]],
        axis: usize,
        (scope, unknown): (Scope, usize),
    ) -> Result<Side> {
        let (ends @ [low, high], dim) = (sides[axis], sides.len());
        let shown = format!("domain: axis {} is [{}, {}]", axis + 1, short(low), short(high));
        if low.is_nan() || high.is_nan() || low >= high {
            return Err(invalid!("{shown}; low must be less than high"));
        }
        let name = |end: usize| wall_name(dim, axis, end, ends[end]);
        let own = self.by_axis.iter().rfind(|(own, _)| *own == axis);
        let given = [0, 1].map(|end| own.map(|(_, pair)| &pair[end]).or(self.everywhere.as_ref()));
        let is_joined = given.map(|boundary| matches!(boundary, Some(Boundary::Periodic)));
        // An axis without ends needs no condition, so one meant for all axes passes over it.
        let is_free = ends.iter().all(|end| end.is_infinite())
            && sides.iter().flatten().any(|end| end.is_finite());
        if is_joined.contains(&true) && !is_free {
            if !(high - low).is_finite() {
                return Err(invalid!("{shown}, but a periodic axis needs two finite ends"));
            }
            if let Some(end) = is_joined.iter().position(|is_joined| !is_joined) {
                return Err(invalid!(
                    "boundary: {} is periodic, but {} is not; make both periodic, or neither",
                    name(1 - end),
                    name(end)
                ));
            }
            return Ok(Side { ends, is_periodic: true, walls: [None, None] });
        }
        let bounds = [sides, &[[0.0, f64::INFINITY]]].concat();
        let wall = |end: usize| {
            let (condition, data) = match given[end] {
                Some(Boundary::Dirichlet(data)) => (Condition::Dirichlet, data),
                Some(Boundary::Neumann(data)) => (Condition::Neumann, data),
                _ if ends[end].is_infinite() => return Ok(None),
                _ => return Err(invalid!("boundary: {} has no condition; give it one", name(end))),
            };
            let argument = format!("the boundary data of {}", name(end));
            let scope = Scope { argument: &argument, variables: &[Variable::Time], ..scope };
            let data = data.part(&argument, scope.unknowns, unknown)?;
            let data = data.confined(&bounds).compile(scope)?;
            Ok(ends[end].is_finite().then_some(Wall { condition, data }))
        };
        Ok(Side { ends, is_periodic: false, walls: [wall(0)?, wall(1)?] })
    }
}
