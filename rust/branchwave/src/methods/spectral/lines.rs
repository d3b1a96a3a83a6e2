//! How many nodes the data need along an axis, judged on a few lines through the box.
//!
//! That costs little however large the grid would be. The lines pass through the narrow features
//! that the inspection found, and are checked between their nodes, where such a feature may hide.

use std::f64::consts::TAU;

use super::compiled::Compiled;
use super::features::offsets;
use super::fourier::Planners;
use super::grid::{AXES, Decay, fast_size};
use super::tuning::{ALIASED, ROUNDING_ULPS, TAILS_LEFT_OUT};
use super::window::Window;
use crate::formula::Evaluator;
use crate::{Complex, Result};

/// The nodes lie on no round number.
const OFFSET: f64 = 0.382;
/// A feature is looked at from up to this many cells to either side.
const BESIDE: f64 = 0.3;
/// The places between nodes that every line is checked at.
const SCATTERED: usize = 6;
const FEWEST: usize = 32;

/// One of the data, or the force at one time and one value of w.
pub struct LineFunction<'a> {
    pub function: &'a Compiled,
    pub at: (f64, Complex),
    /// How often it is integrated in time to give w.
    pub integrations: i32,
}

/// Lines along one axis.
pub struct Lines<'a> {
    pub sources: &'a [LineFunction<'a>],
    pub axis: usize,
    /// A point on each line, and the places along it where a feature may be.
    pub through: &'a [([f64; AXES], Vec<f64>)],
    pub low: f64,
    pub period: f64,
    /// Between walls a line runs round a circle, whose shadow is the axis: its waves are then the
    /// Chebyshev polynomials, and it has two nodes for each of theirs.
    pub is_circle: bool,
    pub window: Option<Window>,
    /// The longest time over which a push adds up, and whether a thin sheet can focus.
    pub duration: f64,
    pub can_focus: bool,
    /// That of the derivative asked for.
    pub order: i32,
    pub planners: &'a Planners,
}

/// The worst over all lines and sources, as their effect on the answer.
#[derive(Debug)]
pub struct Resolution {
    pub nodes: usize,
    /// The modes' amplitudes by their number of waves.
    amplitudes: Vec<f64>,
    /// What each would be worth if a grid mistook it for the longest wave.
    as_aliases: Vec<f64>,
    pub between_nodes: f64,
    /// The largest value, and the level of noise in the tail.
    pub largest: f64,
    noise: f64,
    alias_noise: f64,
    /// The largest error at the random places, as a share of the values.
    missed: f64,
}

impl Resolution {
    pub fn tail(&self) -> f64 {
        Decay(&self.amplitudes).tail(self.nodes)
    }

    /// The error between the nodes, if it is more than the modes left out would explain.
    pub fn hidden(&self) -> f64 {
        let is_explained = self.between_nodes <= TAILS_LEFT_OUT * self.tail().max(self.noise);
        if is_explained { 0.0 } else { self.between_nodes }
    }

    /// The fewest nodes that meet a tolerance, if these do.
    pub fn nodes_for(&self, tolerance: f64) -> Option<usize> {
        let tolerance = tolerance.max(self.noise);
        let is_seen = self.hidden() <= tolerance;
        let fewest =
            Decay(&self.amplitudes).nodes_for(self.nodes, tolerance).filter(|_| is_seen)?;
        let more = |&nodes: &usize| (nodes < self.nodes).then(|| fast_size(nodes + 1));
        std::iter::successors(Some(fewest), more).find(|&nodes| self.aliasing(nodes) <= tolerance)
    }

    /// A grid takes a mode with as many waves as it has nodes for a constant, whose effect lasts.
    pub fn aliasing(&self, nodes: usize) -> f64 {
        let near = |waves: usize| {
            self.as_aliases[waves * 3 / 4..=waves].iter().copied().fold(0.0, f64::max)
        };
        let known = nodes.min(self.nodes / 2);
        if near(known) <= self.alias_noise {
            return 0.0;
        }
        // Each doubling is taken to gain at least what the last one did.
        let gain = (near(known) / near(known / 2)).min(1.0);
        near(known) * gain.powf((nodes as f64 / (0.75 * known as f64)).log2())
    }

    /// Whether the data are far finer than these nodes all over, and not just at a few places.
    pub fn is_aliased(&self) -> bool {
        self.missed > ALIASED || self.tail() > ALIASED * self.amplitudes.iter().sum::<f64>()
    }

    /// Whether the amplitudes fall slowly just before this many nodes, as they do for a kink.
    pub fn is_rough(&self, nodes: usize) -> bool {
        nodes >= FEWEST && Decay(&self.amplitudes).is_slow(nodes.min(self.nodes))
    }
}

impl Lines<'_> {
    /// The first doubling that meets the tolerance, or the last up to `most` nodes.
    pub fn resolve(
        &self,
        tolerance: f64,
        (least, most): (usize, usize),
        evaluator: &mut Evaluator,
    ) -> Result<Resolution> {
        let mut nodes = least.next_power_of_two().max(FEWEST);
        loop {
            let found = self.at(nodes, Some(tolerance), evaluator)?;
            if found.nodes_for(tolerance).is_some() || nodes >= most || !found.largest.is_finite() {
                return Ok(found);
            }
            nodes *= 2;
        }
    }

    /// The check between nodes is skipped where the tail already misses the `tolerance`.
    pub fn at(
        &self,
        nodes: usize,
        tolerance: Option<f64>,
        evaluator: &mut Evaluator,
    ) -> Result<Resolution> {
        let cell = self.period / nodes as f64;
        let first = self.low + OFFSET * cell;
        let fft = self.planners.forward(nodes);
        let mut worst = Resolution {
            nodes,
            amplitudes: vec![0.0; nodes / 2 + 1],
            as_aliases: vec![0.0; nodes / 2 + 1],
            between_nodes: 0.0,
            largest: 0.0,
            noise: 0.0,
            alias_noise: 0.0,
            missed: 0.0,
        };
        for (source, (point, features)) in self
            .sources
            .iter()
            .flat_map(|source| self.through.iter().map(move |line| (source, line)))
        {
            evaluator.cancel.check()?;
            let beside = features
                .iter()
                .map(|&y| self.along(y))
                .flat_map(|y| offsets(BESIDE * cell).map(move |offset| y + offset));
            let scattered = (1..=SCATTERED)
                .map(|k| self.low + self.period * (k as f64 * std::f64::consts::SQRT_2).fract());
            let checked: Vec<f64> = beside
                .chain(scattered)
                .filter(|y| (self.low..self.low + self.period).contains(y))
                .collect();
            let along = (0..nodes).map(|k| first + cell * k as f64).chain(checked.iter().copied());
            let mut modes = self.values(source, point, along, evaluator)?;
            let exact = modes.split_off(nodes);
            let largest = modes
                .iter()
                .map(|value| value.l1_norm())
                .fold(0.0, |a: f64, b| if b.is_nan() { f64::INFINITY } else { a.max(b) });
            fft.process(&mut modes);

            let gain = |wavenumber: f64| {
                wavenumber.max(1.0 / self.duration).powi(self.order - source.integrations)
            };
            let sizes = (0..=nodes / 2)
                .map(|k| (modes[k].norm() + modes[(nodes - k) % nodes].norm()) / nodes as f64);
            for (k, size) in sizes.enumerate() {
                worst.amplitudes[k] =
                    worst.amplitudes[k].max(size * gain(TAU * k as f64 / self.period));
                worst.as_aliases[k] = worst.as_aliases[k].max(size * gain(0.0));
            }
            worst.alias_noise =
                worst.alias_noise.max(largest * gain(0.0) * f64::EPSILON * ROUNDING_ULPS);
            let shortest = gain(1.0 / cell);
            worst.largest = worst.largest.max(largest * self.duration.powi(source.integrations));
            worst.noise = worst.noise.max(
                largest * gain(3.0 / cell) * f64::EPSILON * (ROUNDING_ULPS + (nodes as f64).sqrt()),
            );
            if tolerance.is_some_and(|tolerance| {
                Decay(&worst.amplitudes).omitted(nodes) > tolerance.max(worst.noise)
            }) {
                continue;
            }
            // What hides between nodes is at most a cell wide, but in several dimensions it can focus.
            let lasting = (self.duration / cell).powi(if self.can_focus {
                source.integrations
            } else {
                source.integrations / 2
            });
            for (k, (y, exact)) in
                checked.iter().zip(exact).enumerate().filter(|(_, (_, exact))| exact.is_finite())
            {
                let error = (interpolate(&modes, (y - first) / self.period) - exact).norm();
                if k + SCATTERED >= checked.len() {
                    worst.missed = worst.missed.max(error / largest);
                }
                worst.between_nodes = worst.between_nodes.max(
                    (error - nodes as f64 * f64::EPSILON * largest) * shortest * lasting.max(1.0),
                );
            }
        }
        if !worst.largest.is_finite() {
            worst.between_nodes = f64::INFINITY;
            worst.noise = 0.0;
        }
        Ok(worst)
    }

    /// The place on the axis of one along the line, and back.
    fn y(&self, along: f64) -> f64 {
        let radius = self.period / TAU;
        if self.is_circle {
            self.low + radius * (1.0 - ((along - self.low) / radius).cos())
        } else {
            along
        }
    }

    fn along(&self, y: f64) -> f64 {
        let radius = self.period / TAU;
        if self.is_circle { self.low + radius * (1.0 - (y - self.low) / radius).acos() } else { y }
    }

    fn values(
        &self,
        source: &LineFunction,
        point: &[f64; AXES],
        along: impl Iterator<Item = f64>,
        evaluator: &mut Evaluator,
    ) -> Result<Vec<Complex>> {
        let place = |along: f64| {
            std::array::from_fn(|axis| if axis == self.axis { self.y(along) } else { point[axis] })
        };
        let places: Vec<[f64; AXES]> = along.map(place).collect();
        let mut values = source.function.at(&places, source.at, evaluator)?;
        if let Some(window) = self.window {
            for (value, place) in values.iter_mut().zip(&places) {
                let window = window.at(place[self.axis], source.at.0);
                *value = if window == 0.0 { Complex::ZERO } else { *value * window };
            }
        }
        Ok(values)
    }
}

/// The trigonometric interpolant, this share of a period past the first node.
fn interpolate(modes: &[Complex], share: f64) -> Complex {
    let (turn, nodes) = (Complex::cis(TAU * share), modes.len());
    let (mut up, mut down) = (Complex::ZERO, Complex::ZERO);
    for k in (1..nodes / 2).rev() {
        (up, down) = ((up + modes[k]) * turn, (down + modes[nodes - k]) * turn.conj());
    }
    (modes[0] + up + down) / nodes as f64
}
