//! Drops the coefficients that cost the trees more than they save.
//!
//! The trees' cost grows with the guide's terms. Their variance grows with the square of its
//! defect, and much faster once that is not small, so defect⁴ × cost is made least. The defect is
//! measured, not estimated: the high terms of rough or noisy functions make it worse.

use super::cube::{Cube, compile};
use super::grid::CubeGrid;
use super::lanes::largest;
use super::spectrum::Spectrum;
use super::{Guide, chebyshev, remainder};
use crate::Result;
use crate::equation::Equation;
use crate::equations::Equations;
use crate::formula::{Evaluator, Expr, Input, Output, Variable, differentiate};

/// The number of points at which the defect is measured.
const PROBES: usize = 256;

/// What a node of a tree costs besides the guide, in terms of a series.
const OTHER_WORK: usize = 500;

/// The size of a series beyond which trees are too slow, and memory too short.
const MOST_TERMS: usize = 3_000_000;

/// The best truncation of the unknowns' `spectra`, or `None` if none has a finite defect.
pub fn best_guide(
    equations: &Equations,
    grid: &CubeGrid,
    spectra: &[Spectrum],
    evaluator: &mut Evaluator,
) -> Result<Option<Guide>> {
    let scale = largest(spectra.iter().map(Spectrum::scale));
    if !scale.is_finite() {
        return Ok(None);
    }
    let tail = largest(spectra.iter().map(|spectrum| spectrum.tail(grid)));
    let (mut best, mut least) = (None, f64::INFINITY);
    let (mut last_terms, mut last_price) = (None, f64::INFINITY);
    for threshold in thresholds(scale, tail) {
        evaluator.cancel.check()?;
        let lengths: Vec<_> = spectra.iter().map(|spectrum| spectrum.lengths(threshold)).collect();
        let terms: usize = lengths.iter().flatten().flatten().sum();
        if terms > MOST_TERMS {
            break;
        }
        if last_terms.replace(terms) == Some(terms) {
            continue;
        }
        let series =
            spectra.iter().zip(&lengths).map(|(own, lengths)| own.truncated(grid, lengths));
        let guide = remainder::guide(equations, &grid.cube, series.collect());
        let has_slopes = equations.has_slopes();
        let defects =
            guide.remainder.iter().map(|own| defect(own, has_slopes, &grid.cube, evaluator));
        let defect: f64 = defects.sum::<Result<f64>>()?;
        let price = defect * ((terms + OTHER_WORK) as f64).sqrt().sqrt();
        if price < least {
            (best, least) = (Some(guide), price);
        }
        // An earlier pause means nothing: the residuals of the shortest waves cancel only once
        // those are kept whole.
        if threshold < grid.negligible(scale, tail) && price > 0.8 * last_price {
            break;
        }
        last_price = price;
    }
    Ok(best)
}

/// Falling sizes, closest together below the tail, where the best one lies.
fn thresholds(scale: f64, tail: f64) -> impl Iterator<Item = f64> {
    let resolution = (tail / scale).max(1e-12);
    let next = move |&size: &f64| Some(size / if size > 8.0 * resolution { 64.0 } else { 8.0 });
    std::iter::successors(Some(0.5), next)
        .take_while(|&size| size > 1e-17)
        .map(move |size| size * scale)
}

/// The root mean square of what the first node of a tree for the remainder contributes.
fn defect(
    remainder: &Equation,
    has_slopes: bool,
    cube: &Cube,
    evaluator: &mut Evaluator,
) -> Result<f64> {
    let time = cube.region.time;
    let [f, phi, psi] = [&remainder.f.with_fields(|_| 0.0.into()), &remainder.phi, &remainder.psi]
        .map(|e| remainder.about(&cube.region.centre, e));
    let mut at_leaves = vec![phi.clone(), psi * time];
    if cube.dim > 1 || has_slopes {
        let reach = time / (time + cube.region.spread);
        let outwards = Variable::coordinates(cube.dim).map(|y| (y, Expr::from(y) * reach));
        at_leaves.extend(differentiate(&[phi], &outwards.collect::<Vec<_>>()));
    }
    let leaves = sample(&at_leaves, cube, &[0.0; PROBES], evaluator)?;

    // Errors gather at both ends of the time, as Chebyshev nodes do. Branchings have density ∝ s.
    let nodes = chebyshev::nodes(PROBES);
    let times: Vec<f64> = nodes.iter().map(|&x| cube.time_at(x)).collect();
    let branchings = sample(&[f * (time * time / 2.0)], cube, &times, evaluator)?;
    let weight = |x: f64| std::f64::consts::FRAC_PI_2 * (1.0 - x * x).sqrt() * (1.0 - x);
    let weighted = branchings.iter().zip(nodes.iter().cycle()).map(|(f, &x)| f * weight(x).sqrt());

    let all: Vec<f64> = weighted.chain(leaves).collect();
    let unit = largest(all.iter().copied().chain([f64::MIN_POSITIVE]));
    Ok(unit * (all.iter().map(|value| (value / unit).powi(2)).sum::<f64>() / PROBES as f64).sqrt())
}

/// Both parts of each output, at one point of the light cones for each of `times`.
fn sample(
    outputs: &[Expr],
    cube: &Cube,
    times: &[f64],
    evaluator: &mut Evaluator,
) -> Result<Vec<f64>> {
    let points: Vec<_> = times.iter().enumerate().map(|(k, &t)| probe(cube, k, t)).collect();
    let offsets = [0, 1, 2].map(|axis| points.iter().map(|y| y[axis]).collect::<Vec<_>>());
    let [y1, y2, y3] = offsets.each_ref().map(|y| Input::Real(y));
    let mut values = vec![[[0.0; PROBES]; 2]; outputs.len()];
    let mut columns: Vec<_> = values.iter_mut().map(|[re, im]| Output { re, im }).collect();
    compile(outputs, &[]).evaluate(evaluator, &[y1, y2, y3, Input::Real(times)], &mut columns)?;
    Ok(values.as_flattened().as_flattened().to_vec())
}

/// The offset y of a point at time t, from a Kronecker sequence.
fn probe(cube: &Cube, index: usize, t: f64) -> [f64; 3] {
    let uniform = |prime: f64| 2.0 * ((index + 1) as f64 * prime.sqrt()).fract() - 1.0;
    let (apex, step) = ([2.0, 3.0, 5.0].map(uniform), [7.0, 11.0, 13.0].map(uniform));
    let length = step[..cube.dim].iter().map(|x| x * x).sum::<f64>().sqrt().max(1.0);
    [0, 1, 2].map(|k| cube.region.spread * apex[k] + (cube.region.time - t) * step[k] / length)
}
