//! The answer at one point.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::Complex;

/// Two estimates of one value differ by more standard errors with probability about 1e-6.
pub(crate) const AGREEMENT: f64 = 6.0;

/// The estimator that served a point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Estimator {
    /// See [`Method::Classic`](crate::Method::Classic).
    Classic,
    /// See [`Method::Qmc`](crate::Method::Qmc).
    Qmc,
    /// See [`Method::Guided`](crate::Method::Guided).
    Guided,
    /// See [`Method::Spectral`](crate::Method::Spectral).
    Spectral,
}

/// Why an error bar should not be believed. It displays as the cause; see also
/// [`remedy`](crate::remedy()).
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Doubt {
    /// The data break the representation on this cone, by a jump, a pole or a branch cut, or by
    /// not being holomorphic. The text says which, and where.
    Data(String),
    /// A few samples carry the variance, which may be infinite.
    HeavyTails,
    /// The samples are too few to have met the rarer kinds of tree.
    TooFewSamples,
    /// The weights of the trees overflowed.
    Overflow,
    /// Much of the mean sits in trees too rare to have been drawn.
    RareTrees,
    /// Two estimators gave values that their error bars cannot reconcile.
    Disagreement,
    /// No grid within reach resolves the solution, or the equation amplifies rounding too much.
    Unresolved,
    /// The solution, its gradient or f grew without bound before this time, in or near the light cone.
    BlowUp,
    /// The march did not get this far within the time or the work allowed.
    Unfinished,
}

impl Doubt {
    pub(crate) fn cause(&self) -> &str {
        match self {
            Doubt::Data(explanation) => explanation,
            Doubt::HeavyTails => {
                "the samples have heavy tails: a few trees carry the variance, which may be \
                 infinite. The time may be past the method's horizon, or the solution may blow up \
                 before it"
            }
            Doubt::TooFewSamples => "there are too few samples to have met the rarer kinds of tree",
            Doubt::Overflow => {
                "the weights of the trees overflowed: the variance is infinite, and the solution \
                 may blow up before this time"
            }
            Doubt::RareTrees => {
                "much of the mean sits in trees too rare to have been drawn: deep ones, as for \
                 long times and strong damping, or those that meet a high power of u or a narrow \
                 peak. The solution may also blow up before this time"
            }
            Doubt::Disagreement => {
                "two estimators gave values that differ by more than their error bars allow"
            }
            Doubt::Unresolved => {
                "the spectral method cannot resolve the solution: the data are rough or have a \
                 feature between the nodes, or the equation amplifies rounding beyond double \
                 precision, as chaos does"
            }
            Doubt::BlowUp => {
                "the solution seems to blow up before this time, in or near the light cone, or to \
                 form a shock or reach a singularity of f"
            }
            Doubt::Unfinished => {
                "the spectral method did not reach this point within the time or the work allowed; \
                 allow more with max_time, or loosen the tolerance"
            }
        }
    }
}

impl fmt::Display for Doubt {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.cause())
    }
}

/// The solution, or its derivative, at one point, with its error bar.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Estimate {
    /// The mean of the samples, or the value of the finer march.
    pub value: Complex,
    /// The standard error of the real part.
    pub stderr_real: f64,
    /// The standard error of the imaginary part.
    pub stderr_imag: f64,
    /// For intervals by Student's t.
    pub degrees_of_freedom: f64,
    /// The number of trees: 0 for the spectral method.
    pub samples: u64,
    /// Whether the tolerance was met; without one, whether all the samples were drawn.
    pub converged: bool,
    /// `None` if the error bar can be believed.
    pub doubt: Option<Doubt>,
    /// The estimate of α in P(|sample| > x) ~ x^(−α). The variance is finite if α > 2.
    pub tail_index: f64,
    /// The estimator that served.
    pub estimator: Estimator,
    /// The guide's value less `value`: an unbiased estimate of the guide's error.
    pub guide_error: Option<Complex>,
}

impl Estimate {
    /// The root mean square of the complex error.
    pub fn stderr(&self) -> f64 {
        if self.stderr_imag == 0.0 {
            self.stderr_real
        } else {
            self.stderr_real.hypot(self.stderr_imag)
        }
    }

    /// Whether the error bar can be believed. If not, [`doubt`](Self::doubt) says why.
    pub fn reliable(&self) -> bool {
        self.doubt.is_none()
    }

    /// Whether it is all that was asked for.
    pub(crate) fn is_settled(&self) -> bool {
        self.reliable() && self.converged
    }

    pub(crate) fn has_value(&self) -> bool {
        self.samples > 0 || !self.value.is_nan()
    }

    /// The better of two estimates of one value: reliable and converged if possible, then the more
    /// precise. If both are reliable but disagree, it is not.
    pub(crate) fn or_better(self, later: Estimate) -> Estimate {
        let disagree = self.reliable()
            && later.reliable()
            && (self.value - later.value).norm() > AGREEMENT * self.stderr().hypot(later.stderr());
        let rank = |estimate: &Estimate| {
            let says_nothing = !estimate.has_value() && estimate.doubt != Some(Doubt::BlowUp);
            (!estimate.reliable(), !estimate.is_settled(), says_nothing, !estimate.has_value())
        };
        let order = rank(&self)
            .cmp(&rank(&later))
            .then(self.stderr().abs().total_cmp(&later.stderr().abs()));
        let blow_up = [&self, &later].into_iter().find(|one| one.doubt == Some(Doubt::BlowUp));
        let blow_up = blow_up.and_then(|one| one.doubt.clone());
        let mut better = if order.is_lt() { self } else { later };
        // A blow-up that a march has met explains any other doubt.
        better.doubt = better.doubt.map(|own| blow_up.unwrap_or(own));
        if disagree { Estimate { doubt: Some(Doubt::Disagreement), ..better } } else { better }
    }

    /// One whose `error` is an estimate, shared between the parts unless the value is real.
    pub(crate) fn without_samples(
        value: Complex,
        error: f64,
        converged: bool,
        doubt: Option<Doubt>,
    ) -> Estimate {
        let each = error / std::f64::consts::SQRT_2;
        let (stderr_real, stderr_imag) = if value.im == 0.0 { (error, 0.0) } else { (each, each) };
        let missing = Estimate::missing(Estimator::Spectral);
        Estimate {
            value,
            stderr_real,
            stderr_imag,
            degrees_of_freedom: f64::INFINITY,
            converged,
            doubt,
            ..missing
        }
    }

    /// For a point that has no samples yet.
    pub(crate) fn missing(estimator: Estimator) -> Estimate {
        Estimate {
            value: Complex::new(f64::NAN, f64::NAN),
            stderr_real: f64::NAN,
            stderr_imag: f64::NAN,
            degrees_of_freedom: f64::NAN,
            samples: 0,
            converged: false,
            doubt: Some(Doubt::TooFewSamples),
            tail_index: f64::NAN,
            estimator,
            guide_error: None,
        }
    }
}
