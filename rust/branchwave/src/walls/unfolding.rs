//! The equation that the trees solve in place of one on a box.

use super::echo::echoes;
use super::lift::{Smoothness, lift, wave_operator};
use super::mismatch::{Gaps, Mismatch};
use crate::domain::Domain;
use crate::equation::Equation;
use crate::formula::hazards::may_be_rough;
use crate::formula::{Evaluator, Expr, Variable};
use crate::inspect::{Finding, Inspector};
use crate::{Complex, Derivative, Result};

/// Data have their initial value at this time, which is past a switch at 0.
const JUST_AFTER_START: f64 = 1e-100;

pub struct Unfolding {
    /// That of v = u − lift in the box, where it has no boundary data, and on all of space.
    pub lifted: Equation,
    pub equation: Equation,
    pub lift: Expr,
    /// No guide follows rough waves from the walls, and differences of a callable cost far too much.
    pub suits_a_guide: bool,
    /// Finds kinks in the part of the lift whose second derivatives are in the force.
    kinks: Option<Inspector>,
    gaps: Gaps,
}

impl Unfolding {
    /// `time` is that of the [`Reach`](super::Reach). Without a domain nothing changes.
    pub fn new(
        boxed: &Equation,
        (time, smoothness): (Option<f64>, Smoothness),
        derivative: &[Derivative],
        evaluator: &mut Evaluator,
    ) -> Result<Unfolding> {
        let Some(domain) = &boxed.domain else {
            return Ok(Unfolding {
                lifted: boxed.clone(),
                equation: boxed.clone(),
                lift: 0.0.into(),
                suits_a_guide: true,
                kinks: None,
                gaps: Gaps::default(),
            });
        };
        let unit = time.unwrap_or(1.0);
        let has_echoes = boxed.dim == 1 && time.is_some();
        let (mut smooth, mut waves) = (Expr::constant(0.0), Expr::constant(0.0));
        if has_echoes {
            let at_start = |data: &Expr| data.with(Variable::Time, JUST_AFTER_START);
            let rest = domain.map_data(|data| data - at_start(data));
            smooth = lift(boxed, &domain.map_data(at_start), Smoothness::Plain, unit);
            waves = echoes(boxed, &rest.sides[0], unit, evaluator)?;
        } else if smoothness == Smoothness::Curved && time.is_none() && !may_be_rough(&boxed.f) {
            smooth = lift(boxed, domain, smoothness, unit);
        }
        if !has_echoes && (smooth.is_zero() || !Gaps::meets_data(boxed, &smooth, evaluator)?) {
            smooth = lift(boxed, domain, Smoothness::Plain, unit);
        }

        let whole = &smooth + &waves;
        let f = boxed.f.with(Variable::U, &whole + Variable::U)
            - wave_operator(boxed, &smooth, unit)
            + waves * (0.5 * boxed.damping).powi(2);
        let lifted = Equation {
            f,
            phi: &boxed.phi - smooth.with(Variable::Time, 0.0),
            psi: &boxed.psi - smooth.partial(Variable::Time, unit).with(Variable::Time, 0.0),
            ..boxed.clone()
        };
        let kinks = (!has_echoes).then(|| {
            // Folding would give a callable kinks at the walls. It is extrapolated there instead.
            let extended =
                if smooth.is_opaque() { smooth.clone() } else { boxed.at_images(&smooth) };
            Inspector::for_kinks(&extended, boxed)
        });
        Ok(Unfolding {
            equation: unfolded(&lifted, domain),
            gaps: Gaps::new(&lifted, (&smooth, has_echoes), derivative, unit),
            lifted,
            suits_a_guide: !has_echoes && !whole.is_opaque(),
            lift: whole,
            kinks,
        })
    }

    /// What stands for an approximation of u on all of space: that of v, extended.
    pub fn extended(&self, approximation: &Expr) -> Expr {
        let Some(domain) = &self.lifted.domain else { return approximation.clone() };
        self.lifted.at_images(&(approximation - &self.lift)) * domain.sign()
    }

    /// Why the trees cannot serve these boundary data on a cone, if they cannot.
    pub fn defect(&self, (z, t): (&[Complex], f64), evaluator: &mut Evaluator) -> Result<Finding> {
        let Some(kinks) = &self.kinks else { return Ok(Finding::default()) };
        let mut finding = kinks.inspect(evaluator, z, t)?;
        finding.defect = finding.defect.map(|(defect, _)| {
            let explanation = "the boundary data have a jump, a kink or a pole in the light cone, and \
                               trees need their second derivatives; smooth them, or use the method \
                               \"spectral\"";
            (defect, explanation.to_owned())
        });
        Ok(finding)
    }

    /// For a solution of about this `size`.
    pub fn mismatch(
        &self,
        (z, t): (&[Complex], f64),
        (finding, size): (&Finding, f64),
        evaluator: &mut Evaluator,
    ) -> Result<Mismatch> {
        self.gaps.measure(&self.lifted, (z, t), (&finding.places, size), evaluator)
    }

    /// How many images of a plane a cone can hold.
    pub fn images(&self, t: f64) -> f64 {
        let sides = self.lifted.domain.iter().flat_map(|domain| &domain.sides);
        let along = sides
            .filter(|side| side.is_bounded())
            .map(|side| 2.0 * self.lifted.c.re * t / side.length());
        along.fold(1.0, |most: f64, crossings| most.max(crossings.floor() + 2.0))
    }
}

fn unfolded(lifted: &Equation, domain: &Domain) -> Equation {
    let sign = domain.sign();
    let f = lifted.at_images(&lifted.f).with(Variable::U, &sign * Variable::U);
    let [phi, psi] = [&lifted.phi, &lifted.psi].map(|data| lifted.at_images(data));
    Equation { f: f * &sign, phi: phi * &sign, psi: psi * &sign, domain: None, ..lifted.clone() }
}
