//! Where the box ends along an open axis: where the data have died out or repeat, or behind a window.

use std::array::from_fn;

use super::BoxPlanner;
use crate::Result;
use crate::error::unless_it_always_fails;
use crate::formula::Evaluator;
use crate::methods::spectral::features::offsets;
use crate::methods::spectral::grid::AXES;
use crate::methods::spectral::lines::{Lines, Resolution};
use crate::methods::spectral::outline::{Extent, Outline, Position};
use crate::methods::spectral::tuning::{
    LINE_NODES, LONGEST_PERIOD, NARROWEST_WINDOW, QUIET, SCATTERED, SUPPORT_MARGIN, WILD_DATA,
    WINDOW_DIGITS, WINDOW_SLACK,
};
use crate::methods::spectral::window::Window;

impl BoxPlanner<'_> {
    /// A box without windows, if the data die out so soon that it is no larger than one with them.
    pub(super) fn quiet_box(&self, evaluator: &mut Evaluator) -> Result<Option<Extent>> {
        let Outline { points, cones, duration, .. } = self.outline;
        let searched =
            cones.map(|(low, high)| (low - 0.5 * (high - low), high + 0.5 * (high - low)));
        let mut places = self.scatter(&searched, SCATTERED >> (AXES - self.axes().len()));
        for feature in &self.features {
            // Along no axis or diagonal.
            let beside =
                |offset: f64| from_fn(|axis| feature[axis] + offset / (axis as f64 + 1.0).sqrt());
            places.extend(offsets(0.5 * duration).map(beside));
        }
        let Some(mut support) = self.support(&places, &searched, evaluator)? else {
            return Ok(None);
        };
        // Lines through its middle, and then its faces, show where it really ends.
        for round in 0.. {
            let middle = support.map(|(low, high)| 0.5 * (low + high));
            let on_faces = self.scatter(&support, SCATTERED / 64);
            places.clear();
            for axis in self.axes() {
                let moved = |mut place: Position, y: f64| {
                    place[axis] = y;
                    place
                };
                places.extend(
                    self.scatter(&searched, SCATTERED / 16)
                        .iter()
                        .map(|place| moved(middle, place[axis])),
                );
                let margin = SUPPORT_MARGIN * (support[axis].1 - support[axis].0);
                let faces = [support[axis].0 - margin, support[axis].1 + margin];
                places.extend(on_faces.iter().flat_map(|place| faces.map(|y| moved(*place, y))));
            }
            let Some(found) = self.support(&places, &searched, evaluator)? else { return Ok(None) };
            let wider = from_fn(|axis| {
                (support[axis].0.min(found[axis].0), support[axis].1.max(found[axis].1))
            });
            if wider == support {
                break;
            } else if round > 2 * (1.0 / SUPPORT_MARGIN) as usize {
                return Ok(None);
            }
            support = wider;
        }
        let mut extent = *cones;
        for axis in self.axes() {
            let margin = SUPPORT_MARGIN * (support[axis].1 - support[axis].0);
            let (low, high) = (support[axis].0 - margin, support[axis].1 + margin);
            let period =
                (high - low).max(duration + (points[axis].1 - low).max(high - points[axis].0));
            if low <= searched[axis].0 || high >= searched[axis].1 {
                return Ok(None);
            }
            extent[axis] = (0.5 * (low + high - period), 0.5 * (low + high + period));
        }
        Ok(Some(extent))
    }

    /// The extent of the places where anything differs from what it is at the corner of `searched`.
    /// `None` if a function fails there, as a table may.
    fn support(
        &self,
        places: &[Position],
        searched: &Extent,
        evaluator: &mut Evaluator,
    ) -> Result<Option<Extent>> {
        let places = [&[searched.map(|(low, _)| low)], places].concat();
        let mut support: Option<Extent> = None;
        for source in self.sources() {
            let Some(values) =
                unless_it_always_fails(|| source.function.at(&places, source.at, evaluator))?
            else {
                return Ok(None);
            };
            let weight = self.outline.duration.powi(source.integrations - self.order);
            for (place, value) in places.iter().zip(&values) {
                let threshold = (QUIET * self.tolerance() / weight)
                    .max(4.0 * f64::EPSILON * (values[0].norm() + self.frame.background()));
                let is_quiet = (value - values[0]).l1_norm() <= threshold;
                if !is_quiet {
                    let known = support.unwrap_or(place.map(|y| (y, y)));
                    support = Some(from_fn(|axis| {
                        (known[axis].0.min(place[axis]), known[axis].1.max(place[axis]))
                    }));
                }
            }
        }
        Ok(Some(support.unwrap_or(self.outline.points.map(|(low, _)| (low, low)))))
    }

    /// The ends of one period of the data, if they have one that needs fewer nodes than these.
    pub(super) fn one_period(
        &self,
        axis: usize,
        most: usize,
        evaluator: &mut Evaluator,
    ) -> Result<Option<(f64, f64)>> {
        let Some(period) = self.periods[axis] else { return Ok(None) };
        let (middle, (low, high)) = (self.outline.cover.0[axis], self.outline.cones[axis]);
        let ends = (middle - 0.5 * period, middle + 0.5 * period);
        let found = self.on_lines(axis, ends, None, |lines| {
            lines.resolve(self.tolerance(), (0, most), evaluator)
        })?;
        let is_cheaper = found.nodes_for(self.tolerance()).is_some_and(|nodes| nodes <= most);
        let is_near =
            period <= LONGEST_PERIOD * (high - low) && found.largest <= WILD_DATA * self.size;
        Ok((is_cheaper && is_near).then_some(ends))
    }

    /// With the nodes that it needs. A narrow one needs many, and a wide one a large box.
    pub(super) fn window(&self, axis: usize, evaluator: &mut Evaluator) -> Result<(Window, usize)> {
        let ((low, high), kept) = (self.outline.cones[axis], self.kept(axis));
        let inner = (
            if kept[0] { f64::NEG_INFINITY } else { low },
            if kept[1] { f64::INFINITY } else { high },
        );
        let digits = (self.size / (self.tolerance() * self.outline.duration.powi(self.order))).ln()
            + WINDOW_DIGITS.0
            + WINDOW_DIGITS.1 * f64::from(self.order);
        let steepness = if digits.is_nan() { 6.0 } else { digits.clamp(12.0, 36.0).sqrt() };
        // Without a restoring force, what lies outside the cones may grow at will.
        let is_stable = self.frame.mass > 0.0 || !self.system.reads_field;
        let speed = if is_stable && self.outline.narrowing == 0 { 0.0 } else { 1.0 };
        let window = |halvings: i32| Window {
            inner,
            width: (high - low) * 0.5f64.powi(halvings),
            speed,
            steepness,
        };
        let widest = self.outline.narrowing.max(1);
        let mut best: Option<(usize, Window)> = None;
        for window in (widest..=NARROWEST_WINDOW.max(widest)).map(window) {
            // The window alone needs about this many.
            let least = ((high - low) / window.width * steepness * steepness) as usize;
            let most =
                best.map_or(LINE_NODES.0, |(nodes, _)| (WINDOW_SLACK * nodes as f64) as usize);
            if least > most {
                break;
            }
            let mut resolve =
                |lines: &Lines| lines.resolve(self.tolerance(), (least, most), evaluator);
            let found = unless_it_always_fails(|| {
                self.on_lines(axis, self.outer(axis, &window), Some(window), &mut resolve)
            })?;
            let is_tame = |found: &Resolution| found.largest <= WILD_DATA * self.size;
            match found.filter(is_tame).and_then(|found| found.nodes_for(self.tolerance())) {
                Some(nodes) if nodes <= most => {
                    best = Some((best.map_or(nodes, |(fewest, _)| fewest.min(nodes)), window))
                }
                _ if best.is_some() => break,
                _ => {}
            }
        }
        // Data that no window resolves get fine grids, or rough ones: this width suits either.
        let fallback = [6, 3, 2][self.axes().len() - 1];
        let (nodes, window) = best.unwrap_or((LINE_NODES.0, window(fallback.max(widest))));
        Ok((window, nodes))
    }
}
