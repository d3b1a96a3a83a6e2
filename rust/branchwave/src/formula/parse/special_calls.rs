//! The grammar of calls of the [special functions](super::special), and the checks of their parameters.

use super::grammar::{Parser, Term};
use super::lexer::TokenKind;
use super::mistake::{Parsed, mistake};
use super::special::Spelling::{self, Ambiguous, Fixed, Jacobi, OfOne, OfTwo, Ordered};
use super::special::find;
use crate::formula::Expr;
use crate::formula::SpecialFunction::{self, Cn, Dn, Sn};
use crate::formula::special::bessel::{MOST_ORDER, is_accurate};
use crate::formula::special::elliptic::complete_integral;

/// |m| may be at most this, and if it is not 0 at least its reciprocal.
const MOST_MODULUS: f64 = 1e100;

impl Parser<'_> {
    /// The call of a name that is special.
    pub fn special_call(&mut self, at: usize, name: &str) -> Parsed<Term> {
        let spelling = find(name).expect("the name is special");
        let exponent = self.exponent_of_function(name)?;
        let args = self.arguments()?;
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
