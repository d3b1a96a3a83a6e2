//! Examines one function on one cone: finds the suspect spots, and judges what happens there.

use std::sync::OnceLock;

use super::Defect;
use super::bounds::Bounds;
use super::chords::Chords;
use super::cone::{Cone, Shape, Spot, distance, moved, size};
use super::hazards::{Hazard, hazards};
use super::probe::{Break, Probe};
use super::zeros::{Survey, Witness, least};
use crate::Result;
use crate::equation::Equation;
use crate::formula::Function::{Abs, Conj, Im, Re, Sign};
use crate::formula::{Expr, Op, post_order};

/// A defect, located.
pub struct Flaw {
    pub defect: Defect,
    pub spot: Spot,
    /// The derivative that jumps or blows up; `None` if the fault lies in holomorphy.
    pub derivative: Option<usize>,
}

/// phi, psi or a coefficient of f. What only a closer look needs is built on first use.
pub struct Subject {
    pub name: &'static str,
    pub shape: Shape,
    expr: Expr,
    /// How often the trees differentiate it. All lower derivatives must be continuous.
    derivatives: usize,
    opaque: bool,
    /// Whether it must be holomorphic, and may fail to be even away from its hazards.
    doubt_holomorphy: bool,
    hazards: Vec<(Hazard, Witness)>,
    bounds: Bounds,
    survey: OnceLock<Survey>,
    chords: OnceLock<Chords>,
    probes: [OnceLock<Probe>; 3],
}

impl Subject {
    /// `None` if no cone can hold a defect.
    pub fn new(
        name: &'static str,
        expr: &Expr,
        derivatives: usize,
        equation: &Equation,
    ) -> Option<Subject> {
        let nodes = post_order(std::slice::from_ref(expr));
        let has = |test: fn(&Op) -> bool| nodes.iter().any(|node| test(node.op()));
        let shape = Shape::of(expr, equation);
        let opaque = has(|op| matches!(op, Op::Call(_)));
        let doubt_holomorphy = !shape.is_hyperbolic()
            && has(|op| matches!(op, Op::Call(_) | Op::Function(Abs | Re | Im | Conj | Sign)));
        let (kinds, witnesses): (Vec<_>, Vec<_>) = hazards(expr).into_iter().unzip();
        (opaque || doubt_holomorphy || !kinds.is_empty()).then(|| Subject {
            name,
            shape,
            expr: expr.clone(),
            derivatives,
            opaque,
            doubt_holomorphy,
            bounds: Bounds::new(&witnesses),
            hazards: kinds.into_iter().zip(witnesses.into_iter().map(Witness::new)).collect(),
            survey: OnceLock::new(),
            chords: OnceLock::new(),
            probes: Default::default(),
        })
    }

    /// The first flaw found. Sets `rough` on meeting a step or a kink.
    pub fn examine(&self, cone: &mut Cone, rough: &mut bool) -> Result<Option<Flaw>> {
        let flaw = if self.opaque {
            self.along_chords(cone, rough)?
        } else {
            self.at_hazards(cone, rough)?
        };
        if flaw.is_some() || !self.doubt_holomorphy {
            return Ok(flaw);
        }
        // Away from the surface, lest a circle go round a pole just outside.
        let inner: Vec<Spot> =
            self.survey().spots[..16].iter().map(|spot| spot.map(|y| 0.9 * y)).collect();
        self.judge_holomorphy(cone, &inner, Defect::NotHolomorphic)
    }

    fn at_hazards(&self, cone: &mut Cone, rough: &mut bool) -> Result<Option<Flaw>> {
        let mut met = Vec::new();
        for ((hazard, witness), range) in self.hazards.iter().zip(self.bounds.on(cone)) {
            // A real argument runs along a cut, and never across it.
            if range.excludes_zero() || (*hazard == Hazard::Cut && range.re.is_zero()) {
                continue;
            }
            let mut starts = witness.starts(cone, self.survey())?;
            if self.can_harm(*hazard) && self.shape.axes() > 1 {
                starts.push(self.peak(cone)?);
            }
            let zeros = witness.zeros(cone, starts)?;
            if zeros.is_empty() {
                continue;
            }
            *rough |= *hazard != Hazard::Pole;
            if let Some(flaw) = self.judge(cone, &zeros, *hazard)? {
                return Ok(Some(flaw));
            }
            met.push((*hazard, witness, zeros));
        }
        if self.shape.axes() == 1
            || met.len() < 2
            || !met.iter().any(|entry| self.can_harm(entry.0))
        {
            return Ok(None);
        }
        self.where_hazards_meet(cone, &met)
    }

    /// The faces of a small box are long surfaces, and the data jump on a small part of each.
    /// Stepping from one surface to the next, and from the middle of closed ones, leads there.
    fn where_hazards_meet(
        &self,
        cone: &mut Cone,
        met: &[(Hazard, &Witness, Vec<Spot>)],
    ) -> Result<Option<Flaw>> {
        const WALKERS: usize = 4;
        let middle = |zeros: &[Spot]| {
            zeros.iter().fold([0.0; 4], |sum, zero| moved(&sum, zero, 1.0 / zeros.len() as f64))
        };
        let mut spots: Vec<Spot> = met[0].2.iter().copied().take(WALKERS).collect();
        for (step, (hazard, witness, own)) in met.iter().cycle().enumerate().take(3 * met.len()) {
            let others = met.iter().filter(|other| step < met.len() && other.2 != *own);
            let starts =
                spots.iter().copied().chain(others.take(WALKERS).map(|other| middle(&other.2)));
            // The nudge is off the crest of an abs, where there is no slope to follow.
            let nudged =
                starts.map(|spot| moved(&spot, &self.shape.generic(), cone.resolution())).collect();
            let zeros = witness.zeros(cone, nudged)?;
            let is_new = |zero: &Spot| {
                spots.iter().all(|spot| distance(spot, zero) > 10.0 * cone.resolution())
            };
            let new: Vec<Spot> = zeros.iter().copied().filter(is_new).collect();
            if let Some(flaw) = self.judge(cone, &new, *hazard)? {
                return Ok(Some(flaw));
            }
            if !zeros.is_empty() {
                spots = zeros.into_iter().take(2 * WALKERS).collect();
            }
        }
        Ok(None)
    }

    fn along_chords(&self, cone: &mut Cone, rough: &mut bool) -> Result<Option<Flaw>> {
        let chords = self.chords.get_or_init(|| Chords::new(self.shape));
        let leads = chords.leads(cone, self.probe(0), self.derivatives > 1)?;
        *rough |= leads.iter().any(|lead| lead.derivative <= 1);
        let breaks: Vec<Spot> =
            leads.iter().filter(|lead| lead.derivative == 0).map(|lead| lead.spot).collect();
        // Differences smear a kink, so only the chords can see one.
        let kink = leads.iter().find(|lead| (1..self.derivatives).contains(&lead.derivative));
        let kink = kink.map(|lead| Flaw {
            defect: Defect::Jump,
            spot: lead.spot,
            derivative: Some(lead.derivative),
        });
        if let Some(flaw) = self.judge_continuity(cone, &breaks, 0, Defect::Jump)?.or(kink) {
            return Ok(Some(flaw));
        }
        let spots: Vec<Spot> = leads.iter().map(|lead| lead.spot).collect();
        self.judge_holomorphy(cone, &spots, Defect::NotHolomorphic)
    }

    /// Where the function is largest: a jump in a narrow pulse is negligible away from there.
    fn peak(&self, cone: &mut Cone) -> Result<Spot> {
        let spots = &self.survey().spots;
        let values = self.probe(0).values(cone, spots)?;
        Ok(spots[least(values.into_iter().map(|value| -size(value))).0])
    }

    fn can_harm(&self, hazard: Hazard) -> bool {
        let jumps_harm = self.derivatives > 0 || !self.shape.is_hyperbolic();
        jumps_harm || matches!(hazard, Hazard::Pole | Hazard::BranchPoint)
    }

    fn judge(&self, cone: &mut Cone, spots: &[Spot], hazard: Hazard) -> Result<Option<Flaw>> {
        if spots.is_empty() || !self.can_harm(hazard) {
            return Ok(None);
        }
        let (jump, not_holomorphic) = match hazard {
            Hazard::Cut | Hazard::BranchPoint => (Defect::BranchCut, Defect::BranchCut),
            Hazard::Pole | Hazard::Switch => (Defect::Jump, Defect::NotHolomorphic),
        };
        for derivative in 0..self.derivatives.max(1) {
            if let Some(flaw) = self.judge_continuity(cone, spots, derivative, jump)? {
                return Ok(Some(flaw));
            }
        }
        self.judge_holomorphy(cone, spots, not_holomorphic)
    }

    fn judge_continuity(
        &self,
        cone: &mut Cone,
        spots: &[Spot],
        derivative: usize,
        jump: Defect,
    ) -> Result<Option<Flaw>> {
        let (defect, spot) =
            match self.probe(derivative).find_break(cone, spots, &self.survey().spots)? {
                Some((Break::Unbounded, spot)) => (Defect::Pole, spot),
                Some((Break::Jump, spot)) if derivative < self.derivatives => (jump, spot),
                _ => return Ok(None),
            };
        Ok(Some(Flaw { defect, spot, derivative: Some(derivative) }))
    }

    fn judge_holomorphy(
        &self,
        cone: &mut Cone,
        spots: &[Spot],
        defect: Defect,
    ) -> Result<Option<Flaw>> {
        if self.shape.is_hyperbolic() {
            return Ok(None);
        }
        let spot = self.probe(0).find_not_holomorphic(cone, spots)?;
        Ok(spot.map(|spot| Flaw { defect, spot, derivative: None }))
    }

    fn survey(&self) -> &Survey {
        self.survey.get_or_init(|| Survey::new(self.shape))
    }

    fn probe(&self, derivative: usize) -> &Probe {
        self.probes[derivative].get_or_init(|| Probe::new(&self.expr, derivative, self.shape))
    }
}
