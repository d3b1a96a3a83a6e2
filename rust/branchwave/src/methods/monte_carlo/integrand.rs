//! A model with the tapes compiled for it so far: one for the equation, and one for each guide.

use std::sync::{Arc, Mutex};

use super::high_dimension::HighDimension;
use super::job::Proposal;
use crate::formula::{Evaluator, Variable};
use crate::guide::Guide;
use crate::inspect::{FeatureMeter, Features, Places};
use crate::trees::Law;
use crate::walls::Unfolding;
use crate::weights::{Model, PointValue, Probe, Sizes, Style, Weigher};
use crate::{Complex, Derivative, Estimator, Result};

pub struct Integrand {
    /// The equation before any guide is taken out.
    pub unfolding: Arc<Unfolding>,
    pub model: Arc<Model>,
    pub probe: Probe,
    /// For the equation of a guide's error, above three dimensions.
    pub remainder: Option<HighDimension>,
    /// For each field, up to three dimensions.
    features: Vec<FeatureMeter>,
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
        let equations = guide.map_or(&unfolding.equations, |guide| &guide.remainder);
        let model = Arc::new(Model::new(equations, estimator, derivative)?);
        let known = guide.iter().fold(unfolding.lift.clone(), |lift, guide| lift + &guide.value);
        let meter =
            |&field| FeatureMeter::new(&equations.stand_in_for(field, &1.0.into()), derivative);
        let is_high = equations[0].is_high_dimensional();
        Ok(Integrand {
            remainder: (is_high && guide.is_some())
                .then(|| HighDimension::new(equations, &model, derivative)),
            probe: Probe::new(&model),
            features: model.fields.iter().filter(|_| !is_high).map(meter).collect(),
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

    /// Those of all fields, in the units of the first.
    pub fn features(
        &self,
        (z, places): (&[Complex], &Places),
        Sizes { time, solution, scales, .. }: &Sizes,
        evaluator: &mut Evaluator,
    ) -> Result<Features> {
        let (mut all, of_slope) = (Features::default(), places.of_slope());
        for (index, (meter, field)) in self.features.iter().zip(&self.model.fields).enumerate() {
            let places = if matches!(field, Variable::Slope(..)) { &of_slope } else { places };
            let own = meter.measure(evaluator, (z, *time), places, solution * scales.largest())?;
            let force = scales.of_force(index);
            all.include(&own, [scales.of_data(index), force, force * scales.largest()]);
        }
        Ok(all)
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
