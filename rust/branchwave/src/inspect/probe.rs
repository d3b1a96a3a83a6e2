//! Tests how a function behaves around given spots: does it blow up, jump, stay holomorphic?

use std::array::from_fn;
use std::f64::consts::TAU;

use super::cone::{Cone, ConeFunctions, Shape, Spot, moved, size, weyl};
use crate::formula::{Expr, differentiate, jittered};
use crate::{Complex, Result};

/// The distances at which a spot is approached shrink by this factor, from twice its inverse.
const SHRINK: f64 = 16.0;
const MOST_RINGS: i32 = 8;
/// A change counts if it is this many times the rounding error.
pub const SIGNIFICANT: f64 = 10.0;
/// A jump below this fraction of the function's size on the cone is ignored.
const NEGLIGIBLE_JUMP: f64 = 1e-9;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Break {
    Unbounded,
    Jump,
}

/// A value with an estimate of its rounding error.
#[derive(Clone, Copy)]
pub struct Reading {
    pub value: Complex,
    pub noise: f64,
}

/// A function or one of its derivatives, ready to be tested.
pub struct Prober {
    /// The function, and the same with its roundings exaggerated.
    field: ConeFunctions,
    /// At least one in each orthant, so that some lie on each side of any surface.
    pub directions: Vec<Spot>,
}

impl Prober {
    pub fn new(expr: &Expr, derivative: usize, shape: Shape) -> Prober {
        Prober::along(expr, derivative, shape, &shape.generic())
    }

    /// For the derivative in this `direction`.
    pub fn along(expr: &Expr, derivative: usize, shape: Shape, direction: &Spot) -> Prober {
        let tangents = shape.tangents(direction);
        let mut roots =
            (0..derivative).fold(vec![expr.clone()], |f, _| differentiate(&f, &tangents));
        roots.extend(jittered(&roots));
        let axes = shape.axes();
        let direction = |index: usize| {
            let sizes = weyl(index + 1, axes);
            let sign = |axis: usize| if index >> axis & 1 == 1 { -1.0 } else { 1.0 };
            from_fn(|axis| if axis < axes { sign(axis) * (0.4 + 0.6 * sizes[axis]) } else { 0.0 })
        };
        Prober {
            field: ConeFunctions::new(roots),
            directions: (0..[2, 8, 8, 16][axes - 1]).map(direction).collect(),
        }
    }

    pub fn values(&self, cone: &mut Cone, spots: &[Spot]) -> Result<Vec<Complex>> {
        Ok(cone.evaluate(&self.field, spots)?.swap_remove(0))
    }

    pub fn readings(&self, cone: &mut Cone, spots: &[Spot]) -> Result<Vec<Reading>> {
        Ok(readings(cone.evaluate(&self.field, spots)?))
    }

    /// A spot where the function is unbounded, or else the one where it jumps most.
    /// Its size is taken from `grid`.
    pub fn find_break(
        &self,
        cone: &mut Cone,
        spots: &[Spot],
        grid: &[Spot],
    ) -> Result<Option<(Break, Spot)>> {
        let radii = (1..=MOST_RINGS).map(|ring| 0.5 / SHRINK.powi(ring));
        let radii: Vec<f64> = radii.filter(|radius| *radius > 10.0 * cone.resolution()).collect();
        let mut around = Vec::with_capacity(spots.len() * radii.len() * self.directions.len());
        for spot in spots {
            for radius in &radii {
                around.extend(
                    self.directions.iter().map(|to| cone.shape.clamp(moved(spot, to, *radius))),
                );
            }
        }
        let readings = self.readings(cone, &around)?;
        let ways = self.directions.len();
        let mut highest = (0.0, [0.0; 4]);
        for (spot, rings) in spots.iter().zip(readings.chunks(radii.len() * ways)) {
            if (0..ways).any(|way| diverges(rings, ways, way)) {
                return Ok(Some((Break::Unbounded, *spot)));
            }
            if let Some(height) = jump(rings, ways).filter(|height| *height > highest.0) {
                highest = (height, *spot);
            }
        }
        let matters =
            highest.0 > 0.0 && highest.0 > NEGLIGIBLE_JUMP * largest(&self.values(cone, grid)?);
        Ok(matters.then_some((Break::Jump, highest.1)))
    }

    /// A spot where Cauchy's theorem fails on a small circle.
    pub fn find_not_holomorphic(&self, cone: &mut Cone, spots: &[Spot]) -> Result<Option<Spot>> {
        const POINTS: usize = 16;
        const RADIUS: f64 = 1e-3;
        let circle: [Complex; POINTS] =
            from_fn(|k| Complex::cis(TAU * (k as f64 + 0.3) / POINTS as f64));
        let centres: Vec<Spot> = spots.iter().flat_map(|spot| [*spot; POINTS]).collect();
        let offsets = circle.map(|turn| turn * RADIUS).repeat(spots.len());
        let readings = readings(cone.evaluate_beside(&self.field, &centres, &offsets)?);
        let fails = |ring: &[Reading]| {
            let (variation, noise) = spread(ring);
            let moment = |power| {
                let terms = ring
                    .iter()
                    .zip(circle)
                    .map(|(at, turn)| (at.value - ring[0].value) * turn.powi(power));
                size(terms.sum::<Complex>()) / POINTS as f64
            };
            moment(1) + moment(2) > 1e-6 * variation + SIGNIFICANT * noise
        };
        Ok(spots.iter().zip(readings.chunks(POINTS)).find(|pair| fails(pair.1)).map(|pair| *pair.0))
    }
}

/// The size of the largest finite value.
pub fn largest(values: &[Complex]) -> f64 {
    values.iter().copied().map(size).filter(|size| size.is_finite()).fold(0.0, f64::max)
}

fn readings(columns: Vec<Vec<Complex>>) -> Vec<Reading> {
    let reading = |(&value, &other): (&Complex, &Complex)| {
        // Where both overflow, rounding is not the cause.
        let overflow = is_infinite(value) && is_infinite(other);
        Reading {
            value,
            noise: if overflow { 0.0 } else { size(value - other) + f64::EPSILON * size(value) },
        }
    };
    columns[0].iter().zip(&columns[1]).map(reading).collect()
}

fn is_infinite(value: Complex) -> bool {
    value.re.is_infinite() || value.im.is_infinite()
}

/// Whether the readings along one `way` to a spot end in steps that add up and do not shrink.
fn diverges(rings: &[Reading], ways: usize, way: usize) -> bool {
    let mut last_step = Complex::ZERO;
    let (mut steps, mut growing) = (0, 0);
    for (outer, ring) in rings.chunks(ways).zip(rings.chunks(ways).skip(1)) {
        let (far, near) = (outer[way], ring[way]);
        if is_infinite(near.value) && near.noise == 0.0 {
            return true;
        }
        let step = near.value - far.value;
        if size(step) > SIGNIFICANT * (near.noise + far.noise) {
            let grows = size(step).min(size(step + last_step)) > 0.9 * size(last_step);
            // An error in the spot also makes growing steps, but small beside those around a ring.
            growing = if grows && size(step) > 0.1 * spread(ring).0 { growing + 1 } else { 0 };
            (steps, last_step) = (steps + 1, step);
        } else if SIGNIFICANT * near.noise < size(last_step) / 2.0 {
            return false; // The values have settled.
        } else if steps > 0 {
            break; // Rounding hides the rest.
        }
    }
    growing >= steps.clamp(2, 3)
}

/// How far the readings lie from the first, and their greatest noise.
pub fn spread(ring: &[Reading]) -> (f64, f64) {
    ring.iter().fold((0.0, 0.0), |(spread, noise): (f64, f64), at| {
        (spread.max(size(at.value - ring[0].value)), noise.max(at.noise))
    })
}

/// The height of the jump across a surface through the spot that the rings of `rings` close in on.
fn jump(rings: &[Reading], ways: usize) -> Option<f64> {
    let mut last = None;
    let mut heights = [0.0; 2];
    for ring in rings.chunks(ways) {
        let (height, noise) = spread(ring);
        if height > SIGNIFICANT * noise {
            (heights, last) = ([heights[1], height], Some(ring));
        } else if SIGNIFICANT * noise < heights[1] / 2.0 {
            return None;
        } else if last.is_some() {
            break;
        }
    }
    let ([before, height], ring) = (heights, last?);
    // A limit that varies with the direction, like x/r in the plane, hides no delta.
    let is_new =
        |k: &usize| ring[..*k].iter().all(|at| size(at.value - ring[*k].value) > 0.01 * height);
    let sides = (0..ways).filter(is_new).count();
    ((height - before).abs() < 0.1 * height && sides <= 3).then_some(height)
}
