//! The entry points.

use std::sync::Mutex;

use crate::error::invalid;
use crate::points::Points;
use crate::run::{Run, drive, find_remedy};
use crate::{Complex, Doubt, Estimate, Options, Problem, Result};

/// Estimates the solution at the point `z` and time `t`. For a system, use [`solve_many`].
///
/// ```
/// use branchwave::{Options, Problem, solve};
///
/// let problem = Problem::builder().f("-u").phi("cos(z)").build()?;
/// let u = solve(&problem, &[0.0], 1.0, &Options::new().atol(1e-5))?;
/// assert!(u.reliable() && u.converged);
/// assert!((u.value - 2f64.sqrt().cos()).norm() < 5.0 * u.stderr());
/// # Ok::<(), branchwave::Error>(())
/// ```
pub fn solve(
    problem: &Problem,
    z: &[impl Into<Complex> + Copy],
    t: f64,
    options: &Options,
) -> Result<Estimate> {
    if problem.unknowns().len() > 1 {
        return Err(invalid!("a system has one estimate for each unknown; use solve_many"));
    }
    Ok(solve_many(problem, [(z, t)], options)?.remove(0))
}

/// Estimates the solution at each `(z, t)`. The points share trees, so this is faster than
/// solving them one by one, and their errors are correlated. For a system, each point gives one
/// estimate for each of [`Problem::unknowns`], in that order.
///
/// ```
/// use branchwave::{Options, Problem, solve_many};
///
/// let problem = Problem::builder().dim(2).f("-u^3").phi("exp(-x^2 - y^2)").build()?;
/// let line = (0..11).map(|k| ([0.1 * f64::from(k), 0.0], 0.5));
/// let u = solve_many(&problem, line, &Options::new().samples(4096).seed(1))?;
/// assert_eq!(u.len(), 11);
/// # Ok::<(), branchwave::Error>(())
/// ```
pub fn solve_many<Number: Into<Complex> + Copy>(
    problem: &Problem,
    points: impl IntoIterator<Item = (impl AsRef<[Number]>, f64)>,
    options: &Options,
) -> Result<Vec<Estimate>> {
    let mut checked = Points::new(problem.dim());
    for (z, t) in points {
        checked.push(&complex(z.as_ref()), t)?;
    }
    let run = Mutex::new(Run::new(problem, checked, options, false)?);
    drive(&run, options.threads, || Ok(()))?;
    Ok(run.into_inner().expect("the threads have ended without a panic").estimates().collect())
}

/// Advice for a point whose estimate has this `doubt`, found by short trial runs: a method, a
/// number of samples, or a time up to which the point is reliable. It is `None` for
/// [`Doubt::Data`], whose text has its own.
///
/// ```
/// use branchwave::{Method, Options, Problem, remedy, solve};
///
/// // This solution, 6/(1 − t)², blows up at t = 1.
/// let problem = Problem::builder().f("u^2").phi("6").psi("12").build()?;
/// let options = Options::new().method(Method::Qmc).samples(4096);
/// let doubt = solve(&problem, &[0.0], 1.5, &options)?.doubt.unwrap();
/// let advice = remedy(&problem, &[0.0], 1.5, &options, &doubt)?.unwrap();
/// assert!(advice.starts_with("It is reliable up to t = 0."));
/// # Ok::<(), branchwave::Error>(())
/// ```
pub fn remedy(
    problem: &Problem,
    z: &[impl Into<Complex> + Copy],
    t: f64,
    options: &Options,
    doubt: &Doubt,
) -> Result<Option<String>> {
    let point = Points::one(problem.dim(), &complex(z), t)?;
    find_remedy(problem, (point.z(0), t), options, doubt, &mut || Ok(()))
}

fn complex(z: &[impl Into<Complex> + Copy]) -> Vec<Complex> {
    z.iter().map(|&coordinate| coordinate.into()).collect()
}
