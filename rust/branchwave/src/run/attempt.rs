//! One point's samples under one recipe, and the estimate that they support.

use serde::{Deserialize, Serialize};

use super::job::{Survey, Temper};
use crate::stats::Tally;
use crate::{Doubt, Estimate, Estimator};

/// A sample must expect this many of the rarest kind of root.
const FEWEST_EVENTS: f64 = 20.0;
/// Fewer samples than this cannot show their own tail.
const FEWEST_SAMPLES: u64 = 64;
/// The most blocks in one job.
const LONGEST_SPAN: u64 = 64;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Attempt {
    pub survey: Survey,
    /// Whole spans. They do not depend on the goal, so a later run can go on from here.
    settled: Tally,
    /// The start of the next span, where a fixed number of samples ends inside it.
    partial: Option<Box<Tally>>,
}

impl Attempt {
    pub fn new(survey: Survey) -> Attempt {
        Attempt { survey, settled: Tally::default(), partial: None }
    }

    pub fn settled(&self) -> u64 {
        self.settled.count()
    }

    pub fn samples(&self) -> u64 {
        self.settled() + self.partial.as_ref().map_or(0, |partial| partial.count())
    }

    /// Takes the tally of the trees that follow the settled ones.
    pub fn absorb(&mut self, tally: Tally) {
        self.partial = None;
        if self.settled() + tally.count()
            == span_end(self.settled(), self.survey.recipe.law.block_size())
        {
            self.settled.merge(&tally);
        } else {
            self.partial = Some(Box::new(tally));
        }
    }

    /// The first count from `samples` on at which a tolerance is looked at. Sobol points come in
    /// powers of two; independent samples can stop sooner.
    pub fn round_end(&self, samples: u64) -> u64 {
        let block = self.survey.recipe.law.block_size();
        match self.survey.estimator {
            Estimator::Classic => {
                samples.max(2048).next_multiple_of((samples.next_power_of_two() / 8).max(block))
            }
            _ => samples.max(512).next_power_of_two(),
        }
    }

    fn tally(&self) -> Tally {
        let mut tally = self.settled.clone();
        self.partial.iter().for_each(|partial| tally.merge(partial));
        tally
    }

    /// The standard deviation of one sample.
    pub fn deviation(&self) -> f64 {
        let [re, im] = self.tally().deviation();
        re.hypot(im)
    }

    /// With `converged` left false: that is for the goal to say.
    pub fn estimate(&self) -> Estimate {
        let (survey, tally) = (&self.survey, self.tally());
        if tally.count() == 0 {
            return Estimate::missing(survey.estimator);
        }
        let n = tally.count() as f64;
        let value = survey.offset + tally.mean();
        let (sampling, degrees_of_freedom) = match survey.estimator {
            Estimator::Classic => {
                (tally.deviation().map(|deviation| deviation / n.sqrt()), n - 1.0)
            }
            _ => tally.replicate_error(),
        };
        // One sample says nothing of the spread.
        let sampling = if n > 1.0 {
            sampling
        } else {
            [if survey.deterministic { 0.0 } else { f64::INFINITY }; 2]
        };
        let floor = self.floor(&tally);
        let is_real = value.im == 0.0 && sampling[1] == 0.0;
        let error = |error: f64| if tally.is_finite() { error.hypot(floor) } else { f64::INFINITY };
        Estimate {
            value,
            stderr_real: error(sampling[0]),
            stderr_imag: if is_real { 0.0 } else { error(sampling[1]) },
            degrees_of_freedom: degrees_of_freedom.max(1.0),
            samples: tally.count(),
            converged: false,
            doubt: self.doubt(&tally),
            tail_index: tally.tail_index(),
            estimator: survey.estimator,
            guide_error: survey.approximation.map(|approximation| approximation - value),
        }
    }

    /// The error that the spread of the samples cannot show.
    fn floor(&self, tally: &Tally) -> f64 {
        let survey = &self.survey;
        if survey.deterministic {
            return 0.0;
        }
        let largest = tally.largest_deviation();
        // Every replicate can land on the same side of a jump.
        let step = if largest > 0.0 { largest } else { survey.size };
        // What n trees have missed takes up a few n-ths of the cone at most.
        let unseen =
            (2.0 * survey.hidden).max(if survey.rough { step } else { 0.0 }) / tally.count() as f64;
        let exact = largest == 0.0 && survey.estimator != Estimator::Guided;
        unseen.hypot(if exact { 0.0 } else { survey.floor })
    }

    fn doubt(&self, tally: &Tally) -> Option<Doubt> {
        let survey = &self.survey;
        if let Some(defect) = &survey.defect {
            Some(Doubt::Data(defect.clone()))
        } else if !tally.is_finite() {
            Some(Doubt::Overflow)
        } else if survey.deterministic {
            None
        } else if tally.count() < FEWEST_SAMPLES
            || (tally.count() as f64) * survey.rarest < FEWEST_EVENTS
        {
            Some(Doubt::TooFewSamples)
        } else if tally.largest_deviation() > survey.floor
            && tally.carriers() < carriers_needed(survey.temper, tally.tail_index())
        {
            Some(Doubt::HeavyTails)
        } else {
            None
        }
    }
}

/// The heavier a tail looks, the more samples must carry the variance to show that it has ended.
fn carriers_needed(temper: Temper, tail_index: f64) -> f64 {
    match (temper, tail_index) {
        (Temper::Tame, _) => 4.0,
        (Temper::Ordinary, ..2.0) => 32.0,
        (Temper::Ordinary, ..3.0) => 12.0,
        (Temper::Ordinary, _) => 5.0,
        (Temper::Explosive, ..2.0) => 256.0,
        (Temper::Explosive, ..3.0) => 64.0,
        (Temper::Explosive, _) => 24.0,
        (Temper::Wild, _) => f64::INFINITY,
    }
}

/// Where the span that starts at tree `first` ends. Spans grow with the run, eight to a doubling,
/// so that short runs still use every thread.
pub fn span_end(first: u64, block: u64) -> u64 {
    let blocks = (first / block + 1).next_power_of_two() / 16;
    first + block * blocks.clamp(1, LONGEST_SPAN)
}
