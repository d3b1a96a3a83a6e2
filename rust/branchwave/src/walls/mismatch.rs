//! How far the extension across the walls is from what the trees need.
//!
//! Trees differentiate φ in d = 2, 3, and everything for a derivative of u. A jump in what they
//! differentiate biases the mean, and so does a lift that misses its data. A jump in what they merely
//! average does no harm, but few samples can miss it.

use crate::domain::{Condition, Domain, Face, wall_name};
use crate::equation::Equation;
use crate::formula::{Evaluator, Expr, Kind, Signature, Tape, Variable};
use crate::inspect::Places;
use crate::{Complex, Derivative, Result};

/// The places at which a gap is read, by the number of variables that it has.
const PLACES: [usize; 5] = [1, 32, 128, 192, 192];
/// Those may miss its largest value by this factor.
const MARGIN: f64 = 2.0;
/// Each further derivative of a jump is taken to magnify its effect by this much.
const STEEPENING: f64 = 10.0;
/// A lift meets its data if it is off by less than this share of itself.
const ROUNDING: f64 = 1e-11;

/// In units of u, or for a derivative in those of the cone.
#[derive(Clone, Debug, Default)]
pub struct Mismatch {
    /// A bound on the bias, before the equation amplifies it, and what causes most of it.
    pub bias: f64,
    pub cause: String,
    /// The height of the harmless jumps.
    pub step: f64,
}

#[derive(Default)]
pub struct Gaps(Vec<Gap>);

/// A function on a wall that should vanish.
struct Gap {
    tape: Tape,
    variables: usize,
    /// Times this power of t, it is in units of u.
    power: i32,
    /// Whether u is 0 there.
    is_pinned: bool,
    /// How many of the trees' derivatives cross it.
    crossings: usize,
    cause: String,
}

/// A wall, or the seam of a periodic axis.
enum Seam {
    Wall(Face),
    Joined(usize, [f64; 2]),
}

impl Seam {
    fn all(domain: &Domain) -> impl Iterator<Item = Seam> {
        let periodic = domain.sides.iter().enumerate().filter(|(_, side)| side.is_periodic);
        domain
            .faces()
            .map(Seam::Wall)
            .chain(periodic.map(|(axis, side)| Seam::Joined(axis, side.ends)))
    }

    fn axis(&self) -> usize {
        match self {
            Seam::Wall(face) => face.axis,
            Seam::Joined(axis, _) => *axis,
        }
    }

    fn name(&self, dim: usize) -> String {
        match self {
            Seam::Wall(face) => wall_name(dim, face.axis, face.end, face.position),
            Seam::Joined(axis, _) => format!("the periodic ends of axis {}", axis + 1),
        }
    }

    /// Of a derivative of the extension of `expr`.
    fn jump(&self, expr: &Expr, order: usize, unit: f64) -> Expr {
        match self {
            Seam::Wall(face) if order % 2 == face.order() => face.trace(expr, order, unit) * 2.0,
            Seam::Wall(_) => 0.0.into(),
            Seam::Joined(axis, [low, high]) => {
                let x = Variable::Coordinate(*axis);
                let derivative = (0..order).fold(expr.clone(), |expr, _| expr.partial(x, unit));
                derivative.with(x, *high) - derivative.with(x, *low)
            }
        }
    }

    /// What a lift lacks here, with the order of the derivative that it is.
    fn lacking(&self, lift: &Expr, unit: f64) -> Vec<(Expr, usize)> {
        match self {
            Seam::Wall(face) => {
                vec![(face.trace(lift, face.order(), unit) - &face.data, face.order())]
            }
            Seam::Joined(..) => (0..2).map(|order| (self.jump(lift, order, unit), order)).collect(),
        }
    }
}

impl Gaps {
    /// `smooth` is the lift without its echoes, if it has any.
    pub fn new(
        lifted: &Equation,
        (smooth, has_echoes): (&Expr, bool),
        (derivative, has_slopes): (&[Derivative], bool),
        time: f64,
    ) -> Gaps {
        let Equation { dim, c, f, phi, psi, domain, .. } = lifted;
        let (mut gaps, unit) = (Gaps::default(), c.re * time);
        let mut add =
            |expr: Expr, (order, power): (usize, i32), is_pinned, crossings, cause: String| {
                if !expr.is_zero() {
                    let (variables, tape) = compiled(expr * c.powi(order as i32), *dim);
                    let power = power + order as i32;
                    gaps.0.push(Gap { tape, variables, power, is_pinned, crossings, cause });
                }
            };
        for seam in domain.iter().flat_map(Seam::all) {
            let name = seam.name(*dim);
            let is_pinned =
                matches!(&seam, Seam::Wall(face) if face.condition == Condition::Dirichlet);
            let crosses =
                |direction: &&Derivative| direction.axis().is_none_or(|axis| axis == seam.axis());
            let across = derivative.iter().filter(crosses).count();
            let functions = [
                ("phi", phi, 0, usize::from(*dim > 1 || has_slopes)),
                ("psi", psi, 1, 0),
                ("f", f, 2, 0),
            ];
            for (function, expr, power, gradient) in functions {
                for order in 0..=across + gradient {
                    let part = ["", "the slope of ", "the curvature of "][order.min(2)];
                    let cause = format!(
                        "{part}{function} does not fit the condition at {name}, so it jumps where \
                         the trees cross there, and they would have to differentiate that jump"
                    );
                    let jump = seam.jump(expr, order, unit);
                    add(jump, (order, power), is_pinned, across + gradient - order, cause);
                }
            }
            for (lacking, order) in seam.lacking(smooth, unit).into_iter().filter(|_| !has_echoes) {
                let cause = format!("the boundary data disagree where {name} meets another wall");
                add(lacking * 2.0, (order, 0), false, 1 + derivative.len(), cause);
            }
        }
        if smooth.is_opaque() && !has_echoes {
            let [usual, finer] = [time, 0.5 * time].map(|time| lifted.wave_operator(smooth, time));
            let cause = "the boundary data change too quickly for differences; give a formula";
            add(usual - finer, (0, 2), false, 1 + derivative.len(), cause.to_owned());
        }
        gaps
    }

    /// Whether a lift meets the data on all walls, at least near the corner where the box begins.
    pub fn meets_data(boxed: &Equation, lift: &Expr, evaluator: &mut Evaluator) -> Result<bool> {
        let Some(domain) = &boxed.domain else { return Ok(true) };
        let corner: Vec<Complex> = domain.sides.iter().map(|side| side.image(0.0).into()).collect();
        let lengths =
            domain.sides.iter().map(|side| side.length()).filter(|length| length.is_finite());
        let time = lengths.reduce(f64::max).unwrap_or(1.0) / boxed.c.re;
        let mut largest = |expr: Expr| {
            let rows = places(boxed, (&corner, time), &Places::default(), PLACES[1]);
            largest(&compiled(expr, boxed.dim).1, &rows, 0.0, evaluator)
        };
        let size = largest(lift.clone())?;
        for seam in Seam::all(domain) {
            for (lacking, order) in seam.lacking(lift, 1.0) {
                if largest(lacking)? * (boxed.c.re * time).powi(order as i32) > ROUNDING * size {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    pub fn measure(
        &self,
        lifted: &Equation,
        (z, t): (&[Complex], f64),
        (features, size): (&Places, f64),
        evaluator: &mut Evaluator,
    ) -> Result<Mismatch> {
        let (mut found, mut worst) = (Mismatch::default(), 0.0);
        let Some(most) = self.0.iter().map(|gap| PLACES[gap.variables]).max() else {
            return Ok(found);
        };
        let rows = places(lifted, (z, t), features, most);
        for gap in &self.0 {
            let rows = &rows[..rows.len() - most + PLACES[gap.variables]];
            let u = if gap.is_pinned { 0.0 } else { size };
            let height = largest(&gap.tape, rows, u, evaluator)? * t.powi(gap.power);
            if gap.crossings == 0 {
                found.step = found.step.max(height);
                continue;
            }
            // A plane on which φ jumps by J changes u by up to J/2.
            let bias = MARGIN * 0.5 * height * STEEPENING.powi(gap.crossings as i32 - 1);
            found.bias += bias;
            if bias > worst {
                (worst, found.cause) = (bias, gap.cause.clone());
            }
        }
        Ok(found)
    }
}

/// With the number of coordinates and times that it reads.
fn compiled(expr: Expr, dim: usize) -> (usize, Tape) {
    let variables = Variable::coordinates(dim).chain([Variable::Time]);
    let count = variables.filter(|&variable| expr.depends_on(variable)).count();
    (count, Tape::compile(&[expr], &Signature::of_field(dim, Kind::Real, Kind::Real, Kind::Real)))
}

/// Rows of coordinates and a time in the box around a cone: its features, and `count` more.
fn places(
    equation: &Equation,
    (z, t): (&[Complex], f64),
    features: &Places,
    count: usize,
) -> Vec<Vec<f64>> {
    let (sides, radius) =
        (&equation.domain.as_ref().expect("walls have a domain").sides, equation.c.re * t);
    let row = |y: &[f64], share: f64| {
        let image = |axis: usize| sides[axis].image(z[axis].re + radius * y[axis]);
        (0..equation.dim).map(image).chain([share * t]).collect()
    };
    let scattered = (0..count).map(|k| {
        let share = |root: f64| (0.5 + k as f64 * root.sqrt()).fract();
        row(&[2.0, 3.0, 7.0].map(|root| 2.0 * share(root) - 1.0), share(5.0))
    });
    features
        .all(equation.dim)
        .map(|(y, time)| row(y, time.unwrap_or(0.0)))
        .chain(scattered)
        .collect()
}

/// NaN is left out: the trees report it, unless it is a removable singularity.
fn largest(tape: &Tape, rows: &[Vec<f64>], u: f64, evaluator: &mut Evaluator) -> Result<f64> {
    let row = |k: usize| rows[k].iter().copied().chain([u]).map(Complex::from);
    let values = tape.evaluate_rows(evaluator, rows.len(), row)?.remove(0);
    Ok(values.iter().map(|value| value.norm()).fold(0.0, f64::max))
}
