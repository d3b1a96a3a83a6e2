//! Which points one march can serve, and where they lie in its box.

use std::array::from_fn;

use serde::{Deserialize, Serialize};

use super::grid::AXES;
use super::outline::{Extent, Outline, coordinates_in_use};
use super::outputs::Samples;
use super::tolerance::Tolerance;
use super::tuning::{FAR_WALL, PROBES, RECENT};
use crate::Complex;
use crate::domain::Side;
use crate::equation::Equation;
use crate::equations::Equations;
use crate::points::Points;

/// Points whose Im(z/c) differ by less than this share of the time lie on one slice.
const SLICE: f64 = 1e-14;

/// The points of a call, as displacements y.
pub struct Geometry<'a> {
    points: &'a Points,
    equation: &'a Equation,
    unknowns: usize,
    coordinates: Vec<usize>,
    /// 1/c.
    inverse: Complex,
}

/// Points on one slice z + c·y, with how hard to try for them.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Group {
    pub members: Vec<u32>,
    pub tolerance: Tolerance,
    /// The counted work that is left for them, the most that is worth beginning, and what rough
    /// data may have in this round.
    pub budget: f64,
    pub stake: f64,
    pub rough_work: f64,
    /// How often they have been halved, and their windows narrowed, on account of a breakdown.
    pub splits: usize,
    pub narrowing: i32,
    /// The worst error over that allowed, in the round before.
    pub excess: f64,
    /// And the work of that round.
    pub spent: f64,
}

impl Group {
    /// With a share of the budget in proportion to its `members`.
    pub fn part(&self, members: Vec<u32>) -> Group {
        let share = members.len() as f64 / self.members.len() as f64;
        Group { members, budget: share * self.budget, stake: share * self.stake, ..*self }
    }
}

impl<'a> Geometry<'a> {
    pub fn new(points: &'a Points, equations: &'a Equations) -> Geometry<'a> {
        Geometry {
            points,
            equation: &equations[0],
            unknowns: equations.len(),
            coordinates: coordinates_in_use(equations),
            inverse: equations[0].c.inv(),
        }
    }

    /// Parts points into those on one slice whose cones hang together.
    pub fn neighbourhoods(&self, mut members: Vec<u32>) -> Vec<Vec<u32>> {
        if members.is_empty() {
            return Vec::new();
        }
        let (unit, inverse) = (SLICE * self.points.latest_time(), self.inverse);
        let scaled = |point: u32, k: usize| self.points.z(point as usize)[k] * inverse;
        let slice = |&point: &u32| {
            self.along_axes(|k| (scaled(point, k).im / unit).round() + 0.0).map(f64::to_bits)
        };
        let is_one_slice = members
            .iter()
            .all(|&point| self.coordinates.iter().all(|&k| scaled(point, k).im == 0.0));
        if !is_one_slice {
            members.sort_by_cached_key(slice);
        }
        let mut parts: Vec<Vec<u32>> =
            members.chunk_by(|a, b| is_one_slice || slice(a) == slice(b)).map(Vec::from).collect();
        let is_whole = |k: usize| self.side(k).is_some_and(|side| side.is_periodic);
        for &k in self.coordinates.iter().filter(|&&k| !is_whole(k)) {
            parts = parts
                .into_iter()
                .flat_map(|part| self.parted_at_gaps(part, |point| scaled(point, k).re))
                .collect();
        }
        parts
    }

    fn parted_at_gaps(&self, mut members: Vec<u32>, y: impl Fn(u32) -> f64) -> Vec<Vec<u32>> {
        let base = |point: u32| (y(point) - self.t(point), y(point) + self.t(point));
        let (low, high) = members.iter().map(|&point| base(point)).fold(EMPTY, union);
        let longest = members.iter().map(|&point| self.t(point)).fold(0.0, f64::max);
        if high - low <= 4.0 * longest {
            return vec![members];
        }
        members.sort_by(|&a, &b| base(a).0.total_cmp(&base(b).0));
        // Across a gap narrower than this, one box is cheaper than two.
        let gap =
            (4.0 * longest).max(4.0 * (high - low) / members.len() as f64).min(64.0 * longest);
        let mut reach = f64::NEG_INFINITY;
        let joined = |&before: &u32, &after: &u32| {
            reach = reach.max(base(before).1);
            base(after).0 - reach <= gap
        };
        members.chunk_by(joined).map(Vec::from).collect()
    }

    /// Two halves, across the widest spread in space or in time. One if they are all one point.
    pub fn halves(&self, members: &[u32]) -> Vec<Vec<u32>> {
        let origin = self.origin(members);
        let along = |point: u32, axis: usize| {
            self.place(&origin, point).get(axis).copied().unwrap_or(self.t(point))
        };
        let spread = |axis: usize| {
            members.iter().map(|&point| (along(point, axis), along(point, axis))).fold(EMPTY, union)
        };
        let spreads = (0..=AXES).map(|axis| (axis, spread(axis)));
        let (axis, (low, high)) = spreads
            .max_by(|(_, a), (_, b)| (a.1 - a.0).total_cmp(&(b.1 - b.0)))
            .expect("there are axes");
        let middle = (0.5 * (low + high)).min(high.next_down());
        let halves: (Vec<u32>, Vec<u32>) =
            members.iter().partition(|&&point| along(point, axis) <= middle);
        [halves.0, halves.1].into_iter().filter(|half| !half.is_empty()).collect()
    }

    /// The boxes to choose from, the smallest first.
    pub fn outlines(&self, group: &Group) -> Vec<Outline> {
        // Two windows, one round the other, reach up to a width past the cones.
        let mut outlines = vec![self.outline(group, 1.0)];
        if self.coordinates.len() > 1 && self.equation.domain.is_some() {
            outlines.push(self.outline(group, FAR_WALL));
            outlines.dedup_by(|far, near| far.kept_ends == near.kept_ends);
        }
        outlines
    }

    /// An end of the domain is left out if it is more than `spare` widths of the cones away from them.
    fn outline(&self, group: &Group, spare: f64) -> Outline {
        let origin = self.origin(&group.members);
        let each =
            || group.members.iter().map(|&point| (self.place(&origin, point), self.t(point)));
        let duration = each().map(|(_, t)| t).fold(0.0, f64::max);
        let hull = |reach: f64| -> Extent {
            let widened = |extent: Extent, (y, t): ([f64; AXES], f64)| {
                from_fn(|axis| union(extent[axis], (y[axis] - reach * t, y[axis] + reach * t)))
            };
            each().fold([EMPTY; AXES], widened)
        };
        let (mut points, mut cones) = (hull(0.0), hull(1.0));
        let mut kept_ends = vec![[false; 2]; self.equation.dim];
        for (axis, &k) in self.coordinates.iter().enumerate() {
            let (Some(side), (low, high)) = (self.side(k), cones[axis]) else { continue };
            let ([first, last], margin) =
                (side.ends.map(|end| end * self.inverse.re), spare * (high - low));
            let kept = [first >= low - margin, last <= high + margin]
                .map(|is_near| is_near || side.is_periodic);
            kept_ends[k] = kept;
            cones[axis] = (if kept[0] { first } else { low }, if kept[1] { last } else { high });
            points[axis] = if side.is_periodic { cones[axis] } else { points[axis] };
        }
        let centre = cones.map(|(low, high)| 0.5 * (low + high));
        let height = if kept_ends.as_flattened().contains(&true) {
            distance(&cones.map(|(low, _)| low), &centre) + duration
        } else {
            each().map(|(y, t)| distance(&y, &centre) + t).fold(0.0, f64::max)
        };
        Outline {
            origin,
            kept_ends,
            points,
            cones,
            duration,
            cover: (centre, height),
            tolerance: group.tolerance,
            rough_work: group.rough_work.min(group.stake),
            most_work: group.budget,
            narrowing: group.narrowing,
            is_retry: group.splits > 0,
        }
    }

    /// The members and some probes, at which the twins are also compared, with the member that
    /// each sample is. Probes lie in the cones of a few members, just before them and long before.
    pub fn samples(&self, members: &[u32]) -> (Samples, Vec<Option<u32>>) {
        let origin = self.origin(members);
        let mut all: Vec<_> = members
            .iter()
            .map(|&point| {
                (
                    self.t(point),
                    self.place(&origin, point),
                    Some(point),
                    self.points.unknown(point as usize),
                )
            })
            .collect();
        let key = |(t, y, ..): &(f64, [f64; AXES], Option<u32>, usize)| {
            (t.to_bits(), y.map(f64::to_bits))
        };
        all.sort_by_key(key);
        let (mut probes, mut latest) = (Vec::new(), f64::INFINITY);
        for group in all.chunk_by(|a, b| a.0 == b.0).rev() {
            let (t, y, ..) = group[group.len() / 2];
            let is_lonely =
                group.len() < PROBES.0 * self.unknowns && t < 0.5 * (1.0 + RECENT) * latest;
            let recent = (1..=PROBES.1)
                .map(|k| 1.0 - (1.0 - RECENT) * 0.5 * k as f64 / PROBES.1 as f64)
                .filter(|_| is_lonely);
            let early = (1..PROBES.1)
                .map(|k| k as f64 / PROBES.1 as f64)
                .filter(|_| is_lonely && probes.is_empty());
            for (k, share) in recent.chain(early).enumerate().collect::<Vec<_>>() {
                let reach =
                    (1.0 - share).min(1.0 - RECENT) * t / (self.coordinates.len() as f64).sqrt();
                let offset = |axis: usize| {
                    if axis < self.coordinates.len() {
                        reach * ((k * (axis + 2)) as f64 + 0.5).cos()
                    } else {
                        0.0
                    }
                };
                let place = self.folded(from_fn(|axis| y[axis] + offset(axis)));
                probes.extend((0..self.unknowns).map(|unknown| (share * t, place, None, unknown)));
            }
            latest = if is_lonely { t } else { latest };
        }
        if !probes.is_empty() {
            all.extend(probes);
            all.sort_by_key(key);
        }
        let samples = Samples {
            times: all.iter().map(|sample| sample.0).collect(),
            places: all.iter().map(|sample| sample.1).collect(),
            unknowns: all.iter().map(|sample| sample.3).collect(),
        };
        (samples, all.into_iter().map(|sample| sample.2).collect())
    }

    /// How far apart two places are, the shorter way round a periodic axis.
    pub fn separation(&self, a: &[f64; AXES], b: &[f64; AXES]) -> f64 {
        let mut apart: [f64; AXES] = from_fn(|axis| a[axis] - b[axis]);
        for (apart, &k) in apart.iter_mut().zip(&self.coordinates) {
            if let Some(side) = self.side(k).filter(|side| side.is_periodic) {
                let period = side.length() * self.inverse.re;
                *apart -= period * (*apart / period).round();
            }
        }
        distance(&apart, &[0.0; AXES])
    }

    /// Whether every box for these points is the same.
    pub fn is_periodic(&self) -> bool {
        self.equation.domain.is_some()
            && self.coordinates.iter().all(|&k| self.side(k).is_some_and(|side| side.is_periodic))
    }

    fn side(&self, k: usize) -> Option<&Side> {
        Some(&self.equation.domain.as_ref()?.sides[k])
    }

    /// The image of a place in the domain.
    fn folded(&self, mut place: [f64; AXES]) -> [f64; AXES] {
        for (y, &k) in place.iter_mut().zip(&self.coordinates) {
            if let Some(side) = self.side(k) {
                *y = side.image(*y * self.equation.c.re) * self.inverse.re;
            }
        }
        place
    }

    /// One of the points, so that far from 0 their displacements keep their digits.
    fn origin(&self, members: &[u32]) -> Vec<Complex> {
        match self.equation.domain {
            Some(_) => vec![Complex::ZERO; self.equation.dim],
            None => self.points.z(members[0] as usize).to_vec(),
        }
    }

    fn place(&self, origin: &[Complex], point: u32) -> [f64; AXES] {
        let (z, inverse) = (self.points.z(point as usize), self.inverse);
        self.along_axes(|k| ((z[k] - origin[k]) * inverse).re + 0.0)
    }

    fn along_axes(&self, of: impl Fn(usize) -> f64) -> [f64; AXES] {
        from_fn(|axis| self.coordinates.get(axis).map_or(0.0, |&k| of(k)))
    }

    fn t(&self, point: u32) -> f64 {
        self.points.t(point as usize)
    }
}

const EMPTY: (f64, f64) = (f64::INFINITY, f64::NEG_INFINITY);

fn union(a: (f64, f64), b: (f64, f64)) -> (f64, f64) {
    (a.0.min(b.0), a.1.max(b.1))
}

fn distance(a: &[f64; AXES], b: &[f64; AXES]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt()
}
