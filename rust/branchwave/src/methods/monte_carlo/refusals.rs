//! What trees cannot serve, and which method can.

use super::integrand::Integrand;
use crate::equation::Equation;
use crate::error::invalid;
use crate::trees::Offspring;
use crate::walls::check_reflections;
use crate::{Complex, Method, Problem, Result};

/// The largest damping·t for which e^(damping·t/2) is far from overflow.
const MOST_DAMPING: f64 = 1000.0;

pub fn check_kind(problem: &Problem, method: &Method) -> Result<()> {
    let equations = problem.equations();
    let is_high = problem.equation().is_high_dimensional();
    let otherwise = if is_high {
        "no other method serves more than three dimensions"
    } else {
        "use the method \"spectral\", or \"auto\" without samples"
    };
    if let Some(reason) = equations.obstacle_to_series() {
        return Err(invalid!(
            "f is not entire in u: {reason}. Trees need a power series in u that converges everywhere; \
             {otherwise}"
        ));
    }
    match method {
        _ if is_high && !equations.is_holomorphic() => Err(invalid!(
            "f is not holomorphic in u, but in dim = {} trees leave the real axes, where conj, abs, re \
             and im have no meaning; {otherwise}",
            problem.dim()
        )),
        Method::Guided | Method::GuidedBy(_)
            if is_high && (equations.len() > 1 || matches!(method, Method::Guided)) =>
        {
            Err(invalid!(
                "above three dimensions no guide can be built, and one of your own must be a formula \
                 for a single unknown; give one, or use the method \"qmc\""
            ))
        }
        Method::Classic(_) if !equations.is_scalar() => Err(invalid!(
            "the classic method is the paper's, for one unknown with no conj and no derivatives in f; \
             use the method \"qmc\""
        )),
        Method::GuidedBy(_) if equations.len() > 1 => Err(invalid!(
            "a guide of your own serves one unknown only; for a system use the method \"guided\", which \
             builds one"
        )),
        Method::Guided | Method::GuidedBy(_)
            if equations.has_slopes() && problem.dim() > 1 && !is_high =>
        {
            Err(invalid!(
                "with derivatives in f, guided trees serve dim = 1 only: in more, the trees leave the \
                 region of the guide; use the method \"qmc\" or \"spectral\""
            ))
        }
        _ if equations.has_slopes() && problem.dim() > 1 && !equations.is_holomorphic() => {
            Err(invalid!(
                "with derivatives in f, trees leave the real axes in dim = 2 and 3, where conj, abs, re and \
             im have no meaning; use the method \"spectral\", or \"auto\" without samples"
            ))
        }
        _ => Ok(()),
    }
}

/// Refuses what trees cannot serve, up to time t.
pub fn check_reach(equation: &Equation, t: f64) -> Result<()> {
    check_reflections(equation, t)?;
    let damping = equation.damping.re.abs() * t;
    if damping > MOST_DAMPING {
        return Err(invalid!(
            "damping*t is {damping:.1e}, and for trees may be at most {MOST_DAMPING}: they carry \
             e^(damping*t/2), which would overflow; use the method \"spectral\", or a shorter time"
        ));
    }
    Ok(())
}

/// The paper's condition: q is a law, and q_k > 0 exactly where a_k ≠ 0. In a domain the terms
/// depend on the walls in reach, so there may be more.
pub fn checked_offspring(
    law: &[(usize, f64)],
    integrand: &Integrand,
    damping: Complex,
    has_domain: bool,
) -> Result<Offspring> {
    let Some(degree) = integrand.model.degree else {
        return Err(invalid!(
            "offspring cannot be set when f is a power series, which needs every number of children; leave it out"
        ));
    };
    if let Some((k, q)) = law.iter().find(|(_, q)| !(0.0..=1.0).contains(q)) {
        return Err(invalid!("offspring[{k}] must be a probability, not {q}"));
    }
    let total: f64 = law.iter().map(|(_, q)| q).sum();
    if (total - 1.0).abs() > 1e-9 {
        return Err(invalid!("the probabilities in offspring must add up to 1, not {total}"));
    }
    let mut given: Vec<usize> = law.iter().filter(|(_, q)| *q > 0.0).map(|&(k, _)| k).collect();
    given.sort_unstable();
    let needed: Vec<usize> = (0..=degree).filter(|&k| integrand.probe.present[k]).collect();
    let is_enough = needed.iter().all(|k| given.contains(k)) && given.iter().all(|&k| k <= degree);
    if given != needed && !(has_domain && is_enough) {
        let note = match damping {
            _ if !integrand.unfolding.lift.is_zero() => " (boundary data add lower ones)",
            Complex::ZERO => "",
            _ => " (damping adds one of degree 1)",
        };
        return Err(invalid!(
            "offspring does not match f: it gives probability to {given:?} children, but f has \
             terms of degree {needed:?}{note}. Give exactly those, or leave offspring out"
        ));
    }
    let weight = |k: usize| law.iter().filter(|(count, _)| *count == k).map(|(_, q)| q).sum();
    Ok(Offspring::new(&(0..=degree).map(weight).collect::<Vec<f64>>(), 0.0, degree))
}
