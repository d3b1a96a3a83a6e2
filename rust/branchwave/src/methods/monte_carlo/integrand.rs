//! A model with the tapes compiled for it so far: one for the equation, and one for each guide.

use std::sync::{Arc, Mutex};

use super::job::Proposal;
use crate::equation::Equation;
use crate::formula::Evaluator;
use crate::guide::Guide;
use crate::inspect::FeatureMeter;
use crate::trees::Law;
use crate::weights::{Model, PointValue, Probe, Style, Weigher};
use crate::{Complex, Derivative, Estimator, Result};

pub struct Integrand {
    pub equation: Equation,
    pub model: Arc<Model>,
    pub probe: Probe,
    pub features: FeatureMeter,
    /// The guide's own value, if there is a guide.
    guide: Option<PointValue>,
    /// The memory that the guide holds.
    pub bytes: usize,
    weighers: Mutex<Vec<Arc<Weigher>>>,
}

impl Integrand {
    pub fn new(
        equation: &Equation,
        estimator: Estimator,
        derivative: &[Derivative],
    ) -> Result<Integrand> {
        let model = Arc::new(Model::new(equation, estimator, derivative)?);
        Ok(Integrand {
            equation: equation.clone(),
            probe: Probe::new(&model),
            features: FeatureMeter::new(equation, derivative),
            model,
            guide: None,
            bytes: 0,
            weighers: Mutex::default(),
        })
    }

    pub fn guided(guide: &Guide, derivative: &[Derivative]) -> Result<Integrand> {
        let integrand = Integrand::new(&guide.remainder, Estimator::Guided, derivative)?;
        Ok(Integrand {
            guide: Some(PointValue::new(&guide.value, &integrand.model)),
            bytes: guide.bytes,
            ..integrand
        })
    }

    /// The value that the trees correct: 0 without a guide.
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
