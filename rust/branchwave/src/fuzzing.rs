//! What the fuzzer runs: a text through the parser and all that follows it.

use crate::cancel::Cancel;
use crate::equation::Equation;
use crate::formula::{
    Evaluator, Kind, Scope, Signature, Tape, Variable, degree, differentiate, parse, taylor,
};
use crate::inspect::Inspector;
use crate::simd::Simd;
use crate::{Complex, Derivative, Result};

pub fn exercise(text: &str) -> Result<()> {
    let dim = 1 + text.len() % 3;
    let params = &[("alpha".to_string(), Complex::I)];
    let variables = &[Variable::Time, Variable::U];
    let f = parse(text, Scope { argument: "f", dim, variables, params })?;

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

    degree(&f)?;
    taylor(&f, Variable::U, &Variable::Coordinate(0).into(), 5);
    // The inspection takes time quadratic in the length.
    if text.len() < 40 {
        let c = [Complex::ONE, Complex::I][text.len() % 2];
        let equation =
            Equation { dim, c, damping: c, f, phi: 0.0.into(), psi: 0.0.into(), domain: None };
        let inspector = Inspector::new(
            &equation,
            &[Derivative::Coordinate(0), Derivative::Time][..text.len() / 6 % 3],
        );
        inspector.inspect(&mut evaluator, &vec![Complex::ZERO; dim], 1.0)?;
    }
    Ok(())
}

#[test]
fn a_formula_passes_and_a_mistake_is_an_error() {
    assert!(exercise("sin(x)/x - u^3").is_ok());
    assert!(exercise("sin(").is_err());
}
