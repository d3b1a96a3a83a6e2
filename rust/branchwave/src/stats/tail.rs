//! How heavy the tail of the samples is, from a histogram of their sizes.

use serde::{Deserialize, Serialize};

const BINS: usize = 32;

/// Counts of the squared deviations r² by binary exponent, from the largest seen downwards.
/// The last bin takes all that is smaller.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Tail {
    pub top: u16,
    pub counts: [u64; BINS],
}

impl Tail {
    /// `exponents` are those of r², as [`exponent`] gives them.
    #[inline(always)]
    pub fn add(&mut self, exponents: &[u16]) {
        let top = exponents.iter().copied().fold(self.top, u16::max);
        self.raise(top);
        // Separate counters, so that equal neighbours do not wait for each other.
        let mut counts = [[0u32; BINS]; 4];
        let bin = |exponent: u16| usize::from(top - exponent).min(BINS - 1);
        let (quads, rest) = exponents.as_chunks::<4>();
        for quad in quads {
            (0..4).for_each(|k| counts[k][bin(quad[k])] += 1);
        }
        rest.iter().for_each(|&exponent| counts[0][bin(exponent)] += 1);
        for (bin, total) in self.counts.iter_mut().enumerate() {
            *total += counts.iter().map(|part| u64::from(part[bin])).sum::<u64>();
        }
    }

    pub fn merge(&mut self, other: &Tail) {
        self.raise(self.top.max(other.top));
        let shift = usize::from(self.top - other.top);
        for (bin, count) in other.counts.iter().enumerate() {
            self.counts[(bin + shift).min(BINS - 1)] += count;
        }
    }

    /// The histogram of r²/2^`bits`.
    pub fn lowered(&self, bits: u16) -> Tail {
        Tail { top: self.top.saturating_sub(bits), counts: self.counts }
    }

    fn raise(&mut self, top: u16) {
        if top > self.top {
            let lower = std::mem::replace(self, Tail { top, counts: [0; BINS] });
            self.merge(&lower);
        }
    }

    /// A bound on the largest deviation r.
    pub fn largest(&self) -> f64 {
        if self.top == 0 { 0.0 } else { (0.5 * (f64::from(self.top) - 1022.0)).exp2() }
    }

    /// Hill's estimate of α in P(r > x) ~ x^(−α), from the `order` largest deviations or more.
    /// The variance is finite if α > 2.
    pub fn index(&self, order: u64) -> f64 {
        // Above a threshold the bins are geometric with ratio 2^(−α/2); this is its likeliest value.
        let (mut above, mut excess) = (0, 0);
        for &count in &self.counts[..BINS - 1] {
            excess += above;
            above += count;
            if above >= order {
                break;
            }
        }
        2.0 * (1.0 + above as f64 / excess as f64).log2()
    }
}

#[inline(always)]
pub fn exponent(square: f64) -> u16 {
    (square.to_bits() >> 52) as u16 & 0x7ff
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pareto(alpha: f64) -> Vec<u16> {
        let quantiles = (0..100_000).map(|k| (f64::from(k) + 0.5) / 1e5);
        quantiles.map(|u| exponent(u.powf(-2.0 / alpha))).collect()
    }

    #[test]
    fn recovers_the_index_of_exact_quantiles() {
        for alpha in [0.8, 1.5, 2.0, 4.0] {
            let mut tail = Tail::default();
            tail.add(&pareto(alpha));
            assert!((tail.index(1000) / alpha - 1.0).abs() < 0.02, "{alpha}: {}", tail.index(1000));
        }
    }

    #[test]
    fn an_outlier_beyond_the_histogram_is_a_heavy_tail() {
        let mut tail = Tail::default();
        tail.add(&[exponent(1.0); 1000]);
        tail.add(&[exponent(1e40)]);
        assert!(tail.index(30) < 0.1);
    }

    #[test]
    fn merging_equals_adding() {
        let exponents = pareto(1.0);
        let [mut whole, mut light, mut heavy] = [(); 3].map(|()| Tail::default());
        whole.add(&exponents);
        heavy.add(&exponents[..333]);
        light.add(&exponents[333..]);
        light.merge(&heavy);
        assert_eq!((whole.top, whole.counts), (light.top, light.counts));
    }
}
