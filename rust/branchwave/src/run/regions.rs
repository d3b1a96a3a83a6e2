//! Which points can share a guide: those that differ by c·y, for a short real y.

use crate::Complex;
use crate::equation::Point;
use crate::guide::Region;

/// Points share a guide within cells this wide in y, relative to the longest time.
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
    pub fn new(points: &[(Point, f64)], c: Complex) -> Regions {
        let longest = points.iter().map(|&(_, t)| t).fold(0.0, f64::max);
        let along = |point: u32| points[point as usize].0.map(|z| z / c);
        let cell = |point: u32| {
            along(point).map(|y| {
                (
                    (y.re / (CELL * longest)).floor() as i64,
                    (y.im / (SLICE * longest)).round() as i64,
                )
            })
        };
        let mut order: Vec<u32> =
            (0..points.len() as u32).filter(|&point| points[point as usize].1 > 0.0).collect();
        order.sort_by_cached_key(|&point| cell(point));

        let mut regions = Regions { shared: Vec::new(), index: vec![u32::MAX; points.len()] };
        for members in
            order.chunk_by(|&a, &b| cell(a) == cell(b)).filter(|members| members.len() > 1)
        {
            let (anchor, origin) = (points[members[0] as usize].0, along(members[0]));
            let offsets =
                |k: usize| members.iter().map(move |&point| (along(point)[k] - origin[k]).re);
            let bounds =
                [0, 1, 2].map(|k| (offsets(k).fold(0.0, f64::min), offsets(k).fold(0.0, f64::max)));
            let region = Region {
                centre: [0, 1, 2].map(|k| anchor[k] + c * (0.5 * (bounds[k].0 + bounds[k].1))),
                spread: bounds.iter().map(|(low, high)| 0.5 * (high - low)).fold(0.0, f64::max),
                time: members.iter().map(|&point| points[point as usize].1).fold(0.0, f64::max),
            };
            // Cells saturate when the times are tiny beside the coordinates.
            if region.spread <= CELL * longest {
                members
                    .iter()
                    .for_each(|&point| regions.index[point as usize] = regions.shared.len() as u32);
                regions.shared.push(Shared { region, members: members.len() });
            }
        }
        regions
    }

    pub fn of(&self, point: usize) -> Option<Shared> {
        self.shared.get(*self.index.get(point)? as usize).copied()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn members(points: &[(f64, f64)], c: Complex) -> Vec<Option<usize>> {
        let points: Vec<_> =
            points.iter().map(|&(z, t)| ([z.into(), Complex::ZERO, Complex::ZERO], t)).collect();
        let regions = Regions::new(&points, c);
        (0..points.len()).map(|point| regions.of(point).map(|shared| shared.members)).collect()
    }

    #[test]
    fn neighbours_share_only_along_c() {
        let points = [(0.1, 1.0), (0.1, 0.5), (0.2, 1.0), (9.0, 1.0)];
        assert_eq!(members(&points, Complex::ONE), [Some(3), Some(3), Some(3), None]);
        assert_eq!(members(&points, Complex::I), [Some(2), Some(2), None, None]);
    }
}
