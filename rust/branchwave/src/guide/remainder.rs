//! The equation of u − g, and its parts for a polynomial g in the cube's coordinates.

use super::cube::Cube;
use super::polynomial::{AXES, Map, Polynomial, Terms, at_start};
use super::{Guide, series};
use crate::Complex;
use crate::equation::Equation;
use crate::equations::Equations;
use crate::formula::{Expr, Variable};

/// The last axis is x = 2t/time − 1. Those before it are ξ.
const TIME: usize = AXES - 1;

/// One unknown's g, with g_tt + γ·g_t − c²Δg, and g and g_t at t = 0.
pub struct Approximation {
    pub value: Expr,
    pub wave: Expr,
    pub start: [Expr; 2],
    pub bytes: usize,
}

/// The guide with these real and imaginary parts for each unknown.
pub fn guide(equations: &Equations, cube: &Cube, series: Vec<[Polynomial; 2]>) -> Guide {
    let parts = equations.iter().zip(series).map(|(own, g)| approximation(own, cube, g));
    guide_from(equations, &parts.collect::<Vec<_>>())
}

/// From one part for each unknown. Nothing here is approximate.
pub fn guide_from(equations: &Equations, parts: &[Approximation]) -> Guide {
    let values: Vec<Expr> = parts.iter().map(|part| part.value.clone()).collect();
    let whole = |field| equations.field_of(field, &values, &1.0.into()) + field;
    let remainder = equations.map(|unknown, own| Equation {
        f: own.f.with_fields(whole) - &parts[unknown].wave,
        phi: &own.phi - &parts[unknown].start[0],
        psi: &own.psi - &parts[unknown].start[1],
        ..own.clone()
    });
    Guide { value: values[0].clone(), remainder, bytes: parts.iter().map(|part| part.bytes).sum() }
}

fn approximation(equation: &Equation, cube: &Cube, g: [Polynomial; 2]) -> Approximation {
    let damping = equation.damping;
    let rate = for_both_parts(|part| advance(cube, &g[part]));
    let wave = for_both_parts(|part| {
        let coupling = if part == 0 { -damping.im } else { damping.im };
        let mut wave = advance(cube, &rate[part]).plus(1.0, &rate[part]);
        for (factor, rate) in [(damping.re, &rate[part]), (coupling, &rate[1 - part])] {
            if factor != 0.0 {
                wave.add_scaled(factor, &times_half_width(cube, rate));
            }
        }
        (TIME - cube.dim..TIME).fold(wave, |wave, axis| {
            wave.plus(-1.0, &g[part].map(axis, Map::Derivative).map(axis, Map::Derivative))
        })
    });
    let (start, start_rate) = (g.each_ref().map(at_start), rate.each_ref().map(at_start));
    let bytes = [&g, &wave, &start, &start_rate].into_iter().flatten().map(bytes).sum();

    let half_width = Expr::from(cube.apex) - Variable::Time;
    let mut inside = cube.coordinates(&half_width);
    inside.push(Expr::from(Variable::Time) * (2.0 / cube.region.time) - 1.0);
    let base = cube.coordinates(&cube.apex.into());
    Approximation {
        value: call(g, &inside),
        wave: call(wave, &inside) / half_width.powi(2),
        start: [call(start, &base), call(start_rate, &base) / cube.apex],
        bytes,
    }
}

/// For the real and the imaginary part, on two threads if there are.
fn for_both_parts(work: impl Fn(usize) -> Polynomial + Sync) -> [Polynomial; 2] {
    rayon::join(|| work(0), || work(1)).into()
}

fn call([re, im]: [Polynomial; 2], args: &[Expr]) -> Expr {
    series::call(re, args) + series::call(im, args) * Complex::I
}

/// P g = L·g_t + ξ·∇g, which is L times the derivative in time at fixed z.
fn advance(cube: &Cube, g: &Polynomial) -> Polynomial {
    let g_t = g.map(TIME, Map::Derivative).times(2.0 / cube.region.time);
    (TIME - cube.dim..TIME).fold(times_half_width(cube, &g_t), |sum, axis| {
        sum.plus(1.0, &g.map(axis, Map::Derivative).map(axis, Map::TimesX))
    })
}

fn times_half_width(cube: &Cube, g: &Polynomial) -> Polynomial {
    let middle = cube.time_at(0.0);
    g.times(cube.half_width(middle)).plus(-middle, &g.map(TIME, Map::TimesX))
}

fn bytes(polynomial: &Polynomial) -> usize {
    let rows = polynomial.iter().flatten().flatten();
    rows.map(|row| size_of_val(row) + row.capacity() * size_of::<f64>()).sum()
}
