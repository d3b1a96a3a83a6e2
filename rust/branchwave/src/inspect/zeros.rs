//! Finds zeros of a complex expression in a cone, by Newton steps from many starts at once.

use std::array::from_fn;
use std::sync::OnceLock;

use nalgebra::{Matrix4, Vector4};

use super::cone::{Cone, ConeFunctions, Shape, Spot, distance, dot, length, moved, size};
use crate::formula::{Expr, differentiate};
use crate::{Complex, Result};

const MAX_STEPS: usize = 60;
/// A spot this near to a zero is worth a probe, which tells a hit from a near miss.
const NEAR: f64 = 1e-6;
/// Multiples of the step to a simple zero.
const TO_ZERO: [f64; 5] = [1.0, 2.0, 1.0 / 4.0, 1.0 / 16.0, 1.0 / 64.0];
/// Multiples of the same step, taken along the cone's surface.
const SLIDING: [f64; 2] = [1.0, 1.0 / 4.0];
/// Multiples of the step to a stationary point: exact for a zero of order 2 or 4.
const TO_BOTTOM: [f64; 2] = [1.0, 3.0];

/// Spots all over a cone, in groups of neighbours.
pub struct SearchGrid {
    pub spots: Vec<Spot>,
    /// For each spot, the nearest of the first `groups` spots.
    group: Vec<usize>,
    groups: usize,
}

impl SearchGrid {
    pub fn new(shape: Shape) -> SearchGrid {
        let (count, groups) = [(64, 8), (128, 10), (256, 12), (256, 12)][shape.axes() - 1];
        let spots = shape.spread(count);
        let nearest = |spot: &Spot| least((0..groups).map(|k| distance(spot, &spots[k]))).0;
        SearchGrid { group: spots.iter().map(nearest).collect(), spots, groups }
    }
}

/// An expression whose zeros are wanted.
pub struct Witness {
    expr: Expr,
    value: ConeFunctions,
    /// The value, the gradient, then the rows of the Hessian.
    jet: OnceLock<ConeFunctions>,
}

impl Witness {
    pub fn new(expr: Expr) -> Witness {
        Witness { value: ConeFunctions::new(vec![expr.clone()]), expr, jet: OnceLock::new() }
    }

    /// The most promising spot in each part of the cone.
    pub fn starts(&self, cone: &mut Cone, grid: &SearchGrid) -> Result<Vec<Spot>> {
        let values = cone.evaluate(&self.value, &grid.spots)?.remove(0);
        let mut best: Vec<_> =
            grid.spots[..grid.groups].iter().map(|s| (*s, f64::INFINITY)).collect();
        for ((spot, group), value) in grid.spots.iter().zip(&grid.group).zip(values) {
            if size(value) < best[*group].1 {
                best[*group] = (*spot, size(value));
            }
        }
        Ok(best.into_iter().map(|entry| entry.0).collect())
    }

    /// The distinct zeros that descent reaches from `spots`.
    pub fn zeros(&self, cone: &mut Cone, spots: Vec<Spot>) -> Result<Vec<Spot>> {
        self.descend(cone, spots, Quadratic::is_near_zero)
    }

    /// The distinct spots where descent from `spots` ends, zeros or not.
    pub fn minima(&self, cone: &mut Cone, spots: Vec<Spot>) -> Result<Vec<Spot>> {
        self.descend(cone, spots, |_| true)
    }

    fn descend(
        &self,
        cone: &mut Cone,
        mut spots: Vec<Spot>,
        wanted: fn(&Quadratic) -> bool,
    ) -> Result<Vec<Spot>> {
        let shape = cone.shape;
        let mut zeros: Vec<Spot> = Vec::new();
        for step in 1..=MAX_STEPS {
            let jets = cone.evaluate(self.jet.get_or_init(|| self.jet(shape)), &spots)?;
            let models: Vec<_> =
                (0..spots.len()).map(|row| Quadratic::new(&jets, row, shape)).collect();
            let trials =
                spots.iter().zip(&models).flat_map(|(spot, model)| model.trials(spot, shape));
            let trials: Vec<Spot> = trials.collect();
            let values = cone.evaluate(&self.value, &trials)?.remove(0);
            let each = TO_ZERO.len() + SLIDING.len() + TO_BOTTOM.len();
            let outcomes = trials.chunks(each).zip(values.chunks(each));
            let mut onward: Vec<Spot> = Vec::new();
            for ((spot, model), (trials, values)) in spots.iter().zip(&models).zip(outcomes) {
                let (best, residual) = least(values.iter().copied().map(size));
                // The first steps may have to cross a plateau.
                let progress = residual < size(model.value) * if step < 4 { 1.0 } else { 0.98 };
                let next = trials[best];
                if progress && step < MAX_STEPS && distance(spot, &next) > cone.resolution() {
                    if onward.iter().all(|other| distance(other, &next) > NEAR) {
                        onward.push(next);
                    }
                } else if wanted(model) && zeros.iter().all(|zero| distance(zero, spot) > NEAR) {
                    zeros.push(*spot);
                }
            }
            spots = onward;
            if spots.is_empty() {
                break;
            }
        }
        Ok(zeros)
    }

    fn jet(&self, shape: Shape) -> ConeFunctions {
        let along_each_axis = |exprs: &[Expr]| -> Vec<Expr> {
            let tangents = |axis| shape.tangents(&from_fn(|k| f64::from(k == axis)));
            (0..shape.axes()).flat_map(|axis| differentiate(exprs, &tangents(axis))).collect()
        };
        let value = vec![self.expr.clone()];
        let gradient = along_each_axis(&value);
        let hessian = along_each_axis(&gradient);
        ConeFunctions::new([value, gradient, hessian].concat())
    }
}

/// The position and the value of the least number that is not NaN.
pub fn least(values: impl Iterator<Item = f64>) -> (usize, f64) {
    values
        .enumerate()
        .fold((0, f64::INFINITY), |best, next| if next.1 < best.1 { next } else { best })
}

/// A witness near one spot, to second order.
struct Quadratic {
    value: Complex,
    gradient: [Complex; 4],
    hessian: [[Complex; 4]; 4],
}

impl Quadratic {
    fn new(jets: &[Vec<Complex>], row: usize, shape: Shape) -> Quadratic {
        let n = shape.axes();
        let vector =
            |first: usize| from_fn(|k| if k < n { jets[first + k][row] } else { Complex::ZERO });
        let hessian = from_fn(|k| if k < n { vector(1 + n + k * n) } else { [Complex::ZERO; 4] });
        Quadratic { value: jets[0][row], gradient: vector(1), hessian }
    }

    fn is_near_zero(&self) -> bool {
        let largest = |values: &[Complex]| values.iter().copied().map(size).fold(0.0, f64::max);
        let curvature = largest(self.hessian.as_flattened());
        size(self.value) <= NEAR * (largest(&self.gradient) + NEAR * curvature)
    }

    fn trials(&self, spot: &Spot, shape: Shape) -> impl Iterator<Item = Spot> {
        let slopes = [self.gradient.map(|g| g.re), self.gradient.map(|g| g.im)];
        let targets = [-self.value.re, -self.value.im];
        let to_zero = least_squares(&slopes, &targets);
        let sliding = shape.normal(spot).map_or(to_zero, |normal| {
            least_squares(
                &slopes.map(|slope| moved(&slope, &normal, -dot(&slope, &normal))),
                &targets,
            )
        });
        let phase = self.value.conj() / size(self.value);
        let in_phase = |vector: [Complex; 4]| vector.map(|entry| (entry * phase).re);
        let to_bottom =
            least_squares(&self.hessian.map(in_phase), &in_phase(self.gradient).map(|g| -g));
        let steps = TO_ZERO
            .map(|by| (to_zero, by))
            .into_iter()
            .chain(SLIDING.map(|by| (sliding, by)))
            .chain(TO_BOTTOM.map(|by| (to_bottom, by)));
        steps.map(move |(step, by)| shape.clamp(moved(spot, &step, by)))
    }
}

/// The shortest x that brings `rows`·x nearest to `targets`, cut to length 1; zero if there is none.
fn least_squares(rows: &[Spot], targets: &[f64]) -> Spot {
    const RIDGE: f64 = 1e-12;
    let scale = 1.0 / rows.as_flattened().iter().fold(0.0, |most: f64, x| most.max(x.abs()));
    if !scale.is_normal() {
        return [0.0; 4];
    }
    let mut matrix: [Spot; 4] = from_fn(|i| from_fn(|j| if i == j { RIDGE } else { 0.0 }));
    let mut right = [0.0; 4];
    for (row, target) in rows.iter().zip(targets) {
        let row = row.map(|x| x * scale);
        matrix = from_fn(|i| moved(&matrix[i], &row, row[i]));
        right = moved(&right, &row, target * scale);
    }
    let Some(factors) = Matrix4::from(matrix).cholesky() else { return [0.0; 4] };
    let x: Spot = factors.solve(&Vector4::from(right)).into();
    let length = length(&x);
    if length.is_finite() { x.map(|x| x / length.max(1.0)) } else { [0.0; 4] }
}
