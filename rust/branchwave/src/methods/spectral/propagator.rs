//! The exact solution of one mode's equation, x″ + γx′ + ω²x = F(t), for a polynomial F.
//!
//! With G the response to a kick, x(τ) = (G′ + γG)(τ)·x(0) + G(τ)·x′(0) + ∫₀^τ G(τ − s)·F(s) ds.
//! So x and its derivatives are weighted sums of a mode's [`Lanes`].

use std::array::from_fn;
use std::f64::consts::TAU;

use rayon::prelude::*;

use super::lobatto::{AtNodes, GAUSS, LOBATTO, NODES};
use crate::Result;
use crate::cancel::Cancel;
use crate::formula::math::sin_cos_turns;
use crate::simd::{Simd, vectorised};

/// F at each node of the step, then x and x′ at its start.
pub type Lanes = [f64; NODES + 2];
pub const VALUE: usize = NODES;
pub const RATE: usize = NODES + 1;

/// Gauss quadrature is exact to rounding on a panel of this many radians, or e-folds.
const PANEL: f64 = 8.0;
/// A mode that turns by more in a step is *stiff*: it follows the force, and quadrature is not needed.
const STIFF_PHASE: f64 = 41.0;
/// Past this many frequencies their weights are interpolated, from this many entries of a table, which
/// are this many radians apart. That is exact to rounding.
const INTERPOLATED: (usize, usize, f64) = (1000, 12, 0.125);

pub struct Propagator {
    damping: f64,
    /// The distinct ω², rising.
    pub squares: Vec<f64>,
    /// √|ω² − γ²/4|. The first `overdamped` do not oscillate.
    rates: Vec<f64>,
    overdamped: usize,
    simd: Simd,
}

/// For each node after the first and each ω.
pub struct StepWeights {
    pub length: f64,
    pub values: NodeWeights,
    /// For x′ at every node, if the force reads it; else empty.
    pub rates: NodeWeights,
    /// For x′ at the end.
    pub final_rate: Vec<Lanes>,
}

/// From the nodes before each, and from all nodes.
#[derive(Default)]
pub struct NodeWeights {
    pub predicting: Vec<Vec<Lanes>>,
    pub correcting: Vec<Vec<Lanes>>,
}

impl StepWeights {
    pub fn final_value(&self) -> &[Lanes] {
        &self.values.correcting[NODES - 2]
    }
}

impl Propagator {
    pub fn new(damping: f64, squares: Vec<f64>, simd: Simd) -> Propagator {
        let critical = 0.25 * damping * damping;
        Propagator {
            damping,
            rates: squares.iter().map(|square| (square - critical).abs().sqrt()).collect(),
            overdamped: squares.partition_point(|&square| square <= critical),
            squares,
            simd,
        }
    }

    pub fn highest_frequency(&self) -> f64 {
        self.squares.last().map_or(0.0, |square| square.sqrt())
    }

    pub fn step(&self, length: f64, with_rates: bool, cancel: &Cancel) -> Result<StepWeights> {
        Ok(StepWeights {
            length,
            values: self.at_nodes(length, 0, cancel)?,
            rates: if with_rates {
                self.at_nodes(length, 1, cancel)?
            } else {
                NodeWeights::default()
            },
            final_rate: self.weights(length, 1.0, 1),
        })
    }

    fn at_nodes(&self, length: f64, order: usize, cancel: &Cancel) -> Result<NodeWeights> {
        let at = |&node: &f64| cancel.check().map(|()| self.weights(length, node, order));
        let correcting: Vec<_> = LOBATTO.nodes[1..].par_iter().map(at).collect::<Result<_>>()?;
        let predict = |(row, weights): (usize, &Vec<Lanes>)| {
            let extrapolation = &LOBATTO.extrapolation[row + 1];
            let predicted = |full: &Lanes| {
                let mut lanes = *full;
                lanes[row + 1..NODES].fill(0.0);
                for (weight, from) in full.iter().zip(extrapolation).skip(row + 1) {
                    lanes.iter_mut().zip(from).for_each(|(lane, share)| *lane += weight * share);
                }
                lanes
            };
            weights.iter().map(predicted).collect()
        };
        let predicting = correcting.par_iter().enumerate().map(predict).collect();
        Ok(NodeWeights { predicting, correcting })
    }

    /// For the derivative of x of this `order`, at this `share` of a step. Two more rows serve the
    /// modes that are left out, and those whose lanes hold x itself in place of the force.
    pub fn weights(&self, length: f64, share: f64, order: usize) -> Vec<Lanes> {
        let prescribed = match (share, order) {
            (0.0, 0 | 1) => from_fn(|lane| f64::from(lane == VALUE + order)),
            _ => padded(LOBATTO.derivatives(share, length)[order]),
        };
        let mut rows = self.free_weights(length, share, order);
        rows.extend([Lanes::default(), prescribed]);
        rows
    }

    fn free_weights(&self, length: f64, share: f64, order: usize) -> Vec<Lanes> {
        if order < 2 {
            return vectorised!(self.simd, self.integrate(length, share, order == 1));
        }
        // x″ = F − γx′ − ω²x.
        let [mut rows, rates] = [0, 1].map(|order| self.free_weights(length, share, order));
        let force = LOBATTO.interpolation(share);
        for ((row, rate), square) in rows.iter_mut().zip(rates).zip(&self.squares) {
            *row = from_fn(|k| {
                force.get(k).unwrap_or(&0.0) - self.damping * rate[k] - square * row[k]
            });
        }
        rows
    }

    #[inline(always)]
    fn integrate(&self, length: f64, share: f64, of_rate: bool) -> Vec<Lanes> {
        let least_stiff =
            STIFF_PHASE * (STIFF_PHASE + self.damping.abs() * length) / (length * length);
        let (time, all) = (share * length, self.squares.len());
        let count = self
            .squares
            .partition_point(|&square| square < least_stiff)
            .max(self.overdamped)
            .max(1);
        let [mut kick, mut slope] = [(); 2].map(|()| vec![0.0; all]);
        let sums = if count > INTERPOLATED.0 && self.damping.abs() * length < PANEL {
            self.interpolated(count, (length, time), of_rate)
        } else {
            self.by_quadrature(count, (length, time), of_rate)
        };
        self.response(time, &mut kick, &mut slope);
        let (now, at_start) =
            (LOBATTO.derivatives(share, length), LOBATTO.derivatives(0.0, length));
        let mut rows = Vec::with_capacity(all + 2);
        for (shell, &square) in self.squares.iter().enumerate() {
            let (kick, slope) = (kick[shell], slope[shell]);
            let (value, rate) =
                if of_rate { (-square * kick, slope) } else { (slope + self.damping * kick, kick) };
            let mut lanes = Lanes::default();
            if shell < count {
                lanes[..NODES].copy_from_slice(&sums[shell]);
            } else {
                // The polynomial solution, less the free motion that starts as it does.
                let series = self.inverse_series(square);
                for order in 0..NODES {
                    let lower = if order == 0 { 0.0 } else { series[order - 1] };
                    let own = if of_rate { lower } else { series[order] };
                    let free = value * series[order] + rate * lower;
                    for node in 0..NODES {
                        lanes[node] += own * now[order][node] - free * at_start[order][node];
                    }
                }
            }
            (lanes[VALUE], lanes[RATE]) = (value, rate);
            rows.push(lanes);
        }
        rows
    }

    /// What the force at each node adds by this `time`, for the first `count` frequencies.
    #[inline(always)]
    fn by_quadrature(
        &self,
        count: usize,
        (length, time): (f64, f64),
        of_rate: bool,
    ) -> Vec<AtNodes> {
        // By node, so that the innermost loop runs over neighbours in memory.
        let mut sums = vec![0.0; NODES * count];
        let [mut kick, mut slope] = [(); 2].map(|()| vec![0.0; count]);
        let (mut start, highest) = (0.0, self.squares[count - 1].sqrt());
        while start < time {
            // Damping acts in a thin layer, so panels may double in width beyond that.
            let layer = if self.damping > 0.0 { (PANEL / self.damping).max(start) } else { time };
            let end = time.min(start + layer.min(PANEL / highest));
            for (node, weight) in *GAUSS {
                let ago = start + (end - start) * node;
                let basis = LOBATTO.interpolation((time - ago) / length);
                self.response(ago, &mut kick, &mut slope);
                let green = if of_rate { &slope } else { &kick };
                for (sums, basis) in sums.chunks_exact_mut(count).zip(basis) {
                    let share = basis * weight * (end - start);
                    for (sum, green) in sums.iter_mut().zip(green) {
                        *sum = green.mul_add(share, *sum);
                    }
                }
            }
            start = end;
        }
        (0..count).map(|shell| from_fn(|node| sums[node * count + shell])).collect()
    }

    /// The same, interpolated in ω from a table at equal steps: it turns by at most `time` for each unit.
    #[inline(always)]
    fn interpolated(
        &self,
        count: usize,
        (length, time): (f64, f64),
        of_rate: bool,
    ) -> Vec<AtNodes> {
        const HALF: usize = INTERPOLATED.1 / 2;
        let spacing = INTERPOLATED.2 / length;
        let entries = (self.squares[count - 1].sqrt() / spacing) as usize + HALF + 1;
        let squares = (0..entries).map(|k| (k as f64 * spacing).powi(2)).collect();
        let table = Propagator::new(self.damping, squares, self.simd).by_quadrature(
            entries,
            (length, time),
            of_rate,
        );
        let others =
            |k: usize| (0..2 * HALF).filter(move |&j| j != k).map(move |j| k as f64 - j as f64);
        let scales: [f64; 2 * HALF] = from_fn(|k| others(k).product::<f64>().recip());
        let mut sums = vec![AtNodes::default(); count];
        for (sum, square) in sums.iter_mut().zip(&self.squares) {
            let steps = square.sqrt() / spacing;
            let (below, offset) = (steps as usize, steps.fract() + (HALF - 1) as f64);
            // Lagrange's weights, as products from either side.
            let (mut weights, mut rising, mut falling) = (scales, 1.0, 1.0);
            for k in 0..2 * HALF {
                weights[k] *= rising;
                weights[2 * HALF - 1 - k] *= falling;
                rising *= offset - k as f64;
                falling *= offset - (2 * HALF - 1 - k) as f64;
            }
            for (k, weight) in weights.into_iter().enumerate() {
                // The function is even in ω.
                let row = &table[(below + k).abs_diff(HALF - 1)];
                for node in 0..NODES {
                    sum[node] = weight.mul_add(row[node], sum[node]);
                }
            }
        }
        sums
    }

    /// The coefficients of 1/(ω² + γD + D²), in powers of the derivative D.
    #[inline(always)]
    fn inverse_series(&self, square: f64) -> AtNodes {
        let mut series = AtNodes::default();
        series[0] = square.recip();
        for order in 1..NODES {
            let before = if order == 1 { 0.0 } else { series[order - 2] };
            series[order] = -(self.damping * series[order - 1] + before) * series[0];
        }
        series
    }

    /// G and G′, this long after the kick.
    #[inline(always)]
    fn response(&self, ago: f64, kick: &mut [f64], slope: &mut [f64]) {
        let (half, first) = (0.5 * self.damping, self.overdamped);
        for (k, &rate) in self.rates[..first].iter().enumerate() {
            let slow = if half > 0.0 { -self.squares[k] / (half + rate) } else { rate - half };
            let rise = if rate == 0.0 { ago } else { -(-2.0 * rate * ago).exp_m1() / (2.0 * rate) };
            kick[k] = (slow * ago).exp() * rise;
            slope[k] = slow * kick[k] + ((slow - 2.0 * rate) * ago).exp();
        }
        let (decay, turns) = ((-half * ago).exp(), ago / TAU);
        let (rates, count) = (&self.rates[first..], kick.len() - first);
        let (kick, slope) = (&mut kick[first..][..count], &mut slope[first..][..count]);
        for k in 0..count {
            let (sin, cos) = sin_cos_turns(rates[k] * turns);
            kick[k] = decay * sin / rates[k];
            slope[k] = decay * cos - half * kick[k];
        }
    }
}

pub fn padded(weights: AtNodes) -> Lanes {
    from_fn(|lane| weights.get(lane).copied().unwrap_or(0.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn interpolated_weights_are_those_of_the_quadrature() {
        let squares: Vec<f64> = (0..500).map(|k| (0.047 * f64::from(k)).powi(2)).collect();
        for (damping, of_rate) in [(0.0, false), (4.0, true), (-4.0, false)] {
            let propagator = Propagator::new(damping, squares.clone(), Simd::available()[0]);
            let exact = propagator.by_quadrature(500, (1.7, 1.7), of_rate);
            let found = propagator.interpolated(500, (1.7, 1.7), of_rate);
            let largest = exact.as_flattened().iter().fold(0.0, |most: f64, x| most.max(x.abs()));
            let mut pairs = exact.as_flattened().iter().zip(found.as_flattened());
            assert!(pairs.all(|(a, b)| (a - b).abs() < 1e-14 * largest));
        }
    }

    #[test]
    fn a_polynomial_solution_is_followed_at_any_damping() {
        // x = 1 + t⁵ has F = 20t³ + 5γt⁴ + ω²(1 + t⁵).
        let (squares, length, share) = (vec![0.0, 1e-9, 1.0, 25.0, 400.0, 600.0, 1e4], 1.7, 0.83);
        for damping in [0.0, -1.0, 2.0, 10.0, 3000.0] {
            let propagator = Propagator::new(damping, squares.clone(), Simd::available()[0]);
            let t: f64 = length * share;
            for (order, exact) in
                [1.0 + t.powi(5), 5.0 * t.powi(4), 20.0 * t.powi(3)].into_iter().enumerate()
            {
                for (row, square) in propagator.weights(length, share, order).iter().zip(&squares) {
                    let force = |t: f64| {
                        (20.0 + 5.0 * damping * t) * t.powi(3) + square * (1.0 + t.powi(5))
                    };
                    let lanes = LOBATTO
                        .nodes
                        .map(|node| force(node * length))
                        .into_iter()
                        .chain([1.0, 0.0]);
                    let found: f64 =
                        row.iter().zip(lanes).map(|(weight, lane)| weight * lane).sum();
                    assert!((found / exact - 1.0).abs() < 1e-10, "γ = {damping}, ω² = {square}");
                }
            }
        }
    }
}
