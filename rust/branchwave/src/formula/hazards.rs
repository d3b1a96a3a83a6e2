//! Lists the subexpressions at whose zeros a formula may stop being analytic, or bend sharply.

use std::collections::HashSet;
use std::f64::consts::PI;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::mem::discriminant;

use crate::Complex;
use crate::formula::Function::*;
use crate::formula::special::elliptic::Lattice;
use crate::formula::{Expr, Op, Variable, fold_graph, post_order, substitute};

/// Up to this exponent a power is as wide as a wave.
const LOW_POWER: i32 = 8;

/// What may happen where a witness vanishes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Hazard {
    Pole,
    BranchPoint,
    /// The witness's real part is the distance across the cut, its imaginary part that along it.
    Cut,
    /// A step, or a kink.
    Switch,
}

/// The hazards of `expr` with their witnesses, each once.
pub fn hazards(expr: &Expr) -> Vec<(Hazard, Expr)> {
    hazards_of(post_order(std::slice::from_ref(expr)))
}

/// Those of these nodes' own operations.
pub fn hazards_of<'a>(nodes: impl IntoIterator<Item = &'a Expr>) -> Vec<(Hazard, Expr)> {
    let mut found = Vec::new();
    for node in nodes {
        for (hazard, witness) in of_node(node) {
            found.extend(factors(witness).into_iter().map(|factor| (hazard, factor)));
        }
    }
    distinct(found)
}

/// Whether `expr` may have a step or a kink.
pub fn may_be_rough(expr: &Expr) -> bool {
    expr.is_opaque() || hazards(expr).iter().any(|(hazard, _)| *hazard == Hazard::Switch)
}

/// Whether `expr` has a pole or a branch point at some value of its fields.
pub fn is_singular_in_fields(expr: &Expr) -> bool {
    let is_singular =
        |(hazard, witness): &(Hazard, Expr)| *hazard != Hazard::Switch && witness.has_fields();
    hazards(expr).iter().any(is_singular)
}

/// The functions of the fields in `expr` that put it on a cut where they are real and negative.
pub fn cut_arguments(expr: &Expr) -> Vec<Expr> {
    let all = post_order(std::slice::from_ref(expr)).into_iter().flat_map(of_node);
    let can_cross = |(hazard, a): &(Hazard, Expr)| {
        *hazard == Hazard::BranchPoint && a.has_fields() && !matches!(a.op(), Op::Function(Abs))
    };
    distinct(all.filter(can_cross).collect()).into_iter().map(|(_, argument)| argument).collect()
}

/// Where a function bends, in terms of a witness.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Bend {
    /// Within about 1 of the witness's zero, like exp and tanh.
    Within1,
    /// Where the witness is least, like a reciprocal or a root.
    AtLeast,
    /// At the zero itself, like a step or a kink.
    AtZero,
}

/// The bends of all the functions in `expr` with their witnesses, each once. These are taken at u = 0.
pub fn bends(expr: &Expr) -> Vec<(Bend, Expr)> {
    let mut found = Vec::new();
    for node in post_order(std::slice::from_ref(expr)) {
        let saturating = match (node.op(), node.args()) {
            (Op::Function(Exp | Sinh | Cosh | Tanh | Coth | Sech | Csch), [a]) => Some(a.apply(Re)),
            (Op::Function(Erf | Erfc), [a]) => Some(a.apply(Re)),
            (Op::Function(Atan | Asinh), [a]) => Some(a.clone()),
            (Op::Special(function), [a, _]) if !function.is_elliptic() => Some(a.clone()),
            (Op::Pow, [a, b]) => Some((b * a.apply(Log)).apply(Re)),
            (Op::Powi(n), [a]) if n.abs() > LOW_POWER => {
                Some((a.apply(Abs).powi(2) - 1.0) * f64::from(*n))
            }
            _ => None,
        };
        found.extend(saturating.map(|witness| (Bend::Within1, witness)));
        for (hazard, witness) in of_node(node) {
            let bend = match hazard {
                Hazard::Pole | Hazard::BranchPoint => Bend::AtLeast,
                Hazard::Switch => Bend::AtZero,
                Hazard::Cut => continue,
            };
            found.extend(factors(witness).into_iter().map(|factor| (bend, factor)));
        }
    }
    let (kinds, witnesses): (Vec<_>, Vec<_>) = found.into_iter().unzip();
    let at_rest = kinds.into_iter().zip(substitute(&witnesses, &[(Variable::U, 0.0.into())]));
    distinct(at_rest.filter(|(_, witness)| witness.as_constant().is_none()).collect())
}

fn distinct<Kind: Copy + Eq + Hash>(found: Vec<(Kind, Expr)>) -> Vec<(Kind, Expr)> {
    let witnesses: Vec<Expr> = found.iter().map(|entry| entry.1.clone()).collect();
    let mut seen = HashSet::new();
    let marked = found.into_iter().zip(fold_graph(&witnesses, fingerprint));
    marked.filter(|(entry, print)| seen.insert((entry.0, *print))).map(|pair| pair.0).collect()
}

fn of_node(node: &Expr) -> Vec<(Hazard, Expr)> {
    let both_cuts = |a: &Expr| [cut(-a + 1.0), cut(a + 1.0)].concat();
    match (node.op(), node.args()) {
        (Op::Div, [_, a]) | (Op::Powi(..0), [a]) => vec![(Hazard::Pole, a.clone())],
        (Op::Pow, [a, _]) | (Op::Function(Log | Sqrt), [a]) => cut(a.clone()),
        (Op::Function(function), [a]) => match function {
            Tan | Sec => vec![(Hazard::Pole, a.apply(Cos))],
            Cot | Csc => vec![(Hazard::Pole, a.apply(Sin))],
            Tanh | Sech => vec![(Hazard::Pole, a.apply(Cosh))],
            Coth | Csch => vec![(Hazard::Pole, a.apply(Sinh))],
            Asin | Acos | Atanh => both_cuts(a),
            Atan | Asinh => both_cuts(&(a * Complex::I)),
            Acosh => [cut(a - 1.0), cut(a + 1.0)].concat(),
            Abs | Sign => vec![(Hazard::Switch, a.clone())],
            Heaviside => vec![(Hazard::Switch, a.apply(Re))],
            Floor => {
                let steps = |part: Expr| (Hazard::Switch, (part * PI).apply(Sin));
                // A real argument never leaves its step in the imaginary part.
                let across = a.apply(Im).select(steps(a.apply(Im)).1, 1.0);
                vec![steps(a.apply(Re)), (Hazard::Switch, across)]
            }
            Sin | Cos | Sinh | Cosh | Exp | Log | Sqrt | Re | Im | Conj | Erf | Erfc => Vec::new(),
        },
        (Op::Special(function), [a, m]) if function.is_elliptic() => {
            m.as_constant().map(|m| (Hazard::Pole, lattice_of_poles(a, m.re))).into_iter().collect()
        }
        (Op::Special(function), [a, order]) if !function.is_entire(order.as_parameter()) => {
            cut(a.clone())
        }
        (Op::Less | Op::LessEqual | Op::Min | Op::Max, [a, b]) => {
            vec![(Hazard::Switch, (a - b).apply(Re))]
        }
        _ => Vec::new(),
    }
}

/// Vanishes at 2nK + (2j + 1)·iK′, and for m < 0 a quarter period further.
fn lattice_of_poles(a: &Expr, m: f64) -> Expr {
    let [along, across] = Lattice::new(m).quarter_periods().map(|quarter| 0.5 * PI / quarter);
    (a.apply(Re) * along).apply(if m < 0.0 { Cos } else { Sin })
        + (a.apply(Im) * across).apply(Cos) * Complex::I
}

/// The hazards of a cut where `a` is real and negative.
fn cut(a: Expr) -> Vec<(Hazard, Expr)> {
    let past_the_end = Expr::new(Op::Max, vec![a.apply(Re), 0.0.into()]);
    let witness = a.apply(Im) + past_the_end * Complex::I;
    vec![(Hazard::BranchPoint, a), (Hazard::Cut, witness)]
}

/// Simpler expressions that have the zeros of `witness` between them.
fn factors(witness: Expr) -> Vec<Expr> {
    let mut factors = Vec::new();
    let mut seen = HashSet::new();
    let mut pending = vec![&witness];
    while let Some(node) = pending.pop() {
        match (node.op(), node.args()) {
            _ if !seen.insert(node.id()) => {}
            (Op::Constant(_) | Op::Powi(..0) | Op::Function(Exp | Sech | Sec), _) => {}
            (Op::Mul, args) => pending.extend(args),
            (Op::Div | Op::Neg | Op::Powi(_) | Op::Pow | Op::Function(Sqrt | Abs), [a, ..]) => {
                pending.push(a);
            }
            // These vanish on one axis only. Written so, they cannot overflow.
            (Op::Function(function @ (Sin | Cos | Sinh | Cosh)), [a]) => {
                let (along, across) =
                    if matches!(function, Sin | Cos) { (Re, Im) } else { (Im, Re) };
                let wave = if matches!(function, Sin | Sinh) { Sin } else { Cos };
                factors.push(a.apply(along).apply(wave) + a.apply(across) * Complex::I);
            }
            _ => factors.push(node.clone()),
        }
    }
    factors
}

/// Equal for equal subgraphs, which a formula spells out anew each time.
pub fn fingerprint(node: &Expr, args: &[&u64]) -> u64 {
    let mut hasher = DefaultHasher::new();
    (discriminant(node.op()), args).hash(&mut hasher);
    match node.op() {
        Op::Constant(value) => (value.re.to_bits(), value.im.to_bits()).hash(&mut hasher),
        Op::Variable(variable) => variable.hash(&mut hasher),
        Op::Powi(exponent) => exponent.hash(&mut hasher),
        Op::Function(function) => function.hash(&mut hasher),
        Op::Special(function) => function.hash(&mut hasher),
        Op::Fold(fold) => (fold.low.to_bits(), fold.high.to_bits(), fold.map).hash(&mut hasher),
        _ => {}
    }
    hasher.finish()
}
