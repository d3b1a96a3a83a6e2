//! The equation in the form that is marched, compiled for one box.
//!
//! With γ = α + iβ and u = e^(−iβt/2)·(background + w),
//!
//!   w_tt + α·w_t − Δ_y w + mass·w = force(y, t, w),
//!
//! whose linear part is real. Taking out the background and the mass leaves a small force wherever
//! the solution is near an equilibrium.

use serde::{Deserialize, Serialize};

use super::grid::AXES;
use crate::domain::{Condition, Face};
use crate::equation::Equation;
use crate::formula::{
    Column, Evaluator, Expr, Function, Input, Kind, Output, Signature, Tape, Variable, substitute,
};
use crate::{Complex, Result};

/// Where the box lies in the space of z.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Frame {
    /// The point y = 0.
    pub origin: Vec<Complex>,
    /// The coordinate along each axis of the grid that is in use.
    pub coordinates: Vec<usize>,
    /// Whether formulas are replaced by their limits at removable singularities.
    pub limits: bool,
    pub background: Complex,
    pub mass: f64,
    /// For each coordinate, the ends of the domain that the box reaches to.
    pub kept_ends: Vec<[bool; 2]>,
}

/// A function of y along the axes of the grid, of t, and of w.
pub struct Compiled {
    tape: Tape,
    pub reads_position: bool,
    pub reads_time: bool,
}

pub struct System {
    /// w and w_t at t = 0.
    pub data: [Compiled; 2],
    /// For a complex w, and for a real one if that stays real.
    pub force: Compiled,
    pub real_force: Option<Compiled>,
    pub damping: Complex,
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
    pub fn new(equation: &Equation, frame: &Frame) -> System {
        let equation = equation.with_ends(|axis, end| frame.kept_ends[axis][end]);
        let equation = if frame.limits { equation.with_limits() } else { equation };
        let turning = Complex::new(0.0, 0.5 * equation.damping.im);
        let turn = |sign: f64| (Expr::from(Variable::Time) * (turning * sign)).apply(Function::Exp);
        let unturned = Expr::from(Variable::U) + frame.background;
        let f =
            substitute(std::slice::from_ref(&equation.f), &[(Variable::U, turn(-1.0) * &unturned)]);
        let force = turn(1.0) * &f[0]
            + unturned * (turning * (turning + equation.damping.re))
            + Expr::from(Variable::U) * frame.mass;
        let data = [&equation.phi - frame.background, &equation.psi + &equation.phi * turning];

        let along = |coordinate: usize| {
            let axis = frame.coordinates.iter().position(|&own| own == coordinate);
            axis.map_or(0.0.into(), |axis| Variable::Coordinate(axis).into())
        };
        let places = equation.displaced(|k| frame.origin[k].into(), along);
        let compile = |expr: &Expr, w: Kind| {
            let expr = substitute(std::slice::from_ref(expr), &places);
            Compiled {
                tape: Tape::compile(
                    &expr,
                    &Signature::of_field(AXES, Kind::Real, Kind::RealScalar, w),
                ),
                reads_position: Variable::coordinates(AXES).any(|y| expr[0].depends_on(y)),
                reads_time: expr[0].depends_on(Variable::Time),
            }
        };
        let wall = |Face { axis, end, condition, data, .. }| {
            let data = match condition {
                Condition::Dirichlet => turn(1.0) * data - frame.background,
                Condition::Neumann => turn(1.0) * data * equation.c,
            };
            let axis = frame.coordinates.iter().position(|&own| own == axis)?;
            Some(WallData { axis, end, condition, data: compile(&data, Kind::Real) })
        };
        let mut walls: Vec<WallData> = equation.faces().filter_map(wall).collect();
        walls.sort_by_key(|wall| wall.condition == Condition::Dirichlet);
        let are_real = walls.iter().all(|wall| wall.data.tape.is_real(0));
        System {
            data: data.each_ref().map(|data| compile(data, Kind::Real)),
            force: compile(&force, Kind::Complex),
            real_force: Some(compile(&force, Kind::Real))
                .filter(|force| are_real && force.tape.is_real(0)),
            damping: equation.damping,
            reads_field: force.depends_on(Variable::U),
            walls,
        }
    }

    /// The force and the boundary data.
    pub fn drivers(&self) -> impl Iterator<Item = &Compiled> {
        [&self.force].into_iter().chain(self.walls.iter().map(|wall| &wall.data))
    }
}

impl Compiled {
    pub fn cost(&self) -> f64 {
        self.tape.cost()
    }

    /// `y` may be empty unless it `reads_position`. `w` has one part, or the real and the imaginary.
    pub fn evaluate(
        &self,
        (y, t): (&[Vec<f64>; AXES], f64),
        w: &[Vec<f64>],
        [re, im]: [&mut [f64]; 2],
        evaluator: &mut Evaluator,
    ) -> Result<()> {
        let w = match w {
            [re, im] => Input::Complex(Column { re, im }),
            _ => Input::Real(w.first().map_or(&[], Vec::as_slice)),
        };
        let [a, b, c] = y.each_ref().map(|y| Input::Real(y));
        self.tape.evaluate(
            evaluator,
            &[a, b, c, Input::Scalar(t.into()), w],
            &mut [Output { re, im }],
        )
    }

    /// At scattered places, for one complex w.
    pub fn at(
        &self,
        places: &[[f64; AXES]],
        (t, w): (f64, Complex),
        evaluator: &mut Evaluator,
    ) -> Result<Vec<Complex>> {
        let y = [0, 1, 2].map(|axis| places.iter().map(|y| y[axis]).collect());
        let w = [w.re, w.im].map(|part| vec![part; places.len()]);
        let [mut re, mut im] = w.clone();
        self.evaluate((&y, t), &w, [&mut re, &mut im], evaluator)?;
        Ok(re.into_iter().zip(im).map(|(re, im)| Complex::new(re, im)).collect())
    }
}

/// A smooth step from 1, on the region that can still reach a point, to 0 at `width` beyond it.
/// That region shrinks as fast as the waves travel, so nothing outside it matters.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Window {
    /// The region at t = 0. It is infinite on the side of a wall.
    pub inner: (f64, f64),
    pub width: f64,
    /// 1 if it follows that region. At 0 it stands still, and does not pile up the waves that travel
    /// with it, but leaves the equation as it is outside the cones too.
    pub speed: f64,
    /// The step is within e^(−steepness²) of 1 and of 0 at its ends.
    pub steepness: f64,
}

impl Window {
    pub fn at(&self, y: f64, t: f64) -> f64 {
        let step = |beyond: f64| match beyond / self.width {
            ..=0.0 => 1.0,
            1.0.. => 0.0,
            share => 0.5 * libm::erfc(self.steepness * (2.0 * share - 1.0)),
        };
        step(self.inner.0 + self.speed * t - y) * step(y - (self.inner.1 - self.speed * t))
    }
}
