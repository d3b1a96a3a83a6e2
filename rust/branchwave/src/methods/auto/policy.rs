//! Which method is tried when, and for how much counted work.

use crate::methods::{Request, StoppingRule, WORK_PER_SECOND};
use crate::{Doubt, Estimate, Estimator};

/// Trees are unbiased, so they are preferred wherever the whole call takes less than this, and one
/// point less than that.
const CHEAP: (f64, f64) = (1.0 * WORK_PER_SECOND, 0.5 * WORK_PER_SECOND);
/// The least that trees take for a point.
const LEAST_FOR_A_POINT: f64 = 2e-4 * WORK_PER_SECOND;
/// With more points than this, the latest shows first whether trees are cheap.
const FEW_POINTS: usize = 8;
/// Then each method in turn may have this much for a few points, where either could be the cheaper.
const BRIEF: f64 = 6.0 * WORK_PER_SECOND;
/// And this much, before either has all that the call allows.
const MODERATE: f64 = 15.0 * WORK_PER_SECOND;
/// Trees take at least about this much to improve on a reliable march at one point.
const LEAST_TO_IMPROVE: f64 = 0.1 * WORK_PER_SECOND;
/// With a time limit alone, a point goes on until its error is this share of its value.
const NEAR_ROUNDING: f64 = 1e-11;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    Trees,
    Spectral,
    /// In z, between values from trees.
    Interpolation,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    /// As `Cheap`, for the latest point alone.
    Pilot,
    Cheap,
    Brief,
    Moderate,
    Full,
}

pub const STAGES: [(Family, Effort); 9] = [
    (Family::Trees, Effort::Pilot),
    (Family::Trees, Effort::Cheap),
    (Family::Interpolation, Effort::Full),
    (Family::Spectral, Effort::Brief),
    (Family::Trees, Effort::Brief),
    (Family::Spectral, Effort::Moderate),
    (Family::Trees, Effort::Moderate),
    (Family::Spectral, Effort::Full),
    (Family::Trees, Effort::Full),
];

impl Effort {
    /// Whether trees could better a march at so many points. Each takes its own trees, so for a whole
    /// field that would take hours.
    pub fn can_improve(self, rule: &StoppingRule, points: usize) -> bool {
        let most = if self == Effort::Full { rule.whole_budget } else { MODERATE };
        points as f64 * LEAST_TO_IMPROVE <= most
    }

    /// The rule for a stage with so many open points; `None` if it is not worth running.
    pub fn rule(self, rule: &StoppingRule, points: usize) -> Option<StoppingRule> {
        let cheap = (CHEAP.0 / points as f64).min(CHEAP.1);
        let (budget, stake) = match self {
            Effort::Pilot if points <= FEW_POINTS => return None,
            Effort::Pilot | Effort::Cheap if cheap < LEAST_FOR_A_POINT => return None,
            Effort::Pilot | Effort::Cheap => (cheap, CHEAP.0),
            Effort::Brief if points > FEW_POINTS => return None,
            Effort::Brief => (BRIEF / points as f64, BRIEF),
            Effort::Moderate => (MODERATE / points as f64, MODERATE),
            Effort::Full => return Some(*rule),
        };
        Some(StoppingRule {
            budget: budget.min(rule.budget),
            stake: stake.min(rule.stake),
            ..*rule
        })
    }
}

/// Whether no later stage could do anything for a point with this answer.
pub fn is_final(estimate: &Estimate, Request { rule, problem, .. }: &Request) -> bool {
    match estimate.doubt {
        // Walls and derivatives in f can give the trees a defect that a march does not have.
        Some(Doubt::Data(_)) => {
            let is_plain = problem.equation().domain.is_none() && !problem.equations().has_slopes();
            estimate.estimator != Estimator::Spectral && is_plain
        }
        _ if rule.until_time_limit => {
            estimate.reliable() && estimate.stderr() <= NEAR_ROUNDING * estimate.value.norm()
        }
        _ => estimate.is_settled(),
    }
}
