//! Finds whether one function has a pole, a cut or a step in a complex neighbourhood.
//!
//! Interval arithmetic on the [forms](super::forms) of each hazard rules out most places. Cauchy's test
//! judges the rest, so that removable singularities and even functions of r pass.

use std::sync::OnceLock;

use super::cauchy::{largest, negative_modes, turn};
use super::forms::{Form, Neighbourhood, form_variable, in_forms};
use crate::equation::generic_direction;
use crate::equations::MIXING;
use crate::formula::enclosure::{Enclosure, Rectangle};
use crate::formula::hazards::{Hazard, hazards};
use crate::formula::{Evaluator, Expr, Function, Kind, Op, Signature, Tape, Variable, fold_graph};
use crate::inspect::noise::rounding_changes;
use crate::{Complex, Result};

/// Past this many cells a hazard counts as met.
const MOST_CELLS: usize = 20_000;
/// A cell that may hold a zero is halved down to this share of its form's range.
const RESOLUTION: f64 = 1.0 / 512.0;
/// The circles round such cells have this radius, in cells, and so many points.
const CIRCLE: (f64, usize) = (3.0, 64);
/// The most circles along a cut, which is alike all along, and round separate zeros.
const MOST_CIRCLES: (usize, usize) = (8, 64);
/// Negative modes below this share of the values are no sign of a singularity.
const NEGLIGIBLE: f64 = 1e-10;
/// The time at which a function is tested, over t, and the distance from z. Both are arbitrary.
const ARBITRARY: f64 = 0.382;

pub struct Singularities {
    pub name: &'static str,
    function: Expr,
    suspects: Vec<Suspect>,
    /// The function and its noise.
    tape: OnceLock<Tape>,
}

struct Suspect {
    hazard: Hazard,
    witness: Enclosure,
    /// What the witness reads: forms, and `None` for the time.
    variables: Vec<(Variable, Option<Form>)>,
}

/// What a function has in a neighbourhood.
#[derive(Clone, Copy, PartialEq)]
pub enum Verdict {
    Regular,
    Removable,
    Singular(Hazard),
}

impl Singularities {
    /// Its hazards in the time alone are left to the inspection of a real cone.
    pub fn new(name: &'static str, function: &Expr) -> Singularities {
        let suspect = |(hazard, witness): (Hazard, Expr)| {
            let (witness, forms) = in_forms(&witness);
            let form = |variable| (0..forms.len()).find(|&k| form_variable(k) == variable);
            let named = |variable| (variable, form(variable).map(|k| forms[k].clone()));
            let variables: Vec<_> = witness.variables().into_iter().map(named).collect();
            let reads_position = variables.iter().any(|(_, form)| form.is_some());
            reads_position.then(|| Suspect {
                hazard,
                witness: Enclosure::new(&[witness]),
                variables,
            })
        };
        let suspects = hazards(function).into_iter().filter_map(suspect).collect();
        Singularities { name, function: function.clone(), suspects, tape: OnceLock::new() }
    }

    pub fn on(&self, around: Neighbourhood, evaluator: &mut Evaluator) -> Result<Verdict> {
        let mut verdict = Verdict::Regular;
        for suspect in &self.suspects {
            evaluator.cancel.check()?;
            let is_removable = match (suspect.possible_zeros(around), &suspect.variables[..]) {
                (Some(cells), _) if cells.is_empty() => continue,
                (Some(cells), [(_, Some(form))]) => match circles(&cells, suspect.hazard) {
                    Some(circles) => self.is_holomorphic_on(&circles, form, around, evaluator)?,
                    None => false,
                },
                _ => false,
            };
            if !is_removable {
                return Ok(Verdict::Singular(suspect.hazard));
            } else if suspect.hazard == Hazard::Pole {
                verdict = Verdict::Removable;
            }
        }
        Ok(verdict)
    }

    /// Tests it on a complex line across the places where `form` takes the values in each circle.
    fn is_holomorphic_on(
        &self,
        circles: &[(Complex, f64)],
        form: &Form,
        Neighbourhood { z, c, t, .. }: Neighbourhood,
        evaluator: &mut Evaluator,
    ) -> Result<bool> {
        let (dim, time) = (z.len(), ARBITRARY * t);
        let start: Vec<Complex> =
            z.iter().zip(generic_direction(dim, 0)).map(|(z, y)| z + c * (time * y)).collect();
        let gradient = form.gradient(&start);
        let steepest = largest(gradient.iter().copied());
        let step: Vec<Complex> = gradient.iter().map(|slope| slope.conj() / steepest).collect();
        let [value, slope, bend] = form.on_line((&start, time), &step);
        let row = |row: usize| {
            let (centre, radius) = circles[row / CIRCLE.1];
            // Of the two roots of the quadratic, the nearer.
            let root = (slope * slope + 4.0 * bend * (centre - value)).sqrt();
            let middle = 2.0 * (centre - value) / (slope + root);
            let radius = (radius / root.norm()).min((radius / bend.norm()).sqrt());
            let lambda = middle + turn(row % CIRCLE.1, CIRCLE.1) * radius;
            let place = start.iter().zip(&step).map(move |(x, step)| x + lambda * step);
            place.chain([time, MIXING].map(Complex::from))
        };
        let tape = self.tape.get_or_init(|| {
            let function = [always_on(&self.function)];
            let signature = Signature::of_field(dim, Kind::Complex, Kind::Real, Kind::Real);
            Tape::compile(&[&function[..], &rounding_changes(&function, dim)].concat(), &signature)
        });
        let found = tape.evaluate_rows(evaluator, circles.len() * CIRCLE.1, row)?;
        let passes = |(values, noise): (&[Complex], &[Complex])| {
            let allowed =
                NEGLIGIBLE * largest(values.iter().copied()) + largest(noise.iter().copied());
            allowed.is_finite() && negative_modes(values) <= allowed
        };
        Ok(found[0].chunks(CIRCLE.1).zip(found[1].chunks(CIRCLE.1)).all(passes))
    }
}

impl Suspect {
    /// The first variable's range in each small cell where the witness may vanish. `None` if there
    /// are too many.
    fn possible_zeros(&self, around: Neighbourhood) -> Option<Vec<Rectangle>> {
        let range = |(_, form): &(_, Option<Form>)| {
            form.as_ref().map_or(Rectangle::between(0.0, around.t), |form| form.range(around))
        };
        let whole: Vec<Rectangle> = self.variables.iter().map(range).collect();
        let (mut cells, mut found) = (vec![whole.clone()], Vec::new());
        for _ in 0..MOST_CELLS / whole.len() {
            let Some(cell) = cells.pop() else { return Some(found) };
            let place = |variable| self.variables.partition_point(|(own, _)| *own < variable);
            if self.witness.on(&|variable| cell[place(variable)]).all(Rectangle::excludes_zero) {
                continue;
            }
            let share = |k: usize| cell[k].width() / whole[k].width();
            let widest = (0..cell.len()).max_by(|&a, &b| share(a).total_cmp(&share(b)))?;
            if share(widest) > RESOLUTION {
                for half in cell[widest].halves() {
                    cells.push([&cell[..widest], &[half], &cell[widest + 1..]].concat());
                }
            } else if cell.len() == 1 {
                found.push(cell[0]);
            } else {
                return None;
            }
        }
        None
    }
}

/// Centres and radii that cover these cells, or enough of them; `None` if that takes too many.
fn circles(cells: &[Rectangle], hazard: Hazard) -> Option<Vec<(Complex, f64)>> {
    let mut circles: Vec<(Complex, f64)> = Vec::new();
    for cell in cells {
        if circles.iter().all(|(centre, _)| (centre - cell.middle()).norm() > cell.width()) {
            circles.push((cell.middle(), CIRCLE.0 * cell.width()));
        }
    }
    if hazard == Hazard::Cut {
        let stride = circles.len().div_ceil(MOST_CIRCLES.0);
        circles = circles.into_iter().step_by(stride).collect();
    }
    (circles.len() <= MOST_CIRCLES.1 || hazard == Hazard::Switch).then_some(circles)
}

/// With a constant in place of each switch or pulse in time, behind which a singularity could hide.
fn always_on(function: &Expr) -> Expr {
    use Function::{Exp, Heaviside, Sech, Sign, Tanh};
    let found = fold_graph(std::slice::from_ref(function), |node, args: &[&(Expr, bool)]| {
        let is_of_time = args.iter().all(|arg| arg.1)
            && !matches!(node.op(), Op::Variable(variable) if *variable != Variable::Time);
        let rewritten = match (node.op(), args) {
            (Op::Function(Exp | Sech | Tanh | Heaviside | Sign), _)
            | (Op::Less | Op::LessEqual | Op::Min | Op::Max, _)
                if is_of_time =>
            {
                MIXING.into()
            }
            (Op::Select, [(_, true), yes, no]) => &yes.0 + &no.0 * MIXING,
            (op, _) => Expr::new(op.clone(), args.iter().map(|arg| arg.0.clone()).collect()),
        };
        (rewritten, is_of_time)
    });
    found[0].0.clone()
}
