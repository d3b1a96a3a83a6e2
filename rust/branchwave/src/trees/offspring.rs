//! The law of the number of children.

use serde::{Deserialize, Serialize};

/// A table of probabilities, and after it a geometric tail.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Offspring {
    /// P(J ≥ k) for k = 1, 2, …
    pub survival: Vec<f64>,
    /// P(J > k | J ≥ k) from the table's last k on.
    pub ratio: f64,
    /// The largest J; `usize::MAX` for a power series.
    pub most: usize,
}

impl Offspring {
    /// P(J = k) proportional to `weights[k]`, except that the last weight is spread over a tail.
    pub fn new(weights: &[f64], ratio: f64, most: usize) -> Offspring {
        let from = |k: usize| weights[k..].iter().rev().sum::<f64>();
        Offspring { survival: (1..weights.len()).map(|k| from(k) / from(0)).collect(), ratio, most }
    }

    /// P(J ≥ k).
    pub fn at_least(&self, k: usize) -> f64 {
        let tabled = k.min(self.survival.len());
        let head = if tabled == 0 { 1.0 } else { self.survival[tabled - 1] };
        if k > self.most { 0.0 } else { head * self.ratio.powi((k - tabled) as i32) }
    }

    pub fn probability(&self, k: usize) -> f64 {
        self.at_least(k) - self.at_least(k + 1)
    }

    /// The least positive probability in the table.
    pub fn rarest(&self) -> f64 {
        let probabilities = (0..=self.survival.len()).map(|k| self.probability(k));
        probabilities.filter(|&probability| probability > 0.0).fold(1.0, f64::min)
    }

    pub fn mean(&self) -> f64 {
        (1..=self.survival.len() + 24).map(|k| self.at_least(k)).sum()
    }

    /// The largest k with P(J ≥ k) > `uniform`.
    #[inline(always)]
    pub fn draw(&self, uniform: f64) -> u32 {
        let mut count = self.survival.iter().filter(|&&chance| uniform < chance).count();
        if self.most > self.survival.len() && count == self.survival.len() {
            let mut chance = self.survival.last().unwrap_or(&1.0) * self.ratio;
            while uniform < chance && count < self.most {
                (count, chance) = (count + 1, chance * self.ratio);
            }
        }
        count as u32
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn draws_follow_the_stated_probabilities() {
        let laws = [
            Offspring::new(&[0.0, 1.0, 0.0, 3.0], 0.0, 3),
            Offspring::new(&[1.0, 1.0, 2.0], 0.5, usize::MAX),
            Offspring::new(&[0.0, 1.0], 0.25, 3),
            Offspring::new(&[1.0], 0.0, 0),
        ];
        for law in laws {
            let grid = (0..4096).map(|k| (f64::from(k) + 0.5) / 4096.0);
            let draws: Vec<u32> = grid.map(|uniform| law.draw(uniform)).collect();
            for k in 0..8 {
                let share = draws.iter().filter(|&&drawn| drawn == k).count() as f64 / 4096.0;
                assert_eq!(share, law.probability(k as usize), "{law:?}, {k} children");
            }
        }
    }
}
