//! Inspects the data up to three dimensions: on the cone, and beside it where marks are complex.

use std::sync::Arc;

use crate::evidence::Evidence;
use crate::formula::Evaluator;
use crate::inspect::{self, Defect, Finding, Holomorphy, Inspector, NoiseMeter};
use crate::methods::monte_carlo::integrand::Integrand;
use crate::weights::Sizes;
use crate::{Complex, Derivative, Error, Result};

/// A value that needs no sampling counts as exact while its noise is below this many ulps.
const ORDINARY_NOISE: f64 = 128.0;

/// Data that are this many times larger off the real axes leave the mean to trees that are never drawn.
const MOST_GROWTH_OFF_AXES: f64 = 1e4;

pub struct OnCone {
    integrand: Arc<Integrand>,
    derivative: Vec<Derivative>,
    has_walls: bool,
    inspector: Inspector,
    /// For each unknown. The second is empty unless the marks are complex.
    noise: Vec<NoiseMeter>,
    holomorphy: Vec<Holomorphy>,
    /// For a derivative that needs no sampling: its terms may cancel, and in time so may d'Alembert's two.
    noise_of_terms: Option<NoiseMeter>,
}

impl OnCone {
    pub fn new(integrand: Arc<Integrand>, derivative: &[Derivative], has_walls: bool) -> OnCone {
        let (equations, model) = (&integrand.unfolding.equations, &integrand.model);
        let may_cancel = model.is_deterministic() && !derivative.is_empty();
        let off_axes = equations.iter().filter(|_| model.has_complex_marks());
        OnCone {
            derivative: derivative.to_vec(),
            has_walls,
            inspector: Inspector::new(equations, derivative),
            noise: equations.iter().map(NoiseMeter::new).collect(),
            holomorphy: off_axes.map(Holomorphy::new).collect(),
            noise_of_terms: may_cancel.then(|| NoiseMeter::of_terms(&equations[0], derivative)),
            integrand,
        }
    }

    pub fn inspect(&self, (z, t): (&[Complex], f64), evaluator: &mut Evaluator) -> Result<Finding> {
        let unfolding = &self.integrand.unfolding;
        let defective = |explanation| Finding {
            defect: Some((Defect::Jump, explanation)),
            ..Finding::default()
        };
        let on_walls = unfolding.defect((z, t), evaluator)?;
        if on_walls.defect.is_some() {
            return Ok(on_walls);
        } else if !self.derivative.is_empty() && unfolding.lift.is_opaque() {
            let remedy =
                "give the boundary data as smooth formulas, or use the method \"spectral\"";
            return Ok(defective(format!(
                "trees cannot differentiate these boundary data; {remedy}"
            )));
        }
        if let Some(explanation) = self.fault_for_slopes((z, t)) {
            return Ok(defective(explanation));
        }
        match self.inspector.inspect(evaluator, z, t) {
            // Walls can make smooth data rough, and then another method may still serve.
            Err(Error::Invalid(explanation)) if self.has_walls => Ok(defective(explanation)),
            finding => finding,
        }
    }

    /// Why the trees cannot give f its derivatives on this cone, if they cannot.
    fn fault_for_slopes(&self, (z, t): (&[Complex], f64)) -> Option<String> {
        let (model, remedy) = (&self.integrand.model, "use the method \"spectral\"");
        let needs_smooth_walls = model.has_complex_marks() || !self.derivative.is_empty();
        if model.types.any() && needs_smooth_walls && self.has_walls {
            return Some(format!(
                "the light cone meets a wall, and with derivatives in f trees serve that only for u \
                 itself in one dimension; {remedy}"
            ));
        }
        let reach = inspect::reach(model.types.circles(z.len()));
        let function = self.holomorphy.iter().find_map(|own| own.fault((z, t), reach))?;
        Some(format!(
            "with derivatives in f, trees in 2 and 3 dimensions read the data at complex points, up to \
             {:.1}*c*t off the real axes, and {function} may not be holomorphic that far; {remedy}",
            reach.im
        ))
    }

    /// Complex marks seldom meet the largest values that the data have off the real axes.
    pub fn add_growth_off_axes(
        &self,
        evidence: &mut Evidence,
        (z, sizes): (&[Complex], &Sizes),
        evaluator: &mut Evaluator,
    ) -> Result<()> {
        let (model, t) = (&self.integrand.model, sizes.time);
        let (reach, u) =
            (inspect::reach(model.types.circles(z.len())), sizes.solution * sizes.scales.largest());
        for (unknown, own) in self.holomorphy.iter().enumerate() {
            let [real, complex] = own.sizes((z, t), (reach, u), evaluator)?;
            let excess = (complex - real) * sizes.scales.of_data(unknown);
            evidence.unseen.step = evidence.unseen.step.max(excess * model.jets.magnification(t));
            if excess > MOST_GROWTH_OFF_AXES * sizes.solution {
                let explanation = "with derivatives in f, trees in 2 and 3 dimensions read the data \
                                   at complex points, where these are huge; use the method \"spectral\"";
                evidence.defect.get_or_insert(explanation.to_owned());
            }
        }
        Ok(())
    }

    /// What rounding in the data adds to u.
    pub fn noise(
        &self,
        finding: &Finding,
        (z, sizes): (&[Complex], &Sizes),
        evaluator: &mut Evaluator,
    ) -> Result<f64> {
        if finding.removable {
            return Ok(0.0);
        }
        let may_jump = finding.rough || self.has_walls;
        let (mut noise, u) = (0.0, sizes.answer * sizes.scales.largest());
        for (unknown, meter) in self.noise.iter().enumerate() {
            let own = meter.measure(evaluator, (z, sizes.time), u, may_jump)?;
            noise += own * sizes.scales.of_data(unknown);
        }
        let is_exact = self.integrand.model.is_deterministic()
            && noise <= ORDINARY_NOISE * f64::EPSILON * sizes.answer;
        Ok(if is_exact { 0.0 } else { noise })
    }

    /// What rounding in its terms adds to a derivative that needs no sampling.
    pub fn noise_of_terms(
        &self,
        finding: &Finding,
        (z, sizes): (&[Complex], &Sizes),
        evaluator: &mut Evaluator,
    ) -> Result<f64> {
        let Some(meter) = &self.noise_of_terms else { return Ok(0.0) };
        let (model, t) = (&self.integrand.model, sizes.time);
        let noise = meter.measure(evaluator, (z, t), 0.0, finding.rough)? * model.equation().unit;
        let is_ordinary = !self.derivative.contains(&Derivative::Time)
            && noise <= ORDINARY_NOISE * f64::EPSILON * sizes.answer * model.jets.magnification(t);
        Ok(if is_ordinary { 0.0 } else { noise })
    }
}
