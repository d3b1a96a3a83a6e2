//! Fuzzes the parser and all that follows it: no text may panic or hang. From the project's root:
//!
//! `cargo fuzz run --sanitizer none formula -- -dict=fuzz/formula.dict -max_total_time=120`
#![no_main]

use branchwave::internal::*;
use branchwave::{Complex, Derivative, Result};

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Err(error) = exercise(text) {
        assert!(error.to_string().len() < 2000);
    }
});

fn exercise(text: &str) -> Result<()> {
    let dim = 1 + text.len() % 3;
    let params = &[("alpha".to_string(), Complex::I)];
    let variables = &[Variable::TIME, Variable::U];
    let f = parse(text, Scope { argument: "f", dim, variables, params })?;

    let mut roots = vec![f.clone()];
    roots.extend(differentiate(&roots, &[(Variable::Z[0], Variable::TIME.into())]));
    let mut evaluator = Evaluator::new(Simd::chosen()?, Cancel::default());
    for kind in [Kind::Real, Kind::Complex] {
        let row = |k: usize| vec![Complex::from(k as f64 - 1.0); 5];
        Tape::compile(&roots, &[kind; 5]).evaluate_rows(&mut evaluator, 3, row)?;
    }

    degree(&f)?;
    taylor(&f, Variable::U, &Variable::Z[0].into(), 5);
    // The inspection takes time quadratic in the length.
    if text.len() < 40 {
        let c = [Complex::ONE, Complex::I][text.len() % 2];
        let equation = Equation { dim, c, damping: c, f, phi: 0.0.into(), psi: 0.0.into() };
        let inspector = Inspector::new(&equation, &[Derivative::Coordinate(0), Derivative::Time][..text.len() / 6 % 3]);
        inspector.inspect(&mut evaluator, &[Complex::ZERO; 3], 1.0)?;
    }
    Ok(())
}
