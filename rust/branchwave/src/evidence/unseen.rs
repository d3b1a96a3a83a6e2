//! All that a sample may miss at one point, gathered from the majorant and the narrow features.

use serde::{Deserialize, Serialize};

use super::narrow_features::{NarrowFeature, narrow_features};
use super::rare_trees::{RareTrees, rare_trees};
use crate::inspect::{Features, LargeValues};
use crate::trees::Law;
use crate::weights::Sizes;

/// Trees that show the mean less often than this are not met by a first round of samples.
const DEEP: f64 = 1.0 / 64.0;

/// In units of the answer.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Unseen {
    pub(super) features: Vec<NarrowFeature>,
    pub(super) rare_trees: Vec<RareTrees>,
    /// The height of a jump, where the samples cannot be relied on to show it.
    pub step: f64,
    /// The majorant's bound on the mean of the trees.
    pub bound: f64,
    /// Whether that mean sits in deep trees.
    pub(super) is_deep: bool,
}

impl Unseen {
    /// Takes in the trees that meet large data off the real axes. `gain` takes those to the answer.
    pub fn include(&mut self, values: &[LargeValues], gain: f64) {
        let trees =
            |&LargeValues { chance, size }| RareTrees { chance, worth: chance * size * gain };
        self.rare_trees.extend(values.iter().filter(|own| own.chance > 0.0).map(trees));
    }

    /// `magnification` takes a size of u to one of the derivative asked for.
    pub fn new(
        sizes: &Sizes,
        features: Option<&Features>,
        law: &Law,
        dim: usize,
        magnification: f64,
    ) -> Unseen {
        let mut majorant = sizes.majorant.clone();
        let (mut narrow, mut repeats, mut step) = Default::default();
        if let Some(features) = features {
            majorant = majorant.with_features(features, sizes.time);
            (narrow, repeats, step) = narrow_features(features, &majorant, dim, sizes.time);
        }
        let (deep, high_terms) = rare_trees(&majorant, law);
        let trees = deep.into_iter().chain(high_terms).chain(repeats);
        Unseen {
            features: narrow.into_iter().map(|feature| feature.magnified(magnification)).collect(),
            rare_trees: trees.map(|trees| trees.magnified(magnification)).collect(),
            step: step * magnification,
            bound: majorant.bound() * magnification,
            is_deep: deep.is_some_and(|deep| deep.chance < DEEP),
        }
    }
}
