//! The plan with a guide.

use super::{Inspection, Planner};
use crate::evidence::{Evidence, Tails};
use crate::formula::Evaluator;
use crate::inspect::{Finding, ReachablePole};
use crate::methods::monte_carlo::integrand::Integrand;
use crate::methods::monte_carlo::job::{GuideKey, Plan, Planned, Proposal};
use crate::methods::monte_carlo::tuning;
use crate::methods::monte_carlo::tuning::guided::{
    LINEAR_REMAINDER, RESIDUAL_ROUNDING, USELESS_REMAINDER, WILD_FORCE,
};
use crate::trees::Law;
use crate::weights::Sizes;
use crate::{Complex, Estimator, Result};

impl Planner {
    /// From the plan without one.
    pub fn guided(
        &self,
        plain: Plan,
        (key, integrand): (GuideKey, &Integrand),
        law: Option<&Law>,
        (z, finding): (&[Complex], &Finding),
        evaluator: &mut Evaluator,
    ) -> Result<Planned> {
        let (t, unguided) = (plain.proposal.time, plain.evidence);
        let offset = integrand.guide_value(z, t, evaluator)?;
        let sizes = integrand.probe.measure(z, t, evaluator)?;
        let left = sizes.answer * integrand.model.jets.magnification(t);
        let size = unguided.size.max(offset.norm());
        let remainder = if left == 0.0 { 0.0 } else { left / size };
        let rounding = self.residual_rounding(&sizes, size, unguided.size);
        let (built, in_units) = (self.approximation.is_none(), size / self.equations[0].unit);
        let useful = rounding <= USELESS_REMAINDER * size
            && (remainder <= USELESS_REMAINDER || !built)
            && t * t
                * integrand.probe.largest_on_circle(
                    (z, t),
                    0.5 * in_units,
                    &sizes.scales,
                    evaluator,
                )?
                <= WILD_FORCE * in_units.max(1.0);
        let Finding { defect, pole, .. } = match &self.inspection {
            Inspection::OffAxes { guide: Some(guide), .. } => guide.inspect((z, t), evaluator)?,
            _ => Finding::default(),
        };
        if !(useful && defect.is_none() && offset.is_finite() && left.is_finite()) {
            return Ok(Planned::NoGuide);
        }
        let tuned = || {
            Law::Qmc(tuning::qmc::law(
                &sizes,
                &integrand.probe.present,
                integrand.model.types,
                true,
            ))
        };
        let law = law.cloned().unwrap_or_else(tuned);
        let mut unseen = self.unseen(integrand, &sizes, &law, (z, finding), evaluator)?;
        if self.equations[0].domain.is_some() {
            unseen.step = unseen.step.max(unguided.unseen.step);
        }
        if unguided.rough {
            // A smooth guide passes over a jump, and leaves all of it in a sliver of the cone.
            unseen.step = unseen.step.max(unguided.size);
        }
        let is_linear = built && unseen.bound < LINEAR_REMAINDER * size;
        let tails = if is_linear { Tails::Light } else { unguided.tails };
        let mut evidence = Evidence { constant: false, size, rounding, unseen, tails, ..unguided };
        if let Some(pole) = pole {
            let explanation = "the guide may have a pole or a cut where rare marks reach; use a \
                               smoother one, or the method \"qmc\"";
            evidence.allow_for(&ReachablePole { explanation: explanation.into(), ..pole }, &law);
        }
        let proposal = Proposal { guide: Some(key), law, ..plain.proposal };
        Ok(Planned::Ready(Box::new(Plan {
            estimator: Estimator::Guided,
            cost: integrand.weigher(&proposal).cost(&proposal.law),
            proposal,
            remainder,
            approximation: plain.approximation.or(Some(offset)),
            evidence,
        })))
    }

    /// The error that rounding leaves in a guided answer of this `size`. The residual is a
    /// difference of terms as large as f, and the equation amplifies its error.
    fn residual_rounding(&self, sizes: &Sizes, size: f64, size_of_data: f64) -> f64 {
        let (stiffness, rate) = (sizes.growth.powi(2), sizes.amplification);
        let net_rate = rate - 0.5 * sizes.time * self.equations[0].damping.re;
        // Only the earliest errors of a source grow in full: ∫₀¹ e^(−ds)·sinh(as)/a ds is less
        // than e^(a − d)/(a·(a − d)).
        let early_share = 1.0 / (rate * net_rate).max(1.0);
        let amplified = size_of_data * net_rate.exp() * (1.0 + stiffness * early_share);
        let ulps = RESIDUAL_ROUNDING.0 * RESIDUAL_ROUNDING.1.powi(self.derivative.len() as i32);
        ulps * f64::EPSILON * amplified.max(size * (1.0 + stiffness))
    }
}
