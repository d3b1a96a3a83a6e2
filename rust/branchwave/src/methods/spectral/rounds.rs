//! What to make of a pair of marches: the answers that they give, and what to try next.

use serde::{Deserialize, Serialize};

use super::group::{Geometry, Group};
use super::layout::Layout;
use super::march::Breakdown;
use super::outputs::Samples;
use super::tolerance::Tolerance;
use super::tuning::{
    COARSE_SHARE, FINE_SHARE, LEAST_GAIN, MOST_CAPPED_WORK, MOST_ROUGH_WORK, MOST_SPLITS,
    ROUGH_WORK, ROUNDING_ULPS, SAME_WORK, TIGHTENING, TYPICAL_VALUE,
};
use super::twins::{ErrorBar, Twin, error_bars};
use crate::methods::{StoppingRule, no_answer};
use crate::{Doubt, Estimate};

/// A group's twins at one tolerance.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Round {
    pub layout: Layout,
    pub samples: Samples,
    /// The point that each sample is, unless it is a probe.
    pub points: Vec<Option<u32>>,
    pub twins: [Twin; 2],
}

/// That of the coarse twin in the first round.
pub fn first_tolerance(rule: &StoppingRule) -> Tolerance {
    let (absolute, relative) = match rule.tolerance {
        Some((atol, rtol)) => (atol, TYPICAL_VALUE * rtol),
        None => (0.0, rule.allowed(0.0, 1.0, (0.0, 1.0))),
    };
    Tolerance { absolute, relative, factor: COARSE_SHARE }
}

impl Round {
    /// The number of samples that both twins have passed.
    pub fn passed(&self) -> usize {
        self.twins[0].values.len().min(self.twins[1].values.len())
    }

    /// Gives `answer` the points that both twins have passed, but for the first `answered` samples.
    /// An answer given twice would overrule its own disagreement with an earlier round.
    pub fn answer_new(
        &self,
        rule: &StoppingRule,
        answered: usize,
        mut answer: impl FnMut(u32, Estimate),
    ) {
        self.judge(rule, answered, |(_, point), estimate, _, _| answer(point, estimate));
    }

    /// Shows `look` each point that both twins have passed, from the sample `first` on: its sample
    /// and its number, its estimate, its bar and the error allowed.
    fn judge(
        &self,
        rule: &StoppingRule,
        mut first: usize,
        mut look: impl FnMut((usize, u32), Estimate, &ErrorBar, f64),
    ) {
        for (bar, sizes) in error_bars(&self.twins, &self.samples, &self.layout) {
            for sample in first..bar.end {
                let Some(point) = self.points[sample] else { continue };
                let value = self.twins[1].values[sample];
                let bar = bar.without(sizes.emphasis(self.samples.unknowns[sample]));
                let allowed =
                    rule.allowed(value.norm(), bar.size, (2.0 * bar.rounding, bar.expected_size));
                let doubt = (!bar.is_measured).then_some(Doubt::Unresolved);
                look(
                    (sample, point),
                    Estimate::without_samples(value, bar.error, bar.error <= allowed, doubt),
                    &bar,
                    allowed,
                );
            }
            first = first.max(bar.end);
        }
    }

    /// Gives `answer` what is known of the members after the first `answered` samples, and returns
    /// the groups to go on with.
    pub fn conclude(
        &self,
        group: &Group,
        (rule, geometry): (&StoppingRule, &Geometry),
        answered: usize,
        mut answer: impl FnMut(u32, Estimate),
    ) -> Vec<Group> {
        let spent: f64 = self.twins.iter().map(|twin| twin.work).sum();
        let group = Group { budget: group.budget - spent, ..group.clone() };
        let (mut short, mut excess, mut can_improve, mut is_measured) =
            (Vec::new(), 0.0f64, false, true);
        self.judge(rule, 0, |(sample, point), estimate, bar, allowed| {
            let aim = if rule.until_time_limit { 0.0 } else { allowed };
            if !(estimate.reliable() && bar.error <= aim) {
                short.push(point);
                excess = excess.max(bar.error / allowed.max(bar.rounding));
                can_improve |=
                    group.tolerance.times(FINE_SHARE).of(bar.size) > ROUNDING_ULPS * bar.rounding;
                is_measured &= bar.is_measured;
            }
            if sample >= answered {
                answer(point, estimate);
            }
        });
        let beyond = self.beyond_breakdown(geometry, &mut answer);

        let mut next = Vec::new();
        let is_preview = group.tolerance.absolute.is_infinite();
        // The worst point of a rough solution gains slowly, even while most others are settled.
        let is_stalled = excess > LEAST_GAIN * group.excess
            && short.len() as f64 > LEAST_GAIN * group.members.len() as f64;
        // A round that was slight, or on the same grids and steps, may gain nothing where a far
        // tighter one would.
        let is_slight = spent < ROUGH_WORK.0.max((SAME_WORK * group.spent).min(group.rough_work));
        let may_gain =
            is_preview || !is_measured || !is_stalled || (is_slight && !self.layout.is_fixed);
        let is_rough = self.layout.is_fixed || self.twins.iter().any(Twin::is_capped);
        let needed = if is_rough { ROUGH_WORK.1 * group.rough_work } else { spent };
        let most = match (is_rough, self.layout.has_walls()) {
            (false, _) => f64::INFINITY,
            (true, false) => group.stake.min(MOST_ROUGH_WORK),
            (true, true) => MOST_CAPPED_WORK,
        };
        // More nodes will not reveal a feature that is far narrower than they are apart.
        let is_hopeless =
            self.layout.hides_feature && group.rough_work > ROUGH_WORK.0 * ROUGH_WORK.1;
        if !short.is_empty()
            && may_gain
            && (can_improve || is_rough)
            && !is_hopeless
            && needed < group.budget.min(most)
        {
            let factor = match (is_measured, rule.until_time_limit || is_stalled) {
                (true, false) => (TIGHTENING.0 / excess).clamp(TIGHTENING.1, TIGHTENING.2),
                _ => TIGHTENING.1.sqrt(),
            };
            let tolerance = match (is_preview, self.layout.is_fixed) {
                (true, _) => first_tolerance(rule),
                (_, true) => group.tolerance,
                _ => group.tolerance.times(factor),
            };
            let rough_work = ROUGH_WORK.1 * group.rough_work;
            // `most` has allowed this round, so a smaller stake must not shrink its grid.
            let stake = if is_rough { group.stake.max(rough_work) } else { group.stake };
            next.push(Group {
                members: short,
                tolerance,
                rough_work,
                excess,
                spent,
                stake,
                ..group
            });
        }
        if !beyond.is_empty() && group.splits < MOST_SPLITS && spent < group.budget {
            let halves = geometry.halves(&beyond).into_iter();
            let (splits, narrowing) =
                (group.splits + 1, group.narrowing + i32::from(self.broke_down_outside()));
            next.extend(halves.map(|members| Group { splits, narrowing, ..group.part(members) }));
        }
        next
    }

    /// Flags the members that the twins did not reach. Returns those that are outside the forward
    /// cone of what stopped them, and so may be reached on a smaller box.
    fn beyond_breakdown(
        &self,
        geometry: &Geometry,
        answer: &mut impl FnMut(u32, Estimate),
    ) -> Vec<u32> {
        let stopped =
            self.twins.iter().min_by_key(|twin| twin.values.len()).expect("there are two");
        let mut beyond = Vec::new();
        for sample in stopped.values.len()..self.samples.len() {
            let Some(point) = self.points[sample] else { continue };
            let doubt = stopped.breakdown.map_or(Doubt::Unfinished, |breakdown| {
                let apart = geometry.separation(&self.samples.places[sample], &breakdown.place);
                let is_reached = apart <= self.samples.times[sample] - breakdown.time;
                if !is_reached && !geometry.is_periodic() {
                    beyond.push(point);
                }
                if breakdown.is_blow_up { Doubt::BlowUp } else { Doubt::Unresolved }
            });
            answer(point, no_answer(doubt));
        }
        beyond
    }

    /// Whether a twin broke down where no point could feel it, under a window or past one that stands.
    fn broke_down_outside(&self) -> bool {
        let is_outside = |breakdown: &Breakdown| {
            let mut windows = self.layout.windows.iter().zip(breakdown.place);
            windows.any(|(window, y)| {
                window
                    .is_some_and(|window| window.speed == 0.0 || window.at(y, breakdown.time) < 1.0)
            })
        };
        self.twins.iter().filter_map(|twin| twin.breakdown.as_ref()).any(is_outside)
    }
}
