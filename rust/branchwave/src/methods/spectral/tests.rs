use super::Spectral;
use super::worker::SpectralJob;
use crate::cancel::Cancel;
use crate::checkpoint::format::{Answer, PointState, State};
use crate::methods::{Request, Solver, from_bytes, to_bytes};
use crate::points::Points;
use crate::{Complex, Doubt, Estimate, Options, Problem};

/// The answers of a run that goes on from wrong ones, with this much work in each job of a march.
fn after_wrong_answers(most_work: f64) -> Vec<Estimate> {
    let problem = Problem::builder().f("-u^3").phi("cos(z)").build().unwrap();
    let mut points = Points::new(1);
    for t in [1.0, 2.0, 3.0, 4.0] {
        points.push(&[Complex::ZERO], t).unwrap();
    }
    let count = points.len();
    let request = Request::new(&problem, points, &Options::new().atol(1e-4)).unwrap();
    let mut solver = Spectral::new(request).unwrap();
    let wrong = Answer::of(Estimate::without_samples(100.0.into(), 1e-2, true, None));
    let points = vec![Some(PointState::answered(wrong)); count];
    solver.restore(State::new(None, points)).unwrap();
    while let Some(job) = solver.next_job().unwrap() {
        let mut body = from_bytes(&job.body).unwrap();
        if let SpectralJob::March { work, .. } = &mut body {
            *work = most_work;
        }
        let outcome = solver.worker().execute(&to_bytes(&body), &Cancel::default()).unwrap();
        solver.absorb(job.ticket, Some(&outcome)).unwrap();
    }
    (0..count).map(|point| solver.estimate(point)).collect()
}

#[test]
fn a_disagreement_stands_however_many_jobs_a_march_takes() {
    for most_work in [f64::INFINITY, 0.0] {
        for estimate in after_wrong_answers(most_work) {
            assert_eq!(estimate.doubt, Some(Doubt::Disagreement), "{most_work}");
        }
    }
}
