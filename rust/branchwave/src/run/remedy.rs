//! Finds what makes a doubtful point reliable, by trying it: more samples, guides, or less time.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use super::state::Run;
use super::threads::drive;
use crate::methods::{Request, StoppingRule, WORK_PER_SECOND};
use crate::points::Points;
use crate::text::short;
use crate::{Complex, Doubt, Error, Method, Options, Problem, Result};

/// Counted core-seconds for a trial of "auto" at the point itself, and for one at a shorter time.
const TRIAL_BUDGET: (f64, f64) = (0.4, 0.04);
/// Trees may be tried twice in one trial, and get at most this much each time.
const MOST_FOR_TREES: f64 = 0.1;
/// The samples of a trial without guides: enough to show a heavy tail.
const TRIAL_SAMPLES: u64 = 1 << 14;
/// The search ends after this long, and sooner where the caller has set a time limit.
const PATIENCE: (Duration, Duration) = (Duration::from_secs(3), Duration::from_millis(300));
/// Shorter times are t·SHRINK^k, for k up to `MOST_STEPS`.
const SHRINK: f64 = 0.8;
const MOST_STEPS: i32 = 128;

/// A sentence of advice. `None` where the cause has its own.
pub fn find_remedy(
    problem: &Problem,
    point: (&[Complex], f64),
    options: &Options,
    doubt: &Doubt,
    tick: &mut dyn FnMut() -> Result<()>,
) -> Result<Option<String>> {
    if matches!(doubt, Doubt::Data(_) | Doubt::Unfinished) {
        return Ok(None);
    }
    let patience = if options.max_time.is_some() { PATIENCE.1 } else { PATIENCE.0 };
    let options = Options { atol: None, rtol: None, max_time: None, ..options.clone() };
    let deadline = Instant::now() + patience;
    let found = Trials { problem, point, options, deadline, tick }.remedy(doubt)?;
    let untried = "No remedy was found in a short search: try the method \"auto\" with no \
                   limit on the samples or the time, or a much smaller t.";
    Ok(Some(found.unwrap_or_else(|| untried.to_owned())))
}

struct Trials<'a> {
    problem: &'a Problem,
    point: (&'a [Complex], f64),
    options: Options,
    deadline: Instant,
    tick: &'a mut dyn FnMut() -> Result<()>,
}

impl Trials<'_> {
    fn remedy(&mut self, doubt: &Doubt) -> Result<Option<String>> {
        let (t, given) = (self.point.1, self.options.clone());
        if let (Doubt::TooFewSamples, Some(samples)) = (doubt, given.samples) {
            let counts = [1 << 10, TRIAL_SAMPLES, 1 << 18];
            for more in counts.into_iter().filter(|&more| more > samples) {
                if self.is_reliable(t, given.clone().samples(more), TRIAL_BUDGET.0)? {
                    return Ok(Some(format!("With {more} samples it is reliable.")));
                }
            }
        }
        let automatic = Options { method: Method::Auto, samples: None, ..given.clone() };
        let was_tried = matches!(given.method, Method::Auto) && given.samples.is_none();
        if !was_tried && self.is_reliable(t, automatic, TRIAL_BUDGET.0)? {
            let samples = if given.samples.is_some() { ", and no number of samples," } else { "" };
            return Ok(Some(format!("With the method \"auto\"{samples} it is reliable.")));
        }
        let samples = match given.method {
            Method::Classic(_) | Method::Qmc => {
                Some(given.samples.map_or(TRIAL_SAMPLES, |samples| samples.min(TRIAL_SAMPLES)))
            }
            _ => None,
        };
        let time = self.reliable_time(&Options { samples, ..given })?;
        Ok(time.map(|time| format!("It is reliable up to t = {}.", short(time))))
    }

    /// A step short of the longest time found, since a longer run may see more of the tail.
    fn reliable_time(&mut self, options: &Options) -> Result<Option<f64>> {
        let t = self.point.1;
        let time = |steps: i32| two_digits(t * SHRINK.powi(steps));
        let mut passes = |steps| self.is_reliable(time(steps), options.clone(), TRIAL_BUDGET.1);
        let (mut failed, mut passed) = (0, 2);
        while !passes(passed)? {
            if passed >= MOST_STEPS {
                return Ok(None);
            }
            (failed, passed) = (passed, 2 * passed);
        }
        while passed - failed > 1 {
            let middle = (failed + passed) / 2;
            if passes(middle)? { passed = middle } else { failed = middle }
        }
        Ok(Some(time(passed + 1)))
    }

    /// False also for a trial that fails, or that runs out of time.
    fn is_reliable(&mut self, t: f64, options: Options, seconds: f64) -> Result<bool> {
        if Instant::now() >= self.deadline {
            return Ok(false);
        }
        let point = Points::one(self.problem.dim(), self.point.0, t)?;
        let mut request = Request::new(self.problem, point, &options)?;
        let work = seconds * WORK_PER_SECOND;
        request.rule = StoppingRule {
            budget: work.min(MOST_FOR_TREES * WORK_PER_SECOND),
            whole_budget: work,
            stake: work,
            ..request.rule
        };
        let Ok(run) = Run::serving(request) else { return Ok(false) };
        let (run, mut interrupted) = (Mutex::new(run), Ok(()));
        let ended = drive(&run, options.threads, || {
            interrupted = (self.tick)();
            let goes_on = interrupted.is_ok() && Instant::now() < self.deadline;
            if goes_on { Ok(()) } else { Err(Error::Cancelled) }
        });
        interrupted?;
        let run = run.into_inner().expect("the threads have ended without a panic");
        Ok(ended.is_ok() && run.estimates().all(|estimate| estimate.reliable()))
    }
}

fn two_digits(number: f64) -> f64 {
    format!("{number:.1e}").parse().unwrap_or(number)
}
