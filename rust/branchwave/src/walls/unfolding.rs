//! The equation that the trees solve in place of one on a box.

use super::echo::echoes;
use super::lift::{Smoothness, lift};
use super::mismatch::{Gaps, Mismatch};
use crate::domain::Domain;
use crate::equation::Equation;
use crate::equations::Equations;
use crate::formula::hazards::may_be_rough;
use crate::formula::{Evaluator, Expr, Variable};
use crate::inspect::{Finding, Inspector};
use crate::{Complex, Derivative, Result};

/// Data have their initial value at this time, which is past a switch at 0.
const JUST_AFTER_START: f64 = 1e-100;

pub struct Unfolding {
    /// Those of v = u − lift in the box, where it has no boundary data, and on all of space.
    pub lifted: Equations,
    pub equations: Equations,
    /// That of the first unknown.
    pub lift: Expr,
    /// No guide follows rough waves from the walls, and differences of a callable cost far too much.
    pub suits_a_guide: bool,
    /// Finds kinks in the part of the lift whose second derivatives are in the force.
    kinks: Vec<Inspector>,
    /// For each unknown.
    gaps: Vec<Gaps>,
}

impl Unfolding {
    /// `time` is that of the [`Reach`](super::Reach). Without a domain nothing changes.
    pub fn new(
        boxed: &Equations,
        (time, smoothness): (Option<f64>, Smoothness),
        derivative: &[Derivative],
        evaluator: &mut Evaluator,
    ) -> Result<Unfolding> {
        let Some(domain) = &boxed[0].domain else {
            return Ok(Unfolding {
                lifted: boxed.clone(),
                equations: boxed.clone(),
                lift: 0.0.into(),
                suits_a_guide: true,
                kinks: Vec::new(),
                gaps: Vec::new(),
            });
        };
        let (unit, has_slopes) = (time.unwrap_or(1.0), boxed.has_slopes());
        // f would need the derivatives of an echo, and on a wall those of u.
        let has_echoes = boxed[0].dim == 1 && time.is_some() && !has_slopes;
        let is_curved = smoothness == Smoothness::Curved && time.is_none() && !has_slopes;
        let lift_of =
            |unknown| lift_and_echoes(boxed, unknown, (has_echoes, is_curved), unit, evaluator);
        let parts: Vec<(Expr, Expr)> = (0..boxed.len()).map(lift_of).collect::<Result<_>>()?;

        let lifts: Vec<Expr> = parts.iter().map(|(smooth, waves)| smooth + waves).collect();
        let lifted = boxed.map(|unknown, own| {
            let (smooth, waves) = &parts[unknown];
            let f = own.f.with_fields(|field| boxed.field_of(field, &lifts, &unit.into()) + field);
            Equation {
                f: f - own.wave_operator(smooth, unit) + waves * (0.5 * own.damping).powi(2),
                phi: &own.phi - smooth.with(Variable::Time, 0.0),
                psi: &own.psi - smooth.partial(Variable::Time, unit).with(Variable::Time, 0.0),
                ..own.clone()
            }
        });
        let kinks_of = |(smooth, _): &(Expr, Expr)| {
            // Folding would give a callable kinks at the walls. It is extrapolated there instead.
            let extended =
                if smooth.is_opaque() { smooth.clone() } else { boxed[0].at_images(smooth) };
            Inspector::for_kinks(&extended, &boxed[0])
        };
        let gaps_of = |(own, (smooth, _)): (&Equation, &(Expr, Expr))| {
            Gaps::new(&own.stand_in(), (smooth, has_echoes), (derivative, has_slopes), unit)
        };
        Ok(Unfolding {
            equations: lifted.map(|_, own| unfolded(own, domain)),
            gaps: lifted.iter().zip(&parts).map(gaps_of).collect(),
            kinks: parts.iter().filter(|_| !has_echoes).map(kinks_of).collect(),
            suits_a_guide: !has_echoes && !lifts.iter().any(Expr::is_opaque),
            lift: lifts[0].clone(),
            lifted,
        })
    }

    /// What stands for an approximation of u on all of space: that of v, extended.
    pub fn extended(&self, approximation: &Expr) -> Expr {
        let Some(domain) = &self.lifted[0].domain else { return approximation.clone() };
        self.lifted[0].at_images(&(approximation - &self.lift)) * domain.sign()
    }

    /// Why the trees cannot serve these boundary data on a cone, if they cannot.
    pub fn defect(&self, (z, t): (&[Complex], f64), evaluator: &mut Evaluator) -> Result<Finding> {
        let mut finding = Finding::default();
        for kinks in &self.kinks {
            finding.defect = finding.defect.or(kinks.inspect(evaluator, z, t)?.defect);
        }
        finding.defect = finding.defect.map(|(defect, _)| {
            let explanation = "the boundary data have a jump, a kink or a pole in the light cone, and \
                               trees need their second derivatives; smooth them, or use the method \
                               \"spectral\"";
            (defect, explanation.to_owned())
        });
        Ok(finding)
    }

    /// That of each unknown, where they are of about this `size`.
    pub fn mismatches(
        &self,
        (z, t): (&[Complex], f64),
        (finding, size): (&Finding, f64),
        evaluator: &mut Evaluator,
    ) -> Result<Vec<Mismatch>> {
        let measure =
            |gaps: &Gaps| gaps.measure(&self.lifted[0], (z, t), (&finding.places, size), evaluator);
        self.gaps.iter().map(measure).collect()
    }

    /// How many images of a plane a cone can hold.
    pub fn images(&self, t: f64) -> f64 {
        let sides = self.lifted[0].domain.iter().flat_map(|domain| &domain.sides);
        let along = sides
            .filter(|side| side.is_bounded())
            .map(|side| 2.0 * self.lifted[0].c.re * t / side.length());
        along.fold(1.0, |most: f64, crossings| most.max(crossings.floor() + 2.0))
    }
}

/// The two parts of the lift of one unknown.
fn lift_and_echoes(
    all: &Equations,
    unknown: usize,
    (has_echoes, is_curved): (bool, bool),
    unit: f64,
    evaluator: &mut Evaluator,
) -> Result<(Expr, Expr)> {
    let (boxed, none) = (&all[unknown], Expr::constant(0.0));
    let domain = boxed.domain.as_ref().expect("the unknowns share their walls");
    if has_echoes {
        let at_start = |data: &Expr| data.with(Variable::Time, JUST_AFTER_START);
        let rest = domain.map_data(|data| data - at_start(data));
        let smooth = lift(all, (unknown, &domain.map_data(at_start)), Smoothness::Plain, unit);
        return Ok((smooth, echoes(boxed, &rest.sides[0], unit, evaluator)?));
    }
    if is_curved && !may_be_rough(&boxed.f) {
        let smooth = lift(all, (unknown, domain), Smoothness::Curved, unit);
        if !smooth.is_zero() && Gaps::meets_data(boxed, &smooth, evaluator)? {
            return Ok((smooth, none));
        }
    }
    Ok((lift(all, (unknown, domain), Smoothness::Plain, unit), none))
}

fn unfolded(lifted: &Equation, domain: &Domain) -> Equation {
    let sign = domain.sign();
    let f = lifted.at_images(&lifted.f).with_fields(|field| match field {
        // A mirror also turns the slope across it.
        Variable::Slope(_, Some(axis)) => {
            let x = Variable::Coordinate(axis);
            &sign * lifted.at_images(&x.into()).partial(x, 1.0) * field
        }
        _ => &sign * field,
    });
    let [phi, psi] = [&lifted.phi, &lifted.psi].map(|data| lifted.at_images(data));
    Equation { f: f * &sign, phi: phi * &sign, psi: psi * &sign, domain: None, ..lifted.clone() }
}
