//! Uniform random numbers: xoshiro256++ in 32 lanes, seeded by SplitMix64.
//!
//! Blackman and Vigna, "Scrambled linear pseudorandom number generators" (2021).

const LANES: usize = 32;

/// The SplitMix64 sequence, which turns a seed into generator states.
pub struct SplitMix(u64);

impl SplitMix {
    /// An independent sequence for each `(seed, stream)`.
    pub fn new(seed: u64, stream: u64) -> SplitMix {
        let key = SplitMix(seed).next();
        SplitMix(SplitMix(key ^ SplitMix(stream).next().rotate_left(32)).next())
    }

    pub fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let x = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let x = (x ^ (x >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        x ^ (x >> 31)
    }
}

#[derive(Debug)]
pub struct Random {
    state: [[u64; LANES]; 4],
}

impl Random {
    pub fn new(seed: u64, stream: u64) -> Random {
        let mut words = SplitMix::new(seed, stream);
        Random { state: [(); 4].map(|()| [(); LANES].map(|()| words.next())) }
    }

    /// Fills `out` with numbers strictly between 0 and 1.
    #[inline(always)]
    pub fn fill(&mut self, out: &mut [f64]) {
        let [a, b, c, d] = &mut self.state;
        for chunk in out.chunks_mut(LANES) {
            // The compiler vectorises this loop because its length is not fixed.
            for (lane, out) in chunk.iter_mut().enumerate().take(LANES) {
                let (s0, s1, s2, s3) = (a[lane], b[lane], c[lane], d[lane]);
                *out = unit(s0.wrapping_add(s3).rotate_left(23).wrapping_add(s0));
                let (s2, s3) = (s2 ^ s0, s3 ^ s1);
                (a[lane], b[lane]) = (s0 ^ s3, s1 ^ s2);
                (c[lane], d[lane]) = (s2 ^ (s1 << 17), s3.rotate_left(45));
            }
        }
    }
}

/// (k + ½)/2⁵², with k the top 52 bits.
#[inline(always)]
fn unit(bits: u64) -> f64 {
    f64::from_bits(1f64.to_bits() | (bits >> 12)) - (1.0 - f64::EPSILON / 2.0)
}

#[cfg(test)]
mod tests {
    use rand_xoshiro::rand_core::{Rng, SeedableRng};
    use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};

    use super::*;

    #[test]
    fn splitmix_matches_the_reference() {
        let (mut ours, mut reference) = (SplitMix(42), SplitMix64::seed_from_u64(42));
        for _ in 0..100 {
            assert_eq!(ours.next(), reference.next_u64());
        }
    }

    #[test]
    fn every_lane_matches_the_reference() {
        let mut random = Random::new(7, 3);
        let start = random.state;
        let mut drawn = [0.0; 50 * LANES];
        random.fill(&mut drawn);
        for lane in 0..LANES {
            let bytes: Vec<u8> = start.iter().flat_map(|word| word[lane].to_le_bytes()).collect();
            let mut reference = Xoshiro256PlusPlus::from_seed(bytes.try_into().unwrap());
            for value in drawn.iter().skip(lane).step_by(LANES) {
                assert_eq!(*value, unit(reference.next_u64()));
            }
        }
    }

    #[test]
    fn seed_and_stream_are_not_interchangeable() {
        assert_ne!(SplitMix::new(1, 2).next(), SplitMix::new(2, 1).next());
        assert_ne!(SplitMix::new(1, 1).next(), SplitMix::new(2, 2).next());
    }

    #[test]
    fn the_ends_are_excluded() {
        assert!(unit(0) > 0.0 && unit(u64::MAX) < 1.0);
    }
}
