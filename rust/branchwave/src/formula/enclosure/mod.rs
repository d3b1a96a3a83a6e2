//! Encloses expressions on a box by interval arithmetic on their real and imaginary parts.
//!
//! Sums and sines are widened by far more than their rounding, so that a zero is not lost to it.
//! An exact zero stays exact: that is how a real value is known.

mod special;

use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::ops::{Add, Mul, Neg};

use crate::Complex;
use crate::formula::Function::{self, *};
use crate::formula::{Expr, Op, Variable, fold_graph};

const SLACK: f64 = 1e-13;

/// Expressions as steps, each naming the earlier steps that are its arguments.
pub struct Enclosure {
    steps: Vec<(Op, Vec<usize>)>,
    outputs: Vec<usize>,
}

impl Enclosure {
    pub fn new(outputs: &[Expr]) -> Enclosure {
        let mut steps = Vec::new();
        let outputs = fold_graph(outputs, |node, args: &[&usize]| {
            steps.push((node.op().clone(), args.iter().map(|arg| **arg).collect()));
            steps.len() - 1
        });
        Enclosure { steps, outputs }
    }

    /// For each expression, a rectangle that holds its values while each variable is in its `range`.
    pub fn on(
        &self,
        range: &dyn Fn(Variable) -> Rectangle,
    ) -> impl Iterator<Item = Rectangle> + use<'_> {
        let mut values: Vec<Rectangle> = Vec::with_capacity(self.steps.len());
        for (op, args) in &self.steps {
            values.push(enclose(op, |k| values[args[k]], range));
        }
        self.outputs.iter().map(move |step| values[*step])
    }
}

fn enclose(
    op: &Op,
    arg: impl Fn(usize) -> Rectangle,
    range: &dyn Fn(Variable) -> Rectangle,
) -> Rectangle {
    match op {
        Op::Constant(value) => Rectangle { re: exactly(value.re), im: exactly(value.im) },
        Op::Variable(variable) => range(*variable),
        Op::Add => arg(0) + arg(1),
        Op::Sub => arg(0) + -arg(1),
        Op::Neg => -arg(0),
        Op::Mul => arg(0) * arg(1),
        Op::Div => arg(0) * arg(1).reciprocal(),
        Op::Powi(n @ 0..) => arg(0).powi(n.unsigned_abs()),
        Op::Powi(n) => arg(0).reciprocal().powi(n.unsigned_abs()),
        Op::Pow => (arg(1) * arg(0).apply(Log)).apply(Exp),
        Op::Function(function) => arg(0).apply(*function),
        Op::Special(function) => arg(0).special(*function, arg(1).re.0),
        Op::Min | Op::Max => {
            let (a, b) = (arg(0), arg(1));
            let pick = if matches!(op, Op::Min) { f64::min } else { f64::max };
            Rectangle {
                re: Interval(pick(a.re.0, b.re.0), pick(a.re.1, b.re.1)),
                im: a.im.hull(b.im),
            }
        }
        Op::Less | Op::LessEqual => (arg(1) + -arg(0)).apply(Heaviside),
        Op::Equal => real(Interval(0.0, 1.0)),
        Op::Select if arg(0).excludes_zero() => arg(1),
        Op::Select if arg(0).re.is_zero() && arg(0).im.is_zero() => arg(2),
        Op::Select => arg(1).hull(arg(2)),
        Op::Fold(fold) => {
            let (low, high) = fold.range(arg(0).re.0, arg(0).re.1);
            real(Interval(low, high))
        }
        Op::Call(_) => PLANE,
    }
}

/// From the first number to the second.
#[derive(Clone, Copy, Debug)]
pub struct Interval(f64, f64);

const LINE: Interval = Interval(f64::NEG_INFINITY, f64::INFINITY);

fn exactly(value: f64) -> Interval {
    Interval(value, value).or_line()
}

impl Interval {
    pub fn is_zero(self) -> bool {
        self.0 == 0.0 && self.1 == 0.0
    }

    fn excludes_zero(self) -> bool {
        self.0 > 0.0 || self.1 < 0.0
    }

    fn or_line(self) -> Interval {
        if self.0 <= self.1 { self } else { LINE }
    }

    fn hull(self, other: Interval) -> Interval {
        Interval(self.0.min(other.0), self.1.max(other.1))
    }

    /// The image under an increasing function.
    fn map(self, function: impl Fn(f64) -> f64) -> Interval {
        Interval(function(self.0), function(self.1)).or_line()
    }

    fn abs(self) -> Interval {
        Interval(self.0.max(-self.1).max(0.0), self.1.max(-self.0))
    }

    fn square(self) -> Interval {
        self.abs().map(|x| x * x)
    }

    fn reciprocal(self) -> Interval {
        if self.excludes_zero() { Interval(1.0 / self.1, 1.0 / self.0) } else { LINE }
    }

    fn cos(self) -> Interval {
        let Interval(low, high) = self + Interval(-SLACK, SLACK);
        let reaches = |phase: f64| ((low - phase) / TAU).ceil() <= (high - phase) / TAU;
        let ends = exactly(low.cos()).hull(exactly(high.cos()));
        Interval(if reaches(PI) { -1.0 } else { ends.0 }, if reaches(0.0) { 1.0 } else { ends.1 })
    }

    fn sin(self) -> Interval {
        if self.is_zero() { self } else { (self + exactly(-FRAC_PI_2)).cos() }
    }

    fn cosh(self) -> Interval {
        self.abs().map(f64::cosh)
    }
}

fn slack(a: f64, b: f64) -> f64 {
    SLACK * (a.abs() + b.abs())
}

impl Add for Interval {
    type Output = Interval;
    fn add(self, other: Interval) -> Interval {
        Interval(
            self.0 + other.0 - slack(self.0, other.0),
            self.1 + other.1 + slack(self.1, other.1),
        )
        .or_line()
    }
}

impl Neg for Interval {
    type Output = Interval;
    fn neg(self) -> Interval {
        Interval(-self.1, -self.0)
    }
}

impl Mul for Interval {
    type Output = Interval;
    fn mul(self, other: Interval) -> Interval {
        if self.is_zero() || other.is_zero() {
            return Interval(0.0, 0.0);
        }
        // min and max skip the NaN of 0·∞.
        let [a, b, c, d] = [self.0 * other.0, self.0 * other.1, self.1 * other.0, self.1 * other.1];
        Interval(a.min(b).min(c).min(d), a.max(b).max(c).max(d))
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Rectangle {
    pub re: Interval,
    pub im: Interval,
}

const PLANE: Rectangle = Rectangle { re: LINE, im: LINE };

fn real(re: Interval) -> Rectangle {
    Rectangle { re, im: exactly(0.0) }
}

impl Rectangle {
    /// Each part within that of `reach` from `centre`.
    pub fn around(centre: Complex, reach: Complex) -> Rectangle {
        let around = |centre, reach: f64| exactly(centre) + Interval(-reach.abs(), reach.abs());
        Rectangle { re: around(centre.re, reach.re), im: around(centre.im, reach.im) }
    }

    pub fn between(low: f64, high: f64) -> Rectangle {
        real(Interval(low, high))
    }

    pub fn with_corners(low: Complex, high: Complex) -> Rectangle {
        Rectangle {
            re: Interval(low.re, high.re).or_line(),
            im: Interval(low.im, high.im).or_line(),
        }
    }

    pub fn middle(self) -> Complex {
        0.5 * Complex::new(self.re.0 + self.re.1, self.im.0 + self.im.1)
    }

    /// Cut across its longer side.
    pub fn halves(self) -> [Rectangle; 2] {
        let (Rectangle { re, im }, middle) = (self, self.middle());
        if re.1 - re.0 >= im.1 - im.0 {
            [Interval(re.0, middle.re), Interval(middle.re, re.1)].map(|re| Rectangle { re, im })
        } else {
            [Interval(im.0, middle.im), Interval(middle.im, im.1)].map(|im| Rectangle { re, im })
        }
    }

    /// The least that holds both.
    pub fn hull(self, other: Rectangle) -> Rectangle {
        Rectangle { re: self.re.hull(other.re), im: self.im.hull(other.im) }
    }

    /// The common part of two enclosures of one value.
    pub fn meet(self, other: Rectangle) -> Rectangle {
        let meet = |a: Interval, b: Interval| {
            let (low, high) = (a.0.max(b.0), a.1.min(b.1));
            Interval(low.min(high), low.max(high))
        };
        Rectangle { re: meet(self.re, other.re), im: meet(self.im, other.im) }
    }

    pub fn excludes_zero(self) -> bool {
        self.re.excludes_zero() || self.im.excludes_zero()
    }

    /// The least and the greatest modulus.
    pub fn magnitudes(self) -> (f64, f64) {
        let (re, im) = (self.re.abs(), self.im.abs());
        (re.0.hypot(im.0), re.1.hypot(im.1))
    }

    pub fn width(self) -> f64 {
        (self.re.1 - self.re.0).max(self.im.1 - self.im.0)
    }

    fn norm_squared(self) -> Interval {
        self.re.square() + self.im.square()
    }

    fn reciprocal(self) -> Rectangle {
        if self.im.is_zero() {
            return real(self.re.reciprocal());
        }
        self.apply(Conj) * real(self.norm_squared().reciprocal())
    }

    fn powi(self, n: u32) -> Rectangle {
        (0..n.max(1).ilog2()).rev().fold(self, |Rectangle { re, im }, bit| {
            let square = Rectangle { re: re.square() + -im.square(), im: re * im * exactly(2.0) };
            if n >> bit & 1 == 1 { square * self } else { square }
        })
    }

    fn apply(self, function: Function) -> Rectangle {
        let Rectangle { re: x, im: y } = self;
        let parts = |re, im| Rectangle { re, im };
        match function {
            Re => real(x),
            Im => real(y),
            Conj => parts(x, -y),
            Abs if y.is_zero() => real(x.abs()),
            Abs => real(self.norm_squared().map(f64::sqrt)),
            Sign => self * self.apply(Abs).reciprocal(),
            Heaviside => real(Interval(f64::from(x.0 > 0.0), f64::from(x.1 >= 0.0))),
            Floor => parts(x.map(f64::floor), y.map(f64::floor)),
            Erf | Erfc => self.error_function(function),
            Exp => real(x.map(f64::exp)) * parts(y.cos(), y.sin()),
            Sin => parts(x.sin() * y.cosh(), x.cos() * y.map(f64::sinh)),
            Cos => parts(x.cos() * y.cosh(), -x.sin() * y.map(f64::sinh)),
            Sinh => parts(x.map(f64::sinh) * y.cos(), x.cosh() * y.sin()),
            Cosh => parts(x.cosh() * y.cos(), x.map(f64::sinh) * y.sin()),
            Tanh if y.is_zero() => real(x.map(f64::tanh)),
            Sec => self.apply(Cos).reciprocal(),
            Csc => self.apply(Sin).reciprocal(),
            Sech => self.apply(Cosh).reciprocal(),
            Csch => self.apply(Sinh).reciprocal(),
            Tan => self.apply(Sin) * self.apply(Sec),
            Cot => self.apply(Cos) * self.apply(Csc),
            Tanh => self.apply(Sinh) * self.apply(Sech),
            Coth => self.apply(Cosh) * self.apply(Csch),
            Sqrt if y.is_zero() && x.0 >= 0.0 => real(x.map(f64::sqrt)),
            Sqrt => {
                let half = |sum: Interval| sum.map(|sum| (0.5 * sum).max(0.0).sqrt());
                let size = self.apply(Abs).re;
                let (re, im) = (half(size + x), half(size + -x));
                let by_parts = parts(
                    re,
                    if y.0 > 0.0 {
                        im
                    } else if y.1 < 0.0 {
                        -im
                    } else {
                        im.hull(-im)
                    },
                );
                by_parts.meet((self.apply(Log) * real(exactly(0.5))).apply(Exp))
            }
            Log => {
                let angle = if x.0 >= 0.0 {
                    (y * x.reciprocal()).map(f64::atan)
                } else {
                    Interval(-PI, PI)
                };
                parts(self.apply(Abs).re.map(f64::ln), angle)
            }
            Atan if y.is_zero() => real(x.map(f64::atan)),
            Asinh if y.is_zero() => real(x.map(f64::asinh)),
            Asin | Acos | Atan | Asinh | Acosh | Atanh => PLANE,
        }
    }
}

impl Add for Rectangle {
    type Output = Rectangle;
    fn add(self, other: Rectangle) -> Rectangle {
        Rectangle { re: self.re + other.re, im: self.im + other.im }
    }
}

impl Neg for Rectangle {
    type Output = Rectangle;
    fn neg(self) -> Rectangle {
        Rectangle { re: -self.re, im: -self.im }
    }
}

impl Mul for Rectangle {
    type Output = Rectangle;
    fn mul(self, Rectangle { re, im }: Rectangle) -> Rectangle {
        Rectangle { re: self.re * re + -(self.im * im), im: self.re * im + self.im * re }
    }
}
