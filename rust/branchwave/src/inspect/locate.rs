//! Finds the places on a cone where a formula may have a narrow feature.
//!
//! A formula can change abruptly only where the argument of one of its functions passes quickly
//! through the range in which that function bends. The arguments are far smoother than the feature,
//! so Newton's method finds those places however narrow they are.

use std::sync::OnceLock;

use super::cone::{Cone, Shape, Spot, distance, moved};
use super::zeros::{SearchGrid, Witness};
use crate::Result;
use crate::formula::Expr;
use crate::formula::enclosure::{Enclosure, Rectangle};
use crate::formula::hazards::{Bend, bends};

/// An argument that covers more units, or more than this ratio, may confine its bend to a small
/// part of the cone.
const WIDE_RANGE: f64 = 12.0;
/// e to minus this is no longer a number.
const UNDERFLOW: f64 = 750.0;
/// The places found last, from which the next argument's search also starts.
const CARRIED: usize = 6;
/// Places closer than this, in radii of the cone, are one.
const SAME_PLACE: f64 = 1e-9;
/// A wider cap, in radii of the cone, is met by samples and by rays from its rim.
const WIDEST_CAP: f64 = 0.8;

pub struct Locator {
    pub shape: Shape,
    bends: Vec<(Bend, Witness)>,
    bounds: Enclosure,
    grid: OnceLock<SearchGrid>,
}

impl Locator {
    /// `None` if the formula is made of waves and low powers, which have no narrow features.
    pub fn new(expr: &Expr, shape: Shape) -> Option<Locator> {
        let (kinds, witnesses): (Vec<_>, Vec<_>) = bends(expr).into_iter().unzip();
        (!kinds.is_empty()).then(|| Locator {
            shape,
            bounds: Enclosure::new(&witnesses),
            bends: kinds.into_iter().zip(witnesses.into_iter().map(Witness::new)).collect(),
            grid: OnceLock::new(),
        })
    }

    /// Empty if interval arithmetic shows that every argument changes slowly.
    pub fn places(&self, cone: &mut Cone) -> Result<Vec<Spot>> {
        let ranges = self.bounds.on(&|variable| cone.range(variable));
        let abrupt: Vec<&Witness> = (self.bends.iter().zip(ranges))
            .filter(|((bend, _), range)| may_be_abrupt(*bend, *range))
            .map(|((_, witness), _)| witness)
            .collect();
        let (mut places, mut last): (Vec<Spot>, Vec<Spot>) = Default::default();
        // A product of bumps along different axes is found by stepping from one to the next.
        let is_product = self.shape.axes() > 1 && abrupt.len() > 1;
        for (step, witness) in
            abrupt.iter().cycle().take(abrupt.len() * (1 + usize::from(is_product))).enumerate()
        {
            let mut starts: Vec<Spot> = last
                .iter()
                .filter(|_| is_product)
                .take(CARRIED)
                .map(|spot| cone.nudged(spot))
                .collect();
            if step < abrupt.len() {
                let grid = self.grid.get_or_init(|| SearchGrid::new(self.shape));
                starts.extend(witness.starts(cone, grid)?);
            }
            last = witness.minima(cone, starts)?;
            for place in last.iter().chain(&self.under_caps(&last)) {
                if places.iter().all(|known| distance(known, place) > SAME_PLACE) {
                    places.push(*place);
                }
            }
        }
        Ok(places)
    }

    /// A thin cap of the cone is found by its rim, where it is too thin to see. Between two places
    /// on the rim it is thicker.
    fn under_caps(&self, places: &[Spot]) -> Vec<Spot> {
        let rim: Vec<&Spot> =
            places.iter().filter(|place| self.shape.normal(place).is_some()).collect();
        let middle = |(index, place): (usize, &&Spot)| {
            let near = rim[..index].iter().filter(|other| distance(other, place) < WIDEST_CAP);
            let farthest = near.max_by(|a, b| distance(a, place).total_cmp(&distance(b, place)))?;
            Some(moved(place, farthest, 1.0).map(|sum| sum / 2.0))
        };
        rim.iter().enumerate().filter_map(middle).collect()
    }
}

fn may_be_abrupt(bend: Bend, range: Rectangle) -> bool {
    let (least, most) = range.magnitudes();
    match bend {
        Bend::Within1 => range.width() > WIDE_RANGE && least < UNDERFLOW,
        Bend::AtLeast => most > WIDE_RANGE * least,
        Bend::AtZero => least == 0.0,
    }
}
