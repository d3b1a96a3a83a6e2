//! Executes jobs, on any thread of any process.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::job::{GuideKey, Job, Outcome, Recipe, Surveyed};
use super::setting::Setting;
use super::surveyor::Surveyor;
use crate::cancel::Cancel;
use crate::equation::Point;
use crate::error::invalid;
use crate::formula::{Evaluator, Expr};
use crate::guide::{Guide, Region};
use crate::problem::equation_of;
use crate::simd::Simd;
use crate::stats::Tally;
use crate::trees::{Block, Forest, Law, Scrambles};
use crate::weights::{Record, Values};
use crate::{Complex, Derivative, Error, Method, Options, Problem, Result};

/// The most guides kept, by number and by memory. One that was dropped is built again.
const KEPT_GUIDES: usize = 256;
const KEPT_BYTES: usize = 512 << 20;

/// Nothing in it changes a result: it only keeps what was compiled.
pub struct Sampler {
    problem: Problem,
    derivative: Vec<Derivative>,
    /// The user's approximation, fitted in place of collocation.
    approximation: Option<Expr>,
    pub(super) surveyor: Surveyor,
    scrambles: Scrambles,
    simd: Simd,
    /// Most recently used first. `None` records a breakdown.
    guides: Mutex<VecDeque<KeptGuide>>,
    workspaces: Mutex<Vec<Workspace>>,
    /// On a cluster's worker: when the run's time is up, by this machine's clock.
    pub(super) deadline: Mutex<Option<Instant>>,
}

/// A guide's key, whether its formulas have limits, and what was built.
type KeptGuide = ((GuideKey, bool), Option<Arc<Setting>>);

struct Workspace {
    evaluator: Evaluator,
    forest: Forest,
    values: Values,
}

impl Sampler {
    pub fn new(problem: &Problem, options: &Options) -> Result<Sampler> {
        let approximation = match &options.method {
            Method::GuidedBy(guide) => Some(problem.compile_guide(guide)?),
            _ => None,
        };
        Ok(Sampler {
            problem: problem.clone(),
            derivative: options.derivative.clone(),
            surveyor: Surveyor::new(equation_of(problem), options, approximation.as_ref())?,
            approximation,
            scrambles: Scrambles::new(options.seed),
            simd: Simd::chosen()?,
            guides: Mutex::default(),
            workspaces: Mutex::default(),
            deadline: Mutex::default(),
        })
    }

    /// A job that takes longer than `limit` ends as [`Outcome::Late`].
    pub(super) fn execute(
        &self,
        job: &Job,
        limit: Option<Duration>,
        cancel: &Cancel,
    ) -> Result<Outcome> {
        let outcome = self.with_workspace(&cancel.within(limit), |workspace| match job {
            Job::Survey { guide, law, points } => self
                .survey(*guide, law.as_ref(), points, &mut workspace.evaluator)
                .map(Outcome::Surveyed),
            Job::Sample { recipe, points, first, end } => {
                let tallies = self.sample(recipe, points, *first..*end, workspace)?;
                Ok(Outcome::Sampled { first: *first, tallies })
            }
        });
        match outcome {
            Err(Error::Cancelled) if limit.is_some() && cancel.check().is_ok() => Ok(Outcome::Late),
            outcome => outcome,
        }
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

    fn survey(
        &self,
        guide: Option<GuideKey>,
        law: Option<&Law>,
        points: &[(Point, f64)],
        evaluator: &mut Evaluator,
    ) -> Result<Vec<Surveyed>> {
        let survey = |(z, t): &(Point, f64)| {
            evaluator.cancel.check()?;
            let plain_law = law.filter(|_| guide.is_none());
            let (plain, places) = self.surveyor.plain((z, *t), plain_law, evaluator)?;
            match (guide, plain) {
                (Some(key), Surveyed::Ready(plain)) if plain.evidence.defect.is_none() => {
                    let Some(setting) = self.guided(key, plain.recipe.limits, evaluator)? else {
                        return Ok(Surveyed::NoGuide);
                    };
                    self.surveyor.guided(*plain, (key, &setting), law, (z, &places), evaluator)
                }
                (_, plain) => Ok(plain),
            }
        };
        points.iter().map(survey).collect()
    }

    fn sample(
        &self,
        recipe: &Recipe,
        points: &[Point],
        trees: Range<u64>,
        workspace: &mut Workspace,
    ) -> Result<Vec<Tally>> {
        let Workspace { evaluator, forest, values } = workspace;
        let setting = self.setting(recipe, evaluator)?;
        let kernel = setting.kernel(recipe);
        let mut tallies = vec![Tally::default(); points.len()];
        for block in self.blocks(recipe, trees) {
            recipe.law.grow(block, forest, self.simd, &evaluator.cancel)?;
            for (z, total) in points.iter().zip(&mut tallies) {
                evaluator.cancel.check()?;
                let tally = Tally::of(
                    self.simd,
                    kernel.samples(forest, z, recipe.time, evaluator, values)?,
                );
                if !tally.is_finite() && total.is_finite() {
                    kernel.model.diagnose(forest, z, recipe.time, evaluator)?;
                }
                total.merge(&tally);
            }
        }
        // The samples are summed with the guide that they were drawn with.
        for (z, tally) in points.iter().zip(&mut tallies) {
            tally.offset = setting.guide_value(z, recipe.time, evaluator)?;
        }
        Ok(tallies)
    }

    fn blocks<'a>(
        &'a self,
        recipe: &'a Recipe,
        trees: Range<u64>,
    ) -> impl Iterator<Item = Block<'a>> {
        let size = recipe.law.block_size();
        trees.clone().step_by(size as usize).map(move |first| Block {
            scrambles: &self.scrambles,
            dim: self.problem.dim(),
            time: recipe.time,
            first,
            trees: size.min(trees.end - first) as usize,
        })
    }

    fn setting(&self, recipe: &Recipe, evaluator: &mut Evaluator) -> Result<Arc<Setting>> {
        let Some(key) = recipe.guide else { return self.surveyor.unguided(recipe.limits) };
        self.guided(key, recipe.limits, evaluator)?.ok_or_else(|| invalid!("the guide could not be built again; the data must give the same values on every call"))
    }

    fn guided(
        &self,
        guide: GuideKey,
        limits: bool,
        evaluator: &mut Evaluator,
    ) -> Result<Option<Arc<Setting>>> {
        let key = (guide, limits);
        let guides = || self.guides.lock().expect("no panic holds the lock");
        let kept =
            guides().iter().find(|(kept, _)| *kept == key).map(|(_, setting)| setting.clone());
        // Built outside the lock, perhaps twice: waiting inside rayon's pool could deadlock.
        let setting = match kept {
            Some(setting) => setting,
            None => match self.build(guide, limits, evaluator)? {
                Some(guide) => Some(Arc::new(Setting::guided(&guide, &self.derivative)?)),
                None => None,
            },
        };
        let mut guides = guides();
        guides.retain(|(kept, _)| *kept != key);
        guides.push_front((key, setting.clone()));
        let mut bytes = 0;
        let fitting = guides.iter().take_while(|(_, setting)| {
            bytes += setting.as_ref().map_or(0, |setting| setting.bytes);
            bytes <= KEPT_BYTES
        });
        let kept = fitting.count().clamp(2, KEPT_GUIDES);
        guides.truncate(kept);
        Ok(setting)
    }

    fn build(
        &self,
        key: GuideKey,
        limits: bool,
        evaluator: &mut Evaluator,
    ) -> Result<Option<Guide>> {
        let equation = &self.surveyor.unguided(limits)?.equation;
        Guide::build(equation, self.approximation.as_ref(), &key.region, key.degree, evaluator)
    }

    /// The recipe for one point, without a guide.
    pub fn recipe(&self, z: &Point, t: f64) -> Result<Recipe> {
        self.with_workspace(&Cancel::default(), |workspace| {
            Ok(self.surveyor.recipe((z, t), t == 0.0, &mut workspace.evaluator)?.0)
        })
    }

    /// The value of one guide with no trees to correct it, for the benchmarks.
    pub fn guide_value(&self, z: &Point, t: f64, degree: usize) -> Result<Option<Complex>> {
        let key = GuideKey { region: Region { centre: *z, spread: 0.0, time: t }, degree };
        super::threads::pool(Some(1))?.install(|| {
            self.with_workspace(&Cancel::default(), |Workspace { evaluator, .. }| {
                let setting = self.guided(key, false, evaluator)?;
                setting.map(|setting| setting.guide_value(z, t, evaluator)).transpose()
            })
        })
    }

    /// The first `count` trees of a recipe, as [`Self::execute`] grows and weighs them.
    pub(super) fn record(&self, recipe: &Recipe, z: &Point, count: u64) -> Result<Record> {
        self.with_workspace(&Cancel::default(), |Workspace { evaluator, forest, .. }| {
            let setting = self.setting(recipe, evaluator)?;
            let kernel = setting.kernel(recipe);
            let mut record = Record::default();
            for block in self.blocks(recipe, 0..count) {
                recipe.law.grow(block, forest, self.simd, &evaluator.cancel)?;
                record.add(
                    &kernel,
                    forest,
                    &recipe.law.lifetimes(forest),
                    z,
                    recipe.time,
                    evaluator,
                )?;
                if !record.estimates[block.first as usize..].iter().all(|value| value.is_finite()) {
                    kernel.model.diagnose(forest, z, recipe.time, evaluator)?;
                }
            }
            let offset = setting.guide_value(z, recipe.time, evaluator)?;
            record.estimates.iter_mut().for_each(|sample| *sample += offset);
            Ok(record)
        })
    }
}
