//! Two marches of one problem, and the error bar that their distance gives.
//!
//! The twins differ in tolerance, in their steps and in where their nodes lie, so their errors are
//! unrelated, and the equation amplifies both alike. Their distance is thus about the error of the
//! coarse one, and bounds that of the fine one, whose value is reported. Since it may vanish by
//! chance at one place, the largest over all places and unknowns at about that time is taken.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};

use super::emphasis::Peaks;
use super::layout::Layout;
use super::march::{Breakdown, Leg, MarchState, Moment};
use super::outputs::Samples;
use super::tuning::{RECENT, SEPARATED, SLOW_CONVERGENCE};
use crate::Complex;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Twin {
    /// `None` before the first job and after the last.
    pub state: Option<MarchState>,
    pub has_ended: bool,
    pub values: Vec<Complex>,
    moments: Vec<Moment>,
    pub breakdown: Option<Breakdown>,
    pub work: f64,
}

impl Twin {
    /// How far it has come; infinite once it has ended.
    pub fn time(&self) -> f64 {
        if self.has_ended {
            f64::INFINITY
        } else {
            self.state.as_ref().map_or(0.0, MarchState::time)
        }
    }

    pub fn is_capped(&self) -> bool {
        self.moments.last().is_some_and(|moment| moment.is_capped)
    }

    pub fn absorb(&mut self, leg: Leg) {
        self.values.extend(leg.values);
        self.moments.extend(leg.moments);
        self.work += leg.work;
        (self.has_ended, self.state, self.breakdown) =
            (leg.state.is_none(), leg.state, leg.breakdown);
    }
}

/// What holds for all the samples at one time, once the emphasis of their unknown is taken off.
#[derive(Clone, Copy, Debug)]
pub struct ErrorBar {
    /// One past the last of them.
    pub end: usize,
    /// The size that the data suggest.
    pub expected_size: f64,
    pub error: f64,
    pub rounding: f64,
    /// That of the field around them.
    pub size: f64,
    /// Whether the twins have been close enough, up to now, for their distance to mean something.
    pub is_measured: bool,
}

impl ErrorBar {
    pub fn without(self, emphasis: f64) -> ErrorBar {
        let [error, rounding, size, expected_size] =
            [self.error, self.rounding, self.size, self.expected_size].map(|x| x / emphasis);
        ErrorBar { error, rounding, size, expected_size, ..self }
    }
}

/// For each time that both twins have passed, with the sizes of the unknowns then.
pub fn error_bars<'a>(
    [coarse, fine]: &'a [Twin; 2],
    samples: &Samples,
    layout: &Layout,
) -> Vec<(ErrorBar, &'a Peaks)> {
    let (mut distance, mut height) = (RecentLargest::default(), RecentLargest::default());
    let (mut end, mut is_measured) = (0, !layout.hides_feature);
    let times = samples.times.chunk_by(|a, b| a == b).zip(fine.moments.iter().zip(&coarse.moments));
    let bar = |(times, (moment, other)): (&[f64], (&'a Moment, &Moment))| {
        let range = end..end + times.len();
        end = range.end;
        let emphasis: Vec<f64> =
            (0..moment.sizes.0.len()).map(|k| moment.sizes.emphasis(k)).collect();
        let of = |twin: &Twin, k: usize| twin.values[k] * emphasis[samples.unknowns[k]];
        let distance = distance.with(times[0], range.clone().map(|k| of(fine, k) - of(coarse, k)));
        let size = height.with(times[0], range.map(|k| of(fine, k))).max(moment.size);
        let is_capped = moment.is_capped || other.is_capped;
        let slowness = if layout.is_fixed || is_capped { SLOW_CONVERGENCE } else { 1.0 };
        let error = slowness * distance + moment.error + layout.between_nodes_at(times[0]);
        is_measured &= distance <= (SEPARATED * size).max(moment.rounding) && error.is_finite();
        (
            ErrorBar {
                end,
                expected_size: layout.size,
                error,
                rounding: moment.rounding,
                size,
                is_measured,
            },
            &moment.sizes,
        )
    };
    times.map(bar).collect()
}

/// The largest magnitude over recent times: (time, magnitude), falling.
#[derive(Default)]
struct RecentLargest(VecDeque<(f64, f64)>);

impl RecentLargest {
    fn with(&mut self, time: f64, values: impl Iterator<Item = Complex>) -> f64 {
        let size = |value: Complex| if value.is_nan() { f64::INFINITY } else { value.l1_norm() };
        let largest = values.map(size).fold(0.0, f64::max);
        while self.0.back().is_some_and(|&(_, earlier)| earlier <= largest) {
            self.0.pop_back();
        }
        self.0.push_back((time, largest));
        while self.0[0].0 < RECENT * time {
            self.0.pop_front();
        }
        self.0[0].1
    }
}
