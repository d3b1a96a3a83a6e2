//! The order in which a point tries guides: rising degrees, shared with its neighbours at first.

use super::job::GuideKey;
use super::regions::Shared;
use crate::guide::{Guide, Region};

/// What does not change as a point climbs.
#[derive(Clone, Copy, Debug)]
pub struct Footing {
    pub dim: usize,
    pub own: Region,
    pub shared: Option<Shared>,
    /// Whether guides are fitted to the user's approximation, whose error no degree can cure.
    pub fitted: bool,
}

/// A guide to try, and this point's share of the work of building it.
#[derive(Clone, Copy, Debug)]
pub struct Rung {
    pub key: GuideKey,
    pub cost: f64,
}

#[derive(Clone, Debug, Default)]
pub struct Ladder {
    pub height: usize,
    /// Whether the shared region has been given up.
    pub alone: bool,
    /// The least remainder on this region, and the guides since it last halved.
    pub best: Option<f64>,
    pub misses: usize,
}

impl Ladder {
    /// The next guide that costs at most `budget`. It moves to the point's own region once the
    /// shared one, which may hold a blow-up or a pole, is getting nowhere.
    pub fn next(&mut self, footing: &Footing, budget: f64) -> Option<Rung> {
        if let Some(shared) = footing.shared.filter(|_| !self.alone) {
            let rung = self
                .rung(footing, shared.region, shared.members)
                .filter(|rung| rung.cost <= budget);
            if shared.region == footing.own || (rung.is_some() && self.misses < 4) {
                return rung;
            }
            *self = Ladder { alone: true, ..Ladder::default() };
        }
        self.rung(footing, footing.own, 1).filter(|rung| rung.cost <= budget)
    }

    fn rung(&self, footing: &Footing, region: Region, members: usize) -> Option<Rung> {
        let stalled = self.best.is_some() && self.misses >= if footing.fitted { 2 } else { 3 };
        let degree = *Guide::degrees(footing.dim).get(self.height).filter(|_| !stalled)?;
        Some(Rung {
            key: GuideKey { region, degree },
            cost: Guide::building_cost(footing.dim, degree) / members as f64,
        })
    }

    /// Records the remainder that the last guide left, if it worked.
    pub fn climb(&mut self, remainder: Option<f64>) {
        self.height += 1;
        self.misses += 1;
        if remainder.is_some_and(|remainder| self.best.is_none_or(|best| remainder < 0.5 * best)) {
            (self.best, self.misses) = (remainder, 0);
        }
    }
}
