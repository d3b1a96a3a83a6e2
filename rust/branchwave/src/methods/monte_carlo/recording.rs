//! Looks inside a run at one point: its first trees, its law, and its guide.

use super::point_run::Guiding;
use super::queue::Work;
use super::schedule::{MonteCarlo, Slot};
use super::worker::TreeWorker;
use crate::cancel::Cancel;
use crate::error::invalid;
use crate::methods::{Request, Solver, Worker};
use crate::points::Points;
use crate::pool::pool;
use crate::trees::Law;
use crate::weights::Record;
use crate::{Complex, Method, Options, Problem, Result};

/// The trees that a run with `samples` = `count` draws at one point.
pub fn record_trees(
    problem: &Problem,
    (z, t): (&[Complex], f64),
    options: Options,
    count: u64,
) -> Result<Record> {
    let guiding = match options.method {
        Method::Guided | Method::GuidedBy(_) => Guiding::WherePossible,
        _ => Guiding::Never,
    };
    let request =
        Request::new(problem, Points::one(problem.dim(), z, t)?, &options.samples(count))?;
    let z = &request.points.z(0).to_vec();
    let mut solver = MonteCarlo::new(request, guiding)?;
    let worker = solver.worker.clone();
    pool(None)?.install(|| {
        while let Some(job) = solver.next_job()? {
            if let Work::Sample { role, .. } = solver.queue.batches[&job.ticket].work
                && let Slot::Open(run) = &solver.slots[0]
                && let Some(set) = run.set(role)
            {
                return worker.record(&set.plan.proposal, z, count);
            }
            solver.absorb(job.ticket, Some(&worker.execute(&job.body, &Cancel::default())?))?;
        }
        // At t = 0 a run needs no trees. They would be single leaves.
        worker.record(&worker.proposal(z, t)?, z, count)
    })
}

/// The rate that the classic method uses at one point, and the probabilities of up to `most` children.
pub fn classic_law(
    problem: &Problem,
    (z, t): (&[Complex], f64),
    options: &Options,
    most: usize,
) -> Result<(f64, Vec<f64>)> {
    let z = &placed(problem, z, t)?;
    match TreeWorker::new(problem, options)?.proposal(z, t)?.law {
        Law::Classic(law) => {
            Ok((law.rate, (0..=most).map(|k| law.offspring.probability(k)).collect()))
        }
        Law::Qmc(_) => Err(invalid!("only the classic method has a rate")),
    }
}

/// The value of one guide with no trees to correct it, for the benchmarks.
pub fn guide_value(
    problem: &Problem,
    (z, t): (&[Complex], f64),
    degree: usize,
) -> Result<Option<Complex>> {
    let z = &placed(problem, z, t)?;
    TreeWorker::new(problem, &Options::new())?.guide_value(z, t, degree)
}

/// The problem in the box that the classic trees of one point solve: that of u less its lift.
pub fn lifted(problem: &Problem, (z, t): (&[Complex], f64)) -> Result<Problem> {
    let worker =
        TreeWorker::new(problem, &Options::new().method(Method::Classic(Default::default())))?;
    Ok(problem.with_equations(worker.lifted(&placed(problem, z, t)?, t)?))
}

/// A point as a run takes it: checked, and in the box if there is one.
pub fn placed(problem: &Problem, z: &[Complex], t: f64) -> Result<Vec<Complex>> {
    let request = Request::new(problem, Points::one(problem.dim(), z, t)?, &Options::new())?;
    Ok(request.points.z(0).to_vec())
}
