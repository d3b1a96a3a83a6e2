//! Measures a problem at a few fixed sites of a point's cone, for tuning.

use std::array;
use std::f64::consts::TAU;
use std::sync::LazyLock;

use nalgebra::DMatrix;

use super::inputs::{NodeInputs, displacement, node_signature};
use super::weigher::Columns;
use super::{Majorant, Model};
use crate::equation::coordinate;
use crate::formula::{Column, Evaluator, Expr, Input, Kind, Output, Tape, Variable, substitute};
use crate::trees::Sites;
use crate::{Complex, Result};

const SITES: usize = 16;
/// The rest of a series is bounded by Cauchy's estimate, on circles of these multiples of u's reach.
const CIRCLES: [f64; 3] = [2.0, 4.0, 10.0];
/// The points of a circle at each site. They turn from one site to the next.
const ON_CIRCLE: usize = 4;
/// A fit to so few sites takes some of the curvature with it.
const BENT_MARGIN: f64 = 1.5;

/// Typical magnitudes on one cone. Only efficiency and floors rest on them, never the mean.
#[derive(Clone, Debug)]
pub struct Sizes {
    pub time: f64,
    pub degree: Option<usize>,
    /// Of the solution of the linear equation with the same data and source.
    pub solution: f64,
    /// The same with the damping put back: of u, not of v.
    pub answer: f64,
    /// Of a node's value, less the centre of f's Taylor series.
    pub deviation: f64,
    /// Of that difference and of its rate of change, at t = 0.
    start: (f64, f64),
    /// Of the Taylor coefficients.
    coefficients: Vec<f64>,
    /// The mean of t·√|f′|: small errors grow by up to the cosh of this.
    pub growth: f64,
    /// The mean of t·Re √f′: the part of that which is not oscillation.
    pub amplification: f64,
    /// Whether f changes with time, and so may be at its largest just before t.
    pub driven: bool,
    pub majorant: Majorant,
}

impl Sizes {
    /// t²·|a_k|·reach^k for each k: what each term of f adds to a solution of size `reach`.
    pub fn terms(&self, reach: f64) -> Vec<f64> {
        let term = |(k, size): (usize, &f64)| {
            if *size > 0.0 { self.time.powi(2) * size * reach.powi(k as i32) } else { 0.0 }
        };
        self.coefficients.iter().enumerate().map(term).collect()
    }

    /// When m″ = Σ|a_k|·m^k blows up, in units of t: about when E|H| does. Infinite past 1.75.
    pub fn blow_up(&self) -> f64 {
        const STEP: f64 = 1.0 / 32.0;
        let (mut size, mut speed, dt) = (self.start.0, self.start.1, STEP * self.time);
        for step in 0..56 {
            let (force, slope) = self
                .coefficients
                .iter()
                .rev()
                .fold((0.0, 0.0), |(force, slope), a| (force * size + a, slope * size + force));
            // The blow-up is now about a step away.
            if self.coefficients.len() > 2 && (slope - self.coefficients[1]) * dt * dt > 1.0 {
                return f64::from(step + 1) * STEP;
            }
            speed += force * dt * if step == 0 { 0.5 } else { 1.0 };
            size += speed * dt;
        }
        f64::INFINITY
    }

    /// t²·|f′|, free of units: how strongly a node depends on its children.
    pub fn stiffness(&self) -> f64 {
        let slope = |(k, size): (usize, &f64)| k as f64 * size * self.deviation.powi(k as i32 - 1);
        self.time.powi(2)
            * self
                .coefficients
                .iter()
                .enumerate()
                .skip(1)
                .filter(|(_, size)| **size > 0.0)
                .map(slope)
                .sum::<f64>()
    }
}

#[derive(Debug)]
pub struct Probe {
    /// Whether f has a term of each degree, up to those probed.
    pub present: Vec<bool>,
    degree: Option<usize>,
    centred: bool,
    driven: bool,
    damping: Complex,
    /// φ, ψ, φ + tψ, f at u = 0, then the Taylor coefficients.
    tape: Tape,
    /// For a series: f at the centre plus u.
    off_centre: Option<Tape>,
    /// For t = 1.
    sites: Sites,
    /// An orthonormal basis of the affine functions on them.
    affine: DMatrix<f64>,
}

impl Probe {
    pub fn new(model: &Model) -> Probe {
        let equation = &model.equation;
        let coefficients = model.coefficients();
        let present = coefficients
            .iter()
            .map(|coefficient| model.degree.is_none() || !coefficient.is_zero())
            .collect();
        let source =
            substitute(std::slice::from_ref(&equation.f), &[(Variable::U, 0.0.into())]).remove(0);
        let mut outputs = vec![equation.phi.clone(), equation.psi.clone(), model.heading(), source];
        outputs.extend(coefficients);
        let places = equation.displaced(coordinate, |k| displacement(k).into());
        let signature = node_signature(equation.dim, false, Kind::Complex);
        let compile = |outputs: &[Expr]| Tape::compile(&substitute(outputs, &places), &signature);
        let tape = compile(&outputs);
        let off_centre = model.degree.is_none().then(|| {
            let u = (Variable::U, model.centre() + Variable::U);
            compile(&substitute(std::slice::from_ref(&equation.f), &[u]))
        });
        let spiral: [_; SITES] = array::from_fn(|row| site(equation.dim, row));
        let column = |axis: usize| spiral.iter().map(|(y, _)| y[axis]).collect();
        let time = spiral.iter().map(|&(_, time)| time).collect();
        let sites = Sites { position: (0..equation.dim).map(column).collect(), time };
        let affine = |row, k: usize| k.checked_sub(1).map_or(1.0, |axis| sites.position[axis][row]);
        Probe {
            affine: DMatrix::from_fn(SITES, equation.dim + 1, affine).qr().q(),
            present,
            degree: model.degree,
            centred: model.is_centred(),
            driven: equation.f.depends_on(Variable::Time),
            damping: model.damping,
            tape,
            off_centre,
            sites,
        }
    }

    pub fn measure(&self, z: &[Complex], t: f64, evaluator: &mut Evaluator) -> Result<Sizes> {
        let sites = self.sites_until(t, SITES);
        let inputs = NodeInputs::at_point(z, t).with_sites(&sites, 0..SITES);
        let mut columns = Columns::default();
        let mut outputs = columns.outputs(4 + self.present.len(), SITES);
        self.tape.evaluate(evaluator, &inputs, &mut outputs)?;
        // A site may hit a removable singularity. Real trouble is reported by the trees.
        let values = |output: usize| {
            let parts = outputs[output].re.iter().zip(outputs[output].im.iter());
            parts.map(|(&re, &im)| Complex::new(re, im)).filter(|value| value.is_finite())
        };
        let size = |output: usize| root_mean_square(values(output));
        let coefficients: Vec<f64> = (4..outputs.len()).map(size).collect();
        let solution = size(0) + t * size(1) + 0.5 * t * t * size(3);
        let (half, decay) = (0.5 * t * self.damping.norm(), (-0.5 * t * self.damping.re).exp());
        let answer =
            (size(0) + t * size(1) / (1.0 + half)) * decay.max(1.0) + 0.5 * t * t * size(3) * decay;
        let over_slopes = |rate: fn(Complex) -> f64| {
            if coefficients.len() > 1 {
                t * values(5).map(rate).sum::<f64>() / SITES as f64
            } else {
                0.0
            }
        };
        let growth = over_slopes(|slope| slope.l1_norm().sqrt());
        let amplification = over_slopes(|slope| (0.5 * (slope.l1_norm() + slope.re)).sqrt());
        let offsets = |output: usize| {
            let mean = values(output).sum::<Complex>() / SITES as f64;
            values(output).map(move |value| value - mean)
        };
        let deviation = if self.centred {
            // The push of f is bounded here, since a restoring force turns back.
            root_mean_square(offsets(2)) + (0.25 * t * t * coefficients[0]).min(solution)
        } else {
            solution * growth.min(20.0).cosh()
        };

        // The trees carry v = e^(γτ/2)·u, whose term of degree k is e^((1 − k)γτ/2) times that of u.
        let damping = 0.5 * t * self.damping.re;
        let term = |k: usize| {
            let Output { re, im } = &outputs[4 + k];
            let in_u = |site: usize| match (Complex::new(re[site], im[site]), damping) {
                (value @ Complex::ZERO, _) | (value, 0.0) => value,
                (value, _) => value * ((k as f64 - 1.0) * damping * self.sites.time[site]).exp(),
            };
            t * (t * largest((0..SITES).map(in_u).filter(|value| value.is_finite())))
        };
        let terms: Vec<f64> = (0..self.present.len()).map(term).collect();
        let (phi, psi) = (largest(values(0)), t * largest(values(1)));
        // Waves leave an affine function as it is, so only the rest moves u from the centre.
        let variation_of = |output: usize| {
            let all: Vec<Complex> = values(output).collect();
            let bent = (all.len() == SITES).then(|| largest(self.less_affine_fit(all).into_iter()));
            largest(offsets(output)).min(BENT_MARGIN * bent.unwrap_or(f64::INFINITY))
        };
        let variation = variation_of(0) + t * variation_of(1);
        let (start, speed) = if self.centred { (0.0, 2.0 * variation) } else { (phi, psi) };
        let unguided = (phi + psi / (1.0 + half) + 0.5 * terms[0].min(t * t * largest(values(3))))
            * (amplification - damping).max(0.0).cosh();
        let mut majorant = Majorant {
            start,
            speed,
            growth: coefficients.get(1).map_or(0.0, |slope| t * slope.sqrt()),
            fastest_growth: terms.get(1).map_or(0.0, |slope| slope.sqrt()),
            terms,
            damping,
            limit: if self.centred { 2.0 * unguided } else { unguided },
        };
        if self.off_centre.is_some() {
            let (reach, order) = (majorant.reach(), majorant.terms.len() as i32);
            let mut rest = f64::INFINITY;
            for radius in CIRCLES.map(|multiple| multiple * reach) {
                let largest = self.largest_on_circle(z, t, radius, evaluator)?;
                rest = rest.min(2.0 * t * t * largest / radius.powi(order));
            }
            // So small a u has no high powers.
            majorant.terms.push(if reach.powi(order).is_normal() || reach > 1.0 {
                rest
            } else {
                0.0
            });
        }
        Ok(Sizes {
            majorant,
            time: t,
            degree: self.degree,
            solution,
            deviation,
            coefficients,
            answer,
            start: if self.centred { (0.0, 0.0) } else { (size(0), size(1)) },
            driven: self.driven,
            growth,
            amplification,
        })
    }

    fn less_affine_fit(&self, mut values: Vec<Complex>) -> Vec<Complex> {
        for vector in self.affine.column_iter() {
            let share: Complex = values.iter().zip(vector).map(|(value, x)| value * x).sum();
            values.iter_mut().zip(vector).for_each(|(value, x)| *value -= share * x);
        }
        values
    }

    /// The sites on a cone of height t, repeated to fill `rows`.
    fn sites_until(&self, t: f64, rows: usize) -> Sites {
        let scaled = |column: &Vec<f64>| (0..rows).map(|row| column[row % SITES] * t).collect();
        Sites {
            position: self.sites.position.iter().map(scaled).collect(),
            time: scaled(&self.sites.time),
        }
    }

    /// The largest |f| at this distance from the centre of its series; 0 for a polynomial.
    pub fn largest_on_circle(
        &self,
        z: &[Complex],
        t: f64,
        radius: f64,
        evaluator: &mut Evaluator,
    ) -> Result<f64> {
        const ROWS: usize = SITES * ON_CIRCLE;
        let Some(tape) = &self.off_centre else { return Ok(0.0) };
        let sites = self.sites_until(t, ROWS);
        let scales: [f64; ROWS] =
            array::from_fn(|row| (0.5 * self.damping.re * sites.time[row]).exp());
        let u: [Complex; ROWS] = array::from_fn(|row| TURNS[row] * (radius * scales[row]));
        let (re, im) = (u.map(|u| u.re), u.map(|u| u.im));
        let inputs = NodeInputs::at_point(z, t)
            .with_sites(&sites, 0..ROWS)
            .with_u(Input::Complex(Column { re: &re, im: &im }));
        let mut columns = Columns::default();
        tape.evaluate(evaluator, &inputs, &mut columns.outputs(1, ROWS))?;
        let [re, im] = columns.first(ROWS);
        let size = |row: usize| (re[row].abs() + im[row].abs()) / scales[row];
        Ok((0..ROWS)
            .map(size)
            .map(|size| if size.is_nan() { f64::INFINITY } else { size })
            .fold(0.0, f64::max))
    }
}

static TURNS: LazyLock<[Complex; SITES * ON_CIRCLE]> =
    LazyLock::new(|| array::from_fn(|k| Complex::cis(TAU * k as f64 / (SITES * ON_CIRCLE) as f64)));

fn largest(values: impl Iterator<Item = Complex>) -> f64 {
    values.max_by(|a, b| a.l1_norm().total_cmp(&b.l1_norm())).map_or(0.0, Complex::norm)
}

fn root_mean_square(values: impl Iterator<Item = Complex> + Clone) -> f64 {
    let largest = values.clone().map(|value| value.l1_norm()).fold(f64::MIN_POSITIVE, f64::max);
    let squares: f64 = values.map(|value| (value / largest).norm_sqr()).sum();
    largest * (squares / SITES as f64).sqrt()
}

/// A spiral through the unit cone, at irrational steps so that no symmetry hides the data.
fn site(dim: usize, row: usize) -> ([f64; 3], f64) {
    let step = |turns: f64| ((row as f64 + 0.5) * turns).fract();
    let radius = ((row as f64 + 0.7) / SITES as f64).sqrt();
    let (sin, cos) = (TAU * step(0.618_033_988_75)).sin_cos();
    let height = if dim == 3 { 2.0 * step(0.414_213_562_37) - 1.0 } else { 0.0 };
    let across = radius * (1.0 - height * height).sqrt();
    let x = if dim == 1 { radius.copysign(cos) } else { across * cos };
    ([x, across * sin, radius * height], (1.0 - radius) * step(0.732_050_807_57).sqrt())
}
