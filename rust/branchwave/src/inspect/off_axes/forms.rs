//! The sums through which the coordinates enter a formula, such as x1 + 2·x2 − t or r².
//!
//! A formula in 200 coordinates is mostly one in a few such *forms*, and a form's range on a ball is
//! known in closed form. So nothing here costs more than a pass over the coordinates.

use std::collections::BTreeMap;

use crate::Complex;
use crate::equation::normalised;
use crate::formula::enclosure::Rectangle;
use crate::formula::{Expr, Op, Variable, fold_graph};

/// Two forms are one if their coefficients agree to this share.
const SAME: f64 = 1e-13;

/// constant + time·t + Σ (a_k·x_k + q_k·x_k²).
#[derive(Clone, Debug, Default)]
pub struct Form {
    constant: Complex,
    time: Complex,
    /// [a_k, q_k] by axis.
    terms: BTreeMap<usize, [Complex; 2]>,
}

/// The complex points z + c·y, with |Re y| and |Im y| within the parts of `reach`.
#[derive(Clone, Copy)]
pub struct Neighbourhood<'a> {
    pub z: &'a [Complex],
    pub c: Complex,
    pub t: f64,
    pub reach: Complex,
    /// Of a random direction, the part in a subspace is taken to be within this many standard
    /// deviations of its usual length.
    pub deviations: f64,
}

pub fn form_variable(index: usize) -> Variable {
    Variable::Auxiliary("form", index)
}

/// `expr` in terms of [`form_variable`]s, and the forms that those stand for. It may not read them all.
pub fn in_forms(expr: &Expr) -> (Expr, Vec<Form>) {
    let mut forms = Vec::new();
    let mut rewritten = |(form, expr): &(Option<Form>, Option<Expr>)| match (form, expr) {
        (_, Some(expr)) => expr.clone(),
        (form, None) => form.as_ref().expect("only forms are left unwritten").named(&mut forms),
    };
    let found = fold_graph(std::slice::from_ref(expr), |node, args: &[&(Option<Form>, _)]| {
        let parts: Option<Vec<&Form>> = args.iter().map(|arg| arg.0.as_ref()).collect();
        let form = parts.and_then(|parts| Form::of(node.op(), &parts));
        // One square alone is better enclosed as the square of a coordinate.
        let is_whole = form.as_ref().is_some_and(|form| form.squares() != 1);
        let args = args.iter().map(|arg| rewritten(arg));
        (form, (!is_whole).then(|| Expr::new(node.op().clone(), args.collect())))
    });
    (rewritten(&found[0]), forms)
}

/// Those that `expr` reads.
pub fn forms_of(expr: &Expr) -> Vec<Form> {
    let (expr, forms) = in_forms(expr);
    let read = expr.variables();
    let is_read = |(index, _): &(usize, Form)| read.contains(&form_variable(*index));
    forms.into_iter().enumerate().filter(is_read).map(|(_, form)| form).collect()
}

impl Form {
    fn of(op: &Op, args: &[&Form]) -> Option<Form> {
        let none = Form::default();
        match (op, args) {
            (&Op::Constant(constant), _) => Some(Form { constant, ..none }),
            (Op::Variable(Variable::Time), _) => Some(Form { time: Complex::ONE, ..none }),
            (&Op::Variable(Variable::Coordinate(axis)), _) => {
                Some(Form { terms: [(axis, [Complex::ONE, Complex::ZERO])].into(), ..none })
            }
            (Op::Add, &[a, b]) => Some(a.clone().plus(b, Complex::ONE)),
            (Op::Sub, &[a, b]) => Some(a.clone().plus(b, -Complex::ONE)),
            (Op::Neg, &[a]) => Some(none.plus(a, -Complex::ONE)),
            (Op::Mul, &[a, b] | &[b, a]) if b.is_constant() => Some(none.plus(a, b.constant)),
            (Op::Div, &[a, b]) if b.is_constant() => Some(none.plus(a, b.constant.finv())),
            (Op::Mul, &[a, b]) => a.times(b),
            (Op::Powi(2), &[a]) => a.times(a),
            _ => None,
        }
    }

    fn is_constant(&self) -> bool {
        self.terms.is_empty() && self.time == Complex::ZERO
    }

    fn squares(&self) -> usize {
        self.terms.values().filter(|[_, q]| *q != Complex::ZERO).count()
    }

    fn plus(mut self, other: &Form, factor: Complex) -> Form {
        self.constant += other.constant * factor;
        self.time += other.time * factor;
        for (&axis, [a, q]) in &other.terms {
            let own = self.terms.entry(axis).or_default();
            *own = [own[0] + a * factor, own[1] + q * factor];
        }
        self.terms.retain(|_, term| *term != [Complex::ZERO; 2]);
        self
    }

    /// `None` unless both are linear in one and the same coordinate.
    fn times(&self, other: &Form) -> Option<Form> {
        let line = |form: &Form| {
            let (&axis, &[a, q]) = form.terms.first_key_value()?;
            let is_line = form.terms.len() == 1 && [q, form.time] == [Complex::ZERO; 2];
            is_line.then_some((axis, a, form.constant))
        };
        let ((axis, a, b), (other_axis, p, q)) = (line(self)?, line(other)?);
        let terms = [(axis, [a * q + b * p, a * p])].into();
        (axis == other_axis).then_some(Form { constant: b * q, time: Complex::ZERO, terms })
    }

    /// As a multiple of one of the `known` forms, to which it is added if it is new, plus a constant.
    fn named(&self, known: &mut Vec<Form>) -> Expr {
        let coefficients =
            [1, 0].into_iter().flat_map(|k| self.terms.values().map(move |term| term[k]));
        let Some(leading) = { coefficients }.find(|&a| a != Complex::ZERO) else {
            return Expr::from(Variable::Time) * self.time + self.constant;
        };
        let unit = Form { constant: Complex::ZERO, ..Form::default().plus(self, leading.finv()) };
        let index = known.iter().position(|form| form.is_same(&unit)).unwrap_or_else(|| {
            known.push(unit);
            known.len() - 1
        });
        Expr::from(form_variable(index)) * leading + self.constant
    }

    fn is_same(&self, other: &Form) -> bool {
        let close = |a: &Complex, b: &Complex| (a - b).l1_norm() <= SAME * a.l1_norm();
        let pairs = self.terms.values().flatten().zip(other.terms.values().flatten());
        self.terms.keys().eq(other.terms.keys()) && close(&self.time, &other.time) && { pairs }
            .all(|(a, b)| close(a, b))
    }

    /// The number of its coordinates, if it is linear in them.
    pub fn linear_terms(&self) -> Option<usize> {
        (self.squares() == 0).then_some(self.terms.len())
    }

    /// Its coefficients of λ⁰, λ¹ and λ² at the points x + λ·`step`.
    pub fn on_line(&self, (x, t): (&[Complex], f64), step: &[Complex]) -> [Complex; 3] {
        let start = [self.constant + self.time * t, Complex::ZERO, Complex::ZERO];
        self.terms.iter().fold(start, |[value, slope, bend], (&k, [a, q])| {
            let (x, step) = (x[k], step[k]);
            [value + (a + q * x) * x, slope + (a + 2.0 * q * x) * step, bend + q * step * step]
        })
    }

    pub fn gradient(&self, x: &[Complex]) -> Vec<Complex> {
        let along =
            |k: usize| self.terms.get(&k).map_or(Complex::ZERO, |[a, q]| a + 2.0 * q * x[k]);
        (0..x.len()).map(along).collect()
    }

    /// The real unit vectors along which it changes fastest at x.
    pub fn directions(&self, x: &[Complex]) -> impl Iterator<Item = Vec<f64>> + use<> {
        let (re, im) = self.gradient(x).iter().map(|slope| (slope.re, slope.im)).unzip();
        [re, im].into_iter().filter_map(normalised)
    }

    /// A rectangle that holds its values there, at any time up to t.
    pub fn range(&self, Neighbourhood { z, c, t, reach, deviations }: Neighbourhood) -> Rectangle {
        let within = |spread: f64| reach * (spread / (z.len() as f64).sqrt()).min(1.0);
        let (along_one, in_squares) =
            (within(deviations), within((self.squares() as f64).sqrt() + deviations));
        let (apex, slopes) = (self.on_line((z, 0.0), z)[0], self.gradient(z));
        let is_linear = |k: &usize| self.terms[k][1] == Complex::ZERO;
        let linear = |axes: &mut dyn Iterator<Item = &usize>| {
            let slope = lengths(axes.map(|&k| slopes[k] * c));
            Rectangle::around(apex, products(slope, along_one))
        };
        let mut all = linear(&mut self.terms.keys());
        if self.squares() > 0 {
            // The squares are Σ (w_k + √q_k·c·y_k)² − Σ w_k².
            let roots =
                self.terms.iter().filter(|(k, _)| !is_linear(k)).map(|(&k, [_, q])| (k, q.sqrt()));
            let largest = roots.clone().fold(Complex::ZERO, |most, (_, root)| {
                Complex::new(most.re.max((root * c).re.abs()), most.im.max((root * c).im.abs()))
            });
            let (moved, w) =
                (products(largest, in_squares), roots.map(|(k, root)| slopes[k] / (2.0 * root)));
            let offset =
                Rectangle::around(-w.clone().map(|w| w * w).sum::<Complex>(), Complex::ZERO);
            let completed = linear(&mut self.terms.keys().filter(|k| is_linear(k))) + offset;
            all =
                (all + squares(Complex::ZERO, moved)).meet(completed + squares(lengths(w), moved));
        }
        // The neighbourhood shrinks to z as the time rises to t.
        all.hull(Rectangle::around(apex + self.time * t, Complex::ZERO))
    }
}

/// Those of a vector's real part and of its imaginary part.
fn lengths(vector: impl Iterator<Item = Complex>) -> Complex {
    vector.fold(Complex::ZERO, |sum, x| Complex::new(sum.re.hypot(x.re), sum.im.hypot(x.im)))
}

/// Bounds on the parts of a product, from those on the parts of its factors.
fn products(a: Complex, b: Complex) -> Complex {
    Complex::new(a.re * b.re + a.im * b.im, a.re * b.im + a.im * b.re)
}

/// The range of (w + y)·(w + y), from the [`lengths`] of w and bounds on those of y.
fn squares(w: Complex, y: Complex) -> Rectangle {
    let (least, most) = (Complex::new((w.re - y.re).max(0.0), (w.im - y.im).max(0.0)), w + y);
    let im = 2.0 * most.re * most.im;
    Rectangle::with_corners(
        Complex::new(least.re.powi(2) - most.im.powi(2), -im),
        Complex::new(most.re.powi(2) - least.im.powi(2), im),
    )
}
