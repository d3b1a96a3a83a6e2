//! Branches for the derivatives that f reads.
//!
//! A node estimates every unknown and every such derivative. Its branch has one *type*, drawn evenly,
//! and adds to the estimates of that type alone. After the time s it has moved by s·R·ω:
//!
//! | Type     | Moments of R²      | Weight      |
//! |----------|--------------------|-------------|
//! | u        | (d/2)ₙ/(3/2)ₙ      | s ds        |
//! | u_t      | (d/2)ₙ/(1/2)ₙ      | ds          |
//! | ∂u/∂y_j  | (d/2 + 1)ₙ/(3/2)ₙ  | d·ω_j/R ds  |
//!
//! For the last two, R = 1 in one dimension, and is complex in more. For u it is complex above three.

use std::sync::OnceLock;

use serde::{Deserialize, Serialize};

use super::complex_law::ComplexLaw;
use crate::Complex;
use crate::formula::MOST_DIMENSIONS;
use crate::formula::math::sin_cos_turns;
use crate::inspect::MarkCircle;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BranchType {
    Value,
    Rate,
    Gradient,
}

/// Which there are besides [`BranchType::Value`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct BranchTypes {
    pub rate: bool,
    pub gradient: bool,
}

impl BranchTypes {
    pub fn any(self) -> bool {
        self.rate || self.gradient
    }

    pub fn count(self) -> usize {
        self.all().count()
    }

    pub fn are_complex(self, dim: usize) -> bool {
        self.circles(dim).next().is_some()
    }

    /// A type, and what is left of the uniform: another one.
    pub(super) fn draw(self, uniform: f64) -> (BranchType, f64) {
        let scaled = uniform * self.count() as f64;
        (self.all().nth(scaled as usize).unwrap_or(BranchType::Value), scaled.fract())
    }

    /// Those of the types whose R is complex.
    pub fn circles(self, dim: usize) -> impl Iterator<Item = &'static MarkCircle> {
        self.all().filter_map(move |own| own.law(dim)).map(|law| &law.circle)
    }

    fn all(self) -> impl Iterator<Item = BranchType> {
        let rate = self.rate.then_some(BranchType::Rate);
        [BranchType::Value]
            .into_iter()
            .chain(rate)
            .chain(self.gradient.then_some(BranchType::Gradient))
    }
}

impl BranchType {
    /// R, unless it is real and random.
    pub fn radius(self, dim: usize, uniform: f64) -> Complex {
        self.law(dim).map_or(Complex::ONE, |law| law.root(uniform))
    }

    pub(super) fn law(self, dim: usize) -> Option<&'static ComplexLaw> {
        static LAWS: [[OnceLock<Box<ComplexLaw>>; 3]; MOST_DIMENSIONS] =
            [const { [const { OnceLock::new() }; 3] }; MOST_DIMENSIONS];
        let (half, laws) = (0.5 * dim as f64, &LAWS[dim - 1]);
        let (a, b) = match self {
            BranchType::Value => (half, 1.5),
            BranchType::Rate => (half, 0.5),
            BranchType::Gradient => (half + 1.0, 1.5),
        };
        (a > b).then(|| &**laws[self as usize].get_or_init(|| Box::new(ComplexLaw::new(a, b))))
    }
}

/// ω up to three dimensions, from the uniforms of a mark.
pub(super) fn direction(dim: usize, u: f64, v: f64) -> [f64; 3] {
    let ((sin, cos), height) = (sin_cos_turns(v), 1.0 - 2.0 * u);
    let across = ((1.0 - height) * (1.0 + height)).sqrt();
    match dim {
        1 => [1f64.copysign(height), 0.0, 0.0],
        2 => [cos, sin, 0.0],
        _ => [across * cos, across * sin, height],
    }
}
