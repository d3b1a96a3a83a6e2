//! Executes jobs, on any thread of any process.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::{Arc, Mutex};

use super::integrand::Integrand;
use super::job::{GuideKey, Planned, Proposal, TreeJob, TreeOutcome};
use super::planner::Planner;
use crate::cancel::Cancel;
use crate::equation::Equation;
use crate::error::invalid;
use crate::formula::{Evaluator, Expr};
use crate::guide::{Guide, Region};
use crate::inspect::Finding;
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
    /// For cones that meet no wall, and for the latest that did.
    pub(super) planner: Arc<Planner>,
    near_walls: Mutex<VecDeque<(Reach, Arc<Planner>)>>,
    steepness: Steepness,
    scrambles: Scrambles,
    simd: Simd,
    /// Most recently used first. `None` records a breakdown.
    guides: Mutex<VecDeque<KeptGuide>>,
    workspaces: Mutex<Vec<Workspace>>,
}

/// A guide's key, whether its formulas have limits, its walls, and what was built.
type KeptGuide = ((GuideKey, bool, Reach), Option<Arc<Integrand>>);

struct Workspace {
    evaluator: Evaluator,
    forest: Forest,
    values: Values,
}

impl Worker for TreeWorker {
    fn execute(&self, job: &[u8], cancel: &Cancel) -> Result<Vec<u8>> {
        let outcome = self.with_workspace(cancel, |workspace| match from_bytes(job)? {
            TreeJob::Plan { guide, law, points, findings } => {
                let plan = |(point, finding)| {
                    self.plan(point, finding, guide, law.as_ref(), &mut workspace.evaluator)
                };
                points
                    .iter()
                    .zip(findings)
                    .map(plan)
                    .collect::<Result<_>>()
                    .map(TreeOutcome::Planned)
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
        let approximation = match &options.method {
            Method::GuidedBy(guide) => Some(problem.compile_guide(guide)?),
            _ => None,
        };
        let evaluator = &mut Evaluator::new(Simd::chosen()?, Cancel::default());
        let free = (problem.equation(), Reach::default());
        // `horizon` needs the classic trees' equation to last, and echoes are hard to differentiate.
        let may_echo =
            options.derivative.is_empty() && !matches!(options.method, Method::Classic(_));
        Ok(TreeWorker {
            steepness: if may_echo { Steepness::new(free.0) } else { Steepness::default() },
            problem: problem.clone(),
            options: options.clone(),
            planner: Arc::new(Planner::new(free, options, approximation.as_ref(), evaluator)?),
            near_walls: Mutex::default(),
            approximation,
            scrambles: Scrambles::new(options.seed),
            simd: Simd::chosen()?,
            guides: Mutex::default(),
            workspaces: Mutex::default(),
        })
    }

    fn planner(&self, reach: Reach, evaluator: &mut Evaluator) -> Result<Arc<Planner>> {
        if reach == Reach::default() {
            return Ok(self.planner.clone());
        }
        let planners = || self.near_walls.lock().expect("no panic holds the lock");
        if let Some((_, planner)) = planners().iter().find(|(kept, _)| *kept == reach) {
            return Ok(planner.clone());
        }
        let (equation, approximation) = (self.problem.equation(), self.approximation.as_ref());
        let planner =
            Arc::new(Planner::new((equation, reach), &self.options, approximation, evaluator)?);
        let mut planners = planners();
        planners.push_front((reach, planner.clone()));
        planners.truncate(KEPT_PLANNERS);
        Ok(planner)
    }

    fn reach(&self, z: &[Complex], t: f64, evaluator: &mut Evaluator) -> Result<Reach> {
        Ok(Reach::of(self.problem.equation(), (z, t), self.steepness.until(t, evaluator)?))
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
        (z, t): (&[Complex], f64),
        finding: Option<Finding>,
        guide: Option<GuideKey>,
        law: Option<&Law>,
        evaluator: &mut Evaluator,
    ) -> Result<(Planned, Finding)> {
        evaluator.cancel.check()?;
        let reach = self.reach(z, t, evaluator)?;
        let planner = self.planner(reach, evaluator)?;
        let finding = finding.map_or_else(|| planner.inspect((z, t), evaluator), Ok)?;
        let plain = planner.plain((z, t), &finding, law.filter(|_| guide.is_none()), evaluator)?;
        let planned = match (guide, plain) {
            (Some(key), Planned::Ready(plain)) if plain.evidence.defect.is_none() => {
                let Some(integrand) =
                    self.guided((key, plain.proposal.limits, reach), evaluator)?
                else {
                    return Ok((Planned::NoGuide, finding));
                };
                planner.guided(*plain, (key, &integrand), law, (z, &finding.places), evaluator)?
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
        let mut weighers: Vec<(Reach, Arc<Integrand>, Arc<Weigher>)> = Vec::new();
        for (z, _) in points.iter() {
            let reach = self.reach(z, proposal.time, evaluator)?;
            let entry = match weighers.last().filter(|last| last.0 == reach) {
                Some(last) => last.clone(),
                None => {
                    let integrand = self.integrand(proposal, reach, evaluator)?;
                    (reach, integrand.clone(), integrand.weigher(proposal))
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
        let size = proposal.law.block_size();
        trees.clone().step_by(size as usize).map(move |first| Block {
            scrambles: &self.scrambles,
            dim: self.problem.dim(),
            time: proposal.time,
            first,
            trees: size.min(trees.end - first) as usize,
        })
    }

    fn integrand(
        &self,
        proposal: &Proposal,
        reach: Reach,
        evaluator: &mut Evaluator,
    ) -> Result<Arc<Integrand>> {
        let Some(key) = proposal.guide else {
            return self.planner(reach, evaluator)?.unguided(proposal.limits, evaluator);
        };
        self.guided((key, proposal.limits, reach), evaluator)?.ok_or_else(|| {
            invalid!(
                "the guide could not be built again; the data must give the same values on every call"
            )
        })
    }

    fn guided(
        &self,
        key: (GuideKey, bool, Reach),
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
        (key, limits, reach): (GuideKey, bool, Reach),
        evaluator: &mut Evaluator,
    ) -> Result<Option<Integrand>> {
        let unfolding =
            self.planner(reach, evaluator)?.unguided(limits, evaluator)?.unfolding.clone();
        if !unfolding.suits_a_guide {
            return Ok(None);
        }
        let approximation = self.approximation.as_ref().map(|guide| unfolding.extended(guide));
        let guide = Guide::build(
            &unfolding.equation,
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
                .planner(self.reach(z, t, evaluator)?, evaluator)?
                .proposal((z, t), t == 0.0, evaluator)?
                .0)
        })
    }

    /// The equation in the box that the trees of one point solve.
    pub(super) fn lifted(&self, z: &[Complex], t: f64) -> Result<Equation> {
        self.with_workspace(&Cancel::default(), |Workspace { evaluator, .. }| {
            Ok(self
                .planner(self.reach(z, t, evaluator)?, evaluator)?
                .integrand
                .unfolding
                .lifted
                .clone())
        })
    }

    /// The value of one guide with no trees to correct it, for the benchmarks.
    pub fn guide_value(&self, z: &[Complex], t: f64, degree: usize) -> Result<Option<Complex>> {
        let key = GuideKey { region: Region::cone(z, t), degree };
        crate::pool::pool(Some(1))?.install(|| {
            self.with_workspace(&Cancel::default(), |Workspace { evaluator, .. }| {
                let integrand =
                    self.guided((key, false, self.reach(z, t, evaluator)?), evaluator)?;
                integrand.map(|integrand| integrand.guide_value(z, t, evaluator)).transpose()
            })
        })
    }

    /// The first `count` trees of a proposal, as [`Self::execute`] grows and weighs them.
    pub(super) fn record(&self, proposal: &Proposal, z: &[Complex], count: u64) -> Result<Record> {
        self.with_workspace(&Cancel::default(), |Workspace { evaluator, forest, .. }| {
            let integrand =
                self.integrand(proposal, self.reach(z, proposal.time, evaluator)?, evaluator)?;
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
