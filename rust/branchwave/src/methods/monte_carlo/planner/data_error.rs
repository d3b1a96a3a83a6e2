//! The error in the data themselves, which no number of trees removes.

use super::Planner;
use crate::formula::{Evaluator, limit_error};
use crate::inspect::{Finding, NoiseMeter};
use crate::weights::Sizes;
use crate::{Complex, Derivative, Result};

/// A value that needs no sampling counts as exact while its noise is below this many ulps.
const ORDINARY_NOISE: f64 = 128.0;

impl Planner {
    /// The error of differences, of limits and of noise in the data, in units of the answer.
    pub(super) fn data_error(
        &self,
        finding: &Finding,
        sizes: &Sizes,
        z: &[Complex],
        evaluator: &mut Evaluator,
    ) -> Result<f64> {
        // The inspection measures the error of differences, except across a kink.
        let mut error = finding.difference_error;
        if finding.rough || self.integrand.high.is_some() {
            error += self.difference_error * sizes.answer;
        }
        if finding.removable {
            error += limit_error(self.derivative.len()) * sizes.answer;
        }
        if let Some(high) =
            self.integrand.high.as_ref().filter(|_| !self.integrand.model.is_deterministic())
        {
            let noise = high.marks.noise((z, sizes.time), evaluator)?.into_iter().enumerate();
            error += noise.map(|(unknown, own)| own * sizes.scales.of_data(unknown)).sum::<f64>();
        } else if !finding.removable {
            let may_jump = finding.rough || self.equations[0].domain.is_some();
            let (mut noise, u) = (0.0, sizes.answer * sizes.scales.largest());
            for (unknown, meter) in self.noise.iter().enumerate() {
                let own = meter.measure(evaluator, (z, sizes.time), u, may_jump)?;
                noise += own * sizes.scales.of_data(unknown);
            }
            let is_exact = self.integrand.model.is_deterministic()
                && noise <= ORDINARY_NOISE * f64::EPSILON * sizes.answer;
            if !is_exact {
                error += noise;
            }
        }
        let magnification = self.integrand.model.jets.magnification(sizes.time);
        let of_terms =
            |meter: &NoiseMeter| meter.measure(evaluator, (z, sizes.time), 0.0, finding.rough);
        let of_terms =
            self.noise_of_terms.as_ref().map_or(Ok(0.0), of_terms)? * self.equations[0].unit;
        let is_ordinary = !self.derivative.contains(&Derivative::Time)
            && of_terms <= ORDINARY_NOISE * f64::EPSILON * sizes.answer * magnification;
        let of_terms = if is_ordinary { 0.0 } else { of_terms };
        Ok(of_terms + if error == 0.0 { 0.0 } else { error * magnification })
    }
}
