//! Mergeable statistics of a run of samples.
//!
//! Sample i goes to replicate i mod 32. A tally begins at a multiple of 32.

use serde::{Deserialize, Serialize};

use super::tail::{Tail, exponent};
use crate::Complex;
use crate::simd::{Simd, vectorised};
use crate::trees::REPLICATES;

/// Sums are of deviations from `offset` + `origin`, a typical sample, so that little cancels.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Tally {
    pub count: u64,
    /// The value of the guide that the first samples were drawn with.
    pub offset: Complex,
    /// All else is in units of 2^`unit`, which keeps fourth powers in range.
    pub unit: i32,
    pub origin: [f64; 2],
    /// For the real and the imaginary part, and each replicate.
    pub sums: [[f64; REPLICATES]; 2],
    pub squares: [f64; 2],
    /// Σr² and Σr⁴, with r the distance from the typical sample of each block.
    pub spread: [f64; 2],
    pub tail: Tail,
}

impl Tally {
    /// The tally of samples with these real and imaginary parts.
    pub fn of(simd: Simd, parts: [&[f64]; 2]) -> Tally {
        let largest = vectorised!(simd, largest_exponent(parts[0]).max(largest_exponent(parts[1])));
        let unit = unit_for(largest);
        let scale = 2f64.powi(-unit);
        let origin = parts.map(|part| typical(part) * scale);
        let mut tally = Tally { count: parts[0].len() as u64, unit, origin, ..Tally::default() };
        vectorised!(simd, tally.accumulate(parts, scale));
        tally
    }

    #[inline(always)]
    fn accumulate(&mut self, [re, im]: [&[f64]; 2], scale: f64) {
        const CHUNK: usize = 16 * REPLICATES;
        let [mut sum_re, mut sum_im, mut square_re, mut square_im, mut fourth] =
            [[0.0; REPLICATES]; 5];
        let mut exponents = [0; CHUNK];
        for (re, im) in re.chunks(CHUNK).zip(im.chunks(CHUNK)) {
            let rows = re.chunks(REPLICATES).zip(im.chunks(REPLICATES));
            for ((re, im), exponents) in rows.zip(exponents.chunks_exact_mut(REPLICATES)) {
                for lane in 0..re.len().min(im.len()).min(REPLICATES) {
                    let (x, y) =
                        (re[lane] * scale - self.origin[0], im[lane] * scale - self.origin[1]);
                    let square = x * x + y * y;
                    sum_re[lane] += x;
                    sum_im[lane] += y;
                    square_re[lane] += x * x;
                    square_im[lane] += y * y;
                    fourth[lane] += square * square;
                    exponents[lane] = exponent(square);
                }
            }
            self.tail.add(&exponents[..re.len()]);
        }
        self.sums = [sum_re, sum_im];
        self.squares = [square_re.iter().sum(), square_im.iter().sum()];
        self.spread = [self.squares[0] + self.squares[1], fourth.iter().sum()];
    }

    /// Appends the samples that follow. The order of merging fixes the bits.
    pub fn merge(&mut self, next: &Tally) {
        if self.count == 0 {
            return self.clone_from(next);
        }
        // Another machine may have built another guide.
        let moved = next.offset - self.offset;
        let moved = [moved.re, moved.im];
        let unit = self.unit.max(next.unit).max(unit_for(largest_exponent(&moved)));
        if next.unit < unit {
            return self.merge(&next.in_unit(unit));
        }
        if self.unit < unit {
            *self = self.in_unit(unit);
        }
        for (part, moved) in moved.into_iter().enumerate() {
            let shift = next.origin[part] - self.origin[part] + moved * 2f64.powi(-unit);
            let total: f64 = next.sums[part].iter().sum();
            self.squares[part] +=
                next.squares[part] + shift * (2.0 * total + shift * next.count as f64);
            for (replicate, sum) in self.sums[part].iter_mut().enumerate() {
                *sum += next.sums[part][replicate] + shift * next.share(replicate);
            }
            self.spread[part] += next.spread[part];
        }
        self.tail.merge(&next.tail);
        self.count += next.count;
    }

    fn in_unit(&self, unit: i32) -> Tally {
        let factor = 2f64.powi(self.unit - unit);
        Tally {
            count: self.count,
            offset: self.offset,
            unit,
            origin: self.origin.map(|part| part * factor),
            sums: self.sums.map(|part| part.map(|sum| sum * factor)),
            squares: self.squares.map(|part| part * factor.powi(2)),
            spread: [self.spread[0] * factor.powi(2), self.spread[1] * factor.powi(4)],
            tail: self.tail.lowered(2 * (unit - self.unit) as u16),
        }
    }

    pub fn count(&self) -> u64 {
        self.count
    }

    pub fn is_finite(&self) -> bool {
        (self.squares[0] + self.squares[1]).is_finite()
    }

    fn share(&self, replicate: usize) -> f64 {
        ((self.count + (REPLICATES - 1 - replicate) as u64) / REPLICATES as u64) as f64
    }

    fn mean_deviation(&self, part: usize) -> f64 {
        self.sums[part].iter().sum::<f64>() / self.count as f64
    }

    pub fn mean(&self) -> Complex {
        Complex::new(
            self.origin[0] + self.mean_deviation(0),
            self.origin[1] + self.mean_deviation(1),
        ) * 2f64.powi(self.unit)
            + self.offset
    }

    /// The standard deviation of one sample, for each part.
    pub fn deviation(&self) -> [f64; 2] {
        let n = self.count as f64;
        let variance = |part: usize| {
            (self.squares[part] - n * self.mean_deviation(part).powi(2)).abs() / (n - 1.0)
        };
        [0, 1].map(|part| variance(part).sqrt() * 2f64.powi(self.unit))
    }

    /// The standard error of each part, from the spread between replicates, and its degrees of
    /// freedom.
    pub fn replicate_error(&self) -> ([f64; 2], f64) {
        let replicates = self.count.min(REPLICATES as u64) as usize;
        let (r, n) = (replicates as f64, self.count as f64);
        let error = [0, 1].map(|part| {
            let mean = self.mean_deviation(part);
            let residuals = (0..replicates).map(|k| self.sums[part][k] - self.share(k) * mean);
            let squares: f64 = residuals.map(|residual| residual * residual).sum();
            (squares * r / (r - 1.0)).sqrt() / n * 2f64.powi(self.unit)
        });
        (error, r - 1.0)
    }

    /// (Σr²)²/Σr⁴: how many samples carry the variance. It stays small if that is infinite.
    pub fn effective_size(&self) -> f64 {
        self.spread[0] * self.spread[0] / self.spread[1]
    }

    pub fn largest_deviation(&self) -> f64 {
        self.tail.largest() * 2f64.powi(self.unit)
    }

    /// Hill's estimate from the √n largest deviations, or the 16 largest.
    pub fn tail_index(&self) -> f64 {
        if self.count < REPLICATES as u64 {
            f64::NAN
        } else {
            self.tail.index(self.count.isqrt().max(16))
        }
    }
}

/// For values up to this biased binary exponent.
fn unit_for(exponent: i32) -> i32 {
    (exponent - 1023) / 64 * 64
}

#[inline(always)]
fn largest_exponent(values: &[f64]) -> i32 {
    let magnitudes = values.iter().map(|value| (value.to_bits() >> 32) as i32 & i32::MAX);
    magnitudes.fold(0, i32::max) >> 20
}

/// The median of the first few values: an outlier cannot move it.
fn typical(values: &[f64]) -> f64 {
    let mut first = [0.0; 9];
    let first = &mut first[..values.len().min(9)];
    first.copy_from_slice(&values[..first.len()]);
    first.sort_unstable_by(f64::total_cmp);
    first[first.len() / 2]
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tally(re: &[f64], im: &[f64], block: usize) -> Tally {
        let mut total = Tally::default();
        for (re, im) in re.chunks(block).zip(im.chunks(block)) {
            total.merge(&Tally::of(Simd::available()[0], [re, im]));
        }
        total
    }

    #[test]
    fn a_large_mean_does_not_swamp_a_small_variance() {
        // 0, 1, …, n − 1 have variance n(n + 1)/12.
        let ramp: Vec<f64> = (0..1001).map(f64::from).collect();
        let lifted: Vec<f64> = ramp.iter().map(|x| 1e12 + x).collect();
        for block in [32, 512, 2048] {
            let total = tally(&lifted, &ramp, block);
            assert_eq!(total.mean(), Complex::new(1e12 + 500.0, 500.0));
            for deviation in total.deviation() {
                assert!((deviation.powi(2) / (1001.0 * 1002.0 / 12.0) - 1.0).abs() < 1e-12);
            }
        }
    }

    #[test]
    fn replicates_are_told_apart() {
        let re: Vec<f64> = (0..640).map(|k| f64::from(k % 32)).collect();
        let im: Vec<f64> = (0..640).map(|k| f64::from(k / 32)).collect();
        let ([real, imaginary], freedom) = tally(&re, &im, 64).replicate_error();
        assert!((real * real - 33.0 / 12.0).abs() < 1e-12);
        assert_eq!((imaginary, freedom), (0.0, 31.0));
    }

    #[test]
    fn any_magnitude_is_held() {
        for size in [1e-250, 1.0, 1e250] {
            // The first block is all zeros, and so has another unit.
            let re: Vec<f64> = (0..64).map(|k| if k < 32 { 0.0 } else { 2.0 * size }).collect();
            let total = tally(&re, &[0.0; 64], 32);
            assert!((total.mean().re / size - 1.0).abs() < 1e-14);
            assert!((total.deviation()[0] / size - (64f64 / 63.0).sqrt()).abs() < 1e-14);
        }
    }

    #[test]
    fn samples_keep_the_value_of_their_own_guide() {
        // Both halves are samples of 1, by guides of value 0.75 and 3.
        let half = |offset: f64| Tally {
            offset: offset.into(),
            ..tally(&[1.0 - offset; 64], &[0.0; 64], 32)
        };
        let mut total = half(0.75);
        total.merge(&half(3.0));
        assert_eq!((total.mean(), total.deviation()), (Complex::ONE, [0.0; 2]));
    }

    #[test]
    fn equal_samples_are_exact() {
        let total = tally(&[0.1; 777], &[-0.7; 777], 64);
        assert_eq!((total.mean(), total.deviation()), (Complex::new(0.1, -0.7), [0.0; 2]));
    }
}
