//! The special functions, floor and mod, as SciPy, SymPy and Mathematica spell them.
//!
//! Many of these names, such as k0 or y1, are also common for constants. So they are functions only
//! before a bracket, and only where no parameter or unknown has the name.

use super::spelling::canonical;
use crate::Complex;
use crate::formula::Expr;
use crate::formula::Function::{Erf, Erfc, Floor};
use crate::formula::SpecialFunction::{self, *};
use Spelling::{Ambiguous, Fixed, Jacobi, OfOne, OfTwo, Ordered};

#[derive(Clone, Copy)]
pub enum Spelling {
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

pub fn find(name: &str) -> Option<Spelling> {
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
