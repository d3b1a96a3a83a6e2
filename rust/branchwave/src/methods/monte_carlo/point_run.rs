//! What to do next at one point: more trees, a better guide, or nothing.
//!
//! A decision rests only on the point's own sets, at the end of a round. So it is the same on
//! any number of threads, and after a checkpoint.

use super::guide_search::{GuideRegions, GuideSearch};
use super::job::{GuideKey, Plan};
use super::sample_set::SampleSet;
use super::tuning::guided::{FAIR_REMAINDER, FINE_REMAINDER, GAIN};
use super::tuning::policy::{CHEAP_GUIDE, MOSTLY_UNSEEN, NOT_WORTH_A_GUIDE, STAKE};
use crate::evidence::Rival;
use crate::inspect::Finding;
use crate::methods::StoppingRule;
use crate::stats::Tally;
use crate::{Doubt, Estimate, Estimator};

/// When guides are used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Guiding {
    Never,
    WhereBetter,
    WherePossible,
}

/// The sets that a point keeps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Unguided,
    Guided,
    /// A new guide, until its first round shows whether it is better.
    Pilot,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Step {
    /// With the guide, if any, and this point's share of the work of building it.
    Plan(Option<GuideKey>, f64),
    /// Up to this many trees.
    Sample(Role, u64),
    Done,
}

const UNGUIDED_PLAN: Step = Step::Plan(None, 0.0);

#[derive(Clone, Debug, Default)]
pub struct PointRun {
    pub sets: [Option<Box<SampleSet>>; 3],
    pub guide_search: GuideSearch,
    pub spent: f64,
    /// The last reliable result of a guide that was given up for another.
    pub dropped: Option<Rival>,
    pub is_finished: bool,
    /// What the inspection of the cone found. It is done once, for all guides.
    pub finding: Option<Finding>,
}

impl PointRun {
    pub fn set(&self, role: Role) -> Option<&SampleSet> {
        self.sets[role as usize].as_deref()
    }

    /// Takes the plan that a step asked for; `None` if its guide was of no use.
    pub fn planned(&mut self, plan: Option<Plan>, cost: f64) {
        self.spent += cost;
        let role = match &plan {
            Some(plan) if plan.estimator != Estimator::Guided => Role::Unguided,
            _ => Role::Pilot,
        };
        if role == Role::Pilot {
            self.guide_search.record(plan.as_ref().map(|plan| plan.remainder));
        }
        self.sets[role as usize] = plan.map(|plan| Box::new(SampleSet::new(plan)));
    }

    pub fn sampled(&mut self, role: Role, tally: Tally) {
        let set = self.sets[role as usize].as_mut().expect("only sets are sampled");
        self.spent += tally.count() as f64 * set.plan.cost;
        set.absorb(tally);
    }

    /// The set whose answer is best: converged and reliable if possible, then the most precise.
    pub fn best(&self, rule: &StoppingRule) -> Option<(&SampleSet, Estimate)> {
        let sampled = self.sets.iter().flatten().filter(|set| set.samples() > 0);
        let answers = sampled.map(|set| (set.as_ref(), rule.estimate(set)));
        let rank = |estimate: &Estimate| (!estimate.reliable(), !estimate.converged);
        answers
            .min_by(|(_, a), (_, b)| rank(a).cmp(&rank(b)).then(a.stderr().total_cmp(&b.stderr())))
    }

    pub fn has_samples(&self) -> bool {
        self.sets.iter().flatten().any(|set| set.samples() > 0)
    }

    /// The share of this point's work that is done, roughly.
    pub fn progress(&self, rule: &StoppingRule) -> f64 {
        match (self.best(rule), rule.samples) {
            (None, _) => 0.0,
            (Some((set, _)), Some(samples)) => (set.samples() as f64 / samples as f64).min(1.0),
            (Some((set, _)), None) => {
                (self.spent / (self.spent + rule.remaining(set)).min(rule.budget)).min(1.0)
            }
        }
    }

    /// Asking again, with nothing new in between, gives the same step.
    pub fn step(&mut self, rule: &StoppingRule, guiding: Guiding, regions: &GuideRegions) -> Step {
        let defective =
            self.set(Role::Unguided).is_some_and(|plain| plain.plan.evidence.defect.is_some());
        let guiding = if defective { Guiding::Never } else { guiding };
        if guiding != Guiding::WherePossible && self.set(Role::Unguided).is_none() {
            return UNGUIDED_PLAN;
        }
        self.compare_sets();
        match rule.samples {
            Some(samples) => self.towards_samples(samples, guiding, regions),
            None => self.towards_tolerance(rule, guiding, regions),
        }
    }

    /// The quickest way to some answer, once the time is up.
    pub fn hurried_step(&self, rule: &StoppingRule) -> Step {
        let first_block = |role| {
            let block = self.set(role)?.plan.proposal.block_size();
            Some(Step::Sample(role, block.min(rule.samples.unwrap_or(block))))
        };
        [Role::Pilot, Role::Guided, Role::Unguided]
            .into_iter()
            .find_map(first_block)
            .unwrap_or(UNGUIDED_PLAN)
    }

    /// Gives each set the results of the others.
    fn compare_sets(&mut self) {
        if self.sets.iter().flatten().count() < 2 && self.dropped.is_none() {
            return;
        }
        let results = self.sets.each_ref().map(|set| set.as_ref()?.as_rival());
        for (own, set) in self.sets.iter_mut().enumerate() {
            let others = (0..results.len()).filter(|&other| other != own);
            if let Some(set) = set {
                set.rivals =
                    others.filter_map(|other| results[other]).chain(self.dropped).collect();
            }
        }
    }

    /// Keeps the pilot as the guided set if it `beats` the one there.
    fn judge_pilot(&mut self, beats: impl Fn(&SampleSet, &SampleSet) -> bool) {
        let [_, guided, pilot] = &mut self.sets;
        let Some(pilot) = pilot.take() else { return };
        let wins = guided.as_ref().is_none_or(|guided| beats(&pilot, guided));
        let loser = if wins { guided.replace(pilot) } else { Some(pilot) };
        self.dropped = loser.and_then(|loser| loser.as_rival()).or(self.dropped);
        self.compare_sets();
    }

    fn towards_samples(&mut self, samples: u64, guiding: Guiding, regions: &GuideRegions) -> Step {
        self.judge_pilot(|pilot, guided| pilot.plan.remainder < GAIN * guided.plan.remainder);
        let short = |set: &SampleSet| set.samples() < samples;
        if let Some(plain) = self.set(Role::Unguided).filter(|_| guiding != Guiding::WherePossible)
        {
            if short(plain) {
                return Step::Sample(Role::Unguided, samples);
            }
            if guiding != Guiding::WhereBetter || !(has_wild_tail(plain) || is_mostly_unseen(plain))
            {
                return Step::Done;
            }
        }
        let guided = self.set(Role::Guided);
        let budget = match guided {
            Some(guided) if guided.samples() > 0 || guided.plan.remainder <= FINE_REMAINDER => 0.0,
            Some(guided) if guided.plan.remainder <= FAIR_REMAINDER.0 => CHEAP_GUIDE,
            _ => FAIR_REMAINDER.1,
        };
        // A point's result must not depend on the others, so it has its own guide.
        if let Some(candidate) =
            self.guide_search.next(&GuideRegions { shared: None, ..*regions }, budget)
        {
            return Step::Plan(Some(candidate.key), candidate.cost);
        }
        match self.set(Role::Guided) {
            Some(guided) if short(guided) => Step::Sample(Role::Guided, samples),
            Some(_) => Step::Done,
            None => match self.set(Role::Unguided) {
                None => UNGUIDED_PLAN,
                Some(plain) if short(plain) => Step::Sample(Role::Unguided, samples),
                Some(_) => Step::Done,
            },
        }
    }

    fn towards_tolerance(
        &mut self,
        rule: &StoppingRule,
        guiding: Guiding,
        regions: &GuideRegions,
    ) -> Step {
        for role in [Role::Pilot, Role::Guided, Role::Unguided] {
            if let Some(set) = self.set(role) {
                let end = set.round_end(set.settled());
                if set.settled() < end {
                    return Step::Sample(role, end);
                }
            }
        }
        let outlook = |set: &SampleSet| (rule.remaining(set), set.estimate().stderr());
        self.judge_pilot(|pilot, guided| outlook(pilot) < outlook(guided));

        let candidates = [Role::Guided, Role::Unguided]
            .into_iter()
            .filter_map(|role| Some((role, outlook(self.set(role)?))));
        let leader =
            candidates.reduce(|leader, rival| if rival.1 < leader.1 { rival } else { leader });
        let remaining = leader.map_or(f64::INFINITY, |(_, (remaining, _))| remaining);
        if remaining == 0.0 {
            return Step::Done;
        }
        let guided = self.set(Role::Guided);
        let (has_guide, guide_is_sound) =
            (guided.is_some(), guided.is_some_and(|guided| !has_wild_tail(guided)));
        let wanted = match guiding {
            Guiding::Never => false,
            Guiding::WhereBetter => has_guide || remaining > NOT_WORTH_A_GUIDE,
            Guiding::WherePossible => true,
        };
        if wanted
            && let Some(candidate) = self.guide_search.next(regions, rule.budget - self.spent)
            && candidate.cost <= (STAKE.0 * remaining).min(CHEAP_GUIDE.max(STAKE.1 * self.spent))
        {
            return Step::Plan(Some(candidate.key), candidate.cost);
        }
        if !guide_is_sound && self.set(Role::Unguided).is_none() {
            return UNGUIDED_PLAN;
        }
        let next = leader.and_then(|(role, _)| Some((role, self.set(role)?)));
        match next.filter(|(_, set)| rule.affords_round(set, self.spent)) {
            Some((role, set)) => Step::Sample(role, set.round_end(set.settled() + 1)),
            None => self.last_resort(wanted, rule, regions),
        }
    }

    /// When more trees are of no use, any guide within the budget is worth a try.
    fn last_resort(&mut self, wanted: bool, rule: &StoppingRule, regions: &GuideRegions) -> Step {
        let candidate =
            wanted.then(|| self.guide_search.next(regions, rule.budget - self.spent)).flatten();
        candidate.map_or(Step::Done, |candidate| Step::Plan(Some(candidate.key), candidate.cost))
    }
}

fn has_wild_tail(set: &SampleSet) -> bool {
    !matches!(set.estimate().doubt, None | Some(Doubt::Data(_) | Doubt::TooFewSamples))
}

/// Whether the error bar is mostly an allowance for trees that were not drawn.
fn is_mostly_unseen(set: &SampleSet) -> bool {
    let unseen = set.plan.evidence.unseen_trees(set.samples() as f64);
    let estimate = set.estimate();
    estimate.reliable()
        && unseen > MOSTLY_UNSEEN.0 * estimate.stderr()
        && unseen > MOSTLY_UNSEEN.1 * estimate.value.norm()
}
