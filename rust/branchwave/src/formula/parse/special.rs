//! The special functions, floor and mod, as SciPy, SymPy and Mathematica spell them.
//!
//! Many of these names, such as k0 or y1, are also common for constants. So they are functions only
//! before a bracket, and only where no parameter or unknown has the name.

use super::grammar::{Parser, Term};
use super::lexer::TokenKind;
use super::mistake::{Parsed, mistake};
use super::spelling::canonical;
use crate::Complex;
use crate::formula::Expr;
use crate::formula::Function::{Erf, Erfc, Floor};
use crate::formula::SpecialFunction::{self, *};
use crate::formula::special::bessel::{MOST_ORDER, is_accurate};
use crate::formula::special::elliptic::complete_integral;
use Spelling::{Ambiguous, Fixed, Jacobi, OfOne, OfTwo, Ordered};

/// |m| may be at most this, and if it is not 0 at least its reciprocal.
const MOST_MODULUS: f64 = 1e100;

#[derive(Clone, Copy)]
enum Spelling {
    OfOne(fn(&Expr) -> Expr),
    OfTwo(fn(&Expr, &Expr) -> Expr),
    /// A Bessel function of an order and an argument, or of a fixed order.
    Ordered(SpecialFunction),
    Fixed(SpecialFunction, f64),
    /// Cylindrical in SciPy, but spherical in SymPy.
    Ambiguous(SpecialFunction),
    /// Of an argument and m. SciPy's ellipj gives all three.
    Jacobi(Option<SpecialFunction>),
    CompleteIntegral,
}

#[rustfmt::skip]
const SPELLINGS: &[(&[&str], Spelling)] = &[
    (&["erf"], OfOne(|z| z.apply(Erf))),
    (&["erfc"], OfOne(|z| z.apply(Erfc))),
    (&["erfi"], OfOne(|z| (z * Complex::I).apply(Erf) * -Complex::I)),
    (&["floor"], OfOne(|z| z.apply(Floor))),
    (&["ceil", "ceiling"], OfOne(|z| -(-z).apply(Floor))),
    (&["mod"], OfTwo(modulo)),
    (&["besselj", "jv"], Ordered(BesselJ)), (&["bessely", "yv"], Ordered(BesselY)),
    (&["besseli", "iv"], Ordered(BesselI)), (&["besselk", "kv", "kn"], Ordered(BesselK)),
    (&["jn"], Ambiguous(BesselJ)), (&["yn"], Ambiguous(BesselY)),
    (&["j0"], Fixed(BesselJ, 0.0)), (&["j1"], Fixed(BesselJ, 1.0)),
    (&["y0"], Fixed(BesselY, 0.0)), (&["y1"], Fixed(BesselY, 1.0)),
    (&["i0"], Fixed(BesselI, 0.0)), (&["i1"], Fixed(BesselI, 1.0)),
    (&["k0"], Fixed(BesselK, 0.0)), (&["k1"], Fixed(BesselK, 1.0)),
    (&["sn", "jacobisn"], Jacobi(Some(Sn))),
    (&["cn", "jacobicn"], Jacobi(Some(Cn))),
    (&["dn", "jacobidn"], Jacobi(Some(Dn))),
    (&["ellipj"], Jacobi(None)),
    (&["ellipk", "elliptick", "elliptic_k"], Spelling::CompleteIntegral),
];

fn find(name: &str) -> Option<Spelling> {
    let name = canonical(name).to_lowercase();
    SPELLINGS.iter().find(|entry| entry.0.contains(&&*name)).map(|entry| entry.1)
}

pub fn is_special(name: &str) -> bool {
    find(name).is_some()
}

pub fn names<'a>() -> impl Iterator<Item = &'a str> {
    SPELLINGS.iter().flat_map(|entry| entry.0.iter().copied())
}

/// With the sign of b, as in Python, SymPy and Mathematica.
pub fn modulo(a: &Expr, b: &Expr) -> Expr {
    a - b * (a / b).apply(Floor)
}

impl Parser<'_> {
    /// The call of a name that [`is_special`].
    pub fn special_call(&mut self, at: usize, name: &str) -> Parsed<Term> {
        let spelling = find(name).expect("the name is special");
        let exponent = self.exponent_of_function(name)?;
        let args = self.bracketed(|parser| parser.list(|parser| Ok(parser.expression()?.expr)))?;
        let value = match (spelling, &args[..]) {
            (OfOne(build), [z]) => build(z),
            (OfTwo(build), [a, b]) => build(a, b),
            (Fixed(function, order), [z]) => z.special(function, order),
            (Ambiguous(function), _) => {
                let own = function.name();
                return mistake(
                    at,
                    format!("{name} is spherical in SymPy but not in SciPy; write {own}(n, x)"),
                );
            }
            (Ordered(function), [order, z]) => {
                let (halves, others) = MOST_ORDER;
                let within = format!(
                    "the order must come first, and be a real constant of size up to {others}, or a \
                     multiple of 1/2 up to {halves}"
                );
                self.parameter(order, is_accurate, (at, name, &within))?;
                z.special(function, order)
            }
            (Jacobi(function), [z, m]) => {
                let is_moderate =
                    |m: f64| m == 0.0 || (MOST_MODULUS.recip()..=MOST_MODULUS).contains(&m.abs());
                let within = "m = k^2 must come second, and be a real constant: 0, or of size 1e-100 to 1e100";
                self.parameter(m, is_moderate, (at, name, within))?;
                z.special(function.map_or_else(|| self.index_of_ellipj(), Ok)?, m)
            }
            (Spelling::CompleteIntegral, [m]) => complete_integral(self.parameter(
                m,
                |m| m < 1.0,
                (at, name, "m must be a real constant below 1"),
            )?)
            .into(),
            (OfOne(_) | Fixed(..) | Spelling::CompleteIntegral, _) => {
                return mistake(at, format!("{name} takes one argument, not {}", args.len()));
            }
            _ => return mistake(at, format!("{name} takes two arguments, not {}", args.len())),
        };
        Ok(exponent.map_or(value.clone(), |exponent| value.pow(&exponent)).into())
    }

    fn parameter(
        &self,
        given: &Expr,
        is_allowed: impl Fn(f64) -> bool,
        (at, name, rule): (usize, &str, &str),
    ) -> Parsed<f64> {
        match self.names.scope.constant(given).filter(|value| value.im == 0.0 && value.is_finite())
        {
            Some(value) if is_allowed(value.re) => Ok(value.re),
            _ => mistake(at, format!("in {name}, {rule}")),
        }
    }

    fn index_of_ellipj(&mut self) -> Parsed<SpecialFunction> {
        let is_index =
            |k: usize| self.sees("[") && self.ahead().kind == TokenKind::Number((k as f64).into());
        let Some(index) = (0..3).find(|&k| is_index(k)) else {
            return mistake(
                self.peek().at,
                "ellipj has several values; add [0], [1] or [2], or write sn, cn or dn",
            );
        };
        self.bracketed(Self::atom)?;
        Ok([Sn, Cn, Dn][index])
    }
}
