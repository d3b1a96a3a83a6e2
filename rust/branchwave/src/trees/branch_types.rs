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
//! For the last two, R = 1 in one dimension, and is complex in more.

use std::sync::OnceLock;

use serde::{Deserialize, Serialize};

use super::complex_law::ComplexLaw;
use crate::Complex;
use crate::formula::math::sin_cos_turns;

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
        self.any() && dim > 1
    }

    /// A type, and what is left of the uniform: another one.
    pub(super) fn draw(self, uniform: f64) -> (BranchType, f64) {
        let scaled = uniform * self.count() as f64;
        (self.all().nth(scaled as usize).unwrap_or(BranchType::Value), scaled.fract())
    }

    /// The largest real and imaginary displacements in a cone of height 1.
    pub fn reach(self, dim: usize) -> Complex {
        let reaches = self.all().filter_map(|own| own.law(dim)).map(ComplexLaw::reach);
        reaches
            .fold(Complex::ONE, |most, own| Complex::new(most.re.max(own.re), most.im.max(own.im)))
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
    /// R, for a type of derivative.
    pub(super) fn radius(self, dim: usize, uniform: f64) -> Complex {
        self.law(dim).map_or(Complex::ONE, |law| law.root(uniform))
    }

    fn law(self, dim: usize) -> Option<&'static ComplexLaw> {
        static LAWS: [[OnceLock<ComplexLaw>; 2]; 2] = [const { [const { OnceLock::new() }; 2] }; 2];
        let (half, laws) = (0.5 * dim as f64, &LAWS[dim.checked_sub(2)?]);
        match self {
            BranchType::Value => None,
            BranchType::Rate => Some(laws[0].get_or_init(|| ComplexLaw::new(half, 0.5))),
            BranchType::Gradient => Some(laws[1].get_or_init(|| ComplexLaw::new(half + 1.0, 1.5))),
        }
    }
}

/// ω, from the uniforms of a mark.
pub(super) fn direction(dim: usize, u: f64, v: f64) -> [f64; 3] {
    let ((sin, cos), height) = (sin_cos_turns(v), 1.0 - 2.0 * u);
    let across = ((1.0 - height) * (1.0 + height)).sqrt();
    match dim {
        1 => [1f64.copysign(height), 0.0, 0.0],
        2 => [cos, sin, 0.0],
        _ => [across * cos, across * sin, height],
    }
}
