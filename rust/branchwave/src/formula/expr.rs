//! The expression graph that every formula becomes.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::f64::consts::E;
use std::sync::Arc;
use std::{fmt, ops};

use super::{External, Fold, scalar};
use crate::Complex;

/// An input of an expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Variable {
    Coordinate(usize),
    Time,
    Unknown(usize),
    /// A first derivative of an unknown: along an axis, or else in time.
    Slope(usize, Option<usize>),
    /// One that a method brings in, by its name and an index.
    Auxiliary(&'static str, usize),
}

impl Variable {
    /// The first unknown.
    pub const U: Variable = Variable::Unknown(0);

    pub fn coordinates(dim: usize) -> impl Iterator<Item = Variable> + Clone {
        (0..dim).map(Variable::Coordinate)
    }

    /// The unknown that this is, or is a slope of. Such variables are the *fields*.
    pub fn unknown(self) -> Option<usize> {
        match self {
            Variable::Unknown(unknown) | Variable::Slope(unknown, _) => Some(unknown),
            _ => None,
        }
    }
}

/// A function of one complex argument, on NumPy's principal branch.
///
/// Inverses of reciprocals are spelled with these: acot z = atan(1/z).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[rustfmt::skip]
pub enum Function {
    Sin, Cos, Tan, Cot, Sec, Csc,
    Sinh, Cosh, Tanh, Coth, Sech, Csch,
    Asin, Acos, Atan, Asinh, Acosh, Atanh,
    Exp, Log, Sqrt, Erf, Erfc,
    Abs, Re, Im, Conj,
    /// z/|z|, and 0 at 0.
    Sign,
    /// 0, ½ or 1, as the real part is negative, zero or positive.
    Heaviside,
    /// Of each part.
    Floor,
}

impl Function {
    /// As formulas spell it.
    #[rustfmt::skip]
    pub fn name(self) -> &'static str {
        use Function::*;
        match self {
            Sin => "sin", Cos => "cos", Tan => "tan", Cot => "cot", Sec => "sec", Csc => "csc",
            Sinh => "sinh", Cosh => "cosh", Tanh => "tanh",
            Coth => "coth", Sech => "sech", Csch => "csch",
            Asin => "asin", Acos => "acos", Atan => "atan",
            Asinh => "asinh", Acosh => "acosh", Atanh => "atanh",
            Exp => "exp", Log => "log", Sqrt => "sqrt", Erf => "erf", Erfc => "erfc",
            Abs => "abs", Re => "re", Im => "im", Conj => "conj",
            Sign => "sign", Heaviside => "heaviside", Floor => "floor",
        }
    }

    pub fn has_poles(self) -> bool {
        use Function::*;
        matches!(self, Tan | Cot | Sec | Csc | Tanh | Coth | Sech | Csch)
    }
}

/// A function with a parameter: the order of a Bessel function, or the m = k² of Jacobi's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[rustfmt::skip]
pub enum SpecialFunction { BesselJ, BesselY, BesselI, BesselK, Sn, Cn, Dn }

impl SpecialFunction {
    /// As formulas spell it.
    #[rustfmt::skip]
    pub fn name(self) -> &'static str {
        use SpecialFunction::*;
        match self {
            BesselJ => "besselj", BesselY => "bessely", BesselI => "besseli", BesselK => "besselk",
            Sn => "sn", Cn => "cn", Dn => "dn",
        }
    }

    pub fn is_elliptic(self) -> bool {
        matches!(self, SpecialFunction::Sn | SpecialFunction::Cn | SpecialFunction::Dn)
    }

    /// Whether it has no singularity with this parameter.
    pub fn is_entire(self, parameter: f64) -> bool {
        matches!(self, SpecialFunction::BesselJ | SpecialFunction::BesselI)
            && parameter.fract() == 0.0
    }

    /// The factors of the orders n − 1 and n + 1 in the derivative of a Bessel function.
    pub fn neighbours(self) -> [f64; 2] {
        match self {
            SpecialFunction::BesselI => [0.5, 0.5],
            SpecialFunction::BesselK => [-0.5, -0.5],
            _ => [0.5, -0.5],
        }
    }
}

/// What a node computes from its arguments. Order compares real parts.
#[derive(Clone, Debug)]
pub enum Op {
    Constant(Complex),
    Variable(Variable),
    Add,
    Sub,
    Mul,
    Div,
    Neg,
    Powi(i32),
    Pow,
    Function(Function),
    /// Of an argument and then a parameter, which is real and constant by the time that it is used.
    Special(SpecialFunction),
    Min,
    Max,
    /// Comparisons give 0 or 1.
    Less,
    LessEqual,
    Equal,
    /// The second argument where the first is not zero, else the third. The other may be NaN.
    Select,
    /// Of the real part. Its walls are no hazards: what happens there is judged apart.
    Fold(Fold),
    Call(Arc<dyn External>),
}

/// A node with everything below it. Clones are cheap and share their nodes.
#[derive(Clone)]
pub struct Expr(Arc<Node>);

struct Node {
    op: Op,
    args: Vec<Expr>,
}

impl Expr {
    /// Builds a node, folding constants and dropping neutral terms.
    pub fn new(op: Op, args: Vec<Expr>) -> Expr {
        simplified(&op, &args).unwrap_or_else(|| Expr(Arc::new(Node { op, args })))
    }

    pub fn constant(value: impl Into<Complex>) -> Expr {
        Expr(Arc::new(Node { op: Op::Constant(value.into()), args: Vec::new() }))
    }

    pub fn variable(variable: Variable) -> Expr {
        Expr(Arc::new(Node { op: Op::Variable(variable), args: Vec::new() }))
    }

    pub fn apply(&self, function: Function) -> Expr {
        Expr::new(Op::Function(function), vec![self.clone()])
    }

    pub fn special(&self, function: SpecialFunction, parameter: impl Into<Expr>) -> Expr {
        Expr::new(Op::Special(function), vec![self.clone(), parameter.into()])
    }

    /// As the parameter of a special function: NaN while it is still a variable of an equation.
    pub fn as_parameter(&self) -> f64 {
        self.as_constant().map_or(f64::NAN, |value| value.re)
    }

    pub fn powi(&self, exponent: i32) -> Expr {
        Expr::new(Op::Powi(exponent), vec![self.clone()])
    }

    pub fn pow(&self, exponent: &Expr) -> Expr {
        Expr::new(Op::Pow, vec![self.clone(), exponent.clone()])
    }

    /// `yes` where this is not zero, else `no`.
    pub fn select(&self, yes: impl Into<Expr>, no: impl Into<Expr>) -> Expr {
        Expr::new(Op::Select, vec![self.clone(), yes.into(), no.into()])
    }

    pub fn folded(&self, fold: Fold) -> Expr {
        Expr::new(Op::Fold(fold), vec![self.clone()])
    }

    pub fn op(&self) -> &Op {
        &self.0.op
    }

    pub fn args(&self) -> &[Expr] {
        &self.0.args
    }

    /// Identifies the node for as long as it lives.
    pub fn id(&self) -> usize {
        Arc::as_ptr(&self.0) as usize
    }

    pub fn as_constant(&self) -> Option<Complex> {
        if let Op::Constant(value) = self.op() { Some(*value) } else { None }
    }

    pub fn is_zero(&self) -> bool {
        self.equals(0.0)
    }

    /// Whether it calls a function that the user supplied.
    pub fn is_opaque(&self) -> bool {
        let calls = |node: &&Expr| matches!(node.op(), Op::Call(_));
        post_order(std::slice::from_ref(self)).iter().any(calls)
    }

    pub fn depends_on(&self, variable: Variable) -> bool {
        let nodes = post_order(std::slice::from_ref(self));
        nodes.iter().any(|node| matches!(node.op(), Op::Variable(found) if *found == variable))
    }

    /// Each once, in order.
    pub fn variables(&self) -> BTreeSet<Variable> {
        let variable =
            |node: &Expr| if let Op::Variable(found) = node.op() { Some(*found) } else { None };
        post_order(std::slice::from_ref(self)).into_iter().filter_map(variable).collect()
    }

    /// The unknowns and the slopes that it reads.
    pub fn fields(&self) -> impl Iterator<Item = Variable> + use<> {
        self.variables().into_iter().filter(|variable| variable.unknown().is_some())
    }

    pub fn has_fields(&self) -> bool {
        post_order(std::slice::from_ref(self)).into_iter().any(Expr::is_field)
    }

    /// Whether this node itself is an unknown or a slope.
    pub fn is_field(&self) -> bool {
        matches!(self.op(), Op::Variable(variable) if variable.unknown().is_some())
    }

    fn equals(&self, value: f64) -> bool {
        self.as_constant() == Some(value.into())
    }
}

fn simplified(op: &Op, args: &[Expr]) -> Option<Expr> {
    // e is rounded, and its powers would multiply that error.
    if let (Op::Pow, [base, exponent]) = (op, args)
        && base.equals(E)
    {
        return Some(exponent.apply(Function::Exp));
    }
    let constants: Option<Vec<Complex>> = args.iter().map(Expr::as_constant).collect();
    let is_elementary = matches!((op, args), (Op::Special(own), [_, m]) if own.is_elliptic() && (m.is_zero() || m.equals(1.0)));
    if let Some(value) =
        constants.filter(|_| !is_elementary).and_then(|values| scalar::fold(op, &values))
    {
        return Some(Expr::constant(value));
    }
    Some(match (op, args) {
        (Op::Add, [zero, other] | [other, zero]) if zero.is_zero() => other.clone(),
        (Op::Sub, [other, zero]) if zero.is_zero() => other.clone(),
        (Op::Sub, [zero, other]) if zero.is_zero() => -other,
        (Op::Mul, [zero, _] | [_, zero]) | (Op::Div, [zero, _]) if zero.is_zero() => zero.clone(),
        (Op::Mul, [one, other] | [other, one]) if one.equals(1.0) => other.clone(),
        (Op::Div, [other, one]) if one.equals(1.0) => other.clone(),
        (Op::Neg, [inner]) if matches!(inner.op(), Op::Neg) => inner.args()[0].clone(),
        (Op::Powi(0), _) => Expr::constant(1.0),
        (Op::Powi(1), [base]) => base.clone(),
        (Op::Powi(n), [root])
            if n % 2 == 0 && matches!(root.op(), Op::Function(Function::Sqrt)) =>
        {
            root.args()[0].powi(n / 2)
        }
        // |a|² is smooth at 0, and its derivatives should show it.
        (Op::Powi(n), [size]) if n % 2 == 0 && matches!(size.op(), Op::Function(Function::Abs)) => {
            let [re, im] = [Function::Re, Function::Im].map(|part| size.args()[0].apply(part));
            (re.powi(2) + im.powi(2)).powi(n / 2)
        }
        (Op::Pow, [base, exponent]) if exponent.equals(0.5) => base.apply(Function::Sqrt),
        (Op::Pow, [base, exponent]) => base.powi(as_integer(exponent.as_constant()?)?),
        (Op::Special(function), [z, m]) if is_elementary => match (function, m.is_zero()) {
            (SpecialFunction::Sn, true) => z.apply(Function::Sin),
            (SpecialFunction::Cn, true) => z.apply(Function::Cos),
            (_, true) => Expr::constant(1.0),
            (SpecialFunction::Sn, false) => z.apply(Function::Tanh),
            (_, false) => z.apply(Function::Sech),
        },
        (Op::Select, [_, yes, no]) if yes.is_zero() && no.is_zero() => yes.clone(),
        (Op::Select, [test, yes, no]) => {
            if test.as_constant()? == Complex::ZERO { no } else { yes }.clone()
        }
        _ => return None,
    })
}

fn as_integer(value: Complex) -> Option<i32> {
    let whole = value.im == 0.0 && value.re.fract() == 0.0 && value.re.abs() < 1e9;
    whole.then_some(value.re as i32)
}

/// Every node under `roots` once, arguments first. It does not recurse: a long sum is deep.
pub fn post_order(roots: &[Expr]) -> Vec<&Expr> {
    let mut order = Vec::new();
    let mut seen = HashSet::new();
    let mut pending: Vec<_> = roots.iter().rev().map(|root| (root, false)).collect();
    while let Some((node, expanded)) = pending.pop() {
        if expanded {
            order.push(node);
        } else if seen.insert(node.id()) {
            pending.push((node, true));
            pending.extend(node.args().iter().rev().map(|arg| (arg, false)));
        }
    }
    order
}

/// A value for each root, where `visit` makes a node's value from those of its arguments.
pub fn fold_graph<T: Clone>(roots: &[Expr], mut visit: impl FnMut(&Expr, &[&T]) -> T) -> Vec<T> {
    let mut values = HashMap::new();
    for node in post_order(roots) {
        let args: Vec<&T> = node.args().iter().map(|arg| &values[&arg.id()]).collect();
        let value = visit(node, &args);
        values.insert(node.id(), value);
    }
    roots.iter().map(|root| values[&root.id()].clone()).collect()
}

impl Drop for Node {
    // The default would recurse, and overflow the stack on a long sum.
    fn drop(&mut self) {
        let mut orphans = std::mem::take(&mut self.args);
        while let Some(orphan) = orphans.pop() {
            if let Some(mut node) = Arc::into_inner(orphan.0) {
                orphans.append(&mut node.args);
            }
        }
    }
}

impl fmt::Debug for Expr {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "Expr({:?})", self.op())
    }
}

impl From<&Expr> for Expr {
    fn from(expr: &Expr) -> Expr {
        expr.clone()
    }
}

impl From<f64> for Expr {
    fn from(value: f64) -> Expr {
        Expr::constant(value)
    }
}

impl From<Complex> for Expr {
    fn from(value: Complex) -> Expr {
        Expr::constant(value)
    }
}

impl From<Variable> for Expr {
    fn from(variable: Variable) -> Expr {
        Expr::variable(variable)
    }
}

macro_rules! arithmetic {
    ($($name:ident $method:ident),*) => {$(
        impl<Right: Into<Expr>> ops::$name<Right> for Expr {
            type Output = Expr;
            fn $method(self, right: Right) -> Expr {
                Expr::new(Op::$name, vec![self, right.into()])
            }
        }
        impl<Right: Into<Expr>> ops::$name<Right> for &Expr {
            type Output = Expr;
            fn $method(self, right: Right) -> Expr {
                self.clone().$method(right)
            }
        }
    )*};
}
arithmetic!(Add add, Sub sub, Mul mul, Div div);

impl ops::Neg for Expr {
    type Output = Expr;
    fn neg(self) -> Expr {
        Expr::new(Op::Neg, vec![self])
    }
}

impl ops::Neg for &Expr {
    type Output = Expr;
    fn neg(self) -> Expr {
        -self.clone()
    }
}

impl std::iter::Sum for Expr {
    fn sum<Terms: Iterator<Item = Expr>>(terms: Terms) -> Expr {
        terms.fold(Expr::constant(0.0), |sum, term| sum + term)
    }
}
