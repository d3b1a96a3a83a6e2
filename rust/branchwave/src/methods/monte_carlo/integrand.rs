//! A model with the tapes compiled for it so far: one for the equation, and one for each guide.

use std::sync::{Arc, Mutex};

use super::job::Proposal;
use crate::formula::Evaluator;
use crate::guide::Guide;
use crate::inspect::FeatureMeter;
use crate::trees::Law;
use crate::walls::Unfolding;
use crate::weights::{Model, PointValue, Probe, Style, Weigher};
use crate::{Complex, Derivative, Estimator, Result};

pub struct Integrand {
    /// The equation before any guide is taken out.
    pub unfolding: Arc<Unfolding>,
    pub model: Arc<Model>,
    pub probe: Probe,
    pub features: FeatureMeter,
    /// The sum of the guide and the lift, if there is either.
    guide: Option<PointValue>,
    /// The memory that the guide holds.
    pub bytes: usize,
    weighers: Mutex<Vec<Arc<Weigher>>>,
}

impl Integrand {
    pub fn new(
        unfolding: Arc<Unfolding>,
        guide: Option<&Guide>,
        estimator: Estimator,
        derivative: &[Derivative],
    ) -> Result<Integrand> {
        let equation = guide.map_or(&unfolding.equation, |guide| &guide.remainder);
        let model = Arc::new(Model::new(equation, estimator, derivative)?);
        let known = guide.iter().fold(unfolding.lift.clone(), |lift, guide| lift + &guide.value);
        Ok(Integrand {
            probe: Probe::new(&model),
            features: FeatureMeter::new(equation, derivative),
            guide: (!known.is_zero()).then(|| PointValue::new(&known, &model)),
            bytes: guide.map_or(0, |guide| guide.bytes),
            weighers: Mutex::default(),
            model,
            unfolding,
        })
    }

    /// The value that the trees correct: 0 without a guide or a lift.
    pub fn guide_value(&self, z: &[Complex], t: f64, evaluator: &mut Evaluator) -> Result<Complex> {
        self.guide.as_ref().map_or(Ok(Complex::ZERO), |guide| guide.at(z, t, evaluator))
    }

    pub fn weigher(&self, proposal: &Proposal) -> Arc<Weigher> {
        let roulette = match &proposal.law {
            Law::Classic(_) => None,
            Law::Qmc(law) => Some(law.offspring.clone()),
        };
        let style = Style { roulette, real_point: proposal.real_point };
        let weighers = || self.weighers.lock().expect("no panic holds the lock");
        if let Some(weigher) = weighers().iter().find(|weigher| weigher.style == style) {
            return weigher.clone();
        }
        // Compiled outside the lock: a guide's derivatives may be built on other threads.
        let weigher = Arc::new(Weigher::new(self.model.clone(), style));
        weighers().push(weigher.clone());
        weigher
    }
}
