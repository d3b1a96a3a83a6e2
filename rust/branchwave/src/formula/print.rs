//! Writes a graph as a formula that reads back as the same function.

use std::f64::consts::PI;

use super::{Expr, Function, MAX_LENGTH, Op, Variable, fold_graph};
use crate::Complex;
use crate::text::short;

/// How tightly a text binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Binding {
    Sum,
    Product,
    Power,
    Atom,
}

#[derive(Clone)]
struct Text {
    binding: Binding,
    /// Apart from the rest, so that a + −b is written a − b.
    is_negative: bool,
    body: String,
    /// The a of re(a), re(a)^2 and im(a)^2, since abs(a)^2 is kept as the sum of those.
    real_part_of: Option<String>,
}

pub struct Printer<'a> {
    pub name: &'a dyn Fn(Variable) -> String,
    /// Whether a parameter or an unknown has taken this name from a constant or a function.
    pub is_taken: &'a dyn Fn(&str) -> bool,
}

impl Printer<'_> {
    pub fn formula(&self, expr: &Expr) -> String {
        self.text(expr).within(Binding::Sum)
    }

    fn text(&self, expr: &Expr) -> Text {
        // Shared nodes are written out each time, so a text can explode.
        let write = |node: &Expr, args: &[&Text]| match self.node(node, args) {
            text if text.body.len() > MAX_LENGTH => Text::new(Binding::Atom, "…".into()),
            text => text,
        };
        fold_graph(std::slice::from_ref(expr), write).remove(0)
    }

    fn node(&self, node: &Expr, args: &[&Text]) -> Text {
        let call = |name: &str| self.call(name, args);
        let relation = |symbol: &str| {
            let [a, b] = [0, 1].map(|k| args[k].within(Binding::Sum));
            Text::new(Binding::Atom, format!("({a} {symbol} {b})"))
        };
        match (node.op(), args) {
            (Op::Constant(value), _) => self.number(*value),
            (Op::Variable(variable), _) => Text::new(Binding::Atom, (self.name)(*variable)),
            (Op::Add, [a, b]) => self.squared_size(a, b).unwrap_or_else(|| a.plus(b)),
            (Op::Sub, [a, b]) => a.plus(&b.negated()),
            (Op::Neg, [a]) => a.negated(),
            (Op::Mul, [a, b]) => a.times("*", b, Binding::Product),
            (Op::Div, [a, b]) => a.times("/", b, Binding::Power),
            (Op::Powi(n), [a]) => Text {
                real_part_of: a.real_part_of.clone().filter(|_| *n == 2),
                ..a.power(&self.number(f64::from(*n).into()))
            },
            (Op::Pow, [a, b]) => a.power(b),
            (Op::Function(part @ (Function::Re | Function::Im)), [a]) => {
                Text { real_part_of: Some(a.within(Binding::Sum)), ..call(part.name()) }
            }
            (Op::Function(function), _) => call(function.name()),
            (Op::Special(function), _) if function.is_elliptic() => call(function.name()),
            (Op::Special(function), [z, order]) => self.call(function.name(), &[order, z]),
            (Op::Min, _) => call("min"),
            (Op::Max, _) => call("max"),
            (Op::Less, _) => relation("<"),
            (Op::LessEqual, _) => relation("<="),
            (Op::Equal, _) => relation("=="),
            (Op::Select, _) => call("where"),
            _ => call("closure"),
        }
    }

    fn call(&self, name: &str, args: &[&Text]) -> Text {
        let prefix = if (self.is_taken)(name) { "np." } else { "" };
        let args: Vec<String> = args.iter().map(|arg| arg.within(Binding::Sum)).collect();
        Text::new(Binding::Atom, format!("{prefix}{name}({})", args.join(", ")))
    }

    fn squared_size(&self, a: &Text, b: &Text) -> Option<Text> {
        let inner = Text::new(Binding::Atom, a.real_part_of.clone()?);
        let squared = |name| format!("{}^2", self.call(name, &[&inner]).body);
        (a.body == squared("re") && b.body == squared("im") && !b.is_negative)
            .then(|| Text::new(Binding::Power, squared("abs")))
    }

    fn number(&self, value: Complex) -> Text {
        let part = |x: f64, unit: &str| {
            let digits = match x.abs() {
                PI if unit.is_empty() && !(self.is_taken)("pi") => "pi".into(),
                size => format!("{}{unit}", short(size).to_lowercase()),
            };
            Text { is_negative: x < 0.0, ..Text::new(Binding::Atom, digits) }
        };
        match (value.re, value.im) {
            (re, 0.0) => part(re, ""),
            (0.0, im) => part(im, "j"),
            (re, im) => part(re, "").plus(&part(im, "j")),
        }
    }
}

fn sign(is_negative: bool) -> &'static str {
    if is_negative { "-" } else { "" }
}

impl Text {
    fn new(binding: Binding, body: String) -> Text {
        Text { binding, is_negative: false, body, real_part_of: None }
    }

    fn unsigned(&self) -> Text {
        Text::new(self.binding, self.body.clone())
    }

    fn negated(&self) -> Text {
        let body = self.unsigned().within(Binding::Product);
        let binding = if self.binding == Binding::Sum { Binding::Atom } else { self.binding };
        Text { is_negative: !self.is_negative, ..Text::new(binding, body) }
    }

    /// In brackets unless it binds at least so tightly.
    fn within(&self, binding: Binding) -> String {
        let text = format!("{}{}", sign(self.is_negative), self.body);
        let own = if self.is_negative { Binding::Sum } else { self.binding };
        if own < binding { format!("({text})") } else { text }
    }

    fn plus(&self, other: &Text) -> Text {
        let symbol = if other.is_negative { '-' } else { '+' };
        let (left, right) = (self.within(Binding::Sum), other.unsigned().within(Binding::Product));
        Text::new(Binding::Sum, format!("{left} {symbol} {right}"))
    }

    fn times(&self, symbol: &str, other: &Text, binding: Binding) -> Text {
        let (left, right) =
            (self.unsigned().within(Binding::Product), other.unsigned().within(binding));
        let product = Text::new(Binding::Product, format!("{left}{symbol}{right}"));
        Text { is_negative: self.is_negative != other.is_negative, ..product }
    }

    fn power(&self, exponent: &Text) -> Text {
        let [base, exponent] = [self, exponent].map(|text| text.within(Binding::Atom));
        Text::new(Binding::Power, format!("{base}^{exponent}"))
    }
}
