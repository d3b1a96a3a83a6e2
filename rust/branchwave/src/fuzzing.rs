//! What the fuzzer runs: a text through the parser and all that follows it.

use crate::cancel::Cancel;
use crate::equation::Equation;
use crate::formula::{
    Evaluator, Kind, Scope, Signature, Tape, Variable, degree, differentiate, entire_stand_in,
    parse, taylor,
};
use crate::inspect::Inspector;
use crate::simd::Simd;
use crate::{Complex, Derivative, Problem, Result};

pub fn exercise(text: &str) -> Result<()> {
    if text.contains('=') && exercise_equations(text).is_ok() {
        return Ok(());
    }
    exercise_formula(text)
}

/// One to a line. What was understood must itself be read, and as the same equations.
fn exercise_equations(text: &str) -> Result<()> {
    let read = |lines: Vec<&str>| {
        let builder = Problem::builder().param("alpha", Complex::I);
        lines.into_iter().fold(builder, |builder, line| builder.equation(line))
    };
    let problem = read(text.lines().collect()).build()?;
    // Printing adds brackets, which could pass the parser's limits.
    if text.len() < 100 {
        let again = read(problem.understood().iter().map(String::as_str).collect());
        // Δ does not show the dimension.
        let again =
            if problem.equation().is_high_dimensional() { again.dim(problem.dim()) } else { again };
        let again =
            again.build().unwrap_or_else(|error| panic!("{:?}: {error}", problem.understood()));
        assert_eq!((again.unknowns(), again.dim()), (problem.unknowns(), problem.dim()));
    }
    Ok(())
}

fn exercise_formula(text: &str) -> Result<()> {
    let dim = 1 + text.len() % 3;
    let params = &[("alpha".to_string(), Complex::I)];
    let variables = &[Variable::Time, Variable::U];
    let f = parse(text, Scope { argument: "f", dim, variables, unknowns: &[], params })?;

    degree(&f)?;
    let written = f.clone();
    let f = f.with_fields(|_| Variable::U.into());
    let mut roots = vec![f.clone()];
    roots.extend(differentiate(&roots, &[(Variable::Coordinate(0), Variable::Time.into())]));
    let mut evaluator = Evaluator::new(Simd::chosen()?, Cancel::default());
    for kind in [Kind::Real, Kind::Complex] {
        let row = |k: usize| vec![Complex::from(k as f64 - 1.0); 5];
        Tape::compile(&roots, &Signature::of_field(dim, kind, kind, kind)).evaluate_rows(
            &mut evaluator,
            3,
            row,
        )?;
    }

    taylor(&entire_stand_in(&f), Variable::U, &Variable::Coordinate(0).into(), 5);
    // The inspection takes time quadratic in the length.
    if text.len() < 40 {
        let c = [Complex::ONE, Complex::I][text.len() % 2];
        let equation = Equation {
            dim,
            c,
            damping: c,
            f: written,
            phi: 0.0.into(),
            psi: 0.0.into(),
            domain: None,
            unit: 1.0,
        };
        let inspector = Inspector::new(
            &[equation],
            &[Derivative::Coordinate(0), Derivative::Time][..text.len() / 6 % 3],
        );
        inspector.inspect(&mut evaluator, &vec![Complex::ZERO; dim], 1.0)?;
    }
    Ok(())
}

#[test]
fn a_formula_passes_and_a_mistake_is_an_error() {
    assert!(exercise("sin(x)/x - u^3").is_ok());
    assert!(exercise("u_tt = Δu - v*u_x\n∂_t^2 v = v_xx + u").is_ok());
    assert!(exercise("sin(").is_err());
}
