//! Measures a problem at a few fixed sites of a point's cone, for tuning.

use std::array;
use std::f64::consts::TAU;

use super::Model;
use super::jets::{POSITION, point_inputs};
use super::kernel::Columns;
use crate::equation::Point;
use crate::formula::{Evaluator, Expr, Input, Kind, Tape, Variable, substitute};
use crate::{Complex, Result};

const SITES: usize = 16;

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
    /// For t = 1: positions, then the time left.
    sites: [[f64; SITES]; 4],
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
        let moved =
            |k: usize| (Variable::Z[k], Expr::from(POSITION[k]) * equation.c + Variable::Z[k]);
        let outputs = substitute(&outputs, &(0..equation.dim).map(moved).collect::<Vec<_>>());
        let tape = Tape::compile(&outputs, &model.jets.kinds(false, 0, Kind::Real));
        let sites = array::from_fn(|column| array::from_fn(|row| site(equation.dim, row)[column]));
        Probe {
            present,
            degree: model.degree,
            centred: model.is_centred(),
            driven: equation.f.depends_on(Variable::TIME),
            damping: model.damping,
            tape,
            sites,
        }
    }

    pub fn measure(&self, z: &Point, t: f64, evaluator: &mut Evaluator) -> Result<Sizes> {
        let sites = self.sites.map(|column| column.map(|x| x * t));
        let mut inputs = point_inputs(z, t);
        for (variable, column) in POSITION.iter().chain([&Variable::TIME]).zip(&sites) {
            inputs[variable.0] = Input::Real(column);
        }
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
        let deviation = if self.centred {
            let mean = values(2).sum::<Complex>() / SITES as f64;
            // The push of f is bounded here, since a restoring force turns back.
            root_mean_square(values(2).map(|heading| heading - mean))
                + (0.25 * t * t * coefficients[0]).min(solution)
        } else {
            solution * growth.min(20.0).cosh()
        };
        Ok(Sizes {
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
}

fn root_mean_square(values: impl Iterator<Item = Complex> + Clone) -> f64 {
    let largest = values.clone().map(|value| value.l1_norm()).fold(f64::MIN_POSITIVE, f64::max);
    let squares: f64 = values.map(|value| (value / largest).norm_sqr()).sum();
    largest * (squares / SITES as f64).sqrt()
}

/// A spiral through the unit cone, at irrational steps so that no symmetry hides the data.
fn site(dim: usize, row: usize) -> [f64; 4] {
    let step = |turns: f64| ((row as f64 + 0.5) * turns).fract();
    let radius = ((row as f64 + 0.7) / SITES as f64).sqrt();
    let (sin, cos) = (TAU * step(0.618_033_988_75)).sin_cos();
    let height = if dim == 3 { 2.0 * step(0.414_213_562_37) - 1.0 } else { 0.0 };
    let across = radius * (1.0 - height * height).sqrt();
    let x = if dim == 1 { radius.copysign(cos) } else { across * cos };
    [x, across * sin, radius * height, (1.0 - radius) * step(0.732_050_807_57).sqrt()]
}
