//! Finds whether one function has a pole, a cut or a step in a complex neighbourhood.
//!
//! Interval arithmetic on the [forms](super::forms) of each hazard rules out most places. Of the rest, a
//! pole passes if Cauchy's test finds it removable, and a square root if its sign makes no difference.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use super::cauchy::{largest, negative_modes, turn};
use super::forms::{Form, Neighbourhood, form_variable, in_forms};
use crate::equation::generic_direction;
use crate::equations::MIXING;
use crate::formula::enclosure::{Enclosure, Rectangle};
use crate::formula::hazards::{Hazard, fingerprint, hazards_of};
use crate::formula::{
    Evaluator, Expr, Function, Kind, Op, Signature, Tape, Variable, fold_graph, post_order,
    with_args,
};
use crate::inspect::noise::rounding_changes;
use crate::{Complex, Result};

/// Past this many cells a hazard counts as met.
const MOST_CELLS: usize = 20_000;
/// A cell that may hold a zero is halved down to this share of its form's range.
const RESOLUTION: f64 = 1.0 / 512.0;
/// The circles round such cells have this radius, in cells, and so many points.
const CIRCLE: (f64, usize) = (3.0, 64);
const MOST_CIRCLES: usize = 64;
/// The places at which the two signs of a root are compared.
const PLACES: usize = 48;
/// Negative modes and odd parts below this share of the values are no sign of a singularity.
const NEGLIGIBLE: f64 = 1e-10;
/// The time at which a function is tested, over t, and the distance from z. Both are arbitrary.
const ARBITRARY: f64 = 0.382;

pub struct Singularities {
    pub name: &'static str,
    function: Expr,
    groups: Vec<HazardGroup>,
    /// The function and its noise.
    tape: OnceLock<Tape>,
}

/// The hazards of one square root, or all the others.
struct HazardGroup {
    /// The [`fingerprint`] of the root, and the function with its other sign.
    root: Option<(u64, OnceLock<Tape>)>,
    suspects: Vec<FormHazard>,
}

struct FormHazard {
    hazard: Hazard,
    witness: Enclosure,
    /// What the witness reads: forms, and `None` for the time.
    variables: Vec<(Variable, Option<Form>)>,
}

/// What a function has in a neighbourhood.
#[derive(Clone, Copy, PartialEq)]
pub enum Regularity {
    Regular,
    Removable,
    Singular(Hazard),
}

impl Singularities {
    /// Its hazards in the time alone are left to the inspection of a real cone.
    pub fn new(name: &'static str, function: &Expr) -> Singularities {
        let function = plainly(function);
        let nodes: Vec<Expr> =
            post_order(std::slice::from_ref(&function)).into_iter().cloned().collect();
        let mut by_root = BTreeMap::<Option<u64>, Vec<&Expr>>::new();
        for (node, print) in nodes.iter().zip(fold_graph(&nodes, fingerprint)) {
            let is_root = matches!(node.op(), Op::Function(Function::Sqrt));
            by_root.entry(is_root.then_some(print)).or_default().push(node);
        }
        let groups = by_root.into_iter().map(|(root, nodes)| HazardGroup {
            root: root.map(|root| (root, OnceLock::new())),
            suspects: hazards_of(nodes).into_iter().filter_map(FormHazard::new).collect(),
        });
        let groups = groups.filter(|group| !group.suspects.is_empty()).collect();
        Singularities { name, groups, function, tape: OnceLock::new() }
    }

    /// How many forms must keep within their ranges.
    pub fn forms(&self) -> usize {
        let suspects = self.groups.iter().flat_map(|group| &group.suspects);
        suspects.map(|suspect| suspect.variables.len()).sum()
    }

    pub fn on(&self, around: Neighbourhood, evaluator: &mut Evaluator) -> Result<Regularity> {
        let mut verdict = Regularity::Regular;
        for HazardGroup { root, suspects } in &self.groups {
            evaluator.cancel.check()?;
            if let Some(root) = root
                && self.is_even_in(root, around, evaluator)?
            {
                continue;
            }
            for suspect in suspects {
                evaluator.cancel.check()?;
                match (suspect.possible_zeros(around), &suspect.variables[..]) {
                    (Some(cells), _) if cells.is_empty() => {}
                    (Some(cells), [(_, Some(form))])
                        if self.is_holomorphic_on(&circles(&cells), form, around, evaluator)? =>
                    {
                        verdict = Regularity::Removable
                    }
                    _ => return Ok(Regularity::Singular(suspect.hazard)),
                }
            }
        }
        Ok(verdict)
    }

    /// The values of `function` and its noise, at the points that `place` gives.
    fn read<Place: Iterator<Item = Complex>>(
        (tape, function): (&OnceLock<Tape>, impl FnOnce() -> Expr),
        around: Neighbourhood,
        (rows, place): (usize, impl Fn(usize) -> Place),
        evaluator: &mut Evaluator,
    ) -> Result<Vec<Vec<Complex>>> {
        let tape = tape.get_or_init(|| {
            let (function, dim) = ([always_on(&function())], around.z.len());
            let signature = Signature::of_field(dim, Kind::Complex, Kind::Real, Kind::Real);
            Tape::compile(&[&function[..], &rounding_changes(&function, dim)].concat(), &signature)
        });
        let rest = [ARBITRARY * around.t, MIXING].map(Complex::from);
        tape.evaluate_rows(evaluator, rows, |row| place(row).chain(rest))
    }

    fn is_even_in(
        &self,
        (root, flipped): &(u64, OnceLock<Tape>),
        around: Neighbourhood,
        evaluator: &mut Evaluator,
    ) -> Result<bool> {
        let Neighbourhood { z, c, reach, .. } = around;
        let place = |row: usize| {
            let (turn, share) = (turn(row * 7 % PLACES, PLACES), (row + 1) as f64 / PLACES as f64);
            let length = c * Complex::new(reach.re * turn.re, reach.im * turn.im) * share;
            z.iter().zip(generic_direction(z.len(), row)).map(move |(z, y)| z + length * y)
        };
        let own =
            Self::read((&self.tape, || self.function.clone()), around, (PLACES, place), evaluator)?;
        let other = Self::read(
            (flipped, || negating(&self.function, *root)),
            around,
            (PLACES, place),
            evaluator,
        )?;
        let agrees = |row: usize| {
            let allowed =
                NEGLIGIBLE * own[0][row].l1_norm() + largest([own[1][row], other[1][row]]);
            allowed.is_finite() && largest([own[0][row] - other[0][row]]) <= allowed
        };
        Ok((0..PLACES).all(agrees))
    }

    /// Tests it on a complex line across the places where `form` takes the values in each circle.
    fn is_holomorphic_on(
        &self,
        circles: &[(Complex, f64)],
        form: &Form,
        around: Neighbourhood,
        evaluator: &mut Evaluator,
    ) -> Result<bool> {
        let Neighbourhood { z, c, t, .. } = around;
        let (dim, time) = (z.len(), ARBITRARY * t);
        let start: Vec<Complex> =
            z.iter().zip(generic_direction(dim, 0)).map(|(z, y)| z + c * (time * y)).collect();
        let gradient = form.gradient(&start);
        let steepest = largest(gradient.iter().copied());
        let step: Vec<Complex> = gradient.iter().map(|slope| slope.conj() / steepest).collect();
        let [value, slope, bend] = form.on_line((&start, time), &step);
        let place = |row: usize| {
            let (centre, radius) = circles[row / (2 * CIRCLE.1)];
            // Of the two roots of the quadratic, the nearer.
            let root = (slope * slope + 4.0 * bend * (centre - value)).sqrt();
            let middle = 2.0 * (centre - value) / (slope + root);
            let radius = (radius / root.norm()).min((radius / bend.norm()).sqrt());
            // Each circle is followed by one of half the size.
            let lambda =
                middle + turn(row % CIRCLE.1, CIRCLE.1) * radius / (1 + row / CIRCLE.1 % 2) as f64;
            start.iter().zip(&step).map(move |(x, step)| x + lambda * step)
        };
        let rows = 2 * CIRCLE.1 * circles.len().min(MOST_CIRCLES);
        let found =
            Self::read((&self.tape, || self.function.clone()), around, (rows, place), evaluator)?;
        let passes = |(values, noise): (&[Complex], &[Complex])| {
            let (outer, inner) = values.split_at(CIRCLE.1);
            let [outer_size, inner_size, noise] =
                [outer, inner, noise].map(|own| largest(own.iter().copied()));
            // A pole of an order past the modes shows in the second test: the maximum principle.
            let allowed = NEGLIGIBLE * outer_size + noise;
            allowed.is_finite()
                && negative_modes(outer) <= allowed
                && inner_size <= 2.0 * outer_size + noise
        };
        let mut rings = found[0].chunks(2 * CIRCLE.1).zip(found[1].chunks(2 * CIRCLE.1));
        Ok(circles.len() <= MOST_CIRCLES && rings.all(passes))
    }
}

impl FormHazard {
    /// `None` if the witness does not read the position.
    fn new((hazard, witness): (Hazard, Expr)) -> Option<FormHazard> {
        let (witness, forms) = in_forms(&witness);
        let form = |variable| (0..forms.len()).find(|&k| form_variable(k) == variable);
        let named = |variable| (variable, form(variable).map(|k| forms[k].clone()));
        let variables: Vec<_> = witness.variables().into_iter().map(named).collect();
        let witness = Enclosure::new(&[witness]);
        let reads_position = variables.iter().any(|(_, form)| form.is_some());
        reads_position.then_some(FormHazard { hazard, witness, variables })
    }

    /// The first variable's range in each small cell where the witness may vanish. `None` if there
    /// are too many, or if no zero could be harmless.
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
            } else if cell.len() == 1 && self.hazard == Hazard::Pole {
                found.push(cell[0]);
            } else {
                return None;
            }
        }
        None
    }
}

/// Centres and radii that cover these cells.
fn circles(cells: &[Rectangle]) -> Vec<(Complex, f64)> {
    let mut circles: Vec<(Complex, f64)> = Vec::new();
    for cell in cells {
        if circles.iter().all(|(centre, _)| (centre - cell.middle()).norm() > cell.width()) {
            circles.push((cell.middle(), CIRCLE.0 * cell.width()));
        }
    }
    circles
}

/// With the other sign on each node that has this fingerprint.
fn negating(function: &Expr, print: u64) -> Expr {
    let found = fold_graph(std::slice::from_ref(function), |node, args: &[&(Expr, u64)]| {
        let own = fingerprint(node, &args.iter().map(|arg| &arg.1).collect::<Vec<_>>());
        let node = with_args(node, args.iter().map(|arg| &arg.0));
        (if own == print { -node } else { node }, own)
    });
    found[0].0.clone()
}

/// The same function, with no switch that changes nothing, and with each root spelled as one.
fn plainly(function: &Expr) -> Expr {
    let found = fold_graph(std::slice::from_ref(function), |node, args: &[&Expr]| {
        let halves = args.last().and_then(|last| last.as_constant()).map(|last| last * 2.0);
        let halves = halves.filter(|own| *own == f64::from(own.re as i32).into());
        match (node.op(), args, halves) {
            (_, &[_, _, plain], _) if is_expm1(node) => plain.clone(),
            (Op::Pow, [base, _], Some(halves)) => base.apply(Function::Sqrt).powi(halves.re as i32),
            _ => with_args(node, args.iter().copied()),
        }
    });
    found[0].clone()
}

/// Whether it is the choice that expm1 makes between two spellings of one function.
fn is_expm1(node: &Expr) -> bool {
    let ([test, _, plain], Op::Select) = (node.args(), node.op()) else { return false };
    matches!(plain.args(), [exp, _] if matches!((exp.op(), exp.args(), test.args()),
        (Op::Function(Function::Exp), [a], [_, b]) if a.id() == b.id()))
}

/// With a constant in place of each switch or pulse in time, behind which a singularity could hide.
fn always_on(function: &Expr) -> Expr {
    use Function::{Erf, Erfc, Exp, Floor, Heaviside, Sech, Sign, Tanh};
    let found = fold_graph(std::slice::from_ref(function), |node, args: &[&(Expr, bool)]| {
        let is_of_time = args.iter().all(|arg| arg.1)
            && !matches!(node.op(), Op::Variable(variable) if *variable != Variable::Time);
        let rewritten = match (node.op(), args) {
            (Op::Function(Exp | Sech | Tanh | Erf | Erfc | Heaviside | Sign | Floor), _)
            | (Op::Less | Op::LessEqual | Op::Min | Op::Max, _)
                if is_of_time =>
            {
                MIXING.into()
            }
            (Op::Select, [(_, true), yes, no]) => &yes.0 + &no.0 * MIXING,
            _ => with_args(node, args.iter().map(|arg| &arg.0)),
        };
        (rewritten, is_of_time)
    });
    found[0].0.clone()
}
