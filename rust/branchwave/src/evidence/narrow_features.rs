//! What narrow features of the data can do to a mean whose samples have missed them.

use serde::{Deserialize, Serialize};

use super::rare_trees::RareTrees;
use super::still_unseen;
use crate::inspect::{Features, Profile, Profiles, SCALES, radius};
use crate::weights::Majorant;

/// What n samples have missed takes up this many n-ths of the cone, as a standard error.
const MISSED: f64 = 2.0;
/// Nodes do not fill the cone evenly, so a feature may be met this much less often than its volume says.
const UNEVENNESS: f64 = 4.0;
/// From this scale down, 1/32 of the radius, one tree seldom meets a feature twice.
const FIRST_NARROW_SCALE: usize = 3;

/// The features of one width, in units of the answer.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct NarrowFeature {
    /// The least probability that a tree meets one.
    chance: f64,
    /// What a tree gains by that.
    height: f64,
    /// The most that they add to the mean.
    pub mass: f64,
}

impl NarrowFeature {
    pub(super) fn magnified(self, factor: f64) -> NarrowFeature {
        NarrowFeature { height: self.height * factor, mass: self.mass * factor, ..self }
    }

    pub(super) fn unseen(&self, samples: f64) -> f64 {
        match still_unseen(samples * self.chance) {
            0.0 => 0.0,
            doubt => doubt * self.mass.min(MISSED * self.height / samples),
        }
    }
}

/// The features by width, the trees that meet one repeatedly, and the height of steep fronts.
/// For a derivative of u, these are in units of the cone.
pub fn narrow_features(
    features: &Features,
    majorant: &Majorant,
    dim: usize,
    t: f64,
) -> (Vec<NarrowFeature>, Vec<RareTrees>, f64) {
    let amplified = |size: f64| if size == 0.0 { 0.0 } else { size * majorant.amplification() };
    let parts = [(&features.phi, 1.0, dim), (&features.psi, t, dim), (&features.f, t * t, dim + 1)];
    let largest = |Profiles { value, derivative }: &Profiles, of: &dyn Fn(&Profile) -> f64| {
        of(value).max(of(derivative))
    };
    let (mut found, mut repeats) = (Vec::new(), Vec::new());
    for scale in 1..SCALES {
        // A peak of φ travels on as a peak of u, where f may be far larger and steeper.
        let Profile { heights, masses, .. } = &features.phi.value;
        let (force, stiffness) = majorant.excess(heights[scale]);
        let share = if heights[scale] > 0.0 { masses[scale] / heights[scale] } else { 0.0 };
        for (index, (profiles, weight, axes)) in parts.into_iter().enumerate() {
            let force = if index == 0 { 0.5 * force } else { 0.0 };
            let height = weight * largest(profiles, &|profile| profile.heights[scale]) + force;
            let mass = weight * largest(profiles, &|profile| profile.masses[scale]) + force * share;
            if height > 0.0 {
                let chance = radius(scale).powi(axes as i32) / UNEVENNESS;
                found.push(NarrowFeature {
                    chance,
                    height: amplified(height),
                    mass: amplified(mass),
                });
            }
        }
        // A potential of strength σ multiplies u by up to e^σ, mostly in trees that meet it σ times.
        let narrow = |profile: &Profile, strength: f64| {
            if profile.stands_out(scale) { strength } else { 0.0 }
        };
        let strength = narrow(&features.potential, t * t * features.potential.masses[scale])
            + narrow(&features.phi.value, stiffness * share);
        if scale >= FIRST_NARROW_SCALE && strength > 0.0 {
            repeats.push(RareTrees {
                chance: radius(scale).powf(2.0 + strength) / UNEVENNESS,
                worth: majorant.bound() * (strength.exp_m1() - strength),
            });
        }
    }
    let step =
        parts.map(|(profiles, weight, _)| weight * largest(profiles, &|profile| profile.step));
    (found, repeats, amplified(step.into_iter().fold(0.0, f64::max)))
}
