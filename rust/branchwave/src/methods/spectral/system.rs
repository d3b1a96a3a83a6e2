//! The equation in the form that is marched, compiled for one box.
//!
//! With γ = α + iβ and u = e^(−iβt/2)·(background + w),
//!
//!   w_tt + α·w_t − Δ_y w + mass·w = force(y, t, w),
//!
//! whose linear part is real. Taking out the background and the mass leaves a small force wherever
//! the solution is near an equilibrium. The unknowns of a system share γ and the mass.

use serde::{Deserialize, Serialize};

use super::compiled::Compiled;
use super::emphasis::Peaks;
use super::tuning::CUT_ANGLE;
use crate::Complex;
use crate::domain::{Condition, Face};
use crate::equation::{Equation, coordinate, unrelated_share};
use crate::equations::{Equations, unknown_of};
use crate::formula::hazards::cut_arguments;
use crate::formula::{Expr, Function, Kind, Op, Variable, post_order, substitute};

/// Where the box lies in the space of z.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Frame {
    /// The point y = 0.
    pub origin: Vec<Complex>,
    /// The coordinate along each axis of the grid that is in use.
    pub coordinates: Vec<usize>,
    /// Whether formulas are replaced by their limits at removable singularities.
    pub limits: bool,
    pub backgrounds: Vec<Complex>,
    pub sizes: Peaks,
    /// If the force is to be NaN past a cut of f: by how much errors may put w on the wrong side.
    pub cut_margin: Option<f64>,
    pub mass: f64,
    /// For each coordinate, the ends of the domain that the box reaches to.
    pub kept_ends: Vec<[bool; 2]>,
}

impl Frame {
    /// The size of the backgrounds, with emphasis.
    pub fn background(&self) -> f64 {
        self.sizes.level(&self.backgrounds)
    }

    /// The axis of the grid along a coordinate, unless nothing varies along that.
    pub fn axis(&self, coordinate: usize) -> Option<usize> {
        self.coordinates.iter().position(|&own| own == coordinate)
    }
}

pub struct System {
    /// w and w_t at t = 0.
    pub data: [Compiled; 2],
    /// For a complex w, and for a real one if that stays real.
    pub force: Compiled,
    pub real_force: Option<Compiled>,
    pub damping: Complex,
    /// The derivatives of w that the force reads after the unknowns, in t or along axes of the grid.
    pub slopes: Vec<Variable>,
    /// Whether the force depends on w. If not, one sweep is exact.
    pub reads_field: bool,
    /// Dirichlet walls come last, since they have the nodes that walls share.
    pub walls: Vec<WallData>,
}

pub struct WallData {
    /// Of the grid.
    pub axis: usize,
    pub end: usize,
    pub condition: Condition,
    /// w, or its outward derivative in y.
    pub data: Compiled,
}

impl System {
    pub fn new(equations: &Equations, frame: &Frame) -> System {
        let equations =
            equations.with_one_damping().with_ends(|axis, end| frame.kept_ends[axis][end]);
        let equations = if frame.limits { equations.with_limits() } else { equations };
        let shared = &equations[0];
        let turning = Complex::new(0.0, 0.5 * shared.damping.im);
        let turn = |sign: f64| (Expr::from(Variable::Time) * (turning * sign)).apply(Function::Exp);
        let unturned = |k: usize| Expr::from(Variable::Unknown(k)) + frame.backgrounds[k];
        let of_u = |field: Variable| {
            turn(-1.0)
                * match field {
                    Variable::Slope(k, None) => Expr::from(field) - unturned(k) * turning,
                    Variable::Slope(k, Some(coordinate)) => {
                        frame.axis(coordinate).map_or(0.0.into(), |axis| {
                            Expr::from(Variable::Slope(k, Some(axis))) / shared.c
                        })
                    }
                    _ => unturned(unknown_of(field)),
                }
        };
        let marched = equations.map(|k, own| {
            let f = turn(1.0) * own.f.with_fields(of_u)
                + unturned(k) * (turning * (turning + shared.damping.re))
                + Expr::from(Variable::Unknown(k)) * frame.mass;
            Equation {
                f,
                phi: &own.phi - frame.backgrounds[k],
                psi: &own.psi + &own.phi * turning,
                ..own.clone()
            }
        });
        let each = |part: &dyn Fn(&Equation) -> Expr| marched.iter().map(part).collect::<Vec<_>>();

        let along = |k: usize| frame.axis(k).map_or(0.0.into(), coordinate);
        let places = shared.displaced(|k| frame.origin[k].into(), along);
        let compile = |values: &[Expr], fields: &[Variable], kind: Kind| {
            Compiled::new(&substitute(values, &places), (fields, kind), &frame.sizes)
        };
        let wall = |(index, Face { axis, end, condition, .. })| {
            let own = |(own, background): (&Equation, &Complex)| {
                let data = turn(1.0) * own.faces().nth(index)?.data;
                Some(if condition == Condition::Dirichlet {
                    data - *background
                } else {
                    data * shared.c
                })
            };
            let data: Vec<Expr> = marched.iter().zip(&frame.backgrounds).filter_map(own).collect();
            Some(WallData {
                axis: frame.axis(axis)?,
                end,
                condition,
                data: compile(&data, &[], Kind::Real),
            })
        };
        let mut walls: Vec<WallData> = shared.faces().enumerate().filter_map(wall).collect();
        walls.sort_by_key(|wall| wall.condition == Condition::Dirichlet);
        let are_real = walls.iter().all(|wall| wall.data.is_real());
        let (force, fields) = (each(&|own| own.f.clone()), marched.fields());
        let (phi, psi) = (each(&|own| own.phi.clone()), each(&|own| own.psi.clone()));
        let given = [&force[..], &phi[..], &psi[..]].concat();
        let starts_real = are_real && !has_complex_constant(&substitute(&given, &places));
        System {
            data: [phi, psi].map(|data| compile(&data, &[], Kind::Real)),
            force: compile(
                &each(&|own| stopping_at_cuts(&own.f, frame, starts_real)),
                &fields,
                Kind::Complex,
            ),
            real_force: Some(compile(&force, &fields, Kind::Real))
                .filter(|force| are_real && force.is_real()),
            damping: shared.damping,
            slopes: marched.slopes(),
            reads_field: force.iter().any(Expr::has_fields),
            walls,
        }
    }

    /// The force and the boundary data.
    pub fn drivers(&self) -> impl Iterator<Item = &Compiled> {
        [&self.force].into_iter().chain(self.walls.iter().map(|wall| &wall.data))
    }
}

/// The force, but NaN on a cut, where rounding would choose the branch. A march cannot step there.
/// A field that `starts_real` can only get round the end of a cut by such a choice.
fn stopping_at_cuts(force: &Expr, frame: &Frame, starts_real: bool) -> Expr {
    let Some(margin) = frame.cut_margin else { return force.clone() };
    let is_on_cut = |a: Expr| {
        let aside =
            if starts_real { 0.0.into() } else { a.apply(Function::Im).apply(Function::Abs) };
        Expr::new(Op::Less, vec![aside, a.apply(Function::Re) * -CUT_ANGLE])
    };
    let moved = |a: &Expr, shift: f64| {
        a.with_fields(|field| {
            let unknown = unknown_of(field);
            Expr::from(field) + shift * unrelated_share(unknown) / frame.sizes.emphasis(unknown)
        })
    };
    let guarded = |force: Expr, a: &Expr| {
        (is_on_cut(moved(a, -margin)) * is_on_cut(moved(a, margin))).select(f64::NAN, force)
    };
    cut_arguments(force).iter().fold(force.clone(), guarded)
}

fn has_complex_constant(exprs: &[Expr]) -> bool {
    post_order(exprs).iter().any(|node| node.as_constant().is_some_and(|value| value.im != 0.0))
}
