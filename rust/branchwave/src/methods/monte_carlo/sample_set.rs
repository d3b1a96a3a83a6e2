//! One point's samples under one proposal, and the estimate that they support.

use super::job::Plan;
use super::tuning::policy::{FIRST_ROUND, ROUNDS_A_DOUBLING};
use crate::evidence::{Rival, Sample};
use crate::stats::Tally;
use crate::{Estimate, Estimator};

/// The most blocks in one job.
const LONGEST_SPAN: u64 = 64;

#[derive(Clone, Debug)]
pub struct SampleSet {
    pub plan: Plan,
    /// Whole spans. They do not depend on the rule, so a later run can go on from here.
    pub sums: Tally,
    /// The start of the next span, where a fixed number of samples ends inside it.
    pub partial: Option<Box<Tally>>,
    /// The reliable results of the point's other sets.
    pub rivals: Vec<Rival>,
}

impl SampleSet {
    pub fn new(plan: Plan) -> SampleSet {
        SampleSet { plan, sums: Tally::default(), partial: None, rivals: Vec::new() }
    }

    pub fn settled(&self) -> u64 {
        self.sums.count()
    }

    pub fn samples(&self) -> u64 {
        self.settled() + self.partial.as_ref().map_or(0, |partial| partial.count())
    }

    /// Takes the tally of the trees that follow the settled ones.
    pub fn absorb(&mut self, tally: Tally) {
        self.partial = None;
        if self.settled() + tally.count()
            == span_end(self.settled(), self.plan.proposal.block_size())
        {
            self.sums.merge(&tally);
        } else {
            self.partial = Some(Box::new(tally));
        }
    }

    /// The first count from `samples` on at which a tolerance is looked at. Sobol points come in
    /// powers of two; independent samples can stop sooner.
    pub fn round_end(&self, samples: u64) -> u64 {
        let block = self.plan.proposal.block_size();
        match self.plan.estimator {
            Estimator::Classic => samples
                .max(FIRST_ROUND.0)
                .next_multiple_of((samples.next_power_of_two() / ROUNDS_A_DOUBLING).max(block)),
            _ => samples.max(FIRST_ROUND.1).next_power_of_two(),
        }
    }

    fn tally(&self) -> Tally {
        let mut tally = self.sums.clone();
        self.partial.iter().for_each(|partial| tally.merge(partial));
        tally
    }

    /// The standard deviation of one sample.
    pub fn deviation(&self) -> f64 {
        let [re, im] = self.tally().deviation();
        re.hypot(im)
    }

    /// With `converged` left false: that is for the rule to say.
    pub fn estimate(&self) -> Estimate {
        self.estimate_among(&self.rivals)
    }

    /// This result, for other sets to be checked against, if it is reliable on its own.
    pub fn as_rival(&self) -> Option<Rival> {
        let estimate = self.estimate_among(&[]);
        estimate.reliable().then(|| Rival { value: estimate.value, stderr: estimate.stderr() })
    }

    fn estimate_among(&self, rivals: &[Rival]) -> Estimate {
        let (plan, evidence, tally) = (&self.plan, &self.plan.evidence, self.tally());
        if tally.count() == 0 {
            return Estimate::missing(plan.estimator);
        }
        let (n, value) = (tally.count() as f64, tally.mean());
        let (sampling, degrees_of_freedom) = match plan.estimator {
            Estimator::Classic => {
                (tally.deviation().map(|deviation| deviation / n.sqrt()), n - 1.0)
            }
            _ => tally.replicate_error(),
        };
        // One sample says nothing of the spread.
        let sampling = if n > 1.0 {
            sampling
        } else {
            [if evidence.constant { 0.0 } else { f64::INFINITY }; 2]
        };
        let unseen = evidence.unseen_error(&tally);
        let is_real = value.im == 0.0 && sampling[1] == 0.0;
        let is_finite = tally.is_finite() && !unseen.is_nan();
        let error = |error: f64| if is_finite { error.hypot(unseen) } else { f64::INFINITY };
        let stderr = sampling[0].hypot(sampling[1]);
        Estimate {
            value,
            stderr_real: error(sampling[0]),
            stderr_imag: if is_real { 0.0 } else { error(sampling[1]) },
            degrees_of_freedom: degrees_of_freedom.max(1.0),
            samples: tally.count(),
            converged: false,
            doubt: evidence.doubt(Sample { tally: &tally, stderr, rivals }),
            tail_index: tally.tail_index(),
            estimator: plan.estimator,
            guide_error: plan.approximation.map(|approximation| approximation - value),
        }
    }
}

/// Where the span that starts at tree `first` ends. Spans grow with the run, eight to a doubling,
/// so that short runs still use every thread.
pub fn span_end(first: u64, block: u64) -> u64 {
    let blocks = (first / block + 1).next_power_of_two() / 16;
    first + block * blocks.clamp(1, LONGEST_SPAN)
}
