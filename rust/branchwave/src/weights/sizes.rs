//! What a [`Probe`](super::Probe) finds on one cone.

use super::Majorant;
use super::majorant::{force_and_slope, larger_of_each};
use super::scales::Scales;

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
    pub(super) start: (f64, f64),
    /// Of the Taylor coefficients.
    pub(super) coefficients: Vec<f64>,
    /// The mean of t·√|f′|: small errors grow by up to the cosh of this.
    pub growth: f64,
    /// The mean of t·Re √f′: the part of that which is not oscillation.
    pub amplification: f64,
    /// Whether f changes with time, and so may be at its largest just before t.
    pub driven: bool,
    pub majorant: Majorant,
    /// With several fields, all of the above are in the units of the first.
    pub scales: Scales,
}

impl Sizes {
    /// The larger of each, from the equations of two fields.
    pub(super) fn joined(self, other: Sizes) -> Sizes {
        Sizes {
            solution: self.solution.max(other.solution),
            answer: self.answer.max(other.answer),
            deviation: self.deviation.max(other.deviation),
            start: (self.start.0.max(other.start.0), self.start.1.max(other.start.1)),
            coefficients: larger_of_each(&self.coefficients, &other.coefficients),
            growth: self.growth.max(other.growth),
            amplification: self.amplification.max(other.amplification),
            majorant: self.majorant.joined(&other.majorant),
            ..self
        }
    }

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
            let (force, slope) = force_and_slope(&self.coefficients, size);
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
