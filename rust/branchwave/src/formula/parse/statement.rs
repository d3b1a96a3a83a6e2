//! Brings one equation to the form u_tt + damping·u_t = c²Δu + f, or names the term that prevents it.

use super::names::{Names, Scope};
use super::partial::{LETTERS, Partial, TIME, direction_name};
use crate::error::invalid;
use crate::formula::{Expr, Op, Printer, Variable, fold_graph};
use crate::{Complex, Result};

/// Speeds are one if their squares differ by no more than this many ulps.
const SAME_SPEED: f64 = 8.0;

/// What an equation states. Its texts keep the names of the parameters.
#[derive(Clone, Debug)]
pub struct Statement {
    pub unknown: String,
    pub damping: Complex,
    pub speed_squared: Complex,
    pub f: String,
    /// The term c²Δu, and the whole equation, as they were understood.
    pub laplacian: String,
    pub text: String,
}

/// A sum of multiples of the second derivatives and of the u_t, and what is left.
#[derive(Clone)]
struct Sum {
    multiples: Vec<(Partial, Expr)>,
    rest: Expr,
}

struct Reader<'a> {
    scope: Scope<'a>,
    printer: Printer<'a>,
}

impl Statement {
    pub fn new([left, right]: [&Expr; 2], scope: Scope) -> Result<Statement> {
        let name = |variable| name_of(variable, scope);
        let names = Names::new(scope);
        let is_taken = |name: &str| names.is_taken(name);
        let reader = Reader { scope, printer: Printer { name: &name, is_taken: &is_taken } };
        let [left, right] = [left, right].map(|side| reader.sum(side));
        reader.statement(right?.plus(left?.map(negated)))
    }

    pub fn speed(&self) -> Complex {
        // Adding 0 keeps c = i from becoming −i.
        (self.speed_squared + Complex::ZERO).sqrt()
    }
}

pub fn is_same_speed(a: Complex, b: Complex) -> bool {
    (a - b).norm() <= SAME_SPEED * f64::EPSILON * a.norm()
}

fn name_of(variable: Variable, scope: Scope) -> String {
    match (variable, Partial::of(variable)) {
        (_, Some(partial)) => {
            format!("{}{}", scope.unknowns[partial.unknown], partial.subscript(scope.dim))
        }
        (Variable::Coordinate(axis), _) => direction_name(axis, scope.dim),
        (Variable::Auxiliary(_, param), _) => scope.params[param].0.clone(),
        _ => "t".into(),
    }
}

impl Reader<'_> {
    /// Multiplies out only what stands between a sum and the derivatives that are sought.
    fn sum(&self, side: &Expr) -> Result<Sum> {
        let mut found = fold_graph(std::slice::from_ref(side), |node, args: &[&Result<Sum>]| {
            let sums: Vec<Sum> = args.iter().copied().cloned().collect::<Result<_>>()?;
            let whole = Sum { multiples: Vec::new(), rest: node.clone() };
            let is_constant = |k: usize| self.scope.constant(&node.args()[k]).is_some();
            let scaled = |k: usize, change: &dyn Fn(&Expr) -> Expr| sums[k].clone().map(change);
            Ok(match (node.op(), node.args()) {
                (Op::Variable(variable), _) => match Partial::of(*variable) {
                    Some(partial) if partial.order() > 1 || partial.order_in_time() == 1 => {
                        Sum { multiples: vec![(partial, 1.0.into())], rest: 0.0.into() }
                    }
                    _ => whole,
                },
                _ if sums.iter().all(|sum| sum.multiples.is_empty()) => whole,
                (Op::Add, _) => sums[0].clone().plus(sums[1].clone()),
                (Op::Sub, _) => sums[0].clone().plus(scaled(1, &negated)),
                (Op::Neg, _) => scaled(0, &negated),
                (Op::Mul, [factor, _]) if is_constant(0) => scaled(1, &|term| times(factor, term)),
                (Op::Mul, [_, factor]) if is_constant(1) => scaled(0, &|term| times(factor, term)),
                (Op::Div, [_, divisor]) if is_constant(1) => scaled(0, &|term| term / divisor),
                _ => return self.check_lower_order(node, &sums).map(|()| whole),
            })
        });
        found.remove(0)
    }

    /// Only first derivatives may stand in a term that is no constant multiple of one.
    fn check_lower_order(&self, term: &Expr, parts: &[Sum]) -> Result<()> {
        let mut partials = parts.iter().flat_map(|sum| &sum.multiples).map(|(partial, _)| partial);
        let Some(partial) = partials.find(|partial| partial.order() > 1) else { return Ok(()) };
        let name = name_of(partial.variable(), self.scope);
        Err(self.refusal(
            term,
            &format!("{name} may have a constant factor only: the speed cannot vary"),
        ))
    }

    /// From the right side less the left.
    fn statement(&self, Sum { mut multiples, rest }: Sum) -> Result<Statement> {
        multiples.retain(|(_, factor)| self.scope.constant(factor) != Some(Complex::ZERO));
        let (own, inertia) = self.leading(&multiples)?;
        let divided = |expr: &Expr| match inertia.as_constant() {
            Some(Complex::ONE) => expr.clone(),
            Some(number) if number == -Complex::ONE => negated(expr),
            _ => expr / &inertia,
        };
        let (mut f, mut damping) = (divided(&rest), Expr::from(0.0));
        let mut speeds = vec![Expr::from(0.0); self.scope.dim];
        for (partial, factor) in multiples.iter().filter(|(partial, _)| *partial != own) {
            let factor = divided(factor);
            let term = times(&factor, &partial.variable().into());
            let axis =
                partial.directions.windows(2).find(|pair| pair[0] == pair[1]).map(|pair| pair[0]);
            match (partial.order(), axis, partial.unknown == own.unknown) {
                (1, _, true) => damping = negated(&factor),
                (1, _, false) => f = f + term,
                (2, Some(axis), true) => speeds[axis] = factor,
                (2, Some(_), false) => {
                    return Err(
                        self.refusal(&term, "only one unknown may have second derivatives in it")
                    );
                }
                (2, None, _) => return Err(self.refusal(&term, "mixed derivatives are not solved")),
                _ => return Err(self.refusal(&term, "derivatives above the second are not solved")),
            }
        }
        let unknown = self.scope.unknowns[own.unknown].clone();
        let (speed_squared, laplacian) = self.laplacian(own.unknown, &speeds)?;
        let rate = Variable::Slope(own.unknown, None).into();
        let left = Expr::from(own.variable()) + times(&damping, &rate);
        let f = self.printer.formula(&f);
        let force = match f.strip_prefix('-') {
            _ if f == "0" => String::new(),
            Some(negated) => format!(" - {negated}"),
            None => format!(" + {f}"),
        };
        Ok(Statement {
            text: format!("{} = {laplacian}{force}", self.printer.formula(&left)),
            damping: self.scope.constant(&damping).unwrap_or_default(),
            unknown,
            speed_squared,
            laplacian,
            f,
        })
    }

    /// The one second derivative in time, and its factor on the left side.
    fn leading(&self, multiples: &[(Partial, Expr)]) -> Result<(Partial, Expr)> {
        let term = |(partial, _): &(Partial, Expr)| Expr::from(partial.variable());
        let leading: Vec<_> =
            multiples.iter().filter(|(own, _)| own.directions == [TIME; 2]).collect();
        let other = multiples.iter().max_by_key(|(partial, _)| partial.order_in_time());
        match (&leading[..], other.filter(|(partial, _)| partial.order_in_time() > 0)) {
            ([(own, factor)], _) => Ok((own.clone(), negated(factor))),
            ([_, second, ..], _) => Err(self.refusal(
                &term(second),
                "only one unknown may have a second derivative in time in it",
            )),
            (_, Some(other)) if other.0.order() == 1 => Err(self.refusal(
                &term(other),
                "it is of first order in time, and a wave equation needs u_tt",
            )),
            (_, Some(other)) => Err(self.refusal(&term(other), "the leading term must be u_tt")),
            _ => Err(invalid!(
                "{} has no second derivative in time; a wave equation needs u_tt",
                self.scope.argument
            )),
        }
    }

    /// c², and the text of c²Δu, from the factor of the second derivative along each axis.
    fn laplacian(&self, unknown: usize, speeds: &[Expr]) -> Result<(Complex, String)> {
        let second = |axis| Expr::from(Partial { unknown, directions: vec![axis; 2] }.variable());
        let value = |axis: usize| self.scope.constant(&speeds[axis]).unwrap_or_default();
        let Scope { argument, dim, .. } = self.scope;
        if let Some(axis) = (0..dim).find(|&axis| value(axis) == Complex::ZERO) {
            return Err(invalid!(
                "{argument} has no term in {}: with dim = {dim}, waves need the same speed, not 0, \
                 along every axis",
                self.printer.formula(&second(axis))
            ));
        }
        if let Some(axis) = (1..dim).find(|&axis| !is_same_speed(value(0), value(axis))) {
            let [first, other] = [0, axis].map(|axis| times(&speeds[axis], &second(axis)));
            let reason = format!(
                "the speed must be the same along every axis, but it also has {}; rescale a coordinate",
                self.printer.formula(&first)
            );
            return Err(self.refusal(&other, &reason));
        }
        let text = match speeds[0].as_constant() {
            _ if dim > LETTERS.len() => {
                let (name, u) = (&self.scope.unknowns[unknown], Variable::Unknown(unknown).into());
                let term = self.printer.formula(&times(&speeds[0], &u));
                format!("{}Δ{name}", term.strip_suffix(name).unwrap_or(&term))
            }
            Some(Complex::ONE) => self.printer.formula(&(0..dim).map(second).sum()),
            _ => self.printer.formula(&times(&speeds[0], &(0..dim).map(second).sum())),
        };
        Ok((value(0), text))
    }

    fn refusal(&self, term: &Expr, reason: &str) -> crate::Error {
        let term = self.printer.formula(term);
        invalid!("{} cannot be solved, because of the term {term}: {reason}", self.scope.argument)
    }
}

impl Sum {
    fn map(self, change: impl Fn(&Expr) -> Expr) -> Sum {
        let multiples =
            self.multiples.iter().map(|(partial, factor)| (partial.clone(), change(factor)));
        Sum { multiples: multiples.collect(), rest: change(&self.rest) }
    }

    fn plus(mut self, other: Sum) -> Sum {
        for (partial, factor) in other.multiples {
            match self.multiples.iter_mut().find(|(known, _)| *known == partial) {
                Some((_, known)) => *known = &*known + factor,
                None => self.multiples.push((partial, factor)),
            }
        }
        Sum { rest: terms(&other.rest).fold(self.rest, |sum, term| sum + term), ..self }
    }
}

/// Without a factor of −1 to print.
fn times(a: &Expr, b: &Expr) -> Expr {
    let is_minus_one = |expr: &Expr| expr.as_constant() == Some(-Complex::ONE);
    match (is_minus_one(a), is_minus_one(b)) {
        (true, _) => -b,
        (_, true) => -a,
        _ => a * b,
    }
}

/// With the sign on each term of a sum, as one moves terms across by hand.
fn negated(expr: &Expr) -> Expr {
    terms(expr).map(|term| -term).sum()
}

/// Those of a sum, from the left.
fn terms(expr: &Expr) -> impl Iterator<Item = Expr> {
    let (mut rest, mut found) = (expr, Vec::new());
    while let (op @ (Op::Add | Op::Sub), [first, last]) = (rest.op(), rest.args()) {
        found.push(if matches!(op, Op::Add) { last.clone() } else { -last });
        rest = first;
    }
    found.into_iter().chain([rest.clone()]).rev()
}
