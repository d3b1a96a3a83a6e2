//! The yardstick: the paper's algorithm as a careful programmer would write it for one problem.
//! Recursive, scalar, on one thread, with the data and their gradient written out by hand.
//!
//! `scalar-recursion CASE Z T RATE SAMPLES` prints the mean's two parts, the variance, and seconds.

use std::f64::consts::{PI, TAU};
use std::time::Instant;

use num_complex::Complex64 as Complex;
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

/// f = cubic·u³ − u. `weight(y, x, t)` is the boundary weight at z + c·y, for the mark x.
struct Recursion<const D: usize, Weight> {
    cubic: f64,
    rate: f64,
    weight: Weight,
    random: Xoshiro256PlusPlus,
}

impl<const D: usize, Weight: Fn([f64; D], [f64; D], f64) -> Complex> Recursion<D, Weight> {
    fn uniform(&mut self) -> f64 {
        (self.random.next_u64() >> 11) as f64 / (1u64 << 53) as f64
    }

    fn mark(&mut self, s: f64) -> [f64; D] {
        let u = self.uniform();
        let height = if D == 2 { u } else { 2.0 * u - 1.0 };
        if D == 1 {
            return [s * height; D];
        }
        let (sin, cos) = (TAU * self.uniform()).sin_cos();
        let radius = s * (1.0 - height * height).sqrt();
        std::array::from_fn(|k| [radius * cos, radius * sin, s * height][k])
    }

    fn tree(&mut self, y: [f64; D], t: f64) -> Complex {
        let tau = -(1.0 - self.uniform()).ln() / self.rate;
        let x = self.mark(tau.min(t));
        if tau >= t {
            return (self.weight)(y, x, t) * (self.rate * t).exp();
        }
        let moved = std::array::from_fn(|k| y[k] + x[k]);
        let factor = 2.0 * (self.rate * tau).exp() * tau / self.rate;
        let first = self.tree(moved, t - tau);
        if self.uniform() < 0.5 {
            return first * -factor;
        }
        first * self.tree(moved, t - tau) * self.tree(moved, t - tau) * (self.cubic * factor)
    }
}

struct Settings {
    z: f64,
    t: f64,
    rate: f64,
    samples: f64,
}

fn run<const D: usize>(
    settings: &Settings,
    cubic: f64,
    weight: impl Fn([f64; D], [f64; D], f64) -> Complex,
) {
    let &Settings { t, rate, samples, .. } = settings;
    let mut recursion =
        Recursion { cubic, rate, weight, random: Xoshiro256PlusPlus::seed_from_u64(1) };
    let start = Instant::now();
    let (mut sum, mut squares) = (Complex::ZERO, 0.0);
    for _ in 0..samples as u64 {
        let h = recursion.tree([0.0; D], t);
        (sum, squares) = (sum + h, squares + h.norm_sqr());
    }
    let (mean, seconds) = (sum / samples, start.elapsed().as_secs_f64());
    println!("{} {} {} {seconds}", mean.re, mean.im, squares / samples - mean.norm_sqr());
}

/// φ = tanh(iΣz/√(6d)), ψ = −√(2/3)·(1 − φ²), c = i.
fn travelling<const D: usize>(settings: &Settings) {
    let scale = (6.0 * D as f64).sqrt().recip();
    let phi = |y: f64| Complex::new(-scale * y, scale * D as f64 * settings.z).tanh();
    run::<D>(settings, 1.0, |y, x, t| {
        let (y, x) = (y.iter().sum::<f64>(), x.iter().sum::<f64>());
        let (at_mark, drift) = (phi(y + x), t * (2.0f64 / 3.0).sqrt());
        let sech_squared = 1.0 - at_mark * at_mark;
        match D {
            1 => 0.5 * (phi(y + t) + phi(y - t)) - sech_squared * drift,
            _ => at_mark - sech_squared * (scale * x + drift),
        }
    });
}

/// φ = sin πz₁ · sin πz₂ = −ψ.
fn sine(settings: &Settings, c: Complex) {
    run::<2>(settings, -1.0, |y, x, t| {
        let [a, b] = [0, 1].map(|k| PI * (settings.z + c * (y[k] + x[k])));
        let (sin_a, sin_b) = (a.sin(), b.sin());
        (1.0 - t) * sin_a * sin_b + PI * c * (x[0] * a.cos() * sin_b + x[1] * sin_a * b.cos())
    });
}

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [z, t, rate, samples] = [1, 2, 3, 4].map(|k| arguments[k].parse().expect("a number"));
    let settings = Settings { z, t, rate, samples };
    match arguments[0].as_str() {
        "travelling-1d" => travelling::<1>(&settings),
        "travelling-2d" => travelling::<2>(&settings),
        "travelling-3d" => travelling::<3>(&settings),
        "klein-gordon" => sine(&settings, Complex::ONE),
        "focusing" => sine(&settings, Complex::I),
        other => panic!("there is no case {other}"),
    }
}
