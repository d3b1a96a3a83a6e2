//! Format version 2: these types as CBOR, by the names of their fields.
//!
//! Released files must keep opening. Never rename or remove a field or a variant, and give a new
//! field a default. Complex numbers are [re, im].

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct State<P = Progress> {
    /// See [`REVISION`](super::REVISION).
    pub revision: u32,
    /// What the run aimed at, if that is known.
    pub target: Option<Target>,
    /// In the order of the call; `None` for a point not yet begun.
    pub points: Vec<Option<PointState<P>>>,
    /// The marches under way, for the spectral method.
    #[serde(default)]
    pub spectral: Option<MethodState>,
    /// For the automatic method.
    #[serde(default = "Option::default")]
    pub stage: Option<StoredStage<P>>,
}

/// Work under way that only the same revision of a method can continue, as CBOR of its own.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct MethodState {
    pub revision: u32,
    pub state: ciborium::Value,
}

/// Where the automatic method has got to.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct StoredStage<P = Progress> {
    pub index: usize,
    /// The points that this stage works on, and the state of its method; `None` after the last.
    pub points: Vec<usize>,
    pub state: Option<Box<State<P>>>,
    pub was_marched: Vec<usize>,
    pub continues_sums: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Target {
    pub samples: Option<u64>,
    /// [atol, rtol].
    pub tolerance: Option<[f64; 2]>,
    pub until_time_limit: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct PointState<P = Progress> {
    pub answer: Option<Answer>,
    /// Whether the run had done all that it would for its target.
    pub finished: bool,
    pub progress: Option<P>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Answer {
    pub value: [f64; 2],
    pub stderr: [f64; 2],
    pub degrees_of_freedom: f64,
    pub samples: u64,
    pub converged: bool,
    pub doubt: Option<StoredDoubt>,
    pub tail_index: f64,
    pub method: StoredMethod,
    pub guide_error: Option<[f64; 2]>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum StoredDoubt {
    Data(String),
    HeavyTails,
    TooFewSamples,
    Overflow,
    RareTrees,
    Disagreement,
    Unresolved,
    BlowUp,
    Unfinished,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum StoredMethod {
    Classic,
    Qmc,
    Guided,
    Spectral,
}

/// All that is needed to go on sampling at one point.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Progress {
    pub samples: Vec<StoredSamples>,
    pub guide_search: StoredSearch,
    /// In multiply-adds.
    pub work: f64,
    /// The value and the standard error of the last guide that was given up.
    pub dropped: Option<([f64; 2], f64)>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct StoredSearch {
    pub degrees_tried: usize,
    pub on_own_region: bool,
    pub least_remainder: Option<f64>,
    pub tried_since_gain: usize,
}

/// The samples of one law, with one guide or none.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct StoredSamples {
    pub guide: Option<StoredGuide>,
    /// Whether the guide has yet to be compared with the one before.
    pub is_pilot: bool,
    pub law: StoredLaw,
    /// Of whole jobs, and of a last job that a fixed number of samples cut short.
    pub sums: Sums,
    pub partial_sums: Option<Sums>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct StoredGuide {
    pub centre: Vec<[f64; 2]>,
    pub spread: f64,
    pub time: f64,
    pub degree: usize,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum StoredLaw {
    Classic {
        rate: f64,
        rate_times_t: f64,
        offspring: StoredOffspring,
    },
    /// No `haste` stands for the lifetimes of guided trees.
    Qmc {
        eagerness: f64,
        haste: Option<f64>,
        certain_children: usize,
        offspring: StoredOffspring,
        #[serde(default)]
        has_rate_branches: bool,
        #[serde(default)]
        has_gradient_branches: bool,
    },
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct StoredOffspring {
    /// P(J ≥ k) for k = 1, 2, …, and its ratio from there on.
    pub at_least: Vec<f64>,
    pub tail_ratio: f64,
    /// `None` for a power series.
    pub most: Option<u64>,
}

/// A sample is `guide_value` + 2^`exponent`·(`origin` + d). The sums are of the deviations d.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Sums {
    pub count: u64,
    pub guide_value: [f64; 2],
    pub exponent: i32,
    pub origin: [f64; 2],
    /// For the real and the imaginary part, by replicate.
    pub sums: [[f64; 32]; 2],
    pub squares: [f64; 2],
    /// Σr² and Σr⁴, with r a sample's distance from the typical one of its block.
    pub spread: [f64; 2],
    /// Counts of r² by biased binary exponent, from `tail_top` downwards.
    pub tail_top: u16,
    pub tail_counts: [u64; 32],
}
