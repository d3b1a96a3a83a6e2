//! Guides against closed forms, and their remainders against symbolic differentiation.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::*;
use crate::cancel::Cancel;
use crate::equation::Equation;
use crate::formula::Signature;
use crate::formula::{
    BatchFunction, Kind, Scope, Tape, Variable, differentiate, opaque, parse, substitute,
};
use crate::simd::Simd;
use crate::{Complex, Error};

const CENTRE: [Complex; 3] =
    [Complex::new(0.3, -0.1), Complex::new(-0.2, 0.0), Complex::new(0.1, 0.2)];

fn formula(text: &str, dim: usize) -> Expr {
    let variables = &[Variable::Time, Variable::U];
    parse(text, Scope { argument: "f", dim, variables, unknowns: &[], params: &[] }).unwrap()
}

fn evaluator() -> Evaluator {
    Evaluator::new(Simd::available()[0], Cancel::default())
}

fn region(spread: f64, time: f64) -> Region {
    Region { centre: CENTRE, spread, time }
}

fn with(expr: &Expr, variable: Variable, value: impl Into<Expr>) -> Expr {
    substitute(std::slice::from_ref(expr), &[(variable, value.into())]).remove(0)
}

fn along(expr: &Expr, variable: Variable, direction: impl Into<Expr>) -> Expr {
    differentiate(std::slice::from_ref(expr), &[(variable, direction.into())]).remove(0)
}

/// g_tt + damping·g_t − c²Δg.
fn wave_operator(equation: &Equation, g: &Expr) -> Expr {
    let g_t = along(g, Variable::Time, 1.0);
    let second = |z: Variable| along(&along(g, z, equation.c), z, equation.c);
    let laplacian: Expr = Variable::coordinates(equation.dim).map(second).sum();
    along(&g_t, Variable::Time, 1.0) + g_t * equation.damping - laplacian
}

/// An equation of speed 1 in one dimension.
fn plain(f: &str, phi: &str, psi: &str) -> Equation {
    let [f, phi, psi] = [f, phi, psi].map(|text| formula(text, 1));
    Equation {
        dim: 1,
        c: Complex::ONE,
        damping: Complex::ZERO,
        f,
        phi,
        psi,
        domain: None,
        unit: 1.0,
    }
}

/// A solution, and an equation with variable coefficients whose source makes it one.
fn manufactured(dim: usize, c: Complex, damping: Complex) -> (Equation, Expr) {
    let solutions =
        ["tanh(z/2 - t/3)", "cos(z1 - t)*exp(z2*t/3)", "sin(z1 + z2/2 - t)/(5 + z3 + t)"];
    let solution = formula(solutions[dim - 1], dim);
    let f = formula("sin(u) - u^3*cos(t)", dim)
        + Expr::from(Variable::U) * Variable::Coordinate(dim - 1);
    let [phi, psi] = [&solution, &along(&solution, Variable::Time, 1.0)]
        .map(|expr| with(expr, Variable::Time, 0.0));
    let mut equation = Equation { dim, c, damping, f, phi, psi, domain: None, unit: 1.0 };
    let source = wave_operator(&equation, &solution) - with(&equation.f, Variable::U, &solution);
    equation.f = equation.f + source;
    (equation, solution)
}

fn complex_case(dim: usize) -> (Equation, Expr) {
    manufactured(dim, Complex::new(0.6, 0.8), Complex::new(0.7, -0.4))
}

/// Values all over the region, its first and last time included, with u = 0.1.
fn values(expr: &Expr, equation: &Equation, region: &Region) -> Vec<Complex> {
    let row = |row: usize| {
        let t = region.time * (row % 11) as f64 / 10.0;
        let y = |k: usize| (region.spread + region.time - t) * ((row * (k + 2)) as f64).sin();
        let z = (0..3).map(|k| region.centre[k] + equation.c * y(k));
        z.chain([t.into(), 0.1.into()]).collect::<Vec<_>>()
    };
    let tape = Tape::compile(
        std::slice::from_ref(expr),
        &Signature::of_field(3, Kind::Complex, Kind::Complex, Kind::Complex),
    );
    tape.evaluate_rows(&mut evaluator(), 55, row).unwrap().concat()
}

fn size(expr: Expr, equation: &Equation, region: &Region) -> f64 {
    lanes::largest(values(&expr, equation, region).iter().map(|value| value.norm()))
}

fn collocate(equation: &Equation, region: &Region, degree: usize) -> Option<Guide> {
    Guide::build(&equation.clone().into(), None, region, degree, &mut evaluator()).unwrap()
}

fn fit(equation: &Equation, approximation: &Expr, region: &Region, degree: usize) -> Option<Guide> {
    Guide::build(&equation.clone().into(), Some(approximation), region, degree, &mut evaluator())
        .unwrap()
}

fn callable(function: impl Fn(f64, f64) -> f64 + Send + Sync + 'static) -> Expr {
    let batch: BatchFunction = Arc::new(move |args| {
        Ok(args[0].iter().zip(&args[1]).map(|(z, t)| function(z.re, t.re).into()).collect())
    });
    opaque(batch, None, vec![Variable::Coordinate(0).into(), Variable::Time.into()])
}

#[test]
fn collocation_converges_spectrally() {
    for (dim, spread) in [(1, 0.0), (1, 0.3), (2, 0.0), (2, 0.3), (3, 0.1)] {
        let ((equation, solution), region) = (complex_case(dim), region(spread, 0.8));
        for (degree, bound) in [(6, 1e-2), (12, 1e-5), (22, 1e-10)] {
            let guide = collocate(&equation, &region, degree).unwrap();
            let error = size(&guide.value - &solution, &equation, &region);
            assert!(error < bound, "{error:e} at degree {degree} in d = {dim}");
            let residual = size(with(&guide.remainder[0].f, Variable::U, 0.0), &equation, &region);
            assert!(residual < 1e3 * bound, "{residual:e} at degree {degree} in d = {dim}");
        }
    }
}

#[test]
fn the_remainder_is_exact_even_for_a_poor_guide() {
    for dim in 1..=3 {
        let ((equation, solution), region) = (complex_case(dim), region(0.2, 1.0));
        let wrong = solution + formula("sin(3*t)/5", dim) * Variable::Coordinate(dim - 1);
        for guide in [collocate(&equation, &region, 6), fit(&equation, &wrong, &region, 8)] {
            let Guide { value: g, remainder, .. } = guide.unwrap();
            let f = with(&equation.f, Variable::U, &g + Variable::U) - wave_operator(&equation, &g);
            let own = remainder[0].clone();
            let phi = &equation.phi - with(&g, Variable::Time, 0.0);
            let psi = &equation.psi - with(&along(&g, Variable::Time, 1.0), Variable::Time, 0.0);
            for (found, wanted) in [(own.f, f), (own.phi, phi), (own.psi, psi)] {
                assert!(size(wanted.clone(), &equation, &region) > 1e-7);
                assert!(size(found - wanted, &equation, &region) < 1e-12);
            }
        }
    }
}

#[test]
fn a_real_solution_has_a_real_guide() {
    let region = Region { centre: [Complex::ONE; 3], spread: 0.0, time: 1.0 };
    let guide = collocate(&plain("-u^3", "cos(z)", "0"), &region, 16).unwrap();
    let tape = Tape::compile(
        &[guide.value, guide.remainder[0].f.clone()],
        &Signature::of_field(1, Kind::Real, Kind::Real, Kind::Real),
    );
    assert!(tape.is_real(0) && tape.is_real(1));
}

#[test]
fn stiff_and_fast_equations_are_followed() {
    let damped = Equation { damping: 101.0.into(), ..plain("-100*u", "1", "0") };
    let cases = [
        (plain("-899*u", "cos(z)", "0"), "cos(z)*cos(30*t)"),
        (damped, "(100*exp(-t) - exp(-100*t))/99"),
        (plain("6*u^2", "1/2.2^2", "2/2.2^3"), "1/(2.2 - t)^2"),
        (plain("u^2", "0", "0"), "0"),
    ];
    let region = region(0.0, 2.0);
    for (equation, solution) in cases {
        let guide = collocate(&equation, &region, 48).unwrap();
        let error = size(guide.value - formula(solution, 1), &equation, &region);
        assert!(error < 1e-9, "{error:e} for {solution}");
    }
}

#[test]
fn accuracy_does_not_depend_on_the_units() {
    for (unit, time) in [(1e-150, 1.0), (1e150, 1.0), (1.0, 1e-9), (1.0, 1e9)] {
        let solution = formula(&format!("{unit:e}*cos(z/{time:e})*cos(t/{time:e})"), 1);
        let equation =
            Equation { phi: with(&solution, Variable::Time, 0.0), ..plain("0", "0", "0") };
        let region = Region { centre: Default::default(), spread: 0.0, time };
        let guide = collocate(&equation, &region, 16).unwrap();
        assert!(size(guide.value - solution, &equation, &region) < 1e-12 * unit);
    }
}

#[test]
fn a_kink_still_gives_a_useful_guide() {
    let equation = plain("0", "abs(z)", "0");
    let region = Region { centre: [0.1.into(); 3], spread: 0.0, time: 1.5 };
    for degree in [16, 32, 64] {
        let guide = collocate(&equation, &region, degree).unwrap();
        let error = size(guide.value - formula("max(abs(z), t)", 1), &equation, &region);
        assert!(error < 2.0 / degree as f64, "{error:e} at degree {degree}");
    }
}

#[test]
fn breakdown_gives_no_guide() {
    let blows_up = plain("6*u^2", "1", "2");
    assert!(collocate(&blows_up, &region(0.0, 0.9), 16).is_some());
    assert!(collocate(&blows_up, &region(0.0, 1.1), 16).is_none());
    assert!(collocate(&blows_up, &region(0.5, 0.0), 16).is_none());
    assert!(collocate(&plain("0", "exp(1000*z)", "0"), &region(0.0, 1.0), 16).is_none());
    assert!(fit(&blows_up, &callable(|z, _| z.sqrt()), &region(0.0, 0.9), 16).is_none());
}

#[test]
fn a_fit_reproduces_a_smooth_approximation() {
    for dim in 1..=3 {
        let ((equation, solution), region) = (complex_case(dim), region(0.2, 0.8));
        let guide = fit(&equation, &solution, &region, 22).unwrap();
        assert!(size(guide.value - solution, &equation, &region) < 1e-10);
    }
}

#[test]
fn a_fit_smooths_a_table_and_stays_within_its_times() {
    let table = callable(|z, t| {
        assert!((0.0..=1.0).contains(&t) && (z - 0.3).abs() <= 1.13 - t);
        ((z - t).sin() * 1e5).round() / 1e5
    });
    let equation = plain("0", "sin(z)", "-cos(z)");
    let region = Region { centre: [0.3.into(); 3], spread: 0.0, time: 1.0 };
    for degree in [16, 128] {
        let guide = fit(&equation, &table, &region, degree).unwrap();
        assert!(size(guide.value - formula("sin(z - t)", 1), &equation, &region) < 1e-4);
        assert!(size(guide.remainder[0].f.clone(), &equation, &region) < 1e-2);
    }
}

#[test]
fn cancelling_stops_the_work() {
    let (cancel, calls) = (Cancel::default(), Arc::new(AtomicUsize::new(0)));
    let mut evaluator = Evaluator::new(Simd::Scalar, cancel.clone());
    let counter = calls.clone();
    let f = callable(move |_, _| {
        cancel.raise();
        counter.fetch_add(1, Ordering::Relaxed) as f64
    });
    let equation = Equation { dim: 2, f, ..plain("0", "1", "0") };
    let result =
        Guide::build(&equation.clone().into(), None, &region(0.0, 1.0), 40, &mut evaluator);
    assert!(matches!(result, Err(Error::Cancelled)));
    assert!((1..40 * 40 * radau::STAGES).contains(&calls.load(Ordering::Relaxed)));
}

#[test]
fn every_path_builds_the_same_bits() {
    let ((equation, _), region) = (complex_case(2), region(0.1, 1.0));
    let bits = |simd| {
        let mut evaluator = Evaluator::new(simd, Cancel::default());
        let guide = Guide::build(&equation.clone().into(), None, &region, 12, &mut evaluator)
            .unwrap()
            .unwrap();
        values(&guide.remainder[0].f, &equation, &region)
    };
    let wanted = bits(Simd::Scalar);
    for simd in Simd::available() {
        assert_eq!(bits(simd), wanted, "{}", simd.name());
    }
}
