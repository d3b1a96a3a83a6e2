//! The order in which a point tries guides: rising degrees, shared with its neighbours at first.

use super::job::GuideKey;
use super::regions::Shared;
use super::tuning::guided::{GAIN, MOST_MISSES, MOST_MISSES_FITTED, MOST_MISSES_SHARED};
use crate::equation::Equation;
use crate::equations::Equations;
use crate::guide::{Guide, Region};

/// The regions on which a point may have guides.
#[derive(Clone, Copy, Debug)]
pub struct GuideRegions {
    pub dim: usize,
    /// From [`relative_cost`].
    pub relative_cost: f64,
    pub own: Region,
    pub shared: Option<Shared>,
    /// Whether guides are fitted to the user's approximation, whose error no degree can cure.
    pub fitted: bool,
}

/// How much more a guide costs than one of a single unknown on all of space. Above one dimension,
/// the data of each wall add terms to f that are about as long as the rest.
pub fn relative_cost(equations: &Equations) -> f64 {
    let walls =
        |own: &Equation| own.faces().filter(|face| own.dim > 1 && !face.data.is_zero()).count();
    equations.iter().map(|own| 1 + walls(own)).sum::<usize>() as f64
}

/// A guide to try, and this point's share of the work of building it.
#[derive(Clone, Copy, Debug)]
pub struct Candidate {
    pub key: GuideKey,
    pub cost: f64,
}

#[derive(Clone, Debug, Default)]
pub struct GuideSearch {
    pub degrees_tried: usize,
    /// Whether the shared region has been given up.
    pub alone: bool,
    /// The least remainder on this region, and the guides since it last halved.
    pub best: Option<f64>,
    pub misses: usize,
}

impl GuideSearch {
    /// The next guide that costs at most `budget`. It moves to the point's own region once the
    /// shared one, which may hold a blow-up or a pole, is getting nowhere.
    pub fn next(&mut self, regions: &GuideRegions, budget: f64) -> Option<Candidate> {
        if let Some(shared) = regions.shared.filter(|_| !self.alone) {
            let candidate = self
                .candidate(regions, shared.region, shared.members)
                .filter(|candidate| candidate.cost <= budget);
            if shared.region == regions.own
                || (candidate.is_some() && self.misses < MOST_MISSES_SHARED)
            {
                return candidate;
            }
            *self = GuideSearch { alone: true, ..GuideSearch::default() };
        }
        self.candidate(regions, regions.own, 1).filter(|candidate| candidate.cost <= budget)
    }

    fn candidate(
        &self,
        regions: &GuideRegions,
        region: Region,
        members: usize,
    ) -> Option<Candidate> {
        let stalled = self.best.is_some()
            && self.misses >= if regions.fitted { MOST_MISSES_FITTED } else { MOST_MISSES };
        let degree = *Guide::degrees(regions.dim).get(self.degrees_tried).filter(|_| !stalled)?;
        Some(Candidate {
            key: GuideKey { region, degree },
            cost: regions.relative_cost * Guide::building_cost(regions.dim, degree)
                / members as f64,
        })
    }

    /// Records the remainder that the last guide left, if it worked.
    pub fn record(&mut self, remainder: Option<f64>) {
        self.degrees_tried += 1;
        self.misses += 1;
        if remainder.is_some_and(|remainder| self.best.is_none_or(|best| remainder < GAIN * best)) {
            (self.best, self.misses) = (remainder, 0);
        }
    }
}
