//! How to solve: the method, the accuracy and the resources.

use std::time::Duration;

use crate::Data;

/// An estimator, with its settings.
///
/// ```
/// use branchwave::{Classic, Method};
///
/// let paper = Method::Classic(Classic::new().rate(0.25).offspring(&[(1, 0.5), (3, 0.5)]));
/// let corrected = Method::GuidedBy("cos(t)*sin(z)".into());
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum Method {
    /// Trees wherever they are cheap or `samples` is given: `Qmc`, or `Guided` where that is less
    /// work or alone reliable. Otherwise whichever of those and `Spectral` serves for least work.
    #[default]
    Auto,
    /// The estimator of Chan and Privault, with exactly their law.
    Classic(Classic),
    /// A low-variance estimator on scrambled Sobol points. It tunes itself.
    Qmc,
    /// Branches on the error of a Chebyshev approximation, which it builds itself.
    Guided,
    /// Branches on the error of this approximation, a function of the coordinates and the time.
    GuidedBy(Data),
    /// Fourier modes marched through time: for long times, whole fields and periodic domains. It
    /// draws no samples, and its error bar is the distance from a coarser march.
    Spectral,
}

/// The settings of [`Method::Classic`]. What is not set is chosen for each point.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Classic {
    pub(crate) rate: Option<f64>,
    pub(crate) offspring: Option<Vec<(usize, f64)>>,
}

impl Classic {
    /// With nothing set.
    pub fn new() -> Self {
        Self::default()
    }

    /// The rate λ of the exponential lifetimes.
    pub fn rate(self, rate: f64) -> Self {
        Self { rate: Some(rate), ..self }
    }

    /// Pairs (k, q_k): the chance of k children, positive exactly where f has a term in u^k.
    pub fn offspring(self, law: &[(usize, f64)]) -> Self {
        Self { offspring: Some(law.to_vec()), ..self }
    }
}

/// A direction in which to differentiate the solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Derivative {
    /// Along the coordinate with this index, from 0.
    Coordinate(usize),
    /// In time.
    Time,
}

impl Derivative {
    pub(crate) fn axis(self) -> Option<usize> {
        match self {
            Derivative::Coordinate(axis) => Some(axis),
            Derivative::Time => None,
        }
    }
}

/// The options of [`solve`](crate::solve). By default it aims for about three digits.
///
/// ```
/// use branchwave::{Derivative, Method, Options};
///
/// let options = Options::new().method(Method::Qmc).atol(1e-4).derivative(&[Derivative::Time]);
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    pub(crate) method: Method,
    pub(crate) samples: Option<u64>,
    pub(crate) atol: Option<f64>,
    pub(crate) rtol: Option<f64>,
    pub(crate) max_time: Option<Duration>,
    pub(crate) derivative: Vec<Derivative>,
    pub(crate) seed: u64,
    pub(crate) threads: Option<usize>,
}

impl Options {
    /// The defaults: [`Method::Auto`], seed 0, all cores.
    pub fn new() -> Self {
        Self::default()
    }

    /// The estimator.
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Fixes the number of trees a point. A tolerance then only sets `converged`.
    pub fn samples(self, samples: u64) -> Self {
        Self { samples: Some(samples), ..self }
    }

    /// Each point stops when its standard error is at most atol + rtol·|value|.
    pub fn atol(self, atol: f64) -> Self {
        Self { atol: Some(atol), ..self }
    }

    /// See [`atol`](Self::atol).
    pub fn rtol(self, rtol: f64) -> Self {
        Self { rtol: Some(rtol), ..self }
    }

    /// Replaces the default budget of work. Given alone, it asks for the best accuracy in that
    /// time. Every point gets its first block of trees, however long that takes.
    pub fn max_time(self, max_time: Duration) -> Self {
        Self { max_time: Some(max_time), ..self }
    }

    /// Estimates a first or second derivative of the solution instead.
    pub fn derivative(self, directions: &[Derivative]) -> Self {
        Self { derivative: directions.to_vec(), ..self }
    }

    /// A seed gives the same bits on any number of threads.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The number of threads.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }
}
