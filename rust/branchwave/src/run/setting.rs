//! A model with the tapes compiled for it so far: one for the equation, and one for each guide.

use std::sync::{Arc, Mutex};

use super::job::Recipe;
use crate::equation::{Equation, Point};
use crate::formula::Evaluator;
use crate::guide::Guide;
use crate::inspect::FeatureMeter;
use crate::trees::Law;
use crate::weights::{Kernel, Model, Probe, Style, Tip};
use crate::{Complex, Derivative, Estimator, Result};

pub struct Setting {
    pub equation: Equation,
    pub model: Arc<Model>,
    pub probe: Probe,
    pub features: FeatureMeter,
    /// The guide's own value, if there is a guide.
    guide: Option<Tip>,
    /// The memory that the guide holds.
    pub bytes: usize,
    kernels: Mutex<Vec<Arc<Kernel>>>,
}

impl Setting {
    pub fn new(
        equation: &Equation,
        estimator: Estimator,
        derivative: &[Derivative],
    ) -> Result<Setting> {
        let model = Arc::new(Model::new(equation, estimator, derivative)?);
        Ok(Setting {
            equation: equation.clone(),
            probe: Probe::new(&model),
            features: FeatureMeter::new(equation, derivative),
            model,
            guide: None,
            bytes: 0,
            kernels: Mutex::default(),
        })
    }

    pub fn guided(guide: &Guide, derivative: &[Derivative]) -> Result<Setting> {
        let setting = Setting::new(&guide.remainder, Estimator::Guided, derivative)?;
        Ok(Setting {
            guide: Some(Tip::new(&guide.value, &setting.model.jets)),
            bytes: guide.bytes,
            ..setting
        })
    }

    /// The value that the trees correct: 0 without a guide.
    pub fn guide_value(&self, z: &Point, t: f64, evaluator: &mut Evaluator) -> Result<Complex> {
        self.guide.as_ref().map_or(Ok(Complex::ZERO), |guide| guide.at(z, t, evaluator))
    }

    pub fn kernel(&self, recipe: &Recipe) -> Arc<Kernel> {
        let roulette = match &recipe.law {
            Law::Classic(_) => None,
            Law::Qmc(law) => Some(law.offspring.clone()),
        };
        let style = Style { roulette, real_point: recipe.real_point };
        let kernels = || self.kernels.lock().expect("no panic holds the lock");
        if let Some(kernel) = kernels().iter().find(|kernel| kernel.style == style) {
            return kernel.clone();
        }
        // Compiled outside the lock: a guide's derivatives may be built on other threads.
        let kernel = Arc::new(Kernel::new(self.model.clone(), style));
        kernels().push(kernel.clone());
        kernel
    }
}
