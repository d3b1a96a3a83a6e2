//! The equation frozen in space, with every coefficient replaced by its size on the cone.
//!
//! With time in units of t, and d = Re γ·t/2, its linear part has the solution
//!
//!   m(T) = e^(−dT)·(start + speed·T) + ∫₀ᵀ s·e^(−ds)·(source + growth²·m(T − s)) ds,
//!
//! which bounds the mean of |H|. The sizes come from a few sites, so it is an estimate, not a proof.

use crate::inspect::Features;

/// Below this growth the formulas cancel badly, and the growth makes no difference.
const LEAST_GROWTH: f64 = 1e-3;

/// It describes u less the centre of f's Taylor series, which is what the terms of f multiply.
#[derive(Clone, Debug)]
pub struct Majorant {
    /// The size at t = 0, and t times its rate of change.
    pub start: f64,
    pub speed: f64,
    /// t²·|a_k|. For a series the last stands for all the rest.
    pub terms: Vec<f64>,
    /// t·√|f′ + γ²/4|: its typical value, and its largest.
    pub growth: f64,
    pub fastest_growth: f64,
    /// Re γ·t/2.
    pub damping: f64,
    /// How large the difference can really get, since restoring forces turn it back.
    pub limit: f64,
}

pub(super) fn larger_of_each(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a.max(*b)).collect()
}

/// Σ a_k·u^k, and its derivative.
pub(super) fn force_and_slope(coefficients: &[f64], u: f64) -> (f64, f64) {
    coefficients
        .iter()
        .rev()
        .fold((0.0, 0.0), |(force, slope), a| (force * u + a, slope * u + force))
}

impl Majorant {
    /// One for two fields.
    pub(super) fn joined(&self, other: &Majorant) -> Majorant {
        Majorant {
            start: self.start.max(other.start),
            speed: self.speed.max(other.speed),
            terms: larger_of_each(&self.terms, &other.terms),
            growth: self.growth.max(other.growth),
            fastest_growth: self.fastest_growth.max(other.fastest_growth),
            damping: self.damping,
            limit: self.limit.max(other.limit),
        }
    }

    /// With what narrow features add, which the sites will have missed.
    pub fn with_features(mut self, features: &Features, t: f64) -> Majorant {
        let [phi, psi, source] =
            [&features.phi, &features.psi, &features.f].map(|profiles| profiles.value.mass());
        self.start += phi;
        self.speed += t * psi;
        self.terms[0] += t * t * source;
        self.limit += phi + t * psi + t * t * source;
        self
    }

    /// m(`time`), at this rate of growth.
    fn mean(&self, time: f64, growth: f64) -> f64 {
        let (x, d) = ((growth * time).max(LEAST_GROWTH), self.damping * time);
        let (rising, falling) = ((x - d).exp(), (-x - d).exp());
        let integral = |rate: f64| if rate == 0.0 { 1.0 } else { rate.exp_m1() / rate };
        let parts = [
            (self.start, 0.5 * (rising + falling)),
            (self.speed, 0.5 * time * (rising - falling) / x),
            (self.terms[0], 0.5 * time * time * (integral(x - d) - integral(-x - d)) / x),
        ];
        parts.iter().filter(|(size, _)| *size != 0.0).map(|(size, response)| size * response).sum()
    }

    /// A bound on all that the linear part carries.
    pub fn bound(&self) -> f64 {
        self.mean(1.0, self.fastest_growth)
    }

    /// The size at which the higher terms of f are to be judged.
    pub fn reach(&self) -> f64 {
        // Under damping the solution is largest at first.
        self.mean(1.0, self.growth).max(self.start).min(self.limit)
    }

    /// The power of T as which the solution grows near t. Any high power of a saturating one is
    /// as flat as that of a parabola, or flatter.
    pub fn exponent(&self) -> f64 {
        let power = (self.mean(1.0, self.growth) / self.mean(0.5, self.growth)).log2();
        if power.is_nan() { 2.0 } else { power.clamp(0.0, 2.0) }
    }

    /// The most by which the equation magnifies a disturbance.
    pub fn amplification(&self) -> f64 {
        (0.5 * ((self.growth - self.damping).exp() + (-self.growth - self.damping).exp())).max(1.0)
    }

    /// By how much t²·|f| and t²·|f′| can rise where u is this much larger.
    pub fn excess(&self, height: f64) -> (f64, f64) {
        if height == 0.0 {
            return (0.0, 0.0);
        }
        let at = |u: f64| force_and_slope(&self.terms, u);
        let (low, high) = (at(self.reach()), at(self.reach() + height));
        let linear = self.terms.get(1).map_or(0.0, |slope| slope * height);
        ((high.0 - low.0 - linear).max(0.0), high.1 - low.1)
    }
}
