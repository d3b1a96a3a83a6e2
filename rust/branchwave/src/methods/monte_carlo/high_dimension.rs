//! Gathers the evidence for the trees of one integrand above three dimensions.

use crate::equation::{Equation, generic_direction};
use crate::equations::Equations;
use crate::error::invalid;
use crate::evidence::Unseen;
use crate::formula::hazards::bends;
use crate::formula::{Evaluator, Variable};
use crate::inspect::{FeatureMeter, Features, Finding, Inspector, MarkInspector, Places};
use crate::trees::Law;
use crate::weights::{Model, Sizes};
use crate::{Complex, Derivative, Error, Result};

pub struct HighDimension {
    marks: MarkInspector,
    /// For each unknown whose f may have a jump or a pulse in time. The time stays real, and so needs
    /// the searches of a real cone.
    driven: Vec<(usize, Equation)>,
    derivative: Vec<Derivative>,
}

/// The one point of a [frozen] equation.
const ORIGIN: &[Complex] = &[Complex::ZERO];

impl HighDimension {
    pub fn new(equations: &Equations, model: &Model, derivative: &[Derivative]) -> HighDimension {
        let circles = model.types.circles(equations[0].dim).collect();
        let is_driven = |(_, own): &(usize, Equation)| {
            bends(&own.f).iter().any(|(_, witness)| witness.depends_on(Variable::Time))
        };
        HighDimension {
            marks: MarkInspector::new(equations, circles),
            driven: equations
                .iter()
                .map(Equation::stand_in)
                .enumerate()
                .filter(is_driven)
                .collect(),
            derivative: derivative.iter().copied().filter(|own| own.axis().is_none()).collect(),
        }
    }

    pub fn inspect(&self, (z, t): (&[Complex], f64), evaluator: &mut Evaluator) -> Result<Finding> {
        let mut finding = self.marks.inspect((z, t), evaluator)?;
        let is_defective = finding.defect.is_some();
        for (_, equation) in &self.driven {
            let in_time = self.in_time(equation, (z, t), evaluator)?;
            finding.places_in_time.push(in_time.places);
            if is_defective {
                continue;
            }
            finding.rough |= in_time.rough;
            finding.removable |= in_time.removable;
            let explanation =
                "f has a pole or is unbounded at some time up to t, so the mean need not exist";
            finding.defect =
                finding.defect.or(in_time.defect.map(|(kind, _)| (kind, explanation.into())));
        }
        Ok(finding)
    }

    /// The one part of the finding that [`unseen`](Self::unseen) needs.
    pub fn places_in_time(
        &self,
        point: (&[Complex], f64),
        evaluator: &mut Evaluator,
    ) -> Result<Vec<Places>> {
        let places = |(_, own): &(usize, Equation)| Ok(self.in_time(own, point, evaluator)?.places);
        self.driven.iter().map(places).collect()
    }

    fn in_time(
        &self,
        equation: &Equation,
        (z, t): (&[Complex], f64),
        evaluator: &mut Evaluator,
    ) -> Result<Finding> {
        let inspector = Inspector::new(&[frozen(equation, (z, t))], &self.derivative);
        inspector.inspect(evaluator, ORIGIN, t).map_err(|error| match error {
            Error::Invalid(_) => invalid!(
                "derivative: f is too rough in time for this derivative, so differentiating along the \
                 trees would be biased; smooth its jumps and kinks"
            ),
            other => other,
        })
    }

    /// What rounding in the data adds to u.
    pub fn noise(
        &self,
        (z, sizes): (&[Complex], &Sizes),
        evaluator: &mut Evaluator,
    ) -> Result<f64> {
        let noise = self.marks.noise((z, sizes.time), evaluator)?.into_iter().enumerate();
        Ok(noise.map(|(unknown, own)| own * sizes.scales.of_data(unknown)).sum())
    }

    /// What samples may miss: pulses in time, and large data off the real axes.
    pub fn unseen(
        &self,
        (z, places_in_time): (&[Complex], &[Places]),
        (sizes, law): (&Sizes, &Law),
        magnification: f64,
        evaluator: &mut Evaluator,
    ) -> Result<Unseen> {
        let (t, scales, mut pulses) = (sizes.time, &sizes.scales, Features::default());
        for ((unknown, equation), places) in self.driven.iter().zip(places_in_time) {
            let (frozen, force) = (frozen(equation, (z, t)), scales.of_force(*unknown));
            let (meter, u) =
                (FeatureMeter::new(&frozen, &self.derivative), sizes.solution * scales.largest());
            let own = meter.measure(evaluator, (ORIGIN, t), places, u)?;
            pulses.include(&own, [0.0, force, force * scales.largest()]);
        }
        let pulses = (!self.driven.is_empty()).then_some(&pulses);
        let mut unseen = Unseen::new(sizes, pulses, law, ORIGIN.len(), magnification);
        for (unknown, values) in self.marks.large_values((z, t), evaluator)?.iter().enumerate() {
            unseen.include(
                values,
                magnification * sizes.majorant.amplification() * scales.of_data(unknown),
            );
        }
        Ok(unseen)
    }
}

/// An equation in one dimension with no data, whose f is that at a typical place near z.
fn frozen(equation: &Equation, (z, t): (&[Complex], f64)) -> Equation {
    let (direction, length) = (generic_direction(z.len(), 0), 0.25 * t * (z.len() as f64).sqrt());
    let place = equation.displaced(|k| z[k].into(), |k| (length * direction[k]).into());
    let (f, none) = (equation.f.with_all(&place), || 0.0.into());
    Equation { dim: 1, c: Complex::ONE, f, phi: none(), psi: none(), ..equation.clone() }
}
