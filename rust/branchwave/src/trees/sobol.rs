//! Owen-scrambled Sobol points for the first nodes of each tree.
//!
//! Tree i belongs to replicate i mod 32 and takes point i div 32 of that replicate's scramble.
//! Direction numbers: Joe and Kuo (2008). Scrambling: the hash of Laine and Karras, as in
//! Burley, "Practical hash-based Owen scrambling" (2020), with Vegdahl's constants.

use std::sync::{LazyLock, OnceLock};

use super::random::{Random, SplitMix};

/// Independent scrambles. The spread of their means is the error bar.
pub const REPLICATES: usize = 32;
/// The most trees in a block.
pub const BLOCK: usize = 512;
/// A replicate has 2³² points.
pub const MOST_SAMPLES: u64 = (REPLICATES as u64) << 32;

const DIMENSIONS: usize = 96;
const POINTS: usize = BLOCK / REPLICATES;
/// The streams below this one are the blocks'.
const SCRAMBLE_STREAM: u64 = u64::MAX;

/// Bit-reversed, because the hash carries from low bits to high.
static DIRECTIONS: LazyLock<Vec<Vec<u32>>> = LazyLock::new(|| {
    let parameters = sobol::params::JoeKuoD6::minimal();
    let directions = sobol::Sobol::<u32>::init_direction_vals(DIMENSIONS, 32, &parameters);
    directions.iter().map(|row| row.iter().map(|word| word.reverse_bits()).collect()).collect()
});

/// A run's seed, and the scrambles that follow from it.
#[derive(Debug)]
pub struct Scrambles {
    pub seed: u64,
    keys: OnceLock<Vec<[u64; REPLICATES]>>,
}

impl Scrambles {
    pub fn new(seed: u64) -> Scrambles {
        Scrambles { seed, keys: OnceLock::new() }
    }

    fn keys(&self) -> &[[u64; REPLICATES]] {
        self.keys.get_or_init(|| {
            let mut words = SplitMix::new(self.seed, SCRAMBLE_STREAM);
            (0..DIMENSIONS).map(|_| [(); REPLICATES].map(|()| words.next())).collect()
        })
    }
}

/// Where a node's numbers come from: its tree, and the first of its Sobol dimensions.
#[derive(Clone, Copy, Debug)]
pub struct Address {
    pub tree: u16,
    pub dimension: u16,
}

impl Address {
    /// For a node that draws from the ordinary generator.
    pub const NO_DIMENSION: u16 = DIMENSIONS as u16;
}

/// The uniforms of one block.
pub struct Uniforms<'a> {
    keys: &'a [[u64; REPLICATES]],
    unscrambled: [[u32; POINTS]; DIMENSIONS],
    random: Random,
}

impl<'a> Uniforms<'a> {
    pub fn new(scrambles: &'a Scrambles, first_tree: u64) -> Uniforms<'a> {
        let first_point = (first_tree / REPLICATES as u64) as u32;
        let mut unscrambled = [[0; POINTS]; DIMENSIONS];
        for (row, directions) in unscrambled.iter_mut().zip(DIRECTIONS.iter()) {
            let mut bits = first_point;
            while bits != 0 {
                row[0] ^= directions[bits.trailing_zeros() as usize];
                bits &= bits - 1;
            }
            // Blocks are aligned, so adding k to the first index only sets bits.
            for k in 1..POINTS {
                row[k] = row[k & (k - 1)] ^ directions[k.trailing_zeros() as usize];
            }
        }
        let random = Random::new(scrambles.seed, first_tree);
        Uniforms { keys: scrambles.keys(), unscrambled, random }
    }

    /// Each node's uniform number `offset`. With no addresses, all come from the generator.
    #[inline(always)]
    pub fn fill(&mut self, addresses: &[Address], offset: usize, out: &mut [f64]) {
        const CHUNK: usize = 64;
        self.random.fill(out);
        let (mut points, mut shifts, mut factors) = ([0; CHUNK], [0; CHUNK], [0; CHUNK]);
        for (addresses, out) in addresses.chunks(CHUNK).zip(out.chunks_mut(CHUNK)) {
            // Looking up is scalar work; hashing, kept apart, is vectorised.
            for (k, address) in addresses.iter().enumerate().take(CHUNK) {
                let dimension = (address.dimension as usize + offset).min(DIMENSIONS - 1);
                let key = self.keys[dimension][address.tree as usize % REPLICATES];
                points[k] =
                    self.unscrambled[dimension][address.tree as usize / REPLICATES % POINTS];
                (shifts[k], factors[k]) = (key as u32, (key >> 32) as u32);
            }
            for k in 0..CHUNK {
                points[k] = scramble(points[k], shifts[k], factors[k]);
            }
            for ((out, address), &point) in out.iter_mut().zip(addresses).zip(&points) {
                // The generator supplies the digits past the 32nd.
                let refined = (f64::from(point) + *out) * (1.0 / 4_294_967_296.0);
                let in_range = address.dimension as usize + offset < DIMENSIONS;
                *out = if in_range & (refined < 1.0) { refined } else { *out };
            }
        }
    }
}

/// A random nested permutation of binary digits. The shift makes every image exactly uniform.
#[inline(always)]
fn scramble(mut reversed: u32, shift: u32, factor: u32) -> u32 {
    reversed ^= reversed.wrapping_mul(0x3d20_adea);
    reversed = reversed.wrapping_add(shift).wrapping_mul(factor | 1);
    reversed ^= reversed.wrapping_mul(0x0552_6c56);
    reversed ^= reversed.wrapping_mul(0x53a2_2864);
    reversed.reverse_bits()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The first 256 points of one replicate, in one dimension, drawn in blocks of `size`.
    fn column(dimension: usize, replicate: usize, size: usize) -> Vec<f64> {
        let scrambles = Scrambles::new(5);
        let addresses: Vec<_> =
            (0..size as u16).map(|tree| Address { tree, dimension: 0 }).collect();
        let mut all = vec![0.0; 256 * REPLICATES];
        for (block, out) in all.chunks_mut(size).enumerate() {
            Uniforms::new(&scrambles, (block * size) as u64).fill(&addresses, dimension, out);
        }
        all.into_iter().skip(replicate).step_by(REPLICATES).collect()
    }

    fn distinct(cells: impl Iterator<Item = usize>) -> usize {
        cells.collect::<std::collections::HashSet<_>>().len()
    }

    #[test]
    fn every_dimension_is_stratified() {
        for dimension in 0..DIMENSIONS {
            for size in [REPLICATES, BLOCK] {
                let points = column(dimension, dimension % REPLICATES, size);
                assert_eq!(distinct(points.iter().map(|x| (x * 256.0) as usize)), 256);
            }
        }
    }

    #[test]
    fn the_first_two_dimensions_form_a_net() {
        let (xs, ys) = (column(0, 3, BLOCK), column(1, 3, BLOCK));
        for columns in (0..=8).map(|bits| f64::from(1 << bits)) {
            let cell = |(x, y): (&f64, &f64)| {
                (x * columns) as usize * 256 + (y * 256.0 / columns) as usize
            };
            assert_eq!(distinct(xs.iter().zip(&ys).map(cell)), 256);
        }
    }

    #[test]
    fn replicates_are_scrambled_differently() {
        let firsts = (0..REPLICATES).map(|replicate| column(0, replicate, BLOCK)[0]);
        assert_eq!(distinct(firsts.map(|x| (x * 1e9) as usize)), REPLICATES);
    }
}
