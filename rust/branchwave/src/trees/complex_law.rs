//! A law of complex numbers ζ with the moments E ζⁿ = (a)ₙ/(b)ₙ, where a > b and no real law has them.
//!
//! With m = a/b and the central moments μₙ, put ζ = m + ρe^(iθ), and give θ the density
//! (1 + 2 Σ μₙ ρ⁻ⁿ cos nθ)/2π. That is nowhere negative if ρ is large enough. A mark s·√ζ·ω, with ω
//! uniform on the sphere, then averages holomorphic functions as a kernel of the wave equation does.

use std::f64::consts::TAU;

use crate::Complex;
use crate::inspect::MarkCircle;

/// θ takes this many values, which gives the moments below half as many exactly.
const ANGLES: usize = 512;
/// ρ/m is at least this, so that μₙρ⁻ⁿ has died out long before the last moment, and ζ keeps away
/// from 0. It rises by that factor until the density is nowhere negative.
const RADIUS: (f64, f64) = (1.1 * 1.1, 1.01);

#[derive(Debug)]
pub struct ComplexLaw {
    /// √ζ at each angle, and the probability of the angles up to it.
    roots: Vec<Complex>,
    cumulative: Vec<f64>,
    pub circle: MarkCircle,
}

impl ComplexLaw {
    pub fn new(a: f64, b: f64) -> ComplexLaw {
        let mean = a / b;
        let angle = |k: usize| TAU * (k % ANGLES) as f64 / ANGLES as f64;
        let cosines: Vec<f64> = (0..ANGLES).map(|k| libm::cos(angle(k))).collect();
        let with_radius = |radius: f64| {
            let moments = scaled_central_moments(mean, b, radius);
            let chance = |k: usize| {
                let wave = |(n, moment): (usize, &f64)| 2.0 * moment * cosines[n * k % ANGLES];
                (moments.iter().enumerate().map(wave).sum::<f64>() - 1.0) / ANGLES as f64
            };
            let chances: Vec<f64> = (0..ANGLES).map(chance).collect();
            chances.iter().all(|&chance| chance >= 0.0).then_some((radius, chances))
        };
        let mut radii = (0..).map(|power| mean * RADIUS.0 * RADIUS.1.powi(power));
        let (radius, chances) =
            radii.find_map(with_radius).expect("on a large circle θ is uniform");
        let on_circle = |k: usize| Complex::new(cosines[k], libm::sin(angle(k))) * radius + mean;
        let running = chances.iter().scan(0.0, |sum, chance| {
            *sum += chance;
            Some(*sum)
        });
        ComplexLaw {
            roots: (0..ANGLES).map(|k| on_circle(k).sqrt()).collect(),
            cumulative: running.collect(),
            circle: MarkCircle { centre: mean, radius, chances },
        }
    }

    /// √ζ.
    pub fn root(&self, uniform: f64) -> Complex {
        self.roots[self.cumulative.partition_point(|&below| below <= uniform).min(ANGLES - 1)]
    }
}

/// μₙρ⁻ⁿ. Sums of raw moments would cancel, but E[ζ(1 − ζ)·g′(ζ)] = b·E[(ζ − m)·g(ζ)] gives a
/// recurrence whose errors grow no faster than mⁿ.
fn scaled_central_moments(mean: f64, b: f64, radius: f64) -> Vec<f64> {
    let mut moments = vec![1.0, 0.0];
    for n in 1..ANGLES / 2 - 1 {
        let lower = mean * (1.0 - mean) * moments[n - 1] / radius + (1.0 - 2.0 * mean) * moments[n];
        moments.push(lower / radius * n as f64 / (b + n as f64));
    }
    moments
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_moments_are_ratios_of_rising_factorials() {
        for (a, b) in [(1.0, 0.5), (1.5, 0.5), (2.0, 1.5), (2.5, 1.5), (50.0, 1.5)] {
            let (law, mut exact) = (ComplexLaw::new(a, b), 1.0);
            for n in 0..8 {
                let below = [0.0].iter().chain(&law.cumulative);
                let chances = law.cumulative.iter().zip(below).map(|(upto, below)| upto - below);
                let terms = law.roots.iter().zip(chances).map(|(root, p)| root.powi(2 * n) * p);
                let moment: Complex = terms.sum();
                assert!((moment / exact - 1.0).norm() < 1e-9, "a = {a}, b = {b}, n = {n}");
                exact *= (a + f64::from(n)) / (b + f64::from(n));
            }
        }
    }
}
