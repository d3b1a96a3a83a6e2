//! What to do next at one point: more trees, a better guide, or nothing.
//!
//! A decision rests only on the point's own attempts, at the end of a round. So it is the same on
//! any number of threads, and after a checkpoint.

use super::attempt::Attempt;
use super::goal::{Goal, WORK_PER_SECOND};
use super::job::{GuideKey, Survey};
use super::ladder::{Footing, Ladder};
use crate::evidence::Rival;
use crate::stats::Tally;
use crate::{Doubt, Estimate, Estimator};

/// Below this much remaining work, the automatic method does not bother with a guide.
const NOT_WORTH_A_GUIDE: f64 = 0.05 * WORK_PER_SECOND;
/// Guides that cost less than this may be tried however little has been spent.
const CHEAP_GUIDE: f64 = 0.5 * WORK_PER_SECOND;
/// With the samples fixed, a guide is refined until it leaves this share, while that is cheap …
const FINE_REMAINDER: f64 = 1e-7;
/// … and until it leaves this share, for up to this much work.
const FAIR_REMAINDER: (f64, f64) = (1e-3, 20.0 * WORK_PER_SECOND);

/// When guides are used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Guiding {
    Never,
    WhereBetter,
    WherePossible,
}

/// The attempts that a point keeps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Plain,
    Guided,
    /// A new guide, until its first round shows whether it is better.
    Trial,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Step {
    /// With the guide, if any, and this point's share of the work of building it.
    Survey(Option<GuideKey>, f64),
    /// Up to this many trees.
    Sample(Role, u64),
    Done,
}

const PLAIN_SURVEY: Step = Step::Survey(None, 0.0);

#[derive(Clone, Debug, Default)]
pub struct Track {
    pub attempts: [Option<Box<Attempt>>; 3],
    pub ladder: Ladder,
    pub spent: f64,
    /// The last reliable result of a guide that was given up for another.
    pub dropped: Option<Rival>,
    pub is_finished: bool,
}

impl Track {
    pub fn attempt(&self, role: Role) -> Option<&Attempt> {
        self.attempts[role as usize].as_deref()
    }

    /// Takes the survey that a step asked for; `None` if its guide was of no use.
    pub fn surveyed(&mut self, survey: Option<Survey>, cost: f64) {
        self.spent += cost;
        let role = match &survey {
            Some(survey) if survey.estimator != Estimator::Guided => Role::Plain,
            _ => Role::Trial,
        };
        if role == Role::Trial {
            self.ladder.climb(survey.as_ref().map(|survey| survey.remainder));
        }
        self.attempts[role as usize] = survey.map(|survey| Box::new(Attempt::new(survey)));
    }

    pub fn sampled(&mut self, role: Role, tally: Tally) {
        let attempt = self.attempts[role as usize].as_mut().expect("only attempts are sampled");
        self.spent += tally.count() as f64 * attempt.survey.cost;
        attempt.absorb(tally);
    }

    /// The attempt whose answer is best: converged and reliable if possible, then the most precise.
    pub fn best(&self, goal: &Goal) -> Option<(&Attempt, Estimate)> {
        let sampled = self.attempts.iter().flatten().filter(|attempt| attempt.samples() > 0);
        let answers = sampled.map(|attempt| (attempt.as_ref(), goal.estimate(attempt)));
        let rank = |estimate: &Estimate| (!estimate.reliable(), !estimate.converged);
        answers
            .min_by(|(_, a), (_, b)| rank(a).cmp(&rank(b)).then(a.stderr().total_cmp(&b.stderr())))
    }

    pub fn has_samples(&self) -> bool {
        self.attempts.iter().flatten().any(|attempt| attempt.samples() > 0)
    }

    /// The share of this point's work that is done, roughly.
    pub fn progress(&self, goal: &Goal) -> f64 {
        match (self.best(goal), goal.samples) {
            (None, _) => 0.0,
            (Some((attempt, _)), Some(samples)) => {
                (attempt.samples() as f64 / samples as f64).min(1.0)
            }
            (Some((attempt, _)), None) => {
                (self.spent / (self.spent + goal.remaining(attempt)).min(goal.budget)).min(1.0)
            }
        }
    }

    /// Asking again, with nothing new in between, gives the same step.
    pub fn step(&mut self, goal: &Goal, guiding: Guiding, footing: &Footing) -> Step {
        let defective =
            self.attempt(Role::Plain).is_some_and(|plain| plain.survey.evidence.defect.is_some());
        let guiding = if defective { Guiding::Never } else { guiding };
        if guiding != Guiding::WherePossible && self.attempt(Role::Plain).is_none() {
            return PLAIN_SURVEY;
        }
        self.compare_attempts();
        match goal.samples {
            Some(samples) => self.towards_samples(samples, guiding, footing),
            None => self.towards_tolerance(goal, guiding, footing),
        }
    }

    /// The quickest way to some answer, once the time is up.
    pub fn hurried_step(&self, goal: &Goal) -> Step {
        let first_block = |role| {
            let block = self.attempt(role)?.survey.recipe.law.block_size();
            Some(Step::Sample(role, block.min(goal.samples.unwrap_or(block))))
        };
        [Role::Trial, Role::Guided, Role::Plain]
            .into_iter()
            .find_map(first_block)
            .unwrap_or(PLAIN_SURVEY)
    }

    /// Gives each attempt the results of the others.
    fn compare_attempts(&mut self) {
        if self.attempts.iter().flatten().count() < 2 && self.dropped.is_none() {
            return;
        }
        let results = self.attempts.each_ref().map(|attempt| attempt.as_ref()?.as_rival());
        for (own, attempt) in self.attempts.iter_mut().enumerate() {
            let others = (0..results.len()).filter(|&other| other != own);
            if let Some(attempt) = attempt {
                attempt.rivals =
                    others.filter_map(|other| results[other]).chain(self.dropped).collect();
            }
        }
    }

    /// Keeps the trial as the guided attempt if it `beats` the one there.
    fn judge_trial(&mut self, beats: impl Fn(&Attempt, &Attempt) -> bool) {
        let [_, guided, trial] = &mut self.attempts;
        let Some(trial) = trial.take() else { return };
        let wins = guided.as_ref().is_none_or(|guided| beats(&trial, guided));
        let loser = if wins { guided.replace(trial) } else { Some(trial) };
        self.dropped = loser.and_then(|loser| loser.as_rival()).or(self.dropped);
        self.compare_attempts();
    }

    fn towards_samples(&mut self, samples: u64, guiding: Guiding, footing: &Footing) -> Step {
        self.judge_trial(|trial, guided| trial.survey.remainder < 0.5 * guided.survey.remainder);
        let short = |attempt: &Attempt| attempt.samples() < samples;
        if let Some(plain) = self.attempt(Role::Plain).filter(|_| guiding != Guiding::WherePossible)
        {
            if short(plain) {
                return Step::Sample(Role::Plain, samples);
            }
            if guiding != Guiding::WhereBetter || !(has_wild_tail(plain) || is_mostly_unseen(plain))
            {
                return Step::Done;
            }
        }
        let guided = self.attempt(Role::Guided);
        let budget = match guided {
            Some(guided) if guided.samples() > 0 || guided.survey.remainder <= FINE_REMAINDER => {
                0.0
            }
            Some(guided) if guided.survey.remainder <= FAIR_REMAINDER.0 => CHEAP_GUIDE,
            _ => FAIR_REMAINDER.1,
        };
        // A point's result must not depend on the others, so it has its own guide.
        if let Some(rung) = self.ladder.next(&Footing { shared: None, ..*footing }, budget) {
            return Step::Survey(Some(rung.key), rung.cost);
        }
        match self.attempt(Role::Guided) {
            Some(guided) if short(guided) => Step::Sample(Role::Guided, samples),
            Some(_) => Step::Done,
            None => match self.attempt(Role::Plain) {
                None => PLAIN_SURVEY,
                Some(plain) if short(plain) => Step::Sample(Role::Plain, samples),
                Some(_) => Step::Done,
            },
        }
    }

    fn towards_tolerance(&mut self, goal: &Goal, guiding: Guiding, footing: &Footing) -> Step {
        for role in [Role::Trial, Role::Guided, Role::Plain] {
            if let Some(attempt) = self.attempt(role) {
                let end = attempt.round_end(attempt.settled());
                if attempt.settled() < end {
                    return Step::Sample(role, end);
                }
            }
        }
        let outlook = |attempt: &Attempt| (goal.remaining(attempt), attempt.estimate().stderr());
        self.judge_trial(|trial, guided| outlook(trial) < outlook(guided));

        let candidates = [Role::Guided, Role::Plain]
            .into_iter()
            .filter_map(|role| Some((role, outlook(self.attempt(role)?))));
        let leader =
            candidates.reduce(|leader, rival| if rival.1 < leader.1 { rival } else { leader });
        let remaining = leader.map_or(f64::INFINITY, |(_, (remaining, _))| remaining);
        if remaining == 0.0 {
            return Step::Done;
        }
        let guided = self.attempt(Role::Guided);
        let (has_guide, guide_is_sound) =
            (guided.is_some(), guided.is_some_and(|guided| !has_wild_tail(guided)));
        let wanted = match guiding {
            Guiding::Never => false,
            Guiding::WhereBetter => has_guide || remaining > NOT_WORTH_A_GUIDE,
            Guiding::WherePossible => true,
        };
        // A guide is a gamble, so its stake is kept to half of what it could save, and near what
        // has been spent already.
        if wanted
            && let Some(rung) = self.ladder.next(footing, goal.budget - self.spent)
            && rung.cost <= (0.5 * remaining).min(CHEAP_GUIDE.max(8.0 * self.spent))
        {
            return Step::Survey(Some(rung.key), rung.cost);
        }
        if !guide_is_sound && self.attempt(Role::Plain).is_none() {
            return PLAIN_SURVEY;
        }
        let next = leader.and_then(|(role, _)| Some((role, self.attempt(role)?)));
        match next.filter(|(_, attempt)| goal.affords_round(attempt, self.spent)) {
            Some((role, attempt)) => Step::Sample(role, attempt.round_end(attempt.settled() + 1)),
            None => self.last_resort(wanted, goal, footing),
        }
    }

    /// When more trees are of no use, any guide within the budget is worth a try.
    fn last_resort(&mut self, wanted: bool, goal: &Goal, footing: &Footing) -> Step {
        let rung = wanted.then(|| self.ladder.next(footing, goal.budget - self.spent)).flatten();
        rung.map_or(Step::Done, |rung| Step::Survey(Some(rung.key), rung.cost))
    }
}

fn has_wild_tail(attempt: &Attempt) -> bool {
    !matches!(attempt.estimate().doubt, None | Some(Doubt::Data(_) | Doubt::TooFewSamples))
}

/// Whether the error bar is mostly an allowance for trees that were not drawn.
fn is_mostly_unseen(attempt: &Attempt) -> bool {
    let unseen = attempt.survey.evidence.unseen_trees(attempt.samples() as f64);
    let estimate = attempt.estimate();
    estimate.reliable() && unseen > 0.9 * estimate.stderr() && unseen > 1e-3 * estimate.value.norm()
}
