//! Which points can share a guide: those that differ by c·y, for a short real y.

use crate::Complex;
use crate::guide::Region;
use crate::points::Points;

/// Points too far apart for one guide share one within cells this wide in y, relative to the
/// longest time.
const CELL: f64 = 0.5;
/// And this thin across: a guide is unbiased anywhere, but accurate only on its own slice.
const SLICE: f64 = 1e-10;

/// A region that holds the cones of several points.
#[derive(Clone, Copy, Debug)]
pub struct Shared {
    pub region: Region,
    pub members: usize,
}

#[derive(Debug, Default)]
pub struct Regions {
    shared: Vec<Shared>,
    /// For each point, an index into `shared`, or one past it.
    index: Vec<u32>,
}

impl Regions {
    pub fn new(points: &Points, c: Complex) -> Regions {
        let longest = points.latest_time();
        let along = |point: u32| cone(points, point).centre.map(|z| z / c / longest);
        let slice = |point: u32| along(point).map(|y| (y.im / SLICE).round() as i64);
        let cell = |point: u32| along(point).map(|y| (y.re / CELL).floor() as i64);
        let mut order: Vec<u32> =
            (0..points.len() as u32).filter(|&point| points.t(point as usize) > 0.0).collect();
        order.sort_by_cached_key(|&point| (slice(point), cell(point)));

        let mut regions = Regions { shared: Vec::new(), index: vec![u32::MAX; points.len()] };
        let mut share = |members: &[u32]| {
            let region = covering(points, members, c);
            let fits = region.spread + region.time <= (1.0 + CELL) * longest;
            if fits && members.len() > 1 {
                members
                    .iter()
                    .for_each(|&point| regions.index[point as usize] = regions.shared.len() as u32);
                regions.shared.push(Shared { region, members: members.len() });
            }
            fits
        };
        for members in order.chunk_by(|&a, &b| slice(a) == slice(b)) {
            if !share(members) {
                members
                    .chunk_by(|&a, &b| cell(a) == cell(b))
                    .for_each(|members| _ = share(members));
            }
        }
        regions
    }

    pub fn of(&self, point: usize) -> Option<Shared> {
        self.shared.get(*self.index.get(point)? as usize).copied()
    }
}

fn cone(points: &Points, point: u32) -> Region {
    Region::cone(points.z(point as usize), points.t(point as usize))
}

/// The least region that holds these points' cones.
fn covering(points: &Points, members: &[u32], c: Complex) -> Region {
    let members = || members.iter().map(|&point| cone(points, point));
    let anchor = members().next().expect("a group is not empty").centre;
    let time = members().map(|cone| cone.time).fold(0.0, f64::max);
    let bounds = [0, 1, 2].map(|k| {
        let bases = members().map(|cone| (((cone.centre[k] - anchor[k]) / c).re, cone.time));
        bases.fold((0.0f64, 0.0f64), |(low, high), (y, t)| (low.min(y - t), high.max(y + t)))
    });
    Region {
        centre: [0, 1, 2].map(|k| anchor[k] + c * (0.5 * (bounds[k].0 + bounds[k].1))),
        spread: bounds.iter().map(|(low, high)| 0.5 * (high - low) - time).fold(0.0, f64::max),
        time,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn members(points: &[(f64, f64)], c: Complex) -> Vec<Option<usize>> {
        let (given, mut points) = (points, Points::new(1));
        given.iter().for_each(|&(z, t)| points.push(&[z.into()], t).unwrap());
        let regions = Regions::new(&points, c);
        (0..points.len()).map(|point| regions.of(point).map(|shared| shared.members)).collect()
    }

    #[test]
    fn points_inside_one_cone_share_its_guide() {
        assert_eq!(members(&[(0.0, 2.0), (-1.5, 0.5), (1.0, 1.0)], Complex::ONE), [Some(3); 3]);
    }

    #[test]
    fn neighbours_share_only_along_c() {
        let points = [(0.1, 1.0), (0.1, 0.5), (0.2, 1.0), (9.0, 1.0)];
        assert_eq!(members(&points, Complex::ONE), [Some(3), Some(3), Some(3), None]);
        assert_eq!(members(&points, Complex::I), [Some(2), Some(2), None, None]);
    }
}
