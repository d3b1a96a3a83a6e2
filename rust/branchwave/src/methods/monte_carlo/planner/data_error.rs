//! The error in the data themselves, which no number of trees removes.

use super::{Inspection, Planner};
use crate::formula::{Evaluator, limit_error};
use crate::inspect::Finding;
use crate::weights::Sizes;
use crate::{Complex, Result};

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
        if finding.rough || matches!(self.inspection, Inspection::OffAxes { .. }) {
            error += self.difference_error * sizes.answer;
        }
        if finding.removable {
            error += limit_error(self.derivative.len()) * sizes.answer;
        }
        let model = &self.integrand.model;
        let (noise, of_terms) = match &self.inspection {
            Inspection::OnCone(data) => (
                data.noise(finding, (z, sizes), evaluator)?,
                data.noise_of_terms(finding, (z, sizes), evaluator)?,
            ),
            Inspection::OffAxes { .. } if model.is_deterministic() => (0.0, 0.0),
            Inspection::OffAxes { data, .. } => (data.noise((z, sizes), evaluator)?, 0.0),
        };
        error += noise;
        Ok(of_terms + if error == 0.0 { 0.0 } else { error * model.jets.magnification(sizes.time) })
    }
}
