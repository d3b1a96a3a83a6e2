//! The integral from 0 of a function of time that may be rough, as a piecewise Chebyshev series.

use std::array::from_fn;
use std::f64::consts::PI;
use std::sync::Arc;

use crate::equation::Equation;
use crate::error::invalid;
use crate::formula::{
    Column, Evaluator, Expr, External, Kind, Op, Output, Signature, Tape, Variable,
};
use crate::inspect::Inspector;
use crate::simd::Simd;
use crate::{Complex, Result};

/// Of the series on one panel. Both its ends are nodes, so no jump hides in it.
const DEGREE: usize = 16;
/// The first panels, besides those that end at a narrow feature.
const FIRST_PANELS: usize = 64;
/// A panel is halved until its error is this share of the integral of the modulus so far, or its
/// width this share of the time.
const ACCURACY: f64 = 1e-14;
const MOST_PANELS: usize = 200_000;

#[derive(Debug)]
struct Antiderivative {
    integrand: Expr,
    /// Rising.
    panels: Vec<Panel>,
}

#[derive(Debug)]
struct Panel {
    start: f64,
    width: f64,
    series: [Complex; DEGREE + 2],
}

/// A function of the time, right up to `until`.
pub fn antiderivative(integrand: &Expr, until: f64, evaluator: &mut Evaluator) -> Result<Expr> {
    let signature = Signature::default().with([Variable::Time], Kind::Real);
    let tape = Tape::compile(std::slice::from_ref(integrand), &signature);
    let mut ends = first_ends(integrand, until, evaluator)?;
    let (mut panels, mut start, mut integral, mut modulus) = (Vec::new(), 0.0, Complex::ZERO, 0.0);
    while let Some(&end) = ends.last() {
        let width = end - start;
        let node = |k: usize| start + 0.5 * width * (1.0 + (PI * k as f64 / DEGREE as f64).cos());
        let values = tape.evaluate_rows(evaluator, DEGREE + 1, |k| [node(k).into()])?.remove(0);
        let terms = interpolant(&values);
        let own = width * terms.iter().map(|term| term.l1_norm()).sum::<f64>();
        let error = width * terms[DEGREE - 2..].iter().map(|term| term.l1_norm()).sum::<f64>();
        // What rounding the times does to the integral, through the change across the panel.
        let change: f64 = terms[1..].iter().map(|term| term.l1_norm()).sum();
        let noise = DEGREE as f64 * f64::EPSILON * end * change + f64::MIN_POSITIVE;
        if panels.len() > MOST_PANELS {
            return Err(invalid!(
                "the Neumann data are too noisy for trees to integrate; use the method \"spectral\""
            ));
        } else if error > ACCURACY * (modulus + own) + noise && width > ACCURACY * until {
            ends.push(start + 0.5 * width);
            continue;
        }
        let panel = Panel::new((start, width), &terms, integral);
        (start, integral, modulus) = (end, panel.at(end), modulus + own);
        panels.push(panel);
        ends.pop();
    }
    let external = Antiderivative { integrand: integrand.clone(), panels };
    Ok(Expr::new(Op::Call(Arc::new(external)), vec![Variable::Time.into()]))
}

/// Even times and those of narrow features, falling.
pub fn first_ends(integrand: &Expr, until: f64, evaluator: &mut Evaluator) -> Result<Vec<f64>> {
    let zero = Expr::constant(0.0);
    let as_source = Equation {
        dim: 1,
        c: Complex::ONE,
        damping: Complex::ZERO,
        f: integrand.clone(),
        phi: zero.clone(),
        psi: zero,
        domain: None,
        unit: 1.0,
    };
    let finding = Inspector::new(&[as_source], &[]).inspect(evaluator, &[Complex::ZERO], until)?;
    let features = finding.places.all(1).filter_map(|(_, share)| share);
    let even = (1..=FIRST_PANELS).map(|k| k as f64 / FIRST_PANELS as f64);
    let mut ends: Vec<f64> = features.filter(|&share| share > ACCURACY).chain(even).collect();
    ends.sort_by(|a, b| b.total_cmp(a));
    ends.dedup_by(|a, b| *b - *a <= ACCURACY);
    Ok(ends.into_iter().map(|share| share * until).collect())
}

/// The Chebyshev coefficients, from values at cos(kπ/DEGREE).
fn interpolant(values: &[Complex]) -> [Complex; DEGREE + 1] {
    let weight = |k: usize| if k.is_multiple_of(DEGREE) { 0.5 } else { 1.0 };
    from_fn(|degree| {
        let term =
            |k: usize| values[k] * weight(k) * (PI * (k * degree) as f64 / DEGREE as f64).cos();
        (0..=DEGREE).map(term).sum::<Complex>() * weight(degree) * 2.0 / DEGREE as f64
    })
}

impl Panel {
    /// The integral of a series, from its value at the start.
    fn new((start, width): (f64, f64), terms: &[Complex], at_start: Complex) -> Panel {
        let term =
            |k: usize| terms.get(k).copied().unwrap_or_default() * if k == 0 { 2.0 } else { 1.0 };
        let integrated = |k: usize| (term(k - 1) - term(k + 1)) * (0.25 * width / k as f64);
        let series = from_fn(|k| if k == 0 { Complex::ZERO } else { integrated(k) });
        let mut panel = Panel { start, width, series };
        panel.series[0] = at_start - panel.at(start);
        panel
    }

    /// By Clenshaw's recurrence. It is constant beyond the ends.
    fn at(&self, time: f64) -> Complex {
        let x = (2.0 * (time - self.start) / self.width - 1.0).clamp(-1.0, 1.0);
        let step = |(last, before): (Complex, Complex), term: &Complex| {
            (term + 2.0 * x * last - before, last)
        };
        let (last, before) = self.series[1..].iter().rev().fold(Default::default(), step);
        self.series[0] + x * last - before
    }
}

impl External for Antiderivative {
    fn evaluate(&self, _: Simd, args: &[Column], out: Output) -> Result<()> {
        for ((re, im), &time) in out.re.iter_mut().zip(out.im).zip(args[0].re) {
            let later = self.panels.partition_point(|panel| panel.start <= time);
            let value = self.panels[later.max(1) - 1].at(time);
            (*re, *im) = (value.re, value.im);
        }
        Ok(())
    }

    fn derivative(self: Arc<Self>, args: &[Expr], tangents: &[Expr]) -> Expr {
        self.integrand.with(Variable::Time, &args[0]) * &tangents[0]
    }

    fn cost(&self) -> f64 {
        20.0 * DEGREE as f64
    }
}
