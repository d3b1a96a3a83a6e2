//! Derivatives against differences, series against their sums, and degrees.

use std::sync::Arc;

use super::*;
use crate::cancel::Cancel;
use crate::formula::Signature;
use crate::formula::{
    BatchFunction, Evaluator, Kind, Scope, Tape, difference_error, difference_nesting, opaque,
    parse,
};
use crate::simd::Simd;
use crate::{Complex, Result};

const Z: Variable = Variable::Coordinate(0);

fn read(text: &str) -> Expr {
    parse(
        text,
        Scope { argument: "f", dim: 1, variables: &[Variable::U], unknowns: &[], params: &[] },
    )
    .unwrap()
}

/// With u = 0.7.
fn evaluate(expr: &Expr, z: Complex) -> Result<Complex> {
    let tape = Tape::compile(
        std::slice::from_ref(expr),
        &Signature::of_field(3, Kind::Complex, Kind::Complex, Kind::Complex),
    );
    let mut evaluator = Evaluator::new(Simd::available()[0], Cancel::default());
    Ok(tape.evaluate_rows(&mut evaluator, 3, |row| vec![z * row as f64, z, z, z, 0.7.into()])?[0]
        [1])
}

fn at(expr: &Expr, z: impl Into<Complex>) -> Complex {
    evaluate(expr, z.into()).unwrap()
}

fn derivative(expr: &Expr, tangent: &Expr, order: usize) -> Expr {
    (0..order).fold(expr.clone(), |f, _| differentiate(&[f], &[(Z, tangent.clone())]).remove(0))
}

#[test]
fn derivatives_match_differences_also_along_cuts() {
    let functions = "sin cos tan cot sec csc sinh cosh tanh coth sech csch asin acos atan asinh acosh \
                     atanh exp log sqrt cbrt abs re im conj sign Heaviside acot asech";
    let others =
        ["z^z", "2^z", "z^(1/3 + i)", "z^-3", "sin(z)/(z^2 + 5)", "max(z, z^2)", "min(z, z^2)"];
    let texts =
        functions.split(' ').map(|name| format!("{name}(z)")).chain(others.map(String::from));
    let (one, i, h) = (Complex::ONE, Complex::I, 1e-6);
    let paths = [
        (0.3 + 0.4 * i, 0.6 - 0.8 * i),
        (-1.3 - 0.6 * i, i),
        (2.0 * one, one),
        (-2.0 * one, one),
        (-0.4 * one, one),
    ];
    for text in texts {
        let up_the_axis =
            [(2.0 * i, i), (-2.0 * i, i)].into_iter().filter(|_| text.starts_with('a'));
        for (z, tangent) in paths.into_iter().chain(up_the_axis) {
            for order in 0..3 {
                let lower = derivative(&read(&text), &tangent.into(), order);
                let expected =
                    (at(&lower, z + h * tangent) - at(&lower, z - h * tangent)) / (2.0 * h);
                let found = at(&derivative(&lower, &tangent.into(), 1), z);
                assert!(
                    (found - expected).norm() < 1e-7 * (1.0 + expected.norm()),
                    "{text} at {z}: {found}, {expected}"
                );
            }
        }
    }
}

#[test]
fn derivatives_stay_finite_and_accurate_at_extremes() {
    for (text, order, z, expected) in [
        ("tanh(z)", 1, 30.0, 4.0 * (-60.0_f64).exp()),
        ("tanh(z)", 3, 800.0, 0.0),
        ("atan(exp(z))", 3, 400.0, (-400.0_f64).exp()),
        ("asinh(z)", 1, 1e200, 1e-200),
        ("abs(z)", 2, 0.0, 0.0),
        ("abs(z)^2", 2, 0.0, 2.0),
        ("z^2.5", 2, 0.0, 0.0),
        ("exp(-sqrt(z^2))", 1, 0.0, 0.0),
        ("exp(-sqrt(z^2)^2)", 2, 0.0, -2.0),
        ("(z^2)^1.5", 2, 0.0, 0.0),
        ("sqrt(z^2 + 4)", 2, 0.0, 0.5),
        ("where(z > 0, log(z), 3z)", 1, 0.0, 3.0),
    ] {
        let found = at(&derivative(&read(text), &1.0.into(), order), z);
        assert!((found - expected).l1_norm() <= 1e-12 * expected.abs(), "{text}: {found}");
    }
}

#[test]
fn substitution_is_simultaneous_and_keeps_sharing() {
    let shared = read("sin(z - 2u)");
    let swap = [(Z, Variable::U.into()), (Variable::U, Z.into())];
    let swapped = substitute(&[&shared + 1.0, shared], &swap);
    assert_eq!(swapped[0].args()[0].id(), swapped[1].id());
    assert_eq!(at(&swapped[1], 0.2), at(&read("sin(u - 2z)"), 0.2));
}

#[test]
fn series_sum_to_the_function() {
    for (text, order) in [
        ("(u - z)^7/z - 3", 7),
        ("(1 + u + z u^2)^5", 10),
        ("sin(2u) - cos(u + z) + sinh(u/3) cosh(u)", 300),
        ("exp(sin(u^2)) + z^u", 40),
        ("where(z > 0, u^3, 1) - where(z < 0, exp(u), u)", 30),
    ] {
        let f = read(text);
        let centre = read("z/2");
        let offset = Expr::from(Variable::U) - &centre;
        let terms = taylor(&f, Variable::U, &centre, order);
        let sum = terms.into_iter().rfold(Expr::constant(0.0), |sum, term| sum * &offset + term);
        let z = Complex::new(0.9, 0.2);
        assert!((at(&sum, z) - at(&f, z)).norm() < 1e-13 * at(&f, z).norm(), "{text}");
    }
    let zeros: Vec<bool> =
        taylor(&read("z u^3 - u"), Variable::U, &0.0.into(), 4).iter().map(Expr::is_zero).collect();
    assert_eq!(zeros, [true, false, true, false, true]);
}

#[test]
fn degrees_follow_the_structure() {
    for (text, expected) in [
        ("abs(z)", 0),
        ("u^2.0/tan(z)", 2),
        ("(u^8 + 1)^8", 64),
        ("where(z > 0, u, u u)", 2),
        ("abs(u)^2 u_x", 3),
    ] {
        assert_eq!(degree(&read(text)).unwrap(), Some(Degree::Polynomial(expected)), "{text}");
    }
    for text in ["2^u", "u sin(u^100)", "exp(cosh(u))/z"] {
        assert_eq!(degree(&read(text)).unwrap(), Some(Degree::Entire), "{text}");
    }
    for (text, reason) in [
        ("sqrt(u)", "branch point"),
        ("u^-1", "divides"),
        ("exp(1/u)", "divides"),
        ("u^1.5", "whole number"),
        ("abs(u)", "not smooth"),
        ("tanh(u)", "poles"),
        ("where(u > 0, u, 0)", "switches"),
    ] {
        assert!(obstacle_to_series(&read(text)).unwrap().contains(reason), "{text}");
    }
    for text in ["u^65", "((u^999999999)^999999999)^999999999 u"] {
        assert!(degree(&read(text)).unwrap_err().to_string().contains("at most 64"), "{text}");
    }
}

fn batched(function: fn(Complex, Complex) -> Complex) -> BatchFunction {
    Arc::new(move |args| Ok(args[0].iter().zip(&args[1]).map(|(a, b)| function(*a, *b)).collect()))
}

#[test]
fn differences_are_as_accurate_as_stated() {
    let wave = batched(|a, b| (4.0 * a + 3.0 * b).sin());
    let gradient = vec![
        batched(|a, b| 4.0 * (4.0 * a + 3.0 * b).cos()),
        batched(|a, b| 3.0 * (4.0 * a + 3.0 * b).cos()),
    ];
    let (exact, tangent) = (read("sin(4z + 3 sin z)"), read("cos(z/4)"));
    for (gradient, free) in [(None, 0), (Some(gradient), 1)] {
        let hidden = opaque(wave.clone(), gradient, vec![read("z"), read("sin z")]);
        for order in 1..=3 {
            let found = derivative(&hidden, &tangent, order);
            assert_eq!(difference_nesting(std::slice::from_ref(&found)), order - free);
            for z in [0.1, 0.5, 2.0] {
                let error = at(&found, z) - at(&derivative(&exact, &tangent, order), z);
                assert!(
                    error.re.abs() < difference_error(order) && error.im == 0.0,
                    "{order}: {error}"
                );
            }
        }
    }
}

#[test]
fn a_result_of_the_wrong_length_is_an_error() {
    let short = opaque(Arc::new(|_| Ok(vec![Complex::ONE])), None, vec![read("z")]);
    assert!(evaluate(&short, Complex::ONE).unwrap_err().to_string().contains("one value a point"));
}
