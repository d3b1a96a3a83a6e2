//! Checks the data off the real axes, as far as complex marks reach.
//!
//! Those give the right mean only if the data are holomorphic on all of z + c·y, with |Re y| and |Im y|
//! within the reach. Interval arithmetic must rule out every hazard there, on ever smaller boxes.

use super::{effects, reads_position};
use crate::equation::Equation;
use crate::formula::enclosure::{Enclosure, Rectangle};
use crate::formula::hazards::hazards;
use crate::formula::{Evaluator, Expr, Function, Kind, Op, Signature, Tape, Variable, post_order};
use crate::{Complex, Result};

/// Past this many boxes a hazard counts as met.
const MOST_BOXES: usize = 20_000;
/// The reach is widened by this factor, since a pole just outside would have wild tails.
const MARGIN: f64 = 1.05;
/// The places at which the data's size is read, on the real cone and at the edge of the reach.
const PLACES: usize = 128;

pub struct Holomorphy {
    equation: Equation,
    /// One of the functions that is made of parts that need not be holomorphic.
    suspect: Option<&'static str>,
    hazards: Vec<(&'static str, Vec<Variable>, Enclosure)>,
    /// φ, ψ and f.
    tape: Tape,
}

/// The middle and the half-width of Re y and of Im y along each axis, and then of the time.
type Cell = Vec<(f64, f64)>;

impl Holomorphy {
    pub fn new(equation: &Equation) -> Holomorphy {
        let equation = equation.stand_in();
        let functions = [("phi", &equation.phi), ("psi", &equation.psi), ("f", &equation.f)];
        let is_suspect = |expr: &Expr| {
            let nodes = post_order(std::slice::from_ref(expr));
            nodes.into_iter().any(|node| deciding(node).iter().any(reads_position))
        };
        let of_function = |(name, expr): (&'static str, &Expr)| {
            let witnesses = hazards(expr).into_iter().map(|(_, witness)| witness);
            witnesses.filter(reads_position).map(move |witness| {
                (name, Vec::from_iter(witness.variables()), Enclosure::new(&[witness]))
            })
        };
        let signature = Signature::of_field(equation.dim, Kind::Complex, Kind::Real, Kind::Real);
        Holomorphy {
            suspect: functions.iter().find(|(_, expr)| is_suspect(expr)).map(|(name, _)| *name),
            hazards: functions.into_iter().flat_map(of_function).collect(),
            tape: Tape::compile(&functions.map(|(_, expr)| expr.clone()), &signature),
            equation,
        }
    }

    /// The function that may fail to be holomorphic within this `reach`, in units of t.
    pub fn fault(&self, (z, t): (&[Complex], f64), reach: Complex) -> Option<&'static str> {
        let may_vanish = |(_, variables, witness): &&(_, Vec<Variable>, Enclosure)| {
            self.may_vanish((witness, variables), (z, t), reach * (MARGIN * t))
        };
        self.suspect.or_else(|| self.hazards.iter().find(may_vanish).map(|hazard| hazard.0))
    }

    fn may_vanish(
        &self,
        (witness, variables): (&Enclosure, &[Variable]),
        (z, t): (&[Complex], f64),
        reach: Complex,
    ) -> bool {
        let Equation { dim, c, .. } = self.equation;
        let width = |variable, width: f64| if variables.contains(&variable) { width } else { 0.0 };
        let axes = Variable::coordinates(dim)
            .flat_map(|x| [reach.re, reach.im].map(|most| (0.0, width(x, most))));
        let mut cells: Vec<Cell> =
            vec![axes.chain([(0.5 * t, width(Variable::Time, 0.5 * t))]).collect()];
        for _ in 0..MOST_BOXES {
            let Some(cell) = cells.pop() else { return false };
            let nearest = |part: usize| {
                let along = cell[..2 * dim].iter().skip(part).step_by(2);
                along
                    .fold(0.0, |sum: f64, (middle, half)| sum.hypot((middle.abs() - half).max(0.0)))
            };
            let range = |variable| match variable {
                Variable::Coordinate(axis) => {
                    let [re, im] = [cell[2 * axis], cell[2 * axis + 1]];
                    let half = |a: f64, b: f64| a.abs() * re.1 + b.abs() * im.1;
                    let middle = z[axis] + c * Complex::new(re.0, im.0);
                    Rectangle::around(middle, Complex::new(half(c.re, c.im), half(c.im, c.re)))
                }
                _ => Rectangle::between(
                    cell[2 * dim].0 - cell[2 * dim].1,
                    cell[2 * dim].0 + cell[2 * dim].1,
                ),
            };
            let is_outside = nearest(0) > reach.re || nearest(1) > reach.im;
            if is_outside || witness.on(&range).all(Rectangle::excludes_zero) {
                continue;
            }
            let widest =
                (0..cell.len()).max_by(|&a, &b| cell[a].1.total_cmp(&cell[b].1)).unwrap_or(0);
            let (middle, half) = cell[widest];
            for side in [-0.5, 0.5] {
                let mut part = cell.clone();
                part[widest] = (middle + side * half, 0.5 * half);
                cells.push(part);
            }
        }
        true
    }

    /// The largest that the data make u: on the real cone, and within the reach. f is read at this `u`.
    pub fn sizes(
        &self,
        (z, t): (&[Complex], f64),
        (reach, u): (Complex, f64),
        evaluator: &mut Evaluator,
    ) -> Result<[f64; 2]> {
        let Equation { dim, c, .. } = self.equation;
        let row = |row: usize| {
            let share = |root: f64| (0.5 + (row % PLACES) as f64 * root.sqrt()).fract();
            let angle = std::f64::consts::PI * share(2.0);
            let radius = if row < PLACES {
                share(2.0).into()
            } else {
                Complex::new(reach.re * angle.cos(), reach.im * angle.sin())
            };
            let along = [3.0, 5.0, 7.0].map(|root| share(root) - 0.499);
            let length = along[..dim].iter().fold(0.0, |sum: f64, y| sum.hypot(*y));
            let place = (0..dim).map(move |axis| z[axis] + c * radius * (t * along[axis] / length));
            place.chain([t * share(11.0), u].map(Complex::from))
        };
        let values = self.tape.evaluate_rows(evaluator, 2 * PLACES, row)?;
        let size = |row: usize| {
            let parts = values.iter().zip(effects(t));
            let size: f64 = parts.map(|(values, weight)| weight * values[row].norm()).sum();
            if size.is_nan() { f64::INFINITY } else { size }
        };
        Ok([0, PLACES].map(|first| (first..first + PLACES).map(size).fold(0.0, f64::max)))
    }
}

/// The arguments in which a node is not holomorphic.
fn deciding(node: &Expr) -> &[Expr] {
    use Function::{Abs, Conj, Floor, Heaviside, Im, Re, Sign};
    match node.op() {
        Op::Select => &node.args()[..1],
        Op::Function(Abs | Re | Im | Conj | Sign | Heaviside | Floor) => node.args(),
        Op::Min | Op::Max | Op::Less | Op::LessEqual | Op::Equal => node.args(),
        Op::Fold(_) | Op::Call(_) => node.args(),
        _ => &[],
    }
}
