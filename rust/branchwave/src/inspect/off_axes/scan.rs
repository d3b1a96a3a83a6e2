//! Reads the data round the circle of R², along the directions ω in which they change most.
//!
//! Data that are holomorphic and moderate there can have no narrow feature. But they may be far
//! larger at rare marks than at typical ones, and then much of the mean sits in trees never drawn.

use std::collections::BTreeMap;

use super::cauchy::{largest, negative_modes, turn};
use super::circle::MarkCircle;
use super::forms::{Form, forms_of};
use crate::equation::{generic_direction, normalised};
use crate::equations::{Equations, unknown_of};
use crate::formula::{Evaluator, Expr, Kind, Signature, Tape, Variable};
use crate::inspect::effects;
use crate::inspect::noise::{noise_in_u, noise_outputs};
use crate::{Complex, Result};

/// ω's part along a direction takes so many values, up to this many standard deviations.
const LEVELS: (usize, f64) = (6, 6.5);
/// The angles of R²: to choose among directions, to measure sizes, and for Cauchy's test.
const ANGLES: (usize, usize, usize) = (4, 32, 256);
/// The directions that are kept: those with the largest values.
const MOST_DIRECTIONS: usize = 3;
/// Values up to this multiple of the median are left to the samples' own spread.
const ORDINARY: f64 = 4.0;
/// The time at which f is read, over t. Marks reach furthest at the start, where f may vanish.
const EARLY: f64 = 0.146;
/// The marks at which noise is measured.
const NOISE_ANGLES: usize = 2;

/// Values of about one size, in units of one unknown, and the chance that a mark meets them.
#[derive(Clone, Copy, Debug)]
pub struct LargeValues {
    pub chance: f64,
    pub size: f64,
}

/// For one unknown.
pub struct CircleScan {
    c: Complex,
    forms: Vec<Form>,
    pub is_opaque: bool,
    /// φ, ψ, and f where the unknowns have their initial values; and their [`noise_outputs`].
    values: Tape,
    noise: Tape,
}

/// The marks ±t·R·ω round one circle, seen from z.
#[derive(Clone, Copy)]
struct Ring<'a> {
    point: (&'a [Complex], f64),
    circle: &'a MarkCircle,
    angles: usize,
}

impl CircleScan {
    pub fn new(equations: &Equations, unknown: usize) -> CircleScan {
        let own = &equations[unknown];
        let start = |field| match field {
            Variable::Slope(_, Some(_)) => 0.0.into(),
            Variable::Slope(..) => equations[unknown_of(field)].psi.clone(),
            _ => equations[unknown_of(field)].phi.clone(),
        };
        let functions = [own.phi.clone(), own.psi.clone(), own.f.with_fields(start)];
        let signature = Signature::of_field(own.dim, Kind::Complex, Kind::Real, Kind::Real);
        CircleScan {
            c: own.c,
            forms: forms_of(&functions.iter().cloned().sum::<Expr>()),
            is_opaque: functions.iter().any(Expr::is_opaque),
            values: Tape::compile(&functions, &signature),
            noise: Tape::compile(&noise_outputs(&functions, own.dim), &signature),
        }
    }

    /// Those that stand out, by their binary digits.
    pub fn large_values(
        &self,
        point: (&[Complex], f64),
        circle: &MarkCircle,
        evaluator: &mut Evaluator,
    ) -> Result<Vec<LargeValues>> {
        let (ring, dim) = (Ring { point, circle, angles: ANGLES.1 }, point.0.len());
        let (heights, weights) = levels(dim);
        let of_angle = circle.chances.chunks(circle.chances.len() / ring.angles);
        let of_angle: Vec<f64> = of_angle.map(|chances| chances.iter().sum()).collect();
        let mut found = BTreeMap::<i32, f64>::new();
        for direction in self.directions(ring, evaluator)? {
            let tilt = |(level, &height): (usize, &f64)| tilted(&direction, height, level);
            let omegas: Vec<_> = heights.iter().enumerate().map(tilt).collect();
            let sizes = self.sizes(ring, &omegas, evaluator)?;
            let chances =
                weights.iter().flat_map(|weight| of_angle.iter().map(move |own| own * weight));
            let mut values: Vec<(f64, f64)> = sizes.into_iter().zip(chances).collect();
            values.sort_by(|a, b| a.0.total_cmp(&b.0));
            let (mut below, mut own) = (0.0, BTreeMap::<i32, f64>::new());
            let median = values.iter().find(|(_, chance)| {
                below += chance;
                below >= 0.5
            });
            let ordinary = (ORDINARY * median.map_or(0.0, |value| value.0)).min(f64::MAX);
            for (size, chance) in values.into_iter().filter(|(size, _)| *size > ordinary) {
                *own.entry(size.log2().round() as i32).or_default() += chance;
            }
            for (digits, chance) in own {
                let known = found.entry(digits).or_default();
                *known = known.max(chance);
            }
        }
        let large = |(digits, chance)| LargeValues { chance, size: f64::from(digits).exp2() };
        Ok(found.into_iter().map(large).collect())
    }

    /// For φ and for ψ, the largest share of the values that fails Cauchy's test.
    pub fn cauchy_residuals(
        &self,
        point: (&[Complex], f64),
        circle: &MarkCircle,
        evaluator: &mut Evaluator,
    ) -> Result<[f64; 2]> {
        let (ring, mut worst) = (Ring { point, circle, angles: ANGLES.2 }, [0.0f64; 2]);
        let height = levels(point.0.len()).0[LEVELS.0 - 1];
        let mut omegas = self.directions(ring, evaluator)?;
        omegas.iter_mut().for_each(|omega| *omega = tilted(omega, height, 0));
        omegas.push(generic_direction(point.0.len(), 1));
        for (worst, values) in
            worst.iter_mut().zip(self.read(&self.values, ring, &omegas, evaluator)?)
        {
            for pairs in values.chunks(2 * ring.angles) {
                let size = largest(pairs.iter().copied()).clamp(f64::MIN_POSITIVE, f64::MAX);
                let [even, odd] = ring.even_and_odd(pairs);
                let odd_modes = negative_modes(&odd) * circle.centre.sqrt();
                *worst = worst.max(negative_modes(&even).max(odd_modes) / size);
            }
        }
        Ok(worst)
    }

    /// What rounding in the data adds to u.
    pub fn noise(
        &self,
        point: (&[Complex], f64),
        circle: &MarkCircle,
        evaluator: &mut Evaluator,
    ) -> Result<f64> {
        let ring = Ring { point, circle, angles: NOISE_ANGLES };
        let changes =
            self.read(&self.noise, ring, &[generic_direction(point.0.len(), 0)], evaluator)?;
        Ok(noise_in_u(&changes, point.1))
    }

    fn directions(&self, ring: Ring, evaluator: &mut Evaluator) -> Result<Vec<Vec<f64>>> {
        let (z, dim) = (ring.point.0, ring.point.0.len());
        let mut all: Vec<Vec<f64>> =
            self.forms.iter().flat_map(|form| form.directions(z)).collect();
        if self.is_opaque || all.is_empty() {
            all.extend(
                [vec![1.0; dim], z.iter().map(|z| z.re).collect()]
                    .into_iter()
                    .filter_map(normalised),
            );
        }
        if all.len() <= MOST_DIRECTIONS {
            return Ok(all);
        }
        let height = levels(dim).0[LEVELS.0 - 1];
        let omegas: Vec<_> = all.iter().map(|direction| tilted(direction, height, 0)).collect();
        let sizes = self.sizes(Ring { angles: ANGLES.0, ..ring }, &omegas, evaluator)?;
        let sizes = sizes.chunks(ANGLES.0).map(|sizes| sizes.iter().copied().fold(0.0, f64::max));
        let mut ranked: Vec<(f64, Vec<f64>)> = sizes.zip(all).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        Ok(ranked.into_iter().take(MOST_DIRECTIONS).map(|(_, direction)| direction).collect())
    }

    /// What the data make u at each mark, less the part that is linear in the mark and so cancels.
    fn sizes(
        &self,
        ring: Ring,
        omegas: &[Vec<f64>],
        evaluator: &mut Evaluator,
    ) -> Result<Vec<f64>> {
        let (mut sizes, roots) = (vec![0.0; omegas.len() * ring.angles], ring.roots());
        let values = self.read(&self.values, ring, omegas, evaluator)?;
        for (values, effect) in values.iter().zip(effects(ring.point.1)) {
            for (pairs, sizes) in values.chunks(2 * ring.angles).zip(sizes.chunks_mut(ring.angles))
            {
                let [even, odd] = ring.even_and_odd(pairs);
                let slope = odd.iter().sum::<Complex>() / ring.angles as f64;
                for (k, size) in sizes.iter_mut().enumerate() {
                    let bent =
                        ((odd[k] - slope) * roots[k]).l1_norm().min((odd[k] * roots[k]).l1_norm());
                    *size += effect * largest([even[k], bent.into()]);
                }
            }
        }
        Ok(sizes)
    }

    /// Each output for each ω, each angle and each sign.
    fn read(
        &self,
        tape: &Tape,
        ring: Ring,
        omegas: &[Vec<f64>],
        evaluator: &mut Evaluator,
    ) -> Result<Vec<Vec<Complex>>> {
        let ((z, t), roots) = (ring.point, ring.roots());
        let mut all: Vec<Vec<Complex>> = Vec::new();
        for omega in omegas {
            let row = |row: usize| {
                let length = self.c * roots[row / 2] * [t, -t][row % 2];
                let place = z.iter().zip(omega).map(move |(z, y)| z + length * y);
                place.chain([(EARLY * t).into()])
            };
            let found = tape.evaluate_rows(evaluator, 2 * ring.angles, row)?;
            all.resize_with(found.len(), Vec::new);
            all.iter_mut().zip(found).for_each(|(all, own)| all.extend(own));
        }
        Ok(all)
    }
}

impl Ring<'_> {
    fn roots(self) -> Vec<Complex> {
        let MarkCircle { centre, radius, .. } = self.circle;
        (0..self.angles).map(|k| (turn(k, self.angles) * radius + centre).sqrt()).collect()
    }

    /// From values at ±R: the even part, and the odd part over R. Both are functions of R².
    fn even_and_odd(self, pairs: &[Complex]) -> [Vec<Complex>; 2] {
        let parts = |(pair, root): (&[Complex], Complex)| {
            (0.5 * (pair[0] + pair[1]), 0.5 * (pair[0] - pair[1]) / root)
        };
        <(Vec<_>, Vec<_>)>::from_iter(pairs.chunks(2).zip(self.roots()).map(parts)).into()
    }
}

/// The midpoint rule for |ω·e|, whose density is proportional to (1 − h²)^((d − 3)/2).
fn levels(dim: usize) -> (Vec<f64>, Vec<f64>) {
    let step = (LEVELS.1 / (dim as f64).sqrt()).min(1.0) / LEVELS.0 as f64;
    let heights: Vec<f64> = (0..LEVELS.0).map(|level| (level as f64 + 0.5) * step).collect();
    let density = |h: &f64| (1.0 - h * h).powf(0.5 * (dim as f64 - 3.0));
    let total: f64 = heights.iter().map(density).sum();
    let weights = heights.iter().map(|h| density(h) / total).collect();
    (heights, weights)
}

/// A unit vector with this `height` along `direction`, and otherwise generic.
fn tilted(direction: &[f64], height: f64, index: usize) -> Vec<f64> {
    let generic = generic_direction(direction.len(), index);
    let along: f64 = generic.iter().zip(direction).map(|(a, b)| a * b).sum();
    let across = ((1.0 - height * height) / (1.0 - along * along)).sqrt();
    generic.iter().zip(direction).map(|(g, e)| height * e + across * (g - along * e)).collect()
}
