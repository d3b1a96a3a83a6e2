//! A sine-Gordon kink, with one datum as a formula and one as a closure.

use branchwave::{Data, Method, Options, Problem, Result, solve_many};

fn main() -> Result<()> {
    // u = 4 atan(exp((z − vt)/w)), with w = √(1 − v²).
    let (speed, width) = (0.6, 0.8);
    let problem = Problem::builder()
        .f("-sin(u)")
        .phi("4*atan(exp(z/w))")
        .psi(Data::closure(move |z| -2.0 * speed / width / (z[0] / width).cosh()))
        .param("w", width)
        .build()?;

    let times = [0.5, 1.0, 2.0];
    let options = Options::new().method(Method::Auto).atol(1e-6).seed(1);
    let estimates = solve_many(&problem, times.map(|t| ([0.3], t)), &options)?;
    for (t, u) in times.iter().zip(estimates) {
        let exact = 4.0 * ((0.3 - speed * t) / width).exp().atan();
        println!("t = {t}: {:.7} ± {:.0e}, exactly {exact:.7}", u.value.re, u.stderr());
        assert!(u.reliable() && (u.value - exact).norm() < 6.0 * u.stderr());
    }
    Ok(())
}
