//! Finds where a function that cannot be looked into is least smooth, by zooming in along chords.

use std::array::from_fn;

use super::cone::{Cone, Shape, Spot, distance, dot, moved, size, weyl};
use super::probe::{Prober, largest};
use crate::{Complex, Result};

/// How many of the worst places are followed.
const LEADS: usize = 6;
/// A fourth difference spans this many points.
const WINDOW: usize = 5;
/// Points on a window that is looked at more closely.
const ZOOM: usize = 32;
/// Zooming ends at this width, well inside the last ring of a probe.
const NARROWEST: f64 = 2e-12;
/// A smooth function may have a narrow feature where a fourth difference is this share of its size.
const BUMP: f64 = 1e-4;
/// What a lead has for its `derivative` if the function is smooth there after all.
const SMOOTH: usize = usize::MAX;

/// A place where the function may not be smooth.
pub struct Lead {
    pub spot: Spot,
    /// The derivative that seems to jump: 0 for the function itself, or if it blows up.
    pub derivative: usize,
}

/// Equally spaced points on chords that cross the cone in several directions.
pub struct Chords {
    spots: Vec<Spot>,
    points: usize,
}

impl Chords {
    pub fn new(shape: Shape) -> Chords {
        let dim = shape.dim;
        let (count, points) = [(1, 256), (24, 32), (80, 18)][dim - 1];
        let offset = |k: usize| match dim {
            1 => [0.0; 2],
            2 => [(2 * k + 1) as f64 / count as f64 - 1.0, 0.0],
            _ => {
                let angle = std::f64::consts::TAU * weyl(k, 1)[0];
                [angle.cos(), angle.sin()].map(|x| x * ((k as f64 + 0.5) / count as f64).sqrt())
            }
        };
        // A reflection turns the chords away from the axes, along which data often break.
        let normal = shape.generic();
        let mut spots = Vec::new();
        for (axis, [a, b]) in (0..dim).flat_map(|axis| (0..count).map(move |k| (axis, offset(k)))) {
            for point in 0..points {
                let along =
                    (2.0 * point as f64 / (points - 1) as f64 - 1.0) * (1.0 - a * a - b * b).sqrt();
                let mut spot = [along, a, b, 0.0];
                spot[..dim].rotate_right(axis);
                spots.push(moved(&spot, &normal, -2.0 * dot(&spot, &normal)));
            }
        }
        Chords { spots, points }
    }

    /// The least smooth places. Those where a derivative jumps are seen down to rounding only if
    /// `keen`; otherwise data in single precision pass.
    pub fn leads(&self, cone: &mut Cone, probe: &Prober, keen: bool) -> Result<Vec<Lead>> {
        let values = probe.values(cone, &self.spots)?;
        let height = largest(&values);
        let floor = height * if keen { 1e-11 } else { 1e-6 };
        // One chord is cut into stretches, so that it too gives several leads.
        let (span, stride) =
            if cone.shape.dim == 1 { (36, 32) } else { (self.points, self.points) };
        let stretch = |start: usize| {
            let range = start..self.spots.len().min(start + span);
            Trail::default().narrowed(&self.spots[range.clone()], &values[range])
        };
        let mut trails: Vec<Trail> = (0..self.spots.len()).step_by(stride).map(stretch).collect();
        trails.retain(|trail| trail.discrepancy() > floor);
        trails.sort_by(|a, b| b.discrepancy().total_cmp(&a.discrepancy()));
        trails.truncate(LEADS);

        let mut leads = Vec::new();
        let unresolved = trails.first().filter(|worst| worst.discrepancy() > 1e3 * floor);
        if let Some(worst) = unresolved.filter(|_| cone.shape.dim > 1) {
            leads.extend(climb(cone, probe, worst.at(0.5))?);
        }
        while !trails.is_empty() {
            let closer = |trail: &Trail| -> [Spot; ZOOM] {
                from_fn(|k| trail.at(k as f64 / (ZOOM - 1) as f64))
            };
            let spots: Vec<Spot> = trails.iter().flat_map(closer).collect();
            let values = probe.values(cone, &spots)?;
            let views = spots.chunks(ZOOM).zip(values.chunks(ZOOM));
            for (trail, (spots, values)) in std::mem::take(&mut trails).into_iter().zip(views) {
                let trail = trail.narrowed(spots, values);
                if trail.discrepancy() <= floor {
                    let is_bump = trail.discrepancies[0] > BUMP * height;
                    let bump = is_bump.then(|| Lead { spot: trail.at(0.5), derivative: SMOOTH });
                    leads.extend(trail.kink().or(bump));
                } else if distance(&trail.from, &trail.to) < NARROWEST.max(cone.resolution()) {
                    leads.push(Lead { spot: trail.at(0.5), derivative: 0 });
                } else {
                    trails.push(trail);
                }
            }
        }
        Ok(leads)
    }
}

/// A shrinking segment, with the largest fourth difference found at each magnification.
#[derive(Default)]
struct Trail {
    from: Spot,
    to: Spot,
    discrepancies: Vec<f64>,
}

impl Trail {
    fn at(&self, fraction: f64) -> Spot {
        moved(&self.from, &moved(&self.to, &self.from, -1.0), fraction)
    }

    fn discrepancy(&self) -> f64 {
        self.discrepancies.last().copied().unwrap_or(0.0)
    }

    fn narrowed(mut self, spots: &[Spot], values: &[Complex]) -> Trail {
        let fourth = |v: &[Complex]| size(v[0] + v[4] - (v[1] + v[3]) * 4.0 + v[2] * 6.0);
        let differences = values.windows(WINDOW).map(fourth).enumerate();
        let (start, worst) =
            differences.fold((0, 0.0), |best, next| if next.1 > best.1 { next } else { best });
        self.discrepancies.push(worst);
        Trail { from: spots[start], to: spots[start + WINDOW - 1], ..self }
    }

    /// Across a jump of derivative k, differences shrink like the spacing to the power k.
    fn kink(&self) -> Option<Lead> {
        let [.., wide, _, narrow] = self.discrepancies[..] else { return None };
        let magnification = (ZOOM - 1) as f64 / (WINDOW - 1) as f64;
        let power = ((wide / narrow).ln() / (2.0 * magnification.ln())).round();
        (power <= 2.0).then(|| Lead { spot: self.at(0.5), derivative: (power as usize).max(1) })
    }
}

/// Follows the most outlying value on ever finer grids, to a singular point that chords miss.
fn climb(cone: &mut Cone, probe: &Prober, mut spot: Spot) -> Result<Option<Lead>> {
    const SIDE: usize = 6;
    let shape = cone.shape;
    let mut spacing = 0.05;
    let mut first = None;
    while spacing > NARROWEST.max(cone.resolution()) {
        let node = |index: usize| {
            let place = |axis: usize| (index / SIDE.pow(axis as u32) % SIDE) as f64 - 2.5;
            let offset = from_fn(|axis| if axis < shape.dim { place(axis) } else { 0.0 });
            shape.clamp(moved(&spot, &offset, spacing))
        };
        let grid: Vec<Spot> = (0..SIDE.pow(shape.dim as u32)).map(node).collect();
        let values = probe.values(cone, &grid)?;
        let median = |part: fn(&Complex) -> f64| {
            let mut parts: Vec<f64> = values.iter().map(part).collect();
            *parts.select_nth_unstable_by(grid.len() / 2, f64::total_cmp).1
        };
        let typical = Complex::new(median(|value| value.re), median(|value| value.im));
        let heights = grid.iter().zip(&values).map(|(at, value)| (*at, size(value - typical)));
        let (summit, height) =
            heights.fold((spot, 0.0), |best, next| if next.1 > best.1 { next } else { best });
        if height <= *first.get_or_insert(height) / 8.0 {
            return Ok(None);
        }
        (spot, spacing) = (summit, spacing / 3.0);
    }
    Ok(Some(Lead { spot, derivative: 0 }))
}
