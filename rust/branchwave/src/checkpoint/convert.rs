//! Between the stored types and the engine's.

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{REVISION, format};
use crate::stats::{Tail, Tally};
use crate::trees::{BranchTypes, Law, Offspring, classic, qmc};
use crate::{Complex, Doubt, Estimate, Estimator};

fn parts(z: Complex) -> [f64; 2] {
    [z.re, z.im]
}

fn complex([re, im]: [f64; 2]) -> Complex {
    Complex::new(re, im)
}

impl format::State {
    /// Of the present revision, with no work under way but that of its points.
    pub fn new(target: Option<format::Target>, points: Vec<Option<format::PointState>>) -> Self {
        Self { revision: REVISION, target, points, spectral: None, stage: None }
    }
}

impl format::PointState {
    pub fn answered(answer: format::Answer) -> Self {
        Self { answer: Some(answer), finished: true, progress: None }
    }
}

impl format::MethodState {
    pub fn of(revision: u32, state: &impl Serialize) -> Self {
        let mut bytes = Vec::new();
        ciborium::into_writer(state, &mut bytes).expect("a vector always has room");
        Self { revision, state: ciborium::Value::Bytes(bytes) }
    }

    /// `None` if it is of another revision.
    pub fn read<T: DeserializeOwned>(&self, revision: u32) -> Option<T> {
        let bytes = self.state.as_bytes().filter(|_| self.revision == revision)?;
        ciborium::from_reader(&bytes[..]).ok()
    }
}

impl format::Answer {
    pub fn of(estimate: Estimate) -> Self {
        Self {
            value: parts(estimate.value),
            stderr: [estimate.stderr_real, estimate.stderr_imag],
            degrees_of_freedom: estimate.degrees_of_freedom,
            samples: estimate.samples,
            converged: estimate.converged,
            doubt: estimate.doubt.map(|doubt| match doubt {
                Doubt::Data(explanation) => format::StoredDoubt::Data(explanation),
                Doubt::HeavyTails => format::StoredDoubt::HeavyTails,
                Doubt::TooFewSamples => format::StoredDoubt::TooFewSamples,
                Doubt::Overflow => format::StoredDoubt::Overflow,
                Doubt::Unresolved => format::StoredDoubt::Unresolved,
                Doubt::BlowUp => format::StoredDoubt::BlowUp,
                Doubt::Unfinished => format::StoredDoubt::Unfinished,
                Doubt::RareTrees => format::StoredDoubt::RareTrees,
                Doubt::Disagreement => format::StoredDoubt::Disagreement,
            }),
            tail_index: estimate.tail_index,
            method: match estimate.estimator {
                Estimator::Classic => format::StoredMethod::Classic,
                Estimator::Spectral => format::StoredMethod::Spectral,
                Estimator::Qmc => format::StoredMethod::Qmc,
                Estimator::Guided => format::StoredMethod::Guided,
            },
            guide_error: estimate.guide_error.map(parts),
        }
    }

    pub fn estimate(&self) -> Estimate {
        Estimate {
            value: complex(self.value),
            stderr_real: self.stderr[0],
            stderr_imag: self.stderr[1],
            degrees_of_freedom: self.degrees_of_freedom,
            samples: self.samples,
            converged: self.converged,
            doubt: self.doubt.clone().map(|doubt| match doubt {
                format::StoredDoubt::Data(explanation) => Doubt::Data(explanation),
                format::StoredDoubt::HeavyTails => Doubt::HeavyTails,
                format::StoredDoubt::TooFewSamples => Doubt::TooFewSamples,
                format::StoredDoubt::Overflow => Doubt::Overflow,
                format::StoredDoubt::Unresolved => Doubt::Unresolved,
                format::StoredDoubt::BlowUp => Doubt::BlowUp,
                format::StoredDoubt::Unfinished => Doubt::Unfinished,
                format::StoredDoubt::RareTrees => Doubt::RareTrees,
                format::StoredDoubt::Disagreement => Doubt::Disagreement,
            }),
            tail_index: self.tail_index,
            estimator: match self.method {
                format::StoredMethod::Classic => Estimator::Classic,
                format::StoredMethod::Spectral => Estimator::Spectral,
                format::StoredMethod::Qmc => Estimator::Qmc,
                format::StoredMethod::Guided => Estimator::Guided,
            },
            guide_error: self.guide_error.map(complex),
        }
    }
}

impl format::StoredLaw {
    pub fn of(law: &Law) -> Self {
        let Offspring { survival, ratio, most } = law.offspring();
        let offspring = format::StoredOffspring {
            at_least: survival.clone(),
            tail_ratio: *ratio,
            most: (*most != usize::MAX).then_some(*most as u64),
        };
        match law {
            Law::Classic(law) => {
                Self::Classic { rate: law.rate, rate_times_t: law.events, offspring }
            }
            Law::Qmc(law) => Self::Qmc {
                eagerness: law.eagerness,
                haste: match law.timing {
                    qmc::Timing::Haste(haste) => Some(haste),
                    qmc::Timing::Ends => None,
                },
                certain_children: law.certain,
                offspring,
                has_rate_branches: law.types.rate,
                has_gradient_branches: law.types.gradient,
            },
        }
    }

    pub fn law(&self) -> Law {
        let (Self::Classic { offspring, .. } | Self::Qmc { offspring, .. }) = self;
        let offspring = Offspring {
            survival: offspring.at_least.clone(),
            ratio: offspring.tail_ratio,
            most: offspring.most.map_or(usize::MAX, |most| most as usize),
        };
        match *self {
            Self::Classic { rate, rate_times_t, .. } => {
                Law::Classic(classic::ClassicLaw { rate, offspring, events: rate_times_t })
            }
            Self::Qmc {
                eagerness,
                haste,
                certain_children,
                has_rate_branches: rate,
                has_gradient_branches: gradient,
                ..
            } => {
                let timing = haste.map_or(qmc::Timing::Ends, qmc::Timing::Haste);
                let (children, types) =
                    ((certain_children, offspring), BranchTypes { rate, gradient });
                Law::Qmc(qmc::QmcLaw::new((eagerness, timing), children, types))
            }
        }
    }
}

impl format::Sums {
    pub fn of(tally: &Tally) -> Self {
        Self {
            count: tally.count,
            guide_value: parts(tally.offset),
            exponent: tally.unit,
            origin: tally.origin,
            sums: tally.sums,
            squares: tally.squares,
            spread: tally.spread,
            tail_top: tally.tail.top,
            tail_counts: tally.tail.counts,
        }
    }

    pub fn tally(&self) -> Tally {
        Tally {
            count: self.count,
            offset: complex(self.guide_value),
            unit: self.exponent,
            origin: self.origin,
            sums: self.sums,
            squares: self.squares,
            spread: self.spread,
            tail: Tail { top: self.tail_top, counts: self.tail_counts },
        }
    }
}
