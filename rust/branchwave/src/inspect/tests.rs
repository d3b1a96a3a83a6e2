//! Data that must be flagged and data that must pass, in every dimension.

use std::sync::Arc;

use super::*;
use crate::cancel::Cancel;
use crate::formula::{Scope, opaque, parse};
use crate::simd::Simd;
use crate::{Complex, Error};
use Expected::*;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Expected {
    Smooth,
    Rough,
    Flagged(Defect),
    Refused,
}

const JUMP: Expected = Flagged(Defect::Jump);
const POLE: Expected = Flagged(Defect::Pole);
const CUT: Expected = Flagged(Defect::BranchCut);
const NOT_HOLOMORPHIC: Expected = Flagged(Defect::NotHolomorphic);

/// "phi = ..." (or psi, or f), c, the point's coordinates, and the outcome at t = 1.
type Case = (&'static str, &'static str, &'static str, Expected);

fn read(text: &str, dim: usize) -> Expr {
    let variables = &[Variable::Time, Variable::U];
    parse(text, Scope { argument: "test", dim, variables, unknowns: &[], params: &[] }).unwrap()
}

fn evaluator() -> Evaluator {
    Evaluator::new(Simd::available()[0], Cancel::default())
}

fn equation_and_point(data: &str, c: &str, z: &str) -> (Equation, Vec<Complex>) {
    let number = |text: &str| read(text, 0).as_constant().unwrap();
    let coordinates: Vec<Complex> = z.split(',').map(number).collect();
    let dim = coordinates.len();
    let (name, text) = data.split_once(" = ").unwrap();
    let [f, phi, psi] =
        ["f", "phi", "psi"].map(|part| read(if part == name { text } else { "0" }, dim));
    (
        Equation {
            dim,
            c: number(c),
            damping: Complex::ZERO,
            f,
            phi,
            psi,
            domain: None,
            unit: 1.0,
        },
        coordinates,
    )
}

fn outcome(equation: &Equation, order: usize, z: &[Complex], t: f64) -> Expected {
    match Inspector::new(std::slice::from_ref(equation), &vec![Derivative::Time; order]).inspect(
        &mut evaluator(),
        z,
        t,
    ) {
        Ok(Finding { defect: Some((defect, _)), .. }) => Flagged(defect),
        Ok(Finding { rough: true, .. }) => Rough,
        Ok(_) => Smooth,
        Err(Error::Invalid(_)) => Refused,
        Err(other) => panic!("{other}"),
    }
}

/// The same equation in other units of length, time and u.
fn rescaled(equation: &Equation, length: f64, time: f64, u: f64) -> Equation {
    let mut units =
        Vec::from_iter(Variable::coordinates(equation.dim).map(|z| (z, Expr::from(z) / length)));
    units.push((Variable::Time, Expr::from(Variable::Time) / time));
    let scale = |expr: &Expr| expr.with_all(&units) * u;
    let [f, phi, psi] = [&equation.f, &equation.phi, &equation.psi].map(scale);
    Equation { c: equation.c * length / time, f, phi, psi, ..equation.clone() }
}

/// Checks each case as given, in other units, and from points nearby unless `exact`.
fn check(
    order: usize,
    exact: bool,
    disguise: fn(Equation, &[Complex]) -> Equation,
    cases: &[Case],
) {
    let mut failures = Vec::new();
    for &(data, c, z, expected) in cases {
        let (equation, centre) = equation_and_point(data, c, z);
        for variant in 0..if exact { 3 } else { 24 } {
            let (length, time, u) =
                [(1.0, 1.0, 1.0), (1e-9, 1e4, 1e20), (1e7, 1e-6, 1e-20)][variant % 3];
            let mut point = centre.clone();
            for (z, shift) in point[..equation.dim].iter_mut().zip(cone::weyl(variant / 3, 3)) {
                *z = (*z + equation.c * (shift - 0.5) * 0.2) * length;
            }
            let equation = disguise(rescaled(&equation, length, time, u), &point);
            let found = outcome(&equation, order, &point, time);
            if found != expected {
                failures.push(format!("{data}, c = {c}, z = {z}, variant {variant}: {found:?}"));
                break;
            }
        }
    }
    assert!(failures.is_empty(), "\n{}", failures.join("\n"));
}

fn check_formulas(order: usize, cases: &[Case]) {
    check(order, false, |equation, _| equation, cases);
}

/// Hides phi in a function that insists on being called near the cone, and on the real axis if
/// the cone lies there.
fn hidden(equation: Equation, centre: &[Complex]) -> Equation {
    use crate::formula::{Kind, Signature, Tape};
    let real = equation.c.im == 0.0 && centre.iter().all(|z| z.im == 0.0);
    let kind = if real { Kind::Real } else { Kind::Complex };
    let signature = Signature::default().with(Variable::coordinates(equation.dim), kind);
    let tape = Tape::compile(std::slice::from_ref(&equation.phi), &signature);
    let function = move |args: Vec<Vec<Complex>>| {
        assert!(!real || args.iter().flatten().all(|z| z.im == 0.0));
        let row = |k: usize| args.iter().map(|column| column[k]).collect::<Vec<_>>();
        Ok(tape.evaluate_rows(&mut evaluator(), args[0].len(), row)?.remove(0))
    };
    let args = Variable::coordinates(equation.dim).map(Expr::from).collect();
    Equation { phi: opaque(Arc::new(function), None, args), ..equation }
}

#[test]
#[rustfmt::skip]
fn jumps_of_phi_matter_above_one_dimension() {
    check_formulas(0, &[
        ("phi = Heaviside(x)", "1", "0.3", Rough),
        ("phi = Heaviside(x)", "1", "0.3, 0", JUMP),
        ("phi = Heaviside(x)", "1", "1.2, 0", Smooth),
        ("phi = Heaviside(x + y + z)", "1", "0.7, 0.7, 0.7", Smooth),
        ("phi = sign(x - 2y + z)", "-2", "0.3, 0, 1", JUMP),
        ("phi = x/abs(x)", "1", "0.3, 0", JUMP),
        ("phi = x^3 > 0", "1", "0.3, 0", JUMP),
        ("phi = sin(3x + y) + 1e-6 Heaviside(y)", "1", "0, 0.3", JUMP),
        ("phi = (x - 0.4)^2 + (y + 0.3)^2 < 0.05^2", "1", "0, 0", JUMP),
        ("phi = sqrt((x - 0.4)^2 + 9y^2 + (z + 0.3)^2) < 0.002", "1", "0, 0, 0", JUMP),
        ("phi = exp(-200((x - 0.4)^2 + y^2 + z^2)) > 0.5", "1", "0, 0, 0", JUMP),
        ("phi = (|x - 0.4| < 0.02) & (|y| < 0.02) & (|z + 0.2| < 0.02)", "1", "0, 0, 0", JUMP),
        ("phi = Heaviside(x) Heaviside(0.03 - x) Heaviside(y) Heaviside(0.03 - y)", "1", "0.3, 0.4", JUMP),
        ("phi = (x > 0) & (y > 0.2x) & (x + y < 0.05)", "1", "0.3, 0.4", JUMP),
        ("phi = Heaviside(x) exp(-100(x^2 + y^2 + z^2))", "1", "0.3, 0.3, 0.3", JUMP),
        ("phi = Heaviside(x) max(0, 0.01 - x^2 - y^2 - z^2)", "1", "0.3, 0.3, 0.3", JUMP),
        ("phi = atan(tan(5x))", "1", "0.3, 0", JUMP),
        ("phi = (x > 0) & (y > 5)", "1", "0, 0", Rough),
        ("phi = sqrt(x + i y)", "1", "-2, 0.3", CUT),
        ("phi = sqrt(x + i y)", "1", "0.6, 0.3", CUT),
        ("phi = sqrt(x + i y)", "1", "2, 0.3", Smooth),
        ("phi = atan2(y, x)", "1", "-2, 0.3", CUT),
        ("phi = atan(y/x)", "1", "0.3, 2", JUMP),
        ("phi = asin(x + i y)", "1", "3, 0.3, 0", CUT),
        ("phi = log(x)", "1", "-3, 0", Smooth),
        ("psi = Heaviside(x)", "1", "0.3, 0, 0", Rough),
        ("f = Heaviside(x - t) u^2", "1", "0.3, 0", Rough),
    ]);
}

#[test]
#[rustfmt::skip]
fn continuous_data_pass() {
    check_formulas(0, &[
        ("phi = where(x^2 + y^2 < 1, exp(-1/(1 - x^2 - y^2)), 0)", "1", "0.5, 0.3", Rough),
        ("phi = where(x^2 + y^2 + z^2 < 0.01, exp(-1/(1 - 100(x^2 + y^2 + z^2))), 0)", "1", "0.5, 0.3, 0", Rough),
        ("phi = where(|x| < 0.5, cos(pi x)^2, 0) where(|y| < 0.5, cos(pi y), 0)", "1", "0.5, 0.3", Rough),
        ("phi = where(x^2 + y^2 < 0.64, exp(-100(x^2 + y^2)), 0)", "1", "0.1, 0", Rough),
        ("phi = max(0, 1 - x^2 - y^2 - z^2)", "1", "0.5, 0.3, 0", Rough),
        ("phi = where(x > 0, x log(x), 0)", "1", "0.3, 0", Rough),
        ("phi = |x| + |y|", "1", "0.3, 0", Rough),
        ("phi = sqrt(x)", "1", "0.3, 0", Rough),
        ("phi = tanh(sqrt(x^2 + y^2)) exp(i atan2(y, x))", "1", "-0.3, 0.1, 0", Rough),
        ("phi = cbrt(x)", "1", "0.3, 0", Rough),
        ("phi = exp(-sqrt(x^2 + y^2))", "1", "0.3, 0", Rough),
        ("phi = x/sqrt(x^2 + y^2)", "1", "0.3, 0", Rough),
        ("phi = sin(sqrt(x^2 + y^2 + z^2))/sqrt(x^2 + y^2 + z^2)", "1", "0.3, 0, 0", Rough),
        ("phi = 4 atan(exp(x + y))", "30", "0.3, 0", Smooth),
        ("phi = tanh(i(x + y + z)/sqrt(18))", "3i", "-1, -1, -1", Smooth),
    ]);
}

#[test]
#[rustfmt::skip]
fn poles_are_told_from_removable_singularities() {
    check_formulas(0, &[
        ("phi = 1/z", "1", "0.3", POLE),
        ("phi = 6/z^2", "1", "3", Smooth),
        ("phi = 1/z", "1", "0.3 + 0.001i", Smooth),
        ("phi = 1/(1 + z^2)", "2i", "0", POLE),
        ("phi = 1/(1 + z^2)", "2i", "0.01", Smooth),
        ("phi = cos(z) + 1e-7/z", "1", "0.3", POLE),
        ("phi = 1/(1 - cos z)", "1", "0.3", POLE),
        ("phi = 1/(z^3 - 3z^2 + 3z - 1)", "1", "0.7", POLE),
        ("phi = exp(1/z)", "1", "0.3", POLE),
        ("phi = |z|^-0.25", "1", "0.3", POLE),
        ("psi = tan(z)", "1", "1", POLE),
        ("psi = 100 + log(z)", "1", "0.3", POLE),
        ("phi = tanh(z)", "2i", "0", POLE),
        ("phi = sech(z)", "1", "0.3 + i pi/2", POLE),
        ("phi = atanh(z)", "1", "0.5", POLE),
        ("phi = 1/(x + i y)", "1", "0.3, 0.4", POLE),
        ("phi = tanh(x + i y)", "1", "0.3, 1", POLE),
        ("psi = 1/(x^2 + 400(y - x)^2 + 3z^2)", "1", "0.3, 0.4, -0.2", POLE),
        ("psi = 1/(x^4 + y^4)", "1", "0.3, 0.4", POLE),
        ("psi = 1/(|x| + |y|)", "1", "0.3, 0.4", POLE),
        ("psi = log(x^2 + y^2)", "1", "0.3, 0.4", POLE),
        ("psi = 1/(x^2 + y^2 + 1e-6)", "1", "0.3, 0.4", Smooth),
        ("f = u/sqrt(x^2 + y^2 + z^2)", "1", "0.3, 0.4, 0", POLE),
        ("f = u^5 sin(u)/(t - 0.5)", "1", "0, 0", POLE),
        ("f = u/(x + t - 1.2)", "1", "0", Smooth),
        ("f = u/((x - 0.7)^2 + (t - 0.7)^2)", "1", "0", Smooth),
        ("f = u/((x - 0.2)^2 + y^2 + z^2 + (t - 0.4)^2)", "1", "0, 0, 0", POLE),
        ("phi = sin(z)/z", "1", "0.3", Smooth),
        ("phi = sin(z)/z", "i", "0", Smooth),
        ("phi = sin(x + y)/(x + y)", "1", "0.3, 0", Smooth),
        ("phi = where(|z| > 0, sin(z)/z, 1)", "i", "0", Rough),
        ("phi = (1 - cos x)/x^2", "1", "0.3, 0", Smooth),
        ("phi = x^2/(1 - cos x)", "1", "0.3, 0", Smooth),
        ("phi = (cos x - 1 + x^2/2)/x^4", "1", "0.3, 0", Smooth),
        ("phi = 1/x - cot(x)", "1", "0.3, 0", Smooth),
        ("phi = (x^2 - 1)/(x - 1)", "1", "0.7, 0", Smooth),
        ("psi = sin(1/x)", "1", "0.3", Smooth),
        ("phi = exp(-1/x^2)", "1", "0.3, 0", Smooth),
    ]);
}

#[test]
#[rustfmt::skip]
fn the_edge_of_the_cone_is_sharp() {
    check(0, true, |equation, _| equation, &[
        ("phi = 1/z", "1", "1", POLE),
        ("phi = 1/z", "1", "1.0001", Smooth),
        ("phi = 1/(x + y + z)", "1", "0.577, 0.577, 0.577", POLE),
        ("phi = 1/(x + y + z)", "1", "0.578, 0.578, 0.578", Smooth),
        ("phi = Heaviside(x + y)", "1", "0.707, 0.707", JUMP),
        ("phi = Heaviside(x + y)", "1", "0.708, 0.708", Smooth),
        ("phi = Heaviside(x - 1e6)", "1", "1e6 + 0.5, 0", JUMP),
    ]);
}

#[test]
#[rustfmt::skip]
fn a_speed_that_is_not_real_needs_holomorphic_data() {
    check_formulas(0, &[
        ("phi = exp(-|z|^2)", "i", "3", NOT_HOLOMORPHIC),
        ("psi = re(x) + y", "i", "3, 0", NOT_HOLOMORPHIC),
        ("f = conj(z) u", "1 + i", "3", NOT_HOLOMORPHIC),
        ("phi = conj(z)", "-1", "3i", Smooth),
        ("phi = re(z) + i im(z)", "i", "3", Smooth),
        ("phi = Heaviside(z)", "i", "0", NOT_HOLOMORPHIC),
        ("phi = Heaviside(z)", "1 + i", "0.3", NOT_HOLOMORPHIC),
        ("phi = Heaviside(z)", "1 + i", "2", Smooth),
        ("phi = max(z, 0)^3", "1 + i", "0", NOT_HOLOMORPHIC),
        ("phi = sqrt(z)", "i", "-1", CUT),
        ("phi = sqrt(z)", "i", "1", Smooth),
        ("phi = cos(sqrt(z))", "i", "-1", Rough),
        ("phi = 4 atan(exp(z))", "2i", "0.5", CUT),
        ("phi = 4 atan(exp(z))", "2i", "-0.5", Smooth),
        ("f = Heaviside(t - 0.5) z u", "i", "0", Rough),
    ]);
}

#[test]
#[rustfmt::skip]
fn derivatives_need_smoother_data() {
    check_formulas(1, &[
        ("phi = Heaviside(x)", "1", "0.3", Refused),
        ("phi = Heaviside(x)", "1", "2", Smooth),
        ("phi = |x|", "1", "0.3", Rough),
        ("phi = |x|", "1", "0.3, 0", Refused),
        ("phi = x |x|", "1", "0.3, 0", Rough),
        ("psi = sign(x)", "1", "0.3, 0", Refused),
        ("psi = |x|", "1", "0.3, 0", Rough),
        ("f = Heaviside(t - 0.5) u", "1", "0", Refused),
        ("f = Heaviside(t) u", "1", "0", Rough),
        ("phi = exp(-sqrt(x^2 + y^2 + z^2))", "1", "0.3, 0, 0", Rough),
    ]);
    check_formulas(2, &[
        ("phi = |x|", "1", "0.3", Refused),
        ("phi = sqrt(|x|)", "1", "0.3", Refused),
        ("phi = x |x|", "1", "0.3", Rough),
        ("phi = x |x|", "1", "0.3, 0", Refused),
        ("phi = |x|^3", "1", "0.3, 0", Rough),
        ("phi = sin(x)/x", "1", "0.3, 0", Smooth),
        ("phi = where(x^2 + y^2 < 1, exp(-1/(1 - x^2 - y^2)), 0)", "1", "0.5, 0.3", Rough),
        ("f = |x| u", "1", "0.3", Refused),
    ]);
}

#[test]
#[rustfmt::skip]
fn opaque_functions_are_examined_too() {
    check(0, false, hidden, &[
        ("phi = sin(9x) exp(y)", "1", "0.3, 0", Smooth),
        ("phi = tanh(5x) exp(y z)", "1", "0.3, 0, 0", Smooth),
        ("phi = exp(-300(x^2 + y^2))", "1", "0.3, 0", Smooth),
        ("phi = Heaviside(x)", "1", "0.3", Rough),
        ("phi = Heaviside(x)", "1", "0.8, 0", JUMP),
        ("phi = Heaviside(z)", "1", "0, 0, 0.8", JUMP),
        ("phi = Heaviside(x)", "1", "1.11, 0", Smooth),
        ("phi = sin(x + y) + 1e-3 Heaviside(y)", "1", "0, 0.3", JUMP),
        ("phi = (x - 0.4)^2 + (y + 0.3)^2 < 0.05^2", "1", "0, 0", JUMP),
        ("phi = (x - 0.4)^2 + y^2 + z^2 < 0.15^2", "1", "0, 0, 0", JUMP),
        ("phi = |sin(9x)| + |y|", "1", "0.3, 0", Rough),
        ("phi = 1/x", "1", "0.3", POLE),
        ("phi = log(|x|)", "1", "0.3", POLE),
        ("phi = sin(x)/x", "1", "0", Smooth),
        ("phi = 1/(x + i y)", "1", "0.3, 0.4", POLE),
        ("phi = 1/sqrt(x^2 + y^2 + z^2)", "1", "0.3, 0.4, 0", POLE),
        ("phi = tanh(x + y)", "i", "0.3, 0", Smooth),
        ("phi = cos(re(x))", "i", "0.3", NOT_HOLOMORPHIC),
        ("phi = sqrt(x)", "i", "-1", NOT_HOLOMORPHIC),
    ]);
    check(2, false, hidden, &[
        ("phi = |x|", "1", "0.3", Refused),
        ("phi = x |x|", "1", "0.3", Smooth),
        ("phi = x |x|", "1", "0.3, 0", Refused),
        ("phi = |x|^3", "1", "0.3, 0", Smooth),
        ("phi = sin(9x) exp(y)", "1", "0.3, 0", Smooth),
        ("phi = exp(-300(x^2 + y^2))", "1", "0.3, 0", Smooth),
    ]);
}

#[test]
fn at_time_zero_only_a_derivative_can_fail() {
    let (equation, z) = equation_and_point("phi = Heaviside(x)", "1", "0, 2");
    assert_eq!(outcome(&equation, 0, &z, 0.0), Smooth);
    assert_eq!(outcome(&equation, 1, &z, 0.0), Refused);
    assert_eq!(outcome(&equation, 1, &[z[1], z[1]], 0.0), Smooth);
}

#[test]
fn cones_that_overflow_or_underflow_are_survived() {
    let (equation, z) = equation_and_point("phi = 1/x", "1e300", "0");
    assert_eq!(outcome(&equation, 1, &z, 0.0), Refused);
    let (equation, z) = equation_and_point("phi = Heaviside(y)", "1", "1e308 + 1e308i, 0");
    assert_ne!(outcome(&equation, 0, &z, 1.0), POLE);
}

#[test]
fn messages_name_the_function_and_the_place() {
    let (equation, z) = equation_and_point("psi = 1/(z - 0.25 - 2i)", "i", "0.25 + 1.5i");
    let finding = Inspector::new(std::slice::from_ref(&equation), &[])
        .inspect(&mut evaluator(), &z, 1.0)
        .unwrap();
    assert!(
        finding.defect.unwrap().1.starts_with("psi has a pole or is unbounded near z = 0.25+2i,")
    );

    let (equation, z) = equation_and_point("phi = |z - 0.5|", "1", "0");
    let refusal = Inspector::new(std::slice::from_ref(&equation), &[Derivative::Time; 2])
        .inspect(&mut evaluator(), &z, 1.0)
        .unwrap_err();
    assert!(refusal.to_string().contains("the first derivative of phi jumps near z = 0.5,"));
}

#[test]
fn entire_data_need_no_inspection() {
    let (equation, _) = equation_and_point("f = sin(x - t) exp(u) + u^2/3", "i", "0, 0");
    assert!(
        Inspector::new(std::slice::from_ref(&equation), &[Derivative::Time; 2]).subjects.is_empty()
    );
}
