//! The crate as its users see it.

use std::time::Duration;

use branchwave::{
    Classic, Complex, Data, Derivative, Doubt, Error, Estimate, Estimator, Method, Options,
    Problem, solve, solve_many,
};

/// Student's t with 31 degrees of freedom passes this with probability 1.2e-6.
const SIGMAS: f64 = 6.0;

fn methods() -> [Method; 3] {
    [Method::Classic(Classic::new()), Method::Qmc, Method::Guided]
}

fn assert_near(estimate: &Estimate, exact: Complex, most: f64) {
    assert!(estimate.reliable() && estimate.stderr() < most, "{estimate:?}");
    assert!(
        (estimate.value - exact).norm() <= SIGMAS * estimate.stderr(),
        "{estimate:?}, not {exact}"
    );
}

/// u = cos(x + 2y)·cos(√6·t) has u_tt − Δu = −u.
fn standing_wave(phi: Data) -> Problem {
    Problem::builder().dim(2).polynomial(&[0.0, -1.0]).phi(phi).build().unwrap()
}

#[test]
fn formulas_and_closures_solve_alike() {
    let phase = |z: &[Complex]| z[0] + 2.0 * z[1];
    let data = [
        Data::from("cos(x + 2y)"),
        Data::closure(move |z| phase(z).cos()),
        Data::closure_with_gradient(
            move |z| phase(z).cos(),
            move |z, axis| -phase(z).sin() * [1.0, 2.0][axis],
        ),
    ];
    let z = [Complex::new(0.2, 0.1), Complex::new(-0.3, 0.0)];
    for (phi, method) in data.iter().flat_map(|phi| methods().map(|method| (phi, method))) {
        let options = Options::new().method(method).samples(20_000);
        let u = solve(&standing_wave(phi.clone()), &z, 0.5, &options).unwrap();
        assert_near(&u, phase(&z).cos() * (0.5 * 6f64.sqrt()).cos(), 0.01);
    }
}

#[test]
fn a_mixed_derivative() {
    let options =
        Options::new().derivative(&[Derivative::Coordinate(1), Derivative::Time]).atol(1e-3);
    let u = solve(&standing_wave("cos(x + 2y)".into()), &[0.4, 0.1], 0.5, &options).unwrap();
    let omega = 6f64.sqrt();
    assert_near(&u, (2.0 * 0.6f64.sin() * omega * (0.5 * omega).sin()).into(), 1e-3);
}

#[test]
fn a_closure_can_guide() {
    let rough = |x: Complex, y: Complex, t: Complex| (x + 2.0 * y).cos() * (2.4 * t).cos();
    let guide = Data::closure(move |point| rough(point[0], point[1], point[2]));
    let options = Options::new().method(Method::GuidedBy(guide)).atol(1e-4);
    let u = solve(&standing_wave("cos(x + 2y)".into()), &[0.0, 0.0], 1.0, &options).unwrap();
    assert_eq!(u.estimator, Estimator::Guided);
    assert_near(&u, 6f64.sqrt().cos().into(), 1e-4);
    assert!((u.guide_error.unwrap() + u.value - 2.4f64.cos()).norm() < 1e-15);
}

#[test]
fn bits_depend_on_neither_threads_nor_other_points() {
    let problem = Problem::builder().f("-u^3").phi("exp(-z^2)").damping(0.5).build().unwrap();
    let points: Vec<_> =
        (0..70).map(|k| ([0.05 * f64::from(k)], 0.25 * f64::from(k % 3))).collect();
    for method in methods() {
        let options =
            |threads| Options::new().method(method.clone()).samples(2500).seed(9).threads(threads);
        let all = solve_many(&problem, points.clone(), &options(7)).unwrap();
        for k in [0, 1, 68] {
            assert_eq!(solve(&problem, &points[k].0, points[k].1, &options(1)).unwrap(), all[k]);
        }
    }
}

#[test]
fn a_blow_up_is_doubted() {
    let problem = Problem::builder().f("u^2").phi(6.0).psi(12.0).build().unwrap();
    let options =
        Options::new().method(Method::Qmc).max_time(Duration::from_secs(60)).samples(4096);
    assert_eq!(solve(&problem, &[0.0], 1.2, &options).unwrap().doubt, Some(Doubt::HeavyTails));
}

#[test]
fn bad_input_is_an_error_that_names_it() {
    let problem = Problem::builder().f("u^2").phi("z").build().unwrap();
    let with = |options: Options| solve(&problem, &[0.0], 1.0, &options).map(drop);
    let classic = |classic: Classic| with(Options::new().method(Method::Classic(classic)));
    let failures = [
        (Problem::builder().dim(251).build().map(drop), "dim"),
        (Problem::builder().c(0.0).build().map(drop), "c must"),
        (Problem::builder().phi(f64::NAN).build().map(drop), "phi"),
        (Problem::builder().f(Data::closure(|z| z[0])).build().map(drop), "f must"),
        (Problem::builder().polynomial(&[1.0; 66]).build().map(drop), "64"),
        (solve(&problem, &[0.0, 0.0], 1.0, &Options::new()).map(drop), "coordinates"),
        (solve(&problem, &[0.0], -1.0, &Options::new()).map(drop), "t must"),
        (with(Options::new().samples(0)), "samples"),
        (with(Options::new().threads(0)), "threads"),
        (with(Options::new().atol(f64::NAN)), "atol"),
        (with(Options::new().derivative(&[Derivative::Coordinate(1)])), "derivative"),
        (classic(Classic::new().rate(0.0)), "rate"),
        (classic(Classic::new().offspring(&[(1, 1.0)])), "does not match f"),
        (classic(Classic::new().offspring(&[(2, 0.5)])), "add up"),
    ];
    for (result, word) in failures {
        assert!(
            matches!(&result, Err(Error::Invalid(text)) if text.contains(word)),
            "{word}: {result:?}"
        );
    }
}

#[test]
#[should_panic(expected = "the user's own")]
fn a_panic_in_a_closure_reaches_the_caller() {
    let problem = standing_wave(Data::closure(|_| panic!("the user's own")));
    let _ = solve(&problem, &[0.0, 0.0], 1.0, &Options::new());
}
