//! Executes jobs, on any thread of any process.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::{Arc, Mutex};

use super::integrand::Integrand;
use super::job::{GuideKey, Planned, Proposal, TreeJob, TreeOutcome};
use super::planner::Planner;
use super::refusals::check_kind;
use crate::cancel::Cancel;
use crate::equations::Equations;
use crate::error::invalid;
use crate::formula::hazards::may_be_rough;
use crate::formula::{Evaluator, Expr};
use crate::guide::{Guide, Region};
use crate::inspect::{Finding, principal_axis};
use crate::methods::{Worker, from_bytes, to_bytes};
use crate::points::Points;
use crate::simd::Simd;
use crate::stats::Tally;
use crate::trees::{Block, Forest, Law, Scrambles};
use crate::walls::{Reach, Steepness};
use crate::weights::{Record, Values, Weigher};
use crate::{Complex, Estimator, Method, Options, Problem, Result};

/// The most guides kept, by number and by memory. One that was dropped is built again.
const KEPT_GUIDES: usize = 256;
const KEPT_BYTES: usize = 512 << 20;
/// A cube has this many sets of walls.
const KEPT_PLANNERS: usize = 64;

/// Nothing in it changes a result: it only keeps what was compiled.
pub struct TreeWorker {
    problem: Problem,
    options: Options,
    /// The user's approximation, fitted in place of collocation.
    approximation: Option<Expr>,
    unknowns: Vec<Served>,
    /// For the latest cones that met a wall.
    near_walls: Mutex<VecDeque<(Case, Arc<Planner>)>>,
    scrambles: Scrambles,
    /// As [`Block::axis`].
    axis: Vec<f64>,
    simd: Simd,
    /// Most recently used first. `None` records a breakdown.
    guides: Mutex<VecDeque<KeptGuide>>,
    workspaces: Mutex<Vec<Workspace>>,
}

/// One unknown, with the equations that it needs.
struct Served {
    equations: Equations,
    /// For cones that meet no wall.
    planner: Arc<Planner>,
    steepness: Vec<Steepness>,
}

/// An unknown, and the walls that a cone meets.
type Case = (usize, Reach);

/// A guide's key, whether its formulas have limits, its case, and what was built.
type KeptGuide = ((GuideKey, bool, Case), Option<Arc<Integrand>>);

struct Workspace {
    evaluator: Evaluator,
    forest: Forest,
    values: Values,
}

impl Worker for TreeWorker {
    fn execute(&self, job: &[u8], cancel: &Cancel) -> Result<Vec<u8>> {
        let outcome = self.with_workspace(cancel, |workspace| match from_bytes(job)? {
            TreeJob::Plan { guide, law, points, findings } => {
                let evaluator = &mut workspace.evaluator;
                let plan = |(index, finding)| {
                    let point = (points.unknown(index), points.z(index), points.t(index));
                    self.plan(point, finding, guide, law.as_ref(), evaluator)
                };
                let plans = findings.into_iter().enumerate().map(plan);
                plans.collect::<Result<_>>().map(TreeOutcome::Planned)
            }
            TreeJob::Sample { proposal, points, first, end } => {
                let tallies = self.sample(&proposal, &points, first..end, workspace)?;
                Ok(TreeOutcome::Sampled { first, tallies })
            }
        })?;
        Ok(to_bytes(&outcome))
    }
}

impl TreeWorker {
    pub fn new(problem: &Problem, options: &Options) -> Result<TreeWorker> {
        check_kind(problem, &options.method)?;
        let unit = problem.equations().natural_unit();
        let approximation = match &options.method {
            Method::GuidedBy(guide) => Some(problem.compile_guide(guide)? / unit),
            _ => None,
        };
        let is_high = problem.equation().is_high_dimensional();
        if is_high && approximation.as_ref().is_some_and(may_be_rough) {
            return Err(invalid!(
                "above three dimensions a guide must be a formula with no step or kink, since the trees need its exact \
                 second derivatives; or use the method \"qmc\""
            ));
        }
        let evaluator = &mut Evaluator::new(Simd::chosen()?, Cancel::default());
        // `horizon` needs the classic trees' equation to last, and echoes are hard to differentiate.
        let may_echo =
            options.derivative.is_empty() && !matches!(options.method, Method::Classic(_));
        let serve = |unknown: usize| {
            let equations = problem.equations().needed_for(unknown).in_units_of(unit);
            let free = (&equations, Reach::default());
            let planner = Arc::new(Planner::new(free, options, approximation.as_ref(), evaluator)?);
            let echoing = equations.iter().filter(|_| may_echo && !equations.has_slopes());
            Ok(Served { steepness: echoing.map(Steepness::new).collect(), planner, equations })
        };
        Ok(TreeWorker {
            unknowns: (0..problem.unknowns().len()).map(serve).collect::<Result<_>>()?,
            problem: problem.clone(),
            options: options.clone(),
            near_walls: Mutex::default(),
            approximation,
            scrambles: Scrambles::new(options.seed),
            axis: if is_high { principal_axis(problem.equation()) } else { Vec::new() },
            simd: Simd::chosen()?,
            guides: Mutex::default(),
            workspaces: Mutex::default(),
        })
    }

    /// That of the trees without a guide.
    pub(super) fn estimator(&self) -> Estimator {
        self.unknowns[0].planner.integrand.model.estimator
    }

    fn planner(&self, case: Case, evaluator: &mut Evaluator) -> Result<Arc<Planner>> {
        let (Served { equations, planner, .. }, reach) = (&self.unknowns[case.0], case.1);
        if reach == Reach::default() {
            return Ok(planner.clone());
        }
        let planners = || self.near_walls.lock().expect("no panic holds the lock");
        if let Some((_, planner)) = planners().iter().find(|(kept, _)| *kept == case) {
            return Ok(planner.clone());
        }
        let approximation = self.approximation.as_ref();
        let planner =
            Arc::new(Planner::new((equations, reach), &self.options, approximation, evaluator)?);
        let mut planners = planners();
        planners.push_front((case, planner.clone()));
        planners.truncate(KEPT_PLANNERS * self.unknowns.len());
        Ok(planner)
    }

    fn case(
        &self,
        (unknown, z, t): (usize, &[Complex], f64),
        evaluator: &mut Evaluator,
    ) -> Result<Case> {
        let (served, mut is_steep) = (&self.unknowns[unknown], [false; 2]);
        for steepness in &served.steepness {
            let [low, high] = steepness.until(t, evaluator)?;
            is_steep = [is_steep[0] || low, is_steep[1] || high];
        }
        Ok((unknown, Reach::of(&served.equations, (z, t), is_steep)))
    }

    fn with_workspace<R>(&self, cancel: &Cancel, work: impl FnOnce(&mut Workspace) -> R) -> R {
        let workspaces = || self.workspaces.lock().expect("no panic holds the lock");
        let spare = workspaces().pop();
        let mut workspace = spare.unwrap_or_else(|| Workspace {
            evaluator: Evaluator::new(self.simd, cancel.clone()),
            forest: Forest::default(),
            values: Values::default(),
        });
        workspace.evaluator.cancel = cancel.clone();
        let result = work(&mut workspace);
        workspaces().push(workspace);
        result
    }

    fn plan(
        &self,
        (unknown, z, t): (usize, &[Complex], f64),
        finding: Option<Finding>,
        guide: Option<GuideKey>,
        law: Option<&Law>,
        evaluator: &mut Evaluator,
    ) -> Result<(Planned, Finding)> {
        evaluator.cancel.check()?;
        let case = self.case((unknown, z, t), evaluator)?;
        let planner = self.planner(case, evaluator)?;
        let finding = finding.map_or_else(|| planner.inspect((z, t), evaluator), Ok)?;
        let plain = planner.plain((z, t), &finding, law.filter(|_| guide.is_none()), evaluator)?;
        let planned = match (guide, plain) {
            (Some(key), Planned::Ready(plain)) if plain.evidence.defect.is_none() => {
                let Some(integrand) = self.guided((key, plain.proposal.limits, case), evaluator)?
                else {
                    return Ok((Planned::NoGuide, finding));
                };
                planner.guided(*plain, (key, &integrand), law, (z, &finding), evaluator)?
            }
            (_, plain) => plain,
        };
        Ok((planned, finding))
    }

    fn sample(
        &self,
        proposal: &Proposal,
        points: &Points,
        trees: Range<u64>,
        workspace: &mut Workspace,
    ) -> Result<Vec<Tally>> {
        let Workspace { evaluator, forest, values } = workspace;
        let mut weighers: Vec<(Case, Arc<Integrand>, Arc<Weigher>)> = Vec::new();
        for (index, (z, _)) in points.iter().enumerate() {
            let case = self.case((points.unknown(index), z, proposal.time), evaluator)?;
            let entry =
                match weighers.iter().rev().take(self.unknowns.len()).find(|last| last.0 == case) {
                    Some(last) => last.clone(),
                    None => {
                        let integrand = self.integrand(proposal, case, evaluator)?;
                        (case, integrand.clone(), integrand.weigher(proposal))
                    }
                };
            weighers.push(entry);
        }
        let mut tallies = vec![Tally::default(); points.len()];
        for block in self.blocks(proposal, trees) {
            proposal.law.grow(block, forest, self.simd, &evaluator.cancel)?;
            for (((z, _), total), (_, _, weigher)) in points.iter().zip(&mut tallies).zip(&weighers)
            {
                evaluator.cancel.check()?;
                let tally = Tally::of(
                    self.simd,
                    weigher.samples(forest, z, proposal.time, evaluator, values)?,
                );
                if !tally.is_finite() && total.is_finite() {
                    weigher.model.diagnose(forest, z, proposal.time, evaluator)?;
                }
                total.merge(&tally);
            }
        }
        // The samples are summed with the guide that they were drawn with.
        for (((z, _), tally), (_, integrand, _)) in points.iter().zip(&mut tallies).zip(&weighers) {
            tally.offset = integrand.guide_value(z, proposal.time, evaluator)?;
        }
        Ok(tallies)
    }

    fn blocks<'a>(
        &'a self,
        proposal: &'a Proposal,
        trees: Range<u64>,
    ) -> impl Iterator<Item = Block<'a>> {
        let size = proposal.block_size();
        trees.clone().step_by(size as usize).map(move |first| Block {
            scrambles: &self.scrambles,
            dim: self.problem.dim(),
            axis: &self.axis,
            time: proposal.time,
            first,
            trees: size.min(trees.end - first) as usize,
        })
    }

    fn integrand(
        &self,
        proposal: &Proposal,
        case: Case,
        evaluator: &mut Evaluator,
    ) -> Result<Arc<Integrand>> {
        let Some(key) = proposal.guide else {
            return self.planner(case, evaluator)?.unguided(proposal.limits, evaluator);
        };
        self.guided((key, proposal.limits, case), evaluator)?.ok_or_else(|| {
            invalid!(
                "the guide could not be built again; the data must give the same values on every call"
            )
        })
    }

    fn guided(
        &self,
        key: (GuideKey, bool, Case),
        evaluator: &mut Evaluator,
    ) -> Result<Option<Arc<Integrand>>> {
        let guides = || self.guides.lock().expect("no panic holds the lock");
        let kept =
            guides().iter().find(|(kept, _)| *kept == key).map(|(_, integrand)| integrand.clone());
        // Built outside the lock, perhaps twice: waiting inside rayon's pool could deadlock.
        let integrand = match kept {
            Some(integrand) => integrand,
            None => self.build(key, evaluator)?.map(Arc::new),
        };
        let mut guides = guides();
        guides.retain(|(kept, _)| *kept != key);
        guides.push_front((key, integrand.clone()));
        let mut bytes = 0;
        let fitting = guides.iter().take_while(|(_, integrand)| {
            bytes += integrand.as_ref().map_or(0, |integrand| integrand.bytes);
            bytes <= KEPT_BYTES
        });
        let kept = fitting.count().clamp(2, KEPT_GUIDES);
        guides.truncate(kept);
        Ok(integrand)
    }

    fn build(
        &self,
        (key, limits, case): (GuideKey, bool, Case),
        evaluator: &mut Evaluator,
    ) -> Result<Option<Integrand>> {
        let unguided = self.planner(case, evaluator)?.unguided(limits, evaluator)?;
        let unfolding = unguided.unfolding.clone();
        // Complex marks would leave the region of a series.
        let is_series = !self.problem.equation().is_high_dimensional();
        if !unfolding.suits_a_guide || (is_series && unguided.model.has_complex_marks()) {
            return Ok(None);
        }
        let approximation = self.approximation.as_ref().map(|guide| unfolding.extended(guide));
        let guide = Guide::build(
            &unfolding.equations,
            approximation.as_ref(),
            &key.region,
            key.degree,
            evaluator,
        )?;
        let derivative = &self.options.derivative;
        guide
            .map(|guide| Integrand::new(unfolding, Some(&guide), Estimator::Guided, derivative))
            .transpose()
    }

    /// The proposal for one point, without a guide.
    pub fn proposal(&self, z: &[Complex], t: f64) -> Result<Proposal> {
        self.with_workspace(&Cancel::default(), |Workspace { evaluator, .. }| {
            Ok(self
                .planner(self.case((0, z, t), evaluator)?, evaluator)?
                .proposal((z, t), t == 0.0, evaluator)?
                .0)
        })
    }

    /// The equation in the box that the trees of one point solve.
    pub(super) fn lifted(&self, z: &[Complex], t: f64) -> Result<Equations> {
        self.with_workspace(&Cancel::default(), |Workspace { evaluator, .. }| {
            let planner = self.planner(self.case((0, z, t), evaluator)?, evaluator)?;
            let lifted = &planner.integrand.unfolding.lifted;
            Ok(lifted.in_units_of(lifted[0].unit.recip()))
        })
    }

    /// The value of one guide with no trees to correct it, for the benchmarks.
    pub fn guide_value(&self, z: &[Complex], t: f64, degree: usize) -> Result<Option<Complex>> {
        let key = GuideKey { region: Region::cone(z, t), degree };
        crate::pool::pool(Some(1))?.install(|| {
            self.with_workspace(&Cancel::default(), |Workspace { evaluator, .. }| {
                let integrand =
                    self.guided((key, false, self.case((0, z, t), evaluator)?), evaluator)?;
                integrand.map(|integrand| integrand.guide_value(z, t, evaluator)).transpose()
            })
        })
    }

    /// The first `count` trees of a proposal, as [`Self::execute`] grows and weighs them.
    pub(super) fn record(&self, proposal: &Proposal, z: &[Complex], count: u64) -> Result<Record> {
        self.with_workspace(&Cancel::default(), |Workspace { evaluator, forest, .. }| {
            let integrand =
                self.integrand(proposal, self.case((0, z, proposal.time), evaluator)?, evaluator)?;
            let weigher = integrand.weigher(proposal);
            let mut record = Record::default();
            for block in self.blocks(proposal, 0..count) {
                proposal.law.grow(block, forest, self.simd, &evaluator.cancel)?;
                record.add(
                    &weigher,
                    forest,
                    &proposal.law.lifetimes(forest),
                    z,
                    proposal.time,
                    evaluator,
                )?;
                if !record.estimates[block.first as usize..].iter().all(|value| value.is_finite()) {
                    weigher.model.diagnose(forest, z, proposal.time, evaluator)?;
                }
            }
            let offset = integrand.guide_value(z, proposal.time, evaluator)?;
            record.estimates.iter_mut().for_each(|sample| *sample += offset);
            Ok(record)
        })
    }
}
