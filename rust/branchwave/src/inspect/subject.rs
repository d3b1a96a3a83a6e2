//! Examines one function on one cone: finds the suspect spots, and judges what happens there.

use std::sync::OnceLock;

use super::Defect;
use super::chords::Chords;
use super::cone::{Cone, Shape, Spot, distance, moved, size};
use super::probe::{Break, Prober, largest};
use super::zeros::{SearchGrid, Witness, least};
use crate::equation::Equation;
use crate::formula::Function::{Abs, Conj, Im, Re, Sign};
use crate::formula::enclosure::Enclosure;
use crate::formula::hazards::{Hazard, hazards};
use crate::formula::{Expr, Op, Variable, post_order};
use crate::{Derivative, Result};

/// Rounding is erratic, so the error of differences may be this much more than was seen.
const DIFFERENCE_MARGIN: f64 = 2.0;
/// The spots at which that error is measured.
const DIFFERENCE_SPOTS: usize = 32;

/// A defect, located.
pub struct Flaw {
    pub defect: Defect,
    pub spot: Spot,
    /// The derivative that jumps or blows up; `None` if the fault lies in holomorphy.
    pub derivative: Option<usize>,
}

/// What a function has on one cone that does not bias the mean.
#[derive(Default)]
pub struct Blemishes {
    /// A step or a kink.
    pub rough: bool,
    /// A removable singularity.
    pub removable: bool,
    /// Where an opaque function is least smooth.
    pub places: Vec<Spot>,
}

/// A hazard of a formula.
struct Suspect {
    hazard: Hazard,
    witness: Witness,
    /// How many of the trees' derivatives cross its zeros. A derivative in z runs along a jump in t.
    crossings: usize,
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
    suspects: Vec<Suspect>,
    bounds: Enclosure,
    grid: OnceLock<SearchGrid>,
    chords: OnceLock<Chords>,
    probes: [OnceLock<Prober>; 4],
    /// The highest derivative, by differences of half the usual step.
    half_step: OnceLock<Prober>,
}

impl Subject {
    /// For trees that take this `derivative` of it, and perhaps its `gradient` besides.
    /// `None` if no cone can hold a defect.
    pub fn new(
        name: &'static str,
        expr: &Expr,
        derivative: &[Derivative],
        gradient: bool,
        equation: &Equation,
    ) -> Option<Subject> {
        let nodes = post_order(std::slice::from_ref(expr));
        let has = |test: fn(&Op) -> bool| nodes.iter().any(|node| test(node.op()));
        let shape = Shape::of(expr, equation);
        let opaque = has(|op| matches!(op, Op::Call(_)));
        let doubt_holomorphy = !shape.is_hyperbolic()
            && has(|op| matches!(op, Op::Call(_) | Op::Function(Abs | Re | Im | Conj | Sign)));
        let (kinds, witnesses): (Vec<_>, Vec<_>) = hazards(expr).into_iter().unzip();
        let suspect = |(hazard, witness): (Hazard, Expr)| {
            let crosses = |direction: &&Derivative| {
                direction.axis().is_none_or(|axis| witness.depends_on(Variable::Coordinate(axis)))
            };
            let crossings = derivative.iter().filter(crosses).count() + usize::from(gradient);
            Suspect { hazard, witness: Witness::new(witness), crossings }
        };
        (opaque || doubt_holomorphy || !kinds.is_empty()).then(|| Subject {
            name,
            shape,
            expr: expr.clone(),
            derivatives: derivative.len() + usize::from(gradient),
            opaque,
            doubt_holomorphy,
            bounds: Enclosure::new(&witnesses),
            suspects: kinds.into_iter().zip(witnesses).map(suspect).collect(),
            grid: OnceLock::new(),
            chords: OnceLock::new(),
            probes: Default::default(),
            half_step: OnceLock::new(),
        })
    }

    /// The first flaw found. Harmless things go into `seen`.
    pub fn examine(&self, cone: &mut Cone, seen: &mut Blemishes) -> Result<Option<Flaw>> {
        let flaw =
            if self.opaque { self.along_chords(cone, seen)? } else { self.at_hazards(cone, seen)? };
        if flaw.is_some() || !self.doubt_holomorphy {
            return Ok(flaw);
        }
        // Away from the surface, lest a circle go round a pole just outside.
        let inner: Vec<Spot> =
            self.grid().spots[..16].iter().map(|spot| spot.map(|y| 0.9 * y)).collect();
        self.judge_holomorphy(cone, &inner, Defect::NotHolomorphic)
    }

    fn at_hazards(&self, cone: &mut Cone, seen: &mut Blemishes) -> Result<Option<Flaw>> {
        let mut met = Vec::new();
        for (suspect, range) in
            self.suspects.iter().zip(self.bounds.on(&|variable| cone.range(variable)))
        {
            let Suspect { hazard, witness, .. } = suspect;
            // A real argument runs along a cut, and never across it.
            if range.excludes_zero() || (*hazard == Hazard::Cut && range.re.is_zero()) {
                continue;
            }
            let mut starts = witness.starts(cone, self.grid())?;
            if self.can_harm(suspect) && self.shape.axes() > 1 {
                starts.push(self.peak(cone)?);
            }
            let zeros = witness.zeros(cone, starts)?;
            if zeros.is_empty() {
                continue;
            }
            seen.rough |= *hazard != Hazard::Pole;
            seen.removable |= *hazard == Hazard::Pole;
            if let Some(flaw) = self.judge(cone, &zeros, suspect)? {
                return Ok(Some(flaw));
            }
            met.push((suspect, zeros));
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
        met: &[(&Suspect, Vec<Spot>)],
    ) -> Result<Option<Flaw>> {
        const WALKERS: usize = 4;
        let middle = |zeros: &[Spot]| {
            zeros.iter().fold([0.0; 4], |sum, zero| moved(&sum, zero, 1.0 / zeros.len() as f64))
        };
        let mut spots: Vec<Spot> = met[0].1.iter().copied().take(WALKERS).collect();
        for (step, (suspect, own)) in met.iter().cycle().enumerate().take(3 * met.len()) {
            let others = met.iter().filter(|other| step < met.len() && other.1 != *own);
            let starts =
                spots.iter().copied().chain(others.take(WALKERS).map(|other| middle(&other.1)));
            let nudged = starts.map(|spot| cone.nudged(&spot)).collect();
            let zeros = suspect.witness.zeros(cone, nudged)?;
            let is_new = |zero: &Spot| {
                spots.iter().all(|spot| distance(spot, zero) > 10.0 * cone.resolution())
            };
            let new: Vec<Spot> = zeros.iter().copied().filter(is_new).collect();
            if let Some(flaw) = self.judge(cone, &new, suspect)? {
                return Ok(Some(flaw));
            }
            if !zeros.is_empty() {
                spots = zeros.into_iter().take(2 * WALKERS).collect();
            }
        }
        Ok(None)
    }

    fn along_chords(&self, cone: &mut Cone, seen: &mut Blemishes) -> Result<Option<Flaw>> {
        let chords = self.chords.get_or_init(|| Chords::new(self.shape));
        let leads = chords.leads(cone, self.probe(0), self.derivatives > 1)?;
        seen.rough |= leads.iter().any(|lead| lead.derivative <= 1);
        seen.places.extend(leads.iter().map(|lead| lead.spot));
        let breaks: Vec<Spot> =
            leads.iter().filter(|lead| lead.derivative == 0).map(|lead| lead.spot).collect();
        // Differences smear a kink, so only the chords can see one.
        let kink = leads.iter().find(|lead| (1..self.derivatives).contains(&lead.derivative));
        let kink = kink.map(|lead| Flaw {
            defect: Defect::Jump,
            spot: lead.spot,
            derivative: Some(lead.derivative),
        });
        let jump = (self.derivatives > 0).then_some(Defect::Jump);
        if let Some(flaw) = self.judge_continuity(cone, &breaks, 0, jump)?.or(kink) {
            return Ok(Some(flaw));
        }
        let spots: Vec<Spot> = leads.iter().map(|lead| lead.spot).collect();
        self.judge_holomorphy(cone, &spots, Defect::NotHolomorphic)
    }

    /// Where the function is largest: a jump in a narrow pulse is negligible away from there.
    fn peak(&self, cone: &mut Cone) -> Result<Spot> {
        let spots = &self.grid().spots;
        let values = self.probe(0).values(cone, spots)?;
        Ok(spots[least(values.into_iter().map(|value| -size(value))).0])
    }

    /// The error of the highest derivative, in units of the cone, if differences give it.
    pub fn difference_error(&self, cone: &mut Cone) -> Result<f64> {
        if !self.opaque || self.derivatives == 0 {
            return Ok(0.0);
        }
        let spots = &self.grid().spots[..DIFFERENCE_SPOTS];
        let half_step = self.half_step.get_or_init(|| {
            let half = self.shape.generic().map(|x| 0.5 * x);
            Prober::along(&self.expr, self.derivatives, self.shape, &half)
        });
        let usual = self.probe(self.derivatives).values(cone, spots)?;
        let rescale = f64::from(1 << self.derivatives);
        let finer = half_step.values(cone, spots)?;
        let gaps: Vec<_> = usual.iter().zip(finer).map(|(a, b)| a - b * rescale).collect();
        Ok(DIFFERENCE_MARGIN * largest(&gaps))
    }

    fn can_harm(&self, suspect: &Suspect) -> bool {
        let jumps_harm = suspect.crossings > 0 || !self.shape.is_hyperbolic();
        jumps_harm || matches!(suspect.hazard, Hazard::Pole | Hazard::BranchPoint)
    }

    fn judge(&self, cone: &mut Cone, spots: &[Spot], suspect: &Suspect) -> Result<Option<Flaw>> {
        if spots.is_empty() || !self.can_harm(suspect) {
            return Ok(None);
        }
        let (jump, not_holomorphic) = match suspect.hazard {
            Hazard::Cut | Hazard::BranchPoint => (Defect::BranchCut, Defect::BranchCut),
            Hazard::Pole | Hazard::Switch => (Defect::Jump, Defect::NotHolomorphic),
        };
        for derivative in 0..suspect.crossings.max(1) {
            let jump = (derivative < suspect.crossings).then_some(jump);
            if let Some(flaw) = self.judge_continuity(cone, spots, derivative, jump)? {
                return Ok(Some(flaw));
            }
        }
        self.judge_holomorphy(cone, spots, not_holomorphic)
    }

    /// `jump` is the defect that a jump amounts to, if any.
    fn judge_continuity(
        &self,
        cone: &mut Cone,
        spots: &[Spot],
        derivative: usize,
        jump: Option<Defect>,
    ) -> Result<Option<Flaw>> {
        let found = self.probe(derivative).find_break(cone, spots, &self.grid().spots)?;
        let (defect, spot) = match (found, jump) {
            (Some((Break::Unbounded, spot)), _) => (Defect::Pole, spot),
            (Some((Break::Jump, spot)), Some(jump)) => (jump, spot),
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

    fn grid(&self) -> &SearchGrid {
        self.grid.get_or_init(|| SearchGrid::new(self.shape))
    }

    fn probe(&self, derivative: usize) -> &Prober {
        self.probes[derivative].get_or_init(|| Prober::new(&self.expr, derivative, self.shape))
    }
}
