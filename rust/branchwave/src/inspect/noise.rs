//! Measures the rounding error in the values of the data themselves.
//!
//! It is far above one ulp where a formula cancels, as 1 − eᵘ does for a tiny u, and where the data
//! change quickly beside the rounding of a position, as on a huge or a distant cone.

use super::cone::{Cone, ConeFunctions, Shape, Spot};
use super::effects;
use super::probe::largest;
use crate::equation::Equation;
use crate::formula::{
    Evaluator, Expr, Op, Variable, differentiate, jittered, post_order, substitute,
};
use crate::{Complex, Derivative, Result};

/// Distances from the axis of the cone and times, both over t. The first two are the ends that
/// d'Alembert's formula reads; the others are on no round number.
const PLACES: [(f64, f64); 4] = [(1.0, 0.0), (-1.0, 0.0), (0.382, 0.414), (-0.854, 0.073)];
/// Jitter is at least this many times the real rounding.
const EXAGGERATION: f64 = 16.0;

pub struct NoiseMeter {
    shape: Shape,
    /// The [`noise_outputs`].
    changes: ConeFunctions,
}

impl NoiseMeter {
    pub fn new(equation: &Equation) -> NoiseMeter {
        let Equation { dim, c, f, phi, psi, .. } = &equation.stand_in();
        let changes = ConeFunctions::new(noise_outputs(&[phi, psi, f].map(Expr::clone), *dim));
        NoiseMeter { shape: Shape { dim: *dim, c: *c, solid: true }, changes }
    }

    /// For the terms that φ gives this derivative of u, in one dimension.
    pub fn of_terms(equation: &Equation, derivative: &[Derivative]) -> NoiseMeter {
        let along = |phi: Expr, direction: &Derivative| {
            let speed = if direction.axis().is_some() { Complex::ONE } else { equation.c };
            differentiate(&[phi], &[(Variable::Coordinate(0), speed.into())]).remove(0)
        };
        let phi = derivative.iter().fold(equation.phi.clone(), along);
        NoiseMeter::new(&Equation { phi, psi: 0.0.into(), f: 0.0.into(), ..equation.clone() })
    }

    /// What the noise adds to u, before the equation amplifies it, where u has about this size.
    /// For `rough` data the ends are left out, since a jump may sit exactly there.
    pub fn measure(
        &self,
        evaluator: &mut Evaluator,
        (z, t): (&[Complex], f64),
        u: f64,
        rough: bool,
    ) -> Result<f64> {
        let direction = Shape { solid: false, ..self.shape }.generic();
        let spots = PLACES.map(|(distance, time)| {
            let mut spot: Spot = direction.map(|y| y * distance);
            spot[self.shape.dim] = time;
            spot
        });
        let mut cone = Cone::new(self.shape, z, t, evaluator);
        cone.u = u;
        let changes = cone.evaluate(&self.changes, &spots[if rough { 2 } else { 0 }..])?;
        Ok(noise_in_u(&changes, t))
    }
}

/// What exaggerated rounding does to φ, ψ and f, and then the values of their opaque functions.
pub fn noise_outputs(data: &[Expr; 3], dim: usize) -> Vec<Expr> {
    let calls = post_order(data).into_iter().filter(|node| matches!(node.op(), Op::Call(_)));
    rounding_changes(data, dim).into_iter().chain(calls.cloned()).collect()
}

/// What rounding in the data adds to u, from the values of the [`noise_outputs`].
pub fn noise_in_u(outputs: &[Vec<Complex>], t: f64) -> f64 {
    let (changes, calls) = outputs.split_at(3);
    let parts = changes.iter().zip(effects(t)).map(|(changes, effect)| effect * largest(changes));
    let is_single = calls.iter().any(|values| has_single_precision(values));
    let coarseness = if is_single { f64::from(f32::EPSILON) / f64::EPSILON } else { 1.0 };
    parts.sum::<f64>() * coarseness / EXAGGERATION
}

/// Whether all values fit an f32, though some are not round numbers such as those of a step.
fn has_single_precision(values: &[Complex]) -> bool {
    /// Of a double's 52 binary places, an f32 leaves so many empty, and a round number that many.
    const EMPTY: (u32, u32) = (29, 40);
    let parts = values.iter().flat_map(|value| [value.re, value.im]).filter(|x| x.is_finite());
    let fewest = parts.map(|x| x.to_bits().trailing_zeros()).min();
    fewest.is_some_and(|empty| (EMPTY.0..EMPTY.1).contains(&empty))
}

/// What exaggerated rounding, of the coordinates and of each operation, does to these functions.
pub fn rounding_changes(functions: &[Expr], dim: usize) -> Vec<Expr> {
    let rounded = |x: Variable| (x, Expr::from(x) * (1.0 + EXAGGERATION * f64::EPSILON));
    let rounded: Vec<_> = Variable::coordinates(dim).map(rounded).collect();
    functions.iter().zip(substitute(&jittered(functions), &rounded)).map(|(a, b)| a - b).collect()
}
